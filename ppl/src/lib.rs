//! The Parma Polyhedra Library as a second back end of the fixpoint.
//!
//! Internal to bytebound: this API may change in any release. The crate is empty without its feature
//! `link`, so that a build of the workspace needs no C++ compiler.

#![cfg(feature = "link")]

mod domain;
#[allow(unsafe_code)]
mod library;

pub use domain::{Ppl, dense_graph};
pub use library::{ConstraintSystem, Shape};
