//! The entry point: tries the relations as they are, and then variants that may do better.
//!
//! A variant is refined or unrolled. It has every run of the original, with the same charges, so its
//! bound holds of the original too.

use bytebound_clauses::{Charge, ProcId, Relations, SummaryId};
use bytebound_polyhedra::{Budget, Int, Var};
use bytebound_ranking::{Refined, components, refine, unroll};

use crate::bound::VAST;
use crate::explain::{Explanation, Note, Source};
use crate::extent::Extent;
use crate::system::System;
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unbounded {
    pub cause: Cause,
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

/// Bounds the cost of a call of the entry. `summaries` is indexed by [`SummaryId`], and in each
/// `Var(i)` is argument `i` of the charge.
pub fn solve(
    relations: &Relations,
    summaries: &[Bound],
    budget: &Budget,
) -> Result<Solution, Unbounded> {
    let plain = best_attempt(relations, summaries, budget);
    let is_final = match &plain {
        Ok(solution) => solution.bound.growth() <= Growth::LINEAR,
        // An argument without a bound is a matter of data, which telling cases apart seldom mends.
        Err(cause) => !matches!(cause, Cause::Loop(_)),
    };
    let solve_within = |steps: u64, variant: Refined| {
        budget.capped(steps, |share| best_attempt(&variant.relations, summaries, share)).ok()
    };
    let modest_share = || VARIANT_STEPS.max(budget.remaining() / 32);
    let refined = || {
        components(relations.equations.iter().enumerate()).iter().find(|part| part.is_cyclic)?;
        let refined = budget.capped(budget.remaining() / 2, |share| refine(relations, share))?;
        let generous_share = (2 * VARIANT_STEPS).max(budget.remaining() / 2);
        solve_within(if plain.is_ok() { modest_share() } else { generous_share }, refined)
    };
    match (if is_final { None } else { refined() }, plain) {
        (Some(refined), Ok(plain)) if plain.bound.growth() <= refined.bound.growth() => Ok(plain),
        (Some(refined), _) => Ok(refined),
        (None, Err(cause @ Cause::Loop(_))) => {
            let steps = (modest_share() / 2).min(budget.remaining() / 4);
            let unrolled = budget.capped(steps, |share| unroll(relations, share));
            unrolled.and_then(|it| solve_within(modest_share(), it)).ok_or(Unbounded { cause })
        }
        (None, plain) => plain.map_err(|cause| Unbounded { cause }),
    }
}

/// Prefers any constant below the limits of types to a size, which gives the least class. If
/// preferring sizes gives the same class, that bound is closer to most runs.
fn best_attempt(
    relations: &Relations,
    summaries: &[Bound],
    budget: &Budget,
) -> Result<Solution, Cause> {
    let first = attempt(relations, summaries, LARGE_SIZE, budget)?;
    let is_middling =
        |number: &Int| (Int::from(SMALL_SIZE)..Int::from(LARGE_SIZE)).contains(&number.abs());
    let mut guards = relations.equations.iter().flat_map(|equation| &equation.guard);
    if first.bound.sizes().is_empty() || !guards.any(|known| is_middling(known.expr.constant())) {
        return Ok(first);
    }
    let second = attempt(relations, summaries, SMALL_SIZE, budget).ok();
    Ok(second.filter(|second| second.bound.growth() <= first.bound.growth()).unwrap_or(first))
}

fn attempt(
    relations: &Relations,
    summaries: &[Bound],
    typical_size: i64,
    budget: &Budget,
) -> Result<Solution, Cause> {
    let system = System::new(relations, typical_size, budget);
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
                    .ok_or(Cause::Summary(*summary))?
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
            .find(|(id, _, cost)| cost.signed_sizes().into_iter().any(|size| is_wild(*id, size)));
        return Err(blame(
            &system,
            wild.map(|(_, summary, _)| *summary),
            charged.first().map(|(_, summary, _)| *summary),
        ));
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
    system: &System,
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
