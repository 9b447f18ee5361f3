//! Reduces the blocks' parameters to the phi functions of pruned SSA form.

use super::graph::{BlockId, Graph, Target};
use super::{Budget, Fault};
use crate::rules::{Operand, Test, Var};

/// Removes the parameters whose values reach no statement, guard or result.
pub(super) fn remove_unused(graph: &mut Graph) {
    let order = graph.order();
    let incoming = graph.incoming(&order);
    let mut parameter_of = vec![None; graph.values.len()];
    let mut pending = Vec::new();
    for &id in &order {
        let block = &graph[id];
        for (position, param) in block.params.iter().enumerate() {
            parameter_of[param.index()] = Some((id, position));
        }
        pending.extend(
            block.body.iter().flat_map(|definition| definition.statement.effect.operands()),
        );
        for edge in &block.exits {
            pending.extend(edge.guard.iter().flat_map(Test::operands));
            if edge.target == Target::Return {
                pending.extend(&edge.args);
            }
        }
    }
    let mut is_used = vec![false; graph.values.len()];
    pending.extend(graph[BlockId::ENTRY].params.iter().copied().map(Operand::Var));
    while let Some(operand) = pending.pop() {
        if let Operand::Var(var) = operand
            && !std::mem::replace(&mut is_used[var.index()], true)
            && let Some((block, position)) = parameter_of[var.index()]
        {
            pending.extend(
                incoming[block.0]
                    .iter()
                    .map(|&(source, exit)| graph[source].exits[exit].args[position]),
            );
        }
    }
    for &block in &order {
        retain(graph, block, &incoming[block.0], |param| is_used[param.index()]);
    }
}

/// Replaces each parameter that only ever receives one other value, or itself, by that value. The
/// value's definition lies on every path to the block, so it is available wherever the parameter is.
pub(super) fn remove_redundant(graph: &mut Graph, budget: &Budget) -> Result<(), Fault> {
    let order = graph.order();
    let incoming = graph.incoming(&order);
    let mut replacements = Replacements(vec![None; graph.values.len()]);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &order[1..] {
            let edges = &incoming[block.0];
            budget.spend(1 + edges.len() * graph[block].params.len())?;
            for position in 0..graph[block].params.len() {
                let param = graph[block].params[position];
                let args =
                    edges.iter().map(|&(source, exit)| graph[source].exits[exit].args[position]);
                let mut others = args
                    .map(|arg| replacements.resolve(arg))
                    .filter(|&arg| arg != Operand::Var(param));
                let Some(only) = others.next().filter(|&first| others.all(|other| other == first))
                else {
                    continue;
                };
                replacements.0[param.index()] = Some(only);
                changed = true;
                if let Some(var) = only.var().filter(|var| graph.values[var.index()].name.is_none())
                {
                    graph.values[var.index()].name = graph.values[param.index()].name.clone();
                }
            }
            retain(graph, block, edges, |param| replacements.0[param.index()].is_none());
        }
    }
    for &block in &order {
        let block = &mut graph[block];
        let used =
            block.body.iter_mut().flat_map(|definition| definition.statement.effect.operands_mut());
        let passed = block.exits.iter_mut().flat_map(|edge| {
            edge.guard.iter_mut().flat_map(Test::operands_mut).chain(&mut edge.args)
        });
        used.chain(passed).for_each(|operand| *operand = replacements.resolve(*operand));
    }
    Ok(())
}

/// By value, what stands in for it.
struct Replacements(Vec<Option<Operand>>);

impl Replacements {
    fn next(&self, operand: Operand) -> Option<Operand> {
        self.0[operand.var()?.index()]
    }

    /// Follows a chain of replacements to its end, and shortens it.
    fn resolve(&mut self, mut operand: Operand) -> Operand {
        let end =
            std::iter::successors(Some(operand), |&step| self.next(step)).last().unwrap_or(operand);
        while let (Operand::Var(var), Some(next)) = (operand, self.next(operand)) {
            self.0[var.index()] = Some(end);
            operand = next;
        }
        end
    }
}

/// Keeps some parameters of `block`, and their arguments on the edges that lead to it.
fn retain(
    graph: &mut Graph,
    block: BlockId,
    edges: &[(BlockId, usize)],
    keep: impl Fn(Var) -> bool,
) {
    let mut params = std::mem::take(&mut graph[block].params);
    for &(source, exit) in edges {
        let mut kept = params.iter().map(|&param| keep(param));
        graph[source].exits[exit].args.retain(|_| kept.next() == Some(true));
    }
    params.retain(|&param| keep(param));
    graph[block].params = params;
}
