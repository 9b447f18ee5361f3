//! The least form of an equation: a minimal guard over the variables that matter.

use bytebound_clauses::{Charge, Equation};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Var};

/// Tidies an equation, and keeps it unless it is infeasible or another one covers it.
pub(crate) fn add_equation(
    mut equation: Equation,
    params: usize,
    equations: &mut Vec<Equation>,
    budget: &Budget,
) {
    if project_locals(&mut equation, params, budget) == Ok(false) {
        return;
    }
    renumber(&mut equation, params);
    if budget.spend(2 * equations.len() as u64).is_ok() {
        if equations.iter().any(|other| covers(other, &equation)) {
            return;
        }
        equations.retain(|other| !covers(&equation, other));
    }
    equations.push(equation);
}

/// Whether `wide` plainly allows all that `narrow` does, at no less cost.
fn covers(wide: &Equation, narrow: &Equation) -> bool {
    let no_cheaper = |(wide, narrow): (&Charge, &Charge)| match (wide, narrow) {
        (Charge::Units(wide), Charge::Units(narrow)) => wide >= narrow,
        _ => wide == narrow,
    };
    wide.calls == narrow.calls
        && wide.products == narrow.products
        && wide.charges.len() == narrow.charges.len()
        && wide.charges.iter().zip(&narrow.charges).all(no_cheaper)
        && wide.guard.iter().all(|claim| narrow.guard.iter().any(|fact| fact.subsumes(claim)))
}

/// The guard, and all other expressions.
fn parts(equation: &mut Equation) -> (&mut Vec<Constraint>, impl Iterator<Item = &mut LinExpr>) {
    let args = equation.calls.iter_mut().flat_map(|call| &mut call.args);
    let sizes = equation.charges.iter_mut().flat_map(|charge| match charge {
        Charge::Summary(_, sizes) => sizes.as_mut_slice(),
        Charge::Units(_) => &mut [],
    });
    let factors =
        equation.products.iter_mut().flat_map(|p| [&mut p.result, &mut p.left, &mut p.right]);
    (&mut equation.guard, args.chain(sizes).chain(factors))
}

pub(crate) fn rename(equation: &mut Equation, renamed: impl Fn(Var) -> Var) {
    let (guard, others) = parts(equation);
    for expr in others.chain(guard.iter_mut().map(|constraint| &mut constraint.expr)) {
        expr.rename_in_place(&renamed);
    }
}

/// Substitutes the locals that an equality defines, and tells whether there were any.
fn substitute_locals(equation: &mut Equation, params: usize) -> bool {
    let definition = |constraint: &Constraint| {
        let locals =
            constraint.expr.terms().iter().rev().take_while(|(var, _)| var.index() >= params);
        locals.into_iter().find_map(|(var, _)| Some((*var, constraint.solved_for(*var)?)))
    };
    let mut any = false;
    while let Some((var, value)) = equation.guard.iter().find_map(definition) {
        let (guard, others) = parts(equation);
        for expr in guard.iter_mut().map(|constraint| &mut constraint.expr).chain(others) {
            expr.replace(var, &value);
        }
        any = true;
    }
    any
}

/// Leaves a minimal guard over the variables that matter, and tells whether it may be feasible.
fn project_locals(
    equation: &mut Equation,
    params: usize,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    substitute_locals(equation, params);
    loop {
        let (guard, others) = parts(equation);
        let vars = others.flat_map(|expr| LinExpr::vars(expr));
        let used: Vec<_> = vars.filter(|var| var.index() >= params).collect();
        let keep = |var: Var| var.index() < params || used.contains(&var);
        let projection = Polyhedron::projection(guard.clone(), keep, budget)?;
        if projection.is_empty() {
            return Ok(false);
        }
        *guard = projection.into_constraints();
        if !substitute_locals(equation, params) {
            return Ok(true);
        }
    }
}

/// Numbers the locals without gaps, in the order in which the arguments mention them.
fn renumber(equation: &mut Equation, params: usize) {
    let mut locals = Vec::new();
    let mut renamed = |var: Var| {
        if var.index() < params {
            return var;
        }
        let at = locals.iter().position(|known| *known == var).unwrap_or_else(|| {
            locals.push(var);
            locals.len() - 1
        });
        Var::at(params + at)
    };
    let (guard, others) = parts(equation);
    for expr in others.chain(guard.iter_mut().map(|constraint| &mut constraint.expr)) {
        if expr.vars().any(|var| var.index() >= params) {
            expr.rename_in_place(&mut renamed);
        }
    }
    equation.vars = (params + locals.len()) as u32;
}
