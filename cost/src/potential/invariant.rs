//! What holds of an object's sizes between any two calls.
//!
//! Candidates are guessed, and those that a constructor does not establish, or a call does not
//! preserve, are dropped until none is (Houdini, by Flanagan and Leino). The rest hold by induction.

use std::collections::BTreeSet;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Solver, Var};

use super::{Case, Layout, is_vast};

/// The calls after a constructor whose states give candidates.
const FIRST_CALLS: usize = 3;
/// No candidate has a greater factor.
const GREATEST_FACTOR: i64 = 16;

/// The cases of one operation, and the ranges of its variables.
type Operation<'o> = (Layout, &'o [Case], &'o [Constraint]);

/// A constructor's cases say nothing of the sizes on entry.
pub fn invariant_of(
    constructors: &[Operation],
    methods: &[Operation],
    budget: &Budget,
) -> Result<Vec<Constraint>, Exhausted> {
    let Some((layout, ..)) = constructors.first() else { return Ok(Vec::new()) };
    let mut candidates = simple_relations(layout.sizes);
    // The guesses can be done without.
    let _: Result<(), Exhausted> = budget.capped(budget.remaining() / 2, |budget| {
        let mut reached = after(constructors, &[], Polyhedron::bottom(), budget)?;
        for _ in 0..=FIRST_CALLS {
            let found = reached.constraints().iter().flat_map(Constraint::inequalities);
            candidates.extend(found.filter(is_plain));
            reached = after(methods, reached.constraints(), reached.clone(), budget)?;
        }
        Ok(())
    });
    let mut held = Vec::from_iter(candidates);
    drop_broken(constructors, &[], &mut held, budget)?;
    loop {
        let (count, assumed) = (held.len(), Polyhedron::new(&held, budget)?.into_constraints());
        drop_broken(methods, &assumed, &mut held, budget)?;
        if held.len() == count {
            return Ok(assumed);
        }
    }
}

fn is_plain(constraint: &Constraint) -> bool {
    let is_small = |factor: i64| factor.abs() <= GREATEST_FACTOR;
    let factors = constraint.expr.terms();
    !is_vast(constraint) && factors.iter().all(|(_, own)| own.to_i64().is_some_and(is_small))
}

fn simple_relations(sizes: usize) -> BTreeSet<Constraint> {
    let (vars, mut all) = ((0..sizes).map(Var::at), BTreeSet::new());
    for x in vars.clone() {
        all.extend([-1, 0, 1, 2].map(|least| Constraint::ge(x, least)));
        for y in vars.clone().filter(|y| *y != x) {
            all.extend([Constraint::le(x, y), Constraint::lt(x, y)]);
        }
    }
    all
}

fn ending<'o>(all: &'o [Operation]) -> impl Iterator<Item = (Layout, &'o Case, &'o [Constraint])> {
    let each = |(layout, cases, ranges): &'o Operation| {
        cases.iter().filter(|case| case.ends).map(|case| (*layout, case, *ranges))
    };
    all.iter().flat_map(each)
}

/// Adds to `reached` the states that one call leads to from those where `assumed` holds.
fn after(
    operations: &[Operation],
    assumed: &[Constraint],
    mut reached: Polyhedron,
    budget: &Budget,
) -> Result<Polyhedron, Exhausted> {
    for (layout, case, ranges) in ending(operations) {
        if Solver::new(&[&case.constraints, assumed, ranges].concat(), budget)?.is_some() {
            let size = |at: usize| layout.after(&LinExpr::from(Var::at(at)));
            let sizes: Vec<LinExpr> = (0..layout.sizes).map(size).collect();
            let image = Polyhedron::image(&[&case.modest(), assumed].concat(), &sizes, budget)?;
            reached = reached.hull(&image, budget)?;
        }
    }
    Ok(reached)
}

fn drop_broken(
    operations: &[Operation],
    assumed: &[Constraint],
    held: &mut Vec<Constraint>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    for (layout, case, ranges) in ending(operations) {
        let Some(mut solver) = Solver::new(&[&case.constraints, assumed, ranges].concat(), budget)?
        else {
            continue;
        };
        for candidate in std::mem::take(held) {
            let claim = Constraint { expr: layout.after(&candidate.expr), ..candidate };
            held.extend(solver.entails(&claim, budget)?.then_some(candidate));
        }
    }
    Ok(())
}
