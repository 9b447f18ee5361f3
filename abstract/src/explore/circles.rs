//! Objects that lead back to themselves by the method's own doing, as a parent and its child do.
//!
//! A callee may take its input to have no cycle. A `toString`, `hashCode` or `equals` that asks the same of
//! what it holds leaves that to a condition. On such a circle the method has broken those conditions
//! itself. This only withholds conditions, so no proof rests on it.

use std::collections::BTreeMap;

use bytebound_frontend::Lookup;
use bytebound_frontend::class::Name;

use super::Explorer;
use super::call::near;
use crate::behaviour::Behaviour;
use crate::flow::{Callee, Gap};
use crate::members::Site;
use crate::slot::Region;
use crate::state::{ObjectId, Trace, Value};
use crate::summary::Summary;
use crate::trees::is_container;
use crate::types::Types;

impl Explorer<'_, '_> {
    /// Notes that `holder` gets a reference to `value`, in this region.
    pub(super) fn note_link(
        &mut self,
        trace: &Trace,
        holder: ObjectId,
        region: Region,
        value: Value,
    ) {
        let (state, below) = (&trace.state, near(trace, value));
        let is_closed = below.contains(&holder);
        if is_closed {
            self.record.behaviour.closes.add(&region.into());
        }
        let is_own = |id: ObjectId| state[id].places().is_none();
        let may_lead_back = |id: &ObjectId| {
            let holds_any =
                state[*id].types.names().iter().any(|own| is_container(self.world, own));
            is_own(*id) && holds_any && !state[*id].is_empty()
        };
        if is_own(holder) && (is_closed || state[holder].exposed && below.iter().any(may_lead_back))
        {
            self.note_circle(trace, &[Value::Object(holder), value]);
        }
    }

    /// Whether a callee's condition on the shape of what it is given is up to this method, which passes a
    /// structure that is no input, or has relinked one.
    pub(super) fn may_break_shapes(&self, trace: &Trace, args: &[Value], callee: &Summary) -> bool {
        let (own, theirs) = (&self.record.behaviour, &callee.behaviour);
        let is_input = |id: ObjectId| {
            let object = &trace.state[id];
            let places = object.places().or_else(|| Some(object.members.as_ref()?.places.clone()));
            !object.fresh && places.is_some_and(|own| !own.sizes().is_empty())
        };
        let are_own = || {
            args.iter().any(|arg| arg.object().is_some())
                && !args.iter().flat_map(|arg| near(trace, *arg)).any(is_input)
        };
        callee.needs_shapes && (are_own() || own.ties.overlaps(&theirs.reads))
            || callee.trusts_heap && own.closes.overlaps(&theirs.links)
            || callee.needs_tables && self.may_have_set_table(trace, args, theirs)
    }

    /// Notes a call that may link its arguments to each other.
    pub(super) fn note_links_by(&mut self, trace: &Trace, args: &[Value], callee: &Behaviour) {
        let own = args.iter().filter_map(|arg| arg.object()).filter(|id| trace.state[*id].fresh);
        if callee.ties.is_empty() || own.count() < 2 {
            return;
        }
        self.note_circle(trace, args);
    }

    fn note_circle(&mut self, trace: &Trace, members: &[Value]) {
        for id in members.iter().filter_map(|own| own.object()) {
            if let Types::OneOf(classes) = &trace.state[id].types {
                self.record
                    .on_circles
                    .extend(classes.iter().filter(|own| !own.starts_with("java/")).cloned());
            }
        }
    }

    /// Leaves the method without a proof if one of its `calls` may go round a circle.
    pub(super) fn rule_out_circles(&mut self, calls: &BTreeMap<Callee, Site>) {
        for (at, name) in ["toString", "hashCode", "equals"].into_iter().enumerate() {
            let passes_on = |id| self.summary_of_own(id).is_some_and(|own| own.behaviour.asks[at]);
            let asks = |(callee, _): &(&Callee, &Site)| match callee {
                Callee::Summarised(id) => passes_on(*id),
                Callee::Assumed(method, _) => &*method.name == name,
            };
            let Some((_, &site)) = calls.iter().find(asks) else { continue };
            let goes_round = |class: &Name| match self
                .world
                .classes
                .select(class, self.world.object_method(name))
            {
                Lookup::Found(own) => {
                    self.summary_of_own(own).is_none_or(|own| own.behaviour.asks[at]).then_some(own)
                }
                _ => None,
            };
            let found = self.record.on_circles.iter().find_map(goes_round);
            self.record.gaps.extend(found.map(|own| (site, Gap::Unfollowed(own))));
            self.record.behaviour.asks[at] = true;
        }
    }
}
