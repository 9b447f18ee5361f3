//! The parts of objects that are tracked, and the regions that a write may hit.

use bytebound_frontend::ClassId;
use bytebound_frontend::class::Kind;
use serde::{Deserialize, Serialize};

use crate::filters::Filter;
use crate::members::FieldId;
use crate::world::World;

/// A part of an object that can be tracked as a variable. Static fields are the slots of one
/// object that stands for all classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Slot {
    Field(FieldId),
    /// Of an array or a string, or what a contract calls the length of an object.
    Length,
    /// At least the length of each element of an array.
    Longest,
    /// Any element of an array or a collection, or any value of a map. It is a step of a size, and no
    /// object lists it.
    Each,
    /// Of an array of pieces: an index, and at least the sum of the lengths from there on.
    Cursor,
    Unread,
    Ghost(Ghost),
    /// Of an array: how many cells are not 0, and the index and the value of the last that was read.
    Count(Kind),
    ReadAt(Kind),
    Read(Kind),
    /// The same of the cell before that.
    EarlierAt(Kind),
    Earlier(Kind),
    /// Of an `int[]`: at least its cell 0, and at least each other cell less its index.
    First,
    Ahead,
    /// Of an `int[]`: at most each cell.
    Least,
    /// Of an array of arrays: how many cells of its rows are blank.
    Blanks,
    /// Among the static fields: the last argument of the pure function with this number, and its result.
    Question(u8),
    Answer(u8),
    /// Among the static fields: the operands and the result of the last shift of this sort.
    Shifted(u8),
    ShiftedBy(u8),
    Shift(u8),
    /// Among the static fields: the last remainder, its divisor, and at least the sum of their magnitudes.
    Divisor,
    Remainder,
    Magnitudes,
    /// Of a table: a mark that it meets its condition, the last indices of a walk by their age, and the
    /// distance of the latest.
    Intact(Kind),
    Walked(Kind, u8),
    Distance(Kind),
    /// Of an enum constant.
    Ordinal,
    /// At least the number of objects in the tree below an object, and a mark that its children have theirs.
    Bulk,
    Weighed,
    /// Of an array or a list: an index, and more than the sum of the bulks from there on.
    BulkAt,
    BulkLeft,
    /// Of a worklist: more than the sum of the bulks of its elements.
    Weight,
    /// Among the static fields: how many objects the method has made.
    Made,
    /// Of a set: the key that it was last asked for, and whether it had it.
    Asked,
    Found,
    /// Of a set, or among the static fields for a flag: at least the number of objects that lack it.
    Unvisited,
    /// Of a set: how many different numbers it has got, and how far from 0 they lie.
    Distinct,
    Farthest,
    Cell {
        index: u8,
        kind: Kind,
    },
    /// A value that a lambda, or one of the JDK's wrappers, took when it was made.
    Captured {
        index: u8,
        kind: Kind,
    },
    /// Of a collection that the method has made: a limit on the lengths of its elements, and an object
    /// that stands for their classes. And a mark on such an element.
    Tally {
        of_entries: bool,
    },
    Sample,
    Counted,
    /// The stream that a subclass of this filter wraps.
    Wrapped(Filter),
    /// The size of the structure below an object, under the measure with this index.
    Size(u8),
    /// Of an input: at least its size under any measure of that sort.
    Depth,
    Nodes,
    /// The index of the one cell of an array that is tracked as a link, that cell, and a stand-in
    /// for the others.
    OpenedAt,
    Opened,
    Rest,
    /// Among the static fields: how often absent code may still be interrupted.
    Interrupts,
    /// How far the initialisation of a class has come.
    Initialisation(ClassId),
}

/// A number besides the length that contracts keep for an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Ghost {
    /// What a box holds, or the number that a string spells. It never changes.
    Value,
    Total,
    Width,
}

impl Ghost {
    pub(crate) const ALL: [Ghost; 3] = [Ghost::Value, Ghost::Total, Ghost::Width];

    pub(crate) fn name(self) -> &'static str {
        ["value", "total", "width"][self as usize]
    }
}

