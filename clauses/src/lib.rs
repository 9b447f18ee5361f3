//! The abstract program, which is guarded rules over integer sizes.
//!
//! Internal to bytebound: this API may change in any release.

mod access;
mod graph;
mod parse;
mod print;
mod program;
mod relations;
mod simplify;
mod validate;

pub use graph::strong_components;
pub use program::{
    Call, Charge, CheckId, Param, PlaceId, ProcId, Procedure, Product, Program, Role, Rule, Step,
    SummaryId,
};
pub use relations::{Equation, Location, Relations, Target};
pub use simplify::simplify;
pub use validate::Malformed;
