//! The entry point: tries the relations as they are, and then variants that may do better.
//!
//! A variant is refined or unrolled. It has every run of the original, with the same charges, so its
//! bound holds of the original too. That is checked before the bound is used.

use std::collections::BTreeSet;

use bytebound_clauses::{Charge, ProcId, Relations, SummaryId, Target};
use bytebound_polyhedra::{Budget, Int, Var};
use bytebound_ranking::{Detail, Refined, components, refine, unroll};

use crate::bound::VAST;
use crate::explain::{Explanation, Note, Source};
use crate::extent::Extent;
use crate::system::CostSystem;
use crate::total::Tally;
use crate::{Bound, Growth};

/// A bound on the cost of every run. Its `Display` tells where the terms come from.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// Over the parameters of the entry.
    pub bound: Bound,
    pub(crate) explanation: Explanation,
}

/// No bound was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unbounded {
    pub cause: Cause,
    /// All the summaries that read a value which seems arbitrary, if the cause is one of them.
    pub suspects: BTreeSet<SummaryId>,
}

impl From<Cause> for Unbounded {
    fn from(cause: Cause) -> Unbounded {
        Unbounded { cause, suspects: BTreeSet::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Nothing counts the rounds of this loop or recursion, or what does has no bound itself.
    Loop(ProcId),
    /// An argument of this summary has no bound.
    Summary(SummaryId),
    OutOfBudget,
}

/// The size that constants are compared with, at first and then for tightness.
const LARGE_SIZE: i64 = VAST;
const SMALL_SIZE: i64 = 64;

/// What a variant may always spend if it is only to lower a bound, or is unrolled. Those that
/// succeed are small, and those that fail would use up any budget.
const VARIANT_STEPS: u64 = 6 * Budget::STEPS_PER_MILLISECOND;

/// About the least that unrolling takes for each equation, as it makes several copies.
const UNROLLING_STEPS: u64 = 3_000;

/// Bounds the cost of a call of the entry. `summaries` is indexed by [`SummaryId`], and in each
/// `Var(i)` is argument `i` of the charge.
pub fn solve(
    relations: &Relations,
    summaries: &[Bound],
    budget: &Budget,
) -> Result<Solution, Unbounded> {
    Problem { relations, summaries, is_thorough: false, budget }.solve()
}

/// As [`solve`], but also solves non-linear loops in closed form, tries all runs of short ones, and
/// refines further. That seldom pays for machine integers, whose non-linear loops wrap around.
pub fn solve_thoroughly(
    relations: &Relations,
    summaries: &[Bound],
    budget: &Budget,
) -> Result<Solution, Unbounded> {
    let problem = Problem { relations, summaries, is_thorough: true, budget };
    let usual = problem.solve();
    let growth = usual.as_ref().ok().map(|solution| solution.bound.growth());
    if growth.is_some_and(|growth| growth <= Growth::LINEAR) {
        return usual;
    }
    let finer = problem.refine(Detail::Arrivals, problem.making_share());
    let share = budget.remaining() / 8;
    finer.and_then(|finer| problem.solve_refined(&finer, share, growth)).map_or(usual, Ok)
}

/// Whether some turn of a loop only exchanges two values, as the first of Euclid's algorithm may.
/// It hides the progress of the later turns until it is told apart from them.
fn swaps(relations: &Relations) -> bool {
    relations.equations.iter().any(|equation| {
        let mut turns = equation.calls.iter().filter(|call| call.location == equation.source);
        turns.any(|Target { args, .. }| {
            let source = |at: usize| args.get(at)?.as_var().map(Var::index);
            (0..args.len())
                .any(|at| source(at).is_some_and(|other| other != at && source(other) == Some(at)))
        })
    })
}

struct Failure {
    unbounded: Unbounded,
    /// Whether nothing was found that counts the rounds of some loop.
    lacks_counter: bool,
}

#[derive(Clone, Copy)]
struct Problem<'a> {
    relations: &'a Relations,
    summaries: &'a [Bound],
    is_thorough: bool,
    budget: &'a Budget,
}

impl Problem<'_> {
    fn solve(&self) -> Result<Solution, Unbounded> {
        let granted = self.budget.remaining();
        match best_attempt(self) {
            Ok(plain) if plain.bound.growth() <= Growth::LINEAR && !swaps(self.relations) => {
                Ok(plain)
            }
            Ok(plain) => {
                let effort = granted - self.budget.remaining();
                Ok(self.lower(effort, plain.bound.growth()).unwrap_or(plain))
            }
            Err(Failure { unbounded, lacks_counter }) => match unbounded.cause {
                Cause::Loop(_) if lacks_counter => {
                    self.refined().or_else(|| self.unrolled()).ok_or(unbounded)
                }
                Cause::Loop(_) => self.briefly_refined().ok_or(unbounded),
                // An argument without a bound is a matter of data, which telling cases apart
                // seldom mends.
                _ => Err(unbounded),
            },
        }
    }

