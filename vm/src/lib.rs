//! A bytecode interpreter that runs the JDK's own code, with natives only at the bottom.
//!
//! It has no native for a file, a socket, a process or a thread, so no run can reach one. Wherever
//! going on would be a guess it stops with [`Stop::Unsupported`]. A run counts its steps, and
//! [`Vm::attempt`] undoes it, so runs are repeatable and cheap to start.
//!
//! A number can carry a [`Term`] that says how it was computed. Searches solve these terms to steer
//! a run, and [`Vm::prove_hang`] uses them to show that a run never ends.
//!
//! Internal to bytebound: this API may change in any release.

mod arithmetic;
mod calls;
mod execute;
mod heap;
mod initialise;
mod library;
mod link;
mod machine;
mod natives;
mod objects;
mod probe;
mod proof;
mod sizes;
mod term;

use std::rc::Rc;

pub use heap::Value;
pub use library::{ClassFile, Library, Origin};
pub use link::{ClassId, MethodId, answered_methods};
pub use machine::{Place, Vm};
pub use probe::{Allocation, Margin, Mishap, Probe};
pub use proof::Hang;
pub use term::{Decision, Node, Operation, Term, Test, Trace};

/// Why a run did not return.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// This exception left the call.
    Threw(Value),
    /// The steps ran out. [`Vm::resume`] can go on.
    Exhausted,
    /// The run is at a place that a proof watches.
    Paused,
    /// The run needs more memory than the interpreter has.
    HeapFull,
    /// The run needs this class initialised. [`Vm::attempt`] does so, and starts again.
    Needs(ClassId),
    /// Going on would be a guess, for this reason.
    Unsupported(Rc<str>),
}

pub type Step<T> = Result<T, Stop>;

fn unsupported<T>(reason: impl AsRef<str>) -> Step<T> {
    Err(Stop::Unsupported(reason.as_ref().into()))
}

fn malformed() -> Stop {
    Stop::Unsupported("the bytecode does not verify".into())
}
