//! Drops the inputs of blocks and loops that nothing reads.
//!
//! An input is read if a step other than a hint mentions it, unless that step only passes it on to
//! another input that is not read. In the rules, a dropped input becomes a local.

use bytebound_polyhedra::{LinExpr, Var};

use super::Draft;
use crate::{ProcId, Role};

impl Draft {
    /// Returns the procedures whose rules changed.
    pub fn drop_unread_inputs(&mut self) -> Vec<ProcId> {
        let is_read = self.read_inputs();
        let mut changed = Vec::new();
        for (id, own) in self.heads.ids().zip(&is_read) {
            let paths = &mut self.paths[id.index()];
            let mut touched = false;
            for segment in paths.iter_mut().flat_map(|path| &mut path.segments) {
                if segment.call().is_some_and(|call| is_read[call.callee.index()].contains(&false))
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
                for path in paths {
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
        let mut is_read: Vec<_> =
            heads.procedures.iter().map(|p| vec![false; p.inputs.len()]).collect();
        // For each input, those that are passed to it.
        let mut passed: Vec<_> =
            is_read.iter().map(|inputs| vec![Vec::new(); inputs.len()]).collect();
        let mut found = Vec::new();
        for id in heads.ids() {
            let count = heads[id].inputs.len();
            let inputs = |expr: &LinExpr, list: &mut Vec<_>| {
                list.extend(
                    expr.vars().map(Var::index).filter(|at| *at < count).map(|at| (id, at)),
                );
            };
            if id == heads.entry || matches!(heads[id].role, Role::Method | Role::Operation) {
                found.extend((0..count).map(|at| (id, at)));
            }
            for segment in self.paths[id.index()].iter().flat_map(|path| &path.segments) {
                segment
                    .assumptions
                    .iter()
                    .for_each(|assumption| inputs(&assumption.expr, &mut found));
                for step in segment.actions() {
                    for (at, expr) in step.exprs().enumerate() {
                        match step.call() {
                            Some(call) => inputs(expr, &mut passed[call.callee.index()][at]),
                            None => inputs(expr, &mut found),
                        }
                    }
                }
            }
        }
        while let Some((id, at)) = found.pop() {
            is_read[id.index()][at] = true;
            found.append(&mut passed[id.index()][at]);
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
