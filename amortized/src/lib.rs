//! Amortized cost proofs in separation logic, after Atkey (2010) and Fenacci and MacKenzie (2011).
//!
//! A specification (`syntax`, `specification`) says which cells a method owns and how many tokens
//! lie on them. The method's rules run on symbolic heaps (`execute`, `calls`, `heap`). Wherever an
//! assertion is due it is subtracted from the heap (`entail`), and at each loop head the heap is
//! folded into one of finitely many shapes (`abstraction`). Each of these steps demands that some
//! linear expression over unknown amounts is not negative, and `ledger` finds the least amounts.
//!
//! What a run has spent, plus the tokens in its state, never exceeds the tokens at entry. Every
//! cycle passes a point at which no amount is negative, so this also bounds runs that never end.
//!
//! Internal to bytebound: this API may change in any release.

mod abstraction;
mod amount;
mod annotations;
mod assertion;
mod calls;
mod entail;
mod execute;
mod group;
mod heap;
mod layout;
mod ledger;
mod loops;
mod potential;
mod prices;
mod rejection;
mod specification;
mod state;
mod statements;
mod syntax;
mod verifier;

pub use annotations::{Annotations, CONSUME, JAVA_SOURCES, Promise, stated_potential};
pub use potential::{Potential, Premise};
pub use prices::{Consume, Prices};
pub use rejection::{Cause, Rejection, Site};
pub use verifier::{Proof, Verifier};
