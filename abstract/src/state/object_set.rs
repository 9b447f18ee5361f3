//! Sets of tracked objects, for relations that *may* hold.

use super::ObjectId;

/// The objects past the width of the mask, which are rare, belong to every set. That errs on the
/// safe side for a relation that may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ObjectSet(u128);

impl ObjectSet {
    fn bit(object: ObjectId) -> u128 {
        1u128.checked_shl(object.0).unwrap_or(0)
    }

    pub(crate) fn contains(self, object: ObjectId) -> bool {
        self.0 & Self::bit(object) == Self::bit(object)
    }

    pub(crate) fn set(&mut self, object: ObjectId, member: bool) {
        self.0 = if member { self.0 | Self::bit(object) } else { self.0 & !Self::bit(object) };
    }
}
