//! Results that later runs reuse.
//!
//! A [`Store`] keeps entries on disk, each under the [`Digest`] of all that it was computed from.
//! Where that is known only afterwards, [`trace`] records the questions that a task asks, and
//! [`Results`] reuses its result for as long as they have the same answers.
//!
//! Internal to bytebound: this API may change in any release.

mod digest;
mod files;
mod question;
mod results;
mod shelf;
mod store;
pub mod trace;

pub use digest::{Digest, decode, encode};
pub use question::{Asked, Oracle, Question, Timing};
pub use results::{Counts, Results};
pub use store::Store;
