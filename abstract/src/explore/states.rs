//! The states of a machine that an enum names: a constant has a known ordinal, which a switch or a
//! comparison tests. They are followed where cells are.

use bytebound_polyhedra::Constraint;

use super::Explorer;
use crate::enums::{is_constant, ordinal, switch_table};
use crate::flow::{Item, Term};
use crate::members::FieldId;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};

/// A larger switch is not followed.
const MOST_CASES: usize = 16;

impl Explorer<'_, '_> {
    fn follows_states(&self) -> bool {
        self.memory.follows_cells && !self.world.is_whole_program()
    }

    pub(super) fn is_enum(&self, class: &str) -> bool {
        self.world.absent_superclass(class).map_or(class, |top| top) == "java/lang/Enum"
    }

    /// `value` was just read from this static field.
    pub(super) fn note_constant(&mut self, trace: &mut Trace, field: FieldId, value: Value) {
        let Some(id) = value.object().filter(|_| is_constant(self.world, field)) else { return };
        self.record.cells.reads_states = true;
        if let Some(ordinal) = self.follows_states().then(|| ordinal(self.world, field)).flatten() {
            trace.state[id].set_slot(Slot::Ordinal, Value::Int(Term::Const(ordinal)));
        }
    }

    /// The cell of a switch's table, if `array` is one.
    pub(super) fn case_of(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        index: Value,
    ) -> Option<Value> {
        self.follows_states().then_some(())?;
        let origin = trace.state[array].origin.as_ref().filter(|own| own.param.is_none())?;
        let [Slot::Field(table)] = origin.slots[..] else { return None };
        let mut cells = switch_table(self.world, table).filter(|own| own.len() <= MOST_CASES)?;
        cells.sort();
        let (index, cell) = (index.term()?, trace.unknown_var(Range::INT));
        let (mut cases, mut from) = (Vec::new(), 0);
        for (ordinal, case) in cells {
            if from < ordinal {
                cases.push(vec![
                    Constraint::ge(index, from),
                    Constraint::lt(index, ordinal),
                    Constraint::eq(cell, 0),
                ]);
            }
            cases.push(vec![Constraint::eq(index, ordinal), Constraint::eq(cell, case)]);
            from = ordinal + 1;
        }
        cases.push(vec![Constraint::ge(index, from), Constraint::eq(cell, 0)]);
        trace.items.push(Item::Fact { about: vec![cell], cases });
        Some(Value::Int(Term::Var(cell)))
    }

    /// Learns that two references are the same or not, if one is a constant. Says whether that can be.
    pub(super) fn compare_states(
        &mut self,
        trace: &mut Trace,
        pair: [Value; 2],
        are_same: bool,
    ) -> bool {
        let [Some(left), Some(right)] = pair.map(Value::object) else { return true };
        let is_known = |id: ObjectId| trace.state[id].slot(Slot::Ordinal).is_some();
        let is_present = |id: ObjectId| !trace.state[id].nullable;
        if !is_known(left) && !is_known(right) {
            return true;
        }
        // Constants of two enums may have one ordinal, and null has none.
        let is_telling = match are_same {
            true => is_present(left) || is_present(right),
            false => {
                let [own, other] = [left, right].map(|id| trace.state[id].types.names());
                is_present(left)
                    && is_present(right)
                    && own.len() == 1
                    && own == other
                    && self.world.classes.find(&own[0]).is_some()
                    && self.is_enum(&own[0])
            }
        };
        if !is_telling {
            return true;
        }
        let [a, b] = pair.map(|own| self.memory.measure(trace, own, &[Slot::Ordinal]));
        let tests = if are_same {
            vec![Constraint::eq(a, b)]
        } else {
            vec![Constraint::lt(a, b), Constraint::gt(a, b)]
        };
        trace.guard(tests, false)
    }
}
