//! The analysis of one method: a budget, a proof within it, and else a search for a hang.

use bytebound_abstract::{Callee, Cost, Flow, Heap, Relation, Summary, Trust};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;
use bytebound_witness::{LIBRARY_BUDGET, PROGRAM_BUDGET, Query, find_hang, forward_hang};

use super::attempt::Grant;
use super::finding::{Assumption, Finding, Obstacle, Proved};
use super::inlining::Depth;
use super::prove::Examined;
use super::retry::Inquiry;
use super::{Analysis, outline, witness};
use crate::timings::Work;

const LIBRARY_STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;
const FLAT_STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;
const BORROWED_STEPS: u64 = 3 * Budget::STEPS_PER_MILLISECOND;
const PROGRAM_STEPS: u64 = 8_000 * Budget::STEPS_PER_MILLISECOND;

impl Analysis<'_> {
    pub(super) fn timed<T>(&self, stage: Work, work: impl FnOnce() -> T) -> T {
        self.settings.progress.timed(stage, work)
    }

    pub(super) fn timed_method<T>(&self, method: MethodId, work: impl FnOnce() -> T) -> T {
        self.settings.progress.timed_method(&self.world.classes.method(method).reference, work)
    }

    pub(super) fn budget(&self) -> Budget {
        Budget::new(if self.settings.whole_program { PROGRAM_STEPS } else { LIBRARY_STEPS })
    }

    pub(super) fn examine(&self, method: MethodId) -> Finding {
        match self.timed_method(method, || self.best_proof(method)) {
            Ok(Examined { flow, outcome, heap, effort }) => {
                let outcome = outcome.map(|settled| settled.proved);
                Finding { heap, effort, ..self.finding_from(method, flow, outcome) }
            }
            Err(obstacle) => Finding::stopped(obstacle),
        }
    }

    /// Searches for a hang, unless the proof rules one out.
    pub(super) fn with_hang(&self, method: MethodId, mut finding: Finding) -> Finding {
        if finding.outcome.as_ref().map_or(true, Proved::may_hang) && !self.is_borrowed(method) {
            let (whole_program, wrapping) = (self.settings.whole_program, self.settings.wrapping);
            let budget = Budget::new(if whole_program { PROGRAM_BUDGET } else { LIBRARY_BUDGET });
            let (classes, query) = (self.world.classes, &Query { method, whole_program, wrapping });
            let forwarded = self.graph.callees(method).iter().find_map(|callee| {
                forward_hang(
                    classes,
                    query,
                    *callee,
                    self.finding(*callee)?.hang.as_ref()?,
                    &budget,
                )
            });
            let search = || self.timed(Work::Hangs, || find_hang(classes, query, &budget));
            finding.hang = forwarded.or_else(|| self.timed_method(method, search));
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
        let explore =
            |depth| Ok((depth, self.explore_on(budget, method, depth, &Heap::default(), &[])?));
        let shallow = explore(Depth::Shallow).or_else(|error| match self.settings.whole_program {
            true => Err(error),
            false => explore(Depth::Recursion).or_else(|_| explore(Depth::Alone)),
        });
        let (depth, flow) = shallow.map_err(Obstacle::Unexplored)?;
        let mut inquiry = Inquiry::new(self, budget, depth, Grant::Nothing, flow);
        if !self.is_borrowed(method) {
            inquiry.try_harder();
        }
        Ok(inquiry.best)
    }

    /// How many calls away the code is that spoils the result.
    pub(super) fn distance(&self, method: MethodId, proved: Option<&Proved>) -> u32 {
        if proved.is_some_and(Proved::is_complete) || self.has_loop(method) {
            return 0;
        }
        let others = self
            .graph
            .callees(method)
            .iter()
            .filter(|callee| !self.are_mutually_recursive(method, **callee));
        let unproved = others.filter_map(|callee| self.finding(*callee));
        let unproved =
            unproved.filter(|callee| !callee.outcome.as_ref().is_ok_and(Proved::is_complete));
        unproved.map(|callee| callee.distance + 1).max().unwrap_or(0)
    }

    pub(super) fn finding_from(
        &self,
        method: MethodId,
        flow: Flow,
        outcome: Result<Proved, Obstacle>,
    ) -> Finding {
        let distance = self.distance(method, outcome.as_ref().ok());
        let reads_options = self.reads_options(&flow);
        let unfinished = flow.summarised().filter(|id| self.finding(*id).is_none()).collect();
        let below = || flow.summarised().map(|id| self.finding(id));
        let height = below().map(|own| own.map_or(u32::MAX, |own| own.height.saturating_add(1)));
        let height = height.max().unwrap_or(0);
        let absent_call = flow.calls.iter().find_map(|(callee, _)| match callee {
            Callee::Assumed(_, Trust::Finite) => None,
            Callee::Assumed(method, _) => Some(method.clone()),
            Callee::Summarised(id) => self.finding(*id)?.absent_call.clone(),
        });
        let precondition = outcome.as_ref().map_or(&[][..], |proved| &proved.precondition);
        let cost = match outcome.as_ref().ok().and_then(Proved::bounded) {
            Some(bounded) => {
                match bounded.bound.as_constant().filter(|_| precondition.is_empty()) {
                    Some(units) => Cost::Constant(units),
                    None => {
                        Cost::Over(bounded.sizes.iter().map(|input| input.size.clone()).collect())
                    }
                }
            }
            None => Cost::Over(Vec::new()),
        };
        let (weight, repeats) = (flow.weight(), flow.repeats() || self.repeats_itself(method));
        let bulk = self.bulk(&flow);
        let priced = outline::priced(&flow);
        let precondition = Relation::over(&flow.inputs, precondition);
        let assumed = || outcome.iter().flat_map(|proved| &proved.assumptions);
        let needs_apart = assumed().any(|one| *one == Assumption::Apart(method));
        let needs_shapes = assumed().any(Assumption::is_on_shape_of_input);
        let summary = Summary {
            is_proved: outcome.is_ok(),
            precondition,
            needs_apart,
            needs_shapes,
            trusts_heap: outcome.as_ref().is_ok_and(Proved::trusts_whole_heap),
            needs_tables: assumed().any(Assumption::is_on_table),
            ..Summary::new(flow.behaviour, cost)
        };
        Finding {
            outcome,
            hang: None,
            witness: None,
            summary,
            weight,
            bulk,
            repeats,
            is_from_cycle: false,
            heap: None,
            effort: 0,
            distance,
            reads_options,
            priced,
            unfinished,
            root_cause: None,
            height,
            absent_call,
            may_have_exit: true,
        }
    }
}
