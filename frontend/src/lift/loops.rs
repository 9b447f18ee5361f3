//! Finds the nest of loops, and gives each a single head and a single edge into it.
//!
//! A loop is a strongly connected component, and its inner loops are the components that remain
//! without the edges to its head (Steensgaard 1993). A component with several entries gets a new
//! head, which picks the entry by a selector. That needs no renaming, because so far a block where
//! paths from different blocks meet reads nothing but its parameters.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::graph::{BlockId, Edge, Graph, Target, selects};
use super::{Budget, Fault};
use crate::class::Kind;
use crate::rules::{Operand, Var};

pub(super) struct Loop {
    pub head: BlockId,
    /// The block outside the loop whose only exit is the only edge into it.
    pub gate: BlockId,
}

/// Sets each block's `inside`, and returns the loops, each before those that it holds.
pub(super) fn structure(graph: &mut Graph, budget: &Budget) -> Result<Vec<Loop>, Fault> {
    let mut loops = Vec::new();
    let order = graph.order();
    if !has_cycle(graph, &order) {
        return Ok(loops);
    }
    let mut nest = Nest { incoming: graph.incoming(&order), graph };
    let mut regions = vec![(None, order)];
    while let Some((outer, blocks)) = regions.pop() {
        budget.spend(blocks.iter().map(|block| 2 + 2 * nest.incoming[block.0].len()).sum())?;
        for mut members in nest.cycles(&blocks) {
            // Until the head is known, any member marks the component.
            let mark = Some(members[0]);
            members.iter().for_each(|&member| nest.graph[member].inside = mark);
            let is_entry = |block: &BlockId| {
                nest.incoming[block.0].iter().any(|&(source, _)| nest.graph[source].inside != mark)
            };
            let head = match members.iter().copied().filter(is_entry).collect::<Vec<_>>()[..] {
                [head] => head,
                ref entries => nest.add_selecting_head(entries, budget)?,
            };
            members.retain(|&member| member != head);
            members
                .iter()
                .chain([&head])
                .for_each(|&member| nest.graph[member].inside = Some(head));
            let gate = nest.add_gate(head);
            nest.graph[gate].inside = outer;
            loops.push(Loop { head, gate });
            regions.push((Some(head), members));
        }
    }
    Ok(loops)
}

/// In reverse postorder only an edge that closes a cycle leads backwards.
fn has_cycle(graph: &Graph, order: &[BlockId]) -> bool {
    let mut is_passed = vec![false; graph.blocks.len()];
    order.iter().any(|&block| {
        is_passed[block.0] = true;
        graph[block].successors().any(|next| is_passed[next.0])
    })
}

struct Nest<'a> {
    graph: &'a mut Graph,
    incoming: Vec<Vec<(BlockId, usize)>>,
}

impl Nest<'_> {
    /// The components among `blocks` that have a cycle, each in the order of its offsets.
    fn cycles(&self, blocks: &[BlockId]) -> Vec<Vec<BlockId>> {
        let nodes: FxHashMap<BlockId, NodeIndex> = blocks
            .iter()
            .enumerate()
            .map(|(index, &block)| (block, NodeIndex::new(index)))
            .collect();
        let mut region = DiGraph::<BlockId, ()>::with_capacity(blocks.len(), 2 * blocks.len());
        blocks.iter().for_each(|&block| _ = region.add_node(block));
        for block in blocks {
            for source in self.incoming[block.0].iter().filter_map(|(source, _)| nodes.get(source))
            {
                region.add_edge(*source, nodes[block], ());
            }
        }
        let mut components = kosaraju_scc(&region);
        components.retain(|nodes| nodes.len() > 1 || region.contains_edge(nodes[0], nodes[0]));
        let members = |component: Vec<NodeIndex>| {
            let mut members: Vec<BlockId> =
                component.into_iter().map(|node| region[node]).collect();
            members.sort_by_key(|&block| (self.graph[block].origin.offset, block));
            members
        };
        components.into_iter().map(members).collect()
    }

    fn add_block(&mut self, like: BlockId, params: Vec<Var>) -> BlockId {
        self.incoming.push(Vec::new());
        self.graph.add_block(self.graph[like].origin, params)
    }

    fn add_exit(&mut self, source: BlockId, edge: Edge) {
        let position = self.graph[source].exits.len();
        edge.successors().for_each(|next| self.incoming[next.0].push((source, position)));
        self.graph[source].exits.push(edge);
    }

    fn redirect(&mut self, (source, exit): (BlockId, usize), target: BlockId) -> &mut Edge {
        self.incoming[target.0].push((source, exit));
        let edge = &mut self.graph[source].exits[exit];
        edge.target = Target::Block(target);
        edge
    }

    /// Sends all edges to `entries` through one block. Their parameters for the same place of the
    /// frame share one of its parameters.
    fn add_selecting_head(
        &mut self,
        entries: &[BlockId],
        budget: &Budget,
    ) -> Result<BlockId, Fault> {
        let selector = self.graph.add_unnamed(Kind::Int);
        let mut params = vec![selector];
        let mut by_place = FxHashMap::default();
        let mut positions = Vec::new();
        for &entry in entries {
            let position = |param: Var| {
                let value = &self.graph.values[param.index()];
                *by_place.entry((value.place, value.kind)).or_insert_with(|| {
                    params.push(param);
                    params.len() - 1
                })
            };
            positions
                .push(self.graph[entry].params.iter().copied().map(position).collect::<Vec<_>>());
        }
        params[1..].iter_mut().for_each(|param| *param = self.graph.add_like(*param));
        let defaults: Vec<_> =
            params.iter().map(|&p| Operand::default_of(self.graph.kind(Operand::Var(p)))).collect();
        let head = self.add_block(entries[0], params.clone());
        for (way, (&entry, positions)) in entries.iter().zip(positions).enumerate() {
            for edge in std::mem::take(&mut self.incoming[entry.0]) {
                budget.spend(Budget::KEPT * params.len())?;
                let edge = self.redirect(edge, head);
                let own = std::mem::replace(&mut edge.args, defaults.clone());
                edge.args[0] = Operand::Int(way as i32);
                positions.iter().zip(own).for_each(|(&position, arg)| edge.args[position] = arg);
            }
            let args = positions.iter().map(|&position| Operand::Var(params[position])).collect();
            self.add_exit(
                head,
                Edge::new(selects(Some(selector), way), Target::Block(entry), args),
            );
        }
        Ok(head)
    }

    /// Sends the edges that enter the loop of `head` through one block.
    fn add_gate(&mut self, head: BlockId) -> BlockId {
        let params = self.graph[head].params.clone();
        let params: Vec<Var> = params.into_iter().map(|param| self.graph.add_like(param)).collect();
        let args = params.iter().copied().map(Operand::Var).collect();
        let gate = self.add_block(head, params);
        for edge in std::mem::take(&mut self.incoming[head.0]) {
            match self.graph[edge.0].inside == Some(head) {
                true => self.incoming[head.0].push(edge),
                false => _ = self.redirect(edge, gate),
            }
        }
        self.add_exit(gate, Edge::new(Vec::new(), Target::Block(head), args));
        gate
    }
}
