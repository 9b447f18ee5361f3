//! The values that each block needs from the blocks before it.

use super::graph::{Block, BlockId, Graph};
use super::{Budget, Fault};
use crate::rules::{Operand, Test, Var};

pub(super) struct Liveness {
    /// By block and in order, without the block's own parameters.
    at_start: Vec<Vec<Var>>,
}

impl Liveness {
    pub fn new(graph: &Graph, order: &[BlockId], budget: &Budget) -> Result<Liveness, Fault> {
        let mut liveness = Liveness { at_start: vec![Vec::new(); graph.blocks.len()] };
        let has_loops = order.iter().any(|&block| graph.is_head(block));
        let mut defined_in = vec![None; graph.values.len()];
        let mut live = Vec::new();
        loop {
            let mut changed = false;
            for &id in order.iter().rev() {
                let block = &graph[id];
                block.defined().for_each(|var| defined_in[var.index()] = Some(id));
                let used =
                    block.body.iter().flat_map(|definition| definition.statement.effect.operands());
                live.clear();
                live.extend(used.filter_map(Operand::var).chain(liveness.read_by_exits(block)));
                budget.spend(1 + live.len())?;
                live.retain(|var| defined_in[var.index()] != Some(id));
                live.sort_unstable();
                live.dedup();
                if live != liveness.at_start[id.0] {
                    liveness.at_start[id.0].clone_from(&live);
                    changed = true;
                }
            }
            if !(changed && has_loops) {
                return Ok(liveness);
            }
        }
    }

    pub fn at_start(&self, block: BlockId) -> &[Var] {
        &self.at_start[block.0]
    }

    /// The values that are needed after the body of `block`, in order.
    pub fn at_branch(&self, block: &Block) -> Vec<Var> {
        let mut live: Vec<Var> = self.read_by_exits(block).collect();
        live.sort_unstable();
        live.dedup();
        live
    }

    fn read_by_exits(&self, block: &Block) -> impl Iterator<Item = Var> {
        block.exits.iter().flat_map(|edge| {
            let read = edge.guard.iter().flat_map(Test::operands).chain(edge.args.iter().copied());
            let later = edge.successors().flat_map(|next| self.at_start(next)).copied();
            let raised = edge.raise.as_ref().map(|definition| definition.first);
            read.filter_map(Operand::var).chain(later).filter(move |&var| Some(var) != raised)
        })
    }
}
