//! Amortized costs of the operations of an object, by Tarjan's potential method.
//!
//! A potential is a function of the object's sizes that is never negative. If each call costs at most
//! its amortized cost less what it adds to the potential, then the sum over a sequence telescopes: the
//! sequence costs at most the sum of the amortized costs.
//!
//! Each operation becomes a few *cases* (`cases`). What all of them preserve is the invariant
//! (`invariant`). The potential is a sum of terms `k * nat(e)`, whose `e` are guessed from the states
//! that dear calls leave (`terms`). A linear program finds the `k` and the costs (`search`).

mod cases;
mod invariant;
mod pieces;
mod search;
mod step;
mod terms;

use bytebound_clauses::PlaceId;
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

pub use cases::{Operation, Outcome, cases_of};
pub use invariant::invariant_of;
pub use search::{Demand, Found, Price, Shortfall, Template, find_potential, least_cost};
pub use terms::{dear_case, guess_terms};

/// The variables of a case: the object's sizes on entry, the call's other inputs, a number that is
/// at most its cost, and the object's sizes at its end.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub sizes: usize,
    pub inputs: usize,
}

impl Layout {
    fn cost(self) -> Var {
        Var::at(self.sizes + self.inputs)
    }

    /// How many variables come before the sizes at the end.
    fn fixed(self) -> usize {
        self.sizes + self.inputs + 1
    }

    /// An expression over the sizes, at the end of the call.
    fn after(self, expr: &LinExpr) -> LinExpr {
        expr.rename(|var| Var::at(self.fixed() + var.index()))
    }
}

/// Some of the runs of an operation.
#[derive(Clone, Debug)]
pub struct Case {
    pub constraints: Vec<Constraint>,
    /// If not, it covers the runs up to a turn of a loop, and has no sizes at the end.
    pub ends: bool,
    /// The last loop on its way, or the last step whose cost depends on a size.
    pub place: Option<PlaceId>,
}

impl Case {
    /// Of an operation about which nothing is known.
    pub fn arbitrary() -> Case {
        Case { constraints: Vec::new(), ends: true, place: None }
    }

    /// Its constraints, less those that come from the width of a type. With them, every cost would
    /// be at most some vast constant.
    fn modest(&self) -> Vec<Constraint> {
        self.constraints.iter().filter(|one| !is_vast(one)).cloned().collect()
    }
}

fn is_vast(constraint: &Constraint) -> bool {
    constraint.expr.constant().abs() >= Int::power_of_two(28)
}
