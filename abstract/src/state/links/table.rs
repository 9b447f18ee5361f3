//! What a state knows of links, for each tracked object and each measure.

use std::ops::{Index, IndexMut};

use crate::state::{ObjectId, ObjectSet};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Cut {
    #[default]
    No,
    Maybe,
    Yes,
}

/// What is known of one object under one measure. The default is that of a new object.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Links {
    /// By one link or more.
    pub(super) reaches: ObjectSet,
    /// Those from which some object can be reached that this one reaches, or is.
    pub(super) shares: ObjectSet,
    /// Whether two paths from it may meet.
    pub(super) dag: bool,
    pub(super) cut: Cut,
    /// Whether a path from it may end at a cut object.
    pub(super) cuts_below: bool,
    /// Whether it, or a cut object below it, may be cut without being an anchor.
    pub(super) strays: bool,
    /// A tracked object that stands for a cut one, so that others can be told apart from it.
    pub(super) anchor: bool,
}

impl Links {
    /// What it says of the object alone.
    pub(super) fn own(&self) -> Links {
        let Links { dag, cut, cuts_below, strays, .. } = *self;
        Links { dag, cut, cuts_below, strays, ..Links::default() }
    }

    /// Keeps what also holds in another state. It leaves relations and anchors alone.
    pub(super) fn weaken(&mut self, other: &Links) {
        self.dag |= other.dag;
        self.cuts_below |= other.cuts_below;
        self.strays |= other.strays;
        if self.cut != other.cut {
            self.cut = Cut::Maybe;
        }
    }

    /// Adds what another description of the same object says of it alone.
    pub(super) fn strengthen(&mut self, other: &Links) {
        self.dag &= other.dag;
        self.cuts_below &= other.cuts_below;
        if self.cut == Cut::Maybe {
            self.cut = other.cut;
        }
    }
}

/// Indexed by an object and a measure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LinkTable {
    cells: Vec<Links>,
    measures: u32,
    /// A bit for each measure under which an object may be cut that is not an anchor.
    strays: u32,
}

impl LinkTable {
    pub(crate) fn new(measures: usize, objects: usize, has_strays: bool) -> LinkTable {
        let mut table = LinkTable {
            cells: vec![Links::default(); measures * objects],
            measures: measures as u32,
            strays: 0,
        };
        (0..measures).for_each(|k| table.add_strays(k, has_strays));
        table
    }

    pub(super) fn measures(&self) -> usize {
        self.measures as usize
    }

    pub(super) fn add_object(&mut self, links: Links) {
        self.cells.extend(std::iter::repeat_n(links, self.measures()));
    }

    pub(super) fn has_strays(&self, k: usize) -> bool {
        self.strays >> k & 1 == 1
    }

    pub(super) fn add_strays(&mut self, k: usize, possible: bool) {
        self.strays |= u32::from(possible) << k;
    }
}

impl Index<(ObjectId, usize)> for LinkTable {
    type Output = Links;

    fn index(&self, (object, k): (ObjectId, usize)) -> &Links {
        &self.cells[object.index() * self.measures() + k]
    }
}

impl IndexMut<(ObjectId, usize)> for LinkTable {
    fn index_mut(&mut self, (object, k): (ObjectId, usize)) -> &mut Links {
        &mut self.cells[object.index() * self.measures as usize + k]
    }
}
