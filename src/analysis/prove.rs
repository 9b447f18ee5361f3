//! The best result for one flow graph: on a narrow slice, and then on a wide one.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_abstract::{Breadth, Callee, Ceilings, Flow, Gap, Heap, Lowered, Site, capped};
use bytebound_polyhedra::Constraint;

use super::attempt::{Attempt, Grant, Model, Subject};
use super::finding::{self, Assumption, Bounded, Finding, Obstacle, Proved, Unbounded};
use super::overflow::Settled;

/// Code without a loop that has more paths is bounded in one pass, with no polyhedra.
const MOST_STRAIGHT_PATHS: usize = 600;

/// A flow graph, and the best that was proved of it.
pub(super) struct Examined {
    pub flow: Flow,
    pub outcome: Result<Settled, Obstacle>,
    /// What it was explored with, if that has measures.
    pub heap: Option<Box<Heap>>,
    /// The steps that were spent on it.
    pub effort: u64,
}

impl Examined {
    pub(super) fn new(flow: Flow, outcome: Result<Settled, Obstacle>) -> Examined {
        Examined { flow, outcome, heap: None, effort: 0 }
    }
}

pub(super) fn improves(new: &Result<Settled, Obstacle>, old: &Result<Settled, Obstacle>) -> bool {
    let [new, old] = [new, old].map(|outcome| outcome.as_ref().map(|settled| &settled.proved));
    finding::improves(new, old)
}

impl Attempt<'_> {
    fn conclude(self) -> Result<Settled, Obstacle> {
        let proof = self.prove()?;
        Ok(self.settle(&proof))
    }
}

impl<'s> Subject<'s> {
    /// The best result for the inputs that satisfy `assumptions`.
    pub(super) fn prove(self, assumptions: &[Constraint]) -> Result<Settled, Obstacle> {
        let only_calls = self.only_calls(assumptions)?;
        if self.flow.repeats() || !self.flow.obligations.is_empty() {
            return self.prove_from(self.attempt(only_calls.model));
        }
        if !self.analysis.settings.bounds {
            return Ok(only_calls);
        }
        Ok(self.bound_straight_code(only_calls))
    }

    /// Code without a loop ends, whatever the search for a bound finds or would have to assume.
    fn bound_straight_code(self, only_calls: Settled) -> Settled {
        if let Err(why) = self.callee_bounds() {
            let proved = Proved { bound: Some(Err(why)), ..only_calls.proved };
            return Settled { proved, ..only_calls };
        }
        let is_small =
            self.flow.path_count() <= MOST_STRAIGHT_PATHS || self.analysis.settings.whole_program;
        let solved = is_small.then(|| self.prove_from(self.attempt(only_calls.model.clone())).ok());
        let solved =
            solved.flatten().filter(|own| own.proved.assumptions == only_calls.proved.assumptions);
        let terms = |bounded: &Bounded| bounded.bound.unknown_costs().len();
        let solved_terms = solved.as_ref().and_then(|own| own.proved.bounded()).map(terms);
        let straight = match solved_terms {
            Some(0) => Err(None),
            _ => self.straight_bound(&only_calls.model),
        };
        let is_better =
            straight.as_ref().is_ok_and(|own| solved_terms.is_none_or(|most| terms(own) < most));
        solved.filter(|_| !is_better).unwrap_or_else(|| {
            let bound = Some(straight.map_err(|why| why.unwrap_or(Unbounded::Argument(None))));
            Settled { proved: Proved { bound, ..only_calls.proved }, ..only_calls }
        })
    }

    /// None if the result would be no better than `rival`. Often only a bound would make it better,
    /// and to look for that first spares the ranking and the checks for overflow.
    pub(super) fn prove_better_than(self, rival: &Proved) -> Option<Result<Settled, Obstacle>> {
        let only_calls = self.only_calls(&[]).ok()?;
        let is_straight = !self.flow.repeats() && self.analysis.settings.bounds;
        // More conditions are too high a price for a closer bound.
        if rival.is_complete()
            && rival.has_stand_ins()
            && !only_calls.proved.assumptions.is_subset(&rival.assumptions)
        {
            return None;
        }
        if only_calls.proved.rank() < rival.rank() || is_straight {
            return Some(self.prove(&[]));
        }
        let narrow = self.analysis.settings.bounds.then(|| self.attempt(only_calls.model))?;
        let Err(why) = narrow.best_bound() else { return Some(self.prove_from(narrow)) };
        let wide =
            why.may_yield_to_more_sizes().then(|| self.wider_than(&narrow.lowered, &[]))??;
        wide.best_bound().is_ok().then(|| self.inherit(wide.conclude()?))
    }

    fn prove_from(self, narrow: Attempt) -> Result<Settled, Obstacle> {
        let (sliced, assumptions) = (narrow.lowered.clone(), narrow.model.assumptions.clone());
        let mut best = narrow.conclude();
        let (may_gain, needs_bound) = match &best {
            Ok(Settled { proved, .. }) if proved.restricts_inputs() => (true, false),
            Ok(Settled { proved, .. }) => {
                (matches!(&proved.bound, Some(Err(why)) if why.may_yield_to_more_sizes()), true)
            }
            Err(_) => (true, false),
        };
        if may_gain
            && let Some(wide) = self.wider_than(&sliced, &assumptions)
            && (!needs_bound || wide.best_bound().is_ok())
            && let wider = wide.conclude()
            && improves(&wider, &best)
        {
            best = wider;
        }
        let best = best?;
        let plainer = (!may_gain).then(|| self.with_plainer_sizes(&best, &sliced)).flatten();
        self.inherit(plainer.unwrap_or(best))
    }

