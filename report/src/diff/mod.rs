//! What changed between two reports: what became dearer or stopped being proved, and the reverse.

mod blame;
mod conditions;
mod matching;
mod render;
mod sarif;

use serde::Serialize;

pub(crate) use blame::dearer as blame;
pub use matching::share_a_method;
pub(crate) use matching::{pairs, pairs_by_code};
pub use render::{write_markdown, write_text};
pub use sarif::write_sarif;

use crate::gate::is_same_code;
use crate::open::Callees;
use crate::phrases::counted;
use crate::{
    Acceptor, BoundReport, ExtendedReport, Growth, MethodReport, Report, Source, Verdict, notes,
};

/// The changes between two reports.
#[derive(Debug, Default, Serialize)]
pub struct Diff {
    /// The changes that should fail a build, the gravest first.
    pub regressions: Vec<Change>,
    /// The changes for the better.
    pub improvements: Vec<Change>,
    /// The methods on both sides that are in neither list.
    pub unchanged: usize,
    /// New methods that do not hang. One that does is a regression.
    pub added: usize,
    /// The methods that only the old report has.
    pub removed: usize,
}

/// One method's gravest regression, or else its greatest improvement.
#[derive(Debug, Serialize)]
pub struct Change {
    /// What happened.
    pub kind: Kind,
    /// As the new report has it.
    pub id: String,
    /// Where the method now starts.
    pub source: Option<Source>,
    /// The class or verdict before.
    pub old: String,
    /// The class or verdict after.
    pub new: String,
    /// The loops, calls or conditions that are responsible.
    pub because: Vec<String>,
}

/// The regressions from the gravest, and then the improvements from the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Hangs,
    LostProof,
    Dearer,
    LostBound,
    GainedCondition,
    NoHang,
    Proved,
    Cheaper,
    GainedBound,
    LostCondition,
}

/// Whether a report can be compared on cost. One of `check` cannot.
pub fn has_bounds(report: &Report) -> bool {
    report.methods.iter().any(|method| method.bound.is_some())
}

/// What became dearer or stopped being proved, and the reverse. Fails if
/// the reports answer different questions.
pub fn compare(old: &Report, new: &Report) -> Result<Diff, String> {
    compare_pairs(old, new, pairs(old, new), &|_, _| false)
}

/// As [`compare`], but a method counts as unchanged if the fingerprints show that its code is, and
/// all that it rests on. Its result can then differ only through bytebound or the classpath.
pub fn compare_changed(old: &ExtendedReport, new: &ExtendedReport) -> Result<Diff, String> {
    let is_same = |before: &_, after: &_| is_same_code(old.details(before), new.details(after));
    compare_pairs(&old.report, &new.report, pairs_by_code(old, new), &is_same)
}

fn compare_pairs(
    old: &Report,
    new: &Report,
    pairs: Vec<(Option<usize>, Option<usize>)>,
    is_same_code: &dyn Fn(&MethodReport, &MethodReport) -> bool,
) -> Result<Diff, String> {
    let costs = has_bounds(old) && has_bounds(new);
    if old.ints != new.ints {
        return Err("one side has wrapping integers, and the other unbounded ones".to_owned());
    }
    if costs && old.metric != new.metric {
        return Err(format!("one side counts {}, and the other {}", old.metric, new.metric));
    }
    let (mut diff, callees) = (Diff::default(), Callees::of(new));
    for (before, after) in pairs {
        let Some(after) = after.map(|at| &new.methods[at]) else {
            diff.removed += 1;
            continue;
        };
        let before = before.map(|at| &old.methods[at]);
        // What is deliberate is not held against a method, but a class that rose still is.
        let is_deliberate = after.accepted.as_ref().is_some_and(|a| a.by != Acceptor::Baseline);
        let fails = |(kind, _): &(Kind, _)| !is_deliberate || *kind == Kind::Dearer;
        let worse = match before {
            Some(before) if is_same_code(before, after) => None,
            Some(before) => regression(before, after, costs, &callees),
            None => hang(after),
        };
        let better = || Some((improvement(before?, after, costs)?, Vec::new()));
        if let Some(worse) = worse.filter(fails) {
            diff.regressions.push(change(before, after, worse));
        } else if let Some(better) = better() {
            diff.improvements.push(change(before, after, better));
        } else if before.is_some() {
            diff.unchanged += 1;
        } else {
            diff.added += 1;
        }
    }
    diff.regressions.sort_by_key(|change| change.kind);
    diff.improvements.sort_by_key(|change| change.kind);
    Ok(diff)
}

