//! What a caller needs to know of a method that it does not inline.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Constraint, Var};
use serde::{Deserialize, Serialize};

use crate::behaviour::{Behaviour, Params};
use crate::flow::Input;
use crate::members::Site;
use crate::size::Size;

/// Chooses, for each callee, between its summary and its code.
pub trait Summaries {
    /// None asks for the callee to be inlined. `known` tells what the caller knows of the arguments.
    fn summary(&self, caller: MethodId, callee: MethodId, known: Known) -> Option<&Summary>;

    /// For a callee that cannot be inlined, whether or not it was proved to end. None if it is not
    /// below the caller in the call graph.
    fn finished(&self, caller: MethodId, callee: MethodId) -> Option<&Summary>;

    /// How the result of `callee` stands to its inputs, if that is worth finding out and is known.
    fn exit(&self, callee: MethodId) -> Option<&Exit>;

    /// Whether a virtual call that may run `callee` is resolved by its declared type after all.
    fn avoids(&self, caller: MethodId, callee: MethodId) -> bool;
}

/// Has every callee inlined.
pub struct NoSummaries;

impl Summaries for NoSummaries {
    fn summary(&self, _: MethodId, _: MethodId, _: Known) -> Option<&Summary> {
        None
    }

    fn finished(&self, _: MethodId, _: MethodId) -> Option<&Summary> {
        None
    }

    fn exit(&self, _: MethodId) -> Option<&Exit> {
        None
    }

    fn avoids(&self, _: MethodId, _: MethodId) -> bool {
        false
    }
}

/// What a caller knows of the arguments of a call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    /// Those whose class is known, or that are null.
    pub classes: Params,
    /// Those that are of a known class of `java.util`.
    pub collections: Params,
    /// Those that are a function in view, or hold one in a field.
    pub lambdas: Params,
    /// Whether the receiver is of a proper subclass of the class that declares the callee.
    pub is_on_subclass: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub behaviour: Behaviour,
    pub cost: Cost,
    /// What the caller must show of the inputs for the method to end, and for its cost to hold.
    pub precondition: Relation,
    /// Whether its proof takes its collections to be apart, and its structures to be acyclic or apart.
    pub needs_apart: bool,
    pub needs_shapes: bool,
    /// Whether it takes all that it finds to have no cycle.
    pub trusts_heap: bool,
    /// Whether it takes the cells of a table to allow a walk.
    pub needs_tables: bool,
    /// Whether the method was proved to end.
    pub is_proved: bool,
    /// Whether it is of a method whose cycle of calls is not yet proved to end.
    pub is_provisional: bool,
}

impl Summary {
    pub fn new(behaviour: Behaviour, cost: Cost) -> Summary {
        Summary {
            behaviour,
            cost,
            precondition: Relation::default(),
            needs_apart: false,
            needs_shapes: false,
            trusts_heap: false,
            needs_tables: false,
            is_proved: false,
            is_provisional: false,
        }
    }

    /// Of a method in a cycle, of which only the effects are known.
    pub fn provisional(behaviour: Behaviour) -> Summary {
        Summary { is_provisional: true, ..Summary::new(behaviour, Cost::Over(Vec::new())) }
    }
}

/// Some linear constraints, whose variables are the indices of `sizes`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Relation {
    pub sizes: Vec<Size>,
    pub constraints: Vec<Constraint>,
}

impl Relation {
    /// `constraints` are over the indices of `inputs`. Only the inputs that they read are kept, and a
    /// variable that is beyond the inputs comes right after those.
    pub fn over(inputs: &[Input], constraints: &[Constraint]) -> Relation {
        let read = constraints.iter().flat_map(|one| one.expr.vars()).map(Var::index);
        let read = Vec::from_iter(BTreeSet::from_iter(read.filter(|at| *at < inputs.len())));
        let place = |var: Var| Var::at(read.binary_search(&var.index()).unwrap_or(read.len()));
        Relation {
            sizes: read.iter().map(|at| inputs[*at].size.clone()).collect(),
            constraints: constraints.iter().map(|one| one.rename(place)).collect(),
        }
    }
}

/// What holds whenever a method returns an integer, or something that has a length.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exit {
    /// The variable after its sizes is the result, or its length.
    pub relation: Relation,
    /// The operation that gives the result, if that may overflow. The relation is then of the true
    /// value, and the caller answers for the overflow.
    pub last_operation: Option<Site>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Cost {
    Constant(u64),
    /// Some function of these sizes, which only the cost solver needs to know.
    Over(Vec<Size>),
}
