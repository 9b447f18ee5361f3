//! The inputs, and the collections of its own, that a method stores in a field, an array or a container of the JDK.
//!
//! What it later takes from such a place may be that very object. No caller could keep the two apart,
//! so that is never made a condition. The order of the store and the change is not followed.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Memory, Object, Root, Trace, Value};
use crate::behaviour::Params;
use crate::members::Site;
use crate::size::Size;

/// It is kept from round to round.
#[derive(Default)]
pub(super) struct Stowed {
    inputs: BTreeSet<Rc<Size>>,
    /// The inputs that were taken to be apart from an object of unknown origin.
    relied_on: BTreeSet<Rc<Size>>,
    /// The same two for what the method has made, by where it did.
    made: BTreeSet<Site>,
    made_relied_on: BTreeSet<Site>,
}

fn input_of(object: &Object) -> Option<Rc<Size>> {
    match object.root()? {
        Root::Input(input) => Some(input),
        _ => None,
    }
}

fn site_of(object: &Object) -> Option<Site> {
    if let Some(Root::Made(site)) = object.root { Some(site) } else { None }
}

fn is_unnamed(object: &Object) -> bool {
    object.root().is_none_or(|root| root.is_vague())
}

impl Memory<'_> {
    pub(crate) fn stow(&mut self, trace: &Trace, value: Value) {
        let Some(object) = value.object().map(|id| &trace.state[id]) else { return };
        if let Some(site) = site_of(object) {
            self.stale |= self.stowed.made_relied_on.remove(&site);
            self.stowed.made.insert(site);
        }
        let Some(input) = input_of(object) else { return };
        self.stale |= self.stowed.relied_on.remove(&input);
        self.stowed.inputs.insert(input);
    }

    pub(crate) fn is_stowed(&self, object: &Object) -> bool {
        input_of(object).is_some_and(|input| self.stowed.inputs.contains(&input))
    }

    pub(crate) fn stowed_params(&self) -> Params {
        let mut params = Params::default();
        self.stowed.inputs.iter().filter_map(|own| own.as_param()).for_each(|at| params.insert(at));
        params
    }

    /// Whether the method has made `own`, and `other` may be that object, taken back.
    fn may_be_made_one(&mut self, own: &Object, other: &Object) -> bool {
        let is_found = is_unnamed(other) && other.among.is_none() && !other.is_iterator();
        let Some(site) = site_of(own).filter(|_| is_found) else { return false };
        let is_stowed = self.stowed.made.contains(&site);
        self.stowed.made_relied_on.extend((self.is_optimistic && !is_stowed).then_some(site));
        is_stowed
    }

    /// Whether one of the two is an input or the method's own, and the other may be that one, taken back.
    pub(super) fn may_be_taken_back(&mut self, one: &Object, other: &Object) -> bool {
        if self.may_be_made_one(one, other) || self.may_be_made_one(other, one) {
            return true;
        }
        let (input, taken) = match (input_of(one), input_of(other)) {
            (Some(input), _) if is_unnamed(other) => (input, other),
            (_, Some(input)) if is_unnamed(one) => (input, one),
            _ => return false,
        };
        match &taken.among {
            Some(places) if !places.has_result() => places.sizes().contains(&input),
            _ if self.stowed.inputs.contains(&input) => true,
            _ => {
                self.stowed.relied_on.extend(self.is_optimistic.then_some(input));
                false
            }
        }
    }
}
