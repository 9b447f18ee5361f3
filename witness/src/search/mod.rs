//! The search for an input that hangs.
//!
//! It runs a few plain inputs concolically. Each run suggests more: those that take one of its
//! decisions the other way and, if it reached new code, those with one value changed to a small
//! number, a constant of the code or the limit of a type. A run that does not end soon is replayed
//! and handed to the prover. Ordinary inputs get the first part of the budget, extreme ones the
//! next, and the rest goes to running on where a run has neither ended nor been proved endless.

mod caller;
mod draft;
mod replay;
mod variation;
mod watch;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::rc::Rc;

use bytebound_frontend::rules::{Operand, ProcId, Test};
use bytebound_frontend::{ClassId, Classes, MethodId};
use bytebound_polyhedra::{Budget, Var};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::machine::{Machine, Program, State, Step, Stop};
use crate::symbolic::{Concolic, Fact, Symbolic};
use crate::{Hang, Invocation, Preset, Query};
use draft::{Builder, Draft, Leaf, Slot};
use replay::Replay;
use variation::{Trace, other_values};
use watch::Watch;

/// A budget for a method of a library, of which there are thousands to search.
pub const LIBRARY_BUDGET: u64 = 4 * Budget::STEPS_PER_MILLISECOND;
/// A budget for a whole program.
pub const PROGRAM_BUDGET: u64 = 50 * Budget::STEPS_PER_MILLISECOND;

/// A run that applies this many rules is suspected of hanging. Later rounds allow it more.
const FIRST_HORIZON: usize = 400;
const HORIZON_GROWTH: usize = 8;
/// The default number and length of the first inputs.
const SEEDS: [(i64, i64); 4] = [(0, 0), (1, 1), (2, 2), (3, 3)];
/// How often one side of one decision in the code is taken the other way.
const MAX_FLIPS: usize = 40;
const MAX_CHANGED_LEAVES: usize = 20;
const MAX_CONSTANTS: usize = 12;
/// While nothing has repeated, the search ends after this many runs in a row that reach no new code.
const MAX_IDLE_RUNS: usize = 12;

/// Looks for an input that a caller can make and on which the method provably never ends.
///
/// A private method has no such caller: it hangs if it is in the [`Hang::chain`] of another.
pub fn find_hang(classes: &Classes, query: &Query, budget: &Budget) -> Option<Hang> {
    find_hang_with(classes, query, &[], budget)
}

/// As [`find_hang`], among the calls that agree with `presets`.
pub fn find_hang_with(
    classes: &Classes,
    query: &Query,
    presets: &[Preset],
    budget: &Budget,
) -> Option<Hang> {
    let mut program = Program::new(classes, query);
    let mut builder = Builder::new(classes, query.method, query.whole_program)?;
    for preset in presets {
        match preset {
            Preset::Static(field, value) => {
                program.presets.insert(program.resolve_field(field)?, *value);
            }
            Preset::Argument(position, value) => builder.pin(*position, (*value).into()),
        }
    }
    let mut search = Search {
        program: &program,
        method: query.method,
        builder,
        start: State::default(),
        uninterpretable: Vec::new(),
        ordinary: Agenda::default(),
        extreme: Agenda::default(),
        unfinished: Vec::new(),
        progress: Progress::default(),
    };
    for (number, length) in SEEDS {
        search.ordinary.add(0, Task::Run(Draft { number, length, ..Draft::default() }));
    }
    (budget.capped(budget.remaining() / 2, |budget| search.work(false, budget)))
        .or_else(|| budget.capped(budget.remaining() / 3 * 2, |budget| search.work(true, budget)))
        .or_else(|| search.run_on(budget))
}

enum Task {
    Run(Draft),
    Flip(Rc<Trace>, usize),
    Change(Rc<Trace>, Slot, i64),
}

/// Tasks by rank, and then in the order in which they were added.
#[derive(Default)]
struct Agenda {
    tasks: BTreeMap<(usize, usize), Task>,
    added: usize,
}

impl Agenda {
    fn add(&mut self, rank: usize, task: Task) {
        self.added += 1;
        self.tasks.insert((rank, self.added), task);
    }
}

/// A procedure, and a hash of which of its decisions this is and which way it went.
type Side = (MethodId, ProcId, u64);

#[derive(Default)]
struct Progress {
    /// Hashes of the inputs that have been run.
    tried: FxHashSet<u64>,
    /// Hashes of the runs that have been handed to the prover.
    suspected: FxHashSet<u64>,
    reached: FxHashSet<(MethodId, ProcId)>,
    flips: FxHashMap<Side, usize>,
    constants: BTreeSet<i64>,
    has_repeated: bool,
    idle_runs: usize,
}

