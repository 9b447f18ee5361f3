//! Amortized cost proofs in separation logic, after Atkey (2010) and Fenacci and MacKenzie (2011).
//!
//! A specification (`syntax`, `specification`) says which cells a method owns and how many tokens
//! lie on them. The method's rules run on symbolic heaps (`execute`, `calls`, `heap`). Wherever an
//! assertion is due it is subtracted from the heap (`entail`), and at each loop head the heap is
//! folded into one of finitely many shapes (`abstraction`). A state's `tokens` are a polynomial in
//! its sizes, and each of these steps demands that it is not negative under the state's `numbers`.
//! `certificate` makes that linear in the unknown amounts, and `ledger` finds the least ones.
//!
//! What a run has spent, plus the tokens in its state, never exceeds the tokens at entry. Every
//! cycle passes a point at which no amount is negative, so this also bounds runs that never end.
//!
//! Internal to bytebound: this API may change in any release.

mod absent;
mod abstraction;
mod amount;
mod annotations;
mod arithmetic;
mod assertion;
mod calls;
mod certificate;
mod entail;
mod execute;
mod exits;
mod group;
mod heap;
mod invariant;
mod layout;
mod ledger;
mod lengths;
mod loops;
mod numbers;
mod potential;
mod prices;
mod rejection;
mod specification;
mod state;
mod statements;
mod syntax;
mod tokens;
mod verifier;
mod worth;

pub use annotations::{Annotations, CONSUME, JAVA_SOURCES, Promise, stated_potential};
pub use potential::{Potential, Premise};
pub use prices::{Callback, Consume, Contract, Formula, Prices, Quantity, Returned};
pub use rejection::{Cause, Rejection, Site};
pub use verifier::{Proof, Verifier};
