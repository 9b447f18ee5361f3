//! Lengths that code in view computes.
//!
//! A length is tracked through the calls that contracts cover. But the `length` or `size` of a class
//! in view answers from its fields, and those change without any such call. So where the JDK may ask
//! an override, the length that is tracked counts only while nothing that it reads was written.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Name;
use bytebound_frontend::rules::Effect;

use crate::explore::Explorer;
use crate::flow::{Ceiling, Term};
use crate::range::Range;
use crate::resolve;
use crate::slot::{Region, Slot};
use crate::state::{ObjectId, State, Trace, Value};
use crate::target::Code;
use crate::types::OBJECT;
use crate::writes::Writes;

impl Explorer<'_, '_> {
    /// Limits `term`, the size of a structure that a callee is given, by that of the input that it is. The
    /// callee follows no link outside `links`.
    pub(in crate::explore) fn limit_structure(
        &mut self,
        trace: &mut Trace,
        (start, slots): (Value, &[Slot]),
        links: &Writes,
        term: Term,
    ) -> Option<()> {
        let (sizing @ (Slot::Depth | Slot::Nodes), way) = slots.split_last()? else { return None };
        (!trace.state.written.overlaps(links) && !self.world.is_whole_program()).then_some(())?;
        let mut head = start.object()?;
        for slot in way {
            (*slot != Slot::Each || !self.may_have_moved(&trace.state, head)).then_some(())?;
            head = self.memory.load(trace, head, *slot).object()?;
        }
        let places = trace.state[head].places().filter(|own| !own.has_result())?;
        trace.place(Value::Int(term), places.then(*sizing));
        Some(())
    }

    /// The size that these slots lead to, for code that is not inlined and may ask for a length.
    /// One element, of which nothing else is known, stands for each.
    pub(in crate::explore) fn size_for_callee(
        &mut self,
        trace: &mut Trace,
        start: Value,
        slots: &[Slot],
    ) -> Term {
        if matches!(slots.last(), Some(Slot::Depth | Slot::Nodes)) {
            return trace.unknown_term(Range::SIZE);
        }
        let (mut owner, mut rest) = (start, slots);
        while let (Some(id), [slot, after @ ..]) = (owner.object(), rest) {
            if matches!(slot, Slot::Length | Slot::Each) && self.may_have_moved(&trace.state, id) {
                return trace.unknown_term(if after.is_empty() {
                    trace.state[id].types.length_range()
                } else {
                    Range::SIZE
                });
            }
            (owner, rest) = (self.memory.load(trace, id, *slot), after);
        }
        let value = owner.term().filter(|_| rest.is_empty());
        match (value, owner) {
            _ if !slots.contains(&Slot::Each) => value.unwrap_or(Term::Const(0)),
            (_, Value::Null) => Term::Const(0),
            (Some(length), _)
                if slots.ends_with(&[Slot::Length]) || slots.ends_with(&[Slot::Longest]) =>
            {
                length
            }
            // The greatest number among some elements is never taken to be negative.
            _ => {
                let greatest = trace.unknown_var(Range::SIZE);
                value.into_iter().for_each(|own| {
                    trace.ceilings.push((greatest, Ceiling::Greater([own, Term::Const(0)])))
                });
                Term::Var(greatest)
            }
        }
    }

    /// Whether an override may give this object another length than the one that is tracked.
    pub(super) fn may_have_moved(&self, state: &State, id: ObjectId) -> bool {
        let (world, object) = (self.world, &state[id]);
        if object.types.have_fixed_length() {
            return false;
        }
        let is_below = |id: ObjectId, top: &Name| {
            let fits = |own: &Name| world.classes.is_subtype(own, top) == Some(true);
            state[id].types.names().iter().any(fits)
        };
        // The writes to a new object are not recorded.
        let has_new_instance = |method: MethodId| {
            let class = &world.classes.method(method).reference.class;
            object.fresh || state.ids().any(|other| state[other].fresh && is_below(other, class))
        };
        let is_vague = object.types.names().iter().any(|own| &**own == OBJECT);
        let asked = world.length_methods.iter().filter(|one| is_vague || is_below(id, &one.class));
        asked.flat_map(|method| resolve::targets(world, object.as_receiver(), method, false)).any(|(code, _)| {
            matches!(code, Code::Method(own) if has_new_instance(own) || self.reads_written(state, own))
        })
    }

    fn reads_written(&self, state: &State, method: MethodId) -> bool {
        self.world.effects(method).any(|effect| match effect {
            Effect::GetField { field, .. } => match self.world.field_id(field) {
                Some(field) => state.written.contains(Region::Field(field)),
                None => true,
            },
            Effect::ArrayLoad { element, .. } => {
                state.written.contains(Region::Elements(element.kind()))
            }
            _ => effect.is_call() && !state.written.is_empty(),
        })
    }
}
