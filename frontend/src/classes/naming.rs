//! The form in which ids are serialised, which means the same in every run.
//!
//! A class is written as a hash of its name, and a method as its class and its position there. Two
//! ids that both runs have therefore compare alike in both, so a sorted collection stays sorted.

use std::cell::RefCell;
use std::sync::Arc;

use bytebound_cache::Digest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::{ClassId, Classes, Entry, MethodId, Role};

const UNNAMED: &str = "the id is not among the classes of this run";

thread_local! {
    /// Serde hands no context to an implementation, so it waits here.
    static CURRENT: RefCell<Option<Arc<Naming>>> = const { RefCell::new(None) };
}

pub(super) struct Naming {
    /// By class.
    keys: Vec<u64>,
    by_key: FxHashMap<u64, ClassId>,
    /// By class, and then the number of methods.
    first_methods: Vec<u32>,
}

impl Naming {
    /// None if two classes have the same hash.
    pub(super) fn of(classes: &Classes) -> Option<Naming> {
        let key = |Entry { header, role, .. }: &Entry| {
            let Digest(hash) = Digest::of(&(&header.name, *role == Role::Borrowed))?;
            Some(u64::from_le_bytes(*hash.first_chunk()?))
        };
        let keys: Vec<u64> = classes.classes.iter().map(key).collect::<Option<_>>()?;
        let by_key: FxHashMap<_, _> = keys.iter().copied().zip((0..).map(ClassId)).collect();
        let starts = classes.classes.iter().map(|entry| entry.first_method);
        let first_methods = starts.chain([classes.owners.len() as u32]).collect();
        (by_key.len() == keys.len()).then_some(Naming { keys, by_key, first_methods })
    }

    /// Lets `work` serialise ids on this thread. Anywhere else that is an error.
    pub(super) fn during<T>(self: &Arc<Naming>, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Arc<Naming>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _restore = Restore(CURRENT.replace(Some(self.clone())));
        work()
    }
}

fn current<T>(read: impl FnOnce(&Naming) -> Option<T>) -> Option<T> {
    CURRENT.with_borrow(|naming| read(naming.as_ref()?))
}

impl Serialize for ClassId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let key = current(|naming| naming.keys.get(self.index()).copied());
        serializer.serialize_u64(key.ok_or_else(|| ser::Error::custom(UNNAMED))?)
    }
}

impl<'de> Deserialize<'de> for ClassId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<ClassId, D::Error> {
        let key = u64::deserialize(deserializer)?;
        current(|naming| naming.by_key.get(&key).copied()).ok_or_else(|| de::Error::custom(UNNAMED))
    }
}

impl Serialize for MethodId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let place = current(|Naming { first_methods, .. }| {
            let class = first_methods.partition_point(|first| *first <= self.0).checked_sub(1)?;
            Some((ClassId(class as u32), self.0 - first_methods[class]))
        });
        place.ok_or_else(|| ser::Error::custom(UNNAMED))?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for MethodId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<MethodId, D::Error> {
        let (class, position) = <(ClassId, u32)>::deserialize(deserializer)?;
        let id = current(|Naming { first_methods, .. }| {
            let id = first_methods[class.index()].checked_add(position)?;
            (id < first_methods[class.index() + 1]).then_some(MethodId(id))
        });
        id.ok_or_else(|| de::Error::custom(UNNAMED))
    }
}
