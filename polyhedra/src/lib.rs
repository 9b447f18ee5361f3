//! Exact numbers, linear constraints, convex polyhedra and linear programming.
//!
//! Internal to bytebound: this API may change in any release.

mod budget;
mod columns;
mod cone;
mod constraint;
mod domain;
mod hull;
mod int;
mod integer;
mod intervals;
mod linear;
mod minimize;
mod polyhedron;
mod print;
mod project;
mod rational;
mod simplex;
mod tableau;
mod terms;

pub use budget::{Budget, Exhausted};
pub use constraint::Constraint;
pub use domain::Domain;
pub use int::Int;
pub use integer::{IntegerPoint, euclid_step, integer_point};
pub use intervals::Intervals;
pub use linear::{LinExpr, Var};
pub use polyhedron::{Polyhedron, graph};
pub use print::Names;
pub use rational::Rational;
pub use simplex::Solver;
