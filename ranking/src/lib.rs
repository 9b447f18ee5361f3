//! Termination proofs for integer transition systems, by ranking functions.
//!
//! [`prove`] searches for a [`Proof`] and has it checked by code that shares nothing with the search.
//! [`Farkas`], [`refine`], [`longest_chain`] and [`components`] also serve the solver of cost relations.
//!
//! Internal to bytebound: this API may change in any release.

mod check;
mod descent;
mod describe;
mod farkas;
mod graph;
mod lasso;
mod moving;
mod outline;
mod paths;
mod premise;
mod proof;
mod refine;
mod search;
mod system;
mod tactics;

pub use check::{Rejection, longest_chain};
pub use farkas::{Farkas, Template};
pub use graph::{Component, components};
pub use proof::Proof;
pub use refine::{Detail, Refined, refine, unroll};
pub use search::{Failure, prove, rank_loops};
