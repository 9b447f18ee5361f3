//! How the numbers of a run were computed, and what the run decided by them.

use std::rc::Rc;

use bytebound_frontend::rules::{BinaryOp, Relation};

use crate::Value;

/// A node of the [`Trace`]. Operands come before what is computed from them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term(pub u32);

impl Term {
    /// The number depends on no leaf.
    pub const NONE: Term = Term(0);
    /// A JVM may compute another number here, as with a reading of the clock.
    pub const UNKNOWN: Term = Term(1);

    #[inline]
    pub fn is_none(self) -> bool {
        self == Term::NONE
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Constant,
    /// A value of the input, by a number that its maker chose.
    Leaf(u32),
    /// On `int`s.
    Int(BinaryOp),
    /// On `long`s.
    Long(BinaryOp),
    /// Keeps the lowest bits.
    Narrow {
        bits: u8,
        is_signed: bool,
    },
    /// -1, 0 or 1, from two `long`s.
    Compare,
    /// Any other function of its operands.
    Opaque,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub operation: Operation,
    pub left: Term,
    pub right: Term,
    /// What it was in this run.
    pub value: i64,
}

#[derive(Clone, Debug)]
pub enum Test {
    /// This relation held.
    Compare(Relation, Term, Term),
    /// A switch, with its keys and their targets.
    Switch(Term, Rc<[(i32, u32)]>),
    /// The length of a new array.
    Length(Term),
    /// The very value mattered, as that of an index does. Only proofs record this.
    Exact(Term),
}

#[derive(Clone, Debug)]
pub struct Decision {
    /// A hash of the instruction's place, which is the same in every run and thread.
    pub site: u32,
    pub test: Test,
}

#[derive(Default)]
pub struct Trace {
    pub nodes: Vec<Node>,
    pub decisions: Vec<Decision>,
    /// The most nodes, and the most decisions.
    limit: usize,
    /// Whether something was left out for lack of room.
    pub(crate) is_incomplete: bool,
    /// Whether nothing is recorded for the moment.
    pub(crate) is_muted: bool,
}

impl Trace {
    /// Forgets all, and makes room for `limit` nodes.
    pub fn restart(&mut self, limit: usize) {
        let (left, right) = (Term::NONE, Term::NONE);
        self.nodes.clear();
        self.nodes.extend([Node { operation: Operation::Opaque, left, right, value: 0 }; 2]);
        self.decisions.clear();
        (self.limit, self.is_incomplete, self.is_muted) = (limit, false, false);
    }

    pub fn node(&self, term: Term) -> Node {
        self.nodes[term.0 as usize]
    }

    /// `bits` as the input's value number `leaf`.
    pub fn leaf(&mut self, leaf: u32, bits: i64) -> Value {
        Value { bits, term: self.push(Operation::Leaf(leaf), Term::NONE, Term::NONE, bits) }
    }

    fn push(&mut self, operation: Operation, left: Term, right: Term, value: i64) -> Term {
        if self.is_muted {
            return Term::NONE;
        }
        if self.nodes.len() >= self.limit {
            self.is_incomplete = true;
            return Term::NONE;
        }
        self.nodes.push(Node { operation, left, right, value });
        Term(self.nodes.len() as u32 - 1)
    }

    /// The value's term, which is a constant if it has none.
    pub(crate) fn term_of(&mut self, value: Value) -> Term {
        match value.term {
            Term::NONE => self.push(Operation::Constant, Term::NONE, Term::NONE, value.bits),
            term => term,
        }
    }

    /// `bits` as the result of an operation on two values.
    #[inline]
    pub(crate) fn result(&mut self, operation: Operation, a: Value, b: Value, bits: i64) -> Value {
        if a.term.0 | b.term.0 == 0 {
            return Value::of(bits);
        }
        Value { bits, term: self.combine(operation, a, b, bits) }
    }

    fn combine(&mut self, operation: Operation, left: Value, right: Value, bits: i64) -> Term {
        if left.term == Term::UNKNOWN || right.term == Term::UNKNOWN {
            return Term::UNKNOWN;
        }
        let (left, right) = (self.term_of(left), self.term_of(right));
        self.push(operation, left, right, bits)
    }

    pub(crate) fn decide(&mut self, site: u32, test: Test) {
        if self.is_muted {
            return;
        }
        if self.decisions.len().max(self.nodes.len()) >= self.limit {
            self.is_incomplete = true;
        } else {
            self.decisions.push(Decision { site, test });
        }
    }

    /// Records that `relation` held of two values.
    pub(crate) fn compared(&mut self, site: u32, relation: Relation, left: Value, right: Value) {
        let test = match self.node(left.term) {
            Node { operation: Operation::Compare, left, right: other, .. }
                if right == Value::NULL =>
            {
                Test::Compare(relation, left, other)
            }
            _ => Test::Compare(relation, self.term_of(left), self.term_of(right)),
        };
        self.decide(site, test);
    }
}
