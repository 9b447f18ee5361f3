//! What is observed of a run, for a search to steer by.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::{MethodId, Place, Term};

/// The number of counters. Branches whose hashes agree in the lowest bits share one.
const EDGES: usize = 1 << 16;

/// An array that no ordinary heap holds. Asking for one raises `OutOfMemoryError`.
#[derive(Clone, Copy, Debug)]
pub struct Allocation {
    pub bytes: u64,
    /// How its length was computed.
    pub length: Term,
    /// The innermost call in the inputs.
    pub place: Option<Place>,
}

/// How near one comparison of `int`s came to going the other way.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub least_distance: u64,
    /// Whether it was ever false, and whether it was ever true.
    pub outcomes: [bool; 2],
}

/// What an instruction may do that a condition can rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mishap {
    Wraps,
    /// It raises an exception, or lets one through.
    Throws,
}

pub struct Probe {
    /// How often each side of a branch was taken, up to 255. In the JDK only branches on the input count.
    hits: Box<[u8; EDGES]>,
    /// The counters that are not 0, and whether the branch is outside the JDK.
    edges: Vec<(u16, bool)>,
    /// The methods outside the JDK that were called for the first time in this epoch.
    pub entered: Vec<MethodId>,
    pub(crate) epoch: u32,
    /// By site, for the code outside the JDK. Only kept if it is set.
    pub margins: Option<FxHashMap<u32, Margin>>,
    /// The most frames that there were.
    pub deepest: usize,
    /// The most frames that there were below a method outside the JDK.
    pub deepest_own: usize,
    /// The fewest frames that there were since this was last set.
    pub shallowest: usize,
    /// The elements that were copied or cleared in bulk, each for a fraction of a step.
    pub bulk: u64,
    /// Those that were copied.
    pub copied: u64,
    /// The objects and arrays that were made, and the bytes of those arrays' elements.
    pub allocations: u64,
    pub array_bytes: u64,
    /// A method whose calls are counted, and their number.
    pub counted: Option<MethodId>,
    pub counted_calls: u64,
    /// The instructions that ran outside the JDK.
    pub own_steps: u64,
    /// The length of the longest array that the run made.
    pub longest: usize,
    pub allocation: Option<Allocation>,
    /// The frames at the moment when the stack first overflowed.
    pub overflow: Vec<Place>,
    /// Only kept if it is set, and for that run.
    pub mishaps: Option<BTreeSet<(Mishap, Place)>>,
}

impl Probe {
    pub(crate) fn new() -> Probe {
        Probe {
            hits: Box::new([0; EDGES]),
            edges: Vec::new(),
            entered: Vec::new(),
            epoch: 1,
            margins: None,
            deepest: 0,
            deepest_own: 0,
            shallowest: 0,
            bulk: 0,
            copied: 0,
            allocations: 0,
            array_bytes: 0,
            counted: None,
            counted_calls: 0,
            own_steps: 0,
            longest: 0,
            allocation: None,
            overflow: Vec::new(),
            mishaps: None,
        }
    }

    /// Forgets the code that the run has covered so far.
    pub fn clear_coverage(&mut self) {
        for (edge, _) in self.edges.drain(..) {
            self.hits[usize::from(edge)] = 0;
        }
        self.deepest_own = 0;
    }

    /// Forgets the last run.
    pub(crate) fn clear(&mut self) {
        self.clear_coverage();
        self.margins.iter_mut().for_each(FxHashMap::clear);
        self.overflow.clear();
        (self.longest, self.mishaps) = (0, None);
        (self.copied, self.allocations, self.array_bytes, self.counted_calls) = (0, 0, 0, 0);
        (self.deepest, self.bulk, self.own_steps, self.allocation) = (0, 0, 0, None);
    }

    /// Starts `entered` afresh.
    pub fn next_epoch(&mut self) {
        self.entered.clear();
        self.epoch += 1;
    }

    /// Each edge that the run took, how often, and whether it is outside the JDK.
    pub fn edges(&self) -> impl Iterator<Item = (u16, u8, bool)> {
        self.edges.iter().map(|&(edge, is_own)| (edge, self.hits[usize::from(edge)], is_own))
    }

    #[inline]
    pub(crate) fn hit(&mut self, edge: u32, is_own: bool) {
        let count = &mut self.hits[usize::from(edge as u16)];
        if *count == 0 {
            self.edges.push((edge as u16, is_own));
        }
        *count = count.saturating_add(1);
    }

    #[inline]
    pub(crate) fn compared(&mut self, site: u32, distance: u64, outcome: bool) {
        if let Some(margins) = &mut self.margins {
            let fresh = Margin { least_distance: distance, outcomes: [false; 2] };
            let margin = margins.entry(site).or_insert(fresh);
            margin.least_distance = margin.least_distance.min(distance);
            margin.outcomes[usize::from(outcome)] = true;
        }
    }
}
