//! What a call under a contract means to the shape of the heap.

use super::instance::Instance;
use bytebound_frontend::class::{Kind, Type};

use crate::contracts::{Returned, Subject};
use crate::explore::Explorer;
use crate::explore::closed::may_lead_on;
use crate::slot::Region;
use crate::state::{Trace, Value};
use crate::trees::is_container;
use crate::types::OBJECT;

impl Instance<'_> {
    /// Whether it is a call on a collection, a map, or one of their iterators and entries.
    pub(super) fn is_on_collection(&self, explorer: &Explorer) -> bool {
        let class = &*self.method.class;
        self.call.receiver().is_some()
            && (is_container(explorer.world, class) && !class.starts_with('[')
                || ["java/util/Iterator", "java/util/Map$Entry"].contains(&class))
    }
}

impl Explorer<'_, '_> {
    /// Notes a call that may put an argument, or what that holds or gives, into a collection of the heap.
    pub(super) fn note_ties(&mut self, trace: &Trace, instance: &Instance) {
        let Instance { call, contract, .. } = *instance;
        let grows = contract.resizes.contains(&Subject::This) && !contract.only_removes();
        let filled = contract.writes.iter().chain(grows.then_some(&Subject::This));
        let filled = Vec::from_iter(filled.filter_map(|own| instance.argument(*own)));
        let may_hold_links = |value: &Value| {
            value.object().map(|id| &trace.state[id]).is_some_and(|own| {
                let is_leaf = own.fresh
                    && !own.is_standalone()
                    && own.slots.iter().all(|(_, held)| held.object().is_none());
                !is_leaf
                    && own
                        .types
                        .names()
                        .iter()
                        .any(|class| may_lead_on(&Type::Reference(class.clone())))
            })
        };
        let is_in_heap = |value: &Value| {
            may_hold_links(value)
                && value.object().is_some_and(|id| !trace.state[id].is_new_collection())
        };
        if instance.method.class.starts_with("java/util/")
            && filled.iter().any(is_in_heap)
            && call.args.iter().filter(|arg| !filled.contains(arg)).any(may_hold_links)
        {
            self.record
                .behaviour
                .ties
                .add(&[Region::Contents, Region::Elements(Kind::Reference)].into_iter().collect());
        }
    }

    /// Comes before the call. A collection of the method's own gives back only what it was given.
    pub(super) fn keep_closed(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, method, .. } = *instance;
        if self.record.cells.meets_strangers {
            return;
        }
        if !instance.is_on_collection(self) {
            let is_of_throwable = method.class.ends_with("Exception") || &*method.class == OBJECT;
            let is_plain = instance.is_constructor() && is_of_throwable;
            return self.meet_in(trace, call, !is_plain);
        }
        if contract.calls.iter().any(|own| own.method.class.starts_with("java/util/function/")) {
            return self.meet_stranger();
        }
        if matches!(contract.returned, Returned::New(_)) {
            self.count_made(trace);
        }
        let Some(this) = call.receiver().and_then(Value::object) else { return };
        let only_reads =
            contract.resizes.iter().all(|own| contract.consumes(*own)) || contract.only_removes();
        let is_worklist = trace.state[this].is_new_collection();
        if contract.writes.iter().any(|own| instance.argument(*own) != call.receiver()) {
            self.meet_stranger();
        } else if !is_worklist && (!only_reads || !contract.writes.is_empty()) {
            let stored = contract.stores.filter(|(_, are_elements)| !are_elements);
            self.keep_forest(trace, this, stored.and_then(|(own, _)| instance.argument(own)));
        }
    }
}
