//! Which transitions of a cycle can follow which.

use bytebound_clauses::Equation;
use bytebound_polyhedra::{Budget, Exhausted, IntegerPoint, Var, integer_point};

use crate::graph::{Component, by_successors};
use crate::premise::Premise;
use crate::system::{TransitionSystem, compose, target};

/// The most sequences that are worth ranking as transitions of their own.
const MAX_SEQUENCES: usize = 40;

/// For one search for an integer point.
const MAX_STEPS: u64 = 5_000;

/// The indices of some transitions, and one transition for them all.
pub type Path = (Vec<usize>, Equation);

/// The components of `part` when a transition leads only to those whose guards it can meet.
///
/// A pair is not tried if the first is already known to lead to the second by way of others, which
/// leaves the components as they are.
pub fn components(
    system: &TransitionSystem,
    part: &[usize],
    budget: &Budget,
) -> Result<Vec<Component>, Exhausted> {
    let mut follows = vec![Vec::new(); part.len()];
    for (at, first) in system.select(part).enumerate() {
        let mut premise = Premise::new(&first.guard, budget);
        let mut is_reached = vec![false; part.len()];
        for (next_at, next) in system.select(part).enumerate() {
            if is_reached[next_at] || sequence(&mut premise, first, next, budget)?.is_none() {
                continue;
            }
            follows[at].push(next_at);
            let mut open = vec![next_at];
            while let Some(reached) = open.pop() {
                if !std::mem::replace(&mut is_reached[reached], true) {
                    budget.spend(1 + follows[reached].len() as u64 / 4)?;
                    open.extend(&follows[reached]);
                }
            }
        }
    }
    Ok(by_successors(part, &follows))
}

/// The sequences of `length` transitions of `part` that may occur, unless there are too many.
pub fn of_length(
    system: &TransitionSystem,
    part: &[usize],
    length: usize,
    budget: &Budget,
) -> Result<Option<Vec<Path>>, Exhausted> {
    let mut paths: Vec<_> =
        part.iter().map(|&index| (vec![index], system.equations[index].clone())).collect();
    for _ in 1..length {
        for (path, whole) in std::mem::take(&mut paths) {
            let mut premise = Premise::new(&whole.guard, budget);
            for &index in part {
                let longer = sequence(&mut premise, &whole, system.equations[index], budget)?;
                paths.extend(longer.map(|longer| ([&path[..], &[index]].concat(), longer)));
            }
            if paths.len() > MAX_SEQUENCES {
                return Ok(None);
            }
        }
    }
    Ok(Some(paths))
}

/// `first` and then `next`, unless that is impossible. The premise is the guard of `first`.
pub fn sequence(
    premise: &mut Premise,
    first: &Equation,
    next: &Equation,
    budget: &Budget,
) -> Result<Option<Equation>, Exhausted> {
    if target(first) != next.source {
        return Ok(None);
    }
    budget.spend(
        16 * (first.guard.len() + next.guard.len()) as u64 + 2 * next.calls[0].args.len() as u64,
    )?;
    let both = compose(first, next);
    let mut solver = premise.solver()?.clone();
    if !solver.add_all(&both.guard[first.guard.len()..], budget)? {
        return Ok(None);
    }
    let is_whole = (0..both.vars).all(|var| solver.value(Var(var)).as_int().is_some());
    let point = |share: &Budget| integer_point(&both.guard, share);
    Ok((is_whole || budget.capped(MAX_STEPS, point) != IntegerPoint::Impossible).then_some(both))
}
