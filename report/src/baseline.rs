//! Accepts the findings that an earlier report already had.

use crate::diff::pairs;
use crate::{Acceptance, Acceptor, Growth, Question, Report};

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
