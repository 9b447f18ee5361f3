//! Congruences that hold at each location, such as "`i` is a multiple of 3".
//!
//! This is a fixpoint over the remainders of a fixed set of expressions, after Granger (1989). It
//! ends, because a modulus only ever gives way to one of its divisors.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Var};

use super::Table;
use super::lattice::{Lattice, Residue};
use crate::proof::{Stride, Version};
use crate::system::{TransitionSystem, slope};

/// Differences of parameters are followed at locations with at most this many.
const MAX_PAIRED: usize = 8;

/// The strides of `region`. The table is empty if the guards already state them all.
pub fn strides(
    system: &TransitionSystem,
    region: &[ProcId],
    budget: &Budget,
) -> Result<Table, Exhausted> {
    let followed: BTreeMap<_, _> = region.iter().map(|&l| (l, followed(system, l))).collect();
    let mut residues: BTreeMap<ProcId, Vec<Residue>> = BTreeMap::new();
    let mut table = Table::new();
    let mut open: BTreeSet<_> = (0..system.equations.len())
        .filter(|&index| !followed.contains_key(&system.equations[index].source))
        .collect();
    while let Some(index) = open.pop_first() {
        let mut equation = system.equations[index].clone();
        if let Some(version) = table.get(&equation.source) {
            version.assume(&mut equation);
        }
        let Some(lattice) = Lattice::of(&equation.guard, budget)? else { continue };
        for call in &equation.calls {
            let Some(exprs) = followed.get(&call.location) else { continue };
            budget.spend(32 * exprs.len() as u64)?;
            let mut joined: Vec<_> =
                exprs.iter().map(|e| lattice.residue(&e.at(&call.args))).collect();
            let old = residues.get(&call.location);
            for (new, old) in joined.iter_mut().zip(old.into_iter().flatten()) {
                *new = new.join(old);
            }
            if old != Some(&joined) {
                table.insert(call.location, version(system, call.location, exprs, &joined));
                residues.insert(call.location, joined);
                let sources = system.equations.iter().map(|equation| equation.source).enumerate();
                open.extend(sources.filter(|(_, s)| *s == call.location).map(|(next, _)| next));
            }
        }
    }
    if !has_news(system, &table, budget)? {
        table.clear();
    }
    Ok(table)
}

fn followed(system: &TransitionSystem, location: ProcId) -> Vec<LinExpr> {
    let mut exprs: Vec<_> = system.params(location).map(LinExpr::from).collect();
    let leaving = system.equations.iter().filter(|equation| equation.source == location);
    let mut compound: BTreeSet<_> =
        leaving.flat_map(|equation| system.tests(equation)).map(|test| slope(&test.expr)).collect();
    if exprs.len() <= MAX_PAIRED {
        compound.extend(
            exprs.iter().enumerate().flat_map(|(at, x)| exprs[..at].iter().map(move |y| x - y)),
        );
    }
    exprs.extend(compound.into_iter().filter(|expr| expr.terms().len() > 1));
    exprs
}

/// States the residues, except those that follow from earlier ones.
fn version(
    system: &TransitionSystem,
    location: ProcId,
    exprs: &[LinExpr],
    residues: &[Residue],
) -> Version {
    let mut version = Version::of(location, Vec::new());
    let mut stated = Lattice::default();
    for (expr, residue) in exprs.iter().zip(residues) {
        let expr = expr - residue.offset.clone();
        let modulus = residue.modulus.clone();
        if is_multiple(&stated, &expr, &modulus) {
            continue;
        }
        let quotient = Var::at(system.arity(location) + version.strides.len());
        stated.restrict(&(&expr - quotient * modulus.clone()));
        if modulus.is_zero() {
            version.facts.push(Constraint::eq(expr, 0));
        } else {
            version.strides.push(Stride { expr, modulus });
        }
    }
    version
}

fn has_news(system: &TransitionSystem, table: &Table, budget: &Budget) -> Result<bool, Exhausted> {
    for equation in &system.equations {
        if let Some(version) = table.get(&equation.source)
            && let Some(lattice) = Lattice::of(&equation.guard, budget)?
            && !version.strides.iter().all(|s| is_multiple(&lattice, &s.expr, &s.modulus))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_multiple(lattice: &Lattice, expr: &LinExpr, modulus: &Int) -> bool {
    let multiples = Residue { offset: Int::ZERO, modulus: modulus.clone() };
    multiples.join(&lattice.residue(expr)) == multiples
}
