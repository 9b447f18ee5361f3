//! Follows a bad verdict down the calls to the code that is responsible for it.

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::Origin;
use bytebound_report::Cause;

use super::Analysis;
use super::describe::source;
use super::finding::{Finding, Obstacle};
use super::narrator::Narrator;

impl Analysis<'_> {
    /// None if the method is proved to end, if only under conditions, and no hang was found.
    pub(super) fn cause(&self, method: MethodId, finding: &Finding) -> Option<Cause> {
        let classes = self.world.classes;
        let cause = |method, origin: Option<Origin>, text| Cause {
            method: classes.method(method).reference.to_string(),
            source: source(classes, method, origin.map_or(classes.method(method).line, |o| o.line)),
            offset: origin.map(|origin| origin.offset),
            text,
        };
        let below =
            finding.outcome.as_ref().err().and_then(culprit).filter(|_| finding.hang.is_none());
        let root = below.and_then(|below| self.root_cause_from(below));
        let (method, finding) = root.unwrap_or((method, finding));
        if let Some(hang) = &finding.hang {
            let what = if hang.is_recursion { "recursion" } else { "loop" };
            let text = format!("this {what} can run for ever");
            return Some(cause(hang.method, Some(hang.origin), text));
        }
        let Err(obstacle) = &finding.outcome else {
            let text = "it ends only on some inputs, and may be given others";
            return root.map(|_| cause(method, None, text.to_owned()));
        };
        let (method, origin) = match obstacle {
            Obstacle::Loop { site, .. }
            | Obstacle::Call { site, .. }
            | Obstacle::Runaway { site, .. }
            | Obstacle::Gap { site, .. } => (site.method, Some(site.origin)),
            _ => (method, None),
        };
        Some(cause(method, origin, Narrator { classes, method }.obstacle(obstacle)))
    }

    /// The end of the chain of calls that keeps a new finding from a proof, as far as that is known.
    pub(super) fn root_cause_below(&self, finding: &Finding) -> Option<MethodId> {
        let below =
            finding.outcome.as_ref().err().and_then(culprit).filter(|_| finding.hang.is_none())?;
        Some(self.root_cause_from(below).map_or(below, |(root, _)| root))
    }

    /// Each finding points far down its chain, so only a cycle takes more than one step.
    fn root_cause_from(&self, method: MethodId) -> Option<(MethodId, &Finding)> {
        let next = |(_, finding): &(MethodId, &Finding)| {
            let below = finding.root_cause?;
            Some((below, self.finding(below)?))
        };
        let chain = std::iter::successors(Some((method, self.finding(method)?)), next);
        chain.take(MOST_STEPS).last()
    }
}

/// The methods of a cycle can blame each other.
const MOST_STEPS: usize = 8;

fn culprit(obstacle: &Obstacle) -> Option<MethodId> {
    match obstacle {
        Obstacle::Call { callee, .. }
        | Obstacle::Precondition { callee, .. }
        | Obstacle::InCycleWith(callee) => Some(*callee),
        _ => None,
    }
}
