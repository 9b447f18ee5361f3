//! The call graph, and a parallel walk of it that finishes callees before their callers.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytebound_abstract::{World, callees};
use bytebound_frontend::MethodId;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::context::Nests;

#[derive(Default)]
pub(super) struct CallGraph {
    /// Sorted.
    callees: FxHashMap<MethodId, Vec<MethodId>>,
    /// The sets of methods that call each other.
    groups: Vec<Vec<MethodId>>,
    group_of: FxHashMap<MethodId, usize>,
    pub nests: Nests,
}

impl CallGraph {
    /// For whole programs, which use no summaries.
    pub(super) fn unconnected(methods: &[MethodId]) -> CallGraph {
        CallGraph { groups: vec![methods.to_vec()], ..CallGraph::default() }
    }

    /// Of the selected methods, the callers of the private ones, and all that these call.
    pub(super) fn around(world: &World, selected: &[MethodId]) -> CallGraph {
        let nests = Nests::around(world, selected);
        let callers = selected.iter().filter_map(|method| nests.callers_of(*method));
        let mut frontier: BTreeSet<MethodId> = callers.flat_map(|callers| callers.roots).collect();
        frontier.extend(selected);
        let mut graph = CallGraph { nests, ..CallGraph::default() };
        let mut edges = DiGraphMap::<MethodId, (), rustc_hash::FxBuildHasher>::default();
        while !frontier.is_empty() {
            let found: Vec<_> = frontier.par_iter().map(|id| (*id, callees(world, *id))).collect();
            frontier = found.iter().flat_map(|(_, callees)| callees).copied().collect();
            for (caller, callees) in found {
                edges.add_node(caller);
                edges.extend(callees.iter().map(|callee| (caller, *callee)));
                graph.callees.insert(caller, callees);
            }
            frontier.retain(|method| !graph.callees.contains_key(method));
        }
        graph.groups = kosaraju_scc(&edges);
        for (index, group) in graph.groups.iter().enumerate() {
            graph.group_of.extend(group.iter().map(|method| (*method, index)));
        }
        graph
    }

    pub(super) fn method_count(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    pub(super) fn callees(&self, method: MethodId) -> &[MethodId] {
        self.callees.get(&method).map_or(&[], Vec::as_slice)
    }

    pub(super) fn are_mutually_recursive(&self, a: MethodId, b: MethodId) -> bool {
        self.group_of.get(&a) == self.group_of.get(&b)
    }

    /// Visits each method after all that it calls, apart from those that call it back.
    pub(super) fn callees_first(&self, visit: impl Fn(MethodId) + Sync) {
        let mut callers = vec![Vec::new(); self.groups.len()];
        let mut waiting = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            let callees = group.iter().flat_map(|method| self.callees(*method));
            let mut below: BTreeSet<usize> = callees.map(|callee| self.group_of[callee]).collect();
            below.remove(&index);
            below.iter().for_each(|below| callers[*below].push(index));
            waiting.push(AtomicUsize::new(below.len()));
        }
        let ready = (0..waiting.len()).filter(|group| waiting[*group].load(Ordering::Relaxed) == 0);
        let ready: Vec<usize> = ready.collect();
        let walk = Walk { groups: &self.groups, callers, waiting, visit: &visit };
        rayon::scope(|scope| ready.into_iter().for_each(|group| walk.start(scope, group)));
    }
}

struct Walk<'w> {
    groups: &'w [Vec<MethodId>],
    callers: Vec<Vec<usize>>,
    /// How many of the groups that each one calls are not done.
    waiting: Vec<AtomicUsize>,
    visit: &'w (dyn Fn(MethodId) + Sync),
}

impl Walk<'_> {
    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, group: usize) {
        scope.spawn(move |scope| {
            self.groups[group].par_iter().for_each(|method| (self.visit)(*method));
            for caller in &self.callers[group] {
                if self.waiting[*caller].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, *caller);
                }
            }
        });
    }
}
