//! One pass through the pipeline: a flow graph, lowered in one way, to a proof and a bound.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_abstract::{
    Breadth, Callee, Flow, Lowered, Lowering, Metric, Overflow, Priced, Probe, Site, deepest_chain,
    lower,
};
use bytebound_clauses::{PlaceId, ProcId, Program, Relations, Role, SummaryId, simplify};
use bytebound_cost::{Bound, Cause, Solution, solve, straight_bound};
use bytebound_fixpoint::{Invariants, Options, cost_relations, transitions, unproved_checks};
use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_polyhedra::{Budget, Constraint, Polyhedron, Var};
use bytebound_ranking::{Proof, prove, rank_loops};

use super::Analysis;
use super::finding::{Bounded, Finding, Obstacle, Proved, Unbounded};
use super::narrator::short_name;
use super::solved::{Memo, Solved};
use super::stages::Staged;

/// What slicing, lowering and copying a path take, which count no steps themselves.
const STEPS_PER_PATH: u64 = 1_000;

/// In a library, a search for ranking functions that takes longer than this hardly ever succeeds.
const RANKING_STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;

/// A flow graph, and what all attempts on it share.
#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub analysis: &'s Analysis<'s>,
    pub flow: &'s Flow,
    pub budget: &'s Budget,
    pub memo: &'s Memo,
    pub grant: Grant,
}

/// No method has this name.
pub(super) const CYCLE_CALL: &str = "a call within the cycle";

/// Which callees are taken to end although they have no proof.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grant {
    Nothing,
    /// Those of the method's own cycle, whose cost is then the term [`CYCLE_CALL`].
    Cycle,
    /// All. The cost of one that has no bound is a `cost(..)` term.
    All,
}

/// One way to lower it.
#[derive(Clone)]
pub(super) struct Model {
    pub breadth: Breadth,
    pub keeps_result: bool,
    /// Whether the invariants include the ranges of types.
    pub ranges: bool,
    /// Only a bound on the stack needs this, so that no verdict depends on the metric.
    pub counts_frames: bool,
    pub overflows: BTreeMap<Site, Overflow>,
    pub assumptions: Vec<Constraint>,
}

impl Model {
    pub(super) fn new(breadth: Breadth, assumptions: &[Constraint]) -> Model {
        Model {
            breadth,
            keeps_result: false,
            ranges: false,
            counts_frames: false,
            overflows: BTreeMap::new(),
            assumptions: assumptions.to_vec(),
        }
    }
}

pub(super) struct Attempt<'s> {
    pub subject: Subject<'s>,
    pub model: Model,
    pub lowered: Rc<Lowered>,
    solved: Rc<Solved>,
}

impl<'s> Subject<'s> {
    pub(super) fn lower(self, model: &Model) -> Lowered {
        let Model { breadth, keeps_result, ranges, counts_frames, ref overflows, ref assumptions } =
            *model;
        lower(
            &self.analysis.world,
            self.flow,
            &Lowering { breadth, keeps_result, ranges, counts_frames, overflows, assumptions },
        )
    }

