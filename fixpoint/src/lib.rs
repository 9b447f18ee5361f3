//! Pre- and post-conditions of an abstract program, and its transitions.
//!
//! Internal to bytebound: this API may change in any release.

mod checks;
mod engine;
mod equation;
mod flow;
mod invariants;
mod options;
mod order;
mod paths;
mod premises;
mod recheck;
mod refute;
mod relations;
mod sequential;
mod thresholds;

pub use checks::unproved_checks;
pub use invariants::{Backend, Invariants, Precision, analyse};
pub use options::Options;
pub use relations::{cost_relations, transitions};
pub use sequential::sequential_relations;
