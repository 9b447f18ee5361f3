//! Calls: to a native model where there is one, and otherwise to the callee's rules.

use bytebound_frontend::class::{MethodRef, Signature};
use bytebound_frontend::rules::{Dispatch, DynamicSite};
use bytebound_frontend::{Lookup, MethodId};

use super::natives::{self, Call, Failure, Native};
use super::{ABSENT, Activation, MALFORMED, Machine, RULE_COST, Role, Step, Symbols, Value};

impl<'a, S: Symbols> Machine<'a, S> {
    /// Makes `method` the running activation.
    pub fn enter(&mut self, method: MethodId, args: Vec<Value>) -> Step<()> {
        self.require_initialiser(self.program.classes.owner(method))?;
        self.budget.spend(RULE_COST)?;
        if self.program.classes.method(method).catches_stack_overflow() {
            self.program.sharing.catches_overflow.set(true);
        }
        if self.program.classes.method(method).access.is_synchronized() {
            self.program.sharing.synchronises.set(true);
        }
        self.state.stack.push(Activation::entering(Role::Call, method, args));
        Ok(())
    }

    pub(super) fn invoke(
        &mut self,
        dispatch: Dispatch,
        method: &'a MethodRef,
        args: Vec<Value>,
    ) -> Step<()> {
        let receiver = match dispatch {
            Dispatch::Static | Dispatch::Special => None,
            _ => Some(self.state.object(args.first().ok_or(MALFORMED)?)?.class.clone()),
        };
        let (class, code) =
            match self.program.target(self.top()?.method, dispatch, method, receiver) {
                Lookup::Found(id) => {
                    (self.program.classes.method(id).reference.class.clone(), Some(id))
                }
                Lookup::Outside(class) => (class, None),
                Lookup::Missing => return Err(ABSENT),
            };
        if class.starts_with("java/") {
            self.budget.spend(RULE_COST)?;
            let result = natives::call(self, &Call::new(&class, method, &args));
            if !matches!(result, Err(Failure::NotModelled)) {
                return self.define_outputs(&method.signature, result);
            }
        }
        self.enter(code.ok_or(ABSENT)?, args)
    }

    pub(super) fn invoke_dynamic(&mut self, site: &DynamicSite, args: &[Value]) -> Step<()> {
        let result = natives::call_dynamic(self, site, args);
        self.define_outputs(&site.signature, result)
    }

    fn define_outputs(&mut self, signature: &Signature, result: Native) -> Step<()> {
        let (result, exception) = match result {
            Ok(result) => (result, Value::Null),
            Err(Failure::Throws(class)) => (
                signature.result.as_ref().map_or(Value::Null, Value::zero),
                self.raise(class.into())?,
            ),
            Err(Failure::Stop(stop)) => return Err(stop),
            Err(Failure::NotModelled) => return Err(ABSENT),
        };
        let vars = &mut self.top_mut()?.vars;
        vars.extend(signature.result.is_some().then_some(result));
        vars.push(exception);
        Ok(())
    }
}
