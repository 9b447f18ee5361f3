//! What the page opens on: the findings, the dearest methods, and the causes of what is unproved.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::Context;
use super::texts::{Text, Texts};
use super::tree::{self, Branch};
use crate::groups::{Group, groups};
use crate::{
    BoundReport, ExtendedReport, Growth, MethodDetails, MethodReport, Role, Source, Term, Verdict,
    names, notes,
};

const CONSTANT: Growth = Growth::Polynomial { half_powers: 0, logarithms: 0 };

/// One root cause. It is the type `Issue` of the script.
#[derive(Serialize)]
pub(super) struct Issue {
    kind: &'static str,
    /// The method that holds the cause, which need not be in the report.
    name: Text,
    place: Text,
    text: Text,
    /// Why it fails no build.
    accepted: Text,
    /// The rows of the methods that it affects. The first shows it best.
    rows: Vec<usize>,
    /// For a repeated call, the way to it from the first method.
    tree: Vec<Branch>,
}

/// All methods, and how many of them cost more than a constant.
pub(super) fn dearest_first(extended: &ExtendedReport) -> (Vec<&MethodReport>, usize) {
    let growth = |method| growth(method, extended.details(method));
    let mut methods: Vec<&MethodReport> = extended.report.methods.iter().collect();
    methods.sort_by_cached_key(|&method| {
        let terms = &extended.details(method).breakdown;
        // Of equal ones, first the method that holds the work, and then those that only call it.
        let distance = terms.first().map_or(usize::MAX, |term| term.steps.len());
        let rescans = terms.iter().map(|term| term.count(Role::Multiplies)).max().unwrap_or(0);
        (Reverse((growth(method), rescans)), distance, method.bound.is_none())
    });
    let dear = methods.partition_point(|&method| growth(method) > Some(CONSTANT));
    (methods, dear)
}

/// That of the bound, or else of the partial bound, or else of the nested loops.
fn growth(method: &MethodReport, details: &MethodDetails) -> Option<Growth> {
    let nesting = || {
        let term = details.breakdown.first()?;
        let factors = term.count(Role::Outermost) + term.count(Role::Multiplies);
        let half_powers = u32::try_from(2 * factors.max(1)).ok()?;
        Some(Growth::Polynomial { half_powers, logarithms: 0 })
    };
    match method.bound.as_ref().or(details.partial.as_ref()) {
        Some(BoundReport { class, .. }) => class.parse().ok(),
        None => nesting(),
    }
}

/// Faults, hangs and broken limits, then repeated calls and suspects. Accepted ones come last.
pub(super) fn findings(context: &Context, texts: &mut Texts) -> Vec<Issue> {
    let report = &context.extended.report;
    let mut issues = Vec::new();
    for group in groups(report, |method| method.fault || method.verdict == Verdict::Diverges) {
        let lead = group.lead;
        let (kind, text) = match &lead.witness {
            Some(witness) => ("hang", Some(format!("hangs on {}", witness.call))),
            None if lead.fault => ("fault", lead.reason.clone()),
            None => ("hang", lead.reason.clone()),
        };
        issues.push(of_group(kind, text, &group, context, texts));
    }
    for method in report.methods.iter().filter(|method| method.exceeds.is_some()) {
        let (place, text) = (method.source.as_ref(), notes::excess(method));
        issues.push(issue("limit", &method.id, place, text, &[method], context, texts));
    }
    issues.extend(repeated_calls(context, texts));
    issues.extend(suspects(context, texts));
    issues.sort_by_key(|issue| !issue.accepted.is_empty());
    issues
}

/// The causes of `unknown`, first those that affect the most methods.
pub(super) fn unproved(context: &Context, texts: &mut Texts) -> Vec<Issue> {
    let is_unproved = |method: &MethodReport| method.verdict == Verdict::Unknown && !method.fault;
    let mut groups = groups(&context.extended.report, is_unproved);
    // A cause that is known to hang is among the findings.
    groups.retain(|group| group.others.iter().all(|other| other.verdict != Verdict::Diverges));
    let issue = |group: &Group| {
        let cause = group.lead.cause.as_ref().map(|cause| cause.text.clone());
        of_group("unproved", cause.or_else(|| group.lead.reason.clone()), group, context, texts)
    };
    groups.iter().map(issue).collect()
}

/// One for each dear call and the loop next around it.
fn repeated_calls(context: &Context, texts: &mut Texts) -> Vec<Issue> {
    let mut sites: BTreeMap<_, Vec<(&MethodReport, &Term)>> = BTreeMap::new();
    for method in &context.extended.report.methods {
        for term in &context.extended.details(method).repeated_calls {
            let Some((call, outer)) = term.steps.split_last() else { continue };
            let around = outer.iter().rfind(|step| step.size.is_some());
            let places = [Some(call), around].map(|step| Some(step?.source.as_ref()?.to_string()));
            sites.entry((places, &call.callee)).or_default().push((method, term));
        }
    }
    let mut issues = Vec::new();
    for mut found in sites.into_values() {
        found.sort_by_key(|(_, term)| term.steps.len());
        let (lead, term) = found[0];
        let Some(call) = term.steps.last() else { continue };
        let text = Some(format!("calls {} {} times", tree::label(call), term.order));
        let methods: Vec<_> = found.iter().map(|(method, _)| *method).collect();
        let place = call.source.as_ref();
        let issue = issue("repeated call", &lead.id, place, text, &methods, context, texts);
        issues.push(Issue { tree: tree::of([term], context, texts), ..issue });
    }
    issues
}

fn suspects(context: &Context, texts: &mut Texts) -> Vec<Issue> {
    let mut issues = Vec::new();
    for method in &context.extended.report.methods {
        for suspect in &context.extended.details(method).suspects {
            let (place, why) = (suspect.source.as_ref(), Some(suspect.why.clone()));
            issues.push(issue("suspect", &suspect.method, place, why, &[method], context, texts));
        }
    }
    issues
}

fn of_group(
    kind: &'static str,
    text: Option<String>,
    Group { lead, others }: &Group,
    context: &Context,
    texts: &mut Texts,
) -> Issue {
    let (holder, place) = match &lead.cause {
        Some(cause) => (&cause.method, &cause.source),
        None => (&lead.id, &lead.source),
    };
    let methods = [&[*lead], &others[..]].concat();
    issue(kind, holder, place.as_ref(), text, &methods, context, texts)
}

fn issue(
    kind: &'static str,
    holder: &str,
    place: Option<&Source>,
    text: Option<String>,
    methods: &[&MethodReport],
    context: &Context,
    texts: &mut Texts,
) -> Issue {
    let reasons: Option<Vec<String>> = methods.iter().map(|m| notes::acceptance(m)).collect();
    let row = |method: &&MethodReport| context.positions.get(method.id.as_str()).copied();
    let mut rows: Vec<usize> = methods.iter().filter_map(row).collect();
    rows.dedup();
    Issue {
        kind,
        name: texts.add(names::short(holder)),
        place: texts.add_some(place.map(ToString::to_string)),
        text: texts.add_some(text),
        accepted: texts.add_some(reasons.as_ref().and_then(|reasons| reasons.first())),
        rows,
        tree: Vec::new(),
    }
}
