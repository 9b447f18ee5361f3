//! The cost of a flow graph, given the bounds of its callees and the formulas of contracts.

use std::cell::{LazyCell, RefCell};
use std::collections::BTreeSet;

use bytebound_abstract::{Callee, Metric, Overflow, Priced};
use bytebound_clauses::SummaryId;
use bytebound_cost::{Bound, Cause, Solution, solve, straight_bound};
use bytebound_fixpoint::{Options, sequential_relations};
use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_polyhedra::{Budget, Var};

use super::attempt::{Attempt, CYCLE_CALL, Grant, Model, Subject};
use super::finding::{Bounded, Finding, Proved, Unbounded};
use super::narrator::short_name;
use super::stages::Staged;
use crate::timings::Work;

/// The steps that one method may spend on following its recursions in the order of time.
const SEQUENCE_STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;

/// After so many stand-ins, each with a new solution, all the calls that seem to need one get it at once.
const SINGLE_STAND_INS: usize = 4;

impl Subject<'_> {
    /// Indexed like [`Flow::costs`].
    pub(super) fn callee_bounds(self) -> Result<Vec<Bound>, Unbounded> {
        let mut callees = Vec::new();
        for priced in &self.flow.costs {
            callees.push(self.bound_of(priced, &callees)?);
        }
        Ok(callees)
    }

    /// `bound` is over all the inputs.
    pub(super) fn bounded(self, bound: &Bound, stand_ins: usize) -> Bounded {
        let read = bound.sizes();
        let position = |var| Var::at(read.iter().position(|read| *read == var).unwrap_or(0));
        let sizes = read.iter().map(|var| self.flow.inputs[var.index()].clone());
        Bounded { bound: bound.rename(position), sizes: sizes.collect(), stand_ins }
    }

    /// For a graph without loops. A result that may overflow counts as unknown, so nothing is assumed.
    /// The error is None if all that is known is that some size has no bound.
    pub(super) fn straight_bound(self, model: &Model) -> Result<Bounded, Option<Unbounded>> {
        let callees = self.callee_bounds().map_err(Some)?;
        let overflows = self.lower(model).checked().into_iter().map(|at| (at, Overflow::Unknown));
        let program = self
            .lower(&Model { overflows: overflows.collect(), counts_frames: true, ..model.clone() })
            .program;
        let stand_ins = RefCell::new(BTreeSet::new());
        let stand_in = |id: SummaryId| {
            stand_ins.borrow_mut().insert(id.0);
            self.stand_in(&self.flow.costs[id.0 as usize])
        };
        let bound =
            self.analysis.timed(Work::Bounds, || straight_bound(&program, &callees, &stand_in));
        bound.map(|bound| self.bounded(&bound, stand_ins.borrow().len())).ok_or(None)
    }

    fn bound_of_callee(self, callee: &Callee) -> Result<Bound, Unbounded> {
        match callee {
            Callee::Summarised(callee)
                if self.grant == Grant::Cycle && self.is_granted(*callee) =>
            {
                Ok(Bound::unknown_cost(CYCLE_CALL))
            }
            Callee::Summarised(callee) => {
                // A partial bound does not rest on the obligations.
                let holds =
                    |proved: &&Proved| self.grant != Grant::All || proved.precondition.is_empty();
                let proved = self.analysis.finding(*callee).and_then(Finding::proof).filter(holds);
                let bounded = proved.and_then(Proved::bounded);
                let term = || (self.grant == Grant::All).then(|| self.cost_term(*callee));
                let bound = bounded.map(|bounded| bounded.bound.clone());
                bound.or_else(term).ok_or(Unbounded::Callee(*callee))
            }
            Callee::Assumed(method, _) => Ok(unknown_cost(method)),
        }
    }

    fn bound_of(self, priced: &Priced, earlier: &[Bound]) -> Result<Bound, Unbounded> {
        let bound = match priced {
            Priced::Call(callee) => self.bound_of_callee(callee),
            Priced::Max(targets) => {
                targets.iter().try_fold(Bound::constant(0), |most, (callee, sizes)| {
                    let own = self.bound_of_callee(&Callee::Summarised(*callee))?;
                    Ok(most.max(&own.rename(|var| Var::at(sizes[var.index()]))))
                })
            }
            Priced::Sum(parts) => Ok(Bound::sum(
                parts.iter().map(|(at, times)| earlier[*at].mul(&Bound::constant(*times))),
            )),
            Priced::Formula { text, sizes, times, .. } => {
                let var = |name: &str| sizes.iter().position(|size| size == name).map(Var::at);
                let formula = Bound::parse(text, var).map_err(|_| Unbounded::Argument(None))?;
                let Some(callee) = times else { return Ok(formula) };
                let each = self.bound_of_callee(callee)?;
                Ok(formula.mul(&each.rename(|var| Var::at(sizes.len() + var.index()))))
            }
        };
        bound.or_else(|why| self.stand_in(priced).ok_or(why))
    }

    /// The cost of a call into absent code, for when nothing bounds the sizes that it depends on. In a
    /// partial bound, a callee in view has one too.
    fn stand_in(self, priced: &Priced) -> Option<Bound> {
        let has_term = |callee| self.grant == Grant::All || self.analysis.is_borrowed(callee);
        match priced {
            Priced::Call(Callee::Summarised(callee)) if has_term(*callee) => {
                Some(self.cost_term(*callee))
            }
            Priced::Max(targets) if self.grant == Grant::All => {
                Some(Bound::sum(targets.iter().map(|(callee, _)| self.cost_term(*callee))))
            }
            // The JDK's term may not hide a callback in view.
            Priced::Formula { times: Some(Callee::Summarised(callee)), .. }
                if !has_term(*callee) =>
            {
                None
            }
            // The fields of a new object are in its constructor's formula, but in no call of that.
            Priced::Formula { of: Some(of), text, sizes, times: None }
                if &*of.name == "<init>" && self.analysis.settings.metric == Metric::HeapBytes =>
            {
                let var = |name: &str| sizes.iter().position(|size| size == name).map(Var::at);
                let formula = Bound::parse(text, var).ok()?;
                let at_zero = |own: Bound, var| own.replace(var, &Bound::default());
                Some(
                    formula
                        .sizes()
                        .into_iter()
                        .try_fold(formula.clone(), at_zero)?
                        .add(&unknown_cost(of)),
                )
            }
            Priced::Formula { of, .. } => of.as_ref().map(unknown_cost),
            _ => None,
        }
    }

    fn cost_term(self, callee: MethodId) -> Bound {
        unknown_cost(&self.analysis.world.classes.method(callee).reference)
    }
}

