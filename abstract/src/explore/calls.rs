//! Calls: each target is inlined, summarised, called as a routine, or covered by a contract.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Dispatch, Effect, ProcId};

use super::call::{Call, Target, near};
use super::context::{ContextId, Place, Step};
use super::{Explorer, Stop, Task};
use crate::behaviour::Params;
use crate::flow::{Callee, Item, Probe, Trust};
use crate::heap::Cells;
use crate::lambda::is_function;
use crate::members::Site;
use crate::resolve;
use crate::state::{Object, ObjectId, Trace, Value};
use crate::summary::Known;
use crate::target::Code;
use crate::types::Types;
use crate::world::World;

/// Up to this many targets of a call get a path each. More are joined.
const FEW_TARGETS: usize = 12;
/// Among joined targets, up to this many are inlined if their summaries are not enough.
const MOST_INLINED: usize = 4;

impl<'e, 'a> Explorer<'e, 'a> {
    pub(super) fn call(
        &mut self,
        trace: Trace,
        step: Step,
        site: Site,
        effect: &Effect,
    ) -> Result<(), Stop> {
        match effect {
            Effect::Invoke { dispatch, method, args } => {
                let args = &self.contexts.operands(&trace, step.place, args);
                let call =
                    Call { step, site, args, method, signature: &method.signature, merged: false };
                self.invoke(trace, call, *dispatch, method)
            }
            Effect::InvokeDynamic { site: dynamic, args } => {
                let args = &self.contexts.operands(&trace, step.place, args);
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
                return self.dispatch(trace, call, receiver, method);
            }
        };
        self.run_code(trace, call, Code::of(lookup, world.classes), method)
    }

    /// A virtual call. Each target gets a path, apart from those whose summaries are joined.
    fn dispatch(
        &mut self,
        mut trace: Trace,
        call: Call,
        receiver: ObjectId,
        method: &MethodRef,
    ) -> Result<(), Stop> {
        let mut targets = self.followed_targets(call.site.method, &trace.state[receiver], method);
        if targets.is_empty() {
            self.graph.get_stuck(trace);
            return Ok(());
        }
        let is_covered = targets.iter().any(|(code, _)| matches!(code, Code::Beside(_)));
        let joined = self.take_joined(&trace, call, &mut targets);
        let paths = targets.len() + usize::from(!is_covered && !joined.is_empty());
        let call = Call { merged: call.merged || paths > 1, ..call };
        if !joined.is_empty() {
            let is_counted = |(id, _): &Target| self.counts_call(method, &Code::Method(*id));
            let counted = joined.iter().any(is_counted);
            if is_covered {
                // The path of the code that is not in view ends in all the ways that these can.
                let extra = counted && !self.counts_call(method, &Code::Open);
                self.charge(&mut trace, call.step.place, extra.into());
                self.apply_effects(&mut trace, call, &joined);
            } else {
                let mut trace = trace.clone();
                self.charge(&mut trace, call.step.place, counted.into());
                self.call_summarised(trace, call, &joined);
            }
        }
        let traces = std::iter::repeat_n(trace, targets.len());
        for ((code, types), mut trace) in targets.into_iter().zip(traces) {
            if trace.state[receiver].types != types {
                trace.state[receiver].types = types;
            }
            self.run_code(trace, call, code, method)?;
        }
        Ok(())
    }

    fn followed_targets(
        &mut self,
        caller: MethodId,
        receiver: &Object,
        method: &MethodRef,
    ) -> Vec<(Code<'a>, Types)> {
        let targets = resolve::targets(
            self.world,
            receiver.as_receiver(),
            method,
            self.request.heap.is_optimistic,
        );
        let is_in_view = |(code, _): &(Code, Types)| matches!(code, Code::Method(_));
        if !self.memory.gains_by_optimism && !targets.iter().all(is_in_view) {
            self.memory.gains_by_optimism =
                resolve::targets(self.world, receiver.as_receiver(), method, true) != targets;
        }
        let is_avoided = |(code, _): &(Code, Types)| {
            code.method().is_some_and(|callee| self.request.summaries.avoids(caller, callee))
        };
        if !targets.iter().any(is_avoided) {
            return targets;
        }
        let declared = Types::Below(method.class.clone());
        let targets =
            resolve::targets(self.world, resolve::Receiver::any(&declared), method, false)
                .into_iter();
        targets.map(|(code, _)| (code, receiver.types.clone())).collect()
    }