type Reasoned = (Kind, Vec<String>);

fn hang(method: &MethodReport) -> Option<Reasoned> {
    (method.verdict == Verdict::Diverges).then(|| (Kind::Hangs, reasons_of_hang(method)))
}

pub(crate) fn reasons_of_hang(method: &MethodReport) -> Vec<String> {
    let site = method.witness.as_ref().and_then(|witness| notes::hang_site(method, witness));
    let site = site.map(|(label, text)| format!("{label} {text}"));
    notes::obstacle(method).into_iter().chain(site).collect()
}

/// A method that hangs may still be proved to end under conditions.
fn has_proof(method: &MethodReport) -> bool {
    method.verdict < Verdict::Unknown || !method.conditions.is_empty()
}

fn regression(
    old: &MethodReport,
    new: &MethodReport,
    costs: bool,
    callees: &Callees,
) -> Option<Reasoned> {
    if new.verdict > old.verdict && new.verdict >= Verdict::Unknown {
        return hang(new).or_else(|| Some((Kind::LostProof, Vec::from_iter(notes::obstacle(new)))));
    }
    match (Growth::of(old), Growth::of(new)) {
        (Some(before), Some(after)) if after > before => {
            return Some((Kind::Dearer, blame::dearer(old, new, callees)));
        }
        (Some(_), None) if costs && new.verdict >= old.verdict => {
            let because = new.reason.iter().cloned().chain(blame::dearer(old, new, callees));
            return Some((Kind::LostBound, because.collect()));
        }
        _ => {}
    }
    let gained = conditions::gained(old, new);
    (!gained.is_empty() && new.verdict >= old.verdict && has_proof(old))
        .then(|| (Kind::GainedCondition, gained.into_iter().map(notes::condition).collect()))
}

fn improvement(old: &MethodReport, new: &MethodReport, costs: bool) -> Option<Kind> {
    match (old.verdict, Growth::of(old), Growth::of(new)) {
        _ if new.verdict > old.verdict => None,
        (Verdict::Diverges, ..) if new.verdict < old.verdict => Some(Kind::NoHang),
        (Verdict::Unknown, ..) if new.verdict < old.verdict => Some(Kind::Proved),
        (_, Some(before), Some(after)) if after < before => Some(Kind::Cheaper),
        (_, None, Some(_)) if costs => Some(Kind::GainedBound),
        _ => (has_proof(new) && !conditions::gained(new, old).is_empty())
            .then_some(Kind::LostCondition),
    }
}

fn change(old: Option<&MethodReport>, new: &MethodReport, (kind, mut because): Reasoned) -> Change {
    let is_of_cost =
        matches!(kind, Kind::Dearer | Kind::Cheaper | Kind::LostBound | Kind::GainedBound);
    if let Some(remark) = open_sides(old, new).filter(|_| is_of_cost) {
        // It goes among the reasons that every format shows.
        because.insert(because.len().min(render::MOST_REASONS - 1), remark);
    }
    let state = |method: &MethodReport| match (kind, &method.bound, method.conditions.len()) {
        (_, bound, _) if is_of_cost => {
            bound.as_ref().map_or("no bound".to_owned(), |bound| bound.class.clone())
        }
        (Kind::GainedCondition | Kind::LostCondition, _, count @ 1..) => {
            counted(count, "condition", "conditions")
        }
        _ => method.verdict.to_string(),
    };
    let (id, source) = (new.id.clone(), new.source.clone());
    Change {
        kind,
        id,
        source,
        old: old.map_or("absent".to_owned(), state),
        new: state(new),
        because,
    }
}

/// `old` and `new` of a change hold bare classes, so a reason says which of them are open.
fn open_sides(old: Option<&MethodReport>, new: &MethodReport) -> Option<String> {
    let is_open = |method: &MethodReport| method.bound.as_ref().is_some_and(BoundReport::is_open);
    let subject = match (old.is_some_and(is_open), is_open(new)) {
        (true, true) => "both bounds are",
        (true, false) => "the old bound is",
        (false, true) => "the new bound is",
        (false, false) => return None,
    };
    Some(format!("{subject} open: the class takes each cost(..) as constant"))
}
