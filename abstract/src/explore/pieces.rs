//! The lengths of the strings and arrays that an array holds: the greatest, and their sum.

use bytebound_polyhedra::{Constraint, LinExpr};

use crate::flow::{Ceiling, Item, Term};
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Memory, ObjectId, Trace, Value};

/// What the longest element of an array that the method has made is at most, once it holds `stored`.
pub(super) fn longest_with(
    trace: &mut Trace,
    memory: &mut Memory,
    array: ObjectId,
    stored: Value,
) -> Option<Value> {
    let before = trace.state[array].slot(Slot::Longest)?.term()?;
    let is_fixed = |id: ObjectId| trace.state[id].types.have_fixed_length();
    let is_measured = stored.object().map_or(stored == Value::Null, is_fixed);
    (is_measured && trace.state[array].fresh && !memory.world.is_whole_program()).then_some(())?;
    Some(Value::Int(match (before, memory.measure(trace, stored, &[Slot::Length])) {
        (Term::Const(before), Term::Const(length)) => Term::Const(before.max(length)),
        (_, length) => {
            let longest = trace.unknown_var(Range::LENGTH);
            trace.ceilings.push((longest, Ceiling::Greater([before, length])));
            Term::Var(longest)
        }
    }))
}

/// Notes that an array holds pieces of a text of this length, which do not overlap.
pub(super) fn cut_from(trace: &mut Trace, array: ObjectId, length: Term) {
    let slots = [(Slot::Longest, length), (Slot::Cursor, Term::Const(0)), (Slot::Unread, length)];
    slots.into_iter().for_each(|(slot, term)| trace.state[array].set_slot(slot, Value::Int(term)));
}

/// A piece that is read at or after the cursor is paid from what is unread, so a walk from left to
/// right reads no more than the whole text.
pub(super) fn read(trace: &mut Trace, array: ObjectId, index: Value, piece: Value) -> Option<()> {
    let term = |id: ObjectId, slot| trace.state[id].slot(slot)?.term();
    let (cursor, unread) = (term(array, Slot::Cursor)?, term(array, Slot::Unread)?);
    let (index, length) = (index.term()?, term(piece.object()?, Slot::Length)?);
    let [moved, left] = [Range::LENGTH, Range::SIZE].map(|range| trace.unknown_var(range));
    let ahead = vec![
        Constraint::ge(index, cursor),
        Constraint::eq(moved, LinExpr::from(index) + 1),
        Constraint::eq(LinExpr::from(length) + left, unread),
    ];
    let behind = vec![
        Constraint::lt(index, cursor),
        Constraint::eq(moved, cursor),
        Constraint::eq(left, unread),
    ];
    let about = [moved, left].into_iter().chain(length.var()).collect();
    trace.items.push(Item::Fact { about, cases: vec![ahead, behind] });
    trace.state[array].set_slot(Slot::Cursor, Value::Int(Term::Var(moved)));
    trace.state[array].set_slot(Slot::Unread, Value::Int(Term::Var(left)));
    Some(())
}
