//! The choices that an exploration makes about the heap.

use serde::{Deserialize, Serialize};

use crate::measure::Measure;
use crate::size::Size;
use crate::trees::Trees;
use crate::visits::Visits;

/// How closely objects are followed. The default tracks fields, but no structure's size.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Heap {
    /// At most 32.
    pub measures: Vec<Measure>,
    /// The sizes of the input structures that are taken to be acyclic. None stands for all.
    pub acyclic: Option<Vec<Size>>,
    /// Whether every structure that the method comes across is, wherever it finds it.
    pub all_acyclic: bool,
    /// Whether those that are passed as parameters are also taken not to overlap.
    pub disjoint: bool,
    /// Whether states that differ in which references are null or equal get shapes of their own.
    pub splits: bool,
    /// Whether overrides are taken to behave like the code in view, and the collections that the
    /// method changes to be apart from those that it reads, and interrupts to come to an end. The
    /// flow graph says what it relied on.
    pub is_optimistic: bool,
    /// What is kept of the lengths of the elements of the method's own collections, if anything.
    pub tally: Option<Tally>,
    /// What is followed of the cells of arrays, if anything.
    pub cells: Option<Cells>,
    /// The links along which objects get a bulk.
    pub trees: Option<Trees>,
    /// Whether every object that can lead to another is one that the method has made. Those are counted.
    pub is_closed: bool,
    pub visits: Option<Visits>,
}

/// Each follows the last cell that was read, too, and keeps the first turn of a loop apart where that knows one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cells {
    Last,
    /// The same for a cell that counts the turns of a loop, which the first turn has yet to read.
    Stepped,
    /// How many cells differ from this value.
    Marks {
        blank: i64,
    },
    /// How far the cells of a new `int[]` are above their indices.
    Tables,
    /// How many cells are above 0, as the degrees of a topological sort are.
    Positives,
    /// How far an index is from the end of a walk over a table that the method is given.
    Walks(Walk),
    /// The lowest set bit of a number, the last shift by a variable, and the last remainder.
    Bits,
    /// Floating-point numbers that are added to.
    Counters,
}

/// What a table is taken to allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Walk {
    /// Its entries lead from every index to one that is its own entry, or out of the table.
    ToRoot,
    /// The entries that are followed lead to no index twice.
    ToEnd,
    /// Probes come to a cell that is 0 or null before they come to any cell twice.
    Probes,
}

/// What a method does with contents. It only suggests what to follow.
#[derive(Clone, Debug, Default)]
pub struct CellUse {
    /// Whether it branches on a cell or a character, and the few constants that it compares one with.
    pub tests_cell: bool,
    pub blanks: Vec<i64>,
    pub writes_numbers: bool,
    /// Whether it writes a cell with what it has computed from the cell read last, as `a[i]++` does.
    pub steps_cell: bool,
    pub makes_table: bool,
    /// Whether it reads an `int[]` that it is given, and whether it wraps the next index round.
    pub reads_table: bool,
    pub probes: bool,
    /// Whether it adds a constant to a floating-point number.
    pub counts_reals: bool,
    pub drains_worklist: bool,
    /// Whether it takes the lowest set bit of a number, or shifts by a variable.
    pub reads_bits: bool,
    /// Whether it reads an enum constant, or in a loop the cause of an exception.
    pub reads_states: bool,
    pub reads_cause: bool,
    /// Whether it hands an element of an input to a recursive method.
    pub passes_element: bool,
    /// Whether it may come across an object that it has not made, and that can lead to another.
    pub meets_strangers: bool,
    pub visits: Vec<Visits>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Tally {
    /// It bounds a whole walk, but only where it is linear in the sizes.
    Sum,
    Greatest,
}

impl Heap {
    /// The default.
    pub const PLAIN: &Heap = &Heap {
        measures: Vec::new(),
        acyclic: None,
        all_acyclic: false,
        disjoint: false,
        splits: false,
        is_optimistic: false,
        tally: None,
        cells: None,
        trees: None,
        is_closed: false,
        visits: None,
    };

    pub(crate) fn follows_walks(&self) -> bool {
        self.trees.is_some() || self.visits.is_some()
    }

    /// Whether it has measures, and none that is only for trees which are rotated.
    pub fn has_plain_measures(&self) -> bool {
        !self.measures.is_empty() && !self.measures.iter().any(Measure::leans)
    }

    /// How many sorts of link its measures follow.
    pub fn links(&self) -> usize {
        self.measures.iter().flat_map(Measure::regions).count()
    }
}
