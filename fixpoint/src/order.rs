//! A weak topological order (Bourdoncle 1993): cycles nested in cycles, each cut at a head.

use bytebound_clauses::strong_components;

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
    let mut positions = vec![None; nodes.iter().map(|node| key(*node) + 1).max().unwrap_or(0)];
    for (at, node) in nodes.iter().enumerate() {
        positions[key(*node)] = Some(at);
    }
    let position = |node: N| positions.get(key(node)).copied().flatten();
    let edges = nodes
        .iter()
        .enumerate()
        .flat_map(|(from, node)| successors(*node).filter_map(position).map(move |to| (from, to)));
    let components =
        strong_components(nodes.len(), edges).into_iter().rev().map(|mut component| {
            component.sort_unstable();
            component.iter().map(|at| nodes[*at]).collect()
        });
    components.collect()
}