/// The slots that one write may hit, in whatever object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Region {
    Field(FieldId),
    Elements(Kind),
    /// The length of a collection or the like.
    Contents,
    /// The length of a string builder, or of what was written to a stream.
    Text,
    /// What is left of an iterator or a stream, which only gets less.
    Consumed,
    Ghosts,
    /// How often absent code may still be interrupted.
    Interrupts,
    Initialisation(ClassId),
    /// These two are `Field` and `Contents`, where the write makes no size greater: it stores null or an
    /// empty collection, or takes elements out.
    Emptied(FieldId),
    Removed,
}

impl Region {
    pub(crate) const OF_LENGTHS: [Region; 3] = [Region::Contents, Region::Text, Region::Consumed];

    /// The region of the slots that it hits.
    pub(crate) fn base(self) -> Region {
        match self {
            Region::Emptied(field) => Region::Field(field),
            Region::Removed => Region::Contents,
            _ => self,
        }
    }
}

impl Slot {
    /// Where one of the JDK's wrappers keeps what it was given.
    pub(crate) fn held(index: u8) -> Slot {
        Slot::Captured { index, kind: Kind::Reference }
    }

    /// Whether it is one of those that follow the cells of an array.
    pub(crate) fn is_of_cells(self) -> bool {
        matches!(
            self,
            Slot::Count(_)
                | Slot::ReadAt(_)
                | Slot::Read(_)
                | Slot::First
                | Slot::Ahead
                | Slot::Least
                | Slot::Intact(_)
                | Slot::Walked(..)
                | Slot::Distance(_)
        )
    }

    pub(crate) fn is_of_bulk(self) -> bool {
        matches!(self, Slot::Bulk | Slot::Weighed | Slot::BulkAt | Slot::BulkLeft)
    }

    pub(crate) fn is_of_visits(self) -> bool {
        matches!(
            self,
            Slot::Asked | Slot::Found | Slot::Unvisited | Slot::Distinct | Slot::Farthest
        )
    }

    /// None for a slot that no instruction writes, or that is forgotten by rules of its own.
    pub(crate) fn region(self) -> Option<Region> {
        match self {
            Slot::Field(field) => Some(Region::Field(field)),
            Slot::Length
            | Slot::Captured { .. }
            | Slot::Wrapped(_)
            | Slot::Tally { .. }
            | Slot::Sample
            | Slot::Counted
            | Slot::Size(_)
            | Slot::Shifted(_)
            | Slot::ShiftedBy(_)
            | Slot::Shift(_)
            | Slot::Ordinal
            | Slot::Divisor
            | Slot::Remainder
            | Slot::Magnitudes
            | Slot::Bulk
            | Slot::Weighed
            | Slot::BulkAt
            | Slot::BulkLeft
            | Slot::Weight
            | Slot::Made
            | Slot::Asked
            | Slot::Found
            | Slot::Unvisited
            | Slot::Distinct
            | Slot::Farthest
            | Slot::Question(_)
            | Slot::Answer(_)
            | Slot::Depth
            | Slot::Nodes
            | Slot::Ghost(Ghost::Value) => None,
            Slot::Interrupts => Some(Region::Interrupts),
            Slot::Ghost(_) => Some(Region::Ghosts),
            Slot::First | Slot::Ahead | Slot::Least | Slot::Blanks => {
                Some(Region::Elements(Kind::Int))
            }
            Slot::Longest
            | Slot::Each
            | Slot::Cursor
            | Slot::Unread
            | Slot::OpenedAt
            | Slot::Opened
            | Slot::Rest => Some(Region::Elements(Kind::Reference)),
            Slot::Cell { kind, .. }
            | Slot::Count(kind)
            | Slot::Intact(kind)
            | Slot::Walked(kind, _)
            | Slot::Distance(kind)
            | Slot::ReadAt(kind)
            | Slot::Read(kind)
            | Slot::EarlierAt(kind)
            | Slot::Earlier(kind) => Some(Region::Elements(kind)),
            Slot::Initialisation(class) => Some(Region::Initialisation(class)),
        }
    }

