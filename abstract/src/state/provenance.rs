//! Which named places an object, or its elements, come from, and the ceilings that follow.
//!
//! That an object was at a place on entry stays true. What it holds is still below that place's
//! ceilings only while no write may have made a size greater there. The elements that are noted for a
//! collection are corrected at each write that may reach it.

use bytebound_frontend::class::{Kind, Name, Type};

use super::{Object, ObjectId, Root, State, Trace, Value};
use crate::flow::{Ceiling, Term, input_index};
use crate::places::{Members, Places};
use crate::slot::{Region, Slot};
use crate::types::STRING;
use crate::writes::Writes;

/// The writes that can put an element into an array or a collection.
const INSERTING: [Region; 2] = [Region::Elements(Kind::Reference), Region::Contents];

impl Writes {
    pub(crate) fn may_insert(&self) -> bool {
        INSERTING.into_iter().any(|region| self.has(region))
    }
}

impl Object {
    /// Whether all the sizes below it are 0, and no caller can have another name for it and fill it.
    pub(crate) fn is_empty(&self) -> bool {
        self.slot(Slot::Length) == Some(Value::Int(Term::Const(0)))
            && (self.fresh && self.is_standalone()
                || self.types.have_fixed_length()
                || self.among == Some(Places::default()))
    }
}

impl State {
    pub(crate) fn places(&self, id: ObjectId) -> Option<Places> {
        let object = &self[id];
        object.places().or_else(|| {
            (object.types.have_fixed_length() && object.is_empty()).then(Places::default)
        })
    }

    /// The places of what is now in this slot of an object.
    pub(crate) fn places_below(&self, id: ObjectId, slot: Slot) -> Option<Places> {
        let (object, written) = (&self[id], &self.written);
        let has_grown = |region: Region| written.has(region) && region.can_resize(&object.types);
        let is_intact = match slot {
            Slot::Length => !has_grown(Region::Contents) && !has_grown(Region::Text),
            Slot::Each => !written.has(INSERTING[0]) && !has_grown(Region::Contents),
            _ => slot.region().is_none_or(|region| !written.has(region)),
        };
        object.places().filter(|_| is_intact)?.then(slot)
    }

    pub(crate) fn members(&self, id: ObjectId) -> Option<Members> {
        // Writes to an array of numbers are not followed into its copies and streams.
        let is_of_numbers = |class: &Name| {
            Type::element_of(class).is_some_and(|element| element.kind() != Kind::Reference)
        };
        (!self[id].types.names().iter().any(is_of_numbers)).then_some(())?;
        let of_input =
            || Some(Members { places: self.places_below(id, Slot::Each)?, ..Members::default() });
        self[id].members.clone().or_else(of_input)
    }

    /// Gives a value a root, unless it has one or is a string.
    pub(crate) fn set_root(&mut self, value: Value, root: impl FnOnce(&State) -> Option<Root>) {
        let is_unnamed = |id: &ObjectId| {
            let Object { origin, root, types, .. } = &self[*id];
            origin.is_none() && root.is_none() && !types.names().iter().all(|own| &**own == STRING)
        };
        if let Some(id) = value.object().filter(is_unnamed) {
            self[id].root = root(self);
        }
    }

    /// The same for one that was just read from this slot of `owner`.
    pub(crate) fn note_found(&mut self, value: Value, owner: ObjectId, slot: Slot) {
        self.set_root(value, |state| state[owner].root()?.below(slot));
    }

    /// Notes that `element` was taken from a collection with these members.
    pub(crate) fn take_from(&mut self, element: ObjectId, members: Members) {
        if self[element].origin.is_some() {
            return;
        }
        // A copy of a collection has the elements of the original.
        if let ([place], Some(Root::Within(_))) = (members.places.sizes(), &self[element].root)
            && place.result.is_none()
        {
            self[element].root = Some(Root::Found(place.clone().into()));
        }
        match members.are_entries {
            true => self[element].members = Some(Members { are_entries: false, ..members }),
            false => self[element].among = Some(members.places),
        }
    }

    /// Notes that a collection or an array gains these elements, where None stands for any.
    pub(crate) fn insert(&mut self, into: ObjectId, added: Option<&Members>) {
        let (is_fresh, is_exposed) = (self[into].fresh, self[into].exposed);
        for id in self.ids() {
            let Some(members) = &self[id].members else { continue };
            let may_be_view = is_exposed
                && self[id].exposed
                && (members.is_own || !is_fresh)
                && !(is_fresh && self[id].fresh);
            // Entries stay tied to their map, even in a copy.
            if self.may_alias(into, id) || may_be_view || members.are_entries {
                self[id].members = added.and_then(|added| members.union(added));
            }
        }
    }

    /// Notes that a map gains a key, which is an element of some of its views.
    pub(crate) fn insert_key(&mut self, map: ObjectId) {
        let values = self[map].members.clone();
        self.insert(map, None);
        self[map].members = values;
    }

    /// Forgets the elements of all that these writes to unknown objects may reach.
    pub(super) fn insert_anywhere(&mut self, writes: &Writes) {
        for id in self.ids().filter(|_| writes.may_insert()) {
            if self[id].members.as_ref().is_some_and(|own| self[id].exposed || own.are_entries) {
                self[id].members = None;
            }
        }
    }

    /// Absent code may have returned an object that the method has made, whose writes are not recorded.
    pub(super) fn doubt_results(&mut self) {
        for id in self.ids() {
            if self[id].among.as_ref().is_some_and(Places::has_result) {
                self[id].among = None;
            }
            if self[id].members.as_ref().is_some_and(|own| own.places.has_result()) {
                self[id].members = None;
            }
        }
    }

    /// Has the writes to an empty object recorded from now on, since an older one holds it.
    pub(crate) fn adopt_empty(&mut self, object: ObjectId) {
        for id in self.ids() {
            if self.may_alias(object, id) && self[id].fresh {
                self[id].fresh = false;
            }
        }
        self[object].among = Some(Places::default());
    }
}

impl Trace {
    /// Notes that a value which was just made up is at one of these places.
    pub(crate) fn place(&mut self, value: Value, places: Option<Places>) {
        let Some(places) = places else { return };
        match (value.object(), value.term().and_then(Term::var)) {
            (Some(id), _) if self.state[id].origin.is_none() => self.state[id].among = Some(places),
            (_, Some(var)) if input_index(var).is_none() => {
                self.ceilings.push((var, Ceiling::Among(places)))
            }
            _ => {}
        }
    }
}
