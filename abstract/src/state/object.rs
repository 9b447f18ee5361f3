//! What is known of one tracked object, apart from its relations to others.

use std::rc::Rc;

use super::Value;
use crate::resolve::Receiver;
use crate::size::{Size, Slot};
use crate::types::Types;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Object {
    pub types: Types,
    pub nullable: bool,
    /// Where the method found this very object on entry.
    pub origin: Option<Rc<Size>>,
    /// Whether it may be null although its origin is not, as a path with null has joined its own.
    pub may_be_cleared: bool,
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
            may_be_cleared: false,
            fresh: false,
            exposed: true,
            trusted: false,
            finite: false,
            is_uncounted_throw: false,
            slots: Vec::new(),
        }
    }

    pub(crate) fn non_null(types: Types) -> Object {
        Object { nullable: false, ..Object::unknown(types) }
    }

    pub(crate) fn allocated(types: Types) -> Object {
        Object { nullable: false, fresh: true, exposed: false, ..Object::unknown(types) }
    }

    /// Where the method found this very reference on entry, be it null or not.
    pub(crate) fn exact_origin(&self) -> Option<&Size> {
        self.origin.as_deref().filter(|_| !(self.nullable && self.may_be_cleared))
    }

    pub(crate) fn as_receiver(&self) -> Receiver<'_> {
        Receiver { types: &self.types, is_trusted: self.trusted }
    }

    pub(crate) fn without_slots(&self) -> Object {
        let (types, origin) = (self.types.clone(), self.origin.clone());
        Object { types, origin, slots: Vec::new(), is_uncounted_throw: false, ..*self }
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
