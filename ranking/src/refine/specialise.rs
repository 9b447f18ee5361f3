//! Builds a refined system, and the record of it that the checker reads.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, Location, ProcId, Relations};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Var};

use super::sharpen::{sharpened, simplified};
use super::{Policy, products};
use crate::premise::Premise;
use crate::proof::{Case, Outcome, Refinement, Version};
use crate::system::TransitionSystem;

const OUTSIDE: ProcId = ProcId(0);

/// The versions of `region` that a run can reach, or `None` if the policy wants too many.
pub fn specialise(
    system: &TransitionSystem,
    region: &[ProcId],
    policy: &dyn Policy,
    budget: &Budget,
) -> Result<Option<(Refinement, Relations)>, Exhausted> {
    let inside = |location: ProcId| region.binary_search(&location).is_ok();
    let mut by_source: BTreeMap<Option<ProcId>, Vec<usize>> = BTreeMap::new();
    for (index, equation) in system.equations.iter().enumerate() {
        if equation.calls.iter().all(|call| inside(call.location)) {
            by_source.entry(Some(equation.source).filter(|&s| inside(s))).or_default().push(index);
        }
    }
    let mut builder =
        Builder { policy, budget, versions: Vec::new(), known: BTreeMap::new(), taken: Vec::new() };
    let mut cases = Vec::new();
    let mut from = OUTSIDE;
    while from.index() <= builder.versions.len() {
        if !policy.admits(builder.versions.len().saturating_sub(region.len())) {
            return Ok(None);
        }
        let version = from.index().checked_sub(1).map(|at| builder.versions[at].clone());
        for &index in by_source.get(&version.as_ref().map(|v| v.origin)).into_iter().flatten() {
            let mut start = Equation { source: from, ..system.equations[index].clone() };
            if let Some(version) = &version {
                version.assume(&mut start);
            }
            cases.push(builder.case(index, start)?);
        }
        from.0 += 1;
    }

    let outside = Location {
        name: "entry".to_owned(),
        place: None,
        params: Vec::new(),
        invariant: Vec::new(),
    };
    let copies = builder.versions.iter().map(|version| {
        let original = &system.locations[version.origin.index()];
        let invariant = simplified(&[&original.invariant[..], &version.facts].concat());
        Location { invariant, ..original.clone() }
    });
    let locations = [outside].into_iter().chain(copies).collect();
    let relations = Relations { locations, entry: OUTSIDE, equations: builder.taken };
    Ok(Some((Refinement { region: region.to_vec(), versions: builder.versions, cases }, relations)))
}

struct Builder<'a> {
    policy: &'a dyn Policy,
    budget: &'a Budget,
    versions: Vec<Version>,
    /// By whether the version is set apart.
    known: BTreeMap<(bool, Version), ProcId>,
    taken: Vec<Equation>,
}

impl Builder<'_> {
    fn case(&mut self, index: usize, mut start: Equation) -> Result<Case, Exhausted> {
        let lemmas = products::learn(&mut start, self.budget)?;
        let mut splits = Vec::new();
        if let [call] = &start.calls[..] {
            splits = self.policy.splits(call, &mut Premise::new(&start.guard, self.budget))?;
        }
        let from = start.source;
        Ok(Case { from, transition: index, lemmas, outcome: self.outcome(index, start, &splits)? })
    }

    fn outcome(
        &mut self,
        index: usize,
        equation: Equation,
        mut splits: &[LinExpr],
    ) -> Result<Outcome, Exhausted> {
        let Some((guard, solver)) = sharpened(&equation.guard, self.budget)? else {
            return Ok(Outcome::Impossible);
        };
        let mut premise = Premise::with_solver(&guard, solver, self.budget);
        while let Some((expr, rest)) = splits.split_first() {
            splits = rest;
            let tests = [Constraint::ge(expr, 0), Constraint::lt(expr, 0)];
            if !premise.entails(&tests[0])? && !premise.entails(&tests[1])? {
                let [above, below] = tests.map(|test| {
                    let mut side = equation.clone();
                    side.guard.push(test);
                    self.outcome(index, side, rest)
                });
                return Ok(Outcome::Split(expr.clone(), Box::new([above?, below?])));
            }
        }
        let mut taken = Equation { guard: guard.clone(), ..equation };
        for call in &mut taken.calls {
            let version = self.policy.version(call, &mut premise)?;
            let key = (self.policy.sets_apart(index), version);
            call.location = *self.known.entry(key).or_insert_with_key(|(_, version)| {
                self.versions.push(version.clone());
                ProcId(self.versions.len() as u32)
            });
        }
        let to = taken.calls.iter().map(|call| call.location).collect();
        self.taken.push(taken);
        Ok(Outcome::Taken { guard, to })
    }
}

impl Version {
    pub(super) fn of(origin: ProcId, facts: Vec<Constraint>) -> Version {
        Version { origin, facts, strides: Vec::new() }
    }

    /// Adds what this version knows to an equation of its origin.
    pub(super) fn assume(&self, equation: &mut Equation) {
        equation.guard.extend(self.facts.iter().cloned());
        for stride in &self.strides {
            let quotient = Var(equation.vars);
            equation.guard.push(Constraint::eq(&stride.expr, quotient * stride.modulus.clone()));
            equation.vars += 1;
        }
    }
}
