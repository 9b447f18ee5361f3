//! Who may call whom, and which methods call each other.
//!
//! In a library of wrappers, declared types tie thousands of methods into one cycle that no run
//! goes round. Such a *tangle* is severed at calls that have several targets. A severed call becomes
//! a `callee` condition, so no result rests on where the cuts are made.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_abstract::{Binding, World, callees};
use bytebound_frontend::MethodId;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::nests::Nests;

/// More methods than this that call each other are a tangle.
const LARGEST_GROUP: usize = 12;

#[derive(Default)]
pub(super) struct CallGraph {
    /// Sorted, and without those that are severed.
    callees: FxHashMap<MethodId, Vec<MethodId>>,
    severed: FxHashSet<(MethodId, MethodId)>,
    /// The sets of methods that call each other.
    pub groups: Vec<Vec<MethodId>>,
    pub group_of: FxHashMap<MethodId, usize>,
    pub nests: Nests,
}

impl CallGraph {
    /// For whole programs, which use no summaries.
    pub(super) fn unconnected(methods: &[MethodId]) -> CallGraph {
        CallGraph { groups: vec![methods.to_vec()], ..CallGraph::default() }
    }

    /// Of the selected methods, the callers of the private ones, and all that these call.
    pub(super) fn around(world: &World, selected: &[MethodId]) -> CallGraph {
        // The search for lambdas below reads all code, on one thread.
        selected.par_iter().for_each(|method| _ = world.classes.rules(*method));
        let nests = Nests::around(world, selected);
        let callers = selected.iter().filter_map(|method| nests.callers_of(*method));
        let mut frontier: BTreeSet<MethodId> = callers.flat_map(|callers| callers.roots).collect();
        frontier.extend(selected);
        let mut graph = CallGraph { nests, ..CallGraph::default() };
        let mut loose = FxHashSet::default();
        while !frontier.is_empty() {
            let found: Vec<_> = frontier.par_iter().map(|id| (*id, callees(world, *id))).collect();
            frontier = found.iter().flat_map(|(_, callees)| callees.keys()).copied().collect();
            for (caller, callees) in found {
                let own = callees.iter().filter(|(_, binding)| **binding == Binding::Loose);
                loose.extend(own.map(|(callee, _)| (caller, *callee)));
                graph.callees.insert(caller, callees.into_keys().collect());
            }
            frontier.retain(|method| !graph.callees.contains_key(method));
        }
        let mut pending = graph.components(graph.callees.keys().copied().collect());
        while let Some(group) = pending.pop() {
            if group.len() > LARGEST_GROUP && graph.sever(world, &group, &loose) {
                pending.extend(graph.components(group));
            } else {
                graph.group_of.extend(group.iter().map(|method| (*method, graph.groups.len())));
                graph.groups.push(group);
            }
        }
        graph
    }

    /// The sets that call each other, among these methods.
    fn components(&self, mut methods: Vec<MethodId>) -> Vec<Vec<MethodId>> {
        methods.sort_unstable();
        let mut edges = DiGraphMap::<MethodId, (), FxBuildHasher>::default();
        methods.iter().for_each(|method| _ = edges.add_node(*method));
        for caller in &methods {
            for callee in self.callees(*caller) {
                if edges.contains_node(*callee) {
                    edges.add_edge(*caller, *callee, ());
                }
            }
        }
        kosaraju_scc(&edges)
    }

    /// Severs the loose calls within a tangle that go by the commonest names, such as `iterator` or
    /// `size`, as those do most to hold it together. False if it has no loose call.
    fn sever(
        &mut self,
        world: &World,
        tangle: &[MethodId],
        loose: &FxHashSet<(MethodId, MethodId)>,
    ) -> bool {
        let members: FxHashSet<MethodId> = tangle.iter().copied().collect();
        let mut by_name: BTreeMap<&str, Vec<(MethodId, MethodId)>> = BTreeMap::new();
        for caller in tangle {
            let calls = self.callees(*caller).iter().map(|callee| (*caller, *callee));
            for call in calls.filter(|call| members.contains(&call.1) && loose.contains(call)) {
                by_name.entry(&world.classes.method(call.1).reference.name).or_default().push(call);
            }
        }
        let mut ranked: Vec<_> = by_name.into_values().collect();
        ranked.sort_by_key(|calls| std::cmp::Reverse(calls.len()));
        // A share at a time keeps the number of rounds logarithmic.
        ranked.truncate(ranked.len().div_ceil(4));
        for (caller, callee) in ranked.iter().flatten() {
            self.callees.entry(*caller).or_default().retain(|own| own != callee);
            self.severed.insert((*caller, *callee));
        }
        !ranked.is_empty()
    }

    pub(super) fn method_count(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    pub(super) fn callees(&self, method: MethodId) -> &[MethodId] {
        self.callees.get(&method).map_or(&[], Vec::as_slice)
    }

    /// Whether `callee` is one or two calls below `method`, and is finished before it.
    pub(super) fn is_near_below(&self, method: MethodId, callee: MethodId) -> bool {
        let calls = |caller: &MethodId| self.callees(*caller).binary_search(&callee).is_ok();
        (calls(&method) || self.callees(method).iter().any(calls))
            && !self.are_mutually_recursive(method, callee)
    }

    pub(super) fn is_severed(&self, caller: MethodId, callee: MethodId) -> bool {
        self.severed.contains(&(caller, callee))
    }

    pub(super) fn are_mutually_recursive(&self, a: MethodId, b: MethodId) -> bool {
        self.group_of.get(&a) == self.group_of.get(&b)
    }
}
