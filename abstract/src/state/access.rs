//! Reading the slots of objects.
//!
//! A slot that is read for the first time is one of the method's inputs if its object is, and if nothing
//! of that region has been written since the method began.

use std::rc::Rc;

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::Constant;
use bytebound_polyhedra::Constraint;

use super::{Memory, Object, ObjectId, Root, Trace, Value};
use crate::flow::{Ceiling, Input, Item, Term, input_index, input_var};
use crate::members::FieldId;
use crate::range::Range;
use crate::size::Size;
use crate::slot::{Ghost, Region, Slot};
use crate::types::{OBJECT, STRING, Types};
use crate::world::World;

impl Memory<'_> {
    /// The value that the method finds at `size` on entry.
    pub(crate) fn input(&mut self, trace: &mut Trace, size: Size, ty: &Type) -> Value {
        let range = match (ty, size.slots.last()) {
            (Type::Reference(class), _) => {
                let object = Object::unknown(Types::Below(class.clone()));
                let object = trace.state.add(Object { origin: Some(Rc::new(size)), ..object });
                self.assume_acyclic(trace, object);
                self.weigh_input(trace, object);
                return Value::Object(object);
            }
            (_, Some(Slot::Length | Slot::Longest | Slot::Count(_))) => Range::LENGTH,
            (_, Some(Slot::Depth | Slot::Nodes)) => Range::SIZE,
            _ => match Range::of(ty, self.world.wrapping) {
                Some(range) => range,
                None => return Value::Ignored,
            },
        };
        let index = self.inputs.iter().position(|input| input.size == size).unwrap_or_else(|| {
            let name = Input::unused_name(self.name_of(&size), &self.inputs);
            self.inputs.push(Input { size, name, range });
            self.inputs.len() - 1
        });
        let term = Term::Var(input_var(index));
        if *ty == Type::Long { Value::Long(term) } else { Value::Int(term) }
    }

    pub(crate) fn load(&mut self, trace: &mut Trace, object: ObjectId, slot: Slot) -> Value {
        let lengths = Region::OF_LENGTHS
            .into_iter()
            .filter(|region| slot == Slot::Length && region.can_resize(&trace.state[object].types));
        for region in lengths.chain(slot.region()) {
            if !self.reads.contains(region) {
                self.reads.add(&region.into());
            }
        }
        if slot == Slot::Length && self.may_be_own_sink(&trace.state[object].types) {
            return Value::Int(trace.unknown_term(Range::SIZE));
        }
        if let Some(value) = trace.state[object].slot(slot) {
            return value;
        }
        let value = self.first_load(trace, object, slot);
        if matches!(slot, Slot::Field(_) | Slot::Length | Slot::Longest | Slot::Ghost(Ghost::Value))
            && (slot != Slot::Ghost(Ghost::Value) || !may_be_string(&trace.state[object]))
        {
            trace.place(value, trace.state.places_below(object, slot));
        }
        if let Slot::Size(k) = slot {
            trace.place(value, self.places_of_size(&trace.state, object, k.into()));
        }
        if value != Value::Ignored && slot != Slot::Each {
            trace.state[object].set_slot(slot, value);
        }
        value
    }

    fn first_load(&mut self, trace: &mut Trace, object: ObjectId, slot: Slot) -> Value {
        let untouched = slot.region().is_none_or(|region| !trace.state.written.contains(region));
        let size = trace.state[object].origin.as_ref().map(|origin| origin.then(slot));
        let size = size.filter(|size| untouched && size.is_short());
        match (slot, size) {
            (Slot::Cell { kind, .. }, _) => self.element(trace, object, &widest_type(kind)),
            (Slot::Each, _) => self.any_element(trace, object),
            (Slot::Ghost(Ghost::Value), size) => {
                let is_long =
                    trace.state[object].types.names().iter().any(|own| !is_narrow_box(own));
                let ty = if is_long { Type::Long } else { Type::Int };
                let value = match size.filter(|_| !may_be_string(&trace.state[object])) {
                    Some(size) => self.input(trace, size, &ty),
                    None => trace.unknown(&ty, self.world),
                };
                value.term().map_or(value, Value::Long)
            }
            (Slot::Ghost(_), _) => Value::Int(trace.unknown_term(Range::SIZE)),
            (
                Slot::Cursor | Slot::Unread | Slot::Tally { .. } | Slot::Sample | Slot::Counted,
                _,
            ) => Value::Ignored,
            (Slot::Size(k), _) => {
                match self.linked(&trace.state, k.into(), Value::Object(object)) {
                    Some(_)
                        if self.is_closed && self.measures.all[usize::from(k)].counts_once() =>
                    {
                        self.at_most_made(trace)
                    }
                    Some(_) => Value::Int(trace.unknown_term(Range::SIZE)),
                    None => Value::Int(Term::Const(0)),
                }
            }
            (Slot::Depth | Slot::Nodes | Slot::OpenedAt | Slot::Opened | Slot::Rest, _) => {
                Value::Ignored
            }
            (Slot::Interrupts | Slot::Made | Slot::Unvisited, _) => {
                Value::Int(trace.unknown_term(Range::SIZE))
            }
            (Slot::Ordinal, _) => {
                Value::Int(trace.unknown_term(Range { least: 0, greatest: 65_535 }))
            }
            // A count may start anew at any time, and so may a walk over the elements.
            (Slot::Distinct | Slot::Farthest, _) => Value::Int(Term::Const(0)),
            (Slot::BulkAt, _) => trace.state[object]
                .slot(Slot::Bulk)
                .map_or(Value::Ignored, |_| Value::Int(Term::Const(0))),
            (Slot::BulkLeft, _) => trace.state[object].slot(Slot::Bulk).unwrap_or(Value::Ignored),
            (Slot::Intact(_), size) => size.map_or(Value::Ignored, |_| Value::Int(Term::Const(1))),
            (Slot::Bulk, _) => self.bulk_in_forest(trace, object),
            (Slot::Initialisation(_), Some(_)) => Value::Int(Term::Const(0)),
            (Slot::Initialisation(_), None) => {
                Value::Int(trace.unknown_term(Range { least: 0, greatest: 2 }))
            }
            (Slot::Captured { kind, .. }, _) => trace.unknown(&widest_type(kind), self.world),
            (Slot::Wrapped(filter), size) => {
                let wrapped = match size.filter(|_| !self.world.is_whole_program()) {
                    Some(size) => self.input(trace, size, &filter.ty()),
                    None => trace.unknown(&filter.ty(), self.world),
                };
                // The filter is a view of it.
                let root = trace.state[object]
                    .root()
                    .filter(|own| !own.is_vague())
                    .or(Some(Root::MaybeMade));
                wrapped.object().into_iter().for_each(|id| trace.state[id].root = root.clone());
                wrapped
            }
            (Slot::Length, size) => Self::first_length(trace, object, |trace| {
                let length = self.input(trace, size?, &Type::Int).term()?;
                if trace.state[object].types.length_range() == Range::SIZE {
                    self.inputs[input_index(length.var()?)?].range = Range::SIZE;
                }
                Some(length)
            }),
            (
                Slot::ReadAt(_)
                | Slot::Read(_)
                | Slot::EarlierAt(_)
                | Slot::Earlier(_)
                | Slot::First
                | Slot::Ahead
                | Slot::Least
                | Slot::Shifted(_)
                | Slot::ShiftedBy(_)
                | Slot::Shift(_)
                | Slot::Weighed
                | Slot::Divisor
                | Slot::Remainder
                | Slot::Magnitudes
                | Slot::Walked(..)
                | Slot::Distance(_)
                | Slot::Weight
                | Slot::Asked
                | Slot::Found
                | Slot::Question(_)
                | Slot::Answer(_),
                _,
            ) => Value::Ignored,
            (Slot::Blanks, _) => {
                let sides = [Slot::Length, Slot::Longest]
                    .map(|own| self.measure(trace, Value::Object(object), &[own]));
                let blanks = trace.unknown_var(Range::SIZE);
                trace.ceilings.push((blanks, Ceiling::Product(sides)));
                Value::Int(Term::Var(blanks))
            }
            // No bound may name it, so it is no input.
            (Slot::Count(_), _) if self.follows_cells => {
                let length = self.load(trace, object, Slot::Length).term();
                let count = trace.unknown_var(Range::LENGTH);
                trace.fact(count, Vec::from_iter(length.map(|own| Constraint::le(count, own))));
                Value::Int(Term::Var(count))
            }
            (Slot::Longest | Slot::Count(_), Some(size)) => self.input(trace, size, &Type::Int),
            (Slot::Longest | Slot::Count(_), None) => Value::Int(trace.unknown_term(Range::LENGTH)),
            (Slot::Field(field), size) => {
                let value = self.field(trace, field, size);
                trace.state.note_found(value, object, slot);
                value
            }
        }
    }

    /// A field that is read for the first time, with what all the code that writes it ensures.
    fn field(&mut self, trace: &mut Trace, id: FieldId, size: Option<Size>) -> Value {
        let fact = self.world.fact(id);
        let value = self.field_value(trace, id, size);
        let constant = fact
            .range
            .filter(|range| range.least == range.greatest)
            .map(|range| Term::Const(range.least));
        match (value, fact.range) {
            (Value::Object(object), _) => {
                self.followed.insert(id);
                let object = &mut trace.state[object];
                object.nullable &= !fact.non_null;
                object.slots.extend(constant.map(|length| (Slot::Length, Value::Int(length))));
                object.slots.sort_by_key(|(slot, _)| *slot);
                match &fact.classes {
                    Some(classes) if classes.is_empty() => return Value::Null,
                    Some(classes) if !self.world.is_whole_program() => {
                        object.types = Types::OneOf(classes[..].into())
                    }
                    _ => {}
                }
                value
            }
            (Value::Int(Term::Var(var)) | Value::Long(Term::Var(var)), Some(range)) => {
                match input_index(var) {
                    Some(input) => {
                        let is_present = self.is_always_present(&self.inputs[input].size);
                        self.inputs[input].range =
                            if is_present { range } else { range.with_zero() };
                    }
                    None => match trace.items.latest_mut() {
                        Some(Item::Unknown(own, known)) if *own == var => *known = range,
                        _ => {}
                    },
                }
                value.with_term(constant.unwrap_or(Term::Var(var)))
            }
            _ => value,
        }
    }

    /// Whether no null can be in the way of a size. One behind null is 0, whatever its field holds.
    fn is_always_present(&self, size: &Size) -> bool {
        let has_receiver = !self.world.classes.method(self.method).access.is_static();
        size.slots.len() == 1 && size.param.is_none_or(|param| param == 0 && has_receiver)
    }

    /// States the range of a field that was just read, if its input has a wider one.
    pub(crate) fn confine(&self, trace: &mut Trace, field: FieldId, value: Value) {
        let Some(var) = value.term().and_then(Term::var) else { return };
        let (Some(input), Some(range)) = (input_index(var), self.world.fact(field).range) else {
            return;
        };
        let whole = self.inputs[input].range;
        let limits = [
            (whole.least < range.least).then(|| Constraint::ge(var, range.least)),
            (whole.greatest > range.greatest).then(|| Constraint::le(var, range.greatest)),
        ];
        if whole == range.with_zero() && whole != range {
            trace.fact(var, limits.into_iter().flatten().collect());
        }
    }

    fn field_value(&mut self, trace: &mut Trace, id: FieldId, size: Option<Size>) -> Value {
        let field = self.world.field(id);
        let ty = &field.reference.ty;
        let initial = field.initial.as_ref().filter(|_| field.access.is_static());
        match (size, initial) {
            (Some(_), Some(constant))
                if field.access.is_final() || self.world.is_whole_program() =>
            {
                trace.constant(constant, self.world)
            }
            (Some(_), None) if field.access.is_static() && self.world.is_whole_program() => {
                Value::zero(ty)
            }
            (Some(size), _) if !self.world.is_whole_program() => self.input(trace, size, ty),
            (_, Some(_)) => trace.unknown(ty, self.world),
            _ => self.stored_value(trace, Region::Field(id), ty),
        }
    }

    /// Any element of an array, whose elements are at most of type `declared`.
    pub(crate) fn element(&mut self, trace: &mut Trace, array: ObjectId, declared: &Type) -> Value {
        let types = &trace.state[array].types;
        let own = match types.names() {
            [class] => Type::element_of(class).filter(|own| own.kind() == declared.kind()),
            _ => None,
        };
        let ty = own.as_ref().unwrap_or(declared);
        // An array that code outside the view made can hold what no instruction in view stored.
        let value = match types {
            Types::OneOf(_) => self.stored_value(trace, Region::Elements(ty.kind()), ty),
            Types::Below(_) => trace.unknown(ty, self.world),
        };
        let Some(element) = value.object() else {
            let is_intact = !trace.state.written.contains(Region::Elements(ty.kind()));
            let places =
                trace.state[array].places().filter(|_| is_intact && !trace.state[array].fresh);
            trace.place(value, places.and_then(|own| own.then(Slot::Each)));
            return value;
        };
        trace.state.note_found(value, array, Slot::Each);
        if let Some(members) = trace.state.members(array) {
            trace.state.take_from(element, members);
        }
        self.take_counted(trace, array, element, false);
        if is_of_fixed_length(ty)
            && !trace.state.is_counted(element)
            && let Some(longest) = self.load(trace, array, Slot::Longest).term()
        {
            let length = trace.unknown_var(Range::LENGTH);
            trace.fact(length, vec![Constraint::le(length, longest)]);
            let length = Value::Int(Term::Var(length));
            trace.place(length, trace.state.places_below(element, Slot::Length));
            trace.state[element].set_slot(Slot::Length, length);
        }
        value
    }

    /// An element of an array or a collection, of which only the sizes are asked.
    fn any_element(&mut self, trace: &mut Trace, holder: ObjectId) -> Value {
        if let [class] = trace.state[holder].types.names()
            && let Some(ty) = Type::element_of(class)
        {
            return self.element(trace, holder, &ty);
        }
        let members = trace.state.members(holder);
        let element = trace.state.add(Object::unknown(Types::Below(OBJECT.into())));
        members.into_iter().for_each(|members| trace.state.take_from(element, members));
        self.take_counted(trace, holder, element, false);
        Value::Object(element)
    }

    /// Follows slots from a value. A size that null is in the way of is 0.
    pub(crate) fn measure(&mut self, trace: &mut Trace, start: Value, slots: &[Slot]) -> Term {
        let end = slots.iter().try_fold(start, |value, slot| match (value, slot) {
            (Value::Object(object), _) => Some(self.load(trace, object, *slot)),
            _ => None,
        });
        end.and_then(Value::term).unwrap_or(Term::Const(0))
    }
}

