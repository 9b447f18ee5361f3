//! Projection: Gaussian elimination, then Fourier-Motzkin.
//!
//! Every constraint of the result is a tightened non-negative combination of the given ones, so it
//! holds at all their integer points. Where an elimination would make too many, the most
//! complicated are left out, which only enlarges the result.

use crate::minimize::{CONSTRAINT_STEPS, Halt, Minimized, Signs};
use crate::{Budget, Constraint, Var};

/// How many bounds on each side of a variable are combined.
const MAX_BOUNDS: usize = 24;

/// By how many inequalities a system may grow before the redundant ones are sought.
const GROWTH: usize = 12;

pub(crate) fn project(
    constraints: Vec<Constraint>,
    keep: &impl Fn(Var) -> bool,
    budget: &Budget,
) -> Result<Minimized, Halt> {
    let mut system = Minimized::new(constraints, keep, budget)?;
    let mut limit = system.inequalities.len() + GROWTH;
    let mut is_minimal = false;
    loop {
        let signs = Signs::of(system.inequalities.iter());
        let pairs = |var: Var| i64::from(signs.count(var, 1)) * i64::from(signs.count(var, -1));
        let growth = |var: Var| pairs(var) - i64::from(signs.count(var, 1) + signs.count(var, -1));
        let unwanted = || signs.vars().filter(|var| !keep(*var));
        let Some(var) = unwanted().min_by_key(|var| growth(*var)) else { break };
        budget.spend(2 * system.inequalities.len() as u64)?;
        if unwanted().any(|var| pairs(var) == 0) {
            system.inequalities.retain(|c| c.expr.vars().all(|var| keep(var) || pairs(var) > 0));
        } else if !is_minimal && system.inequalities.len() as i64 + growth(var) > limit as i64 {
            system.minimize(keep, budget)?;
            limit = system.inequalities.len() + GROWTH;
            is_minimal = true;
        } else {
            eliminate(&mut system.inequalities, var, budget)?;
            system.solve(Vec::new(), keep, budget)?;
            is_minimal = false;
        }
    }
    if !is_minimal {
        system.minimize(keep, budget)?;
    }
    Ok(system)
}

fn eliminate(inequalities: &mut Vec<Constraint>, var: Var, budget: &Budget) -> Result<(), Halt> {
    let [lower, upper] = [1, -1].map(|sign| {
        let has_sign =
            |c: &mut Constraint| c.expr.coefficient(var).is_some_and(|k| k.signum() == sign);
        let mut bounds: Vec<_> = inequalities.extract_if(.., has_sign).collect();
        if bounds.len() > MAX_BOUNDS {
            bounds.sort_by_key(|bound| bound.expr.terms().len());
            bounds.truncate(MAX_BOUNDS);
            budget.note_coarsening();
        }
        bounds
    });
    budget.spend(2 * CONSTRAINT_STEPS * (lower.len() * upper.len()) as u64)?;
    for below in &lower {
        for above in &upper {
            let mut sum = below.clone();
            sum.cancel(var, above);
            if sum.expr.terms().iter().all(|(_, k)| k.to_i64().is_some()) {
                inequalities.push(sum);
            } else {
                budget.note_coarsening();
            }
        }
    }
    Ok(())
}
