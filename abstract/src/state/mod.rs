//! The abstract state of a run: a symbolic stack, and the part of the heap that is being tracked.
//!
//! Two values with the same [`ObjectId`] are the same reference. Two with different ids are
//! different objects unless they are marked as aliases. A slot that an object lists holds that
//! value, provided that the object is not null; of any other slot nothing is known.

mod access;
mod lengths;
mod merge;
mod object_set;
mod trace;
mod types;

use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::Operand;
use rustc_hash::FxHasher;

pub(crate) use access::Memory;
pub(crate) use merge::{Shape, arguments};
pub(crate) use object_set::ObjectSet;
pub(crate) use trace::Trace;
pub(crate) use types::{OBJECT, STRING, THROWABLE, Types};

use crate::flow::Term;
use crate::links::Links;
use crate::size::{Size, Slot};
use crate::summary::Writes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// A floating-point number, or a value that is no longer needed.
    Ignored,
    Int(Term),
    Long(Term),
    Null,
    Object(ObjectId),
}

impl Value {
    /// An operand that is not a variable.
    pub(crate) fn of_constant(operand: Operand) -> Value {
        match operand {
            Operand::Int(value) => Value::Int(Term::Const(value.into())),
            Operand::Long(value) => Value::Long(Term::Const(value)),
            Operand::Null => Value::Null,
            Operand::Var(_) | Operand::Float(_) | Operand::Double(_) => Value::Ignored,
        }
    }

    /// What a field holds before it is written.
    pub(crate) fn zero(ty: &Type) -> Value {
        Value::of_constant(Operand::default_of(ty.kind()))
    }

    pub(crate) fn term(self) -> Option<Term> {
        match self {
            Value::Int(term) | Value::Long(term) => Some(term),
            _ => None,
        }
    }

