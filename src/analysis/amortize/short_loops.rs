//! The loops of an operation that cost less than linear time, such as the climb through a heap.
//!
//! No linear potential pays for them. So they get a bound of their own, which is added to the
//! amortized cost of all the rest.

use bytebound_clauses::{ProcId, Program, Step, simplify, strong_components};
use bytebound_cost::{Bound, Growth, solve};
use bytebound_fixpoint::{Options, analyse, cost_relations, transitions};
use bytebound_polyhedra::Budget;
use bytebound_ranking::prove;

const STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;

/// Takes the charges out of the loops that cost more than a constant but at most `most`. Gives a
/// bound on those, over the program's inputs.
pub(super) fn take_short_loops(program: &mut Program, summaries: &[Bound], most: Growth) -> Bound {
    let calls = |from: ProcId| program[from].callees().map(move |to| (from.index(), to.index()));
    let edges: Vec<(usize, usize)> = program.ids().flat_map(calls).collect();
    let mut loops = strong_components(program.procedures.len(), edges.iter().copied());
    loops.retain(|own| own.len() > 1 || edges.contains(&(own[0], own[0])));
    let (mut total, budget) = (Bound::default(), &Budget::new(STEPS));
    for members in loops {
        let mut alone = program.clone();
        drop_charges(&mut alone, |at| !members.contains(&at));
        let is_short = |own: &Bound| own.growth() > Growth::CONSTANT && own.growth() <= most;
        if let Some(bound) = bound_of(&alone, summaries, budget).filter(is_short) {
            total = total.add(&bound);
            drop_charges(program, |at| members.contains(&at));
        }
    }
    total
}

fn drop_charges(program: &mut Program, is_picked: impl Fn(usize) -> bool) {
    let picked = program.procedures.iter_mut().enumerate().filter(|(at, _)| is_picked(*at));
    for rule in picked.flat_map(|(_, procedure)| &mut procedure.rules) {
        rule.body.retain(|step| !matches!(step, Step::Spend(_)));
    }
}

/// Cost relations describe only the runs that end, so all must be shown to.
fn bound_of(program: &Program, summaries: &[Bound], budget: &Budget) -> Option<Bound> {
    let (program, options) = (&simplify(program, budget), &Options::default());
    let invariants = &analyse(program, options, budget);
    prove(&transitions(program, invariants, options, budget), budget).ok()?;
    let relations = cost_relations(program, invariants, options, budget);
    let bound = solve(&relations, summaries, budget).ok()?.bound;
    Some(bound).filter(|own| !own.is_vast())
}
