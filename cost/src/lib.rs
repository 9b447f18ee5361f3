//! Closed-form upper bounds of cost relations.
//!
//! Internal to bytebound: this API may change in any release.
//!
//! The equations are split into regions, which are loops and recursions (`region`). Each region is
//! cut at a group of equations whose applications can be counted (`cut`, `counter`), and costs are
//! summed from the innermost region outwards (`total`): over paths as series (`series`), over trees
//! also by levels (`tree`), with the greatest values of sizes where nothing better is known
//! (`maximum`, `local`). Every function that a bound rests on is rechecked exactly (`synthesis`).
//! A thorough search also solves the updates of a loop in closed form (`closed`).

mod bound;
mod claims;
mod closed;
mod counter;
mod cut;
mod explain;
mod extent;
mod form;
mod formula;
mod local;
mod maximum;
mod polynomial;
pub mod potential;
mod region;
mod series;
mod solve;
mod straight;
mod synthesis;
mod system;
mod total;
mod tree;

pub use bound::{Bound, Growth, Piecewise};
pub use explain::Origin;
pub use formula::{Formula, FormulaError, Limit};
pub use solve::{Cause, Solution, Unbounded, solve, solve_thoroughly};
pub use straight::straight_bound;
