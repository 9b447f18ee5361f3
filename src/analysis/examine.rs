//! The analysis of one method: cheap attempts first, and dearer ones while the result can improve.

use bytebound_abstract::{Breadth, Callee, Cost, Flow, Heap, Summary};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Constraint};
use bytebound_witness::{LIBRARY_BUDGET, PROGRAM_BUDGET, Query, find_hang};

use super::attempt::{Model, Subject};
use super::finding::{Assumption, Finding, Obstacle, Proved, Unbounded};
use super::inlining::{Depth, FARTHEST};
use super::overflow::Settled;
use super::{Analysis, outline, witness};

const LIBRARY_STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;
const FLAT_STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;
const BORROWED_STEPS: u64 = 3 * Budget::STEPS_PER_MILLISECOND;
const PROGRAM_STEPS: u64 = 8_000 * Budget::STEPS_PER_MILLISECOND;

/// A flow graph, and the best that was proved of it.
pub(super) struct Examined {
    pub flow: Flow,
    pub outcome: Result<Settled, Obstacle>,
    /// The steps that were spent on it.
    pub effort: u64,
}

/// A loop in the way is better than a call, as a measure or a precondition may get past it.
pub(super) fn improves(new: &Result<Settled, Obstacle>, old: &Result<Settled, Obstacle>) -> bool {
    match (new, old) {
        (Ok(new), Ok(old)) => new.proved.rank() < old.proved.rank(),
        (Err(Obstacle::Loop { .. }), Err(Obstacle::Call { .. })) => true,
        (new, old) => new.is_ok() && old.is_err(),
    }
}

fn is_complete(outcome: &Result<Settled, Obstacle>) -> bool {
    outcome.as_ref().is_ok_and(|settled| settled.proved.is_complete())
}

impl Analysis<'_> {
    pub(super) fn budget(&self) -> Budget {
        Budget::new(if self.settings.whole_program { PROGRAM_STEPS } else { LIBRARY_STEPS })
    }

    pub(super) fn examine(&self, method: MethodId) -> Finding {
        let mut finding = match self.best_proof(method) {
            Ok(examined) => self.finding_of(method, examined),
            Err(obstacle) => Finding::stopped(obstacle),
        };
        if finding.outcome.as_ref().map_or(true, Proved::may_hang) && !self.is_borrowed(method) {
            let (whole_program, wrapping) = (self.settings.whole_program, self.settings.wrapping);
            let budget = Budget::new(if whole_program { PROGRAM_BUDGET } else { LIBRARY_BUDGET });
            finding.hang =
                find_hang(self.world.classes, &Query { method, whole_program, wrapping }, &budget);
            finding.witness =
                finding.hang.as_ref().map(|hang| witness::of(self.world.classes, hang));
        }
        finding
    }

    /// What a method is worth: its own loops are what a user asks about, and a callee's have had
    /// their turn. The JDK's code is only a convenience.
    fn budget_for(&self, method: MethodId) -> Budget {
        match () {
            () if self.is_borrowed(method) => Budget::new(BORROWED_STEPS),
            () if self.settings.whole_program || self.repeats_itself(method) => self.budget(),
            () => {
                let callees = self
                    .graph
                    .callees(method)
                    .iter()
                    .filter_map(|id| Some((*id, self.finding(*id)?)));
                let retried = callees
                    .filter(|(id, callee)| self.is_worth_inlining(*id, callee))
                    .map(|(_, callee)| callee);
                Budget::new(
                    (FLAT_STEPS + 3 * retried.map(|callee| callee.effort).sum::<u64>())
                        .min(LIBRARY_STEPS / 2),
                )
            }
        }
    }

    pub(super) fn best_proof(&self, method: MethodId) -> Result<Examined, Obstacle> {
        let budget = &self.budget_for(method);
        let granted = budget.remaining();
        let best = self.best_proof_on(budget, method)?;
        Ok(Examined { effort: granted - budget.remaining(), ..best })
    }

    fn best_proof_on(&self, budget: &Budget, method: MethodId) -> Result<Examined, Obstacle> {
        let examined = |flow: Flow| {
            let outcome = Subject { analysis: self, flow: &flow, budget }.prove(&[]);
            Examined { flow, outcome, effort: 0 }
        };
        let can_retry =
            |best: &Examined| Subject { analysis: self, flow: &best.flow, budget }.can_retry();
        let explore =
            |depth| Ok((depth, self.explore_on(budget, method, depth, &Heap::default())?));
        let shallow = explore(Depth::Shallow).or_else(|error| match self.settings.whole_program {
            true => Err(error),
            false => explore(Depth::None),
        });
        let (mut depth, flow) = shallow.map_err(Obstacle::Unexplored)?;
        let mut best = examined(flow);
        if self.is_borrowed(method) {
            return Ok(best);
        }
        let may_see_lambda = best.flow.has_lambdas
            && best.outcome.as_ref().is_ok_and(|s| !s.proved.assumptions.is_empty());
        if (!is_complete(&best.outcome) || may_see_lambda)
            && can_retry(&best)
            && self.summarised(&best.flow).next().is_some()
            && self.distance(method, &best) <= FARTHEST
            && let Ok((deeper, flow)) = explore(Depth::Deep)
            && flow.calls != best.flow.calls
        {
            let deep = examined(flow);
            // A structure that a callee builds is known only if that is inlined.
            depth = deeper;
            if improves(&deep.outcome, &best.outcome) {
                best = deep;
            }
        }
        if matches!(best.outcome, Err(Obstacle::Loop { .. }))
            && can_retry(&best)
            && let Ok(flow) = self.explore_on(
                budget,
                method,
                depth,
                &Heap { is_lenient: true, ..Heap::default() },
            )
            && (flow.assumes_apart || flow.calls != best.flow.calls)
        {
            let lenient = examined(flow);
            if lenient.outcome.is_ok() {
                best = lenient;
            }
        }
        best = self.follow_links(method, depth, best, budget);
        if let (Err(Obstacle::Loop { site, .. }), true) = (&best.outcome, can_retry(&best)) {
            let subject = Subject { analysis: self, flow: &best.flow, budget };
            let stuck = subject.attempt(Model::new(Breadth::Narrow, &[]));
            let restricted =
                || (!self.settings.whole_program).then(|| stuck.find_precondition(*site))?;
            if let Some(settled) = stuck.prove_by_wrapping().or_else(restricted) {
                best.outcome = subject.inherit(settled);
            }
        }
        if best.outcome.is_err()
            && best.flow.is_recursive()
            && !self.settings.whole_program
            && let Ok((_, flow)) = explore(Depth::None)
            && flow.calls != best.flow.calls
        {
            let unfollowed = examined(flow);
            if unfollowed.outcome.is_ok() {
                best = unfollowed;
            }
        }
        Ok(best)
    }

    fn summarised<'f>(&'f self, flow: &'f Flow) -> impl Iterator<Item = &'f Finding> {
        flow.calls.iter().filter_map(|(callee, _)| match callee {
            Callee::Summarised(callee) => self.finding(*callee),
            _ => None,
        })
    }

    /// How many calls away the code is that spoils the result.
    fn distance(&self, method: MethodId, examined: &Examined) -> u32 {
        let procedures = self.world.classes.rules(method).into_iter().flat_map(|r| &r.procedures);
        if is_complete(&examined.outcome) || procedures.into_iter().any(|p| p.is_loop) {
            return 0;
        }
        let others = self
            .graph
            .callees(method)
            .iter()
            .filter(|callee| !self.graph.are_mutually_recursive(method, **callee));
        let spoilt = others.filter_map(|callee| self.finding(*callee));
        let spoilt =
            spoilt.filter(|callee| !callee.outcome.as_ref().is_ok_and(Proved::is_complete));
        spoilt.map(|callee| callee.distance + 1).max().unwrap_or(0)
    }

    pub(super) fn finding_of(&self, method: MethodId, examined: Examined) -> Finding {
        let distance = self.distance(method, &examined);
        let Examined { flow, outcome, effort } = examined;
        let reads_options = self.reads_options(&flow);
        let outcome = outcome.map(|settled| settled.proved);
        let cost = match outcome.as_ref().ok().and_then(Proved::bounded) {
            Some(bounded) => match bounded.bound.as_constant() {
                Some(units) => Cost::Constant(units),
                None => Cost::Over(bounded.sizes.iter().map(|input| input.size.clone()).collect()),
            },
            None => Cost::Over(Vec::new()),
        };
        let (weight, repeats) = (flow.weight(), flow.repeats());
        let priced = outline::priced(&flow);
        let summary = Summary { behaviour: flow.behaviour, cost };
        Finding {
            outcome,
            hang: None,
            witness: None,
            summary,
            weight,
            repeats,
            effort,
            distance,
            reads_options,
            priced,
        }
    }
}

