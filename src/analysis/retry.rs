//! Dearer ways to analyse a method, which are tried in turn while its result can improve.

use bytebound_abstract::{Callee, Flow, Gap, Heap, Tally, Trust};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;

use super::Analysis;
use super::attempt::{Grant, Subject};
use super::finding::{Assumption, Obstacle, Unbounded};
use super::inlining::{Depth, FARTHEST};
use super::prove::{Examined, improves};
use super::solved::Memo;

/// The last way is the cheapest, and has these steps even if the others have used up the budget.
const LAST_STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;

const TALLY_STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;

pub(super) struct Inquiry<'i> {
    pub analysis: &'i Analysis<'i>,
    pub method: MethodId,
    pub budget: &'i Budget,
    /// For the explorations that follow.
    pub depth: Depth,
    grant: Grant,
    pub best: Examined,
    /// Whether an optimistic exploration at that depth may give another flow graph.
    gains_by_optimism: bool,
    /// The methods that are recursive at that depth.
    pub recursive: Vec<MethodId>,
    memo: Memo,
}

impl<'i> Inquiry<'i> {
    /// Makes a first attempt on a flow graph that was explored to this depth.
    pub(super) fn new(
        analysis: &'i Analysis<'i>,
        budget: &'i Budget,
        depth: Depth,
        grant: Grant,
        flow: Flow,
    ) -> Inquiry<'i> {
        let (method, gains_by_optimism) = (flow.method, flow.gains_by_optimism);
        let (recursive, memo) = (flow.recursive.clone(), Memo::default());
        let outcome = Subject { analysis, flow: &flow, budget, memo: &memo, grant }.prove(&[]);
        let best = Examined::new(flow, outcome);
        Inquiry { analysis, method, budget, depth, grant, best, gains_by_optimism, recursive, memo }
    }
}