    /// The slot's name in an object called `owner`, which is empty for the static fields.
    pub(crate) fn name_in(self, owner: &str, world: &World) -> String {
        let simple = |class: ClassId| {
            let name = &world.classes.class(class).name;
            identifier(name.rsplit('/').next().unwrap_or(name))
        };
        match self {
            Slot::Field(field) => {
                let name = identifier(&world.field(field).reference.name);
                let owner = if owner.is_empty() { &simple(field.class) } else { owner };
                format!("{owner}.{name}")
            }
            Slot::Length => match owner.strip_suffix("[*]") {
                Some(holder) => format!("maxlen({holder})"),
                None => format!("len({owner})"),
            },
            Slot::Each | Slot::Sample => format!("{owner}[*]"),
            Slot::Cursor => format!("{owner}.cursor"),
            Slot::Unread => format!("total({owner})"),
            Slot::Tally { .. } => format!("tally({owner})"),
            Slot::Counted => format!("{owner}.counted"),
            Slot::Ghost(Ghost::Value) => owner.to_owned(),
            Slot::Ghost(ghost) => format!("{}({owner})", ghost.name()),
            Slot::Longest => format!("maxlen({owner})"),
            Slot::Captured { index, .. } => format!("{owner}.captured{index}"),
            Slot::Wrapped(filter) => format!("{owner}.{}", filter.field()),
            Slot::Size(_) => format!("size({owner})"),
            Slot::Depth => format!("depth({owner})"),
            Slot::Nodes => format!("nodes({owner})"),
            Slot::First => format!("{owner}[0]"),
            Slot::Ahead => format!("ahead({owner})"),
            Slot::Least => format!("least({owner})"),
            Slot::Blanks => format!("blanks({owner})"),
            Slot::Question(_) => "argument".to_owned(),
            Slot::Answer(0 | 1) => "bit".to_owned(),
            Slot::Answer(_) => "result".to_owned(),
            Slot::Shifted(_) => "shifted".to_owned(),
            Slot::ShiftedBy(_) => "count".to_owned(),
            Slot::Shift(_) => "shift".to_owned(),
            Slot::Divisor => "divisor".to_owned(),
            Slot::Remainder => "remainder".to_owned(),
            Slot::Magnitudes => "magnitudes".to_owned(),
            Slot::Intact(_) | Slot::Walked(..) => format!("{owner}.index"),
            Slot::Distance(_) => format!("distance({owner})"),
            Slot::Ordinal => format!("ordinal({owner})"),
            Slot::Bulk | Slot::Weighed => format!("size({owner})"),
            Slot::BulkAt => format!("{owner}.cursor"),
            Slot::BulkLeft => format!("unread({owner})"),
            Slot::Weight => format!("weight({owner})"),
            Slot::Made => "made".to_owned(),
            Slot::Asked => format!("{owner}.key"),
            Slot::Found => format!("{owner}.found"),
            Slot::Unvisited if owner.is_empty() => "unvisited".to_owned(),
            Slot::Unvisited => format!("unvisited({owner})"),
            Slot::Distinct => format!("distinct({owner})"),
            Slot::Farthest => format!("farthest({owner})"),
            Slot::Count(_) => format!("count({owner})"),
            Slot::OpenedAt | Slot::ReadAt(_) | Slot::EarlierAt(_) => format!("{owner}.index"),
            Slot::Read(_) | Slot::Earlier(_) => format!("{owner}[i]"),
            Slot::Opened => format!("{owner}.cell"),
            Slot::Rest => format!("{owner}.rest"),
            Slot::Interrupts => "interrupts".to_owned(),
            Slot::Cell { index, .. } => format!("{owner}[{index}]"),
            Slot::Initialisation(class) => format!("{}.initialised", simple(class)),
        }
    }
}

/// Class files allow nearly any character in a name, and formulas must stay readable by programs.
pub(crate) fn identifier(name: &str) -> String {
    let lead = name.starts_with(|c: char| c.is_numeric()).then_some('_');
    let rest = name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' });
    lead.into_iter().chain(rest).collect()
}
