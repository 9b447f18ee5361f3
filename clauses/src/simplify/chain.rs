//! Replaces calls by the rules of the callee.
//!
//! Blocks go in the order of control, so that a path is pruned and merged while it is short. A block
//! that calls itself stays, and so one block of every cycle survives.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Solver, Var};

use super::Draft;
use super::merge::merge;
use super::path::{Path, Segment, is_plainly_natural};
use crate::{Call, ProcId, Procedure, Program, Role, Step};

/// How far chaining may multiply the rules of a procedure that go on to another.
const MAX_CONTINUING: usize = 32;

/// The same for all its rules.
const MAX_RULES: usize = 64;

/// Chaining is not even tried where it makes more rules than this, before pruning and merging.
const MAX_CANDIDATES: usize = 192;

/// A rule with more steps is not made longer, as the work on it grows with their square.
const MAX_STEPS: usize = 160;

const MAX_OPERATION_RULES: usize = 3;

pub(super) struct Chainer<'a> {
    original: &'a Program,
    budget: &'a Budget,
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
        for path in paths.iter_mut() {
            self.tidy_path(path, head)?;
        }
        paths.retain(|path| path.segments.len() > 1 || !path.is_cut_short());
        merge(paths, head, self.budget)
    }

    fn tidy_path(&self, path: &mut Path, head: &Procedure) -> Result<(), Exhausted> {
        path.charge(self.budget)?;
        path.substitute_locals(head.arity());
        path.drop_repeats(head);
        path.cut_where_infeasible(head, &mut self.solver.borrow_mut(), self.budget)?;
        let segments = path.segments.len();
        path.drop_unused_calls(head.arity(), |call| self.is_pure[call.callee.index()]);
        if path.vars as usize > head.arity() {
            let has_projected = path.project_locals(head.arity());
            if path.renumber(head.arity()) || has_projected || path.segments.len() < segments {
                path.drop_repeats(head);
            }
        }
        path.gather_units();
        Ok(())
    }

    /// Tidying after one round can leave more inputs unread.
    pub fn shed_inputs(&self, draft: &mut Draft) -> Result<(), Exhausted> {
        loop {
            self.budget
                .spend(draft.paths.iter().flatten().map(|path| 4 * path.size() as u64).sum())?;
            let changed = draft.drop_unread_inputs();
            if changed.is_empty() {
                return Ok(());
            }
            changed.into_iter().try_for_each(|id| self.tidy(draft, id))?;
        }
    }

    pub fn eliminate_blocks(&self, draft: &mut Draft) -> Result<(), Exhausted> {
        // It may list a procedure that no longer calls.
        let mut callers = vec![BTreeSet::new(); draft.paths.len()];
        for id in draft.heads.ids() {
            note_calls(&mut callers, id, &draft.paths[id.index()]);
        }
        let mut blocks = self.original.reverse_postorder();
        blocks.retain(|id| *id != self.original.entry && self.original[*id].role == Role::Block);
        // Blocks that only return go first, so that paths into them do not count as going on.
        for block in blocks.iter().rev() {
            if matches!(&draft.paths[block.index()][..], [only] if only.segments.len() == 1) {
                self.eliminate(draft, *block, &mut callers)?;
            }
        }
        blocks.iter().try_for_each(|block| self.eliminate(draft, *block, &mut callers))
    }

    /// Unfolds a block into all its callers, or into none.
    fn eliminate(
        &self,
        draft: &mut Draft,
        block: ProcId,
        callers: &mut [BTreeSet<ProcId>],
    ) -> Result<(), Exhausted> {
        let calls_block = |id: &ProcId| {
            draft.paths[id.index()].iter().flat_map(Path::calls).any(|call| call.callee == block)
        };
        if calls_block(&block) {
            return Ok(());
        }
        let mut rewritten = Vec::new();
        for caller in callers[block.index()].iter().copied().filter(calls_block) {
            let Some(paths) = self.unfold(draft, caller, block)? else { return Ok(()) };
            rewritten.push((caller, paths));
        }
        for (caller, paths) in rewritten {
            note_calls(callers, caller, &draft.paths[block.index()]);
            draft.paths[caller.index()] = paths;
        }
        draft.paths[block.index()].clear();
        Ok(())
    }

    pub fn unfold_operations(&self, draft: &mut Draft) -> Result<(), Exhausted> {
        for caller in draft.heads.ids() {
            let calls = draft.paths[caller.index()].iter().flat_map(Path::calls);
            let small = calls.map(|call| call.callee).filter(|id| {
                draft.heads[*id].role == Role::Operation
                    && draft.paths[id.index()].len() <= MAX_OPERATION_RULES
            });
            for operation in small.collect::<BTreeSet<_>>() {
                if let Some(paths) = self.unfold(draft, caller, operation)? {
                    draft.paths[caller.index()] = paths;
                }
            }
        }
        Ok(())
    }

    /// The rules of `caller` without calls of `callee`, unless they are too many or too long.
    fn unfold(
        &self,
        draft: &Draft,
        caller: ProcId,
        callee: ProcId,
    ) -> Result<Option<Vec<Path>>, Exhausted> {
        let (before, inner) = (&draft.paths[caller.index()], &draft.paths[callee.index()]);
        let is_site =
            |segment: &Rc<Segment>| segment.call().is_some_and(|call| call.callee == callee);
        let site = |path: &Path| path.segments.iter().position(is_site);
        let allowed = MAX_CANDIDATES.max(before.len() + inner.len());
        let growth = before.iter().filter_map(site).count() * inner.len().saturating_sub(1);
        let is_final = |path: &Path| path.segments.len() == 1;
        let is_long = |path: &Path| site(path).is_some() && path.size() > MAX_STEPS;
        if before.len() + growth > allowed
            || (before.iter().any(is_long) && !inner.iter().all(is_final))
        {
            return Ok(None);
        }
        self.budget.spend(before.iter().map(|path| 3 * path.size() as u64).sum())?;
        let (mut after, mut open) = (Vec::new(), before.iter().rev().cloned().collect::<Vec<_>>());
        while let Some(path) = open.pop() {
            match site(&path) {
                None => after.push(path),
                Some(at) => {
                    open.extend(self.unfold_site(draft, caller, &path, at)?.into_iter().rev())
                }
            }
            if after.len() + open.len() > allowed {
                return Ok(None);
            }
        }
        merge(&mut after, &draft.heads[caller], self.budget)?;
        let goes_on = |path: &&Path| {
            path.calls().any(|call| draft.heads[call.callee].role != Role::Operation)
        };
        let continuing = |paths: &[Path]| paths.iter().filter(goes_on).count();
        let is_modest = after.len() <= MAX_RULES && continuing(&after) <= MAX_CONTINUING;
        Ok((is_modest || after.len() < before.len() + inner.len()).then_some(after))
    }

    /// One rule for each feasible rule of the call that ends segment `at`.
    ///
    /// The checks before the call depend on nothing after them, so one of the rules carries them
    /// for all. That is one that goes on, which leaves those that only return free to merge.
    fn unfold_site(
        &self,
        draft: &Draft,
        caller: ProcId,
        path: &Path,
        at: usize,
    ) -> Result<Vec<Path>, Exhausted> {
        let (head, mut prefix) = (&draft.heads[caller], path.segments[..=at].to_vec());
        let Some(call) = path.segments[at].call() else { return Ok(Vec::new()) };
        let entering = Rc::make_mut(&mut prefix[at]);
        entering.end = None;
        for (input, arg) in draft.heads[call.callee].inputs.iter().zip(&call.args) {
            if input.natural && !is_plainly_natural(arg, head) {
                entering.assumptions.push(Constraint::ge(arg, 0));
            }
        }
        let mut inner: Vec<_> = draft.paths[call.callee.index()].iter().enumerate().collect();
        inner.sort_by_key(|(_, rule)| (rule.is_cut_short(), rule.calls().next().is_none()));
        let mut unfolded = Vec::new();
        for (position, rule) in inner {
            let segments = Vec::with_capacity(path.segments.len() + rule.segments.len());
            let mut joined = Path { vars: path.vars + rule.vars, segments };
            let rest =
                instance(rule, call, path.vars).chain(path.segments[at + 1..].iter().cloned());
            prefix.iter().cloned().chain(rest).for_each(|segment| joined.push(segment));
            self.tidy_path(&mut joined, head)?;
            let acts = |segments: &[Rc<Segment>]| {
                let is_idle =
                    |s: &Segment| s.call().is_some_and(|call| self.is_pure[call.callee.index()]);
                segments.iter().filter(|s| s.end.is_some() && !is_idle(s)).count()
            };
            if !joined.is_cut_short() || acts(&joined.segments) > acts(&prefix) {
                unfolded.push((position, joined));
                prefix
                    .iter_mut()
                    .filter(|segment| segment.has_check())
                    .for_each(|segment| Rc::make_mut(segment).end = None);
            }
        }
        if unfolded.is_empty() && prefix.iter().any(|segment| segment.end.is_some()) {
            prefix[at] = Segment::impossible();
            return Ok(vec![Path { vars: path.vars, segments: prefix }]);
        }
        unfolded.sort_by_key(|(position, _)| *position);
        Ok(unfolded.into_iter().map(|(_, path)| path).collect())
    }
}

