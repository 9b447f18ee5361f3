//! Closes each loop, innermost first: its exits return outputs to a new block after the loop, which
//! goes on to where they led. An exit from several loops so leaves them one at a time.
//!
//! The outputs are the values that the loop defines and that are read after it, and the arguments in
//! which its exits to one block differ. All other values go round the loop. The new block defines
//! the outputs again under the same ids, so the blocks that follow need no renaming.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::graph::{BlockId, Edge, Graph, Target, selects};
use super::liveness::Liveness;
use super::loops::Loop;
use super::{Budget, Fault};
use crate::class::Kind;
use crate::rules::{Operand, Var};

pub(super) fn extract(graph: &mut Graph, loops: &[Loop], budget: &Budget) -> Result<(), Fault> {
    if loops.is_empty() {
        return Ok(());
    }
    let order = graph.order();
    let liveness = Liveness::new(graph, &order, budget)?;
    let mut rank = vec![0; graph.blocks.len()];
    let mut members = FxHashMap::<Option<BlockId>, Vec<BlockId>>::default();
    for (position, &block) in order.iter().enumerate() {
        rank[block.0] = position;
        members.entry(graph[block].inside).or_default().push(block);
    }
    let mut extractor = Extractor { graph, liveness, rank, budget };
    for each in loops.iter().rev() {
        let after = extractor.close(each, &members.remove(&Some(each.head)).unwrap_or_default())?;
        members.entry(extractor.graph[after].inside).or_default().push(after);
    }
    Ok(())
}

struct Extractor<'a> {
    graph: &'a mut Graph,
    /// From before any loop was closed. Exits lead only to blocks that existed then.
    liveness: Liveness,
    rank: Vec<usize>,
    budget: &'a Budget,
}

impl Extractor<'_> {
    /// Closes a loop whose inner loops are closed, and returns the block after it.
    fn close(
        &mut self,
        &Loop { head, gate }: &Loop,
        members: &[BlockId],
    ) -> Result<BlockId, Fault> {
        let graph = &mut *self.graph;
        let mut own: Vec<Var> =
            members.iter().flat_map(|&member| graph[member].defined()).collect();
        own.sort_unstable();
        let mut exits = BTreeMap::<_, Vec<(BlockId, usize)>>::new();
        for &member in members {
            for (position, edge) in graph[member].exits.iter().enumerate() {
                if let Target::Block(target) = edge.target
                    && graph[target].inside != Some(head)
                {
                    exits
                        .entry((self.rank[target.0], target))
                        .or_default()
                        .push((member, position));
                }
            }
        }

        let selector = (exits.len() > 1).then(|| graph.add_unnamed(Kind::Int));
        let mut outputs = Vec::new();
        let mut onward = Vec::new();
        // For each exit, the outputs that it sets.
        let mut settings = Vec::new();
        for (way, ((_, target), edges)) in exits.into_iter().enumerate() {
            let mut given: Vec<FxHashMap<Var, Operand>> = vec![FxHashMap::default(); edges.len()];
            let mut args = Vec::new();
            for (position, param) in graph[target].params.clone().into_iter().enumerate() {
                let passed: Vec<_> = edges
                    .iter()
                    .map(|&(block, exit)| graph[block].exits[exit].args[position])
                    .collect();
                if passed.iter().all(|&arg| arg == passed[0]) {
                    args.push(passed[0]);
                } else {
                    let output = graph.add_like(param);
                    given
                        .iter_mut()
                        .zip(passed)
                        .for_each(|(given, arg)| _ = given.insert(output, arg));
                    outputs.push(output);
                    args.push(Operand::Var(output));
                }
            }
            let read = args
                .iter()
                .filter_map(|arg| arg.var())
                .chain(self.liveness.at_start(target).iter().copied());
            for var in read.filter(|var| own.binary_search(var).is_ok()) {
                self.budget.spend(edges.len())?;
                given.iter_mut().for_each(|given| _ = given.insert(var, Operand::Var(var)));
                outputs.push(var);
            }
            given
                .iter_mut()
                .for_each(|given| given.extend(selector.map(|s| (s, Operand::Int(way as i32)))));
            settings.extend(edges.into_iter().zip(given));
            onward.push(Edge::new(selects(selector, way), Target::Block(target), args));
        }
        outputs.sort_unstable();
        outputs.dedup();
        outputs.splice(0..0, selector);

        let kinds: Vec<Kind> = outputs.iter().map(|&var| graph.kind(Operand::Var(var))).collect();
        self.budget.spend(settings.len() * (Budget::KEPT + outputs.len()))?;
        for ((block, exit), given) in settings {
            let value = |(var, &kind)| given.get(var).copied().unwrap_or(Operand::default_of(kind));
            let edge = &mut graph[block].exits[exit];
            (edge.target, edge.args) =
                (Target::Return, outputs.iter().zip(&kinds).map(value).collect());
        }
        graph[head].outputs = kinds;
        let after = graph.add_block(graph[head].origin, outputs);
        (graph[after].inside, graph[after].exits) = (graph[gate].inside, onward);
        graph[gate].exits[0].target = Target::Loop { head, after };
        Ok(after)
    }
}
