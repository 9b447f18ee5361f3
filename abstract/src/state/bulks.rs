//! Where a tree first gets a bulk: as an input, or in a closed heap.

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::{Memory, ObjectId, Root, State, Trace, Value};
use crate::flow::Term;
use crate::measure::has_field;
use crate::range::Range;
use crate::slot::Slot;
use crate::trees::is_container;

impl State {
    /// Forgets the bulks of the views of the method's own collections, which may still grow.
    pub(crate) fn forget_own_bulks(&mut self) {
        for id in self.ids() {
            if matches!(self[id].root, Some(Root::Made(_) | Root::MaybeMade)) {
                self.forget(id, Slot::is_of_bulk);
            }
        }
    }
}

impl Memory<'_> {
    /// Takes an input that was just read to be a tree, if it can be one. That is a condition.
    pub(super) fn weigh_input(&mut self, trace: &mut Trace, id: ObjectId) -> Option<()> {
        let (trees, object) = (self.trees.filter(|_| !self.is_closed)?, &trace.state[id]);
        let (size, factor) = trees.limit(self.world, object.origin.as_ref()?, &object.types)?;
        self.acyclic.is_none_or(|allowed| allowed.contains(&size)).then_some(())?;
        let (limit, bulk) =
            (self.input(trace, size, &Type::Int).term()?, trace.unknown_var(Range::SIZE));
        // An empty collection has no nodes.
        trace.fact(bulk, vec![Constraint::le(bulk, LinExpr::from(limit) * factor + 1)]);
        trace.state[id].set_slot(Slot::Bulk, Value::Int(Term::Var(bulk)));
        Some(())
    }

    /// Only a node is surely in the forest: a collection may be a worklist, which holds one twice.
    pub(super) fn bulk_in_forest(&mut self, trace: &mut Trace, id: ObjectId) -> Value {
        let Some(trees) = self.trees.filter(|own| self.is_closed && !own.follows_causes) else {
            return Value::Ignored;
        };
        let is_node = |class: &str| {
            self.world.absent_superclass(class).is_some_and(|top| !is_container(self.world, top))
                && trees.fields.iter().any(|own| has_field(self.world, class, *own, false))
        };
        match trace.state[id].types.names().iter().all(|class| is_node(class)) {
            true => self.at_most_made(trace),
            false => Value::Ignored,
        }
    }

    pub(super) fn at_most_made(&mut self, trace: &mut Trace) -> Value {
        let made = self.measure(trace, Value::Object(ObjectId::STATICS), &[Slot::Made]);
        let size = trace.unknown_var(Range::SIZE);
        trace.fact(size, vec![Constraint::le(size, made)]);
        Value::Int(Term::Var(size))
    }
}
