//! The number of cells of an array that are neither 0 nor null, where a potential reads it.
//!
//! A write changes it by the difference between the new value and the old. The old one is known if
//! that cell was the last to be read, and nothing has written to the array since.

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, LinExpr};

use crate::flow::{Item, Term};
use crate::range::Range;
use crate::size::Slot;
use crate::state::{ObjectId, Trace, Value};

/// The count of an array, if it is followed.
fn count_of(trace: &Trace, array: ObjectId, element: &Type) -> Option<Term> {
    trace.state[array].slot(Slot::Count(element.kind()))?.term()
}

pub(super) fn note_read(trace: &mut Trace, array: ObjectId, element: &Type, cell: [Value; 2]) {
    let [index, value] = cell;
    let Some(count) = count_of(trace, array, element) else { return };
    if let Some(Term::Var(read)) = value.term() {
        let is_some = Constraint::ge(count, 1);
        let cases = vec![
            vec![Constraint::eq(read, 0)],
            vec![Constraint::gt(read, 0), is_some.clone()],
            vec![Constraint::lt(read, 0), is_some],
        ];
        trace.items.push(Item::Fact { about: vec![read], cases });
    }
    trace.state[array].set_slot(Slot::ReadAt(element.kind()), index);
    trace.state[array].set_slot(Slot::Read(element.kind()), value);
}

/// The count once `value` is stored at `index`.
pub(super) fn after_write(
    trace: &mut Trace,
    array: ObjectId,
    element: &Type,
    [index, value]: [Value; 2],
) -> Option<Value> {
    let count = count_of(trace, array, element)?;
    let slot = |slot| trace.state[array].slot(slot);
    let is_last_read = slot(Slot::ReadAt(element.kind())) == Some(index);
    let old = slot(Slot::Read(element.kind())).filter(|_| is_last_read);
    let old = old.and_then(|old| number(trace, old));
    let old = mark(trace, old);
    // A store to a narrow type drops bits, and so may give 0.
    let is_exact = |term: &Term| {
        matches!(element, Type::Int | Type::Long) || matches!(term, Term::Const(0 | 1))
    };
    let new = number(trace, value).filter(is_exact);
    let new = mark(trace, new);
    let after = trace.unknown_var(Range::LENGTH);
    let sum = LinExpr::from(count) + LinExpr::from(new) - LinExpr::from(old);
    trace.fact(after, vec![Constraint::eq(after, sum)]);
    Some(Value::Int(Term::Var(after)))
}

/// A reference counts as 0 or 1, if it is known whether it is null.
fn number(trace: &Trace, value: Value) -> Option<Term> {
    match value {
        Value::Null => Some(Term::Const(0)),
        Value::Object(id) => (!trace.state[id].nullable).then_some(Term::Const(1)),
        _ => value.term(),
    }
}

/// 0 for a cell that is 0, and otherwise 1.
fn mark(trace: &mut Trace, cell: Option<Term>) -> Term {
    if let Some(Term::Const(value)) = cell {
        return Term::Const((value != 0).into());
    }
    let mark = trace.unknown_var(Range::BOOLEAN);
    if let Some(cell) = cell {
        let cases = [
            (Constraint::eq(cell, 0), 0),
            (Constraint::gt(cell, 0), 1),
            (Constraint::lt(cell, 0), 1),
        ];
        let cases = cases.map(|(case, value)| vec![case, Constraint::eq(mark, value)]);
        trace.items.push(Item::Fact { about: vec![mark], cases: cases.into() });
    }
    Term::Var(mark)
}
