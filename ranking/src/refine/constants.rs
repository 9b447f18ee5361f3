//! Unrolling: a version for each value, or each remainder, of the parameters that have only a few.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{Equation, ProcId, Target};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Var};

use super::Policy;
use super::lattice::{Lattice, Residue};
use super::sharpen::is_fractional;
use crate::premise::Premise;
use crate::proof::{Stride, Version};
use crate::system::{TransitionSystem, is_modest, slope};

/// How many combinations of values one call may be divided into.
const MAX_CASES: i64 = 64;

const MAX_VERSIONS: usize = 256;

pub struct Constants {
    /// The parameters that a guard depends on, now or later.
    relevant: BTreeMap<ProcId, BTreeSet<Var>>,
}

impl Constants {
    pub fn new(system: &TransitionSystem, part: &[usize]) -> Constants {
        let mut relevant: BTreeMap<ProcId, BTreeSet<Var>> = BTreeMap::new();
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for transition in system.select(part) {
                let (source, call) = (transition.source, &transition.calls[0]);
                let invariant = &system.locations[source.index()].invariant;
                let tests = transition.guard.iter().filter(|test| !invariant.contains(test));
                let needed = relevant.get(&call.location).into_iter().flatten();
                let exprs =
                    tests.map(|test| &test.expr).chain(needed.map(|p| &call.args[p.index()]));
                let read: Vec<_> = exprs.flat_map(LinExpr::vars).collect();
                for param in read.into_iter().filter(|var| var.index() < system.arity(source)) {
                    is_stable &= !relevant.entry(source).or_default().insert(param);
                }
            }
        }
        Constants { relevant }
    }

    fn relevant_args<'a>(&self, call: &'a Target) -> impl Iterator<Item = (Var, &'a LinExpr)> {
        let params = self.relevant.get(&call.location).into_iter().flatten();
        params.map(|&param| (param, &call.args[param.index()]))
    }
}

impl Policy for Constants {
    fn version(&self, call: &Target, premise: &mut Premise) -> Result<Version, Exhausted> {
        let mut version = Version::of(call.location, Vec::new());
        let lattice = Lattice::of(premise.guard(), premise.budget)?.unwrap_or_default();
        for (param, arg) in self.relevant_args(call) {
            let Residue { offset, modulus } = lattice.residue(arg);
            if let Some((value, _)) = premise.range(arg)?.filter(|(least, most)| least == most) {
                version.facts.push(Constraint::eq(param, value));
            } else if modulus.to_i64().is_some_and(|modulus| (2..=MAX_CASES).contains(&modulus)) {
                version.strides.push(Stride { expr: param - offset, modulus });
            }
        }
        Ok(version)
    }

    fn splits(&self, call: &Target, premise: &mut Premise) -> Result<Vec<LinExpr>, Exhausted> {
        let mut exprs: Vec<_> = self.relevant_args(call).map(|(_, arg)| arg.clone()).collect();
        if is_fractional(premise.guard()) {
            // These include remainders, whether they have a variable or are written `x - k*q`.
            let tests = premise.guard().iter().filter(|test| !test.is_equality);
            exprs.extend(tests.map(|test| slope(&test.expr)));
        }
        let (mut splits, mut room) = (Vec::new(), MAX_CASES);
        let mut seen = BTreeSet::new();
        for expr in exprs {
            if seen.insert(slope(&expr).max(-slope(&expr)))
                && let Some((least, greatest)) = premise.range(&expr)?
                && let Some(width) = (&greatest - &least).to_i64().filter(|w| (1..room).contains(w))
            {
                room /= width + 1;
                splits.extend((1..=width).map(|step| &expr - least.clone() - step));
            }
        }
        Ok(splits)
    }

    fn admits(&self, extra: usize) -> bool {
        extra <= MAX_VERSIONS
    }
}

/// Whether some test in `part` reads only variables that may have few values.
/// Without one, unrolling a loop such as `i < n` goes on until it has too many versions.
pub fn decide_a_test(
    system: &TransitionSystem,
    part: &[usize],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut is_open: Vec<_> =
        system.locations.iter().map(|at| vec![false; at.params.len()]).collect();
    is_open[system.entry.index()].fill(true);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for equation in &system.equations {
            budget.spend(8 * equation.guard.len() as u64 + u64::from(equation.vars))?;
            let open = open_vars(equation, &is_open[equation.source.index()]);
            for call in &equation.calls {
                for (arg, param) in call.args.iter().zip(&mut is_open[call.location.index()]) {
                    if !*param && arg.vars().any(|var| open[var.index()]) {
                        (*param, changed) = (true, true);
                    }
                }
            }
        }
    }
    Ok(system.select(part).any(|equation| {
        let open = open_vars(equation, &is_open[equation.source.index()]);
        let invariant = &system.locations[equation.source.index()].invariant;
        // Remainders are few, however many values there are.
        is_fractional(&equation.guard)
            || equation.guard.iter().any(|test| {
                !invariant.contains(test)
                    && is_modest(test.expr.constant())
                    && test.expr.vars().all(|var| !open[var.index()])
            })
    }))
}

/// By variable, whether it may have any number of values, given that for the parameters.
fn open_vars(equation: &Equation, params: &[bool]) -> Vec<bool> {
    // By variable, whether it is open downwards and upwards.
    let mut open: Vec<_> = params.iter().map(|is_open| [*is_open; 2]).collect();
    open.resize(equation.vars as usize, [true; 2]);
    for product in &equation.products {
        product.result.vars().for_each(|var| open[var.index()] = [false; 2]);
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for test in equation.guard.iter().filter(|test| is_modest(test.expr.constant())) {
            let terms = test.expr.terms();
            for sign in [1, -1].into_iter().take(1 + usize::from(test.is_equality)) {
                let side = |k: &Int| usize::from(k.signum() == sign);
                for (var, k) in terms {
                    if terms.iter().all(|(other, j)| other == var || !open[other.index()][side(j)])
                    {
                        changed |= std::mem::take(&mut open[var.index()][1 - side(k)]);
                    }
                }
            }
        }
    }
    open.into_iter().map(|sides| sides.contains(&true)).collect()
}
