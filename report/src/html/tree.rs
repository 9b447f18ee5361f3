//! Merges the terms of a breakdown, which are paths, into a tree of loops and calls.

use serde::Serialize;

use super::Context;
use super::texts::{Text, Texts};
use crate::{Role, Step, StepKind, Term, names};

/// The type `Branch` of the script.
#[derive(Serialize)]
pub(super) struct Branch {
    /// `loop`, or the name of the callee.
    label: Text,
    /// How often it repeats.
    #[serde(skip_serializing_if = "Text::is_empty")]
    size: Text,
    #[serde(skip_serializing_if = "Text::is_empty")]
    role: Text,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    multiplies: bool,
    #[serde(skip_serializing_if = "Text::is_empty")]
    place: Text,
    #[serde(skip_serializing_if = "Text::is_empty")]
    code: Text,
    #[serde(skip_serializing_if = "Text::is_empty")]
    advice: Text,
    /// The callee's row, if it is in the report.
    #[serde(skip_serializing_if = "Option::is_none")]
    callee: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inside: Vec<Branch>,
}

/// The steps that the terms start with, in the order of the terms.
pub(super) fn of<'t>(
    terms: impl IntoIterator<Item = &'t Term>,
    context: &Context,
    texts: &mut Texts,
) -> Vec<Branch> {
    below(&terms.into_iter().collect::<Vec<_>>(), 0, context, texts)
}

/// `terms` agree in their first `depth` steps.
fn below(terms: &[&Term], depth: usize, context: &Context, texts: &mut Texts) -> Vec<Branch> {
    let mut forks: Vec<(&Step, Vec<&Term>)> = Vec::new();
    for &term in terms {
        let Some(step) = term.steps.get(depth) else { continue };
        match forks.iter_mut().find(|(shared, _)| *shared == step) {
            Some((_, sharing)) => sharing.push(term),
            None => forks.push((step, vec![term])),
        }
    }
    let branch = |(step, terms): (&Step, Vec<&Term>)| {
        let mut ending = terms.iter().filter(|term| term.steps.len() == depth + 1);
        Branch {
            label: texts.add(label(step)),
            size: texts.add_some(step.size.as_ref()),
            role: texts.add_some(step.role.and_then(remark)),
            multiplies: step.role == Some(Role::Multiplies),
            place: texts.add_some(step.source.as_ref().map(ToString::to_string)),
            code: texts.add_some(step.source.as_ref().and_then(|at| context.sources.line(at))),
            advice: texts.add_some(ending.find_map(|term| term.advice.as_ref())),
            callee: step.callee.as_deref().and_then(|id| context.positions.get(id).copied()),
            inside: below(&terms, depth + 1, context, texts),
        }
    };
    forks.into_iter().map(branch).collect()
}

pub(super) fn label(step: &Step) -> &str {
    match step.kind {
        StepKind::Loop => "loop",
        StepKind::Recursion => "recursion",
        StepKind::Concatenation => "concatenation",
        StepKind::Call => step.callee.as_deref().map_or("call", names::short),
    }
}

fn remark(role: Role) -> Option<&'static str> {
    match role {
        Role::Multiplies => Some("again in each round"),
        Role::Children => Some("each element's own"),
        Role::Text => Some("text"),
        Role::Outermost | Role::Undecided => None,
    }
}
