//! Strongly connected components of sets of equations.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, ProcId};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Equations that can all lead to each other, or a single one that is on no cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    /// In ascending order.
    pub equations: Vec<usize>,
    pub is_cyclic: bool,
}

/// Groups equations, given with their indices, where one leads to all those of the locations that
/// it calls. No component leads to an earlier one.
pub fn components<'a>(
    equations: impl IntoIterator<Item = (usize, &'a Equation)>,
) -> Vec<Component> {
    let calls = |equation: &'a Equation| equation.calls.iter().map(|call| call.location);
    by_locations(equations.into_iter().map(|(index, e)| (index, e.source, calls(e))))
}

/// As [`components`], for anything that has an index, a source and targets.
pub(crate) fn by_locations<T: IntoIterator<Item = ProcId>>(
    equations: impl IntoIterator<Item = (usize, ProcId, T)>,
) -> Vec<Component> {
    let mut graph = DiGraph::new();
    let mut locations = BTreeMap::new();
    for (index, source, targets) in equations {
        let node = graph.add_node(Some(index));
        let from = *locations.entry(source).or_insert_with(|| graph.add_node(None));
        graph.add_edge(from, node, ());
        for target in targets {
            let to = *locations.entry(target).or_insert_with(|| graph.add_node(None));
            graph.add_edge(node, to, ());
        }
    }
    ordered(&graph)
}

/// As [`components`], where `follows` holds the pairs of positions in `equations` that lead on.
pub(crate) fn by_pairs(equations: &[usize], follows: &[(usize, usize)]) -> Vec<Component> {
    let mut graph = DiGraph::new();
    let nodes: Vec<_> = equations.iter().map(|&index| graph.add_node(Some(index))).collect();
    graph.extend_with_edges(follows.iter().map(|&(first, next)| (nodes[first], nodes[next])));
    ordered(&graph)
}

fn ordered(graph: &DiGraph<Option<usize>, ()>) -> Vec<Component> {
    let component = |nodes: Vec<NodeIndex>| {
        let mut equations: Vec<_> = nodes.iter().filter_map(|&node| graph[node]).collect();
        equations.sort_unstable();
        let is_cyclic = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        (!equations.is_empty()).then_some(Component { equations, is_cyclic })
    };
    kosaraju_scc(graph).into_iter().rev().filter_map(component).collect()
}
