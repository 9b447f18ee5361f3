//! How many blank cells the rows of a grid have in all, which ranks a flood fill.
//!
//! A cell counts once, even if its row is in the grid twice. Any write to an array forgets the count,
//! and only one that is followed here puts it back.

use bytebound_frontend::class::Kind;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::cells::AfterWrite;
use crate::flow::Term;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Object, ObjectId, Trace, Value};

/// Whether `row` has just been read from it.
pub(super) fn has_row(grid: &Object, row: ObjectId) -> bool {
    let slots = [Slot::Read(Kind::Reference), Slot::Earlier(Kind::Reference)];
    slots.into_iter().any(|slot| grid.slot(slot) == Some(Value::Object(row)))
}

impl Explorer<'_, '_> {
    /// `old` and `new` are 0 for a blank cell, and 1 for any other. With `is_marking`, the grid that
    /// `row` was just read from is counted from here on.
    pub(super) fn blanks_after(
        &mut self,
        trace: &mut Trace,
        row: ObjectId,
        [old, new]: [&LinExpr; 2],
        is_marking: bool,
    ) -> AfterWrite {
        let mut slots = Vec::new();
        for grid in trace.state.ids() {
            let has_row = has_row(&trace.state[grid], row);
            let before = match has_row && is_marking {
                true => Some(self.memory.load(trace, grid, Slot::Blanks)),
                false => trace.state[grid].slot(Slot::Blanks),
            };
            let Some(before) = before.and_then(Value::term) else { continue };
            let after = trace.unknown_var(Range::SIZE);
            let fact = match has_row {
                true => Constraint::eq(after, old - new + before),
                false => Constraint::le(after, LinExpr::from(before) + 1 - new),
            };
            trace.fact(after, vec![fact]);
            // As a guard, this brings the count into the slice.
            trace.guard(vec![Constraint::ge(after, 0)], !is_marking);
            slots.push((grid, Slot::Blanks, Value::Int(Term::Var(after))));
        }
        slots
    }
}