    pub(super) fn attempt(self, model: Model) -> Attempt<'s> {
        let lowered = Rc::new(self.lower(&model));
        self.attempt_on(model, lowered)
    }

    /// `lowered` is what the model gives.
    pub(super) fn attempt_on(self, model: Model, lowered: Rc<Lowered>) -> Attempt<'s> {
        let _ = self.budget.spend(self.flow.path_count() as u64 * STEPS_PER_PATH);
        let options =
            Options { entry_post: model.keeps_result, hints: model.ranges, ..Options::default() };
        let solved = self.memo.recall(&lowered, options.clone(), || {
            let program = self.share(|budget| simplify(&lowered.program, budget));
            let backend = self.analysis.settings.backend;
            let invariants = self.share(|budget| backend.analyse(&program, &options, budget));
            Solved::new(program, invariants)
        });
        Attempt { subject: self, model, lowered, solved }
    }

    /// Whether enough is left of the budget for another attempt to get anywhere.
    pub(super) fn can_retry(self) -> bool {
        self.budget.remaining() > 12 * self.flow.path_count() as u64 * STEPS_PER_PATH
    }

    /// No one stage may use up what the later stages and attempts need.
    fn share<T>(self, stage: impl FnOnce(&Budget) -> T) -> T {
        self.budget.capped(self.budget.remaining() / 3, stage)
    }

    /// The same for the search for a bound, whose steps are counted apart so that it costs no proof.
    fn share_for_cost<T>(self, stage: impl FnOnce(&Budget) -> T) -> T {
        let budget = self.memo.cost_budget.get_or_init(|| Budget::new(self.budget.remaining()));
        budget.capped(budget.remaining() / 3, stage)
    }

    /// Indexed like [`Flow::costs`].
    fn callee_bounds(self) -> Result<Vec<Bound>, Unbounded> {
        let mut callees = Vec::new();
        for priced in &self.flow.costs {
            callees.push(self.bound_of(priced, &callees)?);
        }
        Ok(callees)
    }

    /// `bound` is over all the inputs.
    fn bounded(self, bound: &Bound) -> Bounded {
        let read = bound.sizes();
        let position = |var| Var::at(read.iter().position(|read| *read == var).unwrap_or(0));
        let sizes = read.iter().map(|var| self.flow.inputs[var.index()].clone());
        Bounded { bound: bound.rename(position), sizes: sizes.collect() }
    }

    /// For a graph without loops. A result that may overflow counts as unknown, so nothing is assumed.
    /// The error is None if all that is known is that some size has no bound.
    pub(super) fn straight_bound(self, model: &Model) -> Result<Bounded, Option<Unbounded>> {
        let callees = self.callee_bounds().map_err(Some)?;
        let overflows = self.lower(model).checked().into_iter().map(|at| (at, Overflow::Unknown));
        let program = self
            .lower(&Model { overflows: overflows.collect(), counts_frames: true, ..model.clone() })
            .program;
        let stand_in = |priced: &Priced| self.stand_in(priced);
        let bound =
            straight_bound(&program, &callees, &|id| stand_in(&self.flow.costs[id.0 as usize]));
        bound.map(|bound| self.bounded(&bound)).ok_or(None)
    }

    pub(super) fn is_granted(self, callee: MethodId) -> bool {
        match self.grant {
            Grant::Nothing => false,
            Grant::Cycle => self.analysis.are_mutually_recursive(self.flow.method, callee),
            Grant::All => true,
        }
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
                // A summary cannot pass on the size of a structure.
                let is_plain = |bounded: &&Bounded| {
                    !bounded.sizes.iter().any(|input| input.size.is_structure())
                };
                let bounded = proved.and_then(|proved| proved.bounded()).filter(is_plain);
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

impl Staged for Attempt<'_> {
    fn program(&self) -> &Program {
        &self.solved.program
    }

    fn invariants(&self) -> &Invariants {
        &self.solved.invariants
    }

    fn transitions(&self) -> Relations {
        self.subject.share(|budget| {
            transitions(self.program(), self.invariants(), &Options::default(), budget)
        })
    }

    fn equations(&self) -> Relations {
        let relations = self.subject.share_for_cost(|budget| {
            cost_relations(self.program(), self.invariants(), &Options::default(), budget)
        });
        if self.subject.analysis.settings.metric == Metric::Stack {
            deepest_chain(relations)
        } else {
            relations
        }
    }
}

