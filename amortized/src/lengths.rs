//! The lengths of arrays, strings and collections, and what may change them.
//!
//! Nothing owns a collection, so any two may be one, or views of one. A call that resizes an object
//! therefore makes the state forget every length that it is not known to spare.

use bytebound_polyhedra::{Constraint, LinExpr};

use crate::heap::Value;
use crate::prices::Container;
use crate::state::State;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Length {
    pub object: Value,
    pub container: Container,
    /// Whether the object existed at entry, or is a view of only such objects.
    pub is_given: bool,
    pub size: LinExpr,
}

impl State {
    pub fn length(&self, object: Value) -> Option<&Length> {
        self.lengths.iter().find(|length| length.object == object)
    }

    /// The length of null is 0.
    pub fn length_of(&mut self, object: Value, container: Container, is_given: bool) -> LinExpr {
        if !object.is_symbol() {
            return 0.into();
        }
        if let Some(length) = self.length(object) {
            return length.size.clone();
        }
        let size = self.fresh_size();
        self.lengths.push(Length { object, container, is_given, size: size.clone() });
        size
    }

    /// Two values that turn out to be one object have one length.
    pub fn unite_lengths(&mut self) {
        for length in std::mem::take(&mut self.lengths) {
            match self.length(length.object).map(|first| first.size.clone()) {
                Some(first) => self.numbers.assume(Constraint::eq(first, length.size)),
                None => self.lengths.push(length),
            }
        }
    }

    /// Whether the run has made this collection or text, which is then a view of nothing.
    pub fn is_standalone(&self, object: Value, container: Container) -> bool {
        matches!(container, Container::Text | Container::Collection)
            && self.heap.class_of(object).is_some()
    }

    /// Forgets the lengths that may change with that of `object`. With `is_consumed`, it is an
    /// iterator or a stream that is only used up.
    pub fn resize(&mut self, object: Value, container: Container, is_consumed: bool) {
        let is_standalone = self.is_standalone(object, container);
        let mut lengths = std::mem::take(&mut self.lengths);
        lengths.retain(|other| {
            let is_of_another_sort = match (container, other.container) {
                (_, Container::Fixed) => true,
                (Container::Text, Container::Collection | Container::Iterator) => true,
                (Container::Iterator, Container::Collection | Container::Text) => is_consumed,
                _ => false,
            };
            let is_apart = is_standalone
                && (other.is_given || self.is_standalone(other.object, other.container));
            other.object != object && (is_of_another_sort || is_apart)
        });
        self.lengths = lengths;
    }

    /// After code that may use up any iterator, and with `resizes` may change any collection.
    pub fn forget_lengths(&mut self, resizes: bool) {
        self.lengths.retain(|length| match length.container {
            Container::Fixed => true,
            Container::Collection | Container::Text => !resizes,
            Container::Iterator | Container::Other => false,
        });
    }
}
