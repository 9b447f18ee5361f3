//! Which fields some code replaces or empties.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::ops::BitOrAssign;

use rustc_hash::FxHasher;

use super::value::Value;

const WORDS: usize = 16;

/// A set of names of fields, as a Bloom filter. A false member only hides a product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Writes([u64; WORDS]);

impl Writes {
    /// A word, and three bits of it.
    fn bits(name: &str) -> (usize, u64) {
        let hash = BuildHasherDefault::<FxHasher>::default().hash_one(name);
        let bit = |shift: u32| 1 << ((hash >> shift) % 64);
        (hash as usize % WORDS, bit(8) | bit(16) | bit(24))
    }

    pub fn of(name: &str) -> Writes {
        let ((word, bits), mut writes) = (Writes::bits(name), Writes::default());
        writes.0[word] = bits;
        writes
    }

    pub fn contains(&self, name: &str) -> bool {
        let (word, bits) = Writes::bits(name);
        self.0[word] & bits == bits
    }

    /// Whether the path to a value goes through one of them.
    pub fn may_change(&self, value: &Value) -> bool {
        value.field_names().any(|name| self.contains(name))
    }
}

impl BitOrAssign for Writes {
    fn bitor_assign(&mut self, other: Writes) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
    }
}
