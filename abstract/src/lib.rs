//! Abstract compilation: guarded rules to an abstract program over integer sizes.
//!
//! [`explore`] runs a method symbolically, through its calls and over the heap, into a [`Flow`].
//! [`lower`] slices that and turns what is left into linear constraints and `op_*` procedures.
//!
//! Internal to bytebound: this API may change in any release.

mod age;
mod backing;
mod behaviour;
mod ceilings;
mod contracts;
mod enums;
mod explore;
mod field_facts;
mod filters;
mod flow;
mod flow_text;
mod heap;
#[cfg(test)]
mod jvm_arithmetic;
mod kept;
mod knots;
mod lambda;
mod lower;
mod made;
mod measure;
mod members;
mod memo;
mod metric;
mod places;
mod question;
mod range;
mod resolve;
mod size;
mod slot;
mod state;
mod summary;
mod target;
mod trees;
mod types;
mod visits;
mod world;
mod writes;

pub use behaviour::{Behaviour, Params};
pub use ceilings::{Capped, Ceilings, NonLinear, capped};
pub use contracts::{
    Contract, ContractError, Contracts, Described, Outline, Quantity, Returned, Subject,
};
pub use explore::{Descent, ExploreError, Prepaid, Prepayment, Request, explore};
pub use flow::{Callee, CycleCall, Flow, Gap, Input, Obligation, Priced, Probe, Trust};
pub use heap::{CellUse, Cells, Heap, Tally, Walk};
pub use kept::{Kept, KeptSize, Receivers, SizeSort, receivers_in};
pub use knots::Links;
pub use lower::{Breadth, Lowered, Lowering, Overflow, deepest_chain, lower};
pub use measure::Measure;
pub use members::Site;
pub use metric::{Metric, Price};
pub use range::Range;
pub use resolve::callees;
pub use size::{Size, param_name};
pub use summary::{Cost, Exit, Known, NoSummaries, Relation, Summaries, Summary};
pub use trees::Trees;
pub use visits::Visits;
pub use world::World;
