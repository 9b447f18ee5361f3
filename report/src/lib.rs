//! The results of bytebound's analyses, and their forms as text, JSON, HTML, SARIF and competition
//! answers.
//!
//! The `bytebound` crate exports the model. The renderers are internal to bytebound: their API may
//! change in any release.

mod abridge;
pub mod amortized;
pub mod audit;
pub mod baseline;
mod breakdown;
pub mod diff;
mod extended;
pub mod gate;
mod groups;
mod growth;
pub mod html;
pub mod json;
mod model;
pub mod names;
mod notes;
mod open;
mod order;
mod phrases;
pub mod sarif;
mod sources;
pub mod termcomp;
mod terminal;
pub mod text;
pub mod verification;

pub use breakdown::{Role, Step, StepKind, Term};
pub use extended::{ExtendedReport, Fingerprint, MethodDetails, World};
pub use growth::Growth;
pub use model::{
    Acceptance, Acceptor, BoundReport, CallReport, Cause, Condition, ConditionKind, Configuration,
    InputError, Ints, LoopReport, MethodReport, Report, SCHEMA, Source, Verdict, Visibility,
    Witness,
};
pub use open::marked_class;
pub use sources::{Sources, with_line_feeds};
pub use terminal::{Escaped, highlight};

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
        let is_beyond_limit = self != Question::Bounds && method.exceeds.is_some();
        method.accepted.is_none() && (self.denies(method.verdict) || is_beyond_limit)
    }

    fn denies(self, verdict: Verdict) -> bool {
        matches!(self, Question::Termination { deny } if verdict >= deny)
    }
}
