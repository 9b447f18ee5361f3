//! The abstract program: procedures over unbounded integers, with linear constraints and calls.
//!
//! It over-approximates. Any rule whose constraints can be met may apply, a variable that nothing
//! constrains has any value, and a run for which no rule applies stops there.

use bytebound_polyhedra::{Constraint, LinExpr, Var};

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// Indexed by [`ProcId`].
    pub procedures: Vec<Procedure>,
    /// Runs on any input. No rule calls it, so what is known of the input is stated in its rules.
    pub entry: ProcId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(pub u32);

impl ProcId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place in the source. Only the maker of the program knows what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaceId(pub u32);

/// Something that a [`Step::Check`] asks to be proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CheckId(pub u32);

/// Code outside the program, whose cost is given to the solver as a closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SummaryId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    pub name: String,
    pub role: Role,
    pub place: Option<PlaceId>,
    pub inputs: Vec<Param>,
    pub outputs: usize,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The start of a method. Simplification keeps it, with all its inputs.
    Method,
    /// The head of a loop. Simplification keeps it.
    Loop,
    /// Any other point of control.
    Block,
    /// The cases of one non-linear operation, as rules that make no call.
    Operation,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub name: String,
    /// Whether it is known never to be negative, as a length is.
    pub natural: bool,
}

/// One way to run a procedure. Its variables are the procedure's inputs, then its outputs, then
/// the rule's own.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The number of variables, of all three sorts.
    pub vars: u32,
    /// In the order in which they run: a constraint after a call holds only if that call returns.
    pub body: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// The rule goes on only where this holds.
    Assume(Constraint),
    /// A fact that holds here but would bloat the invariants, such as the range of a machine
    /// integer. It is used to prove checks, and elsewhere only on request.
    Hint(Constraint),
    /// Asks whether the steps before this one entail `claim`. It restricts no run.
    Check(CheckId, Constraint),
    /// Asks whether the steps before this one keep `left * right` within `least..=greatest`.
    CheckProduct {
        id: CheckId,
        left: LinExpr,
        right: LinExpr,
        least: LinExpr,
        greatest: LinExpr,
    },
    /// A non-linear fact, which an analysis is free to ignore.
    Product(Product),
    Call(Call),
    Spend(Charge),
}

/// `result = left * right`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Product {
    pub result: LinExpr,
    pub left: LinExpr,
    pub right: LinExpr,
}

/// A tail call is a rule's last step, with the outputs of the rule's procedure as its results.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: ProcId,
    pub args: Vec<LinExpr>,
    /// Variables that no earlier step mentions.
    pub results: Vec<Var>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Charge {
    Units(u64),
    /// What the summary costs on these sizes.
    Summary(SummaryId, Vec<LinExpr>),
}
