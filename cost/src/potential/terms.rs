//! Guesses the expressions `e` of a potential `k * nat(e) + ..`. No guess can make a result wrong.
//!
//! A dear call spends the potential, so it leaves a state in which little is left. Doubling leaves
//! `len = 2*size`, and so the potential grows with the distance from that line, on either side.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Polyhedron, Solver, Var};

use super::{Case, Layout};

/// The most lines that are tried at once. Each can split a case in four.
const MOST_LINES: usize = 5;

/// The first of these cases whose cost has no constant limit.
pub fn dear_case<'c>(
    layout: Layout,
    cases: &'c [Case],
    budget: &Budget,
) -> Result<Option<&'c Case>, Exhausted> {
    for case in cases {
        if let Some(mut solver) = Solver::new(&case.modest(), budget)?
            && solver.maximize(&layout.cost().into(), budget)?.is_none()
        {
            return Ok(Some(case));
        }
    }
    Ok(None)
}

/// Ever longer lists of expressions over the sizes.
pub fn guess_terms(
    operations: &[(Layout, &[Case])],
    budget: &Budget,
) -> Result<Vec<Vec<LinExpr>>, Exhausted> {
    let (mut on_line, mut beside, mut read) = (Vec::new(), Vec::new(), Vec::new());
    for &(layout, cases) in operations {
        let sizes: Vec<LinExpr> = (0..layout.sizes).map(|at| Var::at(at).into()).collect();
        for case in cases.iter().filter(|case| case.ends) {
            let known = case.modest();
            let changes =
                |size: &LinExpr| !known.contains(&Constraint::eq(size, layout.after(size)));
            read.extend(sizes.iter().filter(|size| changes(size)).cloned());
            if dear_case(layout, std::slice::from_ref(case), budget)?.is_none() {
                continue;
            }
            let at_end: Vec<LinExpr> = sizes.iter().map(|size| layout.after(size)).collect();
            let left = Polyhedron::image(&known, &at_end, budget)?;
            // The lines between two sizes come first, since a third can hide them.
            let pairs = (0..layout.sizes).flat_map(|a| (0..a).map(move |b| Some([a, b])));
            for pair in pairs.filter(|_| layout.sizes > 2).chain([None]) {
                let keep = |var: Var| pair.is_none_or(|pair| pair.contains(&var.index()));
                let seen = Polyhedron::projection(left.constraints().to_vec(), keep, budget)?;
                let Some(mut solver) = Solver::new(seen.constraints(), budget)? else { continue };
                for limit in seen.constraints().iter().filter(|one| one.expr.terms().len() > 1) {
                    let is_near = solver.maximize(&limit.expr, budget)?.is_some();
                    if is_near { &mut on_line } else { &mut beside }.push(direction(&limit.expr));
                }
            }
        }
    }
    let mut lines = Vec::new();
    let mut guesses = vec![both_sides(&distinct(read.clone()))];
    for more in [on_line, beside] {
        lines = distinct([lines, more].concat());
        lines.truncate(MOST_LINES);
        guesses.push([guesses[0].clone(), both_sides(&lines)].concat());
    }
    guesses.dedup();
    Ok(guesses)
}

fn both_sides(lines: &[LinExpr]) -> Vec<LinExpr> {
    lines.iter().flat_map(|line| [line.clone(), -line]).collect()
}

/// Without a constant or a common factor, and with a positive first term.
fn direction(expr: &LinExpr) -> LinExpr {
    let factor = expr.terms().iter().fold(Int::ZERO, |gcd, (_, own)| gcd.gcd(own));
    let factor = &factor * &Int::from(expr.terms().first().map_or(1, |(_, own)| own.signum()));
    let mut line = LinExpr::from(0);
    expr.terms().iter().for_each(|(var, own)| line.add_term(*var, own.div_floor(&factor)));
    line
}

fn distinct(all: Vec<LinExpr>) -> Vec<LinExpr> {
    let mut kept = Vec::new();
    all.into_iter().for_each(|one| kept.extend((!kept.contains(&one)).then_some(one)));
    kept
}
