//! Lengths that change: those of collections, builders, iterators and streams.
//!
//! Such objects can be views of one another, so a change to one may reach objects that are not its
//! aliases. Only a builder, or a collection whose class is known from its `new`, is surely no view.

use bytebound_frontend::class::Name;
use bytebound_polyhedra::Constraint;

use super::{Memory, Object, ObjectId, Root, State, Trace, Value};
use crate::flow::Term;
use crate::range::Range;
use crate::slot::{Region, Slot};
use crate::types::{STRING, Types};
use crate::writes::Writes;

const BUILDERS: [&str; 2] = ["java/lang/StringBuilder", "java/lang/StringBuffer"];
const ABOVE_BUILDERS: [&str; 3] =
    ["java/lang/CharSequence", "java/lang/Appendable", crate::types::OBJECT];

/// The other interfaces of builders and sinks.
const BESIDE_BUILDERS: [&str; 5] = [
    "java/io/Serializable",
    "java/lang/Comparable",
    "java/lang/AutoCloseable",
    "java/io/Closeable",
    "java/io/Flushable",
];

fn is_written_to(class: &str) -> bool {
    let is_sink = ["OutputStream", "Writer", "PrintStream"].iter().any(|end| class.ends_with(end));
    BUILDERS.contains(&class) || class.starts_with("java/") && is_sink
}

fn has_fixed_length(class: &str) -> bool {
    class.starts_with('[') || class == STRING || class == "java/lang/Class"
}

impl Types {
    fn are_written_to(&self) -> bool {
        self.names().iter().all(|class| is_written_to(class))
    }

    pub(crate) fn have_fixed_length(&self) -> bool {
        self.names().iter().all(|class| has_fixed_length(class))
    }

    /// A stream can be longer than an `int` can count.
    pub(crate) fn length_range(&self) -> Range {
        let fits = |class: &str| {
            has_fixed_length(class) || BUILDERS.contains(&class) || class == ABOVE_BUILDERS[0]
        };
        if self.names().iter().all(|class| fits(class)) { Range::LENGTH } else { Range::SIZE }
    }
}

impl Region {
    /// The region of a change to the length of an object of these types.
    pub(crate) fn of_length(types: &Types, is_consumed: bool) -> Region {
        match () {
            () if is_consumed => Region::Consumed,
            () if types.are_written_to() => Region::Text,
            () => Region::Contents,
        }
    }

    pub(crate) fn can_resize(self, types: &Types) -> bool {
        types.names().iter().any(|class| match self {
            _ if has_fixed_length(class) => false,
            Region::Text => {
                is_written_to(class)
                    || ABOVE_BUILDERS.contains(&&**class)
                    || BESIDE_BUILDERS.contains(&&**class)
            }
            Region::Consumed => !BUILDERS.contains(&&**class),
            _ => self == Region::Contents,
        })
    }
}

impl Object {
    /// Learns that it has these types too. What can change its length is told by its types, so it
    /// keeps those of a builder or a sink, and forgets a length that the old ones did not guard.
    pub(crate) fn retype(&mut self, types: Types) {
        if self.types.are_written_to()
            && matches!(types, Types::Below(_))
            && !Region::Text.can_resize(&types)
        {
            return;
        }
        let is_new = |region: &Region| region.can_resize(&types) && !region.can_resize(&self.types);
        if Region::OF_LENGTHS.iter().any(is_new) {
            self.slots.retain(|(slot, _)| *slot != Slot::Length);
        }
        self.types = types;
    }

    /// Takes the types of another name for it, if those say more of its class or of its length.
    pub(super) fn share_types(&mut self, other: &Object) {
        let is_exact = !matches!(other.types, Types::Below(_));
        if matches!(self.types, Types::Below(_))
            && (is_exact || other.types.are_written_to() && !Region::Text.can_resize(&self.types))
        {
            self.retype(other.types.clone());
        }
    }

    pub(crate) fn is_standalone(&self) -> bool {
        let is_collection = |class: &Name| {
            class.starts_with("java/util/") && !class.contains('$') && !class.ends_with("/Scanner")
        };
        self.is_builder()
            || matches!(&self.types, Types::OneOf(classes) if classes.iter().all(is_collection))
    }

    /// Whether it is a collection that the method has made, and that nothing in the heap refers to.
    pub(crate) fn is_new_collection(&self) -> bool {
        self.fresh && !self.exposed && self.is_standalone() && !self.is_builder()
    }

    /// Whether it is a view of an object that the method has made.
    fn holds_own_object(&self, state: &State) -> bool {
        self.slot(Slot::held(0)).and_then(Value::object).is_some_and(|held| state[held].fresh)
    }

    pub(crate) fn is_builder(&self) -> bool {
        self.types.names().iter().all(|class| BUILDERS.contains(&&**class))
    }

    pub(super) fn is_iterator(&self) -> bool {
        self.types
            .names()
            .iter()
            .all(|class| class.ends_with("Iterator") || class.ends_with("Enumeration"))
    }
}

impl State {
    /// Forgets the lengths of the iterators over these collections, which no optimism may spare.
    pub(crate) fn forget_lengths_of(&mut self, roots: &[Root]) {
        for id in self.ids().skip(1).filter(|_| !roots.is_empty()) {
            if self[id].is_iterator() && self[id].root().is_some_and(|own| own.is_among(roots)) {
                self[id].slots.retain(|(slot, _)| *slot != Slot::Length);
            }
        }
    }
}

impl Memory<'_> {
    /// Whether it may be a sink whose class is not the JDK's. A write to a sink is not known to reach
    /// it, so its length is never kept.
    pub(super) fn may_be_own_sink(&self, types: &Types) -> bool {
        let contracts = self.world.contracts;
        types.names().iter().filter(|class| !class.starts_with("java/")).any(|class| {
            let absent = self.world.absent_superclass(class).unwrap_or(class);
            is_written_to(absent)
                || ["java/io/OutputStream", "java/io/Writer"]
                    .iter()
                    .any(|sink| contracts.extends(absent, sink))
        })
    }

    /// Forgets the lengths that a change in `region` may reach: one to `object`, or to any.
    pub(crate) fn resize(&mut self, trace: &mut Trace, object: Option<ObjectId>, region: Region) {
        for id in trace.state.ids().skip(1) {
            let (state, other) = (&trace.state, &trace.state[id]);
            let Some(before) = other.slot(Slot::Length).and_then(Value::term) else { continue };
            let (is_reached, may_be_spared) = match object {
                None => (other.exposed, other.is_iterator() && !other.holds_own_object(state)),
                Some(object) => {
                    let own = &state[object];
                    let are_apart = own.is_builder()
                        || other.is_standalone()
                            && (own.is_standalone() || region == Region::Consumed)
                        || own.fresh && own.is_standalone() && other.origin.is_some();
                    let is_other = id != object
                        && own.may_be_kept_from(other)
                        && !self.may_be_taken_back(own, other);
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
            } else if self.is_optimistic && may_be_spared {
                self.has_spared = true;
            } else {
                self.gains_by_optimism |= may_be_spared;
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
            None => Value::Int(trace.unknown_term(trace.state[object].types.length_range())),
        }
    }
}

fn at_most(trace: &mut Trace, length: Term) -> Value {
    let shorter = trace.unknown_var(Range::SIZE);
    trace.fact(shorter, vec![Constraint::le(shorter, length)]);
    Value::Int(Term::Var(shorter))
}