impl Inquiry<'_> {
    pub(super) fn try_harder(&mut self) {
        if self.follow_links_as_callee_does() {
            return;
        }
        let retries = [
            Self::follow_wrappers_as_callee_does,
            Self::inline_more,
            Self::limit_by_elements,
            Self::assume_optimistically,
            Self::count_visits,
            Self::weigh_trees,
            Self::follow_links,
            Self::follow_cells,
            Self::mark_along_links,
            Self::restrict_inputs,
            Self::follow_bits,
            Self::inline_less,
            Self::walk_tables,
            Self::tally_own_elements,
            Self::amortize_calls,
            Self::split_by_sign,
        ];
        for retry in retries {
            retry(self);
        }
    }

    pub(super) fn subject<'f>(&'f self, flow: &'f Flow) -> Subject<'f> {
        Subject {
            analysis: self.analysis,
            flow,
            budget: self.budget,
            memo: &self.memo,
            grant: self.grant,
        }
    }

    pub(super) fn can_retry(&self) -> bool {
        self.subject(&self.best.flow).can_retry()
    }

    pub(super) fn explore(&self, depth: Depth, heap: &Heap) -> Option<Flow> {
        self.analysis.explore_on(self.budget, self.method, depth, heap, &self.recursive).ok()
    }

    fn offer(&mut self, flow: Flow) {
        let outcome = match &self.best.outcome {
            Ok(best) => self.subject(&flow).prove_better_than(&best.proved),
            Err(_) => Some(self.subject(&flow).prove(&[])),
        };
        if let Some(outcome) = outcome.filter(|outcome| improves(outcome, &self.best.outcome)) {
            self.best = Examined::new(flow, outcome);
        }
    }

    /// Whether the code of callees may get past what spoils the result.
    fn may_gain_by_inlining(&self) -> bool {
        let analysis = self.analysis;
        let can_inline = |callee: MethodId| {
            analysis.finding(callee).is_some_and(|found| analysis.is_worth_inlining(callee, found))
        };
        let proved = match &self.best.outcome {
            Ok(settled) => &settled.proved,
            Err(
                Obstacle::Call { callee, .. } | Obstacle::Gap { gap: Gap::Disturbed(callee), .. },
            ) => {
                return can_inline(*callee);
            }
            Err(_) => return true,
        };
        // A callee that is inlined may turn out to call the lambda.
        let may_see_lambda = self.best.flow.has_lambdas && !proved.assumptions.is_empty();
        // Or to be handed the method's own collections, which are finite and apart.
        let is_on_collections = |own: &Assumption| match own {
            Assumption::Apart(method) => *method != self.method,
            _ => matches!(own, Assumption::Callee(_, Trust::Finite)),
        };
        let may_see_own = self.best.flow.makes_collection
            && proved.assumptions.iter().all(is_on_collections)
            && !proved.assumptions.is_empty();
        // Or to read a stream that surely ends.
        let is_on_source = |own: &Assumption| matches!(own, Assumption::Callee(_, Trust::Finite));
        let may_see_source =
            self.best.flow.has_own_stream && proved.assumptions.iter().any(is_on_source);
        match proved.bound {
            _ if may_see_own => true,
            Some(Err(Unbounded::Callee(callee))) => can_inline(callee),
            _ => {
                !proved.is_complete() || may_see_lambda || may_see_source || proved.has_stand_ins()
            }
        }
    }

    fn inline_more(&mut self) {
        let flow = &self.best.flow;
        if self.depth == Depth::Shallow
            && self.may_gain_by_inlining()
            && self.can_retry()
            && flow.calls.iter().any(|(callee, _)| matches!(callee, Callee::Summarised(_)))
            && self
                .analysis
                .distance(self.method, self.best.outcome.as_ref().ok().map(|best| &best.proved))
                <= FARTHEST
            && let Some(deep) = self.explore(Depth::Deep, &Heap::default())
            && (deep.calls != flow.calls || deep.uses_exits)
        {
            // A structure that a callee builds is known only if that is inlined.
            (self.depth, self.gains_by_optimism) = (Depth::Deep, deep.gains_by_optimism);
            self.recursive.clone_from(&deep.recursive);
            self.offer(deep);
        }
    }

    fn limit_by_elements(&mut self) {
        if matches!(self.best.outcome, Err(Obstacle::Loop { .. }))
            && self.can_retry()
            && let Some(found) = self.subject(&self.best.flow).with_elements()
        {
            self.best = found;
        }
    }

    /// Takes overrides to behave like the code in view, collections to be apart, and interrupts to end.
    fn assume_optimistically(&mut self) {
        if matches!(self.best.outcome, Err(Obstacle::Loop { .. }))
            && self.gains_by_optimism
            && self.can_retry()
            && let Some(flow) =
                self.explore(self.depth, &Heap { is_optimistic: true, ..Heap::default() })
            && (flow.assumes_apart || flow.counts_interrupts || flow.calls != self.best.flow.calls)
        {
            self.offer(flow);
        }
    }

    /// Follows the lengths of what the method stores in its own collections. That serves only a bound, so
    /// it has steps of its own, and may not change the conditions.
    fn tally_own_elements(&mut self) {
        for tally in [Tally::Sum, Tally::Greatest] {
            let Ok(best) = &self.best.outcome else { return };
            let lacks_size = match &best.proved.bound {
                Some(Err(why)) => why.may_yield_to_more_sizes(),
                _ => best.proved.has_stand_ins(),
            };
            if !lacks_size
                || !self.best.flow.fills_own
                || self.best.heap.is_some()
                || self.analysis.settings.whole_program
            {
                return;
            }
            let is_optimistic = self.best.flow.assumes_apart;
            let heap = Heap { tally: Some(tally), is_optimistic, ..Heap::default() };
            let (budget, memo) = (&Budget::new(TALLY_STEPS), &Memo::default());
            let explored =
                self.analysis.explore_on(budget, self.method, self.depth, &heap, &self.recursive);
            let Ok(flow) = explored else { return };
            let outcome = Subject { budget, memo, ..self.subject(&flow) }.prove(&[]);
            let is_as_sure =
                outcome.as_ref().is_ok_and(|own| own.proved.assumptions == best.proved.assumptions);
            if is_as_sure && improves(&outcome, &self.best.outcome) {
                self.best = Examined::new(flow, outcome);
            }
        }
    }

    fn restrict_inputs(&mut self) {
        // The calls within a cycle are not held against a precondition.
        let may_restrict = !self.analysis.settings.whole_program && self.grant != Grant::Cycle;
        let subject = self.subject(&self.best.flow);
        let outcome = match self.best.outcome {
            Err(Obstacle::Loop { site, .. }) if self.can_retry() => {
                subject.get_past(site, &[], may_restrict)
            }
            Err(Obstacle::Precondition { .. }) if may_restrict => subject.restate(&[]),
            _ => None,
        };
        if let Some(outcome) = outcome {
            self.best.outcome = outcome;
        }
    }

    /// Takes over the conditions of callees that inlining did not mend.
    fn inline_less(&mut self) {
        let may_gain = match &self.best.outcome {
            Err(Obstacle::Loop { site, .. }) => site.method != self.method,
            Ok(best) => {
                matches!(best.proved.bound, Some(Err(Unbounded::Loop(site))) if site.method != self.method)
            }
            Err(_) => false,
        };
        if may_gain
            && self.depth > Depth::Least
            && !self.analysis.settings.whole_program
            && let budget = &Budget::new(self.budget.remaining().max(LAST_STEPS))
            && let Ok(flow) =
                self.analysis.explore_on(budget, self.method, Depth::Least, &Heap::default(), &[])
            && (flow.calls != self.best.flow.calls || flow.weight() != self.best.flow.weight())
        {
            let mut least = Inquiry::new(self.analysis, budget, Depth::Least, self.grant, flow);
            least.assume_optimistically();
            least.follow_links();
            if matches!(least.best.outcome, Err(Obstacle::Precondition { .. })) {
                least.restrict_inputs();
            }
            let is_better = match (&least.best.outcome, &self.best.outcome) {
                (Ok(new), Ok(_)) => {
                    new.proved.bounded().is_some()
                        && improves(&least.best.outcome, &self.best.outcome)
                }
                // The method's own loop is the better reason to give.
                (Err(Obstacle::Loop { site, .. }), Err(_)) => site.method == self.method,
                (new, _) => new.is_ok(),
            };
            if is_better {
                self.best = least.best;
            }
        }
    }
}
