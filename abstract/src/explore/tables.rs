//! Walks over a table that the method is given: an index that follows its entries, as in union-find, and
//! probes that go on while the cells are in use. Each ends under a condition on that table.
//!
//! Under it, every index has a *distance* to the end of its walk, which is less than the table's length. The
//! condition is on the table as the method finds it, so it is void once a cell may have been written,
//! unless that only skips a step of a walk.

use bytebound_frontend::class::{Kind, Name};
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, Var};

use super::Explorer;
use super::call::near;
use super::cells::AfterWrite;
use crate::behaviour::Behaviour;
use crate::flow::{Arithmetic, Item, Operation, Term};
use crate::heap::{Cells, Walk};
use crate::range::Range;
use crate::size::Size;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};

/// What this path has added up to get `sum`.
fn addends(trace: &Trace, sum: Term) -> impl Iterator<Item = [Term; 2]> {
    trace.items.iter().filter_map(move |item| {
        let Item::Arithmetic(Arithmetic { operation, operands, result, .. }) = item else {
            return None;
        };
        (*operation == Operation::Binary(BinaryOp::Add) && Term::Var(*result) == sum)
            .then_some(*operands)
    })
}

/// Whether this path has found `sum` by adding something to `index`.
fn is_step_from(trace: &Trace, sum: Term, index: Term) -> bool {
    match (sum, index) {
        (Term::Const(sum), Term::Const(index)) => sum == index + 1,
        _ => addends(trace, sum).any(|own| own.contains(&index)),
    }
}

impl Explorer<'_, '_> {
    /// The distance of `index`, if the table still meets the condition.
    fn distance(
        &mut self,
        trace: &mut Trace,
        table: ObjectId,
        kind: Kind,
        index: Value,
        walk: Walk,
    ) -> Option<Term> {
        (self.request.heap.cells == Some(Cells::Walks(walk))).then_some(())?;
        self.memory.load(trace, table, Slot::Intact(kind)).term()?;
        let object = &trace.state[table];
        let origin = object.origin.as_ref()?;
        let known = object
            .slot(Slot::Distance(kind))
            .filter(|_| object.slot(Slot::Walked(kind, 0)) == Some(index));
        (!self.is_constant(origin)).then_some(())?;
        // Some distance fits a single step in any table.
        if known.is_some() {
            self.record.tables.insert((self.memory.name_of(origin), walk));
        }
        known.and_then(Value::term).or_else(|| {
            let length = self.memory.measure(trace, Value::Object(table), &[Slot::Length]);
            let distance = trace.unknown_var(Range::LENGTH);
            trace.fact(distance, vec![Constraint::le(distance, length)]);
            trace.state.forget(table, |slot| matches!(slot, Slot::Walked(..)));
            trace.state[table].set_slot(Slot::Walked(kind, 0), index);
            Some(Term::Var(distance))
        })
    }

    /// `entry` was just read at `index`.
    pub(super) fn follow_entry(
        &mut self,
        trace: &mut Trace,
        table: ObjectId,
        [index, entry]: [Value; 2],
    ) -> Option<()> {
        let (from, to) = (index.term()?, entry.term()?);
        (trace.state[table].types.names() == [Name::from("[I")]).then_some(())?;
        let walks = [Walk::ToRoot, Walk::ToEnd];
        let (walk, before) = walks
            .into_iter()
            .find_map(|own| Some((own, self.distance(trace, table, Kind::Int, index, own)?)))?;
        walk_on(trace, table, Kind::Int, entry, |after| match walk {
            Walk::ToRoot => vec![
                vec![Constraint::lt(to, from), Constraint::lt(after, before)],
                vec![Constraint::gt(to, from), Constraint::lt(after, before)],
                vec![Constraint::eq(to, from), Constraint::eq(after, before)],
            ],
            _ => vec![vec![Constraint::lt(after, before)]],
        });
        Some(())
    }

