//! Functions of the method's own that may call themselves through the heap, as `r[0] = () -> r[0].run()` does.
//!
//! The proof of such a function leaves its inner call to a condition, which the method that stored it
//! breaks. What a function has captured, or holds in final fields, is older than itself, so a chain of
//! calls along those ends. An endless chain therefore keeps making *loose* calls, whose receivers come
//! from a place that can be written, and each reaches a function that was stored there. So it is enough
//! that no loose call lies on a cycle of the functions that have escaped.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;

use super::Explorer;
use super::call::near;
use super::lost::run_by;
use crate::behaviour::Behaviour;
use crate::flow::Gap;
use crate::lambda::{Lambda, is_function};
use crate::members::FieldId;
use crate::slot::{Region, Slot};
use crate::state::{Object, Trace, Value};
use crate::types::Types;
use crate::writes::Writes;

impl Explorer<'_, '_> {
    /// Notes that `value`, and so the functions that it holds, may be stored by these writes.
    pub(super) fn note_stored(&mut self, trace: &Trace, value: Value, writes: &Writes) {
        if !self.escaped.has_functions() {
            return;
        }
        for id in near(trace, value) {
            self.note_stored_types(&trace.state[id].types, writes);
        }
    }

    pub(super) fn note_stored_types(&mut self, types: &Types, writes: &Writes) {
        for class in types.names().iter().filter(|class| is_function(self.world.classes, class)) {
            self.record.behaviour.stored.entry(class.clone()).or_default().add(writes);
        }
    }

    /// The calls that the body of a stored lambda makes on its arguments, which may be that lambda.
    fn calls_on_arguments(
        &self,
        body: MethodId,
        callee: &Behaviour,
    ) -> Vec<(Option<FieldId>, MethodRef)> {
        let classes = self.world.classes;
        let mut stored =
            self.record.behaviour.stored.keys().filter_map(|own| Lambda::named(classes, own));
        let Some(lambda) = stored.find(|own| *own.body == classes.method(body).reference) else {
            return Vec::new();
        };
        let captured = lambda.site.signature.params.len();
        let on_arguments =
            callee.calls_left().filter(|(param, _)| param.is_some_and(|at| at >= captured));
        on_arguments.map(|(_, method)| (None, method.clone())).collect()
    }

    fn is_reached_by_age(&self, object: &Object) -> bool {
        object.origin.as_ref().is_some_and(|origin| origin.age_beside_param(self.world).is_some())
    }

    /// Notes a call of a function that is not known, if it is loose. None stands for any receiver.
    pub(super) fn note_if_loose(&mut self, receiver: Option<&Object>, method: &MethodRef) {
        if receiver.is_some_and(|own| own.fresh || self.is_reached_by_age(own)) {
            return;
        }
        let field = match receiver.and_then(|own| own.origin.as_ref()?.slots.last()) {
            Some(Slot::Field(id)) if !self.world.field(*id).access.is_final() => Some(*id),
            _ => None,
        };
        self.record.behaviour.loose_calls.insert((field, method.clone()));
    }

    /// Takes over the loose calls of a callee whose first arguments are `args`, and what it stores. Its
    /// other calls are as loose as the arguments through which it makes them.
    pub(super) fn adopt_loose(&mut self, trace: &Trace, args: &[Value], callee: &Behaviour) {
        self.record.behaviour.join_loose(callee);
        let object = |at: usize| args.get(at)?.object().map(|id| &trace.state[id]);
        for (param, method) in callee.calls_left() {
            if !self.is_function_call(method) {
                continue;
            }
            match param {
                Some(at) => {
                    object(*at).into_iter().for_each(|own| self.note_if_loose(Some(own), method))
                }
                None => {
                    let mut holders = (0..args.len())
                        .filter(|at| callee.open_params.contains(*at))
                        .filter_map(object);
                    if holders.any(|own| !own.fresh && !self.is_reached_by_age(own)) {
                        self.note_if_loose(None, method);
                    }
                }
            }
        }
    }

    /// Leaves the method without a proof if a function that it answers for may reach itself.
    pub(super) fn rule_out_reentry(&mut self) {
        let answered = std::mem::take(&mut self.record.answered);
        if self.record.behaviour.stored.is_empty() {
            return;
        }
        let (mut calls, mut loose) = (DiGraphMap::<MethodId, ()>::new(), BTreeSet::new());
        for &body in answered.keys() {
            let Some(summary) = self.summary_of_own(body) else { continue };
            let on_arguments = self.calls_on_arguments(body, &summary.behaviour);
            for next in self.escaped.lost.behind(body) {
                calls.add_edge(body, *next, ());
            }
            for (field, method) in summary.behaviour.loose_calls.iter().chain(&on_arguments) {
                let is_there =
                    |writes: &Writes| field.is_none_or(|id| writes.contains(Region::Field(id)));
                for (class, called) in self.escaped.ask(self.world, method).iter() {
                    if self.record.behaviour.stored.get(class).is_some_and(is_there) {
                        loose.extend(
                            run_by(self.world, class, called).into_iter().map(|to| (body, to)),
                        );
                    }
                }
            }
        }
        let leads_back = |(from, to): &(MethodId, MethodId)| {
            calls.contains_edge(*from, *to) && has_path_connecting(&calls, *to, *from, None)
        };
        if let Some((body, _)) = loose.into_iter().find(leads_back) {
            self.record.gaps.push((answered[&body], Gap::Unfollowed(body)));
        }
    }
}
