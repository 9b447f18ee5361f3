//! The lengths of the elements of a collection or array that the method has made, such as the lists of
//! an adjacency list.
//!
//! Such a *holder* has a tally: the sum of those lengths, or the greatest. Its views have it too. An
//! element is *counted* from when it is stored, if it is a string, an array of numbers, or a collection
//! that nothing else refers to yet. So one that can grow is in a holder at most once, and has no view
//! that is older. Any write that can add an element forgets all tallies. Only a write that is known to
//! store a counted element, to lengthen one, or to touch neither, puts them back.

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::{Memory, Object, ObjectId, State, Trace, Value};
use crate::flow::{Item, Term};
use crate::heap::Tally;
use crate::range::Range;
use crate::slot::Slot;
use crate::types::{STRING, Types};

const ZERO: Value = Value::Int(Term::Const(0));
/// That of the elements, and that of the values of the entries which are its elements.
const TALLIES: [Slot; 2] = [Slot::Tally { of_entries: false }, Slot::Tally { of_entries: true }];
const OWN: Slot = TALLIES[0];

/// The tallies that a write leaves true, or nearly so, with the positions of the walks over them.
#[derive(Default)]
pub(crate) struct Spared(Vec<(ObjectId, Slot, Value)>);

impl Spared {
    pub(crate) fn restore(&self, state: &mut State) {
        self.0.iter().for_each(|(id, slot, value)| state[*id].set_slot(*slot, *value));
    }
}

impl State {
    fn tally(&self, id: ObjectId) -> Option<(Slot, Term)> {
        TALLIES.into_iter().find_map(|slot| Some((slot, self[id].slot(slot)?.term()?)))
    }

    pub(crate) fn is_counted(&self, id: ObjectId) -> bool {
        self[id].slot(Slot::Counted).is_some()
    }

    /// Whether it has a tally and is no view.
    pub(crate) fn is_holder(&self, id: ObjectId) -> bool {
        let own = &self[id];
        own.slot(OWN).is_some()
            && own.fresh
            && (own.is_standalone() || own.types.have_fixed_length())
    }

    pub(crate) fn can_count(&self, id: ObjectId) -> bool {
        let own = &self[id];
        let is_flat = |class: &Name| {
            &**class == STRING
                || Type::element_of(class).is_some_and(|ty| ty.kind() != Kind::Reference)
        };
        own.types.names().iter().all(is_flat) || own.is_new_collection()
    }

    fn copy_sample(&mut self, from: ObjectId, to: ObjectId) {
        self[from]
            .slot(Slot::Sample)
            .into_iter()
            .for_each(|own| self[to].set_slot(Slot::Sample, own));
    }

    pub(crate) fn forget_tallies(&mut self) {
        self.ids().for_each(|id| self.forget_tally(id));
    }

    fn forget_tally(&mut self, id: ObjectId) {
        if self.tally(id).is_some() {
            self.forget(id, is_of_tally);
        }
    }

    /// Before a write to `target`. Its own tally is among them only with `is_followed`.
    pub(crate) fn spared_by(&self, target: ObjectId, is_followed: bool) -> Spared {
        let own = &self[target];
        // An input is older than every holder, and nothing is a view of an object that is not exposed.
        let is_apart = self.is_counted(target) && is_followed
            || own.origin.is_some()
            || own.fresh && !own.exposed;
        let is_spared = |id: &ObjectId| match *id == target {
            true => is_followed && self.is_holder(target),
            // A copy of a map's entries is no holder, and still shows that map.
            false => {
                is_apart || self.is_holder(target) && self.is_holder(*id) && !self[*id].exposed
            }
        };
        let holders = self.ids().filter(|id| self.tally(*id).is_some()).filter(is_spared);
        let slots = |id: ObjectId| {
            let kept = self[id].slots.iter().filter(|(slot, _)| is_of_tally(*slot));
            kept.map(move |(slot, value)| (id, *slot, *value))
        };
        Spared(holders.flat_map(slots).collect())
    }
}

fn is_of_tally(slot: Slot) -> bool {
    matches!(slot, Slot::Tally { .. } | Slot::Sample | Slot::Cursor | Slot::Unread)
}

