//! What the methods of a group write: the least fixpoint of their summaries.
//!
//! Each member starts out as writing nothing, and is explored with the summaries of the others until
//! none grows. By induction on the depth of calls, a summary then covers every run of its method,
//! whether or not that ends.

use std::collections::BTreeSet;

use bytebound_abstract::{Behaviour, Summary};
use bytebound_frontend::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Calls;
use crate::analysis::call_graph::components;
use crate::analysis::question::Task;
use crate::analysis::schedule::in_parallel;
use crate::analysis::{Analysis, guarded};

type Effects = FxHashMap<MethodId, Summary>;

impl Analysis<'_> {
    /// Gives each member its provisional summary, and returns the calls between them.
    pub(super) fn find_effects(&self, group: &[MethodId]) -> Calls {
        let found = self.cached(group[0], Task::Effects(group), || self.least_effects(group));
        let keep = |(method, (summary, called)): (&MethodId, _)| {
            self.known.set_provisional(*method, summary);
            (*method, called)
        };
        group.iter().zip(found).map(keep).collect()
    }

    /// For each member, its summary and the members that it calls.
    fn least_effects(&self, group: &[MethodId]) -> Vec<(Summary, BTreeSet<MethodId>)> {
        let pure = |method: &MethodId| (*method, Summary::provisional(Behaviour::pure()));
        let mut effects: Effects = group.iter().map(pure).collect();
        let mut calls: Calls = group.iter().map(|method| (*method, BTreeSet::new())).collect();
        let mut stale = group.to_vec();
        while !stale.is_empty() {
            let explore =
                |method: &MethodId| match guarded(|| self.explore_alone(*method, &effects).ok())
                    .ok()
                    .flatten()
                {
                    Some(flow) => (Vec::from_iter(flow.summarised()), flow.behaviour),
                    None => (Vec::new(), Behaviour::arbitrary()),
                };
            let explored = in_parallel(&stale, explore);
            let mut grown = FxHashSet::default();
            for (method, (called, behaviour)) in stale.iter().zip(explored) {
                let members = called.into_iter().filter(|callee| effects.contains_key(callee));
                calls.entry(*method).or_default().extend(members);
                let own = effects.get_mut(method).map(|own| own.behaviour.join_effects(&behaviour));
                grown.extend((own == Some(true)).then_some(*method));
            }
            spread_writes(group, &calls, &mut effects, &mut grown);
            let is_stale = |method: &&MethodId| calls[method].iter().any(|id| grown.contains(id));
            stale = group.iter().filter(is_stale).copied().collect();
        }
        group.iter().filter_map(|method| effects.remove(method).zip(calls.remove(method))).collect()
    }
}

/// Hands writes up through all the calls at once, which would else take a round for each call.
fn spread_writes(
    group: &[MethodId],
    calls: &Calls,
    effects: &mut Effects,
    grown: &mut FxHashSet<MethodId>,
) {
    for part in components(group, |method| calls[&method].iter().copied()) {
        let called: BTreeSet<&MethodId> = part.iter().flat_map(|method| &calls[method]).collect();
        let mut all = Behaviour::pure();
        for method in called.into_iter().chain(&part) {
            all.join_writes(&effects[method].behaviour);
        }
        for method in part {
            let own = effects.get_mut(&method).map(|own| own.behaviour.join_writes(&all));
            grown.extend((own == Some(true)).then_some(method));
        }
    }
}