    /// Removes the targets that get no path of their own, and gives their summaries.
    fn take_joined(
        &self,
        trace: &Trace,
        call: Call,
        targets: &mut Vec<(Code<'a>, Types)>,
    ) -> Vec<Target<'e>> {
        let (summaries, caller) = (self.request.summaries, call.site.method);
        let methods = targets.iter().filter_map(|(code, _)| code.method());
        let is_covered = targets.iter().any(|(code, _)| matches!(code, Code::Beside(_)));
        if !is_covered && methods.clone().count() <= FEW_TARGETS {
            return Vec::new();
        }
        let known = known_arguments(self.world, trace, call.args);
        let inlined = methods.filter(|id| summaries.summary(caller, *id, known).is_none()).count();
        let mut joined = Vec::new();
        targets.retain(|(code, _)| {
            let summary = |callee| match inlined <= MOST_INLINED {
                true => Some((callee, summaries.summary(caller, callee, known)?)),
                false => Some((callee, summaries.finished(caller, callee)?)),
            };
            code.method().and_then(summary).map(|target| joined.push(target)).is_none()
        });
        joined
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
            Code::Method(callee) | Code::Beside(callee) => *callee,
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
            trace.items.push(Item::Probe(Probe::Watched, sizes));
        }
        if let Some(price) = self.prepaid_price(call) {
            return self.call_prepaid(trace, call, callee, price);
        }
        let owner = &self.world.classes.method(callee).reference.class;
        let is_below = |class: &Name| {
            class != owner && self.world.classes.is_subtype(class, owner) == Some(true)
        };
        let receiver = call.receiver().and_then(Value::object);
        let is_on_subclass =
            receiver.is_some_and(|id| trace.state[id].types.names().iter().all(is_below));
        let known = Known { is_on_subclass, ..known_arguments(self.world, &trace, call.args) };
        if let Some(summary) = self.request.summaries.summary(call.site.method, callee, known) {
            self.call_summarised(trace, call, &[(callee, summary)]);
            return Ok(());
        }
        self.inline(trace, call, callee)
    }

    /// Whether the first call of a recursion is inlined. Only the later ones follow a test of a mark.
    pub(super) fn peels_recursion(&self) -> bool {
        matches!(self.request.heap.cells, Some(Cells::Marks { .. } | Cells::Bits | Cells::Walks(_)))
            || self.request.heap.visits.is_some()
    }

    /// A recursive callee becomes a routine.
    pub(super) fn inline(
        &mut self,
        mut trace: Trace,
        call: Call,
        callee: MethodId,
    ) -> Result<(), Stop> {
        let is_active = self.contexts.methods(call.step.place).any(|active| active == callee);
        let is_first = !is_active && self.graph.current_routine() == 0;
        if self.recursive.contains(&callee) && !(is_first && self.peels_recursion()) {
            for (mut trace, outputs) in self.call_routine(
                trace,
                call.step.place,
                callee,
                call.args,
                self.frames(call.step.place),
            ) {
                trace.state.stack.extend(outputs);
                self.agenda.push(trace, Task::Continue { step: call.step, merged: call.merged });
            }
            return Ok(());
        }
        if is_active {
            self.recursive.insert(callee);
            return Err(Stop::FoundRecursion);
        }
        let context = self.contexts.suspend_call(&mut trace, call.step)?;
        self.enter_method(trace, context, callee, call.args);
        Ok(())
    }

    /// Runs the body of the method that was asked for, whose arguments are on the stack.
    pub(super) fn run_root(&mut self, mut trace: Trace, place: Place, merged: bool) {
        if !self.recursive.contains(&place.method) || self.peels_recursion() {
            return self.agenda.push(trace, Task::Choose { place, merged });
        }
        let args = trace.state.stack.split_off(self.contexts.base(place));
        for (trace, outputs) in self.call_routine(trace, place, place.method, &args, 0) {
            self.exit(trace, 0, &outputs);
        }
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
        self.agenda.push(trace, Task::Enter { place, merged: false });
    }

    /// Ends a call that was not inlined with an exception of this class or below.
    pub(super) fn throw_any(&mut self, trace: Trace, call: Call, class: &Name) {
        self.throw(trace, call, Object::non_null(Types::Below(class.clone())));
    }

    pub(super) fn throw(&mut self, mut trace: Trace, call: Call, thrown: Object) {
        self.note_created(&mut trace, None);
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
        self.agenda.push(trace, Task::Continue { step: call.step, merged: call.merged });
    }
}

fn known_arguments(world: &World, trace: &Trace, args: &[Value]) -> Known {
    let mut known = Known::default();
    let classes_of = |id: ObjectId| match &trace.state[id].types {
        Types::OneOf(classes) => Some(classes),
        Types::Below(_) => None,
    };
    // Many classes of functions are known only by what they extend.
    let is_function = |id: ObjectId| {
        let object = &trace.state[id];
        (classes_of(id).is_some() || object.origin.is_none())
            && object.types.names().iter().any(|class| is_function(world.classes, class))
    };
    let statics = [(Params::STATICS, Value::Object(ObjectId::STATICS))];
    for (at, arg) in args.iter().copied().enumerate().chain(statics) {
        if at < args.len() && (arg == Value::Null || arg.object().and_then(classes_of).is_some()) {
            known.classes.insert(at);
        }
        if arg
            .object()
            .is_some_and(|id| classes_of(id).is_some() && trace.state[id].is_standalone())
            && at < args.len()
        {
            known.collections.insert(at);
        }
        if near(trace, arg).into_iter().any(is_function) {
            known.lambdas.insert(at);
        }
    }
    known
}
