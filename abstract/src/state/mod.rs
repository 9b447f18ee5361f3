//! The abstract state of a run: a symbolic stack, and the part of the heap that is being tracked.
//!
//! Two values with the same [`ObjectId`] are the same reference. Two with different ids are
//! different objects unless they are marked as aliases. A slot that an object lists holds that
//! value, provided that the object is not null; of any other slot nothing is known.

mod access;
mod bulks;
mod history;
mod lengths;
mod links;
mod memory;
mod merge;
mod object;
mod object_set;
mod overwrite;
mod provenance;
mod shape;
mod stowed;
mod tallies;
mod trace;
mod value;

use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHasher;

pub(crate) use access::is_of_fixed_length;
use links::LinkTable;
pub(crate) use links::{Footprint, Passage};
pub(crate) use memory::Memory;
pub(crate) use object::{Object, Root};
pub(crate) use object_set::ObjectSet;
pub(crate) use shape::{Shape, arguments};
pub(crate) use tallies::Spared;
pub(crate) use trace::Trace;
pub(crate) use value::{ObjectId, Value};

use crate::size::Size;
use crate::slot::Slot;
use crate::types::Types;
use crate::writes::Writes;

/// Copies share their objects until they write to them, so a write that may change nothing should
/// look first.
#[derive(Debug, PartialEq)]
pub(crate) struct State {
    /// The variables of all the inlined calls and loops that are under way, outermost first.
    pub stack: Vec<Value>,
    objects: Vec<Tracked>,
    /// What may have been written, since the method began, in objects older than that.
    pub written: Rc<Writes>,
    pub links: LinkTable,
}

#[derive(Clone, Debug, PartialEq)]
struct Tracked {
    object: Rc<Object>,
    aliases: ObjectSet,
}

/// A copy is about to grow, so it gets room for that.
impl Clone for State {
    fn clone(&self) -> State {
        fn roomy<T: Clone>(items: &[T], spare: usize) -> Vec<T> {
            let mut copy = Vec::with_capacity(items.len() + spare);
            copy.extend_from_slice(items);
            copy
        }
        State {
            stack: roomy(&self.stack, 6),
            objects: roomy(&self.objects, 2),
            written: self.written.clone(),
            links: self.links.clone(),
        }
    }
}

impl State {
    /// With `has_strays`, any object that is not tracked may be cut.
    pub(crate) fn new(measures: usize, has_strays: bool) -> State {
        let statics = Object {
            nullable: false,
            origin: Some(Rc::new(Size::of_param(None))),
            ..Object::unknown(Types::none())
        };
        State {
            stack: Vec::new(),
            objects: vec![Tracked { object: Rc::new(statics), aliases: ObjectSet::default() }],
            written: Rc::default(),
            links: LinkTable::new(measures, 1, has_strays),
        }
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = ObjectId> + Clone + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    /// Tracks an object. Unless it is fresh, it may be any that the heap refers to.
    pub(crate) fn add(&mut self, object: Object) -> ObjectId {
        let id = ObjectId(self.objects.len() as u32);
        let mut aliases = ObjectSet::default();
        if !object.fresh {
            // The objects past the width of a set belong to it anyway.
            for (other, old) in self.ids().zip(&mut self.objects).take(ObjectSet::WIDTH).skip(1) {
                let possible = old.object.exposed && !(old.object.fresh && object.origin.is_some());
                old.aliases.set(id, possible);
                aliases.set(other, possible);
            }
        }
        self.objects.push(Tracked { object: Rc::new(object), aliases });
        self.link_added(id);
        id
    }

    pub(crate) fn may_alias(&self, a: ObjectId, b: ObjectId) -> bool {
        let lists = |own: ObjectId, other| self.objects[own.index()].aliases.contains(other);
        a == b || lists(a, b) && lists(b, a)
    }

    pub(crate) fn set_alias(&mut self, a: ObjectId, b: ObjectId, possible: bool) {
        self.objects[a.index()].aliases.set(b, possible);
        self.objects[b.index()].aliases.set(a, possible);
    }

    /// Stops tracking the slots of an object that are picked.
    pub(crate) fn forget(&mut self, object: ObjectId, is_picked: impl Fn(Slot) -> bool) {
        if self[object].slots.iter().any(|(slot, _)| is_picked(*slot)) {
            self[object].slots.retain(|(slot, _)| !is_picked(*slot));
        }
    }

    pub(crate) fn forget_everywhere(&mut self, is_picked: impl Fn(Slot) -> bool + Copy) {
        self.ids().for_each(|id| self.forget(id, is_picked));
    }

    /// Any array may be a row of any grid.
    fn forget_blanks(&mut self) {
        self.forget_everywhere(|slot| slot == Slot::Blanks);
    }

    /// Learns that every reference to `object` is `value`, which is another.
    pub(crate) fn replace(&mut self, object: ObjectId, value: Value) {
        let is_it = |held: &Value| *held == Value::Object(object);
        self.stack.iter_mut().filter(|held| is_it(held)).for_each(|held| *held = value);
        for owner in self.ids() {
            while let Some(at) = self[owner].slots.iter().position(|(_, held)| is_it(held)) {
                self[owner].slots[at].1 = value;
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

    /// A digest of which references on the stack, and with `looks_inside` in their objects, are null
    /// or equal, and of their classes.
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
            if !self[other].exposed && self.may_alias(object, other) {
                self[other].exposed = true;
            }
        }
    }
}

impl Index<ObjectId> for State {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()].object
    }
}

impl IndexMut<ObjectId> for State {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        Rc::make_mut(&mut self.objects[id.index()].object)
    }
}
