//! Which transitions of a cycle can follow which.

use bytebound_clauses::Equation;
use bytebound_polyhedra::{Budget, Exhausted};

use crate::graph::{Component, by_pairs};
use crate::premise::Premise;
use crate::system::{System, compose, target};

/// The components of `part` when a transition leads only to those whose guards it can meet.
pub fn components(
    system: &System,
    part: &[usize],
    budget: &Budget,
) -> Result<Vec<Component>, Exhausted> {
    let mut follows = Vec::new();
    for (at, first) in system.select(part).enumerate() {
        let mut premise = Premise::new(&first.guard, budget);
        for (next_at, next) in system.select(part).enumerate() {
            if sequence(&mut premise, first, next, budget)?.is_some() {
                follows.push((at, next_at));
            }
        }
    }
    Ok(by_pairs(part, &follows))
}

/// `first` and then `next`, unless that is impossible. The premise is the guard of `first`.
fn sequence(
    premise: &mut Premise,
    first: &Equation,
    next: &Equation,
    budget: &Budget,
) -> Result<Option<Equation>, Exhausted> {
    if target(first) != next.source {
        return Ok(None);
    }
    let both = compose(first, next);
    budget.spend(16 * both.guard.len() as u64)?;
    let mut solver = premise.solver()?.clone();
    Ok(solver.add_all(&both.guard[first.guard.len()..], budget)?.then_some(both))
}
