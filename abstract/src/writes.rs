//! Sets of regions that some code may write.
//!
//! A method near the top of a program writes thousands of fields, and so do its neighbours. So a set
//! is a sparse bit set, which is shared for as long as a join adds nothing to it.

use std::sync::Arc;

use bytebound_frontend::ClassId;
use serde::{Deserialize, Serialize};

use crate::slot::Region;

/// Each word is for 32 neighbouring regions, such as the fields of one class.
type Word = (u64, u64);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Writes {
    /// Sorted, and with no empty word.
    Only(Arc<[Word]>),
    All,
}

impl Default for Writes {
    fn default() -> Writes {
        Writes::Only(Arc::default())
    }
}

/// The word that has only this region. It takes two bits: the lower says that the region is written,
/// and the higher that a size may have grown there.
fn word_of(region: Region) -> Word {
    let (sort, class, index) = match region {
        Region::Field(field) | Region::Emptied(field) => {
            (0, field.class.index(), u64::from(field.index))
        }
        Region::Initialisation(class) => (1, class.index(), 0),
        Region::Contents | Region::Removed => (2, 0, 0),
        Region::Text => (2, 0, 1),
        Region::Consumed => (2, 0, 2),
        Region::Ghosts => (2, 0, 3),
        Region::Interrupts => (2, 0, 15),
        Region::Elements(kind) => (2, 0, 4 + kind as u64),
    };
    let bits = if region == region.base() { 0b11 } else { 0b01 };
    (sort << 60 | (class as u64) << 11 | index >> 5, bits << (2 * (index & 31)))
}

/// The lower bit of each region.
const WRITTEN: u64 = u64::MAX / 3;

fn has(words: &[Word], (key, bits): Word) -> bool {
    words.binary_search_by_key(&key, |word| word.0).is_ok_and(|at| bits & !words[at].1 == 0)
}

impl Writes {
    /// Whether its slots are written at all.
    pub(crate) fn contains(&self, region: Region) -> bool {
        let (key, bits) = word_of(region);
        match self {
            Writes::Only(words) => has(words, (key, bits & WRITTEN)),
            Writes::All => true,
        }
    }

    /// Whether it has writes of this very sort. For a plain region those may make a size greater.
    pub(crate) fn has(&self, region: Region) -> bool {
        match self {
            Writes::Only(words) => has(words, word_of(region)),
            Writes::All => true,
        }
    }

    /// Whether none of them can make a size greater.
    pub(crate) fn is_mild(&self) -> bool {
        let (own, consumed) = word_of(Region::Consumed);
        let is_mild = |(key, bits): &Word| {
            bits & !WRITTEN & if *key == own { !consumed } else { u64::MAX } == 0
        };
        matches!(self, Writes::Only(words) if words.iter().all(is_mild))
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Writes::Only(words) if words.is_empty())
    }

    pub(crate) fn overlaps(&self, other: &Writes) -> bool {
        match (self, other) {
            (Writes::Only(mine), Writes::Only(theirs)) => mine.iter().any(|(key, bits)| {
                theirs
                    .binary_search_by_key(key, |word| word.0)
                    .is_ok_and(|at| bits & theirs[at].1 != 0)
            }),
            _ => !self.is_empty() && !other.is_empty(),
        }
    }

    pub(crate) fn includes(&self, other: &Writes) -> bool {
        match (self, other) {
            (Writes::All, _) => true,
            (Writes::Only(_), Writes::All) => false,
            (Writes::Only(mine), Writes::Only(theirs)) if Arc::ptr_eq(mine, theirs) => true,
            (Writes::Only(mine), Writes::Only(theirs)) if theirs.len() * 16 < mine.len() => {
                theirs.iter().all(|word| has(mine, *word))
            }
            (Writes::Only(mine), Writes::Only(theirs)) => {
                let mut rest = mine.iter();
                let mut is_covered = |(key, bits): &Word| {
                    rest.find(|own| own.0 >= *key)
                        .is_some_and(|own| own.0 == *key && bits & !own.1 == 0)
                };
                theirs.len() <= mine.len() && theirs.iter().all(&mut is_covered)
            }
        }
    }

    pub(crate) fn add(&mut self, other: &Writes) {
        if other.includes(self) {
            self.clone_from(other);
        } else if let (Writes::Only(mine), Writes::Only(theirs)) = (&*self, other)
            && !self.includes(other)
        {
            *self = Writes::of_words([&mine[..], theirs].concat());
        }
    }

    fn of_words(mut words: Vec<Word>) -> Writes {
        // A stable sort merges two sorted runs in one pass.
        words.sort_by_key(|word| word.0);
        words.dedup_by(|later, kept| {
            kept.1 |= if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        Writes::Only(words.into())
    }
}

/// A word with its class set apart, since the index of a class differs from run to run.
type Portable = (u64, Option<ClassId>, u64, u64);

impl Serialize for Writes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let portable = |&(key, bits): &Word| -> Portable {
            let (sort, class) = (key >> 60, ClassId::at((key >> 11) as u32));
            (sort, (sort < 2).then_some(class), key % (1 << 11), bits)
        };
        match self {
            Writes::Only(words) => Some(Vec::from_iter(words.iter().map(portable))),
            Writes::All => None,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Writes {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Writes, D::Error> {
        let word = |(sort, class, place, bits): Portable| {
            (sort << 60 | (class.map_or(0, ClassId::index) as u64) << 11 | place, bits)
        };
        let words = Option::<Vec<Portable>>::deserialize(deserializer)?;
        Ok(words.map_or(Writes::All, |words| Writes::Only(words.into_iter().map(word).collect())))
    }
}

impl From<Region> for Writes {
    fn from(region: Region) -> Writes {
        Writes::Only(Arc::new([word_of(region)]))
    }
}

impl FromIterator<Region> for Writes {
    fn from_iter<I: IntoIterator<Item = Region>>(regions: I) -> Writes {
        Writes::of_words(regions.into_iter().map(word_of).collect())
    }
}

#[cfg(test)]
mod tests {
    use bytebound_frontend::class::Kind;

    use super::*;

    #[test]
    fn every_union_and_inclusion_agrees_with_that_of_the_regions() {
        let elements = [Kind::Int, Kind::Long, Kind::Reference].map(Region::Elements);
        let regions = [&Region::OF_LENGTHS[..], &elements].concat();
        let set = |mask: u32| -> Writes {
            regions
                .iter()
                .enumerate()
                .filter(|(at, _)| mask >> at & 1 == 1)
                .map(|(_, r)| *r)
                .collect()
        };
        for (a, b) in
            (0..1 << regions.len()).flat_map(|a| (0..1 << regions.len()).map(move |b| (a, b)))
        {
            let mut union = set(a);
            union.add(&set(b));
            assert_eq!(union, set(a | b));
            assert_eq!(set(a).includes(&set(b)), a | b == a);
            assert_eq!(set(a).overlaps(&set(b)), a & b != 0);
            assert!(Writes::All.includes(&union) && !union.includes(&Writes::All));
        }
    }
}
