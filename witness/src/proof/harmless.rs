//! Calls that a proof may skip.
//!
//! A recursive function of numbers has no bound on its paths. But if it can neither throw nor write,
//! then a call of it either returns some value or never ends, and neither lets the caller escape.

use bytebound_frontend::class::Kind;
use bytebound_frontend::rules::{Dispatch, Effect, Trigger};
use bytebound_frontend::{Lookup, MethodId};

use super::Prover;
use crate::machine::{Machine, Place, Role, Step, Symbols, Value};

impl Prover<'_> {
    /// Returns a forgotten value from the call that is about to begin, if it is recursive and harmless
    /// and its result is not needed. Tells whether it did.
    pub(super) fn skip_call(&self, machine: &mut Machine<impl Symbols>) -> Step<bool> {
        let [below @ .., top] = &machine.state.stack[..] else { return Ok(false) };
        if !top.at_entry() || top.role != Role::Call || self.claim.restarts(&machine.state) {
            return Ok(false);
        }
        let place = Place::of(("result", top.method));
        let is_recursive = below.iter().any(|own| own.method == top.method);
        let method = top.method;
        if !is_recursive || self.memory.remembers(place) || !self.is_harmless(method, machine)? {
            return Ok(false);
        }
        let result = &self.program.classes.method(method).reference.signature.result;
        let outputs = result.iter().map(|_| Value::Forgotten(place)).chain([Value::Null]).collect();
        machine.leave(outputs).map(|_| true)
    }

    /// Whether it and all that it calls only compute with numbers. Without a reference they have
    /// nothing to throw, and the exceptions of the JVM itself are effects.
    fn is_harmless(&self, method: MethodId, machine: &mut Machine<impl Symbols>) -> Step<bool> {
        let classes = self.program.classes;
        let (mut methods, mut next) = (vec![method], 0);
        while let Some(&method) = methods.get(next) {
            next += 1;
            let Ok(rules) = self.program.rules(method) else { return Ok(false) };
            self.budget.spend(8 * rules.procedures.len() as u64)?;
            if rules.procedures[0].inputs.iter().any(|input| input.kind == Kind::Reference) {
                return Ok(false);
            }
            for statement in
                rules.procedures.iter().flat_map(|own| &own.rules).flat_map(|rule| &rule.body)
            {
                let (callee, initialises) = match &statement.effect {
                    Effect::Binary(..)
                    | Effect::Negate(..)
                    | Effect::Convert { .. }
                    | Effect::Compare { .. } => continue,
                    Effect::Invoke { dispatch: Dispatch::Static, method, .. } => (method, false),
                    Effect::Initialise(Trigger::Method(method)) => (method, true),
                    _ => return Ok(false),
                };
                let Lookup::Found(callee) = classes.resolve_method(callee) else {
                    return Ok(false);
                };
                let class = classes.owner(callee);
                if initialises && !machine.state.initialised.contains(&class)
                    || machine.require_initialiser(class).is_err()
                {
                    return Ok(false);
                }
                if !methods.contains(&callee) {
                    methods.push(callee);
                }
            }
        }
        Ok(true)
    }
}
