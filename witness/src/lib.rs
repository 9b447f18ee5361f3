//! The rule interpreter, and the search for inputs that hang.
//!
//! Internal to bytebound: this API may change in any release.

mod input;
mod machine;
mod run;

use bytebound_frontend::MethodId;

pub use input::{Input, Invocation};
pub use run::{Outcome, Run, run};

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
