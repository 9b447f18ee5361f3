//! Shifts by a count that grows: one step further doubles a power of two, and halves a shifted number.
//!
//! The last shift is remembered with its result, or with a negative number if that is not known. When 1 is
//! added to that count, a result that is positive and small enough gives the next one.

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::{Item, Term};
use crate::heap::Cells;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};

/// The index of each is the number of its slots.
const SORTS: [(BinaryOp, Range); 6] = [
    (BinaryOp::Shl, Range::INT),
    (BinaryOp::Shl, Range::LONG),
    (BinaryOp::Shr, Range::INT),
    (BinaryOp::Shr, Range::LONG),
    (BinaryOp::Ushr, Range::INT),
    (BinaryOp::Ushr, Range::LONG),
];

impl Explorer<'_, '_> {
    /// The result of an operation, if the last shift of its sort says more of it.
    pub(super) fn with_last_shift(
        &mut self,
        trace: &mut Trace,
        op: BinaryOp,
        [number, count]: [Value; 2],
        result: Value,
    ) -> Option<Value> {
        self.world.wrapping.then_some(())?;
        let follows = self.request.heap.cells == Some(Cells::Bits);
        if follows && op == BinaryOp::Add && count == Value::Int(Term::Const(1)) {
            (0..SORTS.len()).for_each(|sort| _ = step(trace, sort, [number, result]));
        }
        let range = if let Value::Long(_) = number { Range::LONG } else { Range::INT };
        let sort = SORTS.iter().position(|own| *own == (op, range))? as u8;
        let fits = |by: i64| match number.term() {
            Some(Term::Const(factor @ 1..)) => i128::from(factor) << by <= range.greatest.into(),
            _ => false,
        };
        (op != BinaryOp::Shl || fits(0)).then_some(())?;
        self.record.cells.reads_bits |= count.term()?.var().is_some();
        follows.then_some(())?;
        let slots = [Slot::Shifted(sort), Slot::ShiftedBy(sort), Slot::Shift(sort)];
        let statics = &mut trace.state[ObjectId::STATICS];
        if matches!(count.term()?, Term::Const(by @ 0..31) if op != BinaryOp::Shl || fits(by)) {
            slots
                .into_iter()
                .zip([number, count, result])
                .for_each(|(slot, own)| statics.set_slot(slot, own));
            return None;
        }
        let [shifted, by, known] = slots.map(|own| statics.slot(own));
        let known = known.filter(|_| (shifted, by) == (Some(number), Some(count)))?.term()?;
        let outcome = trace.unknown_var(range);
        let cases = vec![
            vec![Constraint::ge(known, 0), Constraint::eq(outcome, known)],
            vec![Constraint::lt(known, 0)],
        ];
        trace.items.push(Item::Fact { about: vec![outcome], cases });
        Some(number.with_term(Term::Var(outcome)))
    }

    /// Says that an `int` which was widened is still within its type, which a power of two soon passes.
    pub(super) fn note_widened(&self, trace: &mut Trace, value: Value) {
        if let (Some(Cells::Bits), true, Value::Int(term)) =
            (self.request.heap.cells, self.world.wrapping, value)
        {
            trace.guard(vec![Constraint::le(term, Range::INT.greatest)], true);
        }
    }
}

/// Moves the last shift of a sort on, if `count` is its count and `next` is one more.
fn step(trace: &mut Trace, sort: usize, [count, next]: [Value; 2]) -> Option<()> {
    let ((op, range), statics) = (SORTS[sort], &trace.state[ObjectId::STATICS]);
    let [by, shift] = [Slot::ShiftedBy(sort as u8), Slot::Shift(sort as u8)];
    let last = statics.slot(shift).filter(|_| statics.slot(by) == Some(count))?;
    let (before, after) = (last.term()?, trace.unknown_var(range));
    let is_unknown = |test| vec![test, Constraint::eq(after, -1)];
    // What `>>>` makes of a negative number is still 1 at the last count.
    let least = if op == BinaryOp::Ushr { 2 } else { 1 };
    let mut cases = vec![is_unknown(Constraint::lt(before, least))];
    match op {
        BinaryOp::Shl => cases.extend([
            vec![
                Constraint::ge(before, 1),
                Constraint::le(before, range.greatest / 2),
                Constraint::eq(after, LinExpr::from(before) * 2),
            ],
            is_unknown(Constraint::gt(before, range.greatest / 2)),
        ]),
        _ => cases.push(vec![
            Constraint::ge(before, least),
            Constraint::le(after * 2, before),
            Constraint::ge(after * 2 + 1, before),
        ]),
    }
    trace.items.push(Item::Fact { about: vec![after], cases });
    trace.state[ObjectId::STATICS].set_slot(by, next);
    trace.state[ObjectId::STATICS].set_slot(shift, last.with_term(Term::Var(after)));
    Some(())
}
