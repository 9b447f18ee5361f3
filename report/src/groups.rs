//! Gathers the methods that share a root cause, and ranks the causes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::{ConditionKind, MethodReport, Report, Verdict, Visibility};

/// The methods that one fix would mend.
pub(crate) struct Group<'r> {
    /// The one that shows the trouble best.
    pub lead: &'r MethodReport,
    pub others: Vec<&'r MethodReport>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Root<'r> {
    /// A method, with an offset or line in it.
    Code(&'r str, Option<u32>),
    /// A method with the line that may overflow, or a callee that is not in view.
    Assumption(ConditionKind, &'r str, Option<u32>),
    /// What concerns only the method at this position.
    Own(usize),
}

fn root(position: usize, method: &MethodReport) -> Root<'_> {
    if method.fault || method.exceeds.is_some() && method.cause.is_none() {
        return Root::Own(position);
    }
    if let Some(cause) = &method.cause {
        return Root::Code(&cause.method, cause.offset);
    }
    match method.conditions.iter().min_by_key(|condition| condition.kind) {
        Some(first) if method.verdict == Verdict::Conditional => {
            Root::Assumption(first.kind, first.method.as_ref().unwrap_or(&method.id), first.line)
        }
        _ => Root::Own(position),
    }
}

/// Less is more pressing: a worse verdict, then a hang that any caller can bring about, then one
/// on ordinary inputs.
pub(crate) fn urgency(method: &MethodReport) -> impl Ord + use<> {
    let obscurity = method.witness.as_ref().map(|witness| {
        (method.visibility.is_some_and(|who| who > Visibility::Protected), witness.extreme)
    });
    (!method.fault, Reverse(method.verdict), obscurity)
}

/// The groups that have a method of which `matters` holds, the most pressing first. That method
/// leads its group.
pub(crate) fn groups<'r>(
    report: &'r Report,
    matters: impl Fn(&MethodReport) -> bool,
) -> Vec<Group<'r>> {
    let mut members: BTreeMap<Root, Vec<&MethodReport>> = BTreeMap::new();
    for (position, method) in report.methods.iter().enumerate() {
        if method.verdict != Verdict::Terminates || matters(method) {
            members.entry(root(position, method)).or_default().push(method);
        }
    }
    let group = |(root, mut others): (Root, Vec<&'r MethodReport>)| {
        let is_root = |method: &MethodReport| match root {
            Root::Code(id, _) | Root::Assumption(_, id, _) => id == method.id,
            Root::Own(_) => false,
        };
        others.sort_by_key(|m| {
            (!matters(m), urgency(m), !is_root(m), m.conditions.len(), m.visibility)
        });
        let lead = others.remove(0);
        matters(lead).then_some(Group { lead, others })
    };
    let mut groups: Vec<Group> = members.into_iter().filter_map(group).collect();
    groups.sort_by_key(|group| (urgency(group.lead), Reverse(group.others.len())));
    groups
}
