//! The best result for one flow graph: on a narrow slice, and then on a wide one.

use std::rc::Rc;

use bytebound_abstract::{Breadth, Callee, Flow, Heap, Site};
use bytebound_polyhedra::{Budget, Constraint};

use super::Analysis;
use super::attempt::{Attempt, Model, Subject};
use super::finding::{self, Assumption, Finding, Obstacle, Proved, Unbounded};
use super::overflow::Settled;
use super::solved::Memo;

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
    pub(super) fn of(analysis: &Analysis, flow: Flow, budget: &Budget, memo: &Memo) -> Examined {
        let outcome = Subject { analysis, flow: &flow, budget, memo }.prove(&[]);
        Examined { flow, outcome, heap: None, effort: 0 }
    }
}

pub(super) fn improves(new: &Result<Settled, Obstacle>, old: &Result<Settled, Obstacle>) -> bool {
    let [new, old] = [new, old].map(|outcome| outcome.as_ref().map(|settled| &settled.proved));
    finding::improves(new, old)
}

pub(super) fn is_complete(outcome: &Result<Settled, Obstacle>) -> bool {
    outcome.as_ref().is_ok_and(|settled| settled.proved.is_complete())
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
        let prove_in = |attempt: Attempt| {
            let proof = attempt.prove()?;
            Ok(attempt.settle(&proof))
        };
        let first = self.attempt(narrow);
        let sliced = first.lowered.clone();
        let mut best = prove_in(first);
        let wide = Model::new(Breadth::Wide, assumptions);
        let lacks_callee = |settled: &Settled| {
            !settled.proved.restricts_inputs()
                && matches!(settled.proved.bound, Some(Err(Unbounded::Callee(_))))
        };
        if !is_complete(&best)
            && !best.as_ref().is_ok_and(lacks_callee)
            && self.can_retry()
            && let lowered = self.lower(&wide)
            && lowered.program != sliced.program
        {
            let wider = prove_in(self.attempt_on(wide, Rc::new(lowered)));
            if improves(&wider, &best) {
                best = wider;
            }
        }
        self.inherit(best?)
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

    /// Adds what the calls that were not inlined assume.
    pub(super) fn inherit(self, mut settled: Settled) -> Result<Settled, Obstacle> {
        let assumptions = &mut settled.proved.assumptions;
        assumptions.extend(self.flow.assumes_apart.then_some(Assumption::Apart(self.flow.method)));
        assumptions.extend(self.flow.counts_interrupts.then_some(Assumption::FewInterrupts));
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
