//! The effect of the statements that are not calls.

use bytebound_frontend::class::{FieldRef, Kind, Name, Type};
use bytebound_frontend::rules::{BinaryOp, Effect};
use bytebound_polyhedra::Constraint;

use super::context::Place;
use super::{Explorer, arithmetic};
use crate::flow::{Range, Site, Term};
use crate::size::{Region, Slot};
use crate::state::{Object, ObjectId, Trace, Types, Value};
use crate::summary::Writes;

/// The cells of an array that are tracked when a constant indexes them.
const TRACKED_CELLS: u8 = 8;

impl Explorer<'_, '_> {
    /// The value that the statement defines, if any.
    pub(super) fn execute(
        &mut self,
        trace: &mut Trace,
        place: Place,
        site: Site,
        effect: &Effect,
    ) -> Option<Value> {
        let values: Vec<Value> =
            effect.operands().map(|operand| self.operand(trace, place, operand)).collect();
        let value = |operand: &_| self.operand(trace, place, *operand);
        Some(match effect {
            Effect::Binary(op, _, left, right) => {
                let (left, right) = (value(left), value(right));
                self.binary(trace, site, *op, left, right)
            }
            Effect::Negate(_, operand) => {
                let operand = value(operand);
                self.binary(trace, site, BinaryOp::Sub, operand.with_term(Term::Const(0)), operand)
            }
            Effect::Convert { from, to, value: operand } => {
                let operand = value(operand);
                self.convert(trace, site, *from, to, operand)
            }
            Effect::Compare { left, right, .. } => {
                let (left, right) = (value(left), value(right));
                arithmetic::compare(trace, left, right)
            }
            Effect::Constant(constant) => trace.constant(constant, self.world),
            Effect::InstanceOf(..) => Value::Int(trace.unknown_term(Range::BOOLEAN)),
            Effect::New(class) | Effect::Raise(class) => self.allocate(trace, class),
            Effect::NewArray { class, .. } => self.allocate_array(trace, class, &values),
            Effect::ArrayLength(array) => {
                let array = value(array);
                Value::Int(self.memory.measure(trace, array, &[Slot::Length]))
            }
            Effect::ArrayLoad { element, array, index } => {
                let (array, index) = (value(array), value(index));
                match (array.object(), cell(index)) {
                    (Some(array), Some(index)) if is_tracked(element) => {
                        self.memory.load(trace, array, Slot::Cell { index, kind: element.kind() })
                    }
                    (Some(array), _) => self.memory.element(trace, array, element),
                    (None, _) => trace.unknown(element, self.world),
                }
            }
            Effect::ArrayStore { element, array, index, value: stored } => {
                let (array, index, stored) = (value(array).object()?, value(index), value(stored));
                let (kind, index) = (element.kind(), cell(index));
                self.store(trace, array, Region::Elements(kind), index, stored);
                if let Some(index) = index.filter(|_| is_tracked(element)) {
                    trace.state[array].set_slot(Slot::Cell { index, kind }, stored);
                }
                return None;
            }
            Effect::GetField { field, object } => {
                match self.locate(field, object.as_ref().map(value)) {
                    Some((object, slot, _)) => self.memory.load(trace, object, slot),
                    None => trace.unknown(&field.ty, self.world),
                }
            }
            Effect::PutField { field, object, value: stored } => {
                let (object, stored) = (object.as_ref().map(value), value(stored));
                trace.state.expose(stored);
                let (object, slot, region) = self.locate(field, object)?;
                self.store(trace, object, region, None, stored);
                if stored != Value::Ignored {
                    trace.state[object].set_slot(slot, stored);
                }
                return None;
            }
            Effect::Monitor { .. }
            | Effect::Invoke { .. }
            | Effect::InvokeDynamic { .. }
            | Effect::Initialise(_) => return None,
        })
    }

    /// A field of an absent class is not tracked, as code out of view may write it.
    fn locate(&self, field: &FieldRef, object: Option<Value>) -> Option<(ObjectId, Slot, Region)> {
        let object = object.map_or(Some(ObjectId::STATICS), Value::object)?;
        let field = self.world.field_id(field)?;
        Some((object, Slot::Field(field), Region::Field(field)))
    }

    fn allocate(&self, trace: &mut Trace, class: &Name) -> Value {
        let mut object = Object::allocated(Types::exactly(class.clone()));
        for field in self.world.instance_fields(class) {
            match Value::zero(&self.world.field(field).reference.ty) {
                Value::Ignored => {}
                zero => object.set_slot(Slot::Field(field), zero),
            }
        }
        trace.add(object)
    }

    fn allocate_array(&mut self, trace: &mut Trace, class: &Name, lengths: &[Value]) -> Value {
        let mut array = Object::allocated(Types::exactly(class.clone()));
        for (slot, length) in [Slot::Length, Slot::Longest].into_iter().zip(lengths) {
            // The guard that the length is not negative can be sliced away, so it is said again.
            let length = match length.term() {
                Some(Term::Var(length)) => {
                    let own = trace.unknown_var(Range::LENGTH);
                    trace.fact(own, vec![Constraint::eq(own, length)]);
                    Value::Int(Term::Var(own))
                }
                _ => *length,
            };
            array.set_slot(slot, length);
        }
        for depth in 1..lengths.len() {
            self.memory.admit(Region::Elements(Kind::Reference), &Types::exactly(&class[depth..]));
        }
        trace.add(array)
    }

    fn store(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        region: Region,
        cell: Option<u8>,
        value: Value,
    ) {
        trace.state.expose(value);
        if let Some(stored) = value.object() {
            self.memory.admit(region, &trace.state[stored].types);
        }
        self.overwrite(trace, object, region, cell);
    }

    /// Applies a write to one object, and notes it as an effect of the current routine.
    pub(super) fn overwrite(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        region: Region,
        cell: Option<u8>,
    ) {
        trace.overwrite(object, region, cell);
        let target = &trace.state[object];
        let origin = target.origin.as_ref().filter(|origin| origin.slots.is_empty());
        match origin.and_then(|origin| origin.param) {
            _ if target.fresh => {}
            Some(param) if self.current_routine() == 0 => {
                self.behaviour.param_writes.insert((param, region));
            }
            _ => self.note_writes(&region.into()),
        }
    }

    /// Applies writes to unknown objects, and notes them as an effect of the current routine.
    pub(super) fn overwrite_all(&mut self, trace: &mut Trace, writes: &Writes) {
        trace.overwrite_all(writes);
        self.note_writes(writes);
    }
}

fn cell(index: Value) -> Option<u8> {
    match index.term()? {
        Term::Const(index) => u8::try_from(index).ok().filter(|index| *index < TRACKED_CELLS),
        Term::Var(_) => None,
    }
}

/// A store to an array of a narrow type drops bits without saying so.
fn is_tracked(element: &Type) -> bool {
    matches!(element, Type::Int | Type::Long | Type::Reference(_))
}
