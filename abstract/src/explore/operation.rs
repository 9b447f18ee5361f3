//! Exploring an operation of an object: its kept sizes are recorded on entry, and wherever it ends.
//!
//! The receiver stays at the bottom of the stack, and every exception gets a path. On entry, what
//! it owns is known to be apart from all else, and its chains to have no cycle. Each exit must show
//! the same again, or the size is reported as lost.

use bytebound_frontend::class::Name;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::{Item, Probe, Term, input_index};
use crate::kept::{Kept, KeptSize, SizeSort};
use crate::range::Range;
use crate::size::Size;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};
use crate::types::Types;

/// The most ways in which the references on the way to the sizes may be null on entry.
const MOST_STARTS: usize = 8;

impl Explorer<'_, '_> {
    fn is_constructing(&self) -> bool {
        &*self.world.classes.method(self.request.method).reference.name == "<init>"
    }

    /// The arguments are on the stack.
    pub(super) fn start_operation(&mut self, mut trace: Trace, kept: &Kept) -> Vec<Trace> {
        if self.is_constructing() {
            trace.state.stack[0] = self.allocate(&mut trace, &kept.class);
        }
        let this = trace.state.stack[0];
        trace.state.stack.insert(0, this);
        if self.is_constructing() {
            return vec![trace];
        }
        this.object()
            .into_iter()
            .for_each(|id| trace.state[id].types = Types::exactly(&*kept.class));
        let mut traces = vec![trace];
        for own in kept.sizes.iter().filter(|own| own.sort != SizeSort::Nodes) {
            for steps in 1..own.size.slots.len() {
                let may_fork = 2 * traces.len() <= MOST_STARTS;
                let forks =
                    |trace| self.by_presence(trace, kept, &own.size.slots[..steps], may_fork);
                traces = traces.into_iter().flat_map(forks).collect();
            }
        }
        for trace in &mut traces {
            let sizes = kept.sizes.iter().map(|own| self.kept_size(trace, own)).collect();
            trace.items.push(Item::Probe(Probe::Entry, sizes));
            let owned = self.owned_objects(trace, kept);
            for ((path, _), owned) in kept.owned.iter().zip(owned) {
                let is_upheld = kept.sizes.iter().any(|own| is_upheld_by(kept, own, path));
                let Some(owned) = owned.filter(|_| is_upheld) else { continue };
                for other in trace.state.ids().skip(1).filter(|other| *other != owned) {
                    trace.state.set_alias(owned, other, false);
                }
            }
        }
        traces
    }

    /// Reads a reference on entry, and gives a path to each of null and an object.
    fn by_presence(
        &mut self,
        mut trace: Trace,
        kept: &Kept,
        slots: &[Slot],
        may_fork: bool,
    ) -> Vec<Trace> {
        let value = self.below_receiver(&mut trace, slots);
        let Some(id) = value.object() else { return vec![trace] };
        let is_it = |(path, classes): &&(Size, Vec<Name>)| {
            path.slots == slots && !classes.iter().any(|class| class.starts_with('['))
        };
        if let Some((_, classes)) = kept.owned.iter().find(is_it)
            && matches!(trace.state[id].types, Types::Below(_))
        {
            trace.state[id].types = Types::OneOf(classes[..].into());
        }
        if !trace.state[id].nullable || !may_fork {
            return vec![trace];
        }
        let mut absent = trace.clone();
        trace.state[id].nullable = false;
        let is_possible = self.assume_same(&mut absent, value, Value::Null);
        [Some(trace), is_possible.then_some(absent)].into_iter().flatten().collect()
    }

    /// Which fields of the receiver that lead to a length are null. States that differ in that are
    /// not joined, as the length would then be 0 or not.
    pub(super) fn null_pattern(trace: &Trace, kept: &Kept) -> u64 {
        let Some(this) = trace.state.stack.first().and_then(|this| this.object()) else { return 0 };
        let is_null = |own: &KeptSize| {
            own.sort != SizeSort::Nodes
                && own.size.slots.first().and_then(|field| trace.state[this].slot(*field))
                    == Some(Value::Null)
        };
        kept.sizes.iter().fold(0, |pattern, own| pattern << 1 | u64::from(is_null(own)))
    }

