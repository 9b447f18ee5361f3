//! Calls of code about which nothing is known. The result rests on the condition that the call ends and
//! leaves alone what the proof reads. That cannot cover the code in view that the call is given.

use std::collections::BTreeSet;

use bytebound_frontend::class::{Kind, MethodRef, Type};

use super::Explorer;
use super::call::Call;
use super::contracted::{Calls, with_held};
use super::own_doing::note_result;
use super::pipeline::{gives_stream, is_of_stream};
use crate::flow::{Callee, Gap, Priced, Trust};
use crate::lambda::{class_of, is_function_type};
use crate::places::Places;
use crate::slot::{Region, Slot};
use crate::state::{Object, ObjectId, Trace, Value};
use crate::types::{OBJECT, STRING, THROWABLE, Types};
use crate::writes::Writes;

impl Explorer<'_, '_> {
    pub(super) fn call_unknown(&mut self, mut trace: Trace, call: Call, method: &MethodRef) {
        self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Harmless));
        self.meet_in(&trace, call, true);
        for arg in call.args {
            trace.state.expose(*arg);
            self.note_lost(&trace, *arg);
            self.note_if_endless(&trace, *arg);
            self.overwrite_elements(&mut trace, *arg);
        }
        self.overwrite_backing(&mut trace, call, method);
        self.run_unseen(&mut trace, &Writes::default());
        self.run_pipeline(&mut trace, call);
        self.call_lambdas_given(&mut trace, call, method);
        if matches!(&call.signature.result, Some(Type::Reference(class)) if &**class != STRING) {
            self.memory.admit_anything();
        }
        let thrown = Object::non_null(Types::Below(THROWABLE.into()));
        let is_uncounted_throw = self.request.heap.is_optimistic;
        if !self.lets_escape(call) && !self.spares(call.step.place, call.site.origin) {
            self.throw(trace.clone(), call, Object { is_uncounted_throw, ..thrown });
        }
        let is_derived =
            is_of_stream(call) || call.receiver().is_some_and(|this| is_made_here(&trace, this));
        self.return_unknown(trace, call, (!is_derived).then(|| Places::result_of(method)));
    }

    /// An object of the JDK, such as a buffer, may write what it was made over.
    fn overwrite_backing(&mut self, trace: &mut Trace, call: Call, method: &MethodRef) {
        let receiver = call.receiver().filter(|_| &*method.name != "<init>").map(|_| &method.class);
        let given = receiver.into_iter().chain(method.signature.params.iter().filter_map(class_of));
        let of_jdk =
            given.filter(|class| class.starts_with("java/") && method.class.starts_with("java/"));
        let writes: Writes = of_jdk.flat_map(|class| self.world.backing_of(class)).collect();
        if writes.contains(Region::Elements(Kind::Reference)) {
            self.memory.admit(Region::Elements(Kind::Reference), &Types::Below(OBJECT.into()));
            self.run_unseen(trace, &writes);
        }
        self.overwrite_all(trace, &writes);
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
        let receiver = call.receiver().and_then(Value::object);
        let open = Calls::new(method, receiver);
        if self.is_function_call(method) {
            self.note_if_loose(receiver.map(|id| &trace.state[id]), method);
            calls.extend(self.calls_on_escaped(trace, &open));
        } else if receiver.is_some() {
            calls.extend(self.calls_on_lost(trace, &open));
        }
        self.call_back(trace, call, calls);
    }

    /// A call whose targets are in view but too many. It is no condition, and may do anything.
    pub(super) fn call_countless(
        &mut self,
        mut trace: Trace,
        call: Call,
        method: &MethodRef,
        targets: usize,
    ) {
        self.record.gaps.push((call.site, Gap::Countless(targets)));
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
    }

    pub(super) fn return_anything(&mut self, trace: Trace, call: Call) {
        self.throw_any(trace.clone(), call, &THROWABLE.into());
        self.return_unknown(trace, call, None);
    }

    fn return_unknown(&mut self, mut trace: Trace, call: Call, places: Option<Places>) {
        let result = call.signature.result.as_ref().map(|ty| self.read_untracked(&mut trace, ty));
        if result.and_then(Value::object).is_some() {
            self.note_created(&mut trace, None);
        }
        if let Some(result) = result.filter(|_| !self.world.is_whole_program()) {
            trace.place(result, places);
            // Once a collection has grown, a length that is read later may not be the one it came with.
            if let Some(id) = result.object().filter(|id| trace.state[*id].among.is_some())
                && trace.state.places_below(id, Slot::Length).is_none()
                && !trace.state[id]
                    .types
                    .names()
                    .iter()
                    .any(|own| self.world.classes.find(own).is_some())
            {
                let length = self.memory.load(&mut trace, id, Slot::Length);
                trace.place(
                    length,
                    trace.state[id].among.as_ref().and_then(|own| own.then(Slot::Length)),
                );
            }
        }
        result.into_iter().for_each(|result| note_result(&mut trace, call, result));
        self.hold_own(&mut trace, call, result);
        // A function that is built from others, as by `andThen`, calls them.
        let is_function = |id: &ObjectId| {
            trace.state[*id].types.names().iter().any(|class| is_function_type(class))
        };
        if let Some(built) = result.and_then(Value::object).filter(is_function) {
            call.args.iter().for_each(|arg| self.note_held(&trace, built, *arg));
        }
        self.note_endless(&mut trace, call, result);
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
