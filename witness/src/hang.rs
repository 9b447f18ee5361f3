//! A call that never ends, and why.

use std::fmt;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::Origin;
use serde::{Deserialize, Serialize};

use crate::{Input, java};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hang {
    /// The method that was asked about.
    pub called: MethodRef,
    pub receiver: Option<Input>,
    pub args: Vec<Input>,
    /// The method with the loop, or the recursive call, that never ends.
    pub method: MethodId,
    /// The head of that loop, or that call.
    pub origin: Origin,
    pub is_recursion: bool,
    /// The methods that never return, each once, from `called` to the one that loops or recurses.
    pub chain: Vec<ActiveCall>,
    pub certificate: Certificate,
    /// Whether an input is beyond a million, infinite or NaN. Ordinary inputs are tried first.
    pub is_extreme: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ActiveCall {
    pub method: MethodId,
    /// Its arguments, without the receiver, if all were numbers, strings or unshared arrays of such.
    /// It may hang on them only in the context of this call.
    pub args: Option<Vec<Input>>,
}

/// What was proved at the head of the loop, or at the entry of the recursive method.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Certificate {
    /// All that influences control is the same again after `period` iterations or nested calls.
    Repeats { period: usize },
    /// One of these cases holds, and then one holds the next time. A case is a list of conditions
    /// on numbers; what it says of references is not shown.
    ClosedSet { cases: Vec<Vec<String>> },
}

impl Hang {
    /// Java statements that make the call, for a class in the package of the method.
    pub fn java_call(&self) -> String {
        java::call(&self.called, self.receiver.as_ref(), &self.args)
    }
}

/// A clause that completes "It never ends, because".
impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Certificate::Repeats { period: 1 } => {
                f.write_str("each round leaves all that it tests unchanged")
            }
            Certificate::Repeats { period } => {
                write!(f, "all that it tests is the same again after {period} rounds")
            }
            Certificate::ClosedSet { cases } if cases.iter().any(Vec::is_empty) => {
                f.write_str("no way out can be taken from the states that it reaches")
            }
            Certificate::ClosedSet { cases } => {
                let cases: Vec<_> =
                    cases.iter().map(|conditions| conditions.join(" and ")).collect();
                write!(f, "it cannot leave the states where {}", cases.join(", or "))
            }
        }
    }
}
