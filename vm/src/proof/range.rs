//! The values that each term can have when only the stable leaves are known.
//!
//! An operation on known operands is what it was in the run. Any other gets a range that holds all
//! its results, which is the whole of its type unless a mask, a shift or a narrowing says more.

use bytebound_frontend::class::Kind;
use bytebound_frontend::rules::{BinaryOp, Relation};

use crate::{Operation, Term, Test, Trace};

/// The least and the greatest value.
type Range = (i64, i64);

const INT: Range = (i32::MIN as i64, i32::MAX as i64);
const LONG: Range = (i64::MIN, i64::MAX);

pub struct Ranges(Vec<Range>);

impl Ranges {
    /// `leaf` says of each leaf whether it is stable, and what it holds.
    pub fn of(trace: &Trace, leaf: impl Fn(usize) -> (bool, Kind)) -> Ranges {
        // The first two terms are no nodes.
        let mut ranges = vec![LONG; 2];
        for node in &trace.nodes[2..] {
            let (left, right) = (ranges[node.left.0 as usize], ranges[node.right.0 as usize]);
            let known = (node.value, node.value);
            ranges.push(match node.operation {
                Operation::Constant => known,
                Operation::Leaf(number) => match leaf(number as usize) {
                    (true, _) => known,
                    (false, Kind::Int) => INT,
                    (false, _) => LONG,
                },
                _ if left.0 == left.1 && right.0 == right.1 => known,
                Operation::Int(op) => arithmetic(op, left, right, INT),
                Operation::Long(op) => arithmetic(op, left, right, LONG),
                Operation::Narrow { bits, is_signed: true } => {
                    (i64::MIN >> (64 - bits), i64::MAX >> (64 - bits))
                }
                Operation::Narrow { bits, .. } => (0, (u64::MAX >> (64 - bits)) as i64),
                Operation::Compare => (-1, 1),
                Operation::Opaque => LONG,
            });
        }
        Ranges(ranges)
    }

    pub fn is_fixed(&self, term: Term) -> bool {
        let (least, greatest) = self.0[term.0 as usize];
        least == greatest
    }

    /// Whether the test goes as it did in the run, for all values in the ranges.
    pub fn settle(&self, test: &Test) -> bool {
        match *test {
            Test::Switch(term, _) | Test::Length(term) | Test::Exact(term) => self.is_fixed(term),
            Test::Compare(relation, a, b) => {
                let (left, right) = (self.0[a.0 as usize], self.0[b.0 as usize]);
                match relation {
                    Relation::Eq => self.is_fixed(a) && left == right,
                    Relation::Ne => left.1 < right.0 || right.1 < left.0,
                    Relation::Lt | Relation::Le => relation.holds(left.1, right.0),
                    Relation::Gt | Relation::Ge => relation.holds(left.0, right.1),
                }
            }
        }
    }
}

fn arithmetic(op: BinaryOp, left: Range, right: Range, whole: Range) -> Range {
    let exact = match op {
        BinaryOp::Add => left.0.checked_add(right.0).zip(left.1.checked_add(right.1)),
        BinaryOp::Sub => left.0.checked_sub(right.1).zip(left.1.checked_sub(right.0)),
        BinaryOp::Mul if left == (0, 0) || right == (0, 0) => Some((0, 0)),
        BinaryOp::And if right.0 >= 0 => Some((0, right.1)),
        BinaryOp::And if left.0 >= 0 => Some((0, left.1)),
        BinaryOp::Rem if right.0 > 0 => Some((1 - right.1, right.1 - 1)),
        _ => None,
    };
    exact.filter(|(least, greatest)| whole.0 <= *least && *greatest <= whole.1).unwrap_or(whole)
}
