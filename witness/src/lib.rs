//! The rule interpreter, and the search for inputs that hang.
//!
//! [`run`] interprets one call. [`find_hang`] guesses inputs, and returns one only with a proof that
//! the call never ends: a state that repeats, or a set of states that cannot be left. Give it
//! [`LIBRARY_BUDGET`] for each method of a library and [`PROGRAM_BUDGET`] for a whole program.
//!
//! Internal to bytebound: this API may change in any release.

mod forward;
mod hang;
mod input;
mod java;
mod machine;
mod proof;
mod run;
mod search;
mod symbolic;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::FieldRef;

pub use forward::forward_hang;
pub use hang::{ActiveCall, Certificate, Hang};
pub use input::{Input, Invocation};
pub use run::{Outcome, Run, run};
pub use search::{LIBRARY_BUDGET, PROGRAM_BUDGET, find_hang, find_hang_with};

/// A boolean whose value on entry is given.
#[derive(Clone, Debug)]
pub enum Preset {
    /// A field that is not final, which the caller assigns just before the call.
    Static(FieldRef, bool),
    /// By its position among the declared parameters.
    Argument(usize, bool),
}

/// A method, and the semantics under which it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    pub method: MethodId,
    /// Whether it starts a program, whose class initialisers then run. This must agree with
    /// [`Classes::is_whole_program`](bytebound_frontend::Classes::is_whole_program).
    pub whole_program: bool,
    /// Whether integers wrap as on the JVM, or are unbounded.
    pub wrapping: bool,
}
