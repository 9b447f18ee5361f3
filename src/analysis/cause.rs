//! Follows a bad verdict down the calls to the code that is responsible for it.

use std::collections::BTreeSet;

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
        let (mut method, mut finding, mut seen) = (method, finding, BTreeSet::from([method]));
        loop {
            if let Some(hang) = &finding.hang {
                let what = if hang.is_recursion { "recursion" } else { "loop" };
                let text = format!("this {what} can run for ever");
                return Some(cause(hang.method, Some(hang.origin), text));
            }
            let Err(obstacle) = &finding.outcome else {
                let text = "it ends only on some inputs, and may be given others";
                return (seen.len() > 1).then(|| cause(method, None, text.to_owned()));
            };
            if let Obstacle::Call { callee, .. } = obstacle
                && let Some(inner) = self.finding(*callee)
                && seen.insert(*callee)
            {
                (method, finding) = (*callee, inner);
                continue;
            }
            let (method, origin) = match obstacle {
                Obstacle::Loop { site, .. } | Obstacle::Call { site, .. } => {
                    (site.method, Some(site.origin))
                }
                _ => (method, None),
            };
            return Some(cause(method, origin, Narrator { classes, method }.obstacle(obstacle)));
        }
    }
}
