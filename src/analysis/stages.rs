//! The results of the stages, as `explain` prints them.

use std::fmt::Write;

use bytebound_clauses::{Program, Relations};
use bytebound_fixpoint::Invariants;

/// A stage of the analysis, whose result `explain` can print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The guarded rules that the bytecode is lifted to.
    Rules,
    /// The abstract program, with linear constraints and `op_*` procedures.
    Abstract,
    /// Its pre- and post-conditions.
    Invariants,
    /// The transitions that must not go on for ever.
    Transitions,
    /// The cost relations.
    Equations,
}

impl Stage {
    const ABSTRACT: [Stage; 4] =
        [Stage::Abstract, Stage::Invariants, Stage::Transitions, Stage::Equations];

    pub(super) fn title(self) -> &'static str {
        match self {
            Stage::Rules => "Rules",
            Stage::Abstract => "Abstract program",
            Stage::Invariants => "Invariants",
            Stage::Transitions => "Transitions",
            Stage::Equations => "Cost relations",
        }
    }
}

pub(super) fn section(text: &mut String, title: &str, body: &str) {
    let _ = writeln!(text, "== {title} ==\n{}\n", body.trim_end());
}

/// An abstract program with its invariants, from a method or from a transition system.
pub(super) trait Staged {
    fn program(&self) -> &Program;
    fn invariants(&self) -> &Invariants;
    fn transitions(&self) -> Relations;
    fn equations(&self) -> Relations;

    fn stage(&self, stage: Stage) -> String {
        match stage {
            Stage::Rules | Stage::Abstract => self.program().to_string(),
            Stage::Invariants => self.invariants().display(self.program()),
            Stage::Transitions => self.transitions().to_string(),
            Stage::Equations => self.equations().to_string(),
        }
    }

    /// Appends a section for each stage after the rules.
    fn write_stages(&self, text: &mut String) {
        for stage in Stage::ABSTRACT {
            section(text, stage.title(), &self.stage(stage));
        }
    }
}
