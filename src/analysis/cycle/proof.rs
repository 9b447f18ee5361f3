//! Proves a cycle one method at a time.
//!
//! A run that never ends either stays in one method, or has an endless chain of calls that are under
//! way. Each method is proved to end if its calls within the cycle do, which rules out the first.
//! The calls are then ranked, which rules out the second. Every method rests on what all assume.

use std::collections::BTreeSet;

use bytebound_abstract::{Breadth, CycleCall, Flow, Input, Overflow, Probe, Site};
use bytebound_cost::Bound;
use bytebound_frontend::MethodId;
use bytebound_frontend::rules::ProcId;
use bytebound_polyhedra::{Budget, Constraint, LinExpr, Polyhedron, Var};
use rayon::prelude::*;

use super::size_change::{Change, Edge, Measure, Ranking, cycles_of, rank};
use crate::analysis::Analysis;
use crate::analysis::attempt::{Grant, Model, Subject};
use crate::analysis::finding::{Assumption, Bounded, Finding, Obstacle, Proved, Unbounded};
use crate::analysis::inlining::Depth;
use crate::analysis::prove::Examined;
use crate::analysis::retry::Inquiry;
use crate::analysis::solved::Memo;

/// How far beyond zero the limit of a falling integer may lie.
const LIMITS: [u64; 4] = [0, 2, 1 << 8, 1 << 16];

/// A method of the cycle, and its calls within the cycle.
struct Member {
    flow: Flow,
    edges: Vec<Edge>,
}

impl Analysis<'_> {
    pub(super) fn prove_cycle(&self, cycle: &[MethodId]) -> Vec<Finding> {
        let members: Vec<_> = cycle.par_iter().map(|method| self.member(*method)).collect();
        let outcomes = self.outcomes(cycle, &members);
        let finding = |((method, member), outcome): ((&MethodId, Result<Member, _>), _)| {
            let mut finding = match member {
                Ok(member) => self.finding_from(*method, member.flow, outcome),
                Err(obstacle) => Finding::stopped(obstacle),
            };
            // Inlining one method of a cycle that was not explored as a whole gains nothing.
            (finding.weight, finding.bulk) = (usize::MAX, usize::MAX);
            finding
        };
        cycle.iter().zip(members).zip(outcomes).map(finding).collect()
    }

    fn outcomes(
        &self,
        cycle: &[MethodId],
        members: &[Result<Member, Obstacle>],
    ) -> Vec<Result<Proved, Obstacle>> {
        let blame = |at: usize, obstacle: &Obstacle| {
            let mut all = vec![Err(Obstacle::InCycleWith(cycle[at])); cycle.len()];
            all[at] = Err(obstacle.clone());
            all
        };
        let members: Vec<&Member> = match first_failure(members) {
            Ok(members) => members,
            Err((at, obstacle)) => return blame(at, obstacle),
        };
        let edges: Vec<&Edge> = members.iter().flat_map(|member| &member.edges).collect();
        let mut rankings = Vec::new();
        for (part, inner) in cycles_of(cycle, &edges) {
            match rank(&part, &inner) {
                Ok(ranking) => rankings.push(ranking),
                Err(stuck) => {
                    let at = cycle.binary_search(&stuck[0]).unwrap_or(0);
                    let site = self.entry_of(cycle[at]);
                    return blame(
                        at,
                        &Obstacle::Loop { site, is_recursion: true, out_of_budget: false },
                    );
                }
            }
        }
        let own: Vec<_> = members.par_iter().map(|member| self.prove_apart(&member.flow)).collect();
        let own: Vec<&Proved> = match first_failure(&own) {
            Ok(own) => own,
            Err((at, obstacle)) => return blame(at, obstacle),
        };
        let shared = cycle.iter().zip(&own).flat_map(|(method, proved)| {
            proved.assumptions.iter().map(|assumption| assumption.for_callers_of(*method))
        });
        let assumptions: BTreeSet<Assumption> = shared.collect();
        let whole = match &rankings[..] {
            [only] if only.measures.len() == cycle.len() => Some(only),
            _ => None,
        };
        let turn = whole.and_then(|ranking| turn_of(ranking, &members, &own));
        let proved = |(member, own): (&&Member, &&Proved)| {
            let site = self.entry_of(member.flow.method);
            let measure = whole.and_then(|ranking| number_measure(ranking, &member.flow));
            let bounded = measure.zip(turn.as_ref()).map(|(measure, turn)| turn.bound(measure));
            let bound = self.settings.bounds.then(|| bounded.ok_or(Unbounded::Loop(site)));
            Ok(Proved { assumptions: assumptions.clone(), bound, rankings: own.rankings.clone() })
        };
        members.iter().zip(&own).map(proved).collect()
    }

    fn entry_of(&self, method: MethodId) -> Site {
        let rules = self.world.classes.rules(method);
        let origin = rules.map(|rules| rules.procedure(ProcId::ENTRY).origin);
        Site { method, origin: origin.unwrap_or_default() }
    }

    fn member(&self, method: MethodId) -> Result<Member, Obstacle> {
        let flow = self.explore_cycle_calls(method).map_err(Obstacle::Unexplored)?;
        let budget = &self.budget();
        let numbers = self.numbers_at_calls(&flow, budget);
        let own = flow.number_params();
        let edge = |(index, call): (usize, &CycleCall)| {
            let mut changes = self.age_changes(call);
            if let Some(known) = numbers.get(index) {
                changes.extend(number_changes(known, &call.numbers, &own, budget));
            }
            changes.sort_by_key(|change| change.falls.is_none());
            Edge { caller: method, callee: call.callee, changes }
        };
        let edges = flow.cycle_calls.iter().enumerate().map(edge).collect();
        Ok(Member { flow, edges })
    }

    fn age_changes(&self, call: &CycleCall) -> Vec<Change> {
        let change = |(to, origin): (usize, &Option<bytebound_abstract::Size>)| {
            let (from, is_older) = origin.as_ref()?.age_beside_param(&self.world)?;
            let falls = is_older.then_some(0);
            Some(Change { from: Measure::Age(from), to: Measure::Age(to), falls })
        };
        call.origins.iter().enumerate().filter_map(change).collect()
    }

    /// What holds of the probe of each call on a JVM. Empty if that is not worth asking, or not known.
    fn numbers_at_calls(&self, flow: &Flow, budget: &Budget) -> Vec<Polyhedron> {
        let passes_numbers = flow.cycle_calls.iter().all(|call| !call.numbers.is_empty());
        if flow.number_params().is_empty() || !passes_numbers {
            return Vec::new();
        }
        let memo = &Memo::default();
        let subject = Subject { analysis: self, flow, budget, memo, grant: Grant::Cycle };
        let (model, none) = (Model::new(Breadth::Wide, &[]), BTreeSet::new());
        let safe = subject.until_safe(model, none.clone(), Overflow::Wraps, &none, |_| Some(()));
        let Some((attempt, ())) = safe else { return Vec::new() };
        let known = |index| attempt.probed(Probe::CycleCall(index)).cloned();
        (0..flow.cycle_calls.len()).map(|at| known(at).unwrap_or_else(Polyhedron::top)).collect()
    }

    /// That a method ends if its calls within the cycle do. `probed` has given those calls.
    fn prove_apart(&self, probed: &Flow) -> Result<Proved, Obstacle> {
        let (method, budget) = (probed.method, &self.budget());
        let flow = self.explore_on(budget, method, Depth::Flat, &Default::default(), &[]);
        let flow = flow.map_err(Obstacle::Unexplored)?;
        let mut inquiry = Inquiry::new(self, budget, Depth::Flat, Grant::Cycle, flow);
        inquiry.try_harder();
        let Examined { flow, outcome, .. } = inquiry.best;
        let subject = Subject {
            analysis: self,
            flow: probed,
            budget,
            memo: &Memo::default(),
            grant: Grant::Cycle,
        };
        let proved = subject.inherit(outcome?)?.proved;
        // The provisional summaries hold under the assumptions of these graphs if these keep to them.
        let keeps_to_summary = |flow: &Flow| {
            let provisional = self.members[method.index()].provisional.get();
            provisional.is_some_and(|own| own.behaviour.covers_writes_of(&flow.behaviour))
        };
        match keeps_to_summary(probed) && keeps_to_summary(&flow) {
            true => Ok(proved),
            false => Err(Obstacle::Loop {
                site: self.entry_of(method),
                is_recursion: true,
                out_of_budget: false,
            }),
        }
    }
}

