//! The five metrics, and what the harness counts under each.

use serde::Deserialize;

/// The name of the methods whose calls are counted.
pub const COUNTED: &str = "tick";

/// In the order of the harness's counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Metric {
    Instructions,
    Allocations,
    HeapBytes,
    Stack,
    Calls,
}

impl Metric {
    pub const ALL: [Metric; 5] = [
        Metric::Instructions,
        Metric::Allocations,
        Metric::HeapBytes,
        Metric::Stack,
        Metric::Calls,
    ];

    /// As `--metric` takes it.
    pub fn name(self) -> String {
        match self {
            Metric::Instructions => "instructions".to_owned(),
            Metric::Allocations => "allocations".to_owned(),
            Metric::HeapBytes => "heap-bytes".to_owned(),
            Metric::Stack => "stack".to_owned(),
            Metric::Calls => format!("calls:{COUNTED}"),
        }
    }
}

/// What a run used. `harness/Usage.java` says how it is counted.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Usage {
    total: [u64; 5],
    /// The most that one call used, of any method but the program's own static ones.
    dearest: [u64; 5],
    /// Whether bytes were counted, which takes a run that ends and throws nothing.
    is_weighed: bool,
}

impl Usage {
    pub fn total(&self, metric: Metric) -> Option<u64> {
        (self.is_weighed || metric != Metric::HeapBytes).then_some(self.total[metric as usize])
    }

    /// A value for every `cost(..)` term, which is the dearest call of the method that it names.
    ///
    /// The harness does not see the calls that the JDK makes, but each lies within a call that the
    /// program makes. So the dearest of those is no less, in the units that the run is counted in.
    /// One is added for the frame or step of the JDK's own method, and so that a term which is a
    /// factor does not cancel the others.
    pub fn unknown_cost(&self, metric: Metric) -> u64 {
        self.dearest[metric as usize] + 1
    }
}
