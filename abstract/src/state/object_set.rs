//! Sets of tracked objects, for relations that *may* hold.

use super::ObjectId;

/// The objects past the width of the mask, which are rare, belong to every set. That errs on the
/// safe side for a relation that may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ObjectSet([u64; 2]);

impl ObjectSet {
    pub(crate) fn contains(&self, object: ObjectId) -> bool {
        self.0.get(object.index() / 64).is_none_or(|word| word >> (object.0 % 64) & 1 == 1)
    }

    /// Adds the object if `member`.
    pub(crate) fn add(&mut self, object: ObjectId, member: bool) {
        if let Some(word) = self.0.get_mut(object.index() / 64) {
            *word |= u64::from(member) << (object.0 % 64);
        }
    }

    pub(crate) fn set(&mut self, object: ObjectId, member: bool) {
        if let Some(word) = self.0.get_mut(object.index() / 64) {
            *word = *word & !(1 << (object.0 % 64)) | u64::from(member) << (object.0 % 64);
        }
    }
}