    pub(crate) fn object(self) -> Option<ObjectId> {
        match self {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    /// An integer of the same width.
    pub(crate) fn with_term(self, term: Term) -> Value {
        if matches!(self, Value::Long(_)) { Value::Long(term) } else { Value::Int(term) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(u32);

impl ObjectId {
    /// Holds the static fields of all classes.
    pub(crate) const STATICS: ObjectId = ObjectId(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Object {
    pub types: Types,
    pub nullable: bool,
    /// Where the method found this very object on entry.
    pub origin: Option<Arc<Size>>,
    /// Allocated since the routine began, so that writing to it is no effect on the caller.
    pub fresh: bool,
    /// Whether the heap may refer to it. If not, no load and no callee can come across it.
    pub exposed: bool,
    /// Whether it came from a contract, so that its class is not among those in view.
    pub trusted: bool,
    /// Whether it is known to come to an end, if it is an iterator or a stream.
    pub finite: bool,
    /// Whether absent code threw it, and no handler has counted that as an interrupt.
    pub is_uncounted_throw: bool,
    pub aliases: ObjectSet,
    /// By measure.
    pub links: Vec<Links>,
    /// Sorted by slot.
    pub slots: Vec<(Slot, Value)>,
}

impl Object {
    /// One that may be any object of these types.
    pub(crate) fn unknown(types: Types) -> Object {
        Object {
            types,
            nullable: true,
            origin: None,
            fresh: false,
            exposed: true,
            trusted: false,
            finite: false,
            is_uncounted_throw: false,
            aliases: ObjectSet::default(),
            links: Vec::new(),
            slots: Vec::new(),
        }
    }

    pub(crate) fn non_null(types: Types) -> Object {
        Object { nullable: false, ..Object::unknown(types) }
    }

    pub(crate) fn allocated(types: Types) -> Object {
        Object { nullable: false, fresh: true, exposed: false, ..Object::unknown(types) }
    }

    pub(crate) fn without_slots(&self) -> Object {
        let (aliases, slots) = Default::default();
        Object { aliases, slots, is_uncounted_throw: false, ..self.clone() }
    }

    pub(crate) fn slot(&self, slot: Slot) -> Option<Value> {
        let found = self.slots.binary_search_by_key(&slot, |(slot, _)| *slot);
        found.ok().map(|at| self.slots[at].1)
    }

    pub(crate) fn set_slot(&mut self, slot: Slot, value: Value) {
        match self.slots.binary_search_by_key(&slot, |(slot, _)| *slot) {
            Ok(at) => self.slots[at].1 = value,
            Err(at) => self.slots.insert(at, (slot, value)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    /// The variables of all the inlined calls and loops that are under way, outermost first.
    pub stack: Vec<Value>,
    objects: Vec<Object>,
    /// What may have been written, since the method began, in objects older than that.
    pub written: Arc<Writes>,
    /// By measure, whether an object may be cut that is not an anchor.
    pub stray_cuts: Vec<bool>,
}

impl State {
    pub(crate) fn new(stray_cuts: Vec<bool>) -> State {
        let statics = Object {
            nullable: false,
            origin: Some(Arc::new(Size { param: None, slots: Vec::new() })),
            ..Object::unknown(Types::none())
        };
        State { stack: Vec::new(), objects: vec![statics], written: Arc::default(), stray_cuts }
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = ObjectId> + Clone + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    /// Tracks an object. Unless it is fresh, it may be any that the heap refers to.
    pub(crate) fn add(&mut self, object: Object) -> ObjectId {
        let id = ObjectId(self.objects.len() as u32);
        self.objects.push(object);
        for other in self.ids().skip(1).filter(|other| *other != id) {
            let (new, old) = (&self[id], &self[other]);
            let possible = !new.fresh && old.exposed && !(old.fresh && new.origin.is_some());
            self.set_alias(id, other, possible);
        }
        self.link_added(id);
        id
    }

    pub(crate) fn may_alias(&self, a: ObjectId, b: ObjectId) -> bool {
        a == b || self[a].aliases.contains(b) && self[b].aliases.contains(a)
    }

    pub(crate) fn set_alias(&mut self, a: ObjectId, b: ObjectId, possible: bool) {
        self[a].aliases.set(b, possible);
        self[b].aliases.set(a, possible);
    }

    /// Learns that every reference to `object` is `value`.
    pub(crate) fn replace(&mut self, object: ObjectId, value: Value) {
        let slots = self.objects.iter_mut().flat_map(|o| &mut o.slots).map(|(_, held)| held);
        for held in self.stack.iter_mut().chain(slots) {
            if *held == Value::Object(object) {
                *held = value;
            }
        }
    }

    /// Learns that two references are equal: what is known of either holds of both.
    pub(crate) fn unify(&mut self, kept: ObjectId, dropped: ObjectId) {
        for other in self.ids().filter(|other| *other != kept) {
            let possible = self.may_alias(kept, other) && self.may_alias(dropped, other);
            self.set_alias(kept, other, possible);
        }
        self.unify_links(kept, dropped);
        let dropped_object = self[dropped].clone();
        let object = &mut self[kept];
        object.nullable &= dropped_object.nullable;
        object.exposed |= dropped_object.exposed;
        object.is_uncounted_throw &= dropped_object.is_uncounted_throw;
        object.share_types(&dropped_object);
        for (slot, value) in dropped_object.slots {
            let is_guarded = slot != Slot::Length || object.types == dropped_object.types;
            if object.slot(slot).is_none() && is_guarded {
                object.set_slot(slot, value);
            }
        }
        self.replace(dropped, Value::Object(kept));
    }

    /// A digest of which references on the stack, and with `looks_inside` in their objects, are null or equal, and of
    /// their classes.
    pub(crate) fn pattern(&self, looks_inside: bool) -> u64 {
        let objects = self.stack.iter().filter_map(|value| value.object()).filter(|_| looks_inside);
        let held = objects.flat_map(|object| &self[object].slots).map(|(_, value)| value);
        let mut hasher = FxHasher::default();
        for value in self.stack.iter().chain(held) {
            match *value {
                Value::Null => hasher.write_u8(0),
                Value::Object(id) => {
                    let first = self.stack.iter().position(|other| other == value);
                    (first, self[id].nullable, &self[id].types).hash(&mut hasher);
                }
                _ => {}
            }
        }
        hasher.finish()
    }

    /// Notes that the heap may now refer to `value`, under any of its names.
    pub(crate) fn expose(&mut self, value: Value) {
        let Some(object) = value.object() else { return };
        for other in self.ids() {
            self[other].exposed |= self.may_alias(object, other);
        }
    }
}

impl Index<ObjectId> for State {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()]
    }
}

impl IndexMut<ObjectId> for State {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id.index()]
    }
}
