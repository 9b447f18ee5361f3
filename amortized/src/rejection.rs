//! Why a specification is not verified.

use bytebound_frontend::MethodId;

/// A place in a method, which may be a callee of the one that is verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub method: MethodId,
    pub line: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub cause: Cause,
    /// One clause, without the place.
    pub message: String,
    pub site: Option<Site>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// An annotation's string is wrong at this character, counted from 1.
    Syntax { text: String, column: usize },
    /// The heap is not known to be as an assertion or an access needs it.
    Shape { needed: String, known: String },
    /// The shapes are right. `enough` is the precondition with the least additions that would do.
    Tokens { enough: Option<String> },
    /// The proof rests on a method that is not verified.
    Callee,
    /// The annotations or the code are beyond what can be proved.
    Unsupported,
    /// The search ran out of steps.
    Exhausted,
}

impl Rejection {
    pub(crate) fn new(cause: Cause, message: impl Into<String>) -> Rejection {
        Rejection { cause, message: message.into(), site: None }
    }

    pub(crate) fn at(self, site: Site) -> Rejection {
        Rejection { site: Some(site), ..self }
    }
}
