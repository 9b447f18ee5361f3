//! Abstract compilation: guarded rules to an abstract program over integer sizes.
//!
//! [`explore`] runs a method symbolically, through its calls and over the heap, into a [`Flow`].
//! [`lower`] slices that and turns what is left into linear constraints and `op_*` procedures.
//!
//! Internal to bytebound: this API may change in any release.

mod age;
mod contracts;
mod explore;
mod field_facts;
mod flow;
mod flow_text;
#[cfg(test)]
mod jvm_arithmetic;
mod links;
mod lower;
mod metric;
mod size;
mod state;
mod summary;
mod world;
mod writes;

pub use contracts::{ContractError, Contracts, Described};
pub use explore::{ExploreError, Heap, Request, callees, explore};
pub use flow::{Callee, CycleCall, Flow, Input, Obligation, Priced, Probe, Range, Site, Trust};
pub use links::{Measure, measures_for};
pub use lower::{Breadth, Lowered, Lowering, Overflow, deepest_chain, lower};
pub use metric::{Metric, Price};
pub use size::Size;
pub use summary::{Behaviour, Cost, Exit, Known, Params, Relation, Summaries, Summary};
pub use world::World;
