//! Exact numbers, linear constraints, convex polyhedra and linear programming.
//!
//! Internal to bytebound: this API may change in any release.

mod int;
mod linear;

pub use int::Int;
pub use linear::{Constraint, LinExpr, Var};