    /// Follows fields from the receiver.
    fn below_receiver(&mut self, trace: &mut Trace, slots: &[Slot]) -> Value {
        slots.iter().fold(trace.state.stack[0], |at, slot| match at {
            Value::Object(id) => self.memory.load(trace, id, *slot),
            _ => Value::Null,
        })
    }

    fn owned_objects(&mut self, trace: &mut Trace, kept: &Kept) -> Vec<Option<ObjectId>> {
        kept.owned
            .iter()
            .map(|(path, _)| self.below_receiver(trace, &path.slots).object())
            .collect()
    }

    fn kept_size(&mut self, trace: &mut Trace, own: &KeptSize) -> Term {
        if let [end, start, length] = &own.parts[..] {
            let [end, start, length] = [end, start, length].map(|own| self.kept_size(trace, own));
            let (ring, ahead) =
                (trace.unknown_var(own.range), LinExpr::from(end) - LinExpr::from(start));
            let cases = vec![
                vec![Constraint::ge(&ahead, 0), Constraint::eq(ring, &ahead)],
                vec![
                    Constraint::lt(&ahead, 0),
                    Constraint::eq(ring, ahead + LinExpr::from(length)),
                ],
            ];
            trace.items.push(Item::Fact { about: vec![ring], cases });
            return Term::Var(ring);
        }
        let Some((last, path)) = own.size.slots.split_last() else { return Term::Const(0) };
        let may_be_null = (1..=path.len()).any(|steps| {
            self.below_receiver(trace, &path[..steps])
                .object()
                .is_some_and(|id| trace.state[id].nullable)
        });
        let owner = self.below_receiver(trace, path);
        if own.sort == SizeSort::Nodes {
            return self.memory.measure(trace, owner, &[Slot::Size(0)]);
        }
        let size = self.memory.measure(trace, owner, &[*last]);
        // An input is 0 behind null, but a slot means nothing there.
        let input = size.var().and_then(input_index).map(|at| &self.memory.inputs[at].size);
        let is_unchanged = input == Some(&own.size)
            && owner.object().is_some_and(|id| trace.state[id].exact_origin().is_some());
        if !may_be_null || is_unchanged {
            return size;
        }
        let either = trace.unknown_var(own.range.hull(Range::BOOLEAN));
        let cases = [size, Term::Const(0)].map(|value| vec![Constraint::eq(either, value)]);
        trace.items.push(Item::Fact { about: vec![either], cases: cases.into() });
        Term::Var(either)
    }

    /// A constructor that throws leaves no object.
    pub(super) fn end_operation(
        &mut self,
        trace: &mut Trace,
        kept: &Kept,
        returns: bool,
        outputs: &[Value],
    ) {
        if self.is_constructing() && !returns {
            return;
        }
        let sizes = kept.sizes.iter().map(|own| self.kept_size(trace, own)).collect();
        trace.items.push(Item::Probe(Probe::Exit, sizes));
        let owned = self.owned_objects(trace, kept);
        // Any other result was found not to be owned, though the state may take it for an alias.
        let may_give = kept.hands_over.contains(&self.request.method);
        let given_away = outputs.first().filter(|_| may_give).map(|result| result.object());
        let is_shared = |at: usize| {
            let others =
                owned.iter().enumerate().filter(|(other, _)| *other != at).map(|(_, other)| *other);
            let others = others.chain(given_away);
            others.filter_map(|other| owned[at].zip(other)).any(|(one, other)| {
                let state = &trace.state;
                state.may_alias(one, other)
                    && state[one].types.overlaps(&state[other].types, self.world.classes)
            })
        };
        let shared: Vec<usize> = (0..owned.len()).filter(|at| is_shared(*at)).collect();
        for (at, own) in kept.sizes.iter().enumerate() {
            let is_lost = match own.sort {
                SizeSort::Nodes => {
                    let root = self.below_receiver(trace, &own.size.slots[..1]);
                    root.object().is_some_and(|root| !trace.state.is_acyclic(0, root))
                }
                _ => shared.iter().any(|owner| is_upheld_by(kept, own, &kept.owned[*owner].0)),
            };
            self.record.lost_sizes.extend(is_lost.then_some(at));
        }
    }
}

/// Whether a size rests on the object at `path` being apart from all others.
fn is_upheld_by(kept: &Kept, own: &KeptSize, path: &Size) -> bool {
    path.leads_to(&own.size) && kept.needs_upkeep(own)
}
