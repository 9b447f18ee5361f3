//! Finds inputs that make a public method hang, overflow the stack, exhaust the heap or slow down
//! faster than linearly.
//!
//! Each entry point has a `Search`, which runs inputs in the interpreter of `bytebound-vm`. The
//! `schedule` shares a budget of steps among the searches by the root causes that each gets to.
//! Every search has its own seed and starts from the same state, so the findings depend on neither
//! the number of threads nor the machine's speed. The same search, in `single`, finds witnesses for
//! verdicts and worst cases for bounds.
//!
//! Internal to bytebound: this API may change in any release.

mod catalog;
mod finding;
mod input;
mod loops;
mod schedule;
mod search;
mod single;
mod suspects;
mod targets;

pub use finding::{Finding, Kind};
pub use input::{Arguments, Reach};
pub use schedule::{Outcome, Settings, audit};
pub use search::{Goal, RUNAWAY_STEPS, WorstCase};
pub use single::{Effort, Results, Unended, Witness, Workspace};
pub use suspects::{Suspect, suspects_in};
