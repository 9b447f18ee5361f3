//! Sets of tracked objects, for relations that *may* hold.

use smallvec::SmallVec;

use super::ObjectId;

/// The objects past the width of the mask, which are rare, belong to every set. That errs on the
/// safe side for a relation that may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ObjectSet([u64; 2]);

impl ObjectSet {
    pub(super) const WIDTH: usize = 128;

    pub(crate) fn contains(&self, object: ObjectId) -> bool {
        self.0.get(object.index() / 64).is_none_or(|word| word >> (object.0 % 64) & 1 == 1)
    }

    /// Adds the object if `member`.
    pub(crate) fn add(&mut self, object: ObjectId, member: bool) {
        if let Some(word) = self.0.get_mut(object.index() / 64) {
            *word |= u64::from(member) << (object.0 % 64);
        }
    }

    pub(super) fn union(self, other: ObjectSet) -> ObjectSet {
        ObjectSet([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    pub(crate) fn set(&mut self, object: ObjectId, member: bool) {
        if let Some(word) = self.0.get_mut(object.index() / 64) {
            *word = *word & !(1 << (object.0 % 64)) | u64::from(member) << (object.0 % 64);
        }
    }
}

/// Carries sets over from the ids of one state to those of another.
pub(super) struct Renaming {
    /// The objects that have the same id in both, as most do.
    same: ObjectSet,
    /// The others, each by its new id and its old one.
    moved: SmallVec<[(ObjectId, ObjectId); 32]>,
}

impl Renaming {
    pub(super) fn new(new_and_old: &[(ObjectId, ObjectId)]) -> Renaming {
        let mut same = ObjectSet::default();
        new_and_old.iter().for_each(|(new, old)| same.add(*new, new == old));
        Renaming {
            same,
            moved: new_and_old.iter().copied().filter(|(new, old)| new != old).collect(),
        }
    }

    pub(super) fn apply(&self, set: ObjectSet) -> ObjectSet {
        let mut renamed = ObjectSet([0, 1].map(|word| set.0[word] & self.same.0[word]));
        self.moved.iter().for_each(|(new, old)| renamed.add(*new, set.contains(*old)));
        renamed
    }
}