    /// An index or a read that the narrow slice leaves out may give a size on entry, in place of the
    /// width of a type or a result.
    fn with_plainer_sizes(self, narrow: &Settled, sliced: &Lowered) -> Option<Settled> {
        let flaws = |own: &Bounded| {
            (own.stand_ins, own.bound.is_vast(), own.sizes.iter().any(|one| one.size.is_result()))
        };
        let known = narrow.proved.bounded().filter(|_| self.flow.repeats())?;
        (flaws(known).1 || flaws(known).2).then_some(())?;
        let wide = self.wider_than(sliced, &narrow.model.assumptions)?;
        let found = wide.best_bound().ok()?;
        let growth = found.bound.growth();
        let is_as_low =
            growth <= known.bound.growth() || flaws(known).1 && growth.degree().is_some();
        (flaws(&found) < flaws(known) && is_as_low).then_some(())?;
        wide.conclude().ok().filter(|own| own.proved.assumptions == narrow.proved.assumptions)
    }

    /// What any proof assumes, with no bound.
    pub(super) fn only_calls(self, assumptions: &[Constraint]) -> Result<Settled, Obstacle> {
        let model = Model::new(Breadth::Narrow, assumptions);
        self.inherit(Settled { proved: Proved::default(), model })
    }

    /// An attempt on the wide slice, if that has more than the narrow one and can be afforded.
    fn wider_than(self, narrow: &Lowered, assumptions: &[Constraint]) -> Option<Attempt<'s>> {
        let model = Model::new(Breadth::Wide, assumptions);
        let lowered = self.can_retry().then(|| self.lower(&model))?;
        (lowered.program != narrow.program).then(|| self.attempt_on(model, Rc::new(lowered)))
    }

    /// Gets past a loop that ends by wrapping round, or with `may_restrict` under a precondition.
    pub(super) fn get_past(
        self,
        stuck: Site,
        assumptions: &[Constraint],
        may_restrict: bool,
    ) -> Option<Result<Settled, Obstacle>> {
        let attempt = self.attempt(Model::new(Breadth::Narrow, assumptions));
        let restricted = || may_restrict.then(|| attempt.find_precondition(stuck))?;
        attempt.prove_by_wrapping().or_else(restricted).map(|settled| self.inherit(settled))
    }

    /// Gets past a loop whose limit is an element, which it reads anew on each turn.
    pub(super) fn with_elements(self) -> Option<Examined> {
        let lowering = Model::new(Breadth::Narrow, &[]);
        let flow =
            capped(&self.analysis.world, self.flow, &lowering.lowering(), Ceilings::default())?
                .flow;
        let outcome = Subject { flow: &flow, ..self }.prove(&[]);
        outcome.is_ok().then(|| Examined::new(flow, outcome))
    }

    /// Gets past a callee's precondition by making it the method's own.
    pub(super) fn restate(self, assumptions: &[Constraint]) -> Option<Result<Settled, Obstacle>> {
        let attempt = self.attempt(Model::new(Breadth::Narrow, assumptions));
        attempt.restate_preconditions().map(|settled| self.inherit(settled))
    }

    /// Adds what the calls that were not inlined assume.
    pub(super) fn inherit(self, mut settled: Settled) -> Result<Settled, Obstacle> {
        let assumptions = &mut settled.proved.assumptions;
        assumptions.extend(self.flow.assumes_apart.then_some(Assumption::Apart(self.flow.method)));
        assumptions.extend(self.flow.counts_interrupts.then_some(Assumption::FewInterrupts));
        let tables = self.flow.tables.iter();
        assumptions.extend(tables.map(|(name, walk)| Assumption::Table(name.clone(), *walk)));
        // To grant that callees end does not make a count of callbacks right.
        let stands = |(_, gap): &&(Site, Gap)| self.grant != Grant::All || *gap == Gap::Refilled;
        if let Some(&(site, gap)) = self.flow.gaps.iter().find(stands) {
            return Err(Obstacle::Gap { site, gap });
        }
        for (callee, site) in &self.flow.calls {
            match callee {
                Callee::Summarised(callee) => {
                    let found = self.analysis.finding(*callee);
                    let proved = found.and_then(Finding::proof);
                    if proved.is_none() && self.is_granted(*callee) {
                        let absent = found.and_then(|found| found.absent_call.clone());
                        assumptions.extend(absent.map(Assumption::AbsentBelow));
                        continue;
                    }
                    let proved = proved.ok_or(Obstacle::Call { callee: *callee, site: *site })?;
                    let trusted = proved.assumptions.iter().filter_map(Assumption::acyclic_links);
                    let is_tied = |links| self.flow.meets_knot(&self.analysis.world, links);
                    if self.grant != Grant::All
                        && BTreeSet::from_iter(trusted).into_iter().any(is_tied)
                    {
                        return Err(Obstacle::Gap { site: *site, gap: Gap::Knot(*callee) });
                    }
                    assumptions.extend(
                        proved.assumptions.iter().filter_map(|a| a.for_callers_of(*callee)),
                    );
                }
                Callee::Assumed(method, trust) => {
                    assumptions.extend([Assumption::Callee(method.clone(), *trust)])
                }
            }
        }
        Ok(settled)
    }
}
