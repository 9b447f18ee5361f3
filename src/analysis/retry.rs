//! Dearer ways to analyse a method, which are tried in turn while its result can improve.

use bytebound_abstract::{Breadth, Callee, Flow, Heap};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;

use super::Analysis;
use super::attempt::{Model, Subject};
use super::finding::Obstacle;
use super::inlining::{Depth, FARTHEST};
use super::prove::{Examined, improves, is_complete};

pub(super) struct Inquiry<'i> {
    pub analysis: &'i Analysis<'i>,
    pub method: MethodId,
    pub budget: &'i Budget,
    /// For the explorations that follow.
    pub depth: Depth,
    pub best: Examined,
}

impl Inquiry<'_> {
    pub(super) fn try_harder(&mut self) {
        let retries = [
            Self::inline_more,
            Self::be_lenient,
            Self::follow_links,
            Self::restrict_inputs,
            Self::leave_recursion_open,
        ];
        for retry in retries {
            retry(self);
        }
    }

    pub(super) fn subject<'f>(&'f self, flow: &'f Flow) -> Subject<'f> {
        Subject { analysis: self.analysis, flow, budget: self.budget }
    }

    pub(super) fn can_retry(&self) -> bool {
        self.subject(&self.best.flow).can_retry()
    }

    pub(super) fn explore(&self, depth: Depth, heap: &Heap) -> Option<Flow> {
        self.analysis.explore_on(self.budget, self.method, depth, heap).ok()
    }

    fn offer(&mut self, flow: Flow) {
        let examined = Examined::of(self.analysis, flow, self.budget);
        if improves(&examined.outcome, &self.best.outcome) {
            self.best = examined;
        }
    }

    fn inline_more(&mut self) {
        let Examined { flow, outcome, .. } = &self.best;
        let may_see_lambda =
            flow.has_lambdas && outcome.as_ref().is_ok_and(|s| !s.proved.assumptions.is_empty());
        if (!is_complete(outcome) || may_see_lambda)
            && self.can_retry()
            && flow.calls.iter().any(|(callee, _)| matches!(callee, Callee::Summarised(_)))
            && self.analysis.distance(self.method, &self.best) <= FARTHEST
            && let Some(deep) = self.explore(Depth::Deep, &Heap::default())
            && deep.calls != flow.calls
        {
            // A structure that a callee builds is known only if that is inlined.
            self.depth = Depth::Deep;
            self.offer(deep);
        }
    }

    /// Takes overrides to behave like the code in view, and collections to be apart.
    fn be_lenient(&mut self) {
        if matches!(self.best.outcome, Err(Obstacle::Loop { .. }))
            && self.can_retry()
            && let Some(flow) =
                self.explore(self.depth, &Heap { is_lenient: true, ..Heap::default() })
            && (flow.assumes_apart || flow.calls != self.best.flow.calls)
        {
            self.offer(flow);
        }
    }

    /// Looks for a precondition, unless the loop in the way ends by wrapping round.
    fn restrict_inputs(&mut self) {
        let (Err(Obstacle::Loop { site, .. }), true) = (&self.best.outcome, self.can_retry())
        else {
            return;
        };
        let subject = self.subject(&self.best.flow);
        let stuck = subject.attempt(Model::new(Breadth::Narrow, &[]));
        let is_library = !self.analysis.settings.whole_program;
        let restricted = || is_library.then(|| stuck.find_precondition(*site))?;
        if let Some(settled) = stuck.prove_by_wrapping().or_else(restricted) {
            self.best.outcome = subject.inherit(settled);
        }
    }

    /// A wrapper seems recursive, since what it wraps may be of its own class.
    fn leave_recursion_open(&mut self) {
        if self.best.outcome.is_err()
            && self.best.flow.is_recursive()
            && !self.analysis.settings.whole_program
            && let Some(flow) = self.explore(Depth::None, &Heap::default())
            && flow.calls != self.best.flow.calls
        {
            self.offer(flow);
        }
    }
}
