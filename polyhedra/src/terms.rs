//! Sparse vectors: the terms of an expression, and the cells of a row of the tableau.
//!
//! Most are short and are copied often. `SmallVec` clones item by item, whereas a full array is
//! cloned without a loop.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use crate::Int;

/// Sorted by key, with no zero. Up to `N` need no allocation.
pub(crate) enum Terms<K, const N: usize> {
    /// The items from `len` on mean nothing.
    Inline {
        len: usize,
        items: [(K, Int); N],
    },
    Spilled(Vec<(K, Int)>),
}

impl<K: Copy + Ord + Default, const N: usize> Terms<K, N> {
    /// The value must not be zero.
    #[inline]
    pub fn single(key: K, value: Int) -> Self {
        let mut items: [_; N] = std::array::from_fn(|_| Default::default());
        items[0] = (key, value);
        Terms::Inline { len: 1, items }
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
                let items = self.lengthen(1);
                (at + 1..items.len()).rev().for_each(|to| items.swap(to - 1, to));
                items[at] = (key, value);
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, at: usize) -> (K, Int) {
        let items = &mut **self;
        let (removed, rest) = (std::mem::take(&mut items[at]), items.len() - 1);
        (at..rest).for_each(|to| items.swap(to, to + 1));
        self.truncate(rest);
        removed
    }

    /// Adds `factor * other`, in place.
    pub fn add_scaled(&mut self, other: &[(K, Int)], factor: &Int) {
        if factor.is_zero() {
            return;
        }
        let items = &mut **self;
        let (mut at, mut missing, mut has_zero) = (0, 0, false);
        for (key, value) in other {
            while items.get(at).is_some_and(|(own, _)| own < key) {
                at += 1;
            }
            match items.get_mut(at) {
                Some((own, sum)) if own == key => {
                    sum.add_product(value, factor);
                    has_zero |= sum.is_zero();
                }
                _ => missing += 1,
            }
        }
        if missing > 0 {
            // From the back, so that each item moves once.
            let mut unmoved = items.len();
            let items = self.lengthen(missing);
            for (key, value) in other.iter().rev() {
                while missing > 0 && unmoved > 0 && items[unmoved - 1].0 > *key {
                    unmoved -= 1;
                    items.swap(unmoved, unmoved + missing);
                }
                if missing > 0 && (unmoved == 0 || items[unmoved - 1].0 != *key) {
                    missing -= 1;
                    items[unmoved + missing] = (*key, value * factor);
                }
            }
        }
        if has_zero {
            self.drop_zeros();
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
            Terms::Inline { len, .. } if *len + more <= N => *len += more,
            _ => self.spill(more),
        }
        self
    }

    fn spill(&mut self, more: usize) {
        let longer = self.len() + more;
        if let Terms::Inline { len, items } = self {
            let mut moved = Vec::with_capacity(longer + N);
            moved.extend(items[..*len].iter_mut().map(std::mem::take));
            *self = Terms::Spilled(moved);
        }
        if let Terms::Spilled(items) = self {
            items.extend((items.len()..longer).map(|_| (K::default(), Int::ZERO)));
        }
    }
}

impl<K: Default, const N: usize> Default for Terms<K, N> {
    #[inline]
    fn default() -> Self {
        Terms::Inline { len: 0, items: std::array::from_fn(|_| Default::default()) }
    }
}

impl<K: Copy, const N: usize> Clone for Terms<K, N> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Terms::Inline { len, items } => Terms::Inline {
                len: *len,
                items: std::array::from_fn(|at| (items[at].0, items[at].1.clone())),
            },
            Terms::Spilled(items) => Terms::Spilled(items.clone()),
        }
    }
}

impl<K, const N: usize> Deref for Terms<K, N> {
    type Target = [(K, Int)];

    #[inline]
    fn deref(&self) -> &[(K, Int)] {
        match self {
            Terms::Inline { len, items } => &items[..N.min(*len)],
            Terms::Spilled(items) => items,
        }
    }
}

impl<K, const N: usize> DerefMut for Terms<K, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [(K, Int)] {
        match self {
            Terms::Inline { len, items } => &mut items[..N.min(*len)],
            Terms::Spilled(items) => items,
        }
    }
}

impl<K: Eq, const N: usize> PartialEq for Terms<K, N> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<K: Eq, const N: usize> Eq for Terms<K, N> {}

impl<K: Ord, const N: usize> Ord for Terms<K, N> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<K: Ord, const N: usize> PartialOrd for Terms<K, N> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: Hash, const N: usize> Hash for Terms<K, N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl<K: fmt::Debug, const N: usize> fmt::Debug for Terms<K, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const KEYS: usize = 7;

    fn sparse(dense: [i64; KEYS]) -> Terms<usize, 3> {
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
