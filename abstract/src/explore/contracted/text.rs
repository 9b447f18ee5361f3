//! The calls of the JDK that bear on followed cells. A character that is read twice is the same, and
//! so is what `Character` says of it, the number in a box, and the ordinal of a constant.

use bytebound_frontend::class::{Kind, MethodRef};

use crate::explore::Explorer;
use crate::explore::call::Call;
use crate::explore::cells::met_again;
use crate::heap::Cells;
use crate::slot::{Ghost, Slot};
use crate::state::{ObjectId, Trace, Value};
use crate::types::STRING;

/// Their numbers follow those that `bits` uses.
const TESTS: [&str; 9] = [
    "isDigit",
    "isLetter",
    "isLetterOrDigit",
    "isWhitespace",
    "isUpperCase",
    "isLowerCase",
    "isAlphabetic",
    "isJavaIdentifierStart",
    "isJavaIdentifierPart",
];
const FIRST_TEST: u8 = 2;

impl Explorer<'_, '_> {
    /// The result of a call that has returned.
    pub(super) fn with_cells(
        &mut self,
        trace: &mut Trace,
        call: Call,
        method: &MethodRef,
        result: Option<Value>,
    ) -> Option<Value> {
        let cells = self.request.heap.cells;
        match (&*method.class, &*method.name, call.args, result) {
            (STRING, "charAt", [Value::Object(text), index], Some(read)) => {
                let read = Self::last_cell(trace, *text, Kind::Int, *index).unwrap_or(read);
                self.note_read(trace, *text, Kind::Int, [*index, read]);
                Some(read)
            }
            ("java/lang/Character", name, [character], Some(answer)) => {
                let Some((_, test)) = TESTS.iter().zip(FIRST_TEST..).find(|(own, _)| **own == name)
                else {
                    return result;
                };
                self.record.cells.tests_cell |= character.term() == self.record.last_cell;
                if cells.is_none() {
                    return result;
                }
                let statics = &mut trace.state[ObjectId::STATICS];
                if statics.slot(Slot::Question(test)) != Some(*character) {
                    statics.set_slot(Slot::Question(test), *character);
                    statics.set_slot(Slot::Answer(test), answer);
                }
                statics.slot(Slot::Answer(test)).map(|own| met_again(trace, own)).or(result)
            }
            ("java/lang/Integer", "intValue", [boxed], Some(_)) if cells.is_some() => {
                let number = self.memory.measure(trace, *boxed, &[Slot::Ghost(Ghost::Value)]);
                Some(met_again(trace, Value::Int(number)))
            }
            (_, "ordinal", [constant], Some(_))
                if cells.is_some() && self.is_enum(&method.class) =>
            {
                let ordinal = self.memory.measure(trace, *constant, &[Slot::Ordinal]);
                Some(met_again(trace, Value::Int(ordinal)))
            }
            ("java/util/Arrays", "fill", [Value::Object(array), value], _)
                if &*method.signature.descriptor == "([II)V"
                    && matches!(cells, Some(Cells::Marks { .. })) =>
            {
                trace.state[*array].set_slot(Slot::Least, *value);
                result
            }
            _ => result,
        }
    }
}
