//! The analysis of methods that may call each other.
//!
//! Declared types tie many methods into one group that no run goes round. So the group first gets a
//! fixpoint of effects, which gives each member a provisional summary and shows the calls that it
//! really makes. Those calls order the members, and leave smaller cycles. The methods of a small
//! cycle are explored as the routines of one flow graph. Where that fails, or the cycle is large,
//! each method is proved apart from the cycle, and the calls between them are ranked once.

mod cost;
mod edges;
mod effects;
mod height;
mod proof;
mod size_change;

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use rustc_hash::FxHashMap;

use super::call_graph::components;
use super::finding::{Finding, Obstacle};
use super::known::Cycle;
use super::question::Task;
use super::schedule::in_parallel;
use super::{Analysis, guarded};

/// Up to this many methods are explored together, which each of them pays for.
const MOST_ROUTINES: usize = 48;

/// The members of a group that each member calls.
type Calls = FxHashMap<MethodId, BTreeSet<MethodId>>;

impl Analysis<'_> {
    pub(super) fn cycle_of(&self, method: MethodId) -> Option<Cycle> {
        self.known.cycle(method)
    }

    /// The methods that become routines when this one is explored.
    pub(super) fn routines_of(&self, method: MethodId) -> Option<Cycle> {
        self.cycle_of(method).filter(|cycle| cycle.len() <= MOST_ROUTINES)
    }

    pub(super) fn are_mutually_recursive(&self, a: MethodId, b: MethodId) -> bool {
        a == b || self.cycle_of(a).is_some_and(|cycle| cycle.binary_search(&b).is_ok())
    }

    /// Gives each method of a group its finding.
    ///
    /// The work goes in waves, whose findings are published together. So what one method sees of
    /// another does not depend on the order in which threads run.
    pub(super) fn examine_group(&self, group: &[MethodId]) {
        if let [method] = *group
            && !self.graph.calls(method, method)
        {
            return self.publish(method, self.examine_guarded(method));
        }
        let mut calls = self.find_effects(group);
        let mut parts = components(group, |method| calls[&method].iter().copied());
        while !parts.is_empty() {
            let is_ready = |part: &Vec<MethodId>| {
                let mut called = part.iter().flat_map(|method| &calls[method]);
                called.all(|id| self.finding(*id).is_some() || part.binary_search(id).is_ok())
            };
            let wave: Vec<_>;
            (wave, parts) = parts.into_iter().partition(is_ready);
            wave.iter().for_each(|part| self.note_cycle(part, &calls));
            let found = in_parallel(&wave, |part| self.examine_part(part));
            let mut has_new_calls = false;
            let mut done = Vec::new();
            for (part, findings) in wave.into_iter().zip(found) {
                if self.add_calls(&part, &findings, &mut calls) {
                    has_new_calls = true;
                    parts.push(part);
                } else {
                    done.extend(part.into_iter().zip(findings));
                }
            }
            done.into_iter().for_each(|(method, finding)| self.publish(method, finding));
            if has_new_calls {
                parts = components(&parts.concat(), |method| calls[&method].iter().copied());
            }
        }
    }

    fn note_cycle(&self, part: &[MethodId], calls: &Calls) {
        let is_cycle = part.len() > 1 || calls[&part[0]].contains(&part[0]);
        self.known.set_cycle(part, is_cycle);
    }

    /// Inlining can show a call that the search for effects did not, such as that of a lambda.
    /// Says whether one leads to an unfinished method outside the cycle, which must then come first.
    fn add_calls(&self, part: &[MethodId], findings: &[Finding], calls: &mut Calls) -> bool {
        let is_cycle = self.cycle_of(part[0]).is_some();
        let mut is_new = false;
        for (method, finding) in part.iter().zip(findings) {
            let is_outside = |id: &&MethodId| !is_cycle || part.binary_search(id).is_err();
            for callee in finding.unfinished.iter().filter(is_outside) {
                is_new |= calls.entry(*method).or_default().insert(*callee);
            }
        }
        is_new
    }

    fn examine_guarded(&self, method: MethodId) -> Finding {
        if self.graph.too_far.contains(&method) {
            return Finding::stopped(Obstacle::TooFar);
        }
        let examine = || self.with_hang(method, self.examine(method));
        guarded(|| self.cached(method, Task::Examine, examine)).unwrap_or_else(Finding::fault)
    }

    fn examine_part(&self, part: &[MethodId]) -> Vec<Finding> {
        match self.cycle_of(part[0]) {
            Some(_) => self.cached(part[0], Task::Cycle(part), || self.examine_cycle(part)),
            None => vec![self.examine_guarded(part[0])],
        }
    }

    fn examine_cycle(&self, part: &[MethodId]) -> Vec<Finding> {
        let examine = |id: &MethodId| guarded(|| self.examine(*id)).unwrap_or_else(Finding::fault);
        let as_routines = self.routines_of(part[0]).map(|_| in_parallel(part, examine));
        let is_proved = |all: &Vec<Finding>| all.iter().all(|one| one.outcome.is_ok());
        let findings = match as_routines {
            Some(findings) if is_proved(&findings) => findings,
            _ => {
                let faults = |fault| vec![Finding::fault(fault); part.len()];
                let apart = guarded(|| self.prove_cycle(part)).unwrap_or_else(faults);
                match as_routines {
                    Some(together) => together.into_iter().zip(apart).map(better_of).collect(),
                    None => apart,
                }
            }
        };
        let absent_call = findings.iter().find_map(|one| one.absent_call.clone());
        let finish = |(method, finding): &(MethodId, Finding)| {
            let finding = Finding { absent_call: absent_call.clone(), ..finding.clone() };
            guarded(|| self.with_hang(*method, finding)).unwrap_or_else(Finding::fault)
        };
        in_parallel(&Vec::from_iter(part.iter().copied().zip(findings)), finish)
    }

    fn publish(&self, method: MethodId, finding: Finding) {
        let root_cause = self.root_cause_below(&finding);
        self.known.publish(method, Finding { root_cause, ..finding });
        self.settings.progress.advance();
    }
}

/// The routines give the closer bound, and the closer reason unless that is a call within the cycle.
fn better_of((together, apart): (Finding, Finding)) -> Finding {
    let unfinished = [&together.unfinished[..], &apart.unfinished].concat();
    let is_better = match &together.outcome {
        Ok(_) => false,
        Err(Obstacle::Call { callee, .. }) if unfinished.contains(callee) => true,
        Err(_) => apart.outcome.is_ok(),
    };
    Finding { unfinished, ..if is_better { apart } else { together } }
}
