//! The inputs that a method stores in a field, an array or a container of the JDK.
//!
//! What it later takes from such a place may be that very input. No caller could keep the two apart,
//! so that is never made a condition. The order of the store and the change is not followed.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Memory, Object, Root, Trace, Value};
use crate::behaviour::Params;
use crate::size::Size;

/// It is kept from round to round.
#[derive(Default)]
pub(super) struct Stowed {
    inputs: BTreeSet<Rc<Size>>,
    /// The inputs that were taken to be apart from an object of unknown origin.
    relied_on: BTreeSet<Rc<Size>>,
}

fn input_of(object: &Object) -> Option<Rc<Size>> {
    match object.root()? {
        Root::Input(input) => Some(input),
        _ => None,
    }
}

fn is_unnamed(object: &Object) -> bool {
    object.root().is_none_or(|root| root.is_vague())
}

impl Memory<'_> {
    pub(crate) fn stow(&mut self, trace: &Trace, value: Value) {
        let Some(input) = value.object().and_then(|id| input_of(&trace.state[id])) else { return };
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

    /// Whether one of the two is an input, and the other may be that input, taken back.
    pub(super) fn may_be_taken_back(&mut self, one: &Object, other: &Object) -> bool {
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