    /// A bound below `growth`, which the plain relations gave in `effort` steps. Each equation of a
    /// refinement takes about as long, so one that cannot be solved in a modest share is not tried.
    fn lower(&self, effort: u64, growth: Growth) -> Option<Solution> {
        let is_affordable = |variant: &Relations| {
            let each = effort / self.relations.equations.len().max(1) as u64;
            each.saturating_mul(variant.equations.len() as u64) <= self.modest_share()
        };
        if !is_affordable(self.relations) {
            return None;
        }
        let refined = self.refine(Detail::Tests, self.making_share())?;
        is_affordable(refined.relations()).then_some(())?;
        self.solve_refined(&refined, self.modest_share(), Some(growth))
    }

    fn refined(&self) -> Option<Solution> {
        let refined = self.refine(Detail::Tests, self.budget.remaining() / 2)?;
        self.solve_refined(&refined, (2 * VARIANT_STEPS).max(self.budget.remaining() / 2), None)
    }

    /// For a loop whose counter has no bound, which is mostly a matter of data. Unrolling, which only
    /// brings counters to light, is of no use there.
    fn briefly_refined(&self) -> Option<Solution> {
        self.solve_refined(
            &self.refine(Detail::Tests, self.making_share())?,
            self.modest_share() / 2,
            None,
        )
    }

    fn unrolled(&self) -> Option<Solution> {
        if self.relations.equations.len() as u64 * UNROLLING_STEPS > self.making_share() {
            return None;
        }
        self.solve_refined(&self.make(unroll, self.making_share())?, self.modest_share(), None)
    }

    fn refine(&self, detail: Detail, steps: u64) -> Option<Refined> {
        self.make(|relations, share| refine(relations, detail, share), steps)
    }

    fn make(
        &self,
        variant: impl FnOnce(&Relations, &Budget) -> Option<Refined>,
        steps: u64,
    ) -> Option<Refined> {
        let equations = self.relations.equations.iter().enumerate();
        components(equations).iter().find(|part| part.is_cyclic)?;
        self.budget.capped(steps, |share| variant(self.relations, share))
    }

    /// Most refinements gain nothing, so only one that does is checked.
    fn solve_refined(
        &self,
        refined: &Refined,
        steps: u64,
        to_beat: Option<Growth>,
    ) -> Option<Solution> {
        let relations = refined.relations();
        let solve = |budget: &Budget| best_attempt(&Problem { relations, budget, ..*self });
        let solution = self.budget.capped(steps, solve).ok()?;
        let gains = to_beat.is_none_or(|growth| solution.bound.growth() < growth);
        (gains && refined.check(self.relations, self.budget).is_ok()).then_some(solution)
    }

    fn making_share(&self) -> u64 {
        self.modest_share().min(self.budget.remaining()) / 2
    }

    fn modest_share(&self) -> u64 {
        VARIANT_STEPS.max(self.budget.remaining() / 32)
    }
}

/// Prefers any constant below the limits of types to a size, which gives the least class. If
/// preferring sizes gives the same class, that bound is closer to most runs.
fn best_attempt(problem: &Problem) -> Result<Solution, Failure> {
    let first = attempt(problem, LARGE_SIZE)?;
    let is_middling =
        |number: &Int| (Int::from(SMALL_SIZE)..Int::from(LARGE_SIZE)).contains(&number.abs());
    let mut guards = problem.relations.equations.iter().flat_map(|equation| &equation.guard);
    if first.bound.sizes().is_empty() || !guards.any(|known| is_middling(known.expr.constant())) {
        return Ok(first);
    }
    let second = attempt(problem, SMALL_SIZE).ok();
    Ok(second.filter(|second| second.bound.growth() <= first.bound.growth()).unwrap_or(first))
}

