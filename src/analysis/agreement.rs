//! One verdict under every metric.
//!
//! The search for a proof is tied to that for a bound: a slice keeps the sizes that the costs read, and
//! a poor bound is a reason to inline. So another metric can find another proof. The verdict is therefore
//! always that of the default metric, and a bound is kept only if it holds under that verdict's conditions.

use bytebound_report::{MethodDetails, MethodReport, Verdict};

/// `own` is what the metric's own analysis gave.
pub(super) fn under_verdict_of(
    default: MethodReport,
    (own, details): (MethodReport, MethodDetails),
) -> (MethodReport, MethodDetails) {
    // The conditions of an unknown method are those of its partial bound.
    let claim = |report: &MethodReport| {
        (report.verdict, report.verdict != Verdict::Unknown && !report.conditions.is_empty())
    };
    if own.fault || default.fault || claim(&own) == claim(&default) {
        return (own, details);
    }
    let is_proved =
        |report: &MethodReport| matches!(claim(report), (Verdict::Terminates, _) | (_, true));
    let holds = is_proved(&own)
        && is_proved(&default)
        && own.conditions.iter().all(|one| default.conditions.contains(one));
    let (bound, reason) = match () {
        () if holds => (own.bound, own.reason),
        () if is_proved(&default) => (
            None,
            Some("no bound in this metric was found that needs no further condition".to_owned()),
        ),
        () => (None, default.reason.clone()),
    };
    let report =
        MethodReport { bound, reason, calls: own.calls, configurations: Vec::new(), ..default };
    (report, MethodDetails::default())
}
