//! The search for an integer point.
//!
//! Equalities are solved first, by Euclid's algorithm on their coefficients: each step is a change
//! of variables that maps the integer points one to one. The inequalities that remain go to branch
//! and bound, which may not end on an unbounded set and so has a limit.

use std::collections::BTreeMap;

use crate::{Budget, Constraint, Exhausted, Int, LinExpr, Solver, Var};

const MAX_BRANCHES: usize = 300;

/// A point is sought again within each of these distances of the origin that it exceeds.
const SMALL_RADII: [i64; 3] = [4, 64, 4096];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IntegerPoint {
    /// A value for each variable that the constraints mention.
    Found(BTreeMap<Var, Int>),
    /// Proved: there is none.
    Impossible,
    /// The budget or the limit on branches ran out.
    Unknown,
}

/// Looks for integers that meet the constraints, and prefers small ones.
pub fn integer_point(constraints: &[Constraint], budget: &Budget) -> IntegerPoint {
    search(constraints, budget).unwrap_or(IntegerPoint::Unknown)
}

/// Each original variable, in terms of the variables that are left.
type Definitions = BTreeMap<Var, LinExpr>;

fn search(constraints: &[Constraint], budget: &Budget) -> Result<IntegerPoint, Exhausted> {
    let mut definitions: Definitions =
        constraints.iter().flat_map(|c| c.expr.vars()).map(|var| (var, var.into())).collect();
    let inequalities = solve_equalities(constraints, &mut definitions, budget)?;
    let Some(solver) = Solver::new(&inequalities, budget)? else {
        return Ok(IntegerPoint::Impossible);
    };
    let first = branch(solver.clone(), &definitions, budget)?;
    for radius in SMALL_RADII {
        match &first {
            IntegerPoint::Found(point) if point.values().all(|v| v.abs() <= radius.into()) => break,
            IntegerPoint::Impossible => break,
            _ => {}
        }
        if let Ok(small @ IntegerPoint::Found(_)) = within(radius, &solver, &definitions, budget) {
            return Ok(small);
        }
    }
    Ok(first)
}

fn within(
    radius: i64,
    solver: &Solver,
    definitions: &Definitions,
    budget: &Budget,
) -> Result<IntegerPoint, Exhausted> {
    let walls: Vec<_> = (definitions.values())
        .flat_map(|value| [Constraint::le(value, radius), Constraint::ge(value, -radius)])
        .map(|wall| wall.tightened())
        .collect();
    let mut boxed = solver.clone();
    if !boxed.add_all(&walls, budget)? {
        return Ok(IntegerPoint::Impossible);
    }
    branch(boxed, definitions, budget)
}

/// A variable of `expr` and what to replace it by, so that the integer points where `expr` is zero
/// map one to one. With a unit coefficient this solves for the variable. Otherwise it leaves
/// remainders, which are smaller; of a lone term it leaves one that is zero only if there is a point.
pub fn euclid_step(expr: &LinExpr) -> Option<(Var, LinExpr)> {
    let (var, least) = expr.terms().iter().min_by_key(|(_, k)| k.abs())?;
    let mut value = LinExpr::from(-&expr.constant().div_floor(least));
    for (other, coefficient) in expr.terms().iter().filter(|(other, _)| other != var) {
        value.add_term(*other, -&coefficient.div_floor(least));
    }
    if !least.is_unit() && expr.terms().len() > 1 {
        value.add_term(*var, Int::ONE);
    }
    Some((*var, value))
}

fn solve_equalities(
    constraints: &[Constraint],
    definitions: &mut Definitions,
    budget: &Budget,
) -> Result<Vec<Constraint>, Exhausted> {
    let mut system: Vec<_> = constraints.iter().map(Constraint::tightened).collect();
    while let Some(equality) = system.iter().find(|c| c.is_equality && c.truth().is_none()) {
        budget.spend(4 * (system.len() + definitions.len()) as u64)?;
        let Some((var, value)) = euclid_step(&equality.expr) else { break };
        for constraint in &mut system {
            if constraint.expr.replace(var, &value) {
                constraint.tighten();
            }
        }
        for definition in definitions.values_mut() {
            definition.replace(var, &value);
        }
    }
    Ok(system)
}

fn branch(
    root: Solver,
    definitions: &Definitions,
    budget: &Budget,
) -> Result<IntegerPoint, Exhausted> {
    let mut open = vec![root];
    for _ in 0..MAX_BRANCHES {
        let Some(solver) = open.pop() else { return Ok(IntegerPoint::Impossible) };
        budget.spend(16 * definitions.len() as u64)?;
        let mut values = definitions.keys().map(|var| (*var, solver.value(*var)));
        let Some((var, value)) = values.find(|(_, value)| value.as_int().is_none()) else {
            let value_of = |expr: &LinExpr| expr.evaluate(|var| solver.value(var).floor());
            let point = definitions.iter().map(|(var, expr)| (*var, value_of(expr)));
            return Ok(IntegerPoint::Found(point.collect()));
        };
        // The side nearer to zero is pushed last, and so tried first.
        let mut sides = [Constraint::ge(var, value.ceil()), Constraint::le(var, value.floor())];
        if value.signum() < 0 {
            sides.reverse();
        }
        for side in sides {
            let mut child = solver.clone();
            if child.add(&side, budget)? {
                open.push(child);
            }
        }
    }
    Ok(IntegerPoint::Unknown)
}
