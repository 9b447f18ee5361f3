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
        matches!(raise.effect, Effect::Raise(_))
            && object.is_some_and(|object| object.origin.is_none() && object.slots.is_empty())
            && rules.iter().all(|other| other.instructions >= rule.instructions)
            && self.escapes(place, raise.origin)
    }

    fn escapes(&mut self, place: Place, origin: Origin) -> bool {
        let escapes = self.request.kept.is_none() && self.contexts.is_uncaught(place, origin);
        self.record.behaviour.throws |= escapes;
        self.graph.current_mut().escapes += usize::from(escapes);
        escapes
    }
}
