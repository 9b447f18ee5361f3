//! Looks for an infinite run of the abstract system, so that a hopeless search stops early.
//!
//! The runs are those that repeat one cycle while each variable moves by a fixed amount. Finding one
//! says nothing about the concrete program, and missing one costs only time.

use std::collections::VecDeque;

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, IntegerPoint, LinExpr, Var, integer_point,
};

use crate::paths::sequence;
use crate::premise::Premise;
use crate::refine::simplified;
use crate::system::{TransitionSystem, compose, slope, target};

/// How many short paths are tried as cycles, and as ways to them.
const MAX_PATHS: usize = 16;

/// How many endless cycles are tried for a way to them.
const MAX_CYCLES: usize = 4;

/// For one search for an integer point.
const MAX_STEPS: u64 = 20_000;

const STEPS_PER_TRANSITION: u64 = 50_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lasso {
    NoneFound,
    /// The part can repeat for ever, so only what is known on the way to it can help.
    FromSomeState,
    FromOutside,
}

/// Spends a small part of what the rest of the search might.
pub fn find(
    system: &TransitionSystem,
    part: &[usize],
    region: &[ProcId],
    budget: &Budget,
) -> Lasso {
    let steps = STEPS_PER_TRANSITION * (part.len() + region.len()) as u64;
    budget.capped(steps, |share| search(system, part, region, share)).unwrap_or(Lasso::NoneFound)
}

fn search(
    system: &TransitionSystem,
    part: &[usize],
    region: &[ProcId],
    budget: &Budget,
) -> Result<Lasso, Exhausted> {
    let inside = |location: ProcId| region.binary_search(&location).is_ok();
    let arriving = system.equations.iter().copied().filter(|t| inside(target(t)));
    let (within, entering): (Vec<_>, Vec<_>) = arriving.partition(|t| inside(t.source));
    let mut stems = Paths::new(entering, within, budget);
    // Long cycles grow from the last transitions, which are those where a run comes in.
    let (members, locations) = (system.select(part), system.sources(part));
    let is_head =
        |at| system.equations.iter().any(|t| target(t) == at && !locations.contains(&t.source));
    let mut firsts: Vec<_> = members.clone().collect();
    firsts.sort_by_cached_key(|transition| is_head(transition.source));
    let mut cycles = Paths::new(firsts, members.collect(), budget);

    let (mut found, mut next) = (0, 0);
    while found < MAX_CYCLES
        && let Some(path) = cycles.get(next)?
    {
        next += 1;
        if path.source != target(path) {
            continue;
        }
        let endless = repeated_for_ever(path.clone());
        if is_solvable(&endless.guard, budget)? {
            found += 1;
            if stems.lead_to(&endless)? {
                return Ok(Lasso::FromOutside);
            }
        }
    }
    Ok(if found == 0 { Lasso::NoneFound } else { Lasso::FromSomeState })
}

/// Sequences of transitions, made as they are asked for: first by going on from the latest,
/// which gets through nested loops, and then from the shortest.
struct Paths<'a> {
    nexts: Vec<Equation>,
    /// Each with the positions in `nexts` that it has used.
    made: Vec<(Equation, Vec<usize>)>,
    unextended: VecDeque<usize>,
    limit: usize,
    budget: &'a Budget,
}

impl<'a> Paths<'a> {
    fn new(firsts: Vec<&Equation>, nexts: Vec<&Equation>, budget: &'a Budget) -> Paths<'a> {
        // Leaving a product out would allow runs that the search can exclude.
        let is_linear = |transition: &&Equation| transition.products.is_empty();
        let made: Vec<_> = (firsts.into_iter().filter(is_linear))
            .map(|first| (first.clone(), Vec::new()))
            .collect();
        let nexts: Vec<_> = nexts.into_iter().filter(is_linear).map(accelerated).collect();
        let (unextended, limit) =
            ((0..made.len()).collect(), made.len() + 2 * nexts.len() + MAX_PATHS);
        Paths { nexts, made, unextended, limit, budget }
    }

    fn get(&mut self, index: usize) -> Result<Option<&Equation>, Exhausted> {
        while (self.made.len()..self.limit).contains(&index)
            && let Some(at) = if self.made.len() + MAX_PATHS < self.limit {
                self.unextended.pop_back()
            } else {
                self.unextended.pop_front()
            }
        {
            let (path, used) = self.made[at].clone();
            let mut premise = Premise::new(&path.guard, self.budget);
            for next in (0..self.nexts.len()).filter(|next| !used.contains(next)) {
                if let Some(mut longer) =
                    sequence(&mut premise, &path, &self.nexts[next], self.budget)?
                {
                    longer.guard = simplified(&longer.guard);
                    self.unextended.push_back(self.made.len());
                    self.made.push((longer, [&used[..], &[next]].concat()));
                }
            }
        }
        Ok(self.made.get(index).map(|(path, _)| path))
    }

    fn lead_to(&mut self, cycle: &Equation) -> Result<bool, Exhausted> {
        let (budget, mut next) = (self.budget, 0);
        while let Some(stem) = self.get(next)? {
            if target(stem) == cycle.source && is_solvable(&compose(stem, cycle).guard, budget)? {
                return Ok(true);
            }
            next += 1;
        }
        Ok(false)
    }
}

/// If the transition loops and only adds constants, one that takes it any positive number of times.
fn accelerated(transition: &Equation) -> Equation {
    let mut many = transition.clone();
    let more = Var(transition.vars);
    let mut last = transition.calls[0].clone();
    last.args = (0..transition.vars).map(|var| Var(var).into()).collect();
    for (param, arg) in many.calls[0].args.iter_mut().enumerate() {
        let step = (&*arg - Var::at(param)).as_constant().cloned();
        let Some(step) = step.filter(|_| transition.source == last.location) else {
            return transition.clone();
        };
        last.args[param].add_term(more, step.clone());
        arg.add_term(more, step);
    }
    // The guard is convex, so it holds throughout if it holds the first time and the last.
    let finally = transition.guard.iter().map(|test| test.at(&last.args));
    many.guard.extend(finally.filter(|test| !transition.guard.contains(test)));
    many.guard.push(Constraint::ge(more, 0));
    many.vars += 1;
    many
}

/// The cycle where it can go on for ever. Each variable gets another for its change in one round.
fn repeated_for_ever(mut cycle: Equation) -> Equation {
    let vars = cycle.vars;
    let change = |expr: &LinExpr| slope(expr).rename(|var| Var(vars + var.0));
    let kept: Vec<_> =
        cycle.guard.iter().map(|c| Constraint { expr: change(&c.expr), ..*c }).collect();
    cycle.guard.extend(kept);
    for (param, arg) in cycle.calls[0].args.iter().enumerate() {
        let param = LinExpr::from(Var::at(param));
        cycle.guard.push(Constraint::eq(arg, &param + change(&param)));
        cycle.guard.push(Constraint::eq(change(arg), change(&param)));
    }
    cycle.vars *= 2;
    cycle
}

fn is_solvable(guard: &[Constraint], budget: &Budget) -> Result<bool, Exhausted> {
    Ok(Premise::new(guard, budget).is_feasible()?
        && matches!(budget.capped(MAX_STEPS, |b| integer_point(guard, b)), IntegerPoint::Found(_)))
}
