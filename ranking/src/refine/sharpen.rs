//! Integer tightening: guards with the same integer points and fewer rational ones.
//!
//! The equalities fix the remainder that an expression leaves, so its bound moves up to the next
//! value with that remainder. The rational bounds of single variables are rounded inwards.

use std::collections::BTreeSet;

use bytebound_clauses::Equation;
use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, IntegerPoint, LinExpr, Solver, integer_point,
};

use super::lattice::Lattice;
use crate::premise::Premise;

/// Whether refining the equation with no new facts may still teach something.
pub fn can_sharpen(equation: &Equation) -> bool {
    is_fractional(&equation.guard) || !equation.products.is_empty()
}

/// Without a coefficient beyond 1, there is seldom anything to round.
pub fn is_fractional(guard: &[Constraint]) -> bool {
    guard.iter().flat_map(|c| c.expr.terms()).any(|(_, coefficient)| !coefficient.is_unit())
}

/// A guard, and a solver for it if one is at hand.
type Sharp = (Vec<Constraint>, Option<Solver>);

/// `None` if the guard has no integer point.
pub fn sharpened(guard: &[Constraint], budget: &Budget) -> Result<Option<Sharp>, Exhausted> {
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
    match Solver::new(&sharp, budget)? {
        Some(solver) => Ok(Some((sharp, Some(solver)))),
        None => confirmed(guard, budget),
    }
}

/// Drops a guard that was found empty only if the checker will see that too.
fn confirmed(guard: &[Constraint], budget: &Budget) -> Result<Option<Sharp>, Exhausted> {
    let is_empty = !Premise::new(guard, budget).is_feasible()?
        || integer_point(guard, budget) == IntegerPoint::Impossible;
    Ok((!is_empty).then(|| (guard.to_vec(), None)))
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
    let mut sides = Vec::with_capacity(2 * guard.len());
    for constraint in guard {
        let Constraint { expr, is_equality } = constraint.tightened();
        if is_equality {
            sides.push(-&expr);
        }
        sides.push(expr);
    }
    let mut strongest: Vec<&LinExpr> =
        sides.iter().filter(|side| side.as_constant().is_none_or(|k| k.signum() < 0)).collect();
    strongest.sort_unstable();
    strongest.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
    let (mut equalities, mut inequalities) = (Vec::with_capacity(guard.len()), Vec::new());
    for (at, &side) in strongest.iter().enumerate() {
        let opposite = strongest.binary_search_by(|other| other.cmp_negated_terms(side)).ok();
        match opposite.filter(|other| *strongest[*other].constant() == -side.constant()) {
            Some(other) if other < at => equalities.push(Constraint::eq(side, 0).tightened()),
            Some(_) => {}
            None => inequalities.push(side),
        }
    }
    equalities.extend(inequalities.into_iter().map(|side| Constraint::ge(side, 0)));
    equalities
}
