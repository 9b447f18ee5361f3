//! The longest chain of calls among some equations, by trying them all.
//!
//! A chain is given up only where its guards together have no integer solution. Nothing is guessed,
//! so there is no proof to check apart from this.

use bytebound_clauses::{Relations, Target};
use bytebound_polyhedra::Budget;

use super::transition::{Transition, impossible};

/// The most of `equations` that can apply one after another after a call among `starts`, each of
/// which is given with its equation. `None` if that may be more than `limit`, or if the budget runs out.
pub fn longest_chain(
    relations: &Relations,
    starts: &[(usize, &Target)],
    equations: &[usize],
    limit: usize,
    budget: &Budget,
) -> Option<usize> {
    let arities: Vec<_> = relations.locations.iter().map(|l| l.params.len()).collect();
    let steps: Vec<Transition> = (equations.iter().map(|&index| &relations.equations[index]))
        .flat_map(|e| e.calls.iter().map(move |call| Transition::of(e, call.location, &call.args)))
        .collect();
    let mut open = Vec::new();
    for (index, Target { location, args }) in starts {
        open.push((0, Transition::of(&relations.equations[*index], *location, args)));
    }
    let mut longest = 0;
    while let Some((length, chain)) = open.pop() {
        if impossible(&chain.guard, budget).ok()? {
            continue;
        } else if length > limit {
            return None;
        }
        longest = longest.max(length);
        for next in steps.iter().filter(|next| next.source == chain.target) {
            budget.spend(20 * (chain.guard.len() + next.args.len()) as u64).ok()?;
            open.push((length + 1, chain.then(next, &arities)));
        }
    }
    Some(longest)
}
