//! Changes to a system that let the search go on where no function descends.
//!
//! Each change is recorded as a [`Reason`] that the checker confirms, so none has to be trusted.

use bytebound_clauses::ProcId;
use bytebound_polyhedra::Budget;

use crate::lasso::Lasso;
use crate::paths;
use crate::proof::Reason;
use crate::refine::{self, Constants, Policy, Predicates, Splitting, can_sharpen, specialise};
use crate::search::{Search, Stuck};
use crate::system::TransitionSystem;

/// What one tactic and its sequel may spend for each transition, so that the next gets its turn.
const STEPS_PER_TRANSITION: u64 = 2 * Budget::STEPS_PER_MILLISECOND;

#[derive(Clone, Copy)]
pub enum Tactic {
    /// Finds strides, rounds guards, and learns from products.
    Sharpen,
    /// Separates flags and phases, and peels the first iteration.
    Evaluate,
    Invariants,
    Split(Splitting),
    Unroll,
    Compose(usize),
}

use Tactic::{Compose, Evaluate, Invariants, Sharpen, Split, Unroll};

/// In the order in which they are tried.
pub const TACTICS: &[Tactic] = &[
    Sharpen,
    Evaluate,
    Compose(2),
    Split(Splitting::Signs),
    Split(Splitting::Orders),
    Unroll,
    Compose(3),
];

impl Tactic {
    /// The tactics for the changed system. `None` if the change only adds knowledge, so that the
    /// search goes on from it and never comes back.
    fn sequel(self) -> Option<&'static [Tactic]> {
        match self {
            Sharpen | Invariants => None,
            Evaluate => Some(&[Invariants, Sharpen, Compose(2)]),
            Split(Splitting::Signs) => Some(&[Invariants, Evaluate]),
            Split(Splitting::Orders) => Some(&[Invariants]),
            Unroll | Compose(_) => Some(&[]),
        }
    }
}

impl Search<'_> {
    pub fn transform(
        &self,
        part: &[usize],
        region: &[ProcId],
        lasso: Lasso,
    ) -> Result<Reason, Stuck> {
        for (at, &tactic) in self.tactics.iter().enumerate() {
            if lasso == Lasso::FromSomeState && matches!(tactic, Compose(_)) {
                continue;
            }
            let outcome = match tactic.sequel() {
                None => Search { tactics: &self.tactics[at + 1..], ..*self }
                    .apply(tactic, part, region)?,
                Some(tactics) => {
                    self.budget.capped(STEPS_PER_TRANSITION * (part.len() as u64 + 3), |budget| {
                        Search { tactics, budget, ..*self }
                            .apply(tactic, part, region)
                            .unwrap_or(None)
                    })
                }
            };
            if let Some(reason) = outcome {
                return Ok(reason);
            }
        }
        Err(Stuck::default())
    }

    /// `None` if the tactic would change nothing, or too much.
    fn apply(
        &self,
        tactic: Tactic,
        part: &[usize],
        region: &[ProcId],
    ) -> Result<Option<Reason>, Stuck> {
        let Search { system, budget, .. } = *self;
        let refine = |policy: &dyn Policy| self.refine(part, region, policy);
        match tactic {
            Sharpen => {
                let table = refine::strides(system, region, budget)?;
                let is_futile = table.is_empty() && !system.select(part).any(can_sharpen);
                if is_futile { Ok(None) } else { refine(&table) }
            }
            Evaluate => refine(&Predicates::new(system, part, region).peeling(part)),
            Invariants => {
                let table = refine::invariants(system, region, budget)?;
                if table.is_empty() { Ok(None) } else { refine(&table) }
            }
            Split(splitting) => Predicates::splitting(system, part, splitting, budget)?
                .map_or(Ok(None), |p| refine(&p)),
            Unroll => refine(&Constants::new(system, part)),
            Compose(length) => {
                let Some(all) = paths::of_length(system, part, length, budget)? else {
                    return Ok(None);
                };
                let (paths, composed): (Vec<_>, Vec<_>) = all.into_iter().unzip();
                Ok(Some(Reason::Compose { length, paths, rest: self.argue_added(&composed)? }))
            }
        }
    }

    fn refine(
        &self,
        part: &[usize],
        region: &[ProcId],
        policy: &dyn Policy,
    ) -> Result<Option<Reason>, Stuck> {
        let Some((refinement, relations)) = specialise(self.system, region, policy, self.budget)?
        else {
            return Ok(None);
        };
        let copies = refinement.transitions().into_iter().enumerate();
        let goal: Vec<_> = copies
            .filter(|(_, (case, _))| part.contains(&case.transition))
            .map(|(at, _)| at)
            .collect();
        match (Search { system: &TransitionSystem::of(&relations), ..*self }).argue(&goal) {
            Ok(rest) => Ok(Some(Reason::Refine { refinement, rest })),
            Err(Stuck(versions)) => Err(Stuck(
                versions.iter().map(|v| refinement.versions[v.index() - 1].origin).collect(),
            )),
        }
    }
}