fn unknown_cost(method: &MethodRef) -> Bound {
    Bound::unknown_cost(&short_name(method))
}

impl Attempt<'_> {
    /// A lower bound than the plain one, for a recursion whose calls divide their input as they run.
    fn in_sequence(
        &self,
        plain: &Result<Solution, bytebound_cost::Unbounded>,
        callees: &[Bound],
    ) -> Option<Solution> {
        let growth = plain.as_ref().ok().map(|found| found.bound.growth());
        let is_stack = self.subject.analysis.settings.metric == Metric::Stack;
        (!is_stack && growth.is_none_or(|growth| growth.degree().is_none())).then_some(())?;
        let budget = self
            .subject
            .memo
            .sequence_budget
            .get_or_init(|| self.subject.spare_budget(SEQUENCE_STEPS));
        let relations =
            sequential_relations(self.program(), self.invariants(), &Options::default(), budget)?;
        let found = solve(&relations, callees, budget).ok();
        found.filter(|found| growth.is_none_or(|growth| found.bound.growth() < growth))
    }

    /// The solution, and how many calls it prices by a `cost(..)` term for want of a size.
    pub(super) fn solve(&self) -> Result<(Solution, usize), Unbounded> {
        let Subject { flow, analysis, .. } = self.subject;
        if analysis.settings.metric == Metric::Stack && !self.model.counts_frames {
            return self
                .subject
                .attempt(Model { counts_frames: true, ..self.model.clone() })
                .solve();
        }
        let (mut callees, mut stand_ins) = (self.subject.callee_bounds()?, 0);
        let equations = LazyCell::new(|| self.equations());
        let solution = loop {
            let solution = self.solved.solution_for(&callees, || {
                let equations = &*equations;
                let plain =
                    self.subject.share_for_cost(|budget| solve(equations, &callees, budget));
                self.in_sequence(&plain, &callees).map_or(plain, Ok)
            });
            let Err(bytebound_cost::Unbounded { cause: Cause::Summary(blamed), suspects }) =
                &solution
            else {
                break solution;
            };
            let mut replace = |SummaryId(id): SummaryId| {
                let (priced, bound) = (&flow.costs[id as usize], &mut callees[id as usize]);
                let stand_in = self.subject.stand_in(priced).filter(|stand_in| stand_in != bound);
                stand_in.map(|stand_in| *bound = stand_in).is_some()
            };
            if !replace(*blamed) {
                break solution;
            }
            stand_ins += 1;
            if stand_ins >= SINGLE_STAND_INS {
                stand_ins += suspects.iter().filter(|id| replace(**id)).count();
            }
        };
        solution.map(|found| (found, stand_ins)).map_err(|unbounded| match unbounded.cause {
            Cause::Loop(location) => Unbounded::Loop(self.site(location)),
            Cause::Summary(id) => Unbounded::Argument(match flow.costs[id.0 as usize] {
                Priced::Call(Callee::Summarised(callee)) => Some(callee),
                _ => None,
            }),
            Cause::OutOfBudget => Unbounded::OutOfBudget,
        })
    }
}