impl Attempt<'_> {
    pub(super) fn prove(&self) -> Result<Rc<Proof>, Obstacle> {
        let most =
            if self.subject.analysis.settings.whole_program { u64::MAX } else { RANKING_STEPS };
        let proof = self.solved.proof.get_or_init(|| {
            let transitions = self.transitions();
            let search =
                |budget: &Budget| budget.capped(most, |budget| prove(&transitions, budget));
            self.subject.share(search).map(Rc::new)
        });
        let proof = proof.clone().map_err(|failure| Obstacle::Loop {
            site: self.site(failure.location),
            is_recursion: self.program().procedures[failure.location.index()].role == Role::Method,
            out_of_budget: failure.out_of_budget,
        })?;
        let obligations = self.subject.flow.obligations.iter();
        let mut due = obligations.filter(|_| self.subject.grant != Grant::All);
        match due.find(|own| self.unproved_checks().contains(&own.site)) {
            Some(unmet) => Err(Obstacle::Precondition { callee: unmet.callee, site: unmet.site }),
            None => Ok(proof),
        }
    }

    /// The loops that are proved although the whole is not, with their ranking functions.
    pub(super) fn loop_rankings(&self) -> Vec<(Site, String)> {
        let transitions = self.transitions();
        let found = self.subject.share(|budget| rank_loops(&transitions, budget, RANKING_STEPS));
        let is_head = |id: &ProcId| self.program().procedures[id.index()].role != Role::Block;
        let heads = found.into_iter().filter(|(id, _)| is_head(id));
        let all: Vec<_> = heads.map(|(id, ranking)| (self.site(id), ranking)).collect();
        // One loop of the source can have several heads.
        let failed: Vec<Site> =
            all.iter().filter(|(_, own)| own.is_none()).map(|(at, _)| *at).collect();
        all.into_iter()
            .filter_map(|(site, own)| Some((site, own.filter(|_| !failed.contains(&site))?)))
            .collect()
    }

    /// What holds of the sizes that a probe records. None if the graph has no such probe.
    pub(super) fn probed(&self, probe: Probe) -> Option<&Polyhedron> {
        let name = probe.name();
        let at =
            self.program().procedures.iter().position(|p| p.name == name && p.place.is_none())?;
        Some(self.invariants().pre(ProcId(at as u32)))
    }

    fn site(&self, location: ProcId) -> Site {
        let place = |id: ProcId| self.program().procedures[id.index()].place;
        self.lowered.place(place(location).or(place(self.program().entry)).unwrap_or(PlaceId(0)))
    }

    pub(super) fn rankings(&self, proof: &Proof) -> Vec<(Site, String)> {
        let is_head = |id: &ProcId| self.program().procedures[id.index()].role != Role::Block;
        let heads = proof.rankings().into_iter().filter(|(id, _)| is_head(id));
        heads.map(|(id, ranking)| (self.site(id), ranking)).collect()
    }

    /// The operations that were taken to stay in range, and that its own invariants do not keep there.
    pub(super) fn unchecked(&self) -> BTreeSet<Site> {
        let mut sites = self.unproved_checks();
        self.subject.flow.obligations.iter().for_each(|own| _ = sites.remove(&own.site));
        sites
    }

    /// Those operations, and the calls whose precondition is not shown to hold.
    pub(super) fn unproved_checks(&self) -> BTreeSet<Site> {
        let unproved = self.solved.unproved_checks.get_or_init(|| {
            let find = |budget: &Budget| unproved_checks(self.program(), self.invariants(), budget);
            self.subject.share(find).into_iter().collect()
        });
        unproved.iter().map(|id| self.lowered.check(*id)).collect()
    }

    /// Those that invariants with the ranges of types do not keep there either.
    pub(super) fn risky(&self) -> BTreeSet<Site> {
        let unchecked = self.unchecked();
        if unchecked.is_empty() || self.model.ranges || !self.subject.can_retry() {
            return unchecked;
        }
        // The ranges of types are costly in invariants, but bound what is only related to them.
        &unchecked & &self.subject.attempt(Model { ranges: true, ..self.model.clone() }).unchecked()
    }

    pub(super) fn solve(&self) -> Result<Solution, Unbounded> {
        let Subject { flow, analysis, .. } = self.subject;
        if analysis.settings.metric == Metric::Stack && !self.model.counts_frames {
            return self
                .subject
                .attempt(Model { counts_frames: true, ..self.model.clone() })
                .solve();
        }
        let mut callees = self.subject.callee_bounds()?;
        let equations = LazyCell::new(|| self.equations());
        let solution = loop {
            let solution = self.solved.solution_for(&callees, || {
                let equations = &*equations;
                self.subject.share_for_cost(|budget| solve(equations, &callees, budget))
            });
            let Err(Cause::Summary(SummaryId(id))) =
                solution.as_ref().map_err(|failure| failure.cause)
            else {
                break solution;
            };
            let (priced, bound) = (&flow.costs[id as usize], &mut callees[id as usize]);
            match self.subject.stand_in(priced).filter(|stand_in| stand_in != bound) {
                Some(stand_in) => *bound = stand_in,
                None => break solution,
            }
        };
        solution.map_err(|unbounded| match unbounded.cause {
            Cause::Loop(location) => Unbounded::Loop(self.site(location)),
            Cause::Summary(id) => {
                Unbounded::Argument(match self.subject.flow.costs[id.0 as usize] {
                    Priced::Call(Callee::Summarised(callee)) => Some(callee),
                    _ => None,
                })
            }
            Cause::OutOfBudget => Unbounded::OutOfBudget,
        })
    }

    /// None if no bound is asked for.
    pub(super) fn bound(&self) -> Option<Result<Bounded, Unbounded>> {
        let bounded = |solution: Solution| self.subject.bounded(&solution.bound);
        self.subject.analysis.settings.bounds.then(|| self.solve().map(bounded))
    }
}