impl Subject<'_> {
    /// The best result for the inputs that satisfy `assumptions`.
    pub(super) fn prove(self, assumptions: &[Constraint]) -> Result<Settled, Obstacle> {
        let narrow = Model::new(Breadth::Narrow, assumptions);
        let only_calls =
            self.inherit(Settled { proved: Proved::default(), model: narrow.clone() })?;
        if !self.flow.repeats() && !self.analysis.settings.bounds {
            return Ok(only_calls);
        }
        let prove_in = |model| {
            let attempt = self.attempt(model);
            let proof = attempt.prove()?;
            Ok(attempt.settle(&proof))
        };
        let mut best = prove_in(narrow.clone());
        let wide = Model::new(Breadth::Wide, assumptions);
        let lacks_callee = |settled: &Settled| {
            !settled.proved.restricts_inputs()
                && matches!(settled.proved.bound, Some(Err(Unbounded::Callee(_))))
        };
        if !is_complete(&best)
            && !best.as_ref().is_ok_and(lacks_callee)
            && self.can_retry()
            && self.lower(&wide).program != self.lower(&narrow).program
        {
            let wider = prove_in(wide);
            if improves(&wider, &best) {
                best = wider;
            }
        }
        self.inherit(best?)
    }

    /// Adds what the calls that were not inlined assume.
    pub(super) fn inherit(self, mut settled: Settled) -> Result<Settled, Obstacle> {
        let assumptions = &mut settled.proved.assumptions;
        assumptions.extend(self.flow.assumes_apart.then_some(Assumption::Apart(self.flow.method)));
        for (callee, site) in &self.flow.calls {
            match callee {
                Callee::Summarised(callee) => {
                    let proved =
                        self.analysis.finding(*callee).and_then(Finding::inheritable_proof);
                    let proved = proved.ok_or(Obstacle::Call { callee: *callee, site: *site })?;
                    assumptions
                        .extend(proved.assumptions.iter().map(|a| a.for_callers_of(*callee)));
                }
                Callee::Assumed(method, trust) => {
                    assumptions.extend([Assumption::Callee(method.clone(), *trust)])
                }
            }
        }
        Ok(settled)
    }
}
