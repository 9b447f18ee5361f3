//! Shows that a conjunction and some disjunctions have no integer point in common.
//!
//! It splits only on a disjunction that the solver's present point breaks, so those that do not
//! matter seldom cost anything. Every branch must end infeasible.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, IntegerPoint, Solver, integer_point};

use crate::premises::{COPY_STEPS, Case};

/// For the search that follows when only a fractional point is left.
const INTEGER_STEPS: u64 = 10_000;

/// The ways in which a conjunction can fail.
pub(crate) fn failures(claims: impl Iterator<Item = Constraint>) -> Vec<Case> {
    let negations = claims.flat_map(|claim| claim.tightened().negations());
    negations.map(|negation| Case::of(vec![negation])).collect()
}

/// `solver` holds `facts`, and is feasible.
pub(crate) fn refutes(
    solver: Solver,
    facts: &[Constraint],
    choices: &[&[Case]],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut open = vec![(solver, Vec::<&Case>::new())];
    while let Some((mut solver, taken)) = open.pop() {
        budget.spend(COPY_STEPS * choices.iter().map(|choice| choice.len() as u64).sum::<u64>())?;
        let is_met = |case: &Case| case.constraints.iter().all(|c| holds(c, &solver));
        let mut next = choices.iter().find(|choice| !choice.iter().any(is_met));
        if next.is_none() {
            // The point meets everything, and is a counterexample if it is whole.
            let chosen = taken.iter().flat_map(|case| &case.constraints);
            let all: Vec<_> = facts.iter().chain(chosen).cloned().collect();
            if all.iter().flat_map(|c| c.expr.vars()).all(|v| solver.value(v).as_int().is_some()) {
                return Ok(false);
            }
            let point = budget.capped(INTEGER_STEPS, |share| integer_point(&all, share));
            if point == IntegerPoint::Impossible {
                continue;
            }
            let is_taken = |case: &Case| taken.iter().any(|other| std::ptr::eq(*other, case));
            next = choices.iter().rfind(|choice| !choice.iter().any(is_taken));
        }
        let Some(choice) = next else { return Ok(false) };
        for case in *choice {
            // Asking is cheaper than copying the solver.
            if let [Constraint { expr, is_equality: false }] = case.constraints.as_slice()
                && solver.entails(&Constraint::lt(expr, 0), budget)?
            {
                continue;
            }
            budget.spend(2 * facts.len() as u64)?;
            let mut branch = solver.clone();
            if branch.add_all(&case.constraints, budget)? {
                open.push((branch, [taken.as_slice(), &[case]].concat()));
            }
        }
    }
    Ok(true)
}

fn holds(constraint: &Constraint, solver: &Solver) -> bool {
    let sign = solver.evaluate(&constraint.expr).signum();
    sign == 0 || (sign > 0 && !constraint.is_equality)
}
