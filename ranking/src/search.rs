//! The search for a proof: cheap arguments first, then changes to the system that make them apply.
//!
//! A descending function only makes the goals that remain easier, so the search never takes one back.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, ProcId, Relations};
use bytebound_polyhedra::{Budget, Constraint, Exhausted};

use crate::check::Rejection;
use crate::descent::{Cycle, Measure};
use crate::graph::{Component, components};
use crate::lasso::{self, Lasso};
use crate::outline::Outline;
use crate::paths;
use crate::proof::{Argument, Descent, Part, Proof, Reason};
use crate::refine::region_around;
use crate::system::{TransitionSystem, one_call_each, target};
use crate::tactics::{TACTICS, Tactic};

/// How deep arguments may nest.
const MAX_DEPTH: usize = 200;

/// How many functions on one branch of a proof may be spent without being bounded anywhere.
const MAX_PHASES: usize = 4;

/// A linear program over more transitions than this would use up any budget.
const MAX_TEMPLATED: usize = 200;

/// Why no proof was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The head of the innermost loop that is in the way.
    pub location: ProcId,
    pub out_of_budget: bool,
}

/// Proves that no infinite chain of calls starts at the entry. The proof has passed [`Proof::check`].
pub fn prove(relations: &Relations, budget: &Budget) -> Result<Proof, Failure> {
    let transitions = one_call_each(relations);
    let system = TransitionSystem::of(&transitions);
    let outline = Outline::of(&transitions);
    let search = Search { system: &system, tactics: TACTICS, depth: 0, phases: 0, budget };
    let all: Vec<_> = (0..system.equations.len()).collect();
    let proof = match search.argue(&all) {
        Ok(argument) => Proof { argument, outline },
        Err(stuck) => return Err(search.blame(&outline, stuck)),
    };
    match proof.check(relations, budget) {
        Ok(()) => Ok(proof),
        Err(rejection) => {
            // The search has shown no loop to be at fault, so the one with the most to check is named.
            let largest = proof.argument.iter().filter(|part| !matches!(part.reason, Reason::Once));
            let largest = largest.max_by_key(|part| part.transitions.len());
            let sources = largest.map_or(Vec::new(), |part| system.sources(&part.transitions));
            let mut loops = proof.outline.loops().into_iter();
            let own = loops.find(|own| sources.iter().any(|at| own.contains(*at)));
            Err(Failure {
                location: own.map_or(relations.entry, |own| own.head),
                out_of_budget: rejection == Rejection::OutOfBudget,
            })
        }
    }
}

/// Proves each loop by itself, in at most `steps`. Gives every location in a loop, with its ranking
/// function if no run can stay for ever in that loop or one inside it. Each proof has been checked.
pub fn rank_loops(
    relations: &Relations,
    budget: &Budget,
    steps: u64,
) -> BTreeMap<ProcId, Option<String>> {
    let transitions = one_call_each(relations);
    let (system, outline) = (TransitionSystem::of(&transitions), Outline::of(&transitions));
    let mut rankings: BTreeMap<ProcId, Option<String>> = BTreeMap::new();
    for own in outline.loops() {
        if rankings.get(&own.head).is_some_and(Option::is_some) {
            continue;
        }
        let is_inside =
            |at: &usize| own.contains(outline.ends[*at].0) && own.contains(outline.ends[*at].1);
        let goal: Vec<usize> = (0..outline.ends.len()).filter(is_inside).collect();
        let proof = budget.capped(steps.min(budget.remaining() / 2), |budget| {
            let search = Search { system: &system, tactics: TACTICS, depth: 0, phases: 0, budget };
            let proof = Proof { argument: search.argue(&goal).ok()?, outline: outline.clone() };
            proof.check_goal(relations, Some(&goal), budget).ok().map(|()| proof)
        });
        rankings.extend(own.locations.iter().map(|at| (*at, None)));
        let found = proof.iter().flat_map(Proof::rankings).filter(|(at, _)| own.contains(*at));
        rankings.extend(found.map(|(at, ranking)| (at, Some(ranking))));
    }
    rankings
}

/// The locations of a cycle that was not proved to end. Empty until it is known which part failed.
#[derive(Default)]
pub struct Stuck(pub Vec<ProcId>);

impl From<Exhausted> for Stuck {
    fn from(_: Exhausted) -> Stuck {
        Stuck::default()
    }
}

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub system: &'a TransitionSystem<'a>,
    /// Those that this branch of the proof may still use.
    pub tactics: &'static [Tactic],
    pub depth: usize,
    pub phases: usize,
    pub budget: &'a Budget,
}

