//! What is known of one tracked object, apart from its relations to others.

use std::rc::Rc;
use std::sync::Arc;

use super::Value;
use crate::members::Site;
use crate::places::{Members, Places};
use crate::resolve::Receiver;
use crate::size::Size;
use crate::slot::Slot;
use crate::types::Types;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Object {
    pub types: Types,
    pub nullable: bool,
    /// Where the method found this very object on entry.
    pub origin: Option<Rc<Size>>,
    /// The places that it may come from, if it has no origin.
    pub among: Option<Places>,
    /// Its elements, unless its own places tell.
    pub members: Option<Members>,
    /// The text of a string constant.
    pub literal: Option<Arc<[u16]>>,
    /// Whether it may be null although its origin is not, as a path with null has joined its own.
    pub may_be_cleared: bool,
    /// The collection that it is, or is a view of, unless it is an input itself.
    pub root: Option<Root>,
    /// Allocated since the routine began, so that writing to it is no effect on the caller.
    pub fresh: bool,
    /// Whether the heap may refer to it. If not, no load and no callee can come across it.
    pub exposed: bool,
    /// Whether it came from a contract, so that its class is not among those in view.
    pub trusted: bool,
    /// Whether it is known to come to an end, if it is an iterator or a stream.
    pub finite: bool,
    /// Whether it may be a stream without an end that the method has made itself.
    pub is_endless: bool,
    /// Whether absent code threw it, and no handler has counted that as an interrupt.
    pub is_uncounted_throw: bool,
    /// Sorted by slot.
    pub slots: Vec<(Slot, Value)>,
}

/// Where a collection comes from. It only decides which conditions a caller could meet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    Input(Rc<Size>),
    Made(Site),
    /// On some path the method has made it.
    MaybeMade,
    /// It was found at this place below an input, which may have been written since entry.
    Found(Rc<Size>),
    /// The call here returned it, and nothing says what it is a view of.
    Returned(Site),
    /// It was found in what was made or returned here.
    Within(Site),
}

impl Root {
    /// Whether it only says how the method came by the object, which may then be any other.
    pub(crate) fn is_vague(&self) -> bool {
        matches!(self, Root::Found(_) | Root::Returned(_) | Root::Within(_))
    }

    /// The root of what is read from this slot of an object with this root.
    pub(crate) fn below(&self, slot: Slot) -> Option<Root> {
        match self {
            Root::Input(size) | Root::Found(size) => {
                Some(size.then(slot)).filter(Size::is_short).map(|size| Root::Found(size.into()))
            }
            Root::Made(site) | Root::Returned(site) | Root::Within(site) => {
                Some(Root::Within(*site))
            }
            Root::MaybeMade => None,
        }
    }

    pub(crate) fn is_among(&self, roots: &[Root]) -> bool {
        roots.iter().any(|other| self.is_like(other))
    }

    /// Whether the method's own code may be all that decides if the two are one.
    pub(crate) fn is_like(&self, other: &Root) -> bool {
        match (self, other) {
            (Root::Input(own) | Root::Found(own), Root::Input(other) | Root::Found(other)) => {
                own == other
            }
            _ => self == other,
        }
    }

    pub(super) fn join(left: &Option<Root>, right: &Option<Root>) -> Option<Root> {
        let is_made = |root: &Option<Root>| matches!(root, Some(Root::Made(_) | Root::MaybeMade));
        if left == right {
            left.clone()
        } else {
            (is_made(left) || is_made(right)).then_some(Root::MaybeMade)
        }
    }
}

impl Object {
    pub(crate) fn root(&self) -> Option<Root> {
        self.root.clone().or_else(|| self.origin.clone().map(Root::Input))
    }

    /// Whether a change to it can be assumed to spare `other`. If the two are the same by the method's
    /// own doing, no caller can meet that condition.
    pub(super) fn may_be_kept_from(&self, other: &Object) -> bool {
        match (self.root(), other.root()) {
            (Some(own), Some(other)) if own.is_like(&other) => false,
            (Some(Root::Input(_)), _) | (Some(Root::Made(_)), Some(Root::Made(_))) => true,
            (_, other) => !matches!(other, Some(Root::Made(_) | Root::MaybeMade)),
        }
    }

    /// One that may be any object of these types.
    pub(crate) fn unknown(types: Types) -> Object {
        Object {
            types,
            nullable: true,
            origin: None,
            among: None,
            members: None,
            literal: None,
            root: None,
            may_be_cleared: false,
            fresh: false,
            exposed: true,
            trusted: false,
            finite: false,
            is_endless: false,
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

    /// Whether this run has chosen its class, so that no caller can answer for it.
    pub(crate) fn is_own(&self) -> bool {
        matches!(self.types, Types::OneOf(_)) && self.origin.is_none()
    }

    /// Where the method found this very reference on entry, be it null or not.
    pub(crate) fn exact_origin(&self) -> Option<&Size> {
        self.origin.as_deref().filter(|_| !(self.nullable && self.may_be_cleared))
    }

    pub(crate) fn places(&self) -> Option<Places> {
        self.origin.as_deref().cloned().map(Places::of).or_else(|| self.among.clone())
    }

    /// The place of what it holds, if it is an input.
    pub(crate) fn below(&self) -> Option<Size> {
        Some(self.origin.as_ref()?.then(Slot::held(0)))
    }

    pub(crate) fn as_receiver(&self) -> Receiver<'_> {
        Receiver { types: &self.types, is_trusted: self.trusted }
    }

    pub(crate) fn without_slots(&self) -> Object {
        let (types, origin) = (self.types.clone(), self.origin.clone());
        Object {
            types,
            origin,
            root: self.root.clone(),
            among: self.among.clone(),
            members: self.members.clone(),
            literal: self.literal.clone(),
            slots: Vec::new(),
            is_uncounted_throw: false,
            ..*self
        }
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
