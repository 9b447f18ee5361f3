//! One pass through the pipeline: a flow graph, lowered in one way, to a proof and a bound.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_abstract::{
    Breadth, Flow, Lowered, Lowering, Metric, Overflow, Probe, Site, deepest_chain, lower,
};
use bytebound_clauses::{PlaceId, ProcId, Program, Relations, Role, simplify};
use bytebound_fixpoint::{Invariants, Options, cost_relations, transitions, unproved_checks};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Constraint, Polyhedron};
use bytebound_ranking::{Proof, prove, rank_loops};

use super::Analysis;
use super::finding::Obstacle;
use super::solved::{Memo, Solved};
use super::stages::Staged;
use crate::timings::Work;

/// What slicing, lowering and copying a path take, which count no steps themselves.
const STEPS_PER_PATH: u64 = 1_000;

/// In a library, a search for ranking functions that takes longer than this hardly ever succeeds.
const RANKING_STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;

const MOST_SPARE_STEPS: u64 = 400 * Budget::STEPS_PER_MILLISECOND;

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

    pub(super) fn lowering(&self) -> Lowering<'_> {
        let Model { breadth, keeps_result, ranges, counts_frames, ref overflows, ref assumptions } =
            *self;
        Lowering { breadth, keeps_result, ranges, counts_frames, overflows, assumptions }
    }
}

pub(super) struct Attempt<'s> {
    pub subject: Subject<'s>,
    pub model: Model,
    pub lowered: Rc<Lowered>,
    pub solved: Rc<Solved>,
}

impl<'s> Subject<'s> {
    pub(super) fn lower(self, model: &Model) -> Lowered {
        self.analysis
            .timed(Work::Lowering, || lower(&self.analysis.world, self.flow, &model.lowering()))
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
            let program = self.share(Work::Chaining, |budget| simplify(&lowered.program, budget));
            let backend = self.analysis.settings.backend;
            let invariants =
                self.share(Work::Invariants, |budget| backend.analyse(&program, &options, budget));
            Solved::new(program, invariants)
        });
        Attempt { subject: self, model, lowered, solved }
    }

    /// Whether enough is left of the budget for another attempt to get anywhere.
    pub(super) fn can_retry(self) -> bool {
        self.budget.remaining() > 12 * self.flow.path_count() as u64 * STEPS_PER_PATH
    }

    /// No one stage may use up what the later stages and attempts need.
    fn share<T>(self, work: Work, stage: impl FnOnce(&Budget) -> T) -> T {
        self.analysis.timed(work, || self.budget.capped(self.budget.remaining() / 3, stage))
    }

    /// The same for the search for a bound, whose steps are counted apart so that it costs no proof.
    pub(super) fn share_for_cost<T>(self, stage: impl FnOnce(&Budget) -> T) -> T {
        let budget = self.memo.cost_budget.get_or_init(|| Budget::new(self.budget.remaining()));
        self.analysis.timed(Work::Bounds, || budget.capped(budget.remaining() / 3, stage))
    }

    /// For a search whose steps are counted apart. A retry that was granted many passes some of that on.
    pub(super) fn spare_budget(self, least: u64) -> Budget {
        let granted = self.budget.remaining().min(MOST_SPARE_STEPS);
        Budget::new(least.max(granted.saturating_sub(MOST_SPARE_STEPS / 10)))
    }

    pub(super) fn is_granted(self, callee: MethodId) -> bool {
        match self.grant {
            Grant::Nothing => false,
            Grant::Cycle => self.analysis.are_mutually_recursive(self.flow.method, callee),
            Grant::All => true,
        }
    }
}

impl Staged for Attempt<'_> {
    fn program(&self) -> &Program {
        &self.solved.program
    }

    fn invariants(&self) -> &Invariants {
        &self.solved.invariants
    }

    fn transitions(&self) -> Relations {
        self.subject.share(Work::Ranking, |budget| {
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
            self.subject.share(Work::Ranking, search).map(Rc::new)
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
        let found = self
            .subject
            .share(Work::Ranking, |budget| rank_loops(&transitions, budget, RANKING_STEPS));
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

    pub(super) fn site(&self, location: ProcId) -> Site {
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
            self.subject.share(Work::Invariants, find).into_iter().collect()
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
}
