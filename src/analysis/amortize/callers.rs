//! Charges a method the amortized cost of its calls on some objects.
//!
//! The calls on an object that it makes and keeps to itself are one sequence from the constructor on,
//! which costs no more than the sum of their amortized costs. An object that it is given may be in any
//! state. So its potential may need no invariant, is paid for on entry, and nothing but those calls may
//! write what the potential reads.

use std::collections::BTreeSet;

use bytebound_abstract::{Cost, Kept, Metric, Prepaid, Prepayment, Receivers, Size, receivers_in};
use bytebound_clauses::Param;
use bytebound_cost::Bound;
use bytebound_frontend::{ClassId, MethodId};
use bytebound_polyhedra::{Budget, Var};

use super::{Question, amortize};
use crate::analysis::attempt::Subject;
use crate::analysis::finding::{Assumption, Proved};
use crate::analysis::prove::{Examined, improves};
use crate::analysis::retry::Inquiry;
use crate::analysis::solved::Memo;

/// This serves only a bound, so it has steps of its own.
const CLASS_STEPS: u64 = 60 * Budget::STEPS_PER_MILLISECOND;
const BOUND_STEPS: u64 = 50 * Budget::STEPS_PER_MILLISECOND;

/// The charges for all classes, and what they rest on.
#[derive(Default)]
struct Plan {
    prepayment: Prepayment,
    assumptions: BTreeSet<Assumption>,
    /// What the potentials of the given objects read, by their classes.
    watched: Vec<(ClassId, Kept)>,
    /// The methods that are prepaid, each with the class of its receiver.
    callees: Vec<(ClassId, MethodId)>,
}