impl Search<'_> {
    pub fn argue(&self, goal: &[usize]) -> Result<Argument, Stuck> {
        self.budget.spend(16 * goal.len() as u64)?;
        self.argue_parts(components(goal.iter().copied().zip(self.system.select(goal))))
    }

    fn argue_parts(&self, parts: Vec<Component>) -> Result<Argument, Stuck> {
        let deeper = Search { depth: self.depth + 1, ..*self };
        let part = |Component { equations: transitions, is_cyclic }| {
            let reason = if is_cyclic { deeper.reason(&transitions) } else { Ok(Reason::Once) };
            match reason {
                Ok(reason) => Ok(Part { transitions, reason }),
                Err(Stuck(unknown)) if unknown.is_empty() => {
                    Err(Stuck(self.system.sources(&transitions)))
                }
                Err(stuck) => Err(stuck),
            }
        };
        parts.into_iter().map(part).collect()
    }

    fn reason(&self, part: &[usize]) -> Result<Reason, Stuck> {
        if self.depth > MAX_DEPTH {
            return Err(Stuck::default());
        }
        let mut cycle = Cycle::new(self.system, part, self.budget);
        if let Some(measure) = cycle.guard_ranking()? {
            return self.descend(part, measure);
        }
        let smaller = paths::components(self.system, part, self.budget)?;
        if !matches!(smaller[..], [Component { is_cyclic: true, .. }]) {
            return self.argue_parts(smaller).map(Reason::Divide);
        }
        let cone = if part.len() <= MAX_TEMPLATED { cycle.cone()? } else { None };
        if let Some(cone) = &cone
            && let Some(measure) = cycle.linear_measure(cone)?
        {
            return self.descend(part, measure);
        }
        let region = region_around(self.system, part);
        let lasso = if self.tactics.is_empty() {
            Lasso::NoneFound
        } else {
            lasso::find(self.system, part, &region, self.budget)
        };
        if lasso == Lasso::FromOutside {
            return Err(Stuck::default());
        }
        if let Some(cone) = &cone
            && lasso == Lasso::NoneFound
            && self.phases < MAX_PHASES
            && let Some(measure) = cycle.first_phase(cone)?
        {
            return Search { phases: self.phases + 1, ..*self }.descend(part, measure);
        }
        self.transform(part, &region, lasso)
    }

    fn descend(&self, part: &[usize], measure: Measure) -> Result<Reason, Stuck> {
        let without = |removed: &[usize]| -> Vec<usize> {
            part.iter().copied().filter(|index| !removed.contains(index)).collect()
        };
        let rest = self.argue(&without(&measure.decreasing))?;
        let mut spent = None;
        if !measure.is_ranking() {
            let restrict = |transition: &Equation| {
                let mut copy = transition.clone();
                copy.guard.push(Constraint::le(&measure.function[&copy.source], 0).tightened());
                copy
            };
            let copies: Vec<_> =
                self.system.select(&without(&measure.bounded)).map(restrict).collect();
            spent = Some(self.argue_added(&copies)?);
        }
        let Measure { function, decreasing, bounded, pace } = measure;
        Ok(Reason::Descent(Box::new(Descent { function, decreasing, bounded, pace, rest, spent })))
    }

    pub fn argue_added(&self, added: &[Equation]) -> Result<Argument, Stuck> {
        let (system, goal) = self.system.with(added);
        Search { system: &system, ..*self }.argue(&goal)
    }

    /// Goes inwards from the loop where the search stopped, for as long as an inner loop fails too.
    fn blame(&self, outline: &Outline, Stuck(mut stuck): Stuck) -> Failure {
        let out_of_budget = self.budget.remaining() == 0;
        let loops = outline.loops();
        let mut location = outline.entry;
        while let Some(around) = loops.iter().rfind(|l| stuck.iter().all(|&at| l.contains(at))) {
            location = around.head;
            let is_inner = |at: ProcId| at != location && stuck.contains(&at);
            let inner: Vec<_> = (self.system.equations.iter().enumerate())
                .filter(|(_, t)| is_inner(t.source) && is_inner(target(t)))
                .map(|(index, _)| index)
                .collect();
            match self.argue(&inner) {
                Err(Stuck(inside)) if self.budget.remaining() > 0 && !inside.is_empty() => {
                    stuck = inside
                }
                _ => break,
            }
        }
        Failure { location, out_of_budget }
    }
}
