//! Checks a [`Proof`] against a system, by the rules that [`crate::proof`] states.
//!
//! It uses nothing of the search. Each rule comes down to showing that some constraints have no
//! integer solution.

mod chain;
mod costs;
mod descent;
mod refinement;
#[cfg(test)]
mod tests;
mod transition;

use std::collections::BTreeMap;

use bytebound_clauses::{ProcId, Relations};
use bytebound_polyhedra::{Budget, Exhausted};

use crate::proof::{Argument, Part, Proof, Reason};
pub use chain::longest_chain;
use transition::Transition;

/// Why a proof was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("the proof does not show that {0}")]
    Unproved(&'static str),
    #[error("checking the proof ran out of steps")]
    OutOfBudget,
}

impl From<Exhausted> for Rejection {
    fn from(_: Exhausted) -> Rejection {
        Rejection::OutOfBudget
    }
}

type Checked<T = ()> = Result<T, Rejection>;

fn ensure(holds: bool, claim: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Rejection::Unproved(claim)) }
}

impl Proof {
    /// Succeeds only if `relations` has no infinite chain of calls from its entry.
    pub fn check(&self, relations: &Relations, budget: &Budget) -> Result<(), Rejection> {
        self.check_goal(relations, None, budget)
    }

    /// The same for the chains that keep to the transitions of `goal`, if there is one.
    pub(crate) fn check_goal(
        &self,
        relations: &Relations,
        goal: Option<&[usize]>,
        budget: &Budget,
    ) -> Checked {
        let transitions = Transition::all_of(relations);
        let arities: Vec<_> = relations.locations.iter().map(|l| l.params.len()).collect();
        ensure(
            transitions.iter().all(|t| t.is_well_formed(&arities)),
            "the system is well formed",
        )?;
        let system = Checker {
            transitions: transitions.iter().collect(),
            arities: &arities,
            entry: relations.entry,
            budget,
        };
        system.check(goal.unwrap_or(&Vec::from_iter(0..transitions.len())), &self.argument)
    }
}

struct Checker<'a> {
    transitions: Vec<&'a Transition<'a>>,
    arities: &'a [usize],
    entry: ProcId,
    budget: &'a Budget,
}

impl Checker<'_> {
    /// `goal` is in ascending order.
    fn check(&self, goal: &[usize], argument: &Argument) -> Checked {
        let mut covered: Vec<_> = argument.iter().flat_map(|p| p.transitions.clone()).collect();
        covered.sort_unstable();
        ensure(covered == goal, "each transition is in one part")?;

        let mut earlier: BTreeMap<ProcId, Vec<usize>> = BTreeMap::new();
        for part in argument {
            ensure(part.transitions.is_sorted(), "a part is in order")?;
            self.check_none_follows(&part.transitions, &earlier)?;
            for &index in &part.transitions {
                earlier.entry(self.transitions[index].source).or_default().push(index);
            }
            match &part.reason {
                Reason::Once => self.check_none_follows(&part.transitions, &earlier)?,
                Reason::Divide(parts) => self.check(&part.transitions, parts)?,
                Reason::Descent(descent) => self.check_descent(&part.transitions, descent)?,
                Reason::Compose { length, paths, rest } => {
                    self.check_paths(part, *length, paths, rest)?
                }
                Reason::Refine { refinement, rest } => {
                    self.check_refinement(&part.transitions, refinement, rest)?
                }
            }
        }
        Ok(())
    }

    fn check_none_follows(
        &self,
        firsts: &[usize],
        nexts_by_source: &BTreeMap<ProcId, Vec<usize>>,
    ) -> Checked {
        for first in firsts.iter().map(|&index| self.transitions[index]) {
            for &next in nexts_by_source.get(&first.target).into_iter().flatten() {
                let both = first.then(self.transitions[next], self.arities);
                let never = transition::impossible(&both.guard, self.budget)?;
                ensure(never, "no transition follows one of a later part")?;
            }
        }
        Ok(())
    }

    fn check_paths(
        &self,
        part: &Part,
        length: usize,
        listed: &[Vec<usize>],
        rest: &Argument,
    ) -> Checked {
        let mut open: Vec<_> = (part.transitions.iter().rev())
            .map(|&index| (vec![index], self.transitions[index].clone()))
            .collect();
        let (mut paths, mut composed) = (Vec::new(), Vec::new());
        while let Some((path, whole)) = open.pop() {
            if !listed.iter().any(|other| other.starts_with(&path)) {
                let never = transition::impossible(&whole.guard, self.budget)?;
                ensure(never, "each sequence of transitions is listed")?;
            } else if path.len() >= length {
                paths.push(path);
                composed.push(whole);
            } else {
                for &index in part.transitions.iter().rev() {
                    let next = self.transitions[index];
                    if next.source == whole.target {
                        open.push(([&path[..], &[index]].concat(), whole.then(next, self.arities)));
                    }
                }
            }
        }
        ensure(paths == listed, "the sequences of transitions are in order")?;
        self.check_added(&composed, rest)
    }

    /// Checks the goal of `added`, which do nothing that the system could not do before.
    fn check_added(&self, added: &[Transition], argument: &Argument) -> Checked {
        let transitions: Vec<_> = self.transitions.iter().copied().chain(added).collect();
        let goal: Vec<_> = (self.transitions.len()..transitions.len()).collect();
        Checker { transitions, ..*self }.check(&goal, argument)
    }
}
