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
        sharp.extend(cuts);
        sharp = simplified(&sharp);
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
    let is_plain = |c: &Constraint| !c.is_equality && c.is_plainly_tight();
    let mut made = Vec::new();
    for constraint in guard.iter().filter(|c| !is_plain(c)) {
        let Constraint { expr, is_equality } = constraint.tightened();
        made.extend(is_equality.then(|| -&expr));
        made.push(expr);
    }
    let mut strongest = Vec::with_capacity(guard.len() + made.len());
    strongest.extend(guard.iter().filter(|c| is_plain(c)).map(|c| &c.expr).chain(&made));
    strongest.retain(|side| side.as_constant().is_none_or(|k| k.signum() < 0));
    // A guard is mostly a few sorted runs, which the stable sort merges.
    strongest.sort();
    strongest.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());

    let mut simple = Vec::with_capacity(strongest.len());
    let mut is_paired = vec![false; strongest.len()];
    for (at, side) in strongest.iter().enumerate() {
        // Of two opposite sides, the one that starts with a positive term comes later.
        let Some((first, _)) = side.terms().first().filter(|(_, k)| k.signum() > 0) else {
            continue;
        };
        let earlier = strongest[..at].iter().rev();
        let mut near = earlier.take_while(|other| other.vars().next() == Some(*first));
        let negated = -side.constant();
        if let Some(back) = near
            .position(|other| *other.constant() == negated && other.cmp_negated_terms(side).is_eq())
        {
            (is_paired[at], is_paired[at - 1 - back]) = (true, true);
            simple.push(Constraint { expr: (*side).clone(), is_equality: true }.tightened());
        }
    }
    let single = strongest.into_iter().zip(is_paired).filter(|(_, is_paired)| !is_paired);
    simple.extend(single.map(|(side, _)| Constraint { expr: side.clone(), is_equality: false }));
    simple
}

#[cfg(test)]
mod tests {
    use bytebound_polyhedra::Var;

    use super::*;

    #[test]
    fn opposite_sides_become_an_equality_and_weaker_ones_go() {
        let (x, y) = (Var(0), Var(1));
        let guard = [
            Constraint::le(x, y),
            Constraint::ge(x * 2, 1),
            Constraint::ge(x, 0),
            Constraint::le(x, 5),
            Constraint::ge(x, y),
            Constraint::ge(3, 0),
        ];
        let expected = [Constraint::eq(y, x), Constraint::le(x, 5), Constraint::ge(x, 1)];
        assert_eq!(simplified(&guard), expected);
    }
}
