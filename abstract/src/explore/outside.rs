//! Calls of code that is not in view: by a contract, by the JDK's own code, or on condition.

use bytebound_frontend::Lookup;
use bytebound_frontend::class::{MethodRef, Name};

use super::call::Call;
use super::contracted::{Calls, literals};
use super::{Explorer, Stop};
use crate::behaviour::Params;
use crate::contracts::{Subject, wrapped_streams};
use crate::flow::{Callee, Gap, Priced, Trust};
use crate::resolve::{may_call_receiver, may_lead_back};
use crate::slot::{Region, Slot};
use crate::state::{Object, Trace, Value};
use crate::target::Code;
use crate::types::{THROWABLE, Types};

impl Explorer<'_, '_> {
    /// By a contract, else by the JDK's own code if that was proved to end, else on condition.
    pub(super) fn call_absent(
        &mut self,
        mut trace: Trace,
        call: Call,
        code: &Code,
        method: &MethodRef,
    ) -> Result<(), Stop> {
        if let Code::Countless(targets) = code {
            self.call_countless(trace, call, method, *targets);
            return Ok(());
        }
        let (Code::Absent(class) | Code::Overridden(class)) = code else {
            self.call_unknown(trace, call, method);
            return Ok(());
        };
        let receiver = call.receiver().and_then(Value::object);
        if let Some(this) = receiver.filter(|_| &*method.name != "<init>") {
            let (world, types) = (self.world, &trace.state[this].types);
            let is_in_view = types.names().iter().all(|own| world.classes.find(own).is_some());
            // A virtual call of what the class overrides runs that override.
            let is_inherited = matches!(code, Code::Absent(_))
                || matches!(world.classes.resolve_method(method), Lookup::Outside(_));
            let mut active =
                self.contexts.methods(call.step.place).filter(|_| is_in_view && is_inherited);
            let circular = active
                .find(|id| may_lead_back(world, types, class, method, world.classes.method(*id)));
            self.record.gaps.extend(circular.map(|id| (call.site, Gap::Unfollowed(id))));
        }
        let mut on_held = match code {
            Code::Absent(_) if receiver.is_some() => {
                self.calls_on_held(&trace, &Calls::new(method, receiver), class)
            }
            _ => Some(Vec::new()),
        };
        let Some(mut contract) = self.world.contracts.find(class, method, self.world.classes)
        else {
            let streams = wrapped_streams(method).into_iter().map(|own| call.argument(own));
            self.hold(&mut trace, call.receiver(), streams);
            match on_held {
                Some(calls) => drop(self.call_back(&mut trace, call, calls)),
                None => {
                    self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Harmless))
                }
            }
            self.call_borrowed(trace, call, class, method);
            return Ok(());
        };
        // Nobody else can answer for the progress of a stream that the method has made.
        let is_own_stream = contract.assumes_progress
            && contract.finite.contains(&Subject::This)
            && receiver.is_some_and(|id| {
                trace.state[id].finite
                    || self.record.has_own_stream && trace.state[id].places().is_none()
            });
        let amended = match is_own_stream {
            true => Some(contract.allowing_standstill()),
            false => literals::specialised(self.world, &trace, call, method, contract),
        };
        contract = amended.as_ref().unwrap_or(contract);
        let this = receiver.map(|id| &trace.state[id].types);
        let calls_heir = |types| may_call_receiver(self.world, types, class, method, contract);
        if matches!(code, Code::Overridden(_)) || this.is_some_and(calls_heir) || on_held.is_none()
        {
            self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Faithful));
            contract = contract.allowing_eviction();
            let on_own =
                receiver.map(|this| self.calls_on_own(&trace, &Calls::new(method, None), this));
            on_held.get_or_insert_default().extend(on_own.into_iter().flatten());
            // A stream whose class is known may still wrap any other.
            let is_unknown = |this| matches!(trace.state[this].types, Types::Below(_));
            if receiver.is_some_and(|this| is_unknown(this) || is_filter(&trace.state[this])) {
                let on_escaped = self.calls_on_escaped(&mut trace, &Calls::new(method, receiver));
                on_held.get_or_insert_default().extend(on_escaped);
            }
        }
        if self.inline_callback(&trace, call, contract)? {
            let call = Call { merged: true, ..call };
            self.call_by_contract(trace, call, method, &contract.without_calls(), Vec::new());
            return Ok(());
        }
        let (assumed, first_task) = (trace.calls.len(), self.agenda.traces().len());
        let params: Vec<_> =
            call.args.iter().filter_map(|arg| self.open_param(&trace, *arg)).collect();
        self.call_by_contract(trace, call, method, contract, on_held.unwrap_or_default());
        // A caller that knows the classes of these may be spared what their callbacks assume.
        if self.agenda.traces().skip(first_task).any(|after| after.calls.len() > assumed) {
            params.into_iter().for_each(|param| self.record.behaviour.open_params.insert(param));
        }
        Ok(())
    }

    /// A call of what the absent `class` has, without a contract.
    fn call_borrowed(&mut self, mut trace: Trace, call: Call, class: &Name, method: &MethodRef) {
        // The JDK's fields are not tracked, and a length may be among them.
        let (contracts, classes) = (self.world.contracts, self.world.classes);
        let has_length = |class: &Name| {
            contracts.has_lengths(class) && classes.is_subtype(class, THROWABLE) != Some(true)
        };
        for object in call.args.iter().filter_map(|arg| arg.object()) {
            let types = &trace.state[object].types;
            let is_wrapper = trace.state[object].slot(Slot::held(0)).is_some()
                && self.functions_of(&trace, object).is_empty();
            if class.starts_with("java/") && (is_wrapper || types.names().iter().any(has_length)) {
                let region = Region::of_length(types, false);
                self.overwrite(&mut trace, object, region);
                self.overwrite(&mut trace, object, Region::Ghosts);
            }
        }
        let summarised = |id| Some((id, self.request.summaries.finished(call.site.method, id)?));
        match self.world.borrowed(class, method).and_then(summarised) {
            Some(target) => self.call_summarised(trace, call, &[target]),
            None => self.call_unknown(trace, call, method),
        }
    }

    /// The parameter that `value` is or was found from, unless its class is known already.
    pub(super) fn open_param(&self, trace: &Trace, value: Value) -> Option<usize> {
        let object = &trace.state[value.object()?];
        let Types::Below(class) = &object.types else { return None };
        Some(object.origin.as_ref()?.param.unwrap_or(Params::STATICS))
            .filter(|_| !self.world.classes.is_final_in_jdk(class))
    }

    /// Notes that a condition is due to the class of `value`.
    pub(super) fn note_open(&mut self, trace: &Trace, value: Value) {
        if let Some(param) = self.open_param(trace, value) {
            self.record.behaviour.open_params.insert(param);
        }
    }

    /// Makes the result depend on code that is not analysed, and charges for one call of it.
    pub(super) fn rely_on(&mut self, trace: &mut Trace, call: Call, callee: Callee) {
        trace.calls.push((callee.clone(), call.site));
        if let Some(receiver) = call.receiver() {
            self.note_open(trace, receiver);
            let param =
                receiver.object().and_then(|id| trace.state[id].origin.as_ref()?.as_param());
            if let (Some(_), Callee::Assumed(method, _)) = (param, &callee) {
                self.record.behaviour.open_calls.insert((param, method.clone()));
            }
        }
        self.spend(trace, call.step.place, Priced::Call(callee), Vec::new());
    }
}

fn is_filter(object: &Object) -> bool {
    object.slots.iter().any(|(slot, _)| matches!(slot, Slot::Wrapped(_)))
}
