//! The part of a state that can influence control, in a form that can be compared.

use bytebound_frontend::class::Name;
use bytebound_polyhedra::Budget;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::{Body, Identity, Object, ObjectId, Place, State, Step, Value};

/// The places whose values are kept.
pub struct Memory<'a> {
    budget: &'a Budget,
    remembered: FxHashSet<Place>,
}

impl<'a> Memory<'a> {
    pub fn new(budget: &'a Budget) -> Memory<'a> {
        Memory { budget, remembered: FxHashSet::from_iter([Place::NOWHERE]) }
    }

    /// False if it was remembered already.
    pub fn remember(&mut self, place: Place) -> bool {
        self.remembered.insert(place)
    }

    pub fn remembers(&self, place: Place) -> bool {
        self.remembered.contains(&place)
    }

    /// Forgets, in `state`, what is not remembered, and copies the rest: the activations from `base`
    /// up, the static fields, and the objects that they reach, numbered as they are first met.
    ///
    /// Nothing else can be read before activation `base` ends, so until then the copy behaves as
    /// `state` does. With `summarise`, all objects of one class become one, other than sequences.
    pub fn snapshot(&self, state: &mut State, base: usize, summarise: bool) -> Step<State> {
        for activation in &mut state.stack[base..] {
            for (var, value) in activation.vars.iter_mut().enumerate() {
                self.filter(
                    value,
                    Place::of(("variable", activation.method, activation.procedure, var)),
                );
            }
        }
        for (field, value) in &mut state.statics {
            self.filter(value, Place::of(field));
        }
        let mut copy = State {
            stack: state.stack[base..].to_vec(),
            statics: state.statics.clone(),
            initialised: state.initialised.clone(),
            ..State::default()
        };
        let mut numbering = Numbering { summarise, ..Numbering::default() };
        copy.values_mut().for_each(|value| numbering.renumber(value, &state.heap));
        let mut next = 0;
        while let Some(&(old, new)) = numbering.met.get(next) {
            next += 1;
            self.filter_object(&mut state.heap[old.0]);
            let mut object = state.heap[old.0].clone();
            let size = object
                .body
                .values_mut()
                .map(|value| numbering.renumber(value, &state.heap))
                .count();
            self.budget.spend(16 + size as u64)?;
            if numbering.is_summarised(&object) {
                object.identity = Identity::Summary;
            }
            match copy.heap.get_mut(new.0) {
                Some(summary) => summary.body.admit(&mut object.body),
                None => copy.heap.push(object),
            }
        }
        self.budget.spend(24 + 2 * copy.size())?;
        Ok(copy)
    }

    fn filter(&self, value: &mut Value, place: Place) {
        if !self.remembers(place) {
            *value = Value::Forgotten(place);
        }
    }

    fn filter_object(&self, object: &mut Object) {
        match &mut object.body {
            Body::Fields(fields) => {
                fields.iter_mut().for_each(|(field, value)| self.filter(value, Place::of(*field)))
            }
            Body::Sequence(sequence) => {
                self.filter(&mut sequence.length, Place::of(("length", &object.class)));
                let place = Place::of(("elements", &object.class));
                if !self.remembers(place) {
                    sequence.elements = Err(place);
                }
            }
        }
    }
}

#[derive(Default)]
struct Numbering {
    summarise: bool,
    /// The old and the new number of each object.
    met: Vec<(ObjectId, ObjectId)>,
    numbers: FxHashMap<ObjectId, ObjectId>,
    summaries: FxHashMap<Name, ObjectId>,
    count: usize,
}

impl Numbering {
    fn is_summarised(&self, object: &Object) -> bool {
        self.summarise && matches!(object.body, Body::Fields(_))
    }

    fn renumber(&mut self, value: &mut Value, heap: &[Object]) {
        let Value::Ref(id) = value else { return };
        if !self.numbers.contains_key(id) {
            let (object, mut new) = (&heap[id.0], ObjectId(self.count));
            if self.is_summarised(object) {
                new = *self.summaries.entry(object.class.clone()).or_insert(new);
            }
            self.count += usize::from(new.0 == self.count);
            self.numbers.insert(*id, new);
            self.met.push((*id, new));
        }
        *id = self.numbers[id];
    }
}
