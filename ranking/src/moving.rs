//! Which parameters change in a cycle, and which of the others have any bearing on them.

use std::collections::BTreeSet;

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{LinExpr, Var};

use crate::system::{TransitionSystem, target};

pub type Params = BTreeSet<(ProcId, Var)>;

/// The parameters that are not just handed round the cycle.
pub fn moving(system: &TransitionSystem, transitions: &[&Equation]) -> Params {
    let mut moving = Params::new();
    let mut known = usize::MAX;
    while known != moving.len() {
        known = moving.len();
        for transition in transitions {
            let (source, target) = (transition.source, target(transition));
            for (param, arg) in transition.calls[0].args.iter().enumerate() {
                let is_handed_on = arg.as_var().is_some_and(|var| {
                    system.is_over_params(arg, source)
                        && !moving.contains(&(source, var))
                        && (source != target || var.index() == param)
                });
                if !is_handed_on {
                    moving.insert((target, Var::at(param)));
                }
            }
        }
    }
    moving
}

/// The parameters that a chain of guards and arguments ties to a `moving` one, and for each
/// transition whether each of its variables is so tied. The others are of no use in a function.
pub fn related(
    system: &TransitionSystem,
    transitions: &[&Equation],
    moving: &Params,
) -> (Params, Vec<Vec<bool>>) {
    let mut params = moving.clone();
    let mut vars: Vec<_> = transitions.iter().map(|t| vec![false; t.vars as usize]).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (transition, tied) in transitions.iter().zip(&mut vars) {
            let (source, call) = (transition.source, &transition.calls[0]);
            let mut tie = |expr: &LinExpr, param: Option<(ProcId, Var)>| {
                if param.is_some_and(|p| params.contains(&p))
                    || expr.vars().any(|v| tied[v.index()])
                {
                    has_grown |= param.is_some_and(|param| params.insert(param));
                    for var in expr.vars() {
                        has_grown |= !std::mem::replace(&mut tied[var.index()], true);
                    }
                }
            };
            for test in &transition.guard {
                tie(&test.expr, None);
            }
            for (param, arg) in call.args.iter().enumerate() {
                tie(arg, Some((call.location, Var::at(param))));
            }
            for var in system.params(source) {
                tie(&var.into(), Some((source, var)));
            }
        }
    }
    (params, vars)
}
