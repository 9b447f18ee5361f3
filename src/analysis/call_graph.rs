//! Who may call whom, by declared types, and which methods may call each other.

use std::collections::BTreeSet;

use bytebound_abstract::World;
use bytebound_cache::trace::note;
use bytebound_frontend::MethodId;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::nests::Nests;
use super::question::GraphQuestion;
use super::reach::Reach;

#[derive(Default)]
pub(super) struct CallGraph {
    /// Sorted.
    callees: FxHashMap<MethodId, Vec<MethodId>>,
    /// The strongly connected components. Each comes after those that it calls.
    pub groups: Vec<Vec<MethodId>>,
    group_of: FxHashMap<MethodId, usize>,
    /// The other groups that each one calls, sorted.
    pub groups_below: Vec<Vec<usize>>,
    /// For each group, the first of all that it reaches, itself included.
    lowest: Vec<usize>,
    /// The methods of the classpath that are not analysed. No task may read this.
    pub too_far: FxHashSet<MethodId>,
    pub nests: Nests,
}

/// The strongly connected components of the calls among `methods`. Each is sorted, and comes after
/// those that it calls.
pub(super) fn components<I: IntoIterator<Item = MethodId>>(
    methods: &[MethodId],
    callees: impl Fn(MethodId) -> I,
) -> Vec<Vec<MethodId>> {
    let mut graph = DiGraph::<MethodId, ()>::new();
    let nodes: FxHashMap<MethodId, NodeIndex> =
        methods.iter().map(|method| (*method, graph.add_node(*method))).collect();
    for caller in methods {
        for callee in callees(*caller).into_iter().filter_map(|callee| nodes.get(&callee)) {
            graph.add_edge(nodes[caller], *callee, ());
        }
    }
    let sorted = |component: Vec<NodeIndex>| {
        Vec::from_iter(BTreeSet::from_iter(component.into_iter().map(|node| graph[node])))
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

impl CallGraph {
    /// For whole programs, which use no summaries.
    pub(super) fn unconnected(methods: &[MethodId]) -> CallGraph {
        CallGraph {
            groups: methods.iter().map(|method| vec![*method]).collect(),
            groups_below: vec![Vec::new(); methods.len()],
            ..CallGraph::default()
        }
    }

    /// Of the selected methods, the callers of the private ones, and all that these call.
    pub(super) fn around(world: &World, selected: &[MethodId]) -> CallGraph {
        let nests = Nests::around(world, selected);
        let callers = selected.iter().filter_map(|method| nests.callers_of(*method));
        let mut roots: BTreeSet<MethodId> = callers.flat_map(|callers| callers.roots).collect();
        roots.extend(selected);
        let Reach { callees, too_far } = Reach::from(world, roots);
        let mut graph = CallGraph { callees, too_far, nests, ..CallGraph::default() };
        let mut methods: Vec<MethodId> = graph.callees.keys().copied().collect();
        methods.sort_unstable();
        graph.groups = components(&methods, |method| graph.callees(method).iter().copied());
        for (index, group) in graph.groups.iter().enumerate() {
            graph.group_of.extend(group.iter().map(|method| (*method, index)));
            let called = group.iter().flat_map(|method| &graph.callees[method]);
            let below: BTreeSet<usize> = called.map(|callee| graph.group_of[callee]).collect();
            let lowest = below.iter().filter_map(|own| graph.lowest.get(*own)).min();
            graph.lowest.push(lowest.copied().unwrap_or(index));
            graph.groups_below.push(below.into_iter().filter(|own| *own != index).collect());
        }
        graph
    }

    pub(super) fn method_count(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    pub(super) fn callees(&self, method: MethodId) -> &[MethodId] {
        note(|| GraphQuestion::Callees(method));
        self.callees.get(&method).map_or(&[], Vec::as_slice)
    }

    pub(super) fn calls(&self, caller: MethodId, callee: MethodId) -> bool {
        self.callees(caller).binary_search(&callee).is_ok()
    }

    /// Whether `callee` is one or two calls below `method`.
    pub(super) fn is_near_below(&self, method: MethodId, callee: MethodId) -> bool {
        self.calls(method, callee)
            || self.callees(method).iter().any(|own| self.calls(*own, callee))
    }

    /// Whether some chain of calls leads from `method` to `callee`, or they are the same.
    pub(super) fn reaches(&self, method: MethodId, callee: MethodId) -> bool {
        note(|| GraphQuestion::Reaches(method, callee));
        let (Some(from), Some(to)) = (self.group_of.get(&method), self.group_of.get(&callee))
        else {
            return false;
        };
        let (mut pending, mut seen) = (vec![*from], FxHashSet::default());
        while let Some(group) = pending.pop() {
            let below = &self.groups_below[group];
            let later = &below[below.partition_point(|own| own < to)..];
            if group == *to || later.first() == Some(to) {
                return true;
            }
            let may_lead_there = later.iter().rev().filter(|own| self.lowest[**own] <= *to);
            pending.extend(may_lead_there.filter(|own| seen.insert(**own)));
        }
        false
    }
}
