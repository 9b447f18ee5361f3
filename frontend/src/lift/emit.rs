//! Strings blocks together into rules.
//!
//! A rule starts with the guard of one exit and runs on until paths meet, a loop starts or control
//! branches. There a procedure starts, whose inputs are the values that are live at that point.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{BlockId, Definition, Edge, Graph, Target};
use super::liveness::Liveness;
use super::{Budget, Fault};
use crate::class::{Kind, Type};
use crate::classfile::Method;
use crate::rules::{
    End, Input, Jump, MethodRules, Operand, ProcId, Procedure, Rule, Statement, Test, Var,
};

pub(super) fn emit(graph: &Graph, method: &Method, budget: &Budget) -> Result<MethodRules, Fault> {
    let order = graph.order();
    let mut rank = vec![0; graph.blocks.len()];
    let mut entries = vec![0; graph.blocks.len()];
    for (position, &block) in order.iter().enumerate() {
        rank[block.0] = position as u32;
        graph[block].successors().for_each(|next| entries[next.0] += 1);
    }
    let result = method.reference.signature.result.as_ref().map(Type::kind);
    let mut emitter = Emitter {
        graph,
        liveness: Liveness::new(graph, &order, budget)?,
        rank,
        entries,
        outputs: FxHashMap::from_iter([(
            None,
            result.into_iter().chain([Kind::Reference]).collect(),
        )]),
        pending: BTreeSet::from([(ProcId::ENTRY, Point::Start(BlockId::ENTRY))]),
        bindings: vec![Operand::Null; graph.values.len()],
    };

    // Jumps lead forwards or to a head, so taking the earliest point first emits each once, in order.
    let (mut labels, mut procedures) = (Vec::new(), Vec::new());
    while let Some((label, point)) = emitter.pending.pop_first() {
        labels.push(label);
        procedures.push(emitter.procedure(point));
    }
    procedures.shrink_to_fit();
    for rule in procedures.iter_mut().flat_map(|procedure| &mut procedure.rules) {
        for jump in rule.end.jumps_mut() {
            jump.target = ProcId(labels.partition_point(|&label| label < jump.target) as u32);
        }
    }
    procedures.shrink_to_fit();
    Ok(MethodRules { method: method.reference.clone(), procedures })
}

/// Where a procedure starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Point {
    Start(BlockId),
    /// After the body, where an exit is chosen.
    Branch(BlockId),
}

/// A rule without its end.
#[derive(Default)]
struct Draft {
    variables: u32,
    instructions: u32,
    body: Vec<Statement>,
}

/// How far a draft has come.
enum Reached {
    Branch(BlockId),
    End(End),
}

struct Emitter<'a> {
    graph: &'a Graph,
    liveness: Liveness,
    /// By block, its position in the order.
    rank: Vec<u32>,
    /// By block, the number of edges to it.
    entries: Vec<u32>,
    /// By loop head, and for the method.
    outputs: FxHashMap<Option<BlockId>, Arc<[Kind]>>,
    /// Points that need a procedure, under provisional ids that have the final order.
    pending: BTreeSet<(ProcId, Point)>,
    /// By value, what stands for it in the current rule.
    bindings: Vec<Operand>,
}

