//! Calls of code that is not in view. Without a contract or the JDK's own code, the result rests on
//! the condition that the call ends and leaves alone what the proof reads.

use std::collections::BTreeSet;

use bytebound_frontend::class::{Kind, MethodRef, Name, Type};

use super::call::Call;
use super::contracted::Calls;
use super::pipeline::{gives_stream, is_of_stream};
use super::{Explorer, Stop};
use crate::behaviour::Params;
use crate::contracts::wrapped_streams;
use crate::flow::{Callee, Gap, Priced, Trust};
use crate::resolve::may_call_receiver;
use crate::size::{Region, Slot};
use crate::state::{Object, ObjectId, Trace, Value};
use crate::target::Code;
use crate::types::{OBJECT, STRING, THROWABLE, Types};
use crate::writes::Writes;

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
            self.record.gaps.push((call.site, Gap::Countless(*targets)));
            self.spend(
                &mut trace,
                call.step.place,
                Priced::Call(Callee::Assumed(method.clone(), Trust::Harmless)),
                Vec::new(),
            );
            call.args.iter().for_each(|arg| trace.state.expose(*arg));
            self.run_unseen(&mut trace, &Writes::All);
            self.overwrite_all(&mut trace, &Writes::All);
            self.memory.admit_anything();
            self.note_open(&trace, call.receiver().unwrap_or(Value::Null));
            self.return_anything(trace, call);
            return Ok(());
        }
        let (Code::Absent(class) | Code::Overridden(class)) = code else {
            self.call_unknown(trace, call, method);
            return Ok(());
        };
        let receiver = call.receiver().and_then(Value::object);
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
        let this = receiver.map(|id| &trace.state[id].types);
        let calls_heir = |types| may_call_receiver(self.world, types, class, method, contract);
        if matches!(code, Code::Overridden(_)) || this.is_some_and(calls_heir) || on_held.is_none()
        {
            self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Faithful));
            contract = contract.allowing_eviction();
            let on_own =
                receiver.map(|this| self.calls_on_own(&trace, &Calls::new(method, None), this));
            on_held.get_or_insert_default().extend(on_own.into_iter().flatten());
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
            }
        }
        let summarised = |id| Some((id, self.request.summaries.finished(call.site.method, id)?));
        match self.world.borrowed(class, method).and_then(summarised) {
            Some(target) => self.call_summarised(trace, call, &[target]),
            None => self.call_unknown(trace, call, method),
        }
    }

    /// The parameter that `value` is or was found from, unless its class is known already.
    fn open_param(&self, trace: &Trace, value: Value) -> Option<usize> {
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

    pub(super) fn call_unknown(&mut self, mut trace: Trace, call: Call, method: &MethodRef) {
        self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Harmless));
        for arg in call.args {
            trace.state.expose(*arg);
            self.overwrite_elements(&mut trace, *arg);
        }
        self.run_unseen(&mut trace, &Writes::default());
        self.run_pipeline(&mut trace, call);
        self.call_lambdas_given(&mut trace, call, method);
        if matches!(&call.signature.result, Some(Type::Reference(class)) if &**class != STRING) {
            self.memory.admit_anything();
        }
        let thrown = Object::non_null(Types::Below(THROWABLE.into()));
        let is_uncounted_throw = self.request.heap.is_optimistic;
        if !self.lets_escape(call) {
            self.throw(trace.clone(), call, Object { is_uncounted_throw, ..thrown });
        }
        self.return_unknown(trace, call);
    }

    /// Absent code may call the lambdas that it is given, no more often than it costs.
    fn call_lambdas_given(&mut self, trace: &mut Trace, call: Call, method: &MethodRef) {
        let is_lazy = is_of_stream(call) && gives_stream(&call.signature.result);
        let (outer, mut calls) = (Calls { is_lazy, ..Calls::new(method, None) }, Vec::new());
        for object in call.args.iter().filter_map(|arg| arg.object()) {
            let functions = self.functions_of(trace, object);
            calls.extend(functions.iter().map(|own| outer.pass_on(own, Some(object), None)));
        }
        if method.class.starts_with("java/")
            || call.receiver().is_some_and(|this| is_made_here(trace, this))
        {
            let given: BTreeSet<_> =
                call.args.iter().flat_map(|arg| with_held(trace, *arg)).collect();
            calls.extend(
                given.into_iter().flat_map(|object| self.calls_on_own(trace, &outer, object)),
            );
        }
        if self.is_function_call(method) {
            let receiver = call.receiver().and_then(Value::object);
            calls.extend(self.calls_on_escaped(trace, &Calls::new(method, receiver)));
        }
        self.call_back(trace, call, calls);
    }

    /// Makes the result depend on code that is not analysed, and charges for one call of it.
    pub(super) fn rely_on(&mut self, trace: &mut Trace, call: Call, callee: Callee) {
        trace.calls.push((callee.clone(), call.site));
        if let Some(receiver) = call.receiver() {
            self.note_open(trace, receiver);
            let param =
                receiver.object().and_then(|id| trace.state[id].origin.as_ref()?.as_param());
            if let (Some(_), Callee::Assumed(method, _)) = (param, &callee) {
                self.record.behaviour.note_open_call(param, method);
            }
        }
        self.spend(trace, call.step.place, Priced::Call(callee), Vec::new());
    }

    pub(super) fn return_anything(&mut self, trace: Trace, call: Call) {
        self.throw_any(trace.clone(), call, &THROWABLE.into());
        self.return_unknown(trace, call);
    }

    fn return_unknown(&mut self, mut trace: Trace, call: Call) {
        let result = call.signature.result.as_ref().map(|ty| self.read_untracked(&mut trace, ty));
        // Such are `iterate` and `generate`, and the stages that follow them.
        let is_on_endless =
            call.args.iter().filter_map(|arg| arg.object()).any(|id| trace.state[id].is_endless);
        if is_of_stream(call)
            && (is_on_endless || ["iterate", "generate"].contains(&&*call.method.name))
        {
            match result.and_then(Value::object).filter(|_| gives_stream(&call.signature.result)) {
                Some(stream) => trace.state[stream].is_endless = true,
                None => self.record.gaps.push((call.site, Gap::Endless)),
            }
        }
        self.return_from(trace, call, result, Value::Null);
    }

    /// Lets absent code fill `value`, if it is an array.
    pub(super) fn overwrite_elements(&mut self, trace: &mut Trace, value: Value) {
        let Some(array) = value.object() else { return };
        let kinds_of = |class: &str| match Type::element_of(class) {
            Some(element) => vec![element.kind()],
            None if class == OBJECT => vec![Kind::Int, Kind::Long, Kind::Reference],
            None => Vec::new(),
        };
        let types = trace.state[array].types.clone();
        for kind in types.names().iter().flat_map(|class| kinds_of(class)) {
            if kind == Kind::Reference {
                self.memory.admit(Region::Elements(kind), &Types::Below(OBJECT.into()));
                if self.memory.measures.follows_elements() {
                    self.run_unseen(trace, &Region::Elements(kind).into());
                }
            }
            self.overwrite(trace, array, Region::Elements(kind));
        }
    }
}

fn is_made_here(trace: &Trace, value: Value) -> bool {
    value.object().is_some_and(|id| trace.state[id].fresh)
}

/// An object, and the chain of objects that it wraps.
fn with_held(trace: &Trace, value: Value) -> Vec<ObjectId> {
    let held = |id: &ObjectId| trace.state[*id].slot(Slot::held(0))?.object();
    std::iter::successors(value.object(), held).take(trace.state.ids().len()).collect()
}
