//! Recurrences without outputs: what is left of a program once its invariants are known.
//!
//! One type serves both solvers. *Transitions* have one call each, and say which call can follow
//! which. *Cost relations* have all the calls of a rule, and describe the runs that end.

use bytebound_polyhedra::{Constraint, LinExpr};

use crate::{Charge, Param, PlaceId, ProcId, Product};

#[derive(Clone, Debug, PartialEq)]
pub struct Relations {
    /// Indexed by [`ProcId`], as in the program that they came from.
    pub locations: Vec<Location>,
    /// No equation calls it.
    pub entry: ProcId,
    pub equations: Vec<Equation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub name: String,
    pub place: Option<PlaceId>,
    pub params: Vec<Param>,
    /// Holds of the parameters at every call.
    pub invariant: Vec<Constraint>,
}

/// `source(params) = charges + calls`, where `guard` holds. A run may also stop at any location.
///
/// Its variables are the source's parameters and then its own, all integers.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub source: ProcId,
    /// The number of variables, parameters included.
    pub vars: u32,
    /// Includes the source's invariant.
    pub guard: Vec<Constraint>,
    pub products: Vec<Product>,
    pub charges: Vec<Charge>,
    pub calls: Vec<Target>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub location: ProcId,
    pub args: Vec<LinExpr>,
}
