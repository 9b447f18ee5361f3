//! Charges a method the amortized cost of its calls on the objects that it makes.
//!
//! All calls on such an object are in the method's own code, its constructor first. So they are one
//! sequence, which costs no more than the sum of their amortized costs.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_abstract::{Cost, Metric, Prepaid, calls_on_own_objects};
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

impl Inquiry<'_> {
    /// It may not change the conditions.
    pub(in crate::analysis) fn amortize_own_objects(&mut self) {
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
            || !analysis.has_loop(self.method)
        {
            return;
        }
        let assumed = &best.proved.assumptions;
        let calls = calls_on_own_objects(&analysis.world, self.method);
        let prices = |(class, calls)| self.prices(class, &calls, assumed);
        let prepaid: Vec<_> = calls.into_iter().filter_map(prices).flatten().collect();
        if prepaid.is_empty() {
            return;
        }
        let Ok(flow) = analysis.explore_prepaid(self.method, &prepaid) else { return };
        let (budget, memo) = (&Budget::new(BOUND_STEPS), &Memo::default());
        let outcome = Subject { budget, memo, ..self.subject(&flow) }.prove(&[]);
        let is_as_sure = outcome.as_ref().is_ok_and(|own| own.proved.assumptions == *assumed);
        // A term may stand for the very work that is now paid for.
        let terms = |own: &Proved| own.bounded().map(|own| own.bound.unknown_costs().len());
        let has_fewer_terms = outcome.as_ref().is_ok_and(|own| {
            terms(&own.proved) < terms(&best.proved) && own.proved.rank() <= best.proved.rank()
        });
        if is_as_sure && (has_fewer_terms || improves(&outcome, &self.best.outcome)) {
            self.best = Examined::new(flow, outcome);
        }
    }

    fn prices(
        &self,
        class: ClassId,
        calls: &BTreeMap<u32, MethodId>,
        assumed: &BTreeSet<Assumption>,
    ) -> Option<Vec<(u32, Prepaid)>> {
        let analysis = self.analysis;
        let is_dear = |callee: &MethodId| {
            let summary = analysis.finding(*callee).map(|found| &found.summary);
            &*analysis.world.classes.method(*callee).reference.name != "<init>"
                && summary.is_some_and(|own| {
                    own.behaviour.writes_anything() && matches!(own.cost, Cost::Over(_))
                })
        };
        let is_below = |callee: &MethodId| analysis.graph.reaches(self.method, *callee);
        calls.values().all(is_below).then_some(())?;
        calls.values().any(is_dear).then_some(())?;
        let mut asked: Vec<_> = Vec::new();
        for callee in calls.values() {
            asked.extend(Some((*callee, None)).filter(|own| !asked.contains(own)));
        }
        let question = Question { asked: &asked, potential: None, surveys: false };
        let found = amortize(&analysis.world, class, &question, &Budget::new(CLASS_STEPS)).ok()?;
        found.assumptions.is_subset(assumed).then_some(())?;
        let price = |(offset, callee): (&u32, &MethodId)| {
            let own = found.operations.iter().find(|own| own.method == *callee)?;
            let cost = own.cost.as_ref()?;
            let named = |var: &Var| {
                Some((own.names[var.index()].name.clone(), own.sizes[var.index()].clone()?))
            };
            let sizes = cost.sizes().iter().map(named).collect::<Option<_>>()?;
            Some((*offset, Prepaid { formula: cost.display(&own.names), sizes }))
        };
        calls.iter().map(price).collect()
    }
}
