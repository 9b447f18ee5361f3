//! Closed-form upper bounds of cost relations.
//!
//! Internal to bytebound: this API may change in any release.

mod bound;

pub use bound::{Bound, FormulaError, Growth};
