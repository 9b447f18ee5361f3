//! How long the text is that an object turns into.

use bytebound_polyhedra::{Constraint, LinExpr};

use super::known_elements;
use crate::explore::Explorer;
use crate::flow::Term;
use crate::places::Places;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Root, Trace, Value};
use crate::types::{STRING, Types, is_box};

/// No number is written with more characters.
pub(in crate::explore) const LONGEST_NUMBER: i64 = 26;

pub(super) const OBJECT_ARRAY: &str = "[Ljava/lang/Object;";

/// Whether its text is known without a call.
pub(super) fn is_plain(types: &Types) -> bool {
    types.names().iter().all(|class| is_box(class))
        || types.names().iter().all(|class| &**class == STRING)
}

impl Explorer<'_, '_> {
    /// At least the length of `value.toString()`, where null counts as 0. For an array of objects it
    /// also covers all its elements together, as a format shows them.
    pub(in crate::explore) fn shown(&mut self, trace: &mut Trace, value: Value) -> Term {
        let Some(id) = value.object() else { return Term::Const(0) };
        if trace.state[id].types != Types::exactly(OBJECT_ARRAY) {
            return self.text_length(trace, id);
        }
        let mut sum = LinExpr::from(2 * LONGEST_NUMBER);
        for element in known_elements(trace, value) {
            let Some(element) = element else { return trace.unknown_term(Range::SIZE) };
            sum = sum + self.text_length(trace, element);
        }
        let total = trace.unknown_var(Range::SIZE);
        trace.fact(total, vec![Constraint::eq(total, sum)]);
        Term::Var(total)
    }

    fn text_length(&mut self, trace: &mut Trace, id: ObjectId) -> Term {
        let object = &trace.state[id];
        if object.types.names().iter().all(|class| is_box(class)) {
            return Term::Const(LONGEST_NUMBER);
        }
        if is_plain(&object.types) || object.is_builder() {
            return self.memory.measure(trace, Value::Object(id), &[Slot::Length]);
        }
        // The text of an object that the method has made is its own doing, and no input.
        let is_foreign = matches!(object.types, Types::Below(_))
            && !matches!(object.root, Some(Root::Made(_) | Root::MaybeMade));
        let length = trace.unknown_term(Range::LENGTH);
        let places = Places::result_of(self.world.object_method("toString")).then(Slot::Length);
        trace.place(Value::Int(length), places.filter(|_| is_foreign));
        length
    }
}
