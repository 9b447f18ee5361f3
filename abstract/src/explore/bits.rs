//! The lowest set bit of a number, as `x & -x` gives it and `x & (x - 1)` clears it.
//!
//! Adding that bit to the number, or taking it off, leaves a multiple of twice the bit. So the next
//! lowest bit is at least twice as large, and a loop of such steps is logarithmic.

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::{Arithmetic, Item, Operation, Term};
use crate::heap::Cells;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};

/// A number and its lowest bit, as `x & -x` gives it.
const LOWEST: [Slot; 2] = [Slot::Question(0), Slot::Answer(0)];
/// A number that came of such a step, and the bit of that step.
const STEPPED: [Slot; 2] = [Slot::Question(1), Slot::Answer(1)];

/// The operands of the difference that defines a term on this path.
fn difference(trace: &Trace, term: Term) -> Option<[Term; 2]> {
    trace.items.iter().find_map(|item| match item {
        Item::Arithmetic(Arithmetic {
            operation: Operation::Binary(BinaryOp::Sub),
            operands,
            result,
            ..
        }) if Term::Var(*result) == term => Some(*operands),
        _ => None,
    })
}

fn remember(trace: &mut Trace, slots: [Slot; 2], values: [Value; 2]) {
    slots
        .into_iter()
        .zip(values)
        .for_each(|(slot, own)| trace.state[ObjectId::STATICS].set_slot(slot, own));
}

fn recall(trace: &Trace, [question, answer]: [Slot; 2], asked: Value) -> Option<Value> {
    let statics = &trace.state[ObjectId::STATICS];
    statics.slot(answer).filter(|_| statics.slot(question) == Some(asked))
}

impl Explorer<'_, '_> {
    /// The result of an operation, with what its lowest bits say of it.
    pub(super) fn with_lowest_bit(
        &mut self,
        trace: &mut Trace,
        op: BinaryOp,
        [left, right]: [Value; 2],
        result: Value,
    ) -> Value {
        let follows = self.request.heap.cells == Some(Cells::Bits);
        if follows
            && matches!(op, BinaryOp::Add | BinaryOp::Sub)
            && recall(trace, LOWEST, left) == Some(right)
        {
            remember(trace, STEPPED, [result, right]);
        }
        let (BinaryOp::And, Some(x), Some(y)) = (op, left.term(), right.term()) else {
            return result;
        };
        let found = [(x, y), (y, x)].into_iter().find_map(|(number, other)| {
            match difference(trace, other)? {
                [Term::Const(0), own] if own == number => Some((number, false)),
                [own, Term::Const(1)] if own == number => Some((number, true)),
                _ => None,
            }
        });
        self.record.cells.reads_bits |= found.is_some();
        let (Some((number, clears)), true) = (found, follows) else { return result };
        let earlier = recall(trace, STEPPED, left.with_term(number)).and_then(Value::term);
        let range = if let Value::Long(_) = left { Range::LONG } else { Range::INT };
        let [bit, outcome] = [(); 2].map(|()| trace.unknown_var(range));
        let exact = if clears { LinExpr::from(number) - bit } else { bit.into() };
        let mut is_step = vec![Constraint::ge(bit, 1), Constraint::eq(outcome, exact)];
        is_step.extend(earlier.map(|own| Constraint::ge(bit, LinExpr::from(own) * 2)));
        let mut cases = vec![[&is_step[..], &[Constraint::le(bit, number)]].concat()];
        let at = |value: i64, result: i64| {
            vec![
                Constraint::eq(number, value),
                Constraint::eq(bit, 0),
                Constraint::eq(outcome, result),
            ]
        };
        cases.push(at(0, 0));
        is_step.extend([Constraint::lt(number, 0), Constraint::le(bit, -LinExpr::from(number))]);
        if self.world.wrapping {
            // The lowest bit of the least number is its sign.
            is_step.push(Constraint::ge(LinExpr::from(number) - bit, range.least));
            cases.push(at(range.least, if clears { 0 } else { range.least }));
        }
        cases.push(is_step);
        trace.items.push(Item::Fact { about: vec![bit, outcome], cases });
        let [bit, outcome] = [bit, outcome].map(|own| left.with_term(Term::Var(own)));
        match clears {
            true => remember(trace, STEPPED, [outcome, bit]),
            // A step by the outcome is a step by the bit, where that counts.
            false => remember(trace, LOWEST, [left.with_term(number), outcome]),
        }
        outcome
    }
}
