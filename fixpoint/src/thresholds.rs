//! Guesses at invariants, which widening keeps if they hold.
//!
//! A guess is kept only where it is entailed, so a wrong one costs time and nothing else.

use bytebound_clauses::{ProcId, Program};
use bytebound_polyhedra::{Constraint, Var};
use rustc_hash::FxHashSet;

use crate::Options;
use crate::flow::{Flow, Node};

/// How many procedures of a cycle lend their guards.
const MAX_LENDERS: usize = 16;

/// The likeliest come first. `first` is what held before the node began to grow.
pub(crate) fn thresholds(
    program: &Program,
    flow: &Flow,
    node: Node,
    first: impl Iterator<Item = Constraint>,
    options: &Options,
) -> Vec<Constraint> {
    let mut guesses: Vec<_> = first.flat_map(|constraint| constraint.inequalities()).collect();
    let signs = |at| [0, 1].map(|least| Constraint::ge(Var::at(at), least));
    match node {
        Node::Pre(id) => {
            guesses.extend((0..program[id].inputs.len()).flat_map(signs));
            let others = flow.cycle(id).iter().filter(|other| **other != id).take(MAX_LENDERS);
            for lender in [&id].into_iter().chain(others) {
                lend_guards(program, *lender, id, options.hints, &mut guesses);
            }
        }
        Node::Post(id) => {
            let inputs = program[id].inputs.len();
            guesses.extend((inputs..program[id].arity()).flat_map(signs));
            for output in (inputs..program[id].arity()).map(Var::at) {
                guesses.extend(
                    (0..inputs).flat_map(|at| Constraint::eq(output, Var::at(at)).inequalities()),
                );
            }
        }
    }
    let mut seen = FxHashSet::default();
    let distinct = guesses.iter().filter(|guess| seen.insert(*guess));
    distinct.take(options.max_thresholds).cloned().collect()
}

/// Adds the guards on the inputs of `lender`, read as guards on the inputs of `borrower` that have
/// the same names. A loop that runs while `i < n` is left at `i = n`, so each is loosened by one.
fn lend_guards(
    program: &Program,
    lender: ProcId,
    borrower: ProcId,
    hints: bool,
    guesses: &mut Vec<Constraint>,
) {
    let namesakes: Vec<_> = (program[lender].inputs.iter().enumerate())
        .map(|(at, input)| {
            let namesake =
                || program[borrower].inputs.iter().position(|own| own.name == input.name);
            if lender == borrower { Some(at) } else { namesake() }
        })
        .collect();
    let namesake = |var: Var| namesakes.get(var.index()).copied().flatten().map(Var::at);
    let steps = program[lender].rules.iter().flat_map(|rule| &rule.body);
    let mut seen = FxHashSet::default();
    for guard in steps.filter_map(|step| step.fact(hints)) {
        if guard.truth().is_none()
            && guard.expr.vars().all(|var| namesake(var).is_some())
            && seen.insert(guard)
        {
            for side in guard.rename(|var| namesake(var).unwrap_or(var)).inequalities() {
                guesses.extend([Constraint::ge(&side.expr, -1), side]);
            }
        }
    }
}
