//! Calls: each target is inlined, summarised, called as a routine, or covered by a contract.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{MethodRef, Name, Signature};
use bytebound_frontend::rules::{Dispatch, Effect, End, Operand, ProcId};

use super::context::{ContextId, Place, Resume, Step};
use super::dispatch::{self, Code};
use super::{Binding, ExploreError, Explorer, Stop, Task};
use crate::flow::{Callee, Item, Priced, Site, Term, Trust};
use crate::size::Size;
use crate::state::{Object, ObjectId, THROWABLE, Trace, Types, Value};
use crate::summary::{Cost, Params, Summary};

/// The deepest nest of inlined calls and loops.
const DEEPEST_CONTEXT: usize = 200;

/// A call that is being made.
#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub step: Step,
    pub site: Site,
    pub args: &'c [Value],
    /// As the instruction names it.
    pub method: &'c MethodRef,
    pub signature: &'c Signature,
    /// Whether it has other targets, whose paths meet this one's afterwards.
    pub merged: bool,
}

impl Call<'_> {
    pub(super) fn receiver(&self) -> Option<Value> {
        self.args.first().copied().filter(|_| self.args.len() > self.signature.params.len())
    }
}

impl<'a> Explorer<'_, 'a> {
    pub(super) fn call(
        &mut self,
        trace: Trace,
        step: Step,
        site: Site,
        effect: &Effect,
    ) -> Result<(), Stop> {
        match effect {
            Effect::Invoke { dispatch, method, args } => {
                let args = &self.operands(&trace, step.place, args);
                let call =
                    Call { step, site, args, method, signature: &method.signature, merged: false };
                self.invoke(trace, call, *dispatch, method)
            }
            Effect::InvokeDynamic { site: dynamic, args } => {
                let args = &self.operands(&trace, step.place, args);
                let call = Call {
                    step,
                    site,
                    args,
                    method: &dynamic.bootstrap,
                    signature: &dynamic.signature,
                    merged: false,
                };
                self.call_dynamic(trace, call, dynamic);
                Ok(())
            }
            Effect::Initialise(trigger) => self.trigger_initialisation(trace, step, trigger),
            _ => Ok(()),
        }
    }

    pub(super) fn invoke(
        &mut self,
        trace: Trace,
        call: Call,
        dispatch: Dispatch,
        method: &MethodRef,
    ) -> Result<(), Stop> {
        let (world, classes) = (self.world, self.world.classes);
        let receiver = call.args.first().and_then(|value| value.object());
        let lookup = match (dispatch, receiver) {
            (Dispatch::Static, _) => classes.resolve_method(method),
            (Dispatch::Special, _) => classes.special(classes.owner(call.site.method), method),
            (_, None) => return Ok(()),
            (_, Some(receiver)) => {
                let targets =
                    self.followed_targets(call.site.method, &trace.state[receiver], method);
                if targets.is_empty() {
                    self.get_stuck(trace);
                    return Ok(());
                }
                let call = Call { merged: call.merged || targets.len() > 1, ..call };
                let traces = std::iter::repeat_n(trace, targets.len());
                for ((code, types), mut trace) in targets.into_iter().zip(traces) {
                    if trace.state[receiver].types != types {
                        trace.state[receiver].types = types;
                    }
                    self.run_code(trace, call, code, method)?;
                }
                return Ok(());
            }
        };
        self.run_code(trace, call, Code::of(lookup, world), method)
    }

    fn followed_targets(
        &mut self,
        caller: MethodId,
        receiver: &Object,
        method: &MethodRef,
    ) -> Vec<(Code<'a>, Types)> {
        let targets = dispatch::targets(self.world, receiver, method, self.request.heap.is_lenient);
        let is_in_view = |(code, _): &(Code, Types)| matches!(code, Code::Method(_));
        if !self.memory.may_be_lenient && !targets.iter().all(is_in_view) {
            self.memory.may_be_lenient =
                dispatch::targets(self.world, receiver, method, true) != targets;
        }
        let binding = if targets.len() == 1 { Binding::Firm } else { Binding::Loose };
        let is_avoided = |(code, _): &(Code, Types)| match code {
            Code::Method(callee) => self.request.summaries.avoids(caller, *callee, binding),
            _ => false,
        };
        match targets.iter().any(is_avoided) {
            true => vec![(dispatch::unfollowed(self.world, method), receiver.types.clone())],
            false => targets,
        }
    }

    fn run_code(
        &mut self,
        mut trace: Trace,
        call: Call,
        code: Code<'a>,
        method: &MethodRef,
    ) -> Result<(), Stop> {
        self.charge(&mut trace, call.step.place, self.counts_call(method, &code).into());
        let callee = match &code {
            Code::Method(callee) => *callee,
            Code::Overridable(callee) => {
                self.rely_on(&mut trace, call, Callee::Assumed(method.clone(), Trust::Alike));
                *callee
            }
            Code::Lambda(lambda) => return self.call_lambda(trace, call, method, *lambda),
            _ => return self.call_absent(trace, call, &code, method),
        };
        if let Some((_, sizes)) = self.request.watch.filter(|(watched, _)| *watched == callee)
            && call.site.method != callee
        {
            let sizes = self.sizes_at(&mut trace, call.args, sizes);
            trace.items.push(Item::Probe(sizes));
        }
        let known = known_arguments(&trace, call.args);
        if let Some(summary) = self.request.summaries.summary(call.site.method, callee, known) {
            self.call_summarised(trace, call, callee, summary);
            return Ok(());
        }
        if self.recursive.contains(&callee) {
            for (mut trace, outputs) in self.call_routine(
                trace,
                call.step.place,
                callee,
                call.args,
                self.frames(call.step.place),
            ) {
                trace.state.stack.extend(outputs);
                self.tasks.push((trace, Task::Continue { step: call.step, merged: call.merged }));
            }
            return Ok(());
        }
        if self.contexts.methods(call.step.place).any(|active| active == callee) {
            self.recursive.insert(callee);
            return Err(Stop::FoundRecursion);
        }
        let context = self.suspend_call(&mut trace, call.step)?;
        self.enter_method(trace, context, callee, call.args);
        Ok(())
    }

    /// Runs the body of the method that was asked for, whose arguments are on the stack.
    pub(super) fn run_root(&mut self, mut trace: Trace, place: Place, merged: bool) {
        if !self.recursive.contains(&place.method) {
            return self.tasks.push((trace, Task::Choose { place, merged }));
        }
        let args = std::mem::take(&mut trace.state.stack);
        for (trace, outputs) in self.call_routine(trace, place, place.method, &args, 0) {
            self.exit(trace, 0, &outputs);
        }
    }

    pub(super) fn check_depth(&self, context: ContextId) -> Result<(), Stop> {
        if self.contexts.get(context).depth >= DEEPEST_CONTEXT {
            return Err(Stop::Failed(ExploreError::TooLarge));
        }
        Ok(())
    }

    /// Opens the context in which the call that ends a rule's body runs.
    pub(super) fn suspend_call(
        &mut self,
        trace: &mut Trace,
        step: Step,
    ) -> Result<ContextId, Stop> {
        self.check_depth(step.place.context)?;
        let live = self.live_after(step)?;
        Ok(self.suspend(trace, Resume::Call(step), step.place, &live))
    }

    pub(super) fn live_after(&self, step: Step) -> Result<Vec<Operand>, Stop> {
        Ok(match &self.rule(step)?.end {
            End::Return(operands) => operands.clone(),
            end => end.jumps().flat_map(|jump| &jump.args).copied().collect(),
        })
    }

    pub(super) fn enter_method(
        &mut self,
        mut trace: Trace,
        context: ContextId,
        method: MethodId,
        args: &[Value],
    ) {
        trace.state.stack.extend(args);
        let place = Place { context, method, procedure: ProcId::ENTRY };
        self.tasks.push((trace, Task::Enter { place, merged: false }));
    }

    /// The values, at a call, of sizes that the callee names after its own parameters.
    fn sizes_at(&mut self, trace: &mut Trace, args: &[Value], sizes: &[Size]) -> Vec<Term> {
        let start =
            |size: &Size| size.param.map_or(Value::Object(ObjectId::STATICS), |at| args[at]);
        sizes.iter().map(|size| self.size_for_callee(trace, start(size), &size.slots)).collect()
    }

    pub(super) fn call_summarised(
        &mut self,
        mut trace: Trace,
        call: Call,
        callee: MethodId,
        summary: &Summary,
    ) {
        trace.calls.push((Callee::Summarised(callee), call.site));
        match &summary.cost {
            Cost::Constant(units) => self.charge(&mut trace, call.step.place, *units),
            Cost::Over(sizes) => {
                let sizes = self.sizes_at(&mut trace, call.args, sizes);
                self.spend(
                    &mut trace,
                    call.step.place,
                    Priced::Call(Callee::Summarised(callee)),
                    sizes,
                );
            }
        }
        call.args.iter().for_each(|arg| trace.state.expose(*arg));
        let behaviour = &summary.behaviour;
        let passed_on = call.args.iter().enumerate();
        for (_, arg) in passed_on.filter(|(at, _)| behaviour.open_params.contains(*at)) {
            self.note_open(&trace, *arg);
        }
        self.run_blindly(&mut trace, &behaviour.all_writes());
        for (param, region) in &behaviour.param_writes {
            if let Some(object) = call.args[*param].object() {
                self.overwrite(&mut trace, object, *region);
            }
        }
        self.overwrite_all(&mut trace, &behaviour.writes);
        if !behaviour.throws && !behaviour.returns {
            return self.get_stuck(trace);
        }
        if behaviour.throws && !(behaviour.returns && self.lets_escape(call)) {
            self.throw_any(trace.clone(), call, &THROWABLE.into());
        }
        if behaviour.returns {
            let result = match &behaviour.result {
                Some(result) => {
                    let object = Object::unknown(result.types.clone());
                    Some(trace.add(Object { nullable: result.nullable, ..object }))
                }
                None => call.signature.result.as_ref().map(|ty| trace.unknown(ty, self.world)),
            };
            self.return_from(trace, call, result, Value::Null);
        }
    }

    /// Ends a call that was not inlined with an exception of this class or below.
    pub(super) fn throw_any(&mut self, trace: Trace, call: Call, class: &Name) {
        self.throw(trace, call, Object::non_null(Types::Below(class.clone())));
    }

    pub(super) fn throw(&mut self, mut trace: Trace, call: Call, thrown: Object) {
        let thrown = trace.add(thrown);
        self.return_from(trace, call, call.signature.result.as_ref().map(Value::zero), thrown);
    }

    pub(super) fn return_from(
        &mut self,
        mut trace: Trace,
        call: Call,
        result: Option<Value>,
        thrown: Value,
    ) {
        trace.state.stack.extend(result.into_iter().chain([thrown]));
        self.tasks.push((trace, Task::Continue { step: call.step, merged: call.merged }));
    }
}

/// The arguments whose class is known, or that are null.
fn known_arguments(trace: &Trace, args: &[Value]) -> Params {
    let is_known = |arg: Value| match arg {
        Value::Object(id) => matches!(trace.state[id].types, Types::OneOf(_)),
        _ => arg == Value::Null,
    };
    let mut known = Params::default();
    (0..args.len()).filter(|at| is_known(args[*at])).for_each(|at| known.insert(at));
    known
}
