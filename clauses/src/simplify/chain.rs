//! Chooses the calls that are replaced by the rules of their callee.
//!
//! Blocks go in the order of control, so that a path is pruned and merged while it is short. A block
//! that calls itself stays, and so one block of every cycle survives.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_polyhedra::Exhausted;

use super::Draft;
use super::merge::merge;
use super::path::{Path, Segment};
use super::site::Site;
use super::tidy::Chainer;
use crate::{ProcId, Role};

/// How far chaining may multiply the rules of a procedure that go on to another.
const MAX_CONTINUING: usize = 32;

/// The same for all its rules.
const MAX_RULES: usize = 64;

/// Chaining is not even tried where it makes more rules than this, before pruning and merging.
const MAX_CANDIDATES: usize = 192;

/// A rule with more steps is not made longer, as the work on it grows with their square.
const MAX_STEPS: usize = 160;

const MAX_OPERATION_RULES: usize = 3;

impl Chainer<'_> {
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
            draft.paths[id.index()]
                .iter()
                .flat_map(|path| path.calls())
                .any(|call| call.callee == block)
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
            let calls = draft.paths[caller.index()].iter().flat_map(|path| path.calls());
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
    ) -> Result<Option<Vec<Rc<Path>>>, Exhausted> {
        let (before, inner) = (&draft.paths[caller.index()], &draft.paths[callee.index()]);
        let is_site =
            |segment: &Rc<Segment>| segment.call().is_some_and(|call| call.callee == callee);
        let site = |path: &Path| path.segments.iter().position(is_site);
        let allowed = MAX_CANDIDATES.max(before.len() + inner.len());
        let calling = || before.iter().filter(|path| site(path).is_some());
        let growth = calling().count() * inner.len().saturating_sub(1);
        let is_final = |path: &Rc<Path>| path.segments.len() == 1;
        if before.len() + growth > allowed
            || (!inner.iter().all(is_final) && calling().any(|path| path.size() > MAX_STEPS))
        {
            return Ok(None);
        }
        self.budget.spend(before.iter().map(|path| 8 * path.segments.len() as u64).sum())?;
        let mut open: Vec<_> = before.iter().rev().cloned().collect();
        let mut after = Vec::with_capacity(before.len() + growth);
        while let Some(path) = open.pop() {
            match site(&path).and_then(|at| Site::of(draft, caller, &path, at)) {
                None => after.push(path.clone()),
                Some(site) => open.extend(site.unfold(self)?.into_iter().rev().map(Rc::new)),
            }
            if after.len() + open.len() > allowed {
                return Ok(None);
            }
        }
        merge(&mut after, &draft.heads[caller], self.budget)?;
        let goes_on = |path: &&Rc<Path>| {
            path.calls().any(|call| draft.heads[call.callee].role != Role::Operation)
        };
        let continuing = |paths: &[Rc<Path>]| paths.iter().filter(goes_on).count();
        let is_modest = after.len() <= MAX_RULES && continuing(&after) <= MAX_CONTINUING;
        Ok((is_modest || after.len() < before.len() + inner.len()).then_some(after))
    }
}

fn note_calls(callers: &mut [BTreeSet<ProcId>], caller: ProcId, paths: &[Rc<Path>]) {
    for call in paths.iter().flat_map(|path| path.calls()) {
        callers[call.callee.index()].insert(caller);
    }
}
