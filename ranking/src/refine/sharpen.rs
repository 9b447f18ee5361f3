//! Integer tightening: guards with the same integer points and fewer rational ones.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::Equation;
use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, Int, IntegerPoint, LinExpr, integer_point,
};

use super::lattice::Lattice;
use crate::premise::Premise;
use crate::system::slope;

/// Whether refining the equation with no new facts may still teach something.
pub fn can_sharpen(equation: &Equation) -> bool {
    is_fractional(&equation.guard) || !equation.products.is_empty()
}

/// Without a coefficient beyond 1, there is seldom anything to round.
pub fn is_fractional(guard: &[Constraint]) -> bool {
    guard.iter().flat_map(|c| c.expr.terms()).any(|(_, coefficient)| !coefficient.abs().is_one())
}

/// `None` if the guard has no integer point.
pub fn sharpened(
    guard: &[Constraint],
    budget: &Budget,
) -> Result<Option<Vec<Constraint>>, Exhausted> {
    budget.spend(32 * guard.len() as u64)?;
    let mut sharp = simplified(guard);
    if is_fractional(&sharp) {
        let Some(lattice) = Lattice::of(&sharp, budget)? else { return confirmed(guard, budget) };
        for constraint in sharp.iter_mut().filter(|constraint| !constraint.is_equality) {
            let residue = lattice.residue(&constraint.expr);
            if !residue.modulus.is_zero() {
                constraint.expr = &constraint.expr - residue.offset;
            }
        }
        let cuts = rounded_bounds(&sharp, budget)?;
        sharp = simplified(&[sharp, cuts].concat());
    }
    if Premise::new(&sharp, budget).is_feasible()? {
        Ok(Some(sharp))
    } else {
        confirmed(guard, budget)
    }
}

/// Drops a guard that was found empty only if the checker will see that too.
fn confirmed(guard: &[Constraint], budget: &Budget) -> Result<Option<Vec<Constraint>>, Exhausted> {
    let is_empty = !Premise::new(guard, budget).is_feasible()?
        || integer_point(guard, budget) == IntegerPoint::Impossible;
    Ok((!is_empty).then(|| guard.to_vec()))
}

/// The bounds of single variables that rounding improves.
fn rounded_bounds(guard: &[Constraint], budget: &Budget) -> Result<Vec<Constraint>, Exhausted> {
    let mut premise = Premise::new(guard, budget);
    let mut cuts = Vec::new();
    for var in guard.iter().flat_map(|c| c.expr.vars()).collect::<BTreeSet<_>>() {
        for expr in [LinExpr::from(var), -var] {
            let least = premise.solver()?.minimize(&expr, budget)?;
            let fraction = least.filter(|least| least.as_int().is_none());
            cuts.extend(fraction.map(|least| Constraint::ge(expr, least.ceil())));
        }
    }
    Ok(cuts)
}

/// The strongest of each set of parallel constraints, with the equalities first.
pub fn simplified(guard: &[Constraint]) -> Vec<Constraint> {
    let mut constants: BTreeMap<LinExpr, Int> = BTreeMap::new();
    for side in guard.iter().flat_map(|constraint| constraint.tightened().inequalities()) {
        if side.truth() != Some(true) {
            let constant = side.expr.constant();
            let known = constants.entry(slope(&side.expr)).or_insert_with(|| constant.clone());
            *known = constant.min(known).clone();
        }
    }
    let mut result = Vec::new();
    for (slope, constant) in &constants {
        let opposite = -slope;
        let is_equality = constants.get(&opposite) == Some(&-constant);
        if !is_equality || *slope > opposite {
            result.push(Constraint { expr: slope + constant.clone(), is_equality }.tightened());
        }
    }
    result.sort_by_key(|constraint| !constraint.is_equality);
    result
}
