//! Sets of objects that have a name: the elements of an input, and the results of absent code.
//!
//! An object that is known to be in such a set has no size of its own, but each of its sizes is at most
//! the greatest in the set, such as `len(orders[*].lines)`. That limit is called a *ceiling*.

use std::sync::Arc;

use bytebound_frontend::class::MethodRef;
use serde::{Deserialize, Serialize};

use crate::size::Size;
use crate::slot::Slot;

/// An object that may be in more places than this is in none that is known.
const MOST_PLACES: usize = 3;

/// The object is one that the method found at one of these on entry, or was given as a result. Or it
/// is null or empty, so that all its sizes are 0. They are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Places(Arc<[Size]>);

impl Places {
    pub(crate) fn of(size: Size) -> Places {
        Places(Arc::new([size]))
    }

    pub(crate) fn result_of(method: &MethodRef) -> Places {
        let name = format!("{}.{}", method.class.replace('/', "."), method.name);
        Places::of(Size { param: None, result: Some(name.into()), slots: Vec::new() })
    }

    pub(crate) fn sizes(&self) -> &[Size] {
        &self.0
    }

    pub(crate) fn has_result(&self) -> bool {
        self.0.iter().any(|size| size.result.is_some())
    }

    /// None if one place lies below another, as on a walk along links.
    pub(crate) fn union(&self, other: &Places) -> Option<Places> {
        if other.0.iter().all(|size| self.0.contains(size)) {
            return Some(self.clone());
        }
        let mut all = [&self.0[..], &other.0[..]].concat();
        all.sort();
        all.dedup();
        let is_walk = all.windows(2).any(|pair| pair[0].leads_to(&pair[1]));
        (all.len() <= MOST_PLACES && !is_walk).then(|| Places(all.into()))
    }

    pub(crate) fn then(&self, slot: Slot) -> Option<Places> {
        let all = self.0.iter().map(|size| Some(size.then(slot)).filter(Size::is_short));
        Some(Places(all.collect::<Option<_>>()?))
    }
}

/// Where the elements of a collection, an array or an iterator come from. For a map these are its values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Members {
    pub places: Places,
    /// Whether it may be, or be a view of, a collection that the method has made.
    pub is_own: bool,
    /// Whether its elements are entries, whose values those are.
    pub are_entries: bool,
}

impl Members {
    pub(crate) fn union(&self, other: &Members) -> Option<Members> {
        let told =
            || [self, other].into_iter().filter(|one| one.are_entries || !one.places.0.is_empty());
        let are_entries = told().any(|one| one.are_entries);
        told().all(|one| one.are_entries == are_entries).then_some(())?;
        let places = self.places.union(&other.places)?;
        Some(Members { places, is_own: self.is_own || other.is_own, are_entries })
    }
}
