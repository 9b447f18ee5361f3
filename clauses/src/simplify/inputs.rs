//! Drops the inputs of blocks and loops that nothing reads.
//!
//! An input is read if a step other than a hint mentions it, unless that step only passes it on to
//! another input that is not read. In the rules, a dropped input becomes a local.

use std::rc::Rc;

use bytebound_polyhedra::{LinExpr, Var};

use super::Draft;
use crate::{Call, ProcId, Role};

impl Draft {
    /// Returns the procedures whose rules changed.
    pub fn drop_unread_inputs(&mut self) -> Vec<ProcId> {
        let is_read = self.read_inputs();
        let mut changed = Vec::new();
        let loses: Vec<_> = is_read.iter().map(|inputs| inputs.contains(&false)).collect();
        for (id, own) in self.heads.ids().zip(&is_read) {
            let paths = &mut self.paths[id.index()];
            let mut touched = false;
            let passes_unread = |call: &Call| loses[call.callee.index()];
            let callers = paths.iter_mut().filter(|path| path.calls().any(passes_unread));
            for segment in callers.flat_map(|path| &mut Rc::make_mut(path).segments) {
                if segment.call().is_some_and(passes_unread)
                    && let Some(call) = segment.call_mut()
                {
                    touched |= retain_marked(&mut call.args, &is_read[call.callee.index()]);
                }
            }
            let head = &mut self.heads.procedures[id.index()];
            if retain_marked(&mut head.inputs, own) {
                touched = true;
                let dropped = own.len() - head.inputs.len();
                let position =
                    |at: usize| own[..at].iter().filter(|read| **read == own[at]).count();
                let positions: Vec<_> = (0..own.len()).map(position).collect();
                for path in paths.iter_mut().map(Rc::make_mut) {
                    let first_spare = path.vars as usize - dropped;
                    path.rename(|var| {
                        Var::at(match own.get(var.index()) {
                            Some(true) => positions[var.index()],
                            Some(false) => first_spare + positions[var.index()],
                            None => var.index() - dropped,
                        })
                    });
                }
            }
            changed.extend(touched.then_some(id));
        }
        changed
    }

    /// By procedure and input.
    fn read_inputs(&self) -> Vec<Vec<bool>> {
        let heads = &self.heads;
        let is_kept =
            |id| id == heads.entry || matches!(heads[id].role, Role::Method | Role::Operation);
        let mut is_read: Vec<_> =
            heads.ids().map(|id| vec![is_kept(id); heads[id].inputs.len()]).collect();
        // Pairs of an input that is not known to be read, and one that it is passed to.
        let mut passed = Vec::new();
        for id in heads.ids().filter(|id| !is_kept(*id)) {
            let own = &mut is_read[id.index()];
            let segments = || self.paths[id.index()].iter().flat_map(|path| &path.segments);
            let mut read = |expr: &LinExpr| {
                expr.vars()
                    .for_each(|var| own.get_mut(var.index()).into_iter().for_each(|it| *it = true));
            };
            for segment in segments() {
                segment.assumptions.iter().for_each(|assumption| read(&assumption.expr));
                for step in segment.actions().filter(|step| step.call().is_none()) {
                    step.exprs().for_each(&mut read);
                }
            }
            if !own.contains(&false) {
                continue;
            }
            for call in segments().filter_map(|segment| segment.call()) {
                for (at, arg) in call.args.iter().enumerate() {
                    for var in arg.vars().filter(|var| own.get(var.index()) == Some(&false)) {
                        passed.push(((id.index(), var.index()), (call.callee.index(), at)));
                    }
                }
            }
        }
        // Callees mostly come later, so a few passes from the back settle it.
        passed.reverse();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, passed.len()) > passed.len() {
            passed.retain(|&((caller, input), (callee, param))| {
                is_read[caller][input] |= is_read[callee][param];
                !is_read[caller][input]
            });
        }
        is_read
    }
}

/// Tells whether any item went.
fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) -> bool {
    let mut remaining = marks.iter();
    items.retain(|_| remaining.next() == Some(&true));
    items.len() < marks.len()
}
