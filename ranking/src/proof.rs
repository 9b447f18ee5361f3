//! Termination proofs as data.
//!
//! A *system* is a numbered list of transitions, and an entry. A *goal* is a set of its transitions,
//! and claims that no infinite sequence of them starts in a state that the system can reach. The
//! whole system ends if the goal of all its transitions holds.

use std::collections::BTreeMap;

use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Constraint, Int, LinExpr};

use crate::outline::Outline;

/// Why a system has no infinite run.
#[derive(Clone, Debug)]
pub struct Proof {
    pub(crate) argument: Argument,
    pub(crate) outline: Outline,
}

/// Proves a goal by dividing it into parts, where no transition can follow one of a later part. An
/// infinite sequence would end within one of them.
pub type Argument = Vec<Part>;

#[derive(Clone, Debug)]
pub struct Part {
    pub transitions: Vec<usize>,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// None of its transitions can follow one of them.
    Once,
    /// It divides further.
    Divide(Argument),
    Descent(Box<Descent>),
    /// All the sequences of `length` transitions that can occur. Each is added to the system as one
    /// transition, and `rest` proves the goal of those.
    Compose {
        length: usize,
        paths: Vec<Vec<usize>>,
        rest: Argument,
    },
    /// `rest` proves the goal of the part's copies in the refined system.
    Refine {
        refinement: Refinement,
        rest: Argument,
    },
}

/// A linear function of the parameters at each location.
pub type Function = BTreeMap<ProcId, LinExpr>;

/// A function that no transition of the part increases. An infinite sequence either stops using
/// the transitions that decrease it, or takes it to zero or below for good.
#[derive(Clone, Debug)]
pub struct Descent {
    pub function: Function,
    pub decreasing: Vec<usize>,
    /// These start only where the function is positive.
    pub bounded: Vec<usize>,
    pub pace: Pace,
    /// Proves the goal without `decreasing`.
    pub rest: Argument,
    /// The transitions that are not `bounded` are added to the system again, for where the function
    /// is not positive, and this proves the goal of those. It is not needed if all of `decreasing`
    /// are `bounded`.
    pub spent: Option<Argument>,
}

/// How fast the decreasing transitions use a function up.
#[derive(Clone, Debug)]
pub enum Pace {
    Steady,
    /// Each takes it to at most `k / (k + 1)` of its value, for this `k`.
    Shrinks(u8),
    /// The function is `limit - counter`. No transition increases the limit or decreases the counter,
    /// which each decreasing one finds positive and at least doubles.
    Doubles {
        limit: Function,
    },
}

/// A system that has a copy of every run within `region` since that run last entered it.
///
/// Its location 0 is the entry, and stands for all that is outside; location `n + 1` is
/// `versions[n]`. Its transitions are the [`Outcome::Taken`] of `cases`, in order.
#[derive(Clone, Debug)]
pub struct Refinement {
    /// Sorted, and without the entry.
    pub region: Vec<ProcId>,
    pub versions: Vec<Version>,
    pub cases: Vec<Case>,
}

/// A location, in the states where more is known.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub origin: ProcId,
    pub facts: Vec<Constraint>,
    pub strides: Vec<Stride>,
}

/// `expr` is a multiple of `modulus`, which is 2 or more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stride {
    pub expr: LinExpr,
    pub modulus: Int,
}

/// What becomes of a transition that starts in a version. The transition gets one more variable
/// for the quotient of each of the version's strides.
#[derive(Clone, Debug)]
pub struct Case {
    pub from: ProcId,
    pub transition: usize,
    pub lemmas: Vec<Lemma>,
    pub outcome: Outcome,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Impossible,
    /// Where the expression is at least zero, and where it is negative.
    Split(LinExpr, Box<[Outcome; 2]>),
    /// `guard` holds, and each call arrives in the version given.
    Taken {
        guard: Vec<Constraint>,
        to: Vec<ProcId>,
    },
}

/// For one of a transition's products, `sign * (left - a) * (right - b) >= 0`, which is linear in
/// the product's result.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub product: usize,
    pub a: Int,
    pub b: Int,
    pub sign: i64,
}

impl Refinement {
    /// The transitions of the refined system, as the case and the versions that each arrives in.
    pub fn transitions(&self) -> Vec<(&Case, &[ProcId])> {
        let mut transitions = Vec::new();
        for case in &self.cases {
            let mut open = vec![&case.outcome];
            while let Some(outcome) = open.pop() {
                match outcome {
                    Outcome::Impossible => {}
                    Outcome::Split(_, sides) => open.extend(sides.iter().rev()),
                    Outcome::Taken { to, .. } => transitions.push((case, to.as_slice())),
                }
            }
        }
        transitions
    }
}
