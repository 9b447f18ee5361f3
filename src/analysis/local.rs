//! What can be said of a method's own code although its callees, or some of its loops, have no proof.
//!
//! The callees are taken to end, but keep their real writes. So a ranking function that is found here
//! holds of every run, and a partial bound counts all but what its `cost(..)` terms stand for.

use std::collections::BTreeSet;

use bytebound_abstract::{Breadth, Flow, Heap, Overflow};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;
use bytebound_report::{MethodDetails, MethodReport};

use super::attempt::{Grant, Model, Subject};
use super::describe::bounded;
use super::finding::{Assumption, Finding, Obstacle, Proved, Unbounded};
use super::inlining::Depth;
use super::narrator::Narrator;
use super::question::Task;
use super::retry::Inquiry;
use super::solved::Memo;
use super::{Analysis, outline};

impl Analysis<'_> {
    /// Adds the rankings of the method's own loops to its report, and gives its partial bound.
    pub(super) fn add_local_answers(
        &self,
        method: MethodId,
        finding: &Finding,
        report: &mut MethodReport,
    ) -> MethodDetails {
        let mut details = MethodDetails::default();
        let prove = || self.cached(method, Task::LocalProof, || self.prove_locally(method));
        let Some(local) = self.may_gain_locally(method, finding).then(prove).flatten() else {
            return details;
        };
        let partial = local.bounded().filter(|_| self.lacks_only_callees(method, &local));
        let narrator = Narrator { classes: self.world.classes, method };
        match &finding.outcome {
            // The conditions of a proof are what its verdict rests on, and may not grow.
            Ok(proved) if !local.assumptions.is_subset(&proved.assumptions) => return details,
            // Beside a hang, conditions would say where the method ends.
            Err(_) if finding.hang.is_some() && !local.assumptions.is_empty() => return details,
            Ok(_) => {}
            Err(_) if partial.is_none() && local.rankings.is_empty() => return details,
            Err(_) => {
                report.loops = outline::loops(self.world.classes, method, &local.rankings);
                report.conditions = narrator.conditions(&local.assumptions);
            }
        }
        details.partial = partial.map(|partial| bounded(partial, self.settings.at.as_ref()));
        details
    }

    fn may_gain_locally(&self, method: MethodId, finding: &Finding) -> bool {
        let is_callees = |why: &Unbounded| match why {
            Unbounded::Loop(site) => site.method != method || self.cycle_of(method).is_some(),
            _ => true,
        };
        !self.settings.whole_program
            && match &finding.outcome {
                Ok(proved) => matches!(&proved.bound, Some(Err(why)) if is_callees(why)),
                Err(Obstacle::Fault(_) | Obstacle::Runaway { .. }) => false,
                Err(_) => self.settings.bounds || self.has_loop(method),
            }
    }

    /// A term for the method's own recursion would say nothing.
    fn lacks_only_callees(&self, method: MethodId, local: &Proved) -> bool {
        let own = super::narrator::short_name(&self.world.classes.method(method).reference);
        let recurses = self.graph.calls(method, method);
        local
            .bounded()
            .is_some_and(|found| !recurses || !found.bound.unknown_costs().contains(&own[..]))
    }

    /// With no bound if one of its loops has no proof.
    fn prove_locally(&self, method: MethodId) -> Option<Proved> {
        let budget = &self.budget();
        let inquire = |depth| {
            let flow = self.explore_on(budget, method, depth, Heap::PLAIN, &[]).ok()?;
            let mut inquiry = Inquiry::new(self, budget, depth, Grant::All, flow);
            inquiry.try_harder();
            Some(inquiry.best)
        };
        let is_self_recursive = self.cycle_of(method).is_some_and(|cycle| cycle.len() == 1);
        let with_recursion = is_self_recursive.then(|| inquire(Depth::Least)).flatten();
        let best = with_recursion.filter(|best| best.outcome.is_ok());
        let best = best.or_else(|| inquire(Depth::Flat)).or_else(|| inquire(Depth::Alone))?;
        match best.outcome {
            Ok(settled) => Some(settled.proved),
            Err(_) => self.rank_each_loop(&best.flow, &self.budget()),
        }
    }

    fn rank_each_loop(&self, flow: &Flow, budget: &Budget) -> Option<Proved> {
        let rules = self.world.classes.rules(flow.method).ok()?;
        rules.procedures.iter().filter(|procedure| procedure.is_loop).nth(1)?;
        let memo = &Memo::default();
        let subject = Subject { analysis: self, flow, budget, memo, grant: Grant::All };
        let model = Model::new(Breadth::Narrow, &[]);
        let exact = subject.attempt(model.clone());
        let (rankings, risky) = (exact.loop_rankings(), exact.risky());
        let mut proved = subject.only_calls(&[]).ok()?.proved;
        // The loop without a proof is often the one that may overflow, and the others do not care.
        let none = BTreeSet::new();
        let is_as_good = |attempt: &super::attempt::Attempt| {
            Some(attempt.loop_rankings()).filter(|found| found.len() == rankings.len())
        };
        let relaxed = (!risky.is_empty() && !rankings.is_empty()).then(|| {
            subject.until_safe(model, risky.clone(), Overflow::Unknown, &none, is_as_good)
        });
        match relaxed.flatten() {
            Some((_, rankings)) => proved.rankings = rankings,
            None => {
                proved.assumptions.extend(risky.into_iter().map(Assumption::NoOverflow));
                proved.rankings = rankings;
            }
        }
        Some(proved)
    }
}
