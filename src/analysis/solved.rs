//! What the solvers made of the abstract programs of one method.
//!
//! A retry often differs only in what slicing leaves out. It then lowers to the very same program,
//! and the earlier answers hold of it.

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use bytebound_abstract::Lowered;
use bytebound_clauses::{CheckId, Program};
use bytebound_cost::{Bound, Solution, Unbounded};
use bytebound_fixpoint::{Invariants, Options};
use bytebound_polyhedra::Budget;
use bytebound_ranking::{Failure, Proof};

/// The programs that are remembered. Those of a whole program can be large.
const MOST_PROGRAMS: usize = 16;

type Answer = Result<Solution, Unbounded>;

/// An abstract program after chaining, and each answer that has been asked for.
pub(super) struct Solved {
    pub program: Program,
    pub invariants: Invariants,
    pub proof: OnceCell<Result<Rc<Proof>, Failure>>,
    pub unproved_checks: OnceCell<Vec<CheckId>>,
    /// Each with the bounds of the callees that it was given.
    solutions: RefCell<Vec<(Vec<Bound>, Answer)>>,
}

impl Solved {
    pub(super) fn new(program: Program, invariants: Invariants) -> Solved {
        let (proof, unproved_checks, solutions) = Default::default();
        Solved { program, invariants, proof, unproved_checks, solutions }
    }

    pub(super) fn solution_for(&self, callees: &[Bound], solve: impl FnOnce() -> Answer) -> Answer {
        if let Some((_, answer)) = self.solutions.borrow().iter().find(|(own, _)| own == callees) {
            return answer.clone();
        }
        let answer = solve();
        self.solutions.borrow_mut().push((callees.to_vec(), answer.clone()));
        answer
    }
}

struct Entry {
    lowered: Rc<Lowered>,
    options: Options,
    solved: Rc<Solved>,
}

#[derive(Default)]
pub(super) struct Memo {
    entries: RefCell<VecDeque<Entry>>,
    /// What is left for the searches for a bound.
    pub cost_budget: OnceCell<Budget>,
    /// And for those that follow a recursion in the order of time.
    pub sequence_budget: OnceCell<Budget>,
    /// For the same graphs with their ceilings, and what is left for those.
    pub of_ceilings: OnceCell<Box<(Memo, Budget)>>,
}

impl Memo {
    pub(super) fn recall(
        &self,
        lowered: &Rc<Lowered>,
        options: Options,
        solve: impl FnOnce() -> Solved,
    ) -> Rc<Solved> {
        let is_same =
            |entry: &&Entry| entry.options == options && entry.lowered.program == lowered.program;
        if let Some(entry) = self.entries.borrow().iter().find(is_same) {
            return entry.solved.clone();
        }
        let solved = Rc::new(solve());
        let mut entries = self.entries.borrow_mut();
        entries.truncate(MOST_PROGRAMS - 1);
        entries.push_front(Entry { lowered: lowered.clone(), options, solved: solved.clone() });
        solved
    }
}
