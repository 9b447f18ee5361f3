//! A list that only grows, and whose copies share what they have in common.

use std::rc::Rc;

/// Paths fork at almost every rule, so a copy must take constant time.
pub(crate) struct History<T>(Option<Rc<Entry<T>>>);

struct Entry<T> {
    value: T,
    length: usize,
    earlier: History<T>,
}

impl<T> History<T> {
    pub(crate) fn push(&mut self, value: T) {
        let (length, earlier) = (self.len() + 1, std::mem::take(self));
        self.0 = Some(Rc::new(Entry { value, length, earlier }));
    }

    pub(crate) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |entry| entry.length)
    }

    /// The latest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |entry| entry.earlier.0.as_deref())
            .map(|entry| &entry.value)
    }

    /// The latest value, unless a copy shares it.
    pub(crate) fn latest_mut(&mut self) -> Option<&mut T> {
        Some(&mut Rc::get_mut(self.0.as_mut()?)?.value)
    }

    /// The earliest first.
    pub(crate) fn into_vec(mut self) -> Vec<T>
    where
        T: Clone,
    {
        let mut values = Vec::with_capacity(self.len() + 1);
        while let Some(entry) = self.0.take() {
            let (value, earlier) = match Rc::try_unwrap(entry) {
                Ok(entry) => (entry.value, entry.earlier),
                Err(shared) => (shared.value.clone(), shared.earlier.clone()),
            };
            values.push(value);
            self = earlier;
        }
        values.reverse();
        values
    }
}

impl<T> Default for History<T> {
    fn default() -> History<T> {
        History(None)
    }
}

impl<T> Clone for History<T> {
    fn clone(&self) -> History<T> {
        History(self.0.clone())
    }
}