impl Inquiry<'_> {
    /// It adds a condition only for the sake of a promise.
    pub(in crate::analysis) fn amortize_calls(&mut self) {
        let (analysis, Ok(best)) = (self.analysis, &self.best.outcome) else { return };
        let is_poor = match &best.proved.bound {
            Some(Ok(found)) => {
                found.bound.growth().degree().is_none_or(|degree| degree > 1)
                    || !found.bound.unknown_costs().is_empty()
            }
            other => other.is_some(),
        };
        if !is_poor
            || analysis.settings.whole_program
            || analysis.settings.metric == Metric::Stack
            || self.best.heap.is_some()
            || self.best.flow.is_recursive()
            || !analysis.has_loop(self.method)
        {
            return;
        }
        let (assumed, mut plan) = (&best.proved.assumptions, Plan::default());
        for (class, receivers) in receivers_in(&analysis.world, self.method, |id| self.is_dear(id))
        {
            self.add_class(class, &receivers, assumed, &mut plan);
        }
        // A call that is prepaid for one class pays nothing into the potential of another.
        let disturbs = |(class, callee): &(ClassId, MethodId)| {
            let behaviour = analysis.finding(*callee).map(|own| &own.summary.behaviour);
            let mut others = plan.watched.iter().filter(|(other, _)| other != class);
            others.any(|(_, kept)| behaviour.is_none_or(|own| kept.is_written_by(own)))
        };
        if plan.callees.iter().any(disturbs) {
            return;
        }
        for inlines in [true, false].into_iter().filter(|_| !plan.prepayment.calls.is_empty()) {
            self.charge_as(&plan, &Prepayment { inlines, ..plan.prepayment.clone() });
        }
    }

    /// Takes the result under this plan, if it is better.
    fn charge_as(&mut self, plan: &Plan, prepayment: &Prepayment) {
        let (Ok(best), Ok(flow)) =
            (&self.best.outcome, self.analysis.explore_prepaid(self.method, prepayment))
        else {
            return;
        };
        if flow.is_recursive() || plan.watched.iter().any(|(_, kept)| kept.is_written_unpaid(&flow))
        {
            return;
        }
        let (budget, memo) = (&Budget::new(BOUND_STEPS), &Memo::default());
        let mut outcome = Subject { budget, memo, ..self.subject(&flow) }.prove(&[]);
        let is_as_sure = outcome
            .as_ref()
            .is_ok_and(|own| own.proved.assumptions.is_subset(&best.proved.assumptions));
        // A term may stand for the very work that is now paid for.
        let terms = |own: &Proved| own.bounded().map(|own| own.bound.unknown_costs().len());
        let has_fewer_terms = outcome.as_ref().is_ok_and(|own| {
            terms(&own.proved) < terms(&best.proved) && own.proved.rank() <= best.proved.rank()
        });
        if is_as_sure && (has_fewer_terms || improves(&outcome, &self.best.outcome)) {
            let assumed = &best.proved.assumptions | &plan.assumptions;
            outcome.iter_mut().for_each(|own| own.proved.assumptions.clone_from(&assumed));
            self.best = Examined::new(flow, outcome);
        }
    }

    /// Whether it changes its object at a cost that is not constant.
    fn is_dear(&self, callee: MethodId) -> bool {
        let is_below = self.analysis.graph.calls(self.method, callee)
            && !self.analysis.are_mutually_recursive(self.method, callee);
        let summary =
            is_below.then(|| self.analysis.finding(callee)).flatten().map(|own| &own.summary);
        summary
            .is_some_and(|own| own.behaviour.writes_anything() && matches!(own.cost, Cost::Over(_)))
    }

    fn add_class(
        &self,
        class: ClassId,
        receivers: &Receivers,
        assumed: &BTreeSet<Assumption>,
        plan: &mut Plan,
    ) -> Option<()> {
        let (analysis, Receivers { calls, given }) = (self.analysis, receivers);
        // A call that writes nothing leaves the potential as it is, and is charged as any other.
        let only_reads = |callee: MethodId| {
            let summary =
                analysis.graph.calls(self.method, callee).then(|| analysis.finding(callee));
            &*analysis.world.classes.method(callee).reference.name != "<init>"
                && !analysis.are_mutually_recursive(self.method, callee)
                && summary.flatten().is_some_and(|own| !own.summary.behaviour.writes_anything())
        };
        let mut calls = calls.clone();
        calls.retain(|_, callee| !only_reads(*callee));
        calls.values().any(|callee| self.is_dear(*callee)).then_some(())?;
        let asked = BTreeSet::from_iter(calls.values().map(|callee| (*callee, None)));
        let (asked, from_any_state) = (&Vec::from_iter(asked), !given.is_empty());
        let question = Question { asked, potential: None, surveys: false, from_any_state };
        let found = amortize(&analysis.world, class, &question, &Budget::new(CLASS_STEPS)).ok()?;
        let may_add = |own: &Assumption| {
            analysis.settings.for_promises && matches!(own, Assumption::NoOverflow(_))
        };
        found.assumptions.iter().all(|own| assumed.contains(own) || may_add(own)).then_some(())?;
        let price = |(offset, callee): (&u32, &MethodId)| {
            let own = found.operations.iter().find(|own| own.method == *callee)?;
            Some((*offset, prepaid(own.cost.as_ref()?, &own.names, &own.sizes)?))
        };
        let prices: Vec<_> = calls.iter().map(price).collect::<Option<_>>()?;
        let first = found.operations.first()?;
        let opening = |root: &Size| {
            let sizes = first.sizes.iter().map(|size| size.as_ref()?.under(root));
            prepaid(&found.saved, &first.names, &Vec::from_iter(sizes))
        };
        plan.prepayment.opening.extend(given.iter().map(opening).collect::<Option<Vec<_>>>()?);
        plan.prepayment.calls.extend(prices);
        plan.assumptions.extend(found.assumptions);
        plan.watched.extend(found.kept.filter(|_| from_any_state).map(|kept| (class, kept)));
        plan.callees.extend(calls.values().map(|callee| (class, *callee)));
        Some(())
    }
}

fn prepaid(cost: &Bound, names: &[Param], sizes: &[Option<Size>]) -> Option<Prepaid> {
    let named = |var: &Var| Some((names[var.index()].name.clone(), sizes[var.index()].clone()?));
    let sizes = cost.sizes().iter().map(named).collect::<Option<_>>()?;
    Some(Prepaid { formula: cost.display(names), sizes })
}
