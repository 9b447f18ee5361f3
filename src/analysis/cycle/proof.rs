//! Proves a cycle one method at a time.
//!
//! A run that never ends either stays in one method, or has an endless chain of calls that are under
//! way. Each method is proved to end if its calls within the cycle do, which rules out the first.
//! The calls are then ranked, which rules out the second. Every method rests on what all assume.

use std::collections::BTreeSet;

use bytebound_abstract::{Flow, Heap, Site};
use bytebound_frontend::MethodId;
use bytebound_frontend::rules::ProcId;

use super::MOST_ROUTINES;
use super::cost::Turn;
use super::edges::Member;
use super::size_change::{Edge, Ranking, cycles_of, rank};
use crate::analysis::Analysis;
use crate::analysis::attempt::{Grant, Subject};
use crate::analysis::finding::{Assumption, Finding, Obstacle, Proved, Unbounded};
use crate::analysis::inlining::Depth;
use crate::analysis::prove::Examined;
use crate::analysis::retry::Inquiry;
use crate::analysis::schedule::in_parallel;
use crate::analysis::solved::Memo;

/// The method that keeps a cycle from a proof, and why.
type Blame = (MethodId, Obstacle);

impl Analysis<'_> {
    pub(super) fn prove_cycle(&self, cycle: &[MethodId]) -> Vec<Finding> {
        let explored = in_parallel(cycle, |method| self.member(*method, false));
        let mut members = match all_of(cycle, explored) {
            Ok(members) => members,
            Err(blame) => return cycle.iter().map(|id| self.unexplored(*id, &blame)).collect(),
        };
        let outcomes: Vec<_> = match self.proofs(cycle, &mut members) {
            Ok(proofs) => proofs.into_iter().map(Ok).collect(),
            Err(blame) => cycle.iter().map(|method| Err(obstacle_of(*method, &blame))).collect(),
        };
        let finding = |(Member { flow, .. }, outcome): (Member, _)| {
            let finding = self.finding_from(flow.method, flow, outcome);
            Finding { is_from_cycle: true, bulk: usize::MAX, ..finding }
        };
        members.into_iter().zip(outcomes).map(finding).collect()
    }

    /// All that is known of the method is its provisional summary.
    fn unexplored(&self, method: MethodId, blame: &Blame) -> Finding {
        let mut finding = Finding::stopped(obstacle_of(method, blame));
        if let Some(provisional) = self.known.provisional(method) {
            finding.summary.behaviour = provisional.behaviour.clone();
        }
        finding
    }

    fn proofs(&self, cycle: &[MethodId], members: &mut Vec<Member>) -> Result<Vec<Proved>, Blame> {
        let mut rankings = self.rank_calls(cycle, members);
        if rankings.is_err() && cycle.len() <= MOST_ROUTINES {
            self.add_context(members);
            rankings = self.rank_calls(cycle, members);
        }
        if rankings.is_err()
            && cycle.len() <= MOST_ROUTINES
            && let Some(with_heights) = self.with_heights(members)
            && let Ok(found) = self.rank_calls(cycle, &with_heights)
            // Only the outermost measures get their condition.
            && found.iter().all(|own| own.is_enough)
        {
            (*members, rankings) = (with_heights, Ok(found));
        }
        let rankings = rankings?;
        let own = all_of(cycle, in_parallel(members, |own| self.prove_apart(&own.flow)))?;
        let shared = cycle.iter().zip(&own).flat_map(|(method, proved)| {
            proved.assumptions.iter().filter_map(|assumption| assumption.for_callers_of(*method))
        });
        let assumptions: BTreeSet<Assumption> = shared.collect();
        let turn = match &rankings[..] {
            [only] if only.measures.len() == cycle.len() => Turn::of(only, members, &own),
            _ => None,
        };
        let proved = |(member, own): (&Member, &Proved)| {
            let bounded = turn.as_ref().and_then(|turn| turn.bound(member));
            let bounded = bounded.ok_or(Unbounded::Loop(self.entry_of(member.flow.method)));
            let bound = self.settings.bounds.then_some(bounded);
            let mut assumptions = assumptions.clone();
            let condition = |method| self.height_condition(method, members, &rankings);
            match condition(member.flow.method) {
                Some(own) if rankings.len() == 1 => _ = assumptions.insert(own),
                _ => assumptions
                    .extend(cycle.iter().filter_map(|id| condition(*id)?.for_callers_of(*id))),
            }
            Proved { assumptions, bound, ..own.clone() }
        };
        Ok(members.iter().zip(&own).map(proved).collect())
    }

    /// Inlining may have shown that the calls make several cycles, or none.
    fn rank_calls(&self, cycle: &[MethodId], members: &[Member]) -> Result<Vec<Ranking>, Blame> {
        let edges: Vec<&Edge> = members.iter().flat_map(|member| &member.edges).collect();
        let ranking = |(part, inner): (Vec<MethodId>, Vec<&Edge>)| {
            rank(&part, &inner).map_err(|stuck| match stuck.len() {
                0..=MOST_ROUTINES => (stuck[0], self.recursion_of(stuck[0])),
                methods => (stuck[0], Obstacle::LargeCycle(methods)),
            })
        };
        cycles_of(cycle, &edges).into_iter().map(ranking).collect()
    }

    fn entry_of(&self, method: MethodId) -> Site {
        let rules = self.world.classes.rules(method);
        let origin = rules.map(|rules| rules.procedure(ProcId::ENTRY).origin);
        Site { method, origin: origin.unwrap_or_default() }
    }

    fn recursion_of(&self, method: MethodId) -> Obstacle {
        Obstacle::Loop { site: self.entry_of(method), is_recursion: true, out_of_budget: false }
    }

    /// That a method ends if its calls within the cycle do. `probed` has given those calls.
    fn prove_apart(&self, probed: &Flow) -> Result<Proved, Obstacle> {
        let (method, budget, grant) = (probed.method, &self.budget(), Grant::Cycle);
        let flow = self.explore_on(budget, method, Depth::Flat, Heap::PLAIN, &[]);
        let mut inquiry =
            Inquiry::new(self, budget, Depth::Flat, grant, flow.map_err(Obstacle::Unexplored)?);
        inquiry.try_harder();
        let Examined { flow, outcome, .. } = inquiry.best;
        let subject =
            Subject { analysis: self, flow: probed, budget, memo: &Memo::default(), grant };
        let proved = subject.inherit(outcome?)?.proved;
        // The provisional summaries hold under the assumptions of these graphs if these keep to them.
        let keeps_to_summary = |flow: &Flow| {
            let provisional = self.known.provisional(method);
            provisional.is_some_and(|own| own.behaviour.covers_writes_of(&flow.behaviour))
        };
        match keeps_to_summary(probed) && keeps_to_summary(&flow) {
            true => Ok(proved),
            false => Err(self.recursion_of(method)),
        }
    }
}

fn all_of<T>(cycle: &[MethodId], each: Vec<Result<T, Obstacle>>) -> Result<Vec<T>, Blame> {
    cycle.iter().zip(each).map(|(method, one)| one.map_err(|why| (*method, why))).collect()
}

fn obstacle_of(method: MethodId, (culprit, obstacle): &Blame) -> Obstacle {
    if method == *culprit { obstacle.clone() } else { Obstacle::InCycleWith(*culprit) }
}
