//! What a state learns from a guard that holds.

use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::rules::{Relation, Test};
use bytebound_polyhedra::Constraint;

use super::Explorer;
use super::context::Place;
use crate::flow::Term;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};
use crate::types::Types;

impl Explorer<'_, '_> {
    /// Whether the test fails on references that are known to be null, or not to be.
    pub(super) fn is_refuted(&self, trace: &Trace, place: Place, test: &Test) -> bool {
        let Test::Compare(relation, left, right) = *test else { return false };
        match [left, right].map(|operand| self.contexts.operand(trace, place, operand)) {
            [Value::Null, Value::Null] => relation == Relation::Ne,
            [Value::Object(id), Value::Null] | [Value::Null, Value::Object(id)] => {
                relation == Relation::Eq && !trace.state[id].nullable
            }
            _ => false,
        }
    }

    /// Restricts the trace to the states in which the test holds. Says whether any may be left.
    pub(super) fn assume(&mut self, trace: &mut Trace, place: Place, test: &Test) -> bool {
        let value = |operand| self.contexts.operand(trace, place, operand);
        match *test {
            Test::Compare(relation, left, right) => {
                let (left, right) = (value(left), value(right));
                self.record.tests_references |= left.object().is_some()
                    && self.contexts.procedure(place).is_ok_and(|p| p.is_loop);
                if self.record.last_cell.is_some() && left.term() == self.record.last_cell {
                    self.note_tested(right);
                }
                match (left.term(), right.term(), relation) {
                    (Some(a), Some(b), _) => trace.guard(comparison(relation, a, b), false),
                    _ if !self.compare_states(trace, [left, right], relation == Relation::Eq) => {
                        false
                    }
                    (_, _, Relation::Eq) => self.assume_same(trace, left, right),
                    _ => self.assume_different(trace, left, right),
                }
            }
            Test::InstanceOf { value: tested, ref class, holds } => {
                let tested = value(tested);
                self.assume_instance(trace, tested, class, holds)
            }
            Test::Storable { array, value: stored, holds } => {
                holds || !self.is_storable(trace, value(array), value(stored))
            }
            Test::InBounds { array, index, holds } => {
                let (array, Some(index)) = (value(array), value(index).term()) else { return true };
                let length = self.memory.measure(trace, array, &[Slot::Length]);
                if holds {
                    trace.guard(vec![Constraint::ge(index, 0)], true)
                        && trace.guard(vec![Constraint::lt(index, length)], true)
                } else {
                    trace.guard(vec![Constraint::lt(index, 0), Constraint::ge(index, length)], true)
                }
            }
        }
    }

    pub(super) fn assume_same(&mut self, trace: &mut Trace, left: Value, right: Value) -> bool {
        match (left, right) {
            (Value::Object(a), Value::Object(b)) if a == b => true,
            (Value::Object(a), Value::Object(b)) => {
                let state = &mut trace.state;
                if state.may_alias(a, b)
                    && state[a].types.overlaps(&state[b].types, self.world.classes)
                {
                    state.unify(a.min(b), a.max(b));
                    return true;
                }
                self.assume_null(trace, a) && self.assume_null(trace, b)
            }
            (Value::Object(object), Value::Null) | (Value::Null, Value::Object(object)) => {
                self.assume_null(trace, object)
            }
            _ => true,
        }
    }

    pub(super) fn assume_different(
        &mut self,
        trace: &mut Trace,
        left: Value,
        right: Value,
    ) -> bool {
        match (left, right) {
            (Value::Object(a), Value::Object(b)) if a != b => trace.state.set_alias(a, b, false),
            (Value::Object(object), Value::Null) | (Value::Null, Value::Object(object)) => {
                if trace.state[object].nullable {
                    trace.state[object].nullable = false;
                }
            }
            _ => return left != right || left == Value::Ignored,
        }
        true
    }

    fn assume_null(&mut self, trace: &mut Trace, object: ObjectId) -> bool {
        trace.state.replace(object, Value::Null);
        trace.state[object].nullable && self.memory.size_null(trace, object)
    }

    pub(super) fn assume_instance(
        &mut self,
        trace: &mut Trace,
        value: Value,
        class: &Name,
        holds: bool,
    ) -> bool {
        let Some(object) = value.object() else { return !holds || value != Value::Null };
        let types = trace.state[object].types.filter(class, holds, self.world.classes);
        if types.is_empty() {
            return !holds && self.assume_null(trace, object);
        }
        trace.state[object].retype(types);
        if holds {
            self.count_interrupt(trace, object, class);
        }
        !holds || self.assume_different(trace, value, Value::Null)
    }

    /// Whether the store surely raises no `ArrayStoreException`.
    fn is_storable(&self, trace: &Trace, array: Value, stored: Value) -> bool {
        let (Some(array), Some(stored)) = (array.object(), stored.object()) else {
            return stored == Value::Null;
        };
        let Types::OneOf(arrays) = &trace.state[array].types else { return false };
        arrays.iter().all(|array| match Type::element_of(array) {
            Some(Type::Reference(element)) => {
                trace.state[stored].types.filter(&element, false, self.world.classes).is_empty()
            }
            _ => false,
        })
    }
}

fn comparison(relation: Relation, left: Term, right: Term) -> Vec<Constraint> {
    match relation {
        Relation::Eq => vec![Constraint::eq(left, right)],
        Relation::Ne => vec![Constraint::lt(left, right), Constraint::gt(left, right)],
        Relation::Lt => vec![Constraint::lt(left, right)],
        Relation::Le => vec![Constraint::le(left, right)],
        Relation::Gt => vec![Constraint::gt(left, right)],
        Relation::Ge => vec![Constraint::ge(left, right)],
    }
}
