//! Exceptions that nothing catches, and that need no path of their own.
//!
//! Most calls and most null checks can throw, and the paths of those exceptions are half of a flow
//! graph. One that leaves the explored method does nothing more than the path up to the throw did.
//! If that path also goes on without the exception, whatever its integers are, then every run that
//! throws is a prefix of a run that the graph has, and costs no more. An operation of an object
//! gives each a path, since the state that it leaves matters.

use bytebound_frontend::rules::{Effect, Operand, Origin, Relation, Rule, Test};

use super::Explorer;
use super::call::Call;
use super::context::Place;
use crate::members::Site;
use crate::state::Trace;

impl Explorer<'_, '_> {
    /// Whether an exception of this call, which can also return, is accounted for without a path.
    pub(super) fn lets_escape(&mut self, call: Call) -> bool {
        self.escapes(call.step.place, call.site.origin)
    }

    /// The same for a rule, among `rules`, that is the failure of a null check. Nothing may be known
    /// of the object: what is true of one that exists could rule out the other rules.
    pub(super) fn lets_null_escape(
        &mut self,
        trace: &Trace,
        place: Place,
        rule: &Rule,
        rules: &[Rule],
    ) -> bool {
        let ([Test::Compare(Relation::Eq, tested, Operand::Null)], [raise]) =
            (&rule.guard[..], &rule.body[..])
        else {
            return false;
        };
        let object =
            self.contexts.operand(trace, place, *tested).object().map(|id| &trace.state[id]);
        let is_raised = matches!(raise.effect, Effect::Raise(_));
        let is_unknown = object.is_some_and(|own| own.origin.is_none() && own.slots.is_empty());
        if self.request.kept.is_some() {
            // A callback that is null throws on the first turn, but a loop's shape does not tell.
            let may_spare =
                object.is_some() && (is_unknown || !self.loops_around(place).is_empty());
            return is_raised && may_spare && self.spares(place, raise.origin);
        }
        is_raised
            && is_unknown
            && rules.iter().all(|other| other.instructions >= rule.instructions)
            && self.escapes(place, raise.origin)
    }

    /// Whether a rule is the failed cast of an element or a result, which an operation is spared.
    pub(super) fn spares_cast(&mut self, trace: &Trace, place: Place, rule: &Rule) -> bool {
        let (Some(Test::InstanceOf { value, holds: false, .. }), [raise]) =
            (rule.guard.last(), &rule.body[..])
        else {
            return false;
        };
        let tested = self.contexts.operand(trace, place, *value).object();
        matches!(raise.effect, Effect::Raise(_))
            && tested.is_some_and(|id| trace.state[id].origin.is_none() && !trace.state[id].fresh)
            && self.spares(place, raise.origin)
    }

    /// Whether it is a condition that no exception from here leaves the operation.
    pub(super) fn spares(&mut self, place: Place, origin: Origin) -> bool {
        let spares = self.request.kept.is_some_and(|kept| kept.spares_throws)
            && self.contexts.is_uncaught(place, origin);
        self.record.spared_throws.extend(spares.then_some(Site { method: place.method, origin }));
        spares
    }

    fn escapes(&mut self, place: Place, origin: Origin) -> bool {
        let escapes = self.request.kept.is_none() && self.contexts.is_uncaught(place, origin);
        self.record.behaviour.throws |= escapes;
        self.graph.current_mut().escapes += usize::from(escapes);
        escapes
    }
}
