//! Looks for an infinite run of the abstract system, so that a hopeless search stops early.
//!
//! The runs are those that repeat one cycle while each variable moves by a fixed amount. Finding one
//! says nothing about the concrete program, and missing one costs only time.

use std::collections::VecDeque;

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, IntegerPoint, LinExpr, Var, integer_point,
};

use crate::paths::sequence;
use crate::premise::Premise;
use crate::system::{System, compose, slope, target};

/// How many paths are tried as cycles, and as ways to them.
const MAX_PATHS: usize = 12;

/// For one search for an integer point.
const MAX_STEPS: u64 = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lasso {
    NoneFound,
    /// The part can repeat for ever, so only what is known on the way to it can help.
    FromSomeState,
    FromOutside,
}

pub fn find(
    system: &System,
    part: &[usize],
    region: &[ProcId],
    budget: &Budget,
) -> Result<Lasso, Exhausted> {
    let members: Vec<_> = system.select(part).collect();
    let mut cycles = Vec::new();
    for path in paths(&members, &members, members.len() + MAX_PATHS, budget)? {
        if path.source == target(&path) && path.products.is_empty() {
            let endless = repeated_for_ever(path);
            if is_solvable(&endless.guard, budget)? {
                cycles.push(endless);
            }
        }
    }
    if cycles.is_empty() {
        return Ok(Lasso::NoneFound);
    }
    let inside = |location: ProcId| region.binary_search(&location).is_ok();
    let arriving = system.equations.iter().copied().filter(|t| inside(target(t)));
    let (within, entering): (Vec<_>, Vec<_>) = arriving.partition(|t| inside(t.source));
    for stem in paths(&entering, &within, entering.len() + MAX_PATHS, budget)? {
        for cycle in cycles.iter().filter(|cycle| cycle.source == target(&stem)).take(MAX_PATHS) {
            if stem.products.is_empty() && is_solvable(&compose(&stem, cycle).guard, budget)? {
                return Ok(Lasso::FromOutside);
            }
        }
    }
    Ok(Lasso::FromSomeState)
}

/// The shortest sequences that begin with one of `firsts` and go on with `nexts`.
fn paths(
    firsts: &[&Equation],
    nexts: &[&Equation],
    limit: usize,
    budget: &Budget,
) -> Result<Vec<Equation>, Exhausted> {
    let mut open: VecDeque<_> = firsts.iter().map(|&first| first.clone()).collect();
    let mut paths = Vec::new();
    while let Some(path) = open.pop_front() {
        let mut premise = Premise::new(&path.guard, budget);
        for next in nexts {
            if paths.len() + open.len() + 1 < limit {
                open.extend(sequence(&mut premise, &path, next, budget)?);
            }
        }
        paths.push(path);
    }
    Ok(paths)
}

/// The cycle where it can go on for ever. Each variable gets another for its change in one round.
fn repeated_for_ever(mut cycle: Equation) -> Equation {
    let vars = cycle.vars;
    let change = |expr: &LinExpr| slope(expr).rename(|var| Var(vars + var.0));
    let kept: Vec<_> =
        cycle.guard.iter().map(|c| Constraint { expr: change(&c.expr), ..*c }).collect();
    cycle.guard.extend(kept);
    for (param, arg) in cycle.calls[0].args.iter().enumerate() {
        let param = LinExpr::from(Var::at(param));
        cycle.guard.push(Constraint::eq(arg, &param + change(&param)));
        cycle.guard.push(Constraint::eq(change(arg), change(&param)));
    }
    cycle.vars *= 2;
    cycle
}

fn is_solvable(guard: &[Constraint], budget: &Budget) -> Result<bool, Exhausted> {
    let point = |share: &Budget| integer_point(guard, share);
    Ok(Premise::new(guard, budget).is_feasible()?
        && matches!(budget.capped(MAX_STEPS, point), IntegerPoint::Found(_)))
}
