//! The results of bytebound's analyses, and their forms as text, JSON and competition answers.
//!
//! The `bytebound` crate exports the model. The renderers are internal to bytebound: their API may
//! change in any release.

mod escape;
pub mod json;
mod model;
pub mod termcomp;
pub mod text;

pub use escape::Escaped;
pub use model::{
    BoundReport, Condition, ConditionKind, Configuration, InputError, Ints, LoopReport,
    MethodReport, Report, SCHEMA, Source, Verdict, Witness,
};

/// The question that a report answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Does each method end? A verdict as bad as `deny`, or worse, is a finding.
    Termination { deny: Verdict },
    /// What does each method cost?
    Bounds,
}

impl Question {
    /// Whether this result should fail a build.
    pub fn is_finding(self, method: &MethodReport) -> bool {
        matches!(self, Question::Termination { deny } if method.verdict >= deny)
    }
}
