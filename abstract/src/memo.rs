//! A table of answers that threads share. Two may find the same answer at once, which does no harm.

use std::hash::Hash;
use std::sync::RwLock;

use bytebound_cache::trace::{note, unrecorded};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::question::WorldQuestion;
use crate::world::World;

pub(crate) struct Memo<K, V>(RwLock<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RwLock::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone + Serialize + DeserializeOwned> Memo<K, V> {
    /// `question` is how the cache asks for the same entry in a later run.
    pub(crate) fn get_or_find(
        &self,
        world: &World,
        key: K,
        question: fn(K) -> WorldQuestion,
        find: impl FnOnce(&K) -> V,
    ) -> V {
        note(|| question(key.clone()));
        if let Some(value) = self.0.read().ok().and_then(|known| known.get(&key).cloned()) {
            return value;
        }
        let task = question(key.clone());
        let value = unrecorded(|| world.cached(task.class(), &task, || find(&key)));
        if let Ok(mut known) = self.0.write() {
            known.insert(key, value.clone());
        }
        value
    }
}