fn note_calls(callers: &mut [BTreeSet<ProcId>], caller: ProcId, paths: &[Path]) {
    for call in paths.iter().flat_map(Path::calls) {
        callers[call.callee.index()].insert(caller);
    }
}

/// The segments of a callee's rule in the caller's variables, with its locals from `first_local` on.
fn instance<'a>(
    rule: &'a Path,
    call: &'a Call,
    first_local: u32,
) -> impl Iterator<Item = Rc<Segment>> + 'a {
    let actual = move |formal: Var| {
        call.actual(formal).unwrap_or_else(|| Cow::Owned(Var(first_local + formal.0).into()))
    };
    let facts = move |facts: &[Constraint]| facts.iter().map(|c| c.substitute(actual)).collect();
    let action = move |step: &Step| {
        if let Step::Call(Call { callee, args, results }) = step {
            let args = args.iter().map(|arg| arg.substitute(actual)).collect();
            // A result is never an input, so it stays a variable.
            let results = results.iter().map(|var| actual(*var).as_var().unwrap_or(*var)).collect();
            return Step::Call(Call { callee: *callee, args, results });
        }
        let mut step = step.clone();
        step.exprs_mut().for_each(|expr| *expr = expr.substitute(actual));
        step
    };
    rule.segments.iter().map(move |segment| {
        Rc::new(Segment {
            assumptions: facts(&segment.assumptions),
            hints: facts(&segment.hints),
            others: segment.others.iter().map(action).collect(),
            units: segment.units,
            end: segment.end.as_deref().map(action).map(Rc::new),
        })
    })
}
