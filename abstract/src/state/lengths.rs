//! Lengths that change: those of collections, builders, iterators and streams.
//!
//! Such objects can be views of one another, so a change to one may reach objects that are not its
//! aliases. Only an object of a known class, which was made by `new`, is surely no view.

use bytebound_polyhedra::Constraint;

use super::{Memory, Object, ObjectId, STRING, Trace, Types, Value};
use crate::flow::{Range, Term};
use crate::size::{Region, Slot};
use crate::summary::Writes;

const BUILDERS: [&str; 2] = ["java/lang/StringBuilder", "java/lang/StringBuffer"];
const ABOVE_BUILDERS: [&str; 3] = ["java/lang/CharSequence", "java/lang/Appendable", super::OBJECT];

impl Region {
    pub(crate) const OF_LENGTHS: [Region; 3] = [Region::Contents, Region::Text, Region::Consumed];

    /// The region of a change to the length of an object of these types.
    pub(crate) fn of_length(types: &Types, is_consumed: bool) -> Region {
        match () {
            () if is_consumed => Region::Consumed,
            () if types.names().iter().all(|class| BUILDERS.contains(&&**class)) => Region::Text,
            () => Region::Contents,
        }
    }

    fn can_resize(self, types: &Types) -> bool {
        types.names().iter().any(|class| match self {
            _ if class.starts_with('[') || &**class == STRING => false,
            Region::Text => BUILDERS.contains(&&**class) || ABOVE_BUILDERS.contains(&&**class),
            Region::Consumed => {
                !BUILDERS.contains(&&**class) && !ABOVE_BUILDERS[..2].contains(&&**class)
            }
            _ => self == Region::Contents,
        })
    }
}

impl Object {
    fn is_standalone(&self) -> bool {
        matches!(self.types, Types::OneOf(_))
            || Region::of_length(&self.types, false) == Region::Text
    }

    fn is_iterator(&self) -> bool {
        self.types
            .names()
            .iter()
            .all(|class| class.ends_with("Iterator") || class.ends_with("Enumeration"))
    }
}

impl Memory<'_> {
    /// Forgets the lengths that a change in `region` may reach: one to `object`, or to any.
    pub(crate) fn resize(&mut self, trace: &mut Trace, object: Option<ObjectId>, region: Region) {
        for id in trace.state.ids().skip(1) {
            let (state, other) = (&trace.state, &trace.state[id]);
            let Some(before) = other.slot(Slot::Length).and_then(Value::term) else { continue };
            let (is_reached, may_be_spared) = match object {
                None => (other.exposed, other.is_iterator()),
                Some(object) => {
                    let own = &state[object];
                    let are_apart = region == Region::Text
                        || other.is_standalone()
                            && (own.is_standalone() || region == Region::Consumed)
                        || own.fresh && own.is_standalone() && other.origin.is_some();
                    let is_other =
                        id != object && (own.origin.is_none() || own.origin != other.origin);
                    (
                        state.may_alias(object, id) || own.exposed && other.exposed && !are_apart,
                        is_other,
                    )
                }
            };
            if !is_reached || !region.can_resize(&other.types) {
                continue;
            }
            if region == Region::Consumed {
                let after = at_most(trace, before);
                trace.state[id].set_slot(Slot::Length, after);
            } else if self.is_lenient && may_be_spared {
                self.has_spared = true;
            } else {
                trace.state[id].slots.retain(|(slot, _)| *slot != Slot::Length);
            }
        }
    }

    pub(crate) fn resize_all(&mut self, trace: &mut Trace, writes: &Writes) {
        for region in Region::OF_LENGTHS.into_iter().filter(|region| writes.contains(*region)) {
            self.resize(trace, None, region);
        }
    }

    /// The length of an object that is read for the first time, given the one that it had on entry.
    pub(super) fn first_length(
        trace: &mut Trace,
        object: ObjectId,
        entry: impl FnOnce(&mut Trace) -> Option<Term>,
    ) -> Value {
        let state = &trace.state;
        let [contents, text, consumed] = Region::OF_LENGTHS
            .map(|r| state.written.contains(r) && r.can_resize(&state[object].types));
        match (!contents && !text).then(|| entry(trace)).flatten() {
            Some(length) if consumed => at_most(trace, length),
            Some(length) => Value::Int(length),
            None => Value::Int(trace.unknown_term(Range::LENGTH)),
        }
    }
}

fn at_most(trace: &mut Trace, length: Term) -> Value {
    let shorter = trace.unknown_var(Range::LENGTH);
    trace.fact(shorter, vec![Constraint::le(shorter, length)]);
    Value::Int(Term::Var(shorter))
}
