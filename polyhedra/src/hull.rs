//! The convex hull of two polyhedra that are not empty.
//!
//! Groups of variables on which both say the same are set aside, which is exact. The rest goes to
//! generators and back. If that is too large, the hull is taken of fewer constraints, which can only
//! enlarge it, and each constraint of either side is moved outwards until it holds of both.

use crate::cone::{Cone, Vector, dual};
use crate::minimize::CONSTRAINT_STEPS;
use crate::{Budget, Constraint, Exhausted, Int, LinExpr, Solver, Var};

/// A new facet with a greater coefficient comes from a constant such as the limit of a type. It
/// says little, and makes every later operation costly.
const MAX_COEFFICIENT: i64 = 1 << 10;

/// The same for equalities, which are cheap to keep.
const MAX_EQUALITY_COEFFICIENT: i64 = 1 << 20;

/// Constraints that hold on both sides.
pub(crate) enum Hull {
    /// Exactly its facets, so none follows from the others over the rationals.
    Facets(Vec<Constraint>),
    Coarse(Vec<Constraint>),
}

pub(crate) fn hull(
    left: &[Constraint],
    right: &[Constraint],
    budget: &Budget,
) -> Result<Hull, Exhausted> {
    budget.spend(CONSTRAINT_STEPS * (left.len() + right.len()) as u64)?;
    let is_left = |c: &Constraint| left.as_ptr_range().contains(&std::ptr::from_ref(c));
    let is_shared = |c: &Constraint| if is_left(c) { right } else { left }.contains(c);
    let vars = linked_vars(left.iter().chain(right), |c| !is_shared(c));
    let differs = |c: &Constraint| c.expr.vars().any(|var| vars.binary_search(&var).is_ok());
    let mut result: Vec<_> = left.iter().filter(|c| !differs(c)).cloned().collect();
    let selections: [&dyn Fn(&Constraint) -> bool; 3] = [
        &differs,
        &|c| differs(c) && (c.is_equality || !(is_shared(c) || has_huge_constant(c))),
        &|c| differs(c) && c.is_equality,
    ];
    for (attempt, selected) in selections.into_iter().enumerate() {
        let Some(facets) = exact_hull([left, right], selected, &vars, budget)? else { continue };
        let is_exact = attempt == 0 && facets.iter().all(is_modest);
        result.extend(facets.into_iter().filter(is_modest));
        if is_exact {
            return Ok(Hull::Facets(result));
        }
        break;
    }
    budget.note_coarsening();
    for (own, other) in [(left, right), (right, left)] {
        let Some(mut solver) = Solver::new(other, budget)? else {
            return Ok(Hull::Coarse(own.to_vec()));
        };
        for side in own.iter().filter(|c| differs(c)).flat_map(Constraint::inequalities) {
            if other.iter().any(|fact| fact.subsumes(&side)) {
                result.push(side);
            } else if let Some(least) = solver.minimize(&side.expr, budget)? {
                result.push(Constraint::ge(side.expr, least.ceil().min(Int::ZERO)));
            }
        }
    }
    Ok(Hull::Coarse(result))
}

fn has_huge_constant(constraint: &Constraint) -> bool {
    constraint.expr.constant().abs() > MAX_EQUALITY_COEFFICIENT.into()
}

fn is_modest(constraint: &Constraint) -> bool {
    let limit = if constraint.is_equality { MAX_EQUALITY_COEFFICIENT } else { MAX_COEFFICIENT };
    constraint.expr.terms().iter().all(|(_, coefficient)| coefficient.abs() <= limit.into())
}

/// The variables of the seeds, and all that a chain of constraints ties to them, in order.
fn linked_vars<'a>(
    constraints: impl Iterator<Item = &'a Constraint>,
    is_seed: impl Fn(&Constraint) -> bool,
) -> Vec<Var> {
    let (mut linked, mut rest): (Vec<_>, Vec<_>) = constraints.partition(|c| is_seed(c));
    let mut vars = Vec::new();
    while !linked.is_empty() {
        vars.extend(linked.drain(..).flat_map(|c| c.expr.vars()));
        vars.sort_unstable();
        vars.dedup();
        let is_linked = |var| vars.binary_search(&var).is_ok();
        linked.extend(rest.extract_if(.., |c| c.expr.vars().any(is_linked)));
    }
    vars
}

/// The hull of the selected constraints of each side, unless it is too large.
fn exact_hull(
    sides: [&[Constraint]; 2],
    selected: &dyn Fn(&Constraint) -> bool,
    vars: &[Var],
    budget: &Budget,
) -> Result<Option<Vec<Constraint>>, Exhausted> {
    let size = vars.len() + 1;
    let mut union = Cone::default();
    for side in sides {
        let Some(cone) = homogenize(side.iter().filter(|c| selected(c)), vars) else {
            return Ok(None);
        };
        let Some(generators) = dual(&cone, size, budget)? else { return Ok(None) };
        union.two_way.extend(generators.two_way);
        union.one_way.extend(generators.one_way);
    }
    // Rays come before vertices, which keeps the cones on the way small.
    union.one_way.sort_unstable();
    union.one_way.dedup();
    Ok(dual(&union, size, budget)?.map(|facets| {
        let equalities = facets.two_way.iter().map(|vector| constraint(vector, vars, true));
        equalities.chain(facets.one_way.iter().map(|v| constraint(v, vars, false))).collect()
    }))
}

/// The cone over a polyhedron. Entry 0 is the constant, and the others follow `vars`.
fn homogenize<'a>(constraints: impl Iterator<Item = &'a Constraint>, vars: &[Var]) -> Option<Cone> {
    let zero = Vector::from_elem(0, vars.len() + 1);
    let mut cone = Cone { two_way: Vec::new(), one_way: vec![zero.clone()] };
    cone.one_way[0][0] = 1;
    for Constraint { expr, is_equality } in constraints {
        let mut vector = zero.clone();
        vector[0] = expr.constant().to_i64()?;
        for (var, coefficient) in expr.terms() {
            vector[1 + vars.binary_search(var).ok()?] = coefficient.to_i64()?;
        }
        if *is_equality { &mut cone.two_way } else { &mut cone.one_way }.push(vector);
    }
    Some(cone)
}

fn constraint(vector: &Vector, vars: &[Var], is_equality: bool) -> Constraint {
    let mut expr = LinExpr::from(vector[0]);
    for (var, coefficient) in vars.iter().zip(&vector[1..]).filter(|(_, k)| **k != 0) {
        expr.add_term(*var, Int::from(*coefficient));
    }
    Constraint { expr, is_equality }
}
