//! Sparse vectors: the terms of an expression, and the cells of a row of the tableau.
//!
//! Most are short and are copied often. `SmallVec` clones item by item, whereas a full array is
//! cloned without a loop. Arrays are spelt out, because `array::from_fn` moves each padded item
//! through the stack, which stalls the processor several times over.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::Int;

/// So many items need no allocation.
const INLINE: usize = 3;

/// Sorted by key, with no zero.
pub(crate) enum Terms<K> {
    /// The items from `len` on mean nothing.
    Inline {
        len: usize,
        items: [(K, Int); INLINE],
    },
    Spilled(Vec<(K, Int)>),
}

impl<K: Copy + Ord + Default> Terms<K> {
    /// The value must not be zero.
    #[inline]
    pub fn single(key: K, value: Int) -> Self {
        Terms::Inline { len: 1, items: [(key, value), unused(), unused()] }
    }

    /// Where `key` is, or else where it belongs.
    #[inline]
    pub fn find(&self, key: K) -> Result<usize, usize> {
        if let Terms::Spilled(items) = self {
            return items.binary_search_by_key(&key, |(other, _)| *other);
        }
        match self.iter().position(|(other, _)| *other >= key) {
            Some(at) if self[at].0 == key => Ok(at),
            at => Err(at.unwrap_or(self.len())),
        }
    }

    /// Adds `value` to the entry of `key`.
    #[inline]
    pub fn add(&mut self, key: K, value: Int) {
        match self.find(key) {
            Ok(at) => {
                self[at].1 += &value;
                if self[at].1.is_zero() {
                    self.remove(at);
                }
            }
            Err(_) if value.is_zero() => {}
            Err(at) => {
                if let Terms::Spilled(items) = self {
                    return items.insert(at, (key, value));
                }
                let items = self.lengthen(1);
                (at + 1..items.len()).rev().for_each(|to| items[to] = take(&mut items[to - 1]));
                items[at] = (key, value);
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, at: usize) -> Int {
        if let Terms::Spilled(items) = self {
            return items.remove(at).1;
        }
        let items = &mut **self;
        let (removed, rest) = (std::mem::take(&mut items[at].1), items.len() - 1);
        (at..rest).for_each(|to| items[to] = take(&mut items[to + 1]));
        self.truncate(rest);
        removed
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &[(K, Int)], factor: &Int) {
        match self {
            _ if factor.is_zero() => {}
            Terms::Spilled(items) if other.len() > 2 => *items = merged(items, other, factor),
            _ if other.len() > INLINE => *self = Terms::Spilled(merged(self, other, factor)),
            _ => other.iter().for_each(|(key, value)| self.add(*key, value * factor)),
        }
    }

    #[inline]
    pub fn scale(&mut self, factor: &Int) {
        if factor.is_zero() {
            self.truncate(0);
        }
        self.iter_mut().for_each(|(_, value)| *value *= factor);
    }

    /// Entries that get the same key are added up.
    #[inline]
    pub fn rename(&mut self, mut renamed: impl FnMut(K) -> K) {
        let items = &mut **self;
        items.iter_mut().for_each(|(key, _)| *key = renamed(*key));
        if !items.is_sorted_by(|a, b| a.0 < b.0) {
            self.sort();
        }
    }

    fn sort(&mut self) {
        let items = &mut **self;
        items.sort_unstable_by_key(|(key, _)| *key);
        if items.is_sorted_by(|a, b| a.0 < b.0) {
            return;
        }
        for at in 1..items.len() {
            if items[at - 1].0 == items[at].0 {
                let earlier = std::mem::take(&mut items[at - 1].1);
                items[at].1 += &earlier;
            }
        }
        self.drop_zeros();
    }

    fn drop_zeros(&mut self) {
        let (items, mut kept) = (&mut **self, 0);
        for at in 0..items.len() {
            if !items[at].1.is_zero() {
                items.swap(kept, at);
                kept += 1;
            }
        }
        self.truncate(kept);
    }

    #[inline]
    fn truncate(&mut self, shorter: usize) {
        match self {
            Terms::Inline { len, .. } => *len = shorter,
            Terms::Spilled(items) => items.truncate(shorter),
        }
    }

    /// Makes room at the end, which the caller must fill.
    #[inline]
    fn lengthen(&mut self, more: usize) -> &mut [(K, Int)] {
        match self {
            Terms::Inline { len, .. } if *len + more <= INLINE => *len += more,
            _ => self.spill(more),
        }
        self
    }

    fn spill(&mut self, more: usize) {
        let longer = self.len() + more;
        if let Terms::Inline { len, items } = self {
            let mut moved = Vec::with_capacity(longer + INLINE);
            moved.extend(items[..*len].iter_mut().map(take));
            *self = Terms::Spilled(moved);
        }
        if let Terms::Spilled(items) = self {
            items.resize_with(longer, unused);
        }
    }
}

#[inline]
fn unused<K: Default>() -> (K, Int) {
    (K::default(), Int::ZERO)
}

/// Moves an item field by field, for the same reason that arrays are spelt out.
#[inline]
fn take<K: Copy>((key, value): &mut (K, Int)) -> (K, Int) {
    (*key, std::mem::take(value))
}

/// `own + factor * other` in one pass, which uses up `own`. The factor must not be zero.
fn merged<K: Copy + Ord>(own: &mut [(K, Int)], other: &[(K, Int)], factor: &Int) -> Vec<(K, Int)> {
    let (mut sum, mut at) = (Vec::with_capacity(own.len() + other.len()), 0);
    // Unlike `push`, this builds the item in place.
    let mut put = |key: K, value: Int| sum.extend(std::iter::once_with(|| (key, value)));
    for (key, value) in other {
        while let Some((lesser, kept)) = own.get_mut(at).filter(|(own, _)| own < key) {
            put(*lesser, std::mem::take(kept));
            at += 1;
        }
        let Some((_, both)) = own.get_mut(at).filter(|(own, _)| own == key) else {
            put(*key, value * factor);
            continue;
        };
        at += 1;
        both.add_product(value, factor);
        if !both.is_zero() {
            put(*key, std::mem::take(both));
        }
    }
    sum.extend(own[at..].iter_mut().map(take));
    sum
}

impl<K: Default> Default for Terms<K> {
    #[inline]
    fn default() -> Self {
        Terms::Inline { len: 0, items: [unused(), unused(), unused()] }
    }
}

impl<K: Copy> Clone for Terms<K> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Terms::Inline { len, items: [(a, x), (b, y), (c, z)] } => Terms::Inline {
                len: *len,
                items: [(*a, x.clone()), (*b, y.clone()), (*c, z.clone())],
            },
            Terms::Spilled(items) => Terms::Spilled(items.clone()),
        }
    }
}