impl Memory<'_> {
    /// Gives a tally to an empty collection or array that has just been made.
    pub(crate) fn start_tally(&self, trace: &mut Trace, id: ObjectId) {
        if self.tally.is_some() {
            self.set_tally(trace, id, OWN, Term::Const(0), true);
            trace.state[id].set_slot(Slot::Sample, Value::Null);
        }
    }

    /// With `is_indexed`, a walk by index starts again. Any other walk is forgotten.
    fn set_tally(
        &self,
        trace: &mut Trace,
        id: ObjectId,
        slot: Slot,
        tally: Term,
        is_indexed: bool,
    ) {
        trace.state.forget(id, |own| is_of_tally(own) && own != Slot::Sample);
        let object = &mut trace.state[id];
        object.set_slot(slot, Value::Int(tally));
        if is_indexed && self.tally == Some(Tally::Sum) {
            object.set_slot(Slot::Cursor, ZERO);
            object.set_slot(Slot::Unread, Value::Int(tally));
        }
    }

    /// Notes that `holder` has gained an element of these types and this length.
    pub(crate) fn count(
        &self,
        trace: &mut Trace,
        holder: ObjectId,
        element: Option<ObjectId>,
        (types, length): (&Types, Term),
    ) {
        self.raise(trace, holder, Term::Const(0), length);
        if let Some(sample) = trace.state[holder].slot(Slot::Sample) {
            let known = sample.object().map_or(Types::none(), |id| trace.state[id].types.clone());
            let sample = trace.add(Object::allocated(known.join(types, self.world.classes)));
            trace.state[holder].set_slot(Slot::Sample, sample);
        }
        if let Some(element) = element {
            trace.state.forget_tally(element);
            trace.state[element].set_slot(Slot::Counted, ZERO);
        }
    }

    /// Notes that a counted element, of any holder, has gone from one length to another.
    pub(crate) fn lengthen(&self, trace: &mut Trace, before: Term, after: Term) {
        trace.state.ids().for_each(|id| self.raise(trace, id, before, after));
    }

    fn raise(&self, trace: &mut Trace, id: ObjectId, before: Term, after: Term) {
        let Some((slot, old)) = trace.state.tally(id) else { return };
        // Even an empty element may shift the others past the cursor.
        let is_indexed = trace.state[id].slot(Slot::Cursor).is_some();
        if before == after {
            return self.set_tally(trace, id, slot, old, is_indexed);
        }
        let new = trace.unknown_var(Range::SIZE);
        let (floor, raised) = match self.tally {
            Some(Tally::Sum) => (before, LinExpr::from(old) + after - before),
            _ => (old, after.into()),
        };
        let cases = vec![
            vec![Constraint::ge(after, floor), Constraint::eq(new, raised)],
            vec![Constraint::lt(after, floor), Constraint::eq(new, old)],
        ];
        trace.items.push(Item::Fact { about: vec![new], cases });
        self.set_tally(trace, id, slot, Term::Var(new), is_indexed);
    }

    /// Notes that `view` shows the elements of `holder`, each at most once, or entries with them.
    pub(crate) fn share_tally(
        &self,
        trace: &mut Trace,
        holder: ObjectId,
        view: ObjectId,
        as_entries: bool,
    ) {
        let Some((slot, tally)) = trace.state.tally(holder) else { return };
        if as_entries && slot != OWN {
            return;
        }
        self.set_tally(trace, view, if as_entries { TALLIES[1] } else { slot }, tally, false);
        trace.state.copy_sample(holder, view);
        if self.tally == Some(Tally::Sum) && trace.state[view].is_iterator() {
            trace.state[view].set_slot(Slot::Unread, Value::Int(tally));
        }
    }

    /// Limits the length of an element that was taken from `holder`. With `moves_on`, that is an
    /// iterator, which does not give it again.
    pub(crate) fn take_counted(
        &self,
        trace: &mut Trace,
        holder: ObjectId,
        element: ObjectId,
        moves_on: bool,
    ) {
        let Some((slot, tally)) = trace.state.tally(holder) else { return };
        let length = trace.unknown_var(Range::SIZE);
        trace.fact(length, vec![Constraint::le(length, tally)]);
        if let Some(unread) = trace.state[holder].slot(Slot::Unread).and_then(Value::term)
            && moves_on
        {
            let left = trace.unknown_var(Range::SIZE);
            let cases = vec![vec![Constraint::eq(length + left, unread)]];
            trace.items.push(Item::Fact { about: vec![length, left], cases });
            trace.state[holder].set_slot(Slot::Unread, Value::Int(Term::Var(left)));
        }
        let (object, length) = (&mut trace.state[element], Value::Int(Term::Var(length)));
        if slot == OWN {
            object.set_slot(Slot::Length, length);
            object.set_slot(Slot::Counted, ZERO);
            let sample = trace.state[holder].slot(Slot::Sample).and_then(Value::object);
            if let Some(types @ Types::OneOf(_)) = sample.map(|id| trace.state[id].types.clone()) {
                trace.state[element].types = types;
            }
        } else {
            object.set_slot(OWN, length);
            trace.state.copy_sample(holder, element);
        }
    }
}
