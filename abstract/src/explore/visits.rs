//! How many objects a search has not visited yet, which ranks it on any graph.
//!
//! Only finitely many objects exist. A search that adds one to a set which lacked it, or that sets its
//! flag, leaves one fewer. The count is forgotten wherever such an object may be made, a set may lose a
//! member, or a key may change its hash. So a loop is ranked only if none of that happens on its turns.

use bytebound_frontend::class::{Kind, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::cells::mark;
use super::context::Place;
use crate::flow::Term;
use crate::members::FieldId;
use crate::range::Range;
use crate::slot::{Region, Slot};
use crate::state::{ObjectId, Trace, Value};
use crate::visits::{Visited, Visits};
use crate::writes::Writes;

/// Whether these writes store no reference, and take none out of a collection.
pub(super) fn spare_references(writes: &Writes) -> bool {
    let numbers = [Kind::Int, Kind::Long, Kind::Float, Kind::Double].map(Region::Elements);
    let regions = numbers.into_iter().chain([Region::Consumed, Region::Text, Region::Ghosts]);
    writes.is_empty() || Writes::from_iter(regions).includes(writes)
}

impl<'e> Explorer<'e, '_> {
    pub(super) fn visited(&self) -> Option<&'e Visited> {
        self.request.heap.visits.as_ref().map(|own| &own.0)
    }

    pub(super) fn suggest_visits(&mut self, visited: Visited) {
        let (known, visits) = (&mut self.record.cells.visits, Visits(visited));
        if !known.contains(&visits) {
            known.push(visits);
        }
    }

    /// Notes that an object of exactly this class, or with None of any, may have been made.
    pub(super) fn note_created(&self, trace: &mut Trace, class: Option<&str>) {
        if self.visited().is_some_and(|own| class.is_none_or(|class| own.counts(self.world, class)))
        {
            trace.state.forget_everywhere(|slot| slot == Slot::Unvisited);
        }
    }

    /// Notes writes of unknown values to one object, or to any.
    pub(super) fn guard_visits(&self, trace: &mut Trace, to: Option<ObjectId>, writes: &Writes) {
        let Some(visited) = self.visited() else { return };
        let is_used_up = Writes::from(Region::Consumed).includes(writes);
        if is_used_up || spare_references(writes) && !visited.is_fragile() {
            return;
        }
        match to.filter(|id| trace.state[*id].is_new_collection()) {
            Some(own) => {
                for id in trace.state.ids() {
                    if trace.state.may_alias(own, id) {
                        trace.state.forget(id, Slot::is_of_visits);
                    }
                }
            }
            None => trace.state.forget_everywhere(Slot::is_of_visits),
        }
    }

    /// Comes before an instruction writes a field, or with None a cell.
    pub(super) fn visit_by_write(
        &mut self,
        trace: &mut Trace,
        place: Place,
        written: Option<(ObjectId, FieldId)>,
        value: Value,
    ) {
        match (self.visited(), written) {
            (Some(own), _) if own.is_fragile() => trace.state.forget_everywhere(Slot::is_of_visits),
            (Some(Visited::Flag(flag)), Some((object, field))) if field == *flag => {
                let old = trace.state[object].slot(Slot::Field(field)).and_then(Value::term);
                // A store to a boolean keeps the lowest bit.
                let new = value.term().filter(|own| matches!(own, Term::Const(0 | 1)));
                let [old, new] = [old, new].map(|own| LinExpr::from(mark(trace, own, 0)));
                self.count_visit(trace, ObjectId::STATICS, new - old);
            }
            (None, Some((object, field)))
                if value == Value::Int(Term::Const(1))
                    && self.world.field(field).reference.ty == Type::Boolean
                    && trace.state[object].origin.is_none()
                    && !trace.state[object].fresh
                    && !self.loops_around(place).is_empty() =>
            {
                self.suggest_visits(Visited::Flag(field))
            }
            _ => {}
        }
    }

    /// Takes so many objects off those that `counter` has not visited.
    pub(super) fn count_visit(&mut self, trace: &mut Trace, counter: ObjectId, visited: LinExpr) {
        let before = self.memory.measure(trace, Value::Object(counter), &[Slot::Unvisited]);
        let after = trace.unknown_var(Range::SIZE);
        trace.fact(after, vec![Constraint::eq(after, LinExpr::from(before) - visited)]);
        // As a guard, this brings the count into the slice.
        trace.guard(vec![Constraint::ge(after, 0)], false);
        trace.state[counter].set_slot(Slot::Unvisited, Value::Int(Term::Var(after)));
    }
}