impl<K> Deref for Terms<K> {
    type Target = [(K, Int)];

    #[inline]
    fn deref(&self) -> &[(K, Int)] {
        match self {
            Terms::Inline { len, items } => &items[..INLINE.min(*len)],
            Terms::Spilled(items) => items,
        }
    }
}

impl<K> DerefMut for Terms<K> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [(K, Int)] {
        match self {
            Terms::Inline { len, items } => &mut items[..INLINE.min(*len)],
            Terms::Spilled(items) => items,
        }
    }
}

impl<K: Eq> PartialEq for Terms<K> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<K: Eq> Eq for Terms<K> {}

impl<K: Ord> Ord for Terms<K> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<K: Ord> PartialOrd for Terms<K> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: Hash> Hash for Terms<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl<K: Serialize> Serialize for Terms<K> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, K: Deserialize<'de> + Copy + Ord + Default> Deserialize<'de> for Terms<K> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut terms = Terms::default();
        Vec::deserialize(deserializer)?.into_iter().for_each(|(key, value)| terms.add(key, value));
        Ok(terms)
    }
}

impl<K: fmt::Debug> fmt::Debug for Terms<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const KEYS: usize = 7;

    fn sparse(dense: [i64; KEYS]) -> Terms<usize> {
        let mut terms = Terms::default();
        (0..KEYS).map(|at| 3 * at % KEYS).for_each(|key| terms.add(key, dense[key].into()));
        terms
    }

    fn entries(dense: [i64; KEYS]) -> Vec<(usize, Int)> {
        dense.map(Int::from).into_iter().enumerate().filter(|(_, k)| !k.is_zero()).collect()
    }

    proptest! {
        #[test]
        fn it_acts_as_a_dense_vector(
            left in prop::array::uniform7(-1..2_i64),
            right in prop::array::uniform7(-1..2_i64),
            names in prop::array::uniform7(0..KEYS),
            factor in -2..3_i64,
        ) {
            let mut terms = sparse(left);
            terms.add_scaled(&sparse(right), &factor.into());
            let sum = std::array::from_fn(|key| left[key] + factor * right[key]);
            prop_assert_eq!(terms.to_vec(), entries(sum));

            let mut renamed = [0; KEYS];
            (0..KEYS).for_each(|key| renamed[names[key]] += sum[key]);
            terms.rename(|key| names[key]);
            prop_assert_eq!(terms.to_vec(), entries(renamed));
        }
    }
}
