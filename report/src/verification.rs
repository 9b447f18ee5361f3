//! The results of `verify`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{BoundReport, Condition, InputError, Source};

/// The results for all selected methods that have annotations.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verification {
    /// The version of the format: [`SCHEMA`](crate::SCHEMA) in a fresh report.
    pub schema: u32,
    /// The methods, in an order that depends on the inputs alone.
    pub methods: Vec<MethodVerification>,
    /// The parts of the inputs that could not be read.
    #[serde(default)]
    pub errors: Vec<InputError>,
}

/// Whether one method keeps the promises that are written on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MethodVerification {
    /// Class, name and descriptor: `demo.Lists.size(Ldemo/Node;)I`.
    pub id: String,
    /// Where the proof failed, or else where the method starts.
    pub source: Option<Source>,
    /// Whether all its annotations are proved.
    pub result: Outcome,
    /// Why it is rejected, in one sentence.
    pub reason: Option<String>,
    /// The kind of rejection, with its details.
    pub objection: Option<Objection>,
    /// The least value of each resource variable, as a fraction: `3/2`.
    pub solution: Option<BTreeMap<String, String>>,
    /// The bound that was held against its `@Bound`.
    pub bound: Option<BoundReport>,
    /// What the result assumes besides the precondition.
    #[serde(default)]
    pub conditions: Vec<Condition>,
}

/// The result of a verification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Proved.
    #[default]
    Verified,
    /// Not proved, which does not always mean false.
    Rejected,
}

/// The kinds of rejection.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Objection {
    /// An annotation's string is malformed.
    Syntax {
        /// The string.
        text: String,
        /// The character that is wrong, counted from 1.
        column: usize,
    },
    /// The heap is not known to be as an assertion or an access needs it.
    Shape {
        /// The assertion or the cell.
        needed: String,
        /// The heap on one path to that point.
        known: String,
    },
    /// The shapes are right, but the tokens do not pay for every run.
    Tokens {
        /// The precondition with the least additions that would do, if there are any.
        enough: Option<String>,
    },
    /// The proof rests on a method that is absent or not verified.
    Callee,
    /// The bound that was found is not shown to be within the `@Bound`, or none was found.
    Bound,
    /// The annotations or the code are beyond what can be proved.
    Unsupported,
    /// The search ran out of steps.
    Exhausted,
    /// A fault of bytebound.
    Fault,
}

impl Verification {
    /// The number of methods that are rejected.
    pub fn rejected(&self) -> usize {
        self.methods.iter().filter(|method| method.result == Outcome::Rejected).count()
    }
}
