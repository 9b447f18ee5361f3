//! A table of answers that threads share. Two may find the same answer at once, which does no harm.

use std::hash::Hash;
use std::sync::RwLock;

use rustc_hash::FxHashMap;

pub(crate) struct Memo<K, V>(RwLock<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RwLock::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub(crate) fn get_or_find(&self, key: K, find: impl FnOnce(&K) -> V) -> V {
        if let Some(value) = self.0.read().ok().and_then(|known| known.get(&key).cloned()) {
            return value;
        }
        let value = find(&key);
        if let Ok(mut known) = self.0.write() {
            known.insert(key, value.clone());
        }
        value
    }
}