fn first_failure<T>(all: &[Result<T, Obstacle>]) -> Result<Vec<&T>, (usize, &Obstacle)> {
    all.iter().enumerate().map(|(at, one)| one.as_ref().map_err(|why| (at, why))).collect()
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
                let is_within = |limit: &u64| holds(Constraint::gt(&before, -(*limit as i64)));
                let is_less = holds(Constraint::lt(&after, &before));
                let falls = is_less.then(|| LIMITS.into_iter().find(is_within)).flatten();
                changes.push(Change { from: measure(*from), to: measure(*to), falls });
            }
        }
    }
    changes
}

/// The input that a method's measure is, and its sign.
fn number_measure<'f>(ranking: &Ranking, flow: &'f Flow) -> Option<(&'f Input, i64)> {
    let (param, sign) = match ranking.measures.get(&flow.method)? {
        Measure::Down(param) => (*param, 1),
        Measure::Up(param) => (*param, -1),
        Measure::Age(_) => return None,
    };
    Some((flow.inputs.iter().find(|input| input.size.as_param() == Some(param))?, sign))
}

/// What a chain of calls costs between two falls of its measure.
struct Turn {
    cost: Bound,
    limit: u64,
}

impl Turn {
    fn bound(&self, (input, sign): (&Input, i64)) -> Bounded {
        let falls = Bound::nat(&(LinExpr::from(Var(0)) * sign + self.limit as i64));
        Bounded {
            bound: falls.add(&Bound::constant(1)).mul(&self.cost),
            sizes: vec![input.clone()],
        }
    }
}

/// None unless the calls form one chain, and no method's own cost depends on a size. Between two
/// falls the chain passes no method twice, and only one if every call makes the measure fall.
fn turn_of(ranking: &Ranking, members: &[&Member], own: &[&Proved]) -> Option<Turn> {
    let is_chain = members.iter().all(|member| member.flow.makes_one_cycle_call_at_most());
    let cost = |proved: &&Proved| {
        proved.bounded().filter(|own| own.sizes.is_empty()).map(|own| own.bound.clone())
    };
    let costs: Vec<Bound> = own.iter().map(cost).collect::<Option<_>>()?;
    let cost = match ranking.falls.iter().all(Option::is_some) {
        true => costs.into_iter().reduce(|most, cost| most.max(&cost))?,
        false => Bound::sum(costs),
    };
    let limit = ranking.falls.iter().flatten().max().copied()?;
    (is_chain && ranking.is_enough).then_some(Turn { cost, limit })
}
