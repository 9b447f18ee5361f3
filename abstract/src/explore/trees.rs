//! The *bulk* of a tree: how many objects lie along its links, which are some fields and the elements
//! of arrays, collections and maps.
//!
//! An object weighs more than its children together, so a walk that takes each child once is linear.
//! Only an object that is known to head a finite tree has a bulk: an input, under a condition, and any
//! node of a heap that the method has built as a forest (`closed.rs`). All others get theirs from a
//! parent. A bulk is an upper limit, so links may be taken away. If one may be added to an input's
//! tree, the whole exploration is void.

use bytebound_frontend::class::Name;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::{Item, Term};
use crate::measure::has_field;
use crate::members::FieldId;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Root, Trace, Value};
use crate::writes::Writes;

pub(super) fn bulk_of(trace: &Trace, id: ObjectId) -> Option<Term> {
    trace.state[id].slot(Slot::Bulk)?.term()
}

pub(super) fn set_bulk(trace: &mut Trace, id: ObjectId, bulk: Term) {
    trace.state.forget(id, Slot::is_of_bulk);
    trace.state[id].set_slot(Slot::Bulk, Value::Int(bulk));
}

/// Gives `children` bulks whose sum is less than `whole`.
pub(super) fn share_out(trace: &mut Trace, whole: Term, children: &[ObjectId]) {
    let parts = Vec::from_iter(children.iter().map(|_| trace.unknown_var(Range::SIZE)));
    let sum = parts.iter().fold(LinExpr::from(1), |sum, part| sum + *part);
    for (child, part) in children.iter().zip(&parts) {
        set_bulk(trace, *child, Term::Var(*part));
    }
    trace.items.push(Item::Fact { about: parts, cases: vec![vec![Constraint::le(sum, whole)]] });
    // As a guard, this brings the bulk into the slice.
    trace.guard(vec![Constraint::ge(whole, 1)], false);
}

/// A child at or after the holder's cursor is paid from what is left there, so a walk from left to right
/// takes each once. Any other is only known to be lighter than the holder.
pub(super) fn take_at(
    trace: &mut Trace,
    holder: ObjectId,
    index: Value,
    child: Value,
) -> Option<()> {
    let (whole, index, child) = (bulk_of(trace, holder)?, index.term()?, child.object()?);
    let term = |slot| trace.state[holder].slot(slot)?.term();
    let (cursor, rest) =
        term(Slot::BulkAt).zip(term(Slot::BulkLeft)).unwrap_or((Term::Const(0), whole));
    let [moved, left, part] =
        [Range::LENGTH, Range::SIZE, Range::SIZE].map(|own| trace.unknown_var(own));
    let ahead = vec![
        Constraint::ge(index, cursor),
        Constraint::eq(moved, LinExpr::from(index) + 1),
        Constraint::eq(left + part, rest),
        Constraint::ge(left, 1),
    ];
    let behind = vec![
        Constraint::lt(index, cursor),
        Constraint::eq(moved, cursor),
        Constraint::eq(left, rest),
        Constraint::lt(part, whole),
    ];
    trace.items.push(Item::Fact { about: vec![moved, left, part], cases: vec![ahead, behind] });
    set_bulk(trace, child, Term::Var(part));
    trace.state[holder].set_slot(Slot::BulkAt, Value::Int(Term::Var(moved)));
    trace.state[holder].set_slot(Slot::BulkLeft, Value::Int(Term::Var(left)));
    Some(())
}

impl Explorer<'_, '_> {
    /// Relates an object to its children, once `field` has been read from it.
    pub(super) fn weigh_children(&mut self, trace: &mut Trace, parent: ObjectId, field: FieldId) {
        let Some(trees) =
            self.request.heap.trees.as_ref().filter(|own| own.fields.contains(&field))
        else {
            return;
        };
        let child = trace.state[parent].slot(Slot::Field(field)).and_then(Value::object);
        let is_weighed = trace.state[parent].slot(Slot::Weighed).is_some();
        if child.is_none_or(|id| is_weighed && bulk_of(trace, id).is_some()) {
            return;
        }
        let Some(whole) = self.memory.load(trace, parent, Slot::Bulk).term() else { return };
        let types = trace.state[parent].types.clone();
        let is_certain = |own: &&FieldId| {
            **own == field
                || types.names().iter().all(|class| has_field(self.world, class, **own, false))
        };
        let links = Vec::from_iter(trees.fields.iter().filter(is_certain));
        let load = |own: &&FieldId| self.memory.load(trace, parent, Slot::Field(**own)).object();
        let children = Vec::from_iter(links.iter().filter_map(load));
        share_out(trace, whole, &children);
        trace.state[parent].set_slot(Slot::Weighed, Value::Int(Term::Const(1)));
    }

    /// Says that a node which is not null weighs something.
    pub(super) fn weigh_present(&self, trace: &mut Trace, node: Value) -> Option<()> {
        let id = node.object()?;
        let is_node = |class: &Name| self.world.classes.find(class).is_some();
        let bulk =
            bulk_of(trace, id).filter(|_| trace.state[id].types.names().iter().all(is_node))?;
        trace.guard(vec![Constraint::ge(bulk, 1)], true);
        Some(())
    }

    /// Lets an argument of a routine weigh 1 at least, so that a linear function can price the call. An
    /// element that is null is then still lighter than the node that holds its collection.
    pub(super) fn weigh_argument(&self, trace: &mut Trace, arg: Value) -> Option<()> {
        let id = arg.object()?;
        let bulk = bulk_of(trace, id)?;
        if !trace.state[id].nullable {
            return self.weigh_present(trace, arg);
        }
        self.request.heap.trees.as_ref().filter(|own| own.has_only_elements(self.world))?;
        let raised = trace.unknown_var(Range::SIZE);
        let cases = vec![
            vec![Constraint::ge(bulk, 1), Constraint::eq(raised, bulk)],
            vec![Constraint::le(bulk, 0), Constraint::eq(raised, 1)],
        ];
        trace.items.push(Item::Fact { about: vec![raised], cases });
        set_bulk(trace, id, Term::Var(raised));
        Some(())
    }

    /// Notes a write to one object, or to any, that may add a link.
    pub(super) fn guard_trees(&mut self, trace: &mut Trace, to: Option<ObjectId>, writes: &Writes) {
        let Some(trees) = self.request.heap.trees.as_ref().filter(|own| own.may_gain_by(writes))
        else {
            return;
        };
        trace.state.forget_own_bulks();
        let is_apart = to.map(|id| &trace.state[id]).is_some_and(|object| {
            let is_sink = object.origin.as_ref().is_some_and(|own| trees.sinks.contains(own));
            self.memory.has_spared |= is_sink;
            is_sink
                || object.fresh
                || object.is_standalone() && matches!(object.root, Some(Root::Made(_)))
        });
        self.record.is_void |= !is_apart && !self.request.heap.is_closed;
    }

    /// Before a routine that makes these writes is called.
    pub(super) fn lend_trees(&self, trace: &mut Trace, writes: &Writes) {
        let heap = self.request.heap;
        if heap.trees.as_ref().is_some_and(|own| own.may_gain_by(writes)) {
            match heap.is_closed {
                true => trace.state.forget_everywhere(Slot::is_of_bulk),
                false => trace.state.forget_own_bulks(),
            }
        }
        trace.state.forget_everywhere(|slot| matches!(slot, Slot::Weight | Slot::Made));
    }
}
