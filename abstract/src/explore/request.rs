//! What a caller asks of an exploration, and how that can fail.

use std::collections::BTreeMap;

use bytebound_frontend::MethodId;
use serde::{Deserialize, Serialize};

use crate::heap::Heap;
use crate::kept::Kept;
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
    /// Whether the arguments stay at the bottom of the stack, so that it is known which are null.
    pub keeps_arguments: bool,
    /// Whether the length of a result that is a reference is the output of the graph.
    pub measures_result: bool,
    /// Set if the method is explored as an operation of an object that keeps these sizes.
    pub kept: Option<&'r Kept>,
    pub prepayment: Option<&'r Prepayment>,
}

/// What a method is charged in place of the real cost of some of its calls.
#[derive(Clone, Debug, Default)]
pub struct Prepayment {
    /// By the offset of the call.
    pub calls: BTreeMap<u32, Prepaid>,
    /// The potential of each object that it is given, over its own sizes on entry.
    pub opening: Vec<Prepaid>,
    /// Whether the callees are inlined, which keeps the sizes that they leave. Their writes then count as unpaid.
    pub inlines: bool,
}

/// The amortized cost of an operation.
#[derive(Clone, Debug)]
pub struct Prepaid {
    pub formula: String,
    /// What its names stand for, as the operation finds them on entry.
    pub sizes: Vec<(String, Size)>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum ExploreError {
    #[error("it has too many paths to explore")]
    TooLarge,
    #[error("its heap is not as the exploration took it to be")]
    Void,
    #[error("{0}")]
    Unliftable(String),
}

/// Why a round of exploration ends early.
pub(super) enum Stop {
    FoundRecursion,
    Failed(ExploreError),
}
