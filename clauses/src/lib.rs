//! The abstract program, which is guarded rules over integer sizes.
//!
//! Internal to bytebound: this API may change in any release.

mod program;
mod relations;

pub use program::{
    Call, Charge, CheckId, Param, PlaceId, ProcId, Procedure, Product, Program, Role, Rule, Step,
    SummaryId,
};
pub use relations::{Equation, Location, Relations, Target};
