//! Control-flow refinement: a location becomes several versions, each of which knows more.
//!
//! This is the partial evaluation of Doménech, Gallagher and Genaim (2019). Each run of the original
//! is a run of the result, with the same charges, because a call always goes to a version whose facts
//! hold of its arguments. A [`Policy`] chooses the facts, and soundness does not rest on its choice.

mod constants;
mod invariants;
mod lattice;
mod predicates;
mod products;
mod sharpen;
mod specialise;
mod strides;

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{ProcId, Relations, Target};
use bytebound_polyhedra::{Budget, Exhausted, LinExpr};

use crate::graph::components;
use crate::premise::Premise;
use crate::proof::{Refinement, Version};
use crate::system::{TransitionSystem, target};
pub use constants::Constants;
pub use invariants::invariants;
pub use predicates::{Predicates, Splitting};
pub use sharpen::{can_sharpen, simplified};
pub use specialise::specialise;
pub use strides::strides;

/// How many locations that lead to a loop are refined along with it.
const MAX_APPROACH: usize = 10;

/// Relations with the same runs and charges as others, and more precise guards.
#[derive(Clone, Debug)]
pub struct Refined {
    /// Each refines the relations of the one before, and the first the original.
    pub(crate) earlier: Vec<Stage>,
    pub(crate) last: Stage,
}

/// Relations, and the record of how they came from others. Location 0 is the entry of those.
#[derive(Clone, Debug)]
pub struct Stage {
    pub refinement: Refinement,
    pub relations: Relations,
}

/// What the versions of a location are told apart by.
#[derive(Clone, Copy, Debug)]
pub enum Detail {
    /// The outcomes of the tests in loops.
    Tests,
    /// Also what the last step has left behind, as `i <= n` after `i < n` and a step up.
    Arrivals,
}

/// Separates the phases of loops, and finds strides and invariants for the result. `None` if that
/// teaches nothing, or if the budget runs out.
pub fn refine(relations: &Relations, detail: Detail, budget: &Budget) -> Option<Refined> {
    let mut stages = Vec::new();
    let mut has_learned = improve(relations, &mut stages, budget, |system, region| {
        let table = strides(system, region, budget)?;
        Ok((!table.is_empty() || system.equations.iter().any(|e| can_sharpen(e))).then_some(table))
    })?;
    improve(relations, &mut stages, budget, |system, region| {
        let cycles = cyclic(system);
        let tests = Predicates::new(system, &cycles, region);
        match detail {
            Detail::Tests => Ok(Some(tests)),
            Detail::Arrivals => tests.with_arrivals(system, &cycles, budget).map(Some),
        }
    })?;
    let last = stages.last()?;
    let origins: BTreeSet<_> = last.refinement.versions.iter().map(|v| v.origin).collect();
    has_learned |= origins.len() < last.refinement.versions.len()
        || last.relations.equations.len() < relations.equations.len();
    has_learned.then_some(())?;
    improve(relations, &mut stages, budget, |system, region| {
        Ok(Some(invariants(system, region, budget)?).filter(|table| !table.is_empty()))
    })?;
    Some(Refined { last: stages.pop()?, earlier: stages })
}

/// Gives each value of a parameter that takes only a few a version of its own. `None` if there are
/// too many, or if no loop would end sooner for it.
pub fn unroll(relations: &Relations, budget: &Budget) -> Option<Refined> {
    let system = TransitionSystem::of(relations);
    if !constants::decide_a_test(&system, &cyclic(&system), budget).ok()? {
        return None;
    }
    let mut stages = Vec::new();
    improve(relations, &mut stages, budget, |system, _| {
        Ok(Some(Constants::new(system, &cyclic(system))))
    })?;
    Some(Refined { last: stages.pop()?, earlier: stages })
}

/// The equations that lie on a cycle.
fn cyclic(system: &TransitionSystem) -> Vec<usize> {
    let all = components(system.equations.iter().copied().enumerate());
    all.into_iter().filter(|c| c.is_cyclic).flat_map(|c| c.equations).collect()
}

impl Refined {
    pub fn relations(&self) -> &Relations {
        &self.last.relations
    }
}

/// Adds a stage, in which the policy that `choose` makes is applied to all but the entry, and tells
/// whether it did.
fn improve<P: Policy>(
    original: &Relations,
    stages: &mut Vec<Stage>,
    budget: &Budget,
    choose: impl FnOnce(&TransitionSystem, &[ProcId]) -> Result<Option<P>, Exhausted>,
) -> Option<bool> {
    let system = TransitionSystem::of(stages.last().map_or(original, |last| &last.relations));
    let all = (0..).map(ProcId).take(system.locations.len());
    let region: Vec<_> = all.filter(|&location| location != system.entry).collect();
    let Some(policy) = choose(&system, &region).ok()? else { return Some(false) };
    let Some((refinement, mut relations)) = specialise(&system, &region, &policy, budget).ok()?
    else {
        return Some(false);
    };
    relations.locations[0] = system.locations[system.entry.index()].clone();
    stages.push(Stage { refinement, relations });
    Some(true)
}

/// Chooses the versions of locations.
pub trait Policy {
    /// A version whose facts hold of the call's arguments wherever `premise` holds.
    fn version(&self, call: &Target, premise: &mut Premise) -> Result<Version, Exhausted>;

    /// Expressions, in the caller's variables, on whose signs a call is to be divided first.
    fn splits(&self, _call: &Target, _premise: &mut Premise) -> Result<Vec<LinExpr>, Exhausted> {
        Ok(Vec::new())
    }

    /// Whether the target of this equation gets versions apart from those of other equations.
    fn sets_apart(&self, _equation: usize) -> bool {
        false
    }

    /// Whether this many versions, beyond one for each location, are still worth having.
    fn admits(&self, extra: usize) -> bool {
        extra <= 48
    }
}

/// At most one version for each location, where it knows what holds at every call.
pub type Table = BTreeMap<ProcId, Version>;

impl Policy for Table {
    fn version(&self, call: &Target, _: &mut Premise) -> Result<Version, Exhausted> {
        Ok(self
            .get(&call.location)
            .cloned()
            .unwrap_or_else(|| Version::of(call.location, Vec::new())))
    }
}

/// The locations of `part` and the nearest that lead to them, in ascending order.
pub fn region_around(system: &TransitionSystem, part: &[usize]) -> Vec<ProcId> {
    let mut region = system.sources(part);
    let limit = region.len() + MAX_APPROACH;
    let mut next = 0;
    while let Some(&location) = region.get(next) {
        for source in system.equations.iter().filter(|t| target(t) == location).map(|t| t.source) {
            if source != system.entry && region.len() < limit && !region.contains(&source) {
                region.push(source);
            }
        }
        next += 1;
    }
    region.sort_unstable();
    region
}