struct Candidate {
    draft: Draft,
    invocation: Invocation,
    leaves: Vec<Leaf>,
}

struct Search<'a> {
    program: &'a Program<'a>,
    method: MethodId,
    builder: Builder<'a>,
    /// The state before the call, with the classes that runs have needed initialised.
    start: State,
    uninterpretable: Vec<ClassId>,
    ordinary: Agenda,
    extreme: Agenda,
    /// Ordinary inputs whose runs reached the horizon.
    unfinished: Vec<Candidate>,
    progress: Progress,
}

/// What one concolic run showed.
#[derive(Default)]
struct Observation {
    watch: Watch,
    /// The side of each fact.
    sides: Vec<Side>,
    reached_new_code: bool,
}

impl Search<'_> {
    fn work(&mut self, allow_extreme: bool, budget: &Budget) -> Option<Hang> {
        while budget.remaining() > 0
            && (self.progress.has_repeated || self.progress.idle_runs < MAX_IDLE_RUNS)
        {
            let extreme = allow_extreme.then(|| self.extreme.tasks.pop_first()).flatten();
            let ((rank, _), task) = extreme.or_else(|| self.ordinary.tasks.pop_first())?;
            let draft = match task {
                Task::Run(draft) => Some(draft),
                Task::Flip(trace, position) => trace.flipped(position, budget),
                Task::Change(trace, slot, value) => Some(trace.with([(slot, value)])),
            };
            let Some(draft) = draft else { continue };
            let (invocation, leaves) = self.builder.build(&draft);
            budget.spend(64 + 24 * leaves.len() as u64).ok()?;
            let Some(invocation) = invocation else { continue };
            if !allow_extreme && leaves.iter().any(Leaf::is_extreme) {
                self.extreme.add(rank, Task::Run(draft));
            } else if self.progress.tried.insert(FxBuildHasher.hash_one(&leaves))
                && let Some(hang) =
                    self.attempt(Candidate { draft, invocation, leaves }, FIRST_HORIZON, budget)
            {
                return Some(hang);
            }
        }
        None
    }

    /// Gives the runs that did not end ever more time.
    fn run_on(&mut self, budget: &Budget) -> Option<Hang> {
        let mut horizon = FIRST_HORIZON;
        while budget.remaining() > 0 && !self.unfinished.is_empty() {
            horizon = horizon.checked_mul(HORIZON_GROWTH)?;
            // The later inputs would only take the budget that the first ones need to get far.
            self.unfinished.truncate(4);
            let candidates = std::mem::take(&mut self.unfinished);
            if let Some(hang) =
                candidates.into_iter().find_map(|own| self.attempt(own, horizon, budget))
            {
                return Some(hang);
            }
        }
        None
    }

    fn attempt(&mut self, candidate: Candidate, horizon: usize, budget: &Budget) -> Option<Hang> {
        let (machine, observation, stop) = loop {
            budget.spend(self.start.size()).ok()?;
            let symbols = Symbolic::new(Concolic::new(budget), self.program.wrapping);
            let mut machine = Machine::new(self.program, self.start.clone(), symbols, budget);
            let mut observation = Observation::default();
            match self.observe(&mut machine, &candidate.invocation, horizon, &mut observation) {
                Err(Stop::NeedsInitialiser(class)) if self.initialise(class, budget) => {}
                outcome => break (machine, observation, outcome.err()),
            }
        };
        let is_extreme = candidate.leaves.iter().any(Leaf::is_extreme);
        // Runs that differ only in what they never looked at are the same run.
        let relevant = relevant_leaves(&candidate.leaves, &machine.symbols.guide);
        let is_unfinished = stop == Some(Stop::Exhausted)
            && self.progress.suspected.insert(FxBuildHasher.hash_one((&relevant, horizon)));
        if is_unfinished {
            let (program, start, invocation) = (self.program, &self.start, &candidate.invocation);
            let replay = Replay { program, start, method: self.method, invocation, is_extreme };
            for suspect in observation.watch.suspects(&machine.state) {
                let share = budget.remaining() / 3 * 2;
                if let Some(hang) =
                    budget.capped(share, |budget| replay.confirm(&suspect, horizon, budget))
                {
                    return Some(hang);
                }
            }
        }
        self.suggest(&candidate, &relevant, machine.symbols.guide.facts, &observation);
        if is_unfinished && !is_extreme {
            self.unfinished.push(candidate);
        }
        None
    }

    fn initialise(&mut self, class: ClassId, budget: &Budget) -> bool {
        if self.uninterpretable.contains(&class) {
            return false;
        }
        let initialised = budget.capped(budget.remaining() / 2, |budget| {
            self.start.with_initialised(class, self.program, budget)
        });
        initialised
            .map(|state| self.start = state)
            .inspect_err(|_| self.uninterpretable.push(class))
            .is_ok()
    }

    /// Runs the call. Reaching the horizon counts as [`Stop::Exhausted`].
    fn observe(
        &mut self,
        machine: &mut Machine<Symbolic<Concolic>>,
        invocation: &Invocation,
        horizon: usize,
        observation: &mut Observation,
    ) -> Step<()> {
        // The decisions of the inputs' constructors all count as made at the method's entry.
        let mut here = (self.method, ProcId::ENTRY);
        let mut outcome = machine.start(self.method, invocation).map(|()| None);
        for step in 0..=horizon {
            let facts = &machine.symbols.guide.facts[observation.sides.len()..];
            observation.sides.extend(facts.iter().enumerate().map(|(at, fact)| {
                let sign = fact
                    .constraint
                    .expr
                    .terms()
                    .last()
                    .map(|(_, coefficient)| coefficient.signum());
                (here.0, here.1, FxBuildHasher.hash_one((at, sign)))
            }));
            if outcome?.is_some() {
                return Ok(());
            }
            observation.watch.observe(&machine.state, step, |value| machine.known(value));
            here = machine.top().map(|top| (top.method, top.procedure))?;
            if self.progress.reached.insert(here) {
                observation.reached_new_code = true;
                self.note_constants(here)?;
            }
            if step == horizon {
                break;
            }
            outcome = machine.step();
        }
        Err(Stop::Exhausted)
    }

    fn note_constants(&mut self, (method, procedure): (MethodId, ProcId)) -> Step<()> {
        let rules = &self.program.rules(method)?.procedure(procedure).rules;
        let operands = rules.iter().flat_map(|rule| &rule.guard).flat_map(Test::operands);
        let room = MAX_CONSTANTS.saturating_sub(self.progress.constants.len());
        self.progress.constants.extend(
            operands.filter_map(Operand::integer).filter(|own| own.unsigned_abs() > 2).take(room),
        );
        Ok(())
    }

    /// Adds the tasks that a run suggests.
    fn suggest(
        &mut self,
        candidate: &Candidate,
        relevant: &[Leaf],
        facts: Vec<Fact>,
        observation: &Observation,
    ) {
        let progress = &mut self.progress;
        let is_first_to_repeat = observation.watch.has_repeated && !progress.has_repeated;
        progress.has_repeated |= observation.watch.has_repeated;
        progress.idle_runs = if observation.reached_new_code { 0 } else { progress.idle_runs + 1 };

        let variables = candidate.leaves.iter().copied().filter(Leaf::is_variable).collect();
        let trace = Rc::new(Trace { draft: candidate.draft.clone(), variables, facts });

        let mut is_novel = observation.reached_new_code || is_first_to_repeat;
        for (position, side) in
            observation.sides.iter().enumerate().filter(|(at, _)| trace.facts[*at].is_decision)
        {
            let flips = progress.flips.entry(*side).or_default();
            is_novel |= *flips == 0;
            *flips += 1;
            if *flips <= MAX_FLIPS {
                self.ordinary.add(*flips, Task::Flip(trace.clone(), position));
            }
        }
        // A run that never went round is unlikely to do so for ever at the limit of a type.
        let delay = if observation.watch.has_repeated { 0 } else { 8 };
        for leaf in relevant.iter().take(if is_novel { MAX_CHANGED_LEAVES } else { 0 }) {
            let (extreme, ordinary): (Vec<i64>, Vec<i64>) = other_values(leaf, &progress.constants)
                .into_iter()
                .partition(|&value| Leaf { value, ..*leaf }.is_extreme());
            for (agenda, values) in [(&mut self.ordinary, ordinary), (&mut self.extreme, extreme)] {
                for (position, value) in values.into_iter().enumerate() {
                    agenda.add(2 + position + delay, Task::Change(trace.clone(), leaf.slot, value));
                }
            }
        }
    }
}

/// The leaves that may have influenced a run: the integers that it looked at, then all choices.
fn relevant_leaves(leaves: &[Leaf], run: &Concolic) -> Vec<Leaf> {
    let variables = leaves.iter().filter(|leaf| leaf.is_variable()).enumerate();
    let used = variables.filter(|(at, _)| run.was_used(Var::at(*at))).map(|(_, leaf)| leaf);
    used.chain(leaves.iter().filter(|leaf| !leaf.is_variable() && leaf.min < leaf.max))
        .copied()
        .collect()
}
