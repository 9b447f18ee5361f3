//! What a caller asks of an exploration, and how that can fail.

use bytebound_frontend::MethodId;

use crate::links::Measure;
use crate::size::Size;
use crate::summary::Summaries;

/// What to explore, and how far.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    pub method: MethodId,
    pub summaries: &'r dyn Summaries,
    /// The most steps that may be taken. One is a rule that is applied in a small state.
    pub steps: usize,
    pub heap: &'r Heap,
    /// The methods that are expected to be recursive. Finding one out means starting again.
    pub recursive: &'r [MethodId],
    /// A method whose calls are recorded, with the values of these of its sizes.
    pub watch: Option<(MethodId, &'r [Size])>,
    /// Whether the calls of methods with a provisional summary are recorded.
    pub probes_cycle: bool,
}

/// How closely objects are followed. The default tracks fields, but no structure's size.
#[derive(Clone, Debug, Default, PartialEq)]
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
    pub is_lenient: bool,
}

impl Heap {
    /// The default.
    pub const PLAIN: &Heap = &Heap {
        measures: Vec::new(),
        acyclic: None,
        all_acyclic: false,
        disjoint: false,
        splits: false,
        is_lenient: false,
    };

    /// Whether it has measures, and none that is only for trees which are rotated.
    pub fn has_plain_measures(&self) -> bool {
        !self.measures.is_empty() && !self.measures.iter().any(Measure::leans)
    }

    /// How many sorts of link its measures follow.
    pub fn links(&self) -> usize {
        self.measures.iter().flat_map(Measure::regions).count()
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExploreError {
    #[error("it has too many paths to explore")]
    TooLarge,
    #[error("{0}")]
    Unliftable(String),
}
