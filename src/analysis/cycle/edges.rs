//! The calls within a cycle, and what each does to the measures that its methods may have.

use std::collections::BTreeSet;

use bytebound_abstract::{Breadth, CycleCall, Flow, Overflow, Probe, Size};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Constraint, LinExpr, Polyhedron, Var};

use super::size_change::{Change, Edge, Measure, Step};
use crate::analysis::Analysis;
use crate::analysis::attempt::{Grant, Model, Subject};
use crate::analysis::finding::Obstacle;
use crate::analysis::solved::Memo;

/// How far beyond zero the limit of a falling integer may lie.
const LIMITS: [u64; 4] = [0, 2, 1 << 8, 1 << 16];

/// A method of the cycle, and its calls within the cycle.
pub(super) struct Member {
    pub flow: Flow,
    /// One for each of the flow graph's calls within the cycle.
    pub edges: Vec<Edge>,
    /// What holds of the probe of each. Empty if nothing is known.
    numbers: Vec<Polyhedron>,
    /// Whether the edges hold only if a method of the cycle has called this one.
    pub needs_context: bool,
}

impl Analysis<'_> {
    pub(super) fn member(
        &self,
        method: MethodId,
        keeps_arguments: bool,
    ) -> Result<Member, Obstacle> {
        let flow =
            self.explore_cycle_calls(method, keeps_arguments).map_err(Obstacle::Unexplored)?;
        let numbers = self.numbers_at_calls(&flow, &[]);
        Ok(Member { edges: self.edges(&flow, &numbers), flow, numbers, needs_context: false })
    }

    /// Judges each private method, such as a lambda's body, on what the cycle passes to it. Only the
    /// first call of a chain can come from elsewhere.
    pub(super) fn add_context(&self, members: &mut [Member]) {
        let is_private =
            |own: &Member| self.world.classes.method(own.flow.method).access.is_private();
        let passed = |own| is_private(own).then(|| self.passed_to(&own.flow, members)).flatten();
        let passed: Vec<_> = members.iter().map(passed).collect();
        for (member, known) in members.iter_mut().zip(passed) {
            let Some(known) = known.filter(|known| !known.is_empty()) else { continue };
            let numbers = self.numbers_at_calls(&member.flow, known.constraints());
            (member.edges, member.needs_context) = (self.edges(&member.flow, &numbers), true);
        }
    }

    /// What holds of a method's inputs at all the calls of it within the cycle.
    fn passed_to(&self, callee: &Flow, members: &[Member]) -> Option<Polyhedron> {
        let (budget, mut all) = (&self.budget(), Polyhedron::bottom());
        let input = |param| callee.inputs.iter().position(|own| own.size.as_param() == Some(param));
        for member in members {
            let calls = member.flow.cycle_calls.iter().enumerate();
            for (at, call) in calls.filter(|(_, call)| call.callee == callee.method) {
                let input = |var: Var| input(*call.numbers.get(var.index())?);
                let known = member.numbers.get(at)?.constraints().to_vec();
                let known =
                    Polyhedron::projection(known, |var| input(var).is_some(), budget).ok()?;
                let renamed = |one: &Constraint| one.rename(|var| Var::at(input(var).unwrap_or(0)));
                let known = Vec::from_iter(known.constraints().iter().map(renamed));
                all = all.hull(&Polyhedron::new(&known, budget).ok()?, budget).ok()?;
            }
        }
        Some(all)
    }

    fn edges(&self, flow: &Flow, numbers: &[Polyhedron]) -> Vec<Edge> {
        let (budget, own) = (&self.budget(), flow.number_params());
        let edge = |(index, call): (usize, &CycleCall)| {
            let mut changes = self.age_changes(call);
            if let Some(known) = numbers.get(index) {
                changes.extend(number_changes(known, &call.numbers, &own, budget));
            }
            changes.sort_by_key(|change| (!change.step.is_less, change.step.limit.is_none()));
            Edge { caller: flow.method, callee: call.callee, changes }
        };
        flow.cycle_calls.iter().enumerate().map(edge).collect()
    }

    fn age_changes(&self, call: &CycleCall) -> Vec<Change> {
        let change = |(to, origin): (usize, &Option<Size>)| {
            let (from, is_less) = origin.as_ref()?.age_beside_param(&self.world)?;
            let step = Step { is_less, limit: Some(0) };
            Some(Change { from: Measure::Age(from), to: Measure::Age(to), step })
        };
        call.origins.iter().enumerate().filter_map(change).collect()
    }

    /// What holds of the probe of each call on a JVM. Empty if that is not worth asking, or not known.
    fn numbers_at_calls(&self, flow: &Flow, assumptions: &[Constraint]) -> Vec<Polyhedron> {
        let passes_numbers = flow.cycle_calls.iter().all(|call| !call.numbers.is_empty());
        if flow.number_params().is_empty() || !passes_numbers {
            return Vec::new();
        }
        let (budget, memo) = (&self.budget(), &Memo::default());
        let subject = Subject { analysis: self, flow, budget, memo, grant: Grant::Cycle };
        let (model, none) = (Model::new(Breadth::Wide, assumptions), BTreeSet::new());
        let safe = subject.until_safe(model, none.clone(), Overflow::Wraps, &none, |_| Some(()));
        let Some((attempt, ())) = safe else { return Vec::new() };
        let known = |index| attempt.probed(Probe::CycleCall(index)).cloned();
        (0..flow.cycle_calls.len()).map(|at| known(at).unwrap_or_else(Polyhedron::top)).collect()
    }
}

/// `known` is over the callee's parameters `passed`, and then over the caller's `own`.
fn number_changes(
    known: &Polyhedron,
    passed: &[usize],
    own: &[usize],
    budget: &Budget,
) -> Vec<Change> {
    let holds = |claim: Constraint| known.entails(&claim, budget) == Ok(true);
    let mut changes = Vec::new();
    for (sign, measure) in [(1, Measure::Down as fn(usize) -> Measure), (-1, Measure::Up)] {
        let signed = |at: usize| LinExpr::from(Var::at(at)) * sign;
        for (before, from) in own.iter().enumerate().map(|(at, p)| (signed(passed.len() + at), p)) {
            for (after, to) in passed.iter().enumerate().map(|(at, p)| (signed(at), p)) {
                if !holds(Constraint::le(&after, &before)) {
                    continue;
                }
                let is_above = |limit: &u64| holds(Constraint::gt(&before, -(*limit as i64)));
                let is_less = holds(Constraint::lt(&after, &before));
                let step = Step { is_less, limit: LIMITS.into_iter().find(is_above) };
                changes.push(Change { from: measure(*from), to: measure(*to), step });
            }
        }
    }
    changes
}
