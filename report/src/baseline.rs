//! Accepts the findings that an earlier report already had.

use crate::diff::{pairs, pairs_by_code};
use crate::gate::is_same_code;
use crate::{Acceptance, Acceptor, ExtendedReport, Growth, Question, Report};

/// A finding is known if its method's verdict was as bad, and so was a bound beyond its limit.
pub fn accept_known(report: &mut Report, baseline: &Report, question: Question) {
    for pair in pairs(baseline, report) {
        let (Some(old), Some(new)) = pair else { continue };
        let (old, new) = (&baseline.methods[old], &mut report.methods[new]);
        let cost = |method| (Growth::of(method).is_none(), Growth::of(method));
        let is_worse = question.denies(new.verdict) && new.verdict > old.verdict;
        let was_beyond = old.exceeds.is_some() || old.bound.is_some();
        let is_dearer = new.exceeds.is_some() && !(was_beyond && cost(new) <= cost(old));
        if question.is_finding(new) && !is_worse && !is_dearer {
            let reason = "the baseline has it too".to_owned();
            new.accepted = Some(Acceptance { by: Acceptor::Baseline, reason });
        }
    }
}

/// Accepts the findings in code that is as the baseline has it, with all that it rests on. Those are
/// new only to bytebound, or come from the classpath.
pub fn accept_unchanged(run: &mut ExtendedReport, baseline: &ExtendedReport, question: Question) {
    if (run.world, run.report.ints) != (baseline.world, baseline.report.ints) {
        return;
    }
    for pair in pairs_by_code(baseline, run) {
        let (Some(old), Some(at)) = pair else { continue };
        let (old, new) = (&baseline.report.methods[old], &run.report.methods[at]);
        // A limit is a new question if the baseline has no answer to it.
        let is_comparable = new.exceeds.is_none() || old.bound.is_some();
        if question.is_finding(new)
            && is_comparable
            && is_same_code(baseline.details(old), run.details(new))
        {
            let reason = "its code has not changed since the baseline".to_owned();
            run.report.methods[at].accepted = Some(Acceptance { by: Acceptor::Baseline, reason });
        }
    }
}
