//! The lifter's working form: blocks with parameters, joined by guarded edges.
//!
//! It borrows the tests and effects of rules, but a [`Var`] here names a value of the whole method.

use std::ops::{Index, IndexMut};

use crate::class::{Kind, Name};
use crate::rules::{Operand, Origin, Relation, Statement, Test, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct BlockId(pub usize);

impl BlockId {
    /// Its parameters are the method's, and no edge leads to it.
    pub const ENTRY: BlockId = BlockId(0);
}

#[derive(Default)]
pub(super) struct Graph {
    /// Some may be unreachable.
    pub blocks: Vec<Block>,
    pub values: Vec<Value>,
}

#[derive(Clone)]
pub(super) struct Value {
    pub kind: Kind,
    pub name: Option<Name>,
    /// For a parameter, the place in the JVM's frame that it stands for.
    pub place: Option<u32>,
}

pub(super) struct Block {
    pub origin: Origin,
    pub params: Vec<Var>,
    pub instructions: u32,
    pub body: Vec<Definition>,
    /// The origin of the choice between the exits.
    pub branch: Origin,
    /// Exactly one guard holds, and that of a lone exit is empty.
    pub exits: Vec<Edge>,
    /// The head of the innermost loop that holds this block.
    pub inside: Option<BlockId>,
    /// For a head, the kinds of its loop's outputs.
    pub outputs: Vec<Kind>,
}

/// A statement, whose results are the values from `first` on.
pub(super) struct Definition {
    pub statement: Statement,
    pub first: Var,
}

impl Definition {
    pub fn results(&self) -> impl Iterator<Item = Var> + use<> {
        (self.first.0..).map(Var).take(self.statement.effect.results())
    }
}

pub(super) struct Edge {
    pub guard: Vec<Test>,
    /// On the edge and not in a block, so that it stays in the loop whose check has failed.
    pub raise: Option<Box<Definition>>,
    pub target: Target,
    pub args: Vec<Operand>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Block(BlockId),
    /// Gives the outputs of the loop around the edge, or else of the method.
    Return,
    /// Passes the arguments to `head`, and the loop's outputs to the parameters of `after`.
    Loop {
        head: BlockId,
        after: BlockId,
    },
}

impl Edge {
    pub fn new(guard: Vec<Test>, target: Target, args: Vec<Operand>) -> Edge {
        Edge { guard, raise: None, target, args }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let blocks = match self.target {
            Target::Block(block) => [Some(block), None],
            Target::Return => [None, None],
            Target::Loop { head, after } => [Some(head), Some(after)],
        };
        blocks.into_iter().flatten()
    }
}

/// The guard that picks a way by a selector. A lone way needs none.
pub(super) fn selects(selector: Option<Var>, way: usize) -> Vec<Test> {
    let is_way = |var| Test::Compare(Relation::Eq, Operand::Var(var), Operand::Int(way as i32));
    selector.map(is_way).into_iter().collect()
}

impl Block {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> {
        self.exits.iter().flat_map(Edge::successors)
    }

    /// The values that the block and its edges define.
    pub fn defined(&self) -> impl Iterator<Item = Var> {
        let raised = self.exits.iter().filter_map(|edge| edge.raise.as_deref());
        self.params
            .iter()
            .copied()
            .chain(self.body.iter().chain(raised).flat_map(Definition::results))
    }
}

impl Graph {
    pub fn add_block(&mut self, origin: Origin, params: Vec<Var>) -> BlockId {
        self.blocks.push(Block {
            origin,
            params,
            instructions: 0,
            body: Vec::new(),
            branch: origin,
            exits: Vec::new(),
            inside: None,
            outputs: Vec::new(),
        });
        BlockId(self.blocks.len() - 1)
    }

    pub fn add_value(&mut self, value: Value) -> Var {
        self.values.push(value);
        Var(self.values.len() as u32 - 1)
    }

    pub fn add_unnamed(&mut self, kind: Kind) -> Var {
        self.add_value(Value { kind, name: None, place: None })
    }

    /// A new value that is described as `var` is.
    pub fn add_like(&mut self, var: Var) -> Var {
        self.add_value(self.values[var.index()].clone())
    }

    pub fn kind(&self, operand: Operand) -> Kind {
        match operand {
            Operand::Var(var) => self.values[var.index()].kind,
            constant => constant.kind(&[]).unwrap_or(Kind::Reference),
        }
    }

    pub fn is_head(&self, block: BlockId) -> bool {
        self[block].inside == Some(block)
    }

    /// The reachable blocks in reverse postorder: only an edge that closes a cycle leads backwards,
    /// and an extracted loop comes before the block that follows it.
    pub fn order(&self) -> Vec<BlockId> {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let mut stack = vec![(BlockId::ENTRY, self[BlockId::ENTRY].successors())];
        while let Some((block, successors)) = stack.last_mut() {
            match successors.rfind(|next| !seen[next.0]) {
                Some(next) => {
                    seen[next.0] = true;
                    stack.push((next, self[next].successors()));
                }
                None => {
                    order.push(*block);
                    stack.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// For each block, the edges that lead to it from `sources`, as a source and an exit's position.
    pub fn incoming(&self, sources: &[BlockId]) -> Vec<Vec<(BlockId, usize)>> {
        let mut incoming = vec![Vec::new(); self.blocks.len()];
        for &source in sources {
            for (position, edge) in self[source].exits.iter().enumerate() {
                edge.successors().for_each(|next| incoming[next.0].push((source, position)));
            }
        }
        incoming
    }
}

impl Index<BlockId> for Graph {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.0]
    }
}

impl IndexMut<BlockId> for Graph {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0]
    }
}
