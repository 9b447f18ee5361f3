//! A static method under contract that may call a lambda once, such as `Objects.requireNonNull`.
//!
//! The lambda is inlined, so it is judged on what it captured here. One path leaves it out. Another
//! runs it, and then the rest of the contract. That order loses nothing, as the contract must
//! neither read nor write what the lambda could change.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{Dispatch, Effect, Operand};

use super::call::Call;
use super::context::{Resume, Step};
use super::{Explorer, Stop};
use crate::contracts::{Contract, Quantity, Subject};
use crate::members::Site;
use crate::resolve;
use crate::state::{Trace, Value};
use crate::target::Code;
use crate::types::THROWABLE;

impl<'a> Explorer<'_, 'a> {
    /// Starts the path that runs the lambda, and says whether the call is of that sort.
    pub(super) fn inline_callback(
        &mut self,
        trace: &Trace,
        call: Call,
        contract: &Contract,
    ) -> Result<bool, Stop> {
        let [callback] = &contract.calls[..] else { return Ok(false) };
        let is_simple = callback.times.text == "1"
            && !callback.is_lazy
            && !callback.is_on_elements
            && callback.method.signature.params.is_empty()
            && contract.is_trivial_but_for_calls()
            && contract.quantities.iter().all(|quantity| matches!(quantity, Quantity::Value(_)));
        let (Some(Subject::Param(param)), true, Some((_, Effect::Invoke { method, args, .. }))) =
            (callback.receiver, is_simple, self.static_call(call.step)?)
        else {
            return Ok(false);
        };
        let given = call.args.get(param).and_then(|arg| arg.object());
        let Some(object) = given.filter(|_| std::ptr::eq(method, call.method)) else {
            return Ok(false);
        };
        let targets = resolve::targets(
            self.world,
            trace.state[object].as_receiver(),
            &callback.method,
            false,
        );
        let [(Code::Lambda(lambda), _)] = targets[..] else { return Ok(false) };
        let kinds = |types: &[Type]| types.iter().map(Type::kind).collect::<Vec<Kind>>();
        let is_direct = lambda.dispatch == Dispatch::Static
            && kinds(&lambda.site.signature.params) == kinds(&lambda.body.signature.params);
        let ([Code::Method(body)], true) = (&resolve::bodies(self.world, &lambda)[..], is_direct)
        else {
            return Ok(false);
        };
        let is_active = self.contexts.methods(call.step.place).any(|active| active == *body);
        let is_proved = self.request.summaries.finished(lambda.creator, *body).is_some();
        if is_active || !is_proved || self.request.watch.is_some() {
            return Ok(false);
        }
        self.contexts.check_depth(call.step.place.context)?;
        let mut trace = trace.clone();
        let counted =
            [&callback.method, lambda.body].map(|own| self.counts_call(own, &Code::Method(*body)));
        let units = self.world.metric.of_boxes(lambda.boxes()) + u64::from(counted.contains(&true));
        self.charge(&mut trace, call.step.place, units);
        let captured = self.captured(&mut trace, object, &lambda);
        let live: Vec<Operand> = [&self.contexts.live_after(call.step)?, &args[..]].concat();
        let context =
            self.contexts.suspend(&mut trace, Resume::Callback(call.step), call.step.place, &live);
        self.enter_method(trace, context, *body, &captured);
        Ok(true)
    }

    /// The static call that ends a rule's body.
    fn static_call(&self, step: Step) -> Result<Option<(Site, &'a Effect)>, Stop> {
        let last = self.contexts.rule(step)?.body.last();
        let last =
            last.filter(|s| matches!(s.effect, Effect::Invoke { dispatch: Dispatch::Static, .. }));
        Ok(last.map(|last| (Site { method: step.place.method, origin: last.origin }, &last.effect)))
    }

    /// Goes on after the lambda, which threw `thrown` or null.
    pub(super) fn resume_contract(
        &mut self,
        trace: Trace,
        step: Step,
        thrown: Value,
    ) -> Result<(), Stop> {
        let Some((site, Effect::Invoke { method, args, .. })) = self.static_call(step)? else {
            return Ok(());
        };
        let args = &self.contexts.operands(&trace, step.place, args);
        let call = Call { step, site, args, method, signature: &method.signature, merged: true };
        let classes = self.world.classes;
        if thrown != Value::Null {
            self.throw_any(trace.clone(), call, &THROWABLE.into());
        }
        if let Code::Absent(class) = Code::of(classes.resolve_method(method), self.world.classes)
            && let Some(contract) = self.world.contracts.find(&class, method, classes)
        {
            self.call_by_contract(trace, call, method, &contract.without_calls(), Vec::new());
        }
        Ok(())
    }
}