impl Emitter<'_> {
    fn procedure(&mut self, point: Point) -> Procedure {
        let graph = self.graph;
        let (Point::Start(id) | Point::Branch(id)) = point;
        let block = &graph[id];
        let (inputs, origin) = match point {
            Point::Start(_) => ([self.liveness.at_start(id), &block.params].concat(), block.origin),
            Point::Branch(_) => (self.liveness.at_branch(block), block.branch),
        };
        let outputs =
            self.outputs.entry(block.inside).or_insert_with(|| block.outputs[..].into()).clone();
        let mut draft = Draft::default();
        self.bind_fresh(&mut draft, inputs.iter().copied());
        let reached = match point {
            Point::Start(_) => self.run(&mut draft, id),
            Point::Branch(_) => Reached::Branch(id),
        };
        let rules = match reached {
            // What follows a loop without exits is never reached, but has to be something.
            Reached::Branch(at) if graph[at].exits.is_empty() => {
                let end =
                    End::Return(outputs.iter().map(|&kind| Operand::default_of(kind)).collect());
                vec![self.finish(Vec::new(), draft, Reached::End(end))]
            }
            Reached::Branch(at) if draft.body.is_empty() => {
                graph[at].exits.iter().map(|edge| self.rule(&draft, edge)).collect()
            }
            reached => vec![self.finish(Vec::new(), draft, reached)],
        };
        let input = |var: &Var| {
            let value = &graph.values[var.index()];
            Input { kind: value.kind, name: value.name.clone() }
        };
        let is_loop = point == Point::Start(id) && graph.is_head(id);
        Procedure { is_loop, origin, inputs: inputs.iter().map(input).collect(), outputs, rules }
    }

    /// The rule for one exit of a branch, which also counts the instructions of `before`.
    fn rule(&mut self, before: &Draft, edge: &Edge) -> Rule {
        let mut guard = edge.guard.clone();
        guard
            .iter_mut()
            .flat_map(Test::operands_mut)
            .for_each(|operand| *operand = self.local(*operand));
        let mut draft = Draft { body: Vec::new(), ..*before };
        let reached = match self.take(&mut draft, edge) {
            Ok(next) => self.run(&mut draft, next),
            Err(end) => Reached::End(end),
        };
        self.finish(guard, draft, reached)
    }

    fn finish(&mut self, guard: Vec<Test>, mut draft: Draft, reached: Reached) -> Rule {
        let end = match reached {
            Reached::End(end) => end,
            Reached::Branch(block) => {
                let args = self.locals(&self.liveness.at_branch(&self.graph[block]));
                End::Jump(Jump { target: self.request(Point::Branch(block)), args })
            }
        };
        draft.body.shrink_to_fit();
        Rule { guard, instructions: draft.instructions, body: draft.body, end }
    }

    /// Appends `block`, and those that follow it in a straight line.
    fn run(&mut self, draft: &mut Draft, mut id: BlockId) -> Reached {
        loop {
            let block = &self.graph[id];
            draft.instructions += block.instructions;
            block.body.iter().for_each(|definition| self.append(draft, definition));
            let [edge] = &block.exits[..] else { return Reached::Branch(id) };
            match self.take(draft, edge) {
                Ok(next) => id = next,
                Err(end) => return Reached::End(end),
            }
        }
    }

    /// Goes along `edge`, to the block with which the rule goes on or else to the rule's end.
    fn take(&mut self, draft: &mut Draft, edge: &Edge) -> Result<BlockId, End> {
        edge.raise.iter().for_each(|definition| self.append(draft, definition));
        let args: Vec<Operand> = edge.args.iter().map(|&arg| self.local(arg)).collect();
        match edge.target {
            Target::Return => Err(End::Return(args)),
            Target::Block(next) if self.is_inlined(next) => {
                let params = self.graph[next].params.iter();
                params.zip(args).for_each(|(param, arg)| self.bindings[param.index()] = arg);
                Ok(next)
            }
            // Only an edge from inside its loop still leads to a head, which is emitted already.
            Target::Block(head) if self.graph.is_head(head) => {
                Err(End::Jump(self.jump(head, args)))
            }
            Target::Block(next) => {
                self.request(Point::Start(next));
                Err(End::Jump(self.jump(next, args)))
            }
            Target::Loop { head, after } => {
                self.request(Point::Start(head));
                self.request(Point::Start(after));
                let first = draft.variables;
                let outputs = (first..)
                    .map(|var| Operand::Var(Var(var)))
                    .take(self.graph[after].params.len());
                Err(End::Loop {
                    head: self.jump(head, args),
                    then: self.jump(after, outputs.collect()),
                })
            }
        }
    }

    /// A block that one edge leads to continues that edge's rule. So does one that only returns or
    /// only starts the next iteration, as a copy of it costs no more than a jump.
    fn is_inlined(&self, id: BlockId) -> bool {
        let block = &self.graph[id];
        let only_leaves = match &block.exits[..] {
            [Edge { raise: None, target, .. }] if block.body.is_empty() => {
                *target == Target::Return || Some(*target) == block.inside.map(Target::Block)
            }
            _ => false,
        };
        !self.graph.is_head(id) && (self.entries[id.0] == 1 || only_leaves)
    }

    fn label(&self, point: Point) -> ProcId {
        match point {
            Point::Start(block) => ProcId(2 * self.rank[block.0]),
            Point::Branch(block) => ProcId(2 * self.rank[block.0] + 1),
        }
    }

    fn request(&mut self, point: Point) -> ProcId {
        self.pending.insert((self.label(point), point));
        self.label(point)
    }

    fn jump(&self, block: BlockId, params: Vec<Operand>) -> Jump {
        let args = [self.locals(self.liveness.at_start(block)), params].concat();
        Jump { target: self.label(Point::Start(block)), args }
    }

    fn append(&mut self, draft: &mut Draft, definition: &Definition) {
        let mut statement = definition.statement.clone();
        statement.effect.operands_mut().for_each(|operand| *operand = self.local(*operand));
        draft.body.push(statement);
        self.bind_fresh(draft, definition.results());
    }

    fn bind_fresh(&mut self, draft: &mut Draft, values: impl Iterator<Item = Var>) {
        for value in values {
            self.bindings[value.index()] = Operand::Var(Var(draft.variables));
            draft.variables += 1;
        }
    }

    fn local(&self, operand: Operand) -> Operand {
        operand.var().map_or(operand, |value| self.bindings[value.index()])
    }

    fn locals(&self, values: &[Var]) -> Vec<Operand> {
        values.iter().map(|value| self.bindings[value.index()]).collect()
    }
}
