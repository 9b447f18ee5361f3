//! Which fields some code replaces or empties.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::ops::BitOrAssign;

use rustc_hash::FxHasher;

use super::value::Value;

/// A set of names of fields, as a Bloom filter. A false member only hides a product.
#[derive(Clone, Copy, Debug, Default)]
pub struct Writes([u64; 8]);

impl Writes {
    fn bit(name: &str) -> (usize, u64) {
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one(name) % 512;
        (hash as usize / 64, 1 << (hash % 64))
    }

    pub fn insert(&mut self, name: &str) {
        let (word, bit) = Writes::bit(name);
        self.0[word] |= bit;
    }

    /// Whether the path to a value goes through one of them.
    pub fn may_change(&self, value: &Value) -> bool {
        value.field_names().map(Writes::bit).any(|(word, bit)| self.0[word] & bit != 0)
    }
}

impl BitOrAssign for Writes {
    fn bitor_assign(&mut self, other: Writes) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
    }
}