impl Trace {
    pub(crate) fn constant(&mut self, constant: &Constant, world: &World) -> Value {
        match constant {
            Constant::Number(number) => Value::of_constant(*number),
            Constant::String(units) => {
                let length = Value::Int(Term::Const(units.len() as i64));
                self.add(Object {
                    slots: vec![(Slot::Length, length)],
                    literal: Some(units[..].into()),
                    ..Object::non_null(Types::exactly(STRING))
                })
            }
            Constant::Class(_) => self.add(Object::non_null(Types::exactly("java/lang/Class"))),
            Constant::MethodType(_) | Constant::MethodHandle(_) => {
                self.add(Object::non_null(Types::Below(OBJECT.into())))
            }
            Constant::Dynamic { ty, .. } => self.unknown(ty, world),
        }
    }
}

fn widest_type(kind: Kind) -> Type {
    match kind {
        Kind::Int => Type::Int,
        Kind::Long => Type::Long,
        Kind::Float => Type::Float,
        Kind::Double => Type::Double,
        Kind::Reference => Type::Reference(OBJECT.into()),
    }
}

pub(crate) fn is_of_fixed_length(ty: &Type) -> bool {
    matches!(ty, Type::Reference(class) if class.starts_with('[') || &**class == STRING)
}

/// The number that a string spells is no size of it.
fn may_be_string(object: &Object) -> bool {
    object.types.names().iter().any(|class| &**class == STRING || class.ends_with("CharSequence"))
}

fn is_narrow_box(class: &str) -> bool {
    class
        .strip_prefix("java/lang/")
        .is_some_and(|name| ["Integer", "Short", "Byte", "Character"].contains(&name))
}