fn attempt(problem: &Problem, typical_size: i64) -> Result<Solution, Failure> {
    let Problem { relations, summaries, is_thorough, budget } = *problem;
    let system = CostSystem::new(relations, typical_size, is_thorough, budget);
    let mut tally = Tally::new(&system, true);
    let mut charged = Vec::new();
    for &id in &system.live {
        let equation = system.equation(id);
        let cost = |charge: &Charge| match charge {
            Charge::Units(units) => Ok(Bound::constant(*units)),
            Charge::Summary(summary, args) => {
                let known = summaries.get(summary.0 as usize);
                let known = known
                    .filter(|known| known.sizes().iter().all(|size| size.index() < args.len()));
                let cost = known
                    .ok_or(Failure {
                        unbounded: Cause::Summary(*summary).into(),
                        lacks_counter: false,
                    })?
                    .substitute(|size| args[size.index()].clone());
                if !cost.sizes().is_empty() {
                    charged.push((id, *summary, cost.clone()));
                }
                Ok(cost)
            }
        };
        tally.costs[id] =
            Bound::sum(equation.charges.iter().map(cost).collect::<Result<Vec<_>, _>>()?);
    }
    let Some(mut totals) = tally.sum_parts(system.outermost(), None) else {
        let is_wild =
            |id, (var, sign): (Var, i64)| system.local_extent(id, var, sign) == Extent::Wild;
        let wild = charged
            .iter()
            .filter(|(id, _, cost)| cost.signed_sizes().into_iter().any(|size| is_wild(*id, size)));
        let mut wild = wild.map(|(_, summary, _)| *summary);
        let first = wild.next();
        let cause = blame(&system, first, charged.first().map(|(_, summary, _)| *summary));
        let suspects = match cause {
            Cause::Summary(_) => first.into_iter().chain(wild).collect(),
            _ => BTreeSet::new(),
        };
        let lacks_counter = system.uncounted.get().is_some();
        return Err(Failure { unbounded: Unbounded { cause, suspects }, lacks_counter });
    };
    let mut notes = system.notes.take();
    for (id, summary, cost) in charged {
        let cost = system.over_params(id, &cost, None).unwrap_or(cost);
        let note =
            Note { location: system.equation(id).source, cost, source: Source::Summary(summary) };
        if !notes.contains(&note) {
            notes.insert(0, note);
        }
    }
    let bound = totals.remove(&relations.entry).unwrap_or_default().simplified();
    Ok(Solution { bound, explanation: Explanation::new(relations, notes) })
}

/// The likeliest reason for a failure: a loop without a counter, else whatever reads a value that
/// seems arbitrary, else the place where the sum stopped.
fn blame(
    system: &CostSystem,
    wild_summary: Option<SummaryId>,
    any_summary: Option<SummaryId>,
) -> Cause {
    if system.budget.remaining() == 0 {
        return Cause::OutOfBudget;
    }
    let notes = system.notes.borrow();
    let loops = || {
        notes.iter().filter_map(|note| match &note.source {
            Source::Loop { head, rounds, .. } => {
                Some((note.location, *head, rounds.signed_sizes()))
            }
            Source::Summary(_) => None,
        })
    };
    let wild_loop = loops().find(|(location, _, sizes)| {
        sizes.iter().any(|(var, sign)| system.param_extent(*location, *var, *sign) == Extent::Wild)
    });
    let sized_loop = || loops().find(|(.., sizes)| !sizes.is_empty());
    (system.uncounted.get().map(Cause::Loop))
        .or(wild_loop.map(|(_, head, _)| Cause::Loop(head)))
        .or(wild_summary.map(Cause::Summary))
        .or_else(|| sized_loop().map(|(_, head, _)| Cause::Loop(head)))
        .or(any_summary.map(Cause::Summary))
        .unwrap_or(Cause::OutOfBudget)
}
