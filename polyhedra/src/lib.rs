//! Exact numbers, linear constraints, convex polyhedra and linear programming.
//!
//! Internal to bytebound: this API may change in any release.

mod budget;
mod int;
mod integer;
mod linear;
mod print;
mod rational;
mod simplex;
mod tableau;

pub use budget::{Budget, Exhausted};
pub use int::Int;
pub use integer::{IntegerPoint, integer_point};
pub use linear::{Constraint, LinExpr, Var};
pub use print::Names;
pub use rational::Rational;
pub use simplex::Solver;
