//! Strongly connected components, which every solver starts from.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The components of a graph on the nodes below `nodes`, each before those that lead to it.
pub fn strong_components(
    nodes: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    if nodes <= 1 {
        return (0..nodes).map(|node| vec![node]).collect();
    }
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 4 * nodes);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    for (from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    let indices = |component: Vec<NodeIndex>| component.into_iter().map(NodeIndex::index).collect();
    kosaraju_scc(&graph).into_iter().map(indices).collect()
}
