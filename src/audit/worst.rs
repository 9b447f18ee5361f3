//! Finds inputs that come close to the bounds of a report.

use bytebound_audit::{Arguments, Goal, Results, Workspace};
use bytebound_frontend::{Jdk, MethodId, Recall};
use bytebound_measure::{Claim, Resource};
use bytebound_report::Growth;

use super::{NO_JDK, unstartable};
use crate::cache::with_tasks;
use crate::report::{Ints, MethodDetails, MethodReport, WorstCase};
use crate::{Analyzer, Error, Metric};

fn claim(report: &MethodReport) -> Option<Claim<'_>> {
    Claim::of(report, Resource::Instructions, Ints::Jvm)
}

fn goal(method: MethodId, report: &MethodReport, points: Vec<usize>) -> Option<Goal> {
    Some(Goal { method, class: Growth::of(report)?, sizes: claim(report)?.sizes(), points })
}

fn search(
    analyzer: &Analyzer,
    goals: &[Goal],
) -> Result<Results<bytebound_audit::WorstCase>, String> {
    let (options, (classes, _)) = (analyzer.options(), analyzer.selection());
    if options.metric != Metric::default() || options.whole_program {
        return Err("it counts the instructions of single methods".into());
    }
    let (jdk, jobs) = (&Jdk::locate().ok_or(NO_JDK)?, options.jobs.map(usize::from));
    let progress = &|done, all| options.progress.set(done, all);
    let search = |recall: Option<&Recall>| {
        Workspace { classes, jdk, jobs, progress, recall }.worst_cases(goals)
    };
    with_tasks(analyzer.cache(), classes, "worst cases", search)
        .map_err(|cause| unstartable(jdk, &cause))
}

/// The slices follow the analyzer's selection.
pub(crate) fn add_worst_cases(
    analyzer: &Analyzer,
    methods: &mut [MethodReport],
    details: &mut [MethodDetails],
) -> Result<(), Error> {
    let (_, selected) = analyzer.selection();
    let goals =
        selected.iter().zip(&*methods).filter_map(|(id, report)| goal(*id, report, Vec::new()));
    let mut results = search(analyzer, &goals.collect::<Vec<_>>()).map_err(Error::NoWorstCase)?;
    for ((id, report), details) in selected.iter().zip(methods).zip(details) {
        if results.faults.contains(id) {
            (report.fault, report.reason) =
                (true, Some("the search for a worst case failed".into()));
        }
        details.worst_case = results.found.remove(id).map(|found| describe(found, report));
    }
    Ok(())
}

fn describe(found: bytebound_audit::WorstCase, report: &MethodReport) -> WorstCase {
    let value = claim(report).and_then(|claim| claim.value(&found.sizes));
    let ratio = value.map(|value| (100.0 * value / found.instructions as f64).round() / 100.0);
    let mut worst = WorstCase::default();
    (worst.call, worst.n, worst.instructions) = (found.call, found.n, found.instructions);
    (worst.class, worst.tight) = (found.class.to_string(), Some(found.class) == Growth::of(report));
    worst.ratio = ratio.and_then(serde_json::Number::from_f64);
    worst
}

/// The arguments of a worst case at each of these sizes, if there is one that JSON can give.
pub(crate) fn worst_arguments(
    analyzer: &Analyzer,
    (method, report): (MethodId, &MethodReport),
    sizes: Vec<usize>,
) -> Option<Vec<Arguments>> {
    let goal = goal(method, report, sizes).filter(|goal| !goal.sizes.is_empty())?;
    let arguments = search(analyzer, &[goal]).ok()?.found.remove(&method)?.arguments;
    arguments.iter().all(|own| own.is_replayable).then_some(arguments)
}