    /// Notes an operation that may wrap the next probe round, as `(i + 1) % m` and `(i + 1) & mask` do.
    pub(super) fn note_probe(
        &mut self,
        trace: &mut Trace,
        op: BinaryOp,
        sum: Value,
        next: Value,
    ) -> Option<()> {
        matches!(op, BinaryOp::Rem | BinaryOp::And).then_some(())?;
        let sum = sum.term()?;
        if self.request.heap.cells.is_none() {
            self.record.cells.probes |=
                self.record.reads_cell && addends(trace, sum).next().is_some();
            return None;
        }
        let kinds = [Kind::Int, Kind::Long, Kind::Reference];
        for (table, kind) in trace.state.ids().flat_map(|id| kinds.map(|kind| (id, kind))) {
            let [index, cell] =
                [Slot::ReadAt(kind), Slot::Read(kind)].map(|own| trace.state[table].slot(own));
            let Some((index, cell)) = index.zip(cell) else { continue };
            let is_due =
                cell.object().map_or(cell.term().is_some(), |id| !trace.state[id].nullable)
                    && index.term().is_some_and(|own| is_step_from(trace, sum, own));
            let Some(before) =
                is_due.then(|| self.distance(trace, table, kind, index, Walk::Probes)).flatten()
            else {
                continue;
            };
            walk_on(trace, table, kind, next, |after| match cell.term() {
                Some(cell) => vec![
                    vec![Constraint::lt(cell, 0), Constraint::lt(after, before)],
                    vec![Constraint::gt(cell, 0), Constraint::lt(after, before)],
                    vec![Constraint::eq(cell, 0)],
                ],
                None => vec![vec![Constraint::lt(after, before)]],
            });
            return Some(());
        }
        None
    }

    /// Whether this method may have made or written a table that a callee walks. The callee's condition is
    /// then not for a caller to meet.
    pub(super) fn may_have_set_table(
        &self,
        trace: &Trace,
        args: &[Value],
        callee: &Behaviour,
    ) -> bool {
        let is_set =
            |id: ObjectId| trace.state[id].origin.as_ref().is_none_or(|own| self.is_constant(own));
        let is_table =
            |id: &ObjectId| trace.state[*id].types.names().iter().any(|own| own.starts_with('['));
        trace.state.written.overlaps(&callee.reads)
            || args.iter().flat_map(|arg| near(trace, *arg)).filter(is_table).any(is_set)
            || args.first().and_then(|own| own.object()).is_some_and(is_set)
    }

    /// Whether only final fields lead there from a class, so that no caller can answer for it.
    fn is_constant(&self, origin: &Size) -> bool {
        let is_final = |slot: &Slot| matches!(slot, Slot::Field(own) if self.world.field(*own).access.is_final());
        origin.param.is_none() && origin.slots.iter().all(is_final)
    }

    /// What still holds after a write that lets an index skip the entry that it had.
    pub(super) fn after_shortcut(
        &self,
        trace: &Trace,
        table: ObjectId,
        [index, value]: [Value; 2],
    ) -> AfterWrite {
        let slot = |own| trace.state[table].slot(own);
        let [new, _, old] = [0, 1, 2].map(|age| slot(Slot::Walked(Kind::Int, age)));
        let is_shortcut = self.request.heap.cells == Some(Cells::Walks(Walk::ToRoot))
            && (old, new) == (Some(index), Some(value));
        let kept = [Slot::Intact(Kind::Int), Slot::Distance(Kind::Int), Slot::Walked(Kind::Int, 0)];
        kept.into_iter()
            .filter(|_| is_shortcut)
            .filter_map(|own| Some((table, own, slot(own)?)))
            .collect()
    }
}

/// Goes on to `next`, of whose distance one of the cases holds.
fn walk_on(
    trace: &mut Trace,
    table: ObjectId,
    kind: Kind,
    next: Value,
    cases: impl Fn(Var) -> Vec<Vec<Constraint>>,
) {
    let after = trace.unknown_var(Range::LENGTH);
    trace.items.push(Item::Fact { about: vec![after], cases: cases(after) });
    // As a guard, this brings the distance into the slice.
    trace.guard(vec![Constraint::ge(after, 0)], false);
    let table = &mut trace.state[table];
    for age in [2, 1] {
        let earlier = table.slot(Slot::Walked(kind, age - 1));
        table.slots.retain(|(slot, _)| *slot != Slot::Walked(kind, age));
        earlier.into_iter().for_each(|own| table.set_slot(Slot::Walked(kind, age), own));
    }
    table.set_slot(Slot::Walked(kind, 0), next);
    table.set_slot(Slot::Distance(kind), Value::Int(Term::Var(after)));
}
