//! The rewrites within one rule, in the order in which they help each other.

use std::cell::RefCell;
use std::rc::Rc;

use bytebound_polyhedra::{Budget, Exhausted, Solver};

use super::Draft;
use super::merge::merge;
use super::path::{Path, Segment};
use crate::{ProcId, Procedure, Program, Role, Step};

/// What all rewrites of one program share.
pub(super) struct Chainer<'a> {
    pub original: &'a Program,
    pub budget: &'a Budget,
    /// By procedure, whether it is an operation that neither checks nor spends.
    is_pure: Vec<bool>,
    /// One for all rules, which saves allocations.
    solver: RefCell<Solver>,
}

impl<'a> Chainer<'a> {
    pub fn new(original: &'a Program, budget: &'a Budget) -> Chainer<'a> {
        let is_pure = original.procedures.iter().map(|procedure| {
            let mut steps = procedure.rules.iter().flat_map(|rule| &rule.body);
            procedure.role == Role::Operation
                && steps
                    .all(|step| matches!(step, Step::Assume(_) | Step::Hint(_) | Step::Product(_)))
        });
        Chainer { original, budget, is_pure: is_pure.collect(), solver: RefCell::default() }
    }

    pub fn tidy(&self, draft: &mut Draft, id: ProcId) -> Result<(), Exhausted> {
        let (head, paths) = (&draft.heads[id], &mut draft.paths[id.index()]);
        for path in paths.iter_mut().map(Rc::make_mut) {
            path.shape = None;
            self.tidy_path(path, head)?;
        }
        paths.retain(|path| !path.is_cut_short() || self.effects(&path.segments) > 0);
        merge(paths, head, self.budget)
    }

    pub fn tidy_path(&self, path: &mut Path, head: &Procedure) -> Result<(), Exhausted> {
        path.charge(self.budget)?;
        path.substitute_locals(head.arity());
        path.drop_repeats(head);
        path.cut_where_infeasible(head, &mut self.solver.borrow_mut(), self.budget)?;
        let segments = path.segments.len();
        if path.vars as usize > head.arity() {
            path.drop_unused_calls(head.arity(), |call| self.is_pure[call.callee.index()]);
            if path.shed_locals(head.arity()) || path.segments.len() < segments {
                path.drop_repeats(head);
            }
        }
        path.gather_units();
        Ok(())
    }

    /// The number of checks and calls, other than those of pure operations. They matter even in a
    /// rule that never returns.
    pub fn effects(&self, segments: &[Rc<Segment>]) -> usize {
        let is_idle = |s: &Segment| s.call().is_some_and(|call| self.is_pure[call.callee.index()]);
        segments.iter().filter(|s| s.end.is_some() && !is_idle(s)).count()
    }
}
