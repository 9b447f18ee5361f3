//! A weak topological order (Bourdoncle 1993): cycles nested in cycles, each cut at a head.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::flow::{Flow, Node};

/// Each level of nesting multiplies the work, so deeper cycles are iterated as one.
const MAX_DEPTH: usize = 6;

pub(crate) enum Element {
    Single(Node),
    /// Every cycle within it passes through a head, or lies within an element of the body.
    Cycle {
        heads: Vec<Node>,
        body: Vec<Element>,
    },
}

impl Element {
    pub fn collect_nodes(&self, nodes: &mut Vec<Node>) {
        match self {
            Element::Single(node) => nodes.push(*node),
            Element::Cycle { heads, body } => {
                nodes.extend(heads);
                body.iter().for_each(|element| element.collect_nodes(nodes));
            }
        }
    }
}

pub(crate) fn weak_topological_order(flow: &Flow, nodes: &[Node], depth: usize) -> Vec<Element> {
    let elements = components(nodes, Node::index, |node| flow.successors(node)).into_iter();
    let elements = elements.map(|mut heads| match heads[..] {
        [node] if !flow.successors(node).any(|next| next == node) => Element::Single(node),
        _ if depth == MAX_DEPTH => Element::Cycle { heads, body: Vec::new() },
        _ => {
            let body = weak_topological_order(flow, &heads.split_off(1), depth + 1);
            Element::Cycle { heads, body }
        }
    });
    elements.collect()
}

/// The strongly connected components among `nodes`, in topological order. Within each, the nodes
/// keep their order.
pub(crate) fn components<N: Copy, I: Iterator<Item = N>>(
    nodes: &[N],
    key: impl Fn(N) -> usize,
    successors: impl Fn(N) -> I,
) -> Vec<Vec<N>> {
    if nodes.len() <= 1 {
        return nodes.iter().map(|node| vec![*node]).collect();
    }
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes.len(), 4 * nodes.len());
    let indices: BTreeMap<_, _> =
        nodes.iter().map(|node| (key(*node), graph.add_node(()))).collect();
    for (from, node) in nodes.iter().enumerate() {
        for to in successors(*node).filter_map(|next| indices.get(&key(next))) {
            graph.add_edge(NodeIndex::new(from), *to, ());
        }
    }
    let components = kosaraju_scc(&graph).into_iter().rev().map(|mut component| {
        component.sort_unstable();
        component.iter().map(|index| nodes[index.index()]).collect()
    });
    components.collect()
}
