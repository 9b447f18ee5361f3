//! Calls. A callee with a specification in the same metric is replaced by it, and the cells that it
//! does not ask for stay as they are. Any other callee in view is run, or if it is recursive is
//! given a specification. Absent code is refused, unless it evidently does nothing.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::{MethodRef, Name, OBJECT, THROWABLE};
use bytebound_frontend::rules::{Dispatch, Operand};
use bytebound_frontend::{Classes, Lookup, MethodId};

use crate::annotations::Marker;
use crate::entail::Remainder;
use crate::execute::{Run, Stop, path};
use crate::heap::Value;
use crate::rejection::Cause;
use crate::specification::Specification;
use crate::state::State;

const DEEPEST_STACK: usize = 200;

impl Run<'_> {
    pub fn invoke(
        &mut self,
        mut state: State,
        dispatch: Dispatch,
        method: &MethodRef,
        args: &[Operand],
    ) -> Result<(), Stop> {
        let (classes, args) = (self.verifier.classes, state.operands(args));
        let exact = args.first().and_then(|receiver| state.heap.class_of(*receiver));
        let calls_back = &*method.name == "<init>" && self.may_call_back(&state, method, exact);
        let targets = match (dispatch, exact) {
            (Dispatch::Static, _) => vec![classes.resolve_method(method)],
            (Dispatch::Special, _) => {
                vec![classes.special(classes.owner(state.place.method), method)]
            }
            (_, Some(class)) => vec![classes.select(class, method)],
            (_, None) => self.possible_targets(dispatch, method),
        };
        for (mut state, target) in std::iter::repeat_n(state, targets.len()).zip(targets) {
            match target {
                Lookup::Found(callee) if classes.method(callee).has_code() => {
                    self.pay(
                        &mut state,
                        self.verifier.prices.call(method, &classes.method(callee).reference),
                    )?;
                    self.call(state, callee, args.clone())?;
                }
                _ if is_trivial(classes, dispatch, method) && !calls_back => {
                    self.pay(&mut state, self.verifier.prices.call(method, method))?;
                    self.pay(&mut state, self.verifier.prices.absent_step())?;
                    let result = method.signature.result.as_ref().map(|_| state.fresh());
                    self.proceed(state, result.into_iter().chain([Value::Null]));
                }
                _ => {
                    let message = format!(
                        "the code that a call of {method} runs is not in view, so its cost is not known"
                    );
                    return Err(self.reject(&state, Cause::Callee, message));
                }
            }
        }
        Ok(())
    }

    /// What a call runs on the classes in view. A lambda may implement an interface, so there the
    /// target is missing.
    fn possible_targets(&mut self, dispatch: Dispatch, method: &MethodRef) -> Vec<Lookup> {
        let classes = self.verifier.classes;
        let Lookup::Found(declared) = classes.resolve_method(method) else {
            return vec![Lookup::Missing];
        };
        let access = classes.method(declared).access;
        if access.is_private() || access.is_final() {
            return vec![Lookup::Found(declared)];
        }
        let mut found = BTreeSet::new();
        for class in classes.subclasses(&method.class).iter().map(|id| classes.class(*id)) {
            if class.access.is_public()
                && !class.access.is_final()
                && (access.is_public() || access.is_protected())
            {
                self.findings.overridable.insert(method.clone());
            }
            match classes.select(&class.name, method) {
                Lookup::Found(id) if classes.method(id).access.is_abstract() => {}
                Lookup::Found(id) => drop(found.insert(id)),
                _ => return vec![Lookup::Missing],
            }
        }
        for class in classes.hidden_subclasses(&method.class).map(|id| classes.class(id)) {
            // The absent class between the two could override the method as well.
            self.findings.overridable.insert(method.clone());
            if let Lookup::Found(id) = classes.select(&class.name, method)
                && !classes.method(id).access.is_abstract()
            {
                found.insert(id);
            }
        }
        if found.is_empty() || dispatch == Dispatch::Interface {
            return vec![Lookup::Missing];
        }
        found.into_iter().map(Lookup::Found).collect()
    }

    /// Whether the constructor is an exception's, and could run a method of the object's class.
    fn may_call_back(&self, state: &State, constructor: &MethodRef, exact: Option<&Name>) -> bool {
        let classes = self.verifier.classes;
        if classes.is_subtype(&constructor.class, THROWABLE) != Some(true) {
            return false;
        }
        if let Some(class) = exact {
            return classes.overrides_throwable_hook(class);
        }
        // The run did not make the object, so it is the running constructor's own.
        let own = &classes.method(state.place.method).reference.class;
        let mut below =
            classes.subclasses(own).iter().copied().chain(classes.hidden_subclasses(own));
        below.any(|id| classes.overrides_throwable_hook(&classes.class(id).name))
    }

    fn call(&mut self, state: State, callee: MethodId, args: Vec<Value>) -> Result<(), Stop> {
        if let Some(member) = self.group.iter().find(|member| member.method == callee) {
            return self.apply(state, callee, &member.specification, member.throws, &args);
        }
        let summary = match self.verifier.summaries.get(&callee) {
            Some(Ok(summary)) => summary,
            Some(Err(rejection)) => {
                let name = &self.verifier.classes.method(callee).reference;
                let message = match self.verifier.is_specified(callee) {
                    true => format!("it calls {name}, whose specification is rejected"),
                    false => format!(
                        "it calls {name}, which is recursive and has no specification in this metric, and none could be inferred ({})",
                        rejection.message
                    ),
                };
                return Err(self.reject(&state, Cause::Callee, message));
            }
            None if self.verifier.is_specified(callee)
                || path(&state).iter().any(|place| place.method == callee) =>
            {
                return Err(Stop::Needs(callee));
            }
            None if state.frames.len() >= DEEPEST_STACK => {
                return Err(self.reject(
                    &state,
                    Cause::Exhausted,
                    "the calls are nested too deeply",
                ));
            }
            None => return self.inline(state, callee, args),
        };
        self.findings.overridable.extend(summary.findings.overridable.iter().cloned());
        let instance = self
            .progress
            .instances
            .entry((path(&state), callee))
            .or_insert_with(|| {
                let offset = self.ledger.include(&summary.ledger);
                Rc::new(summary.specification.with_amounts(|amount| amount.shifted(offset)))
            })
            .clone();
        self.notice_layouts(&instance);
        self.apply(state, callee, &instance, summary.findings.throws, &args)
    }

    fn apply(
        &mut self,
        mut state: State,
        callee: MethodId,
        specification: &Specification,
        throws: bool,
        args: &[Value],
    ) -> Result<(), Stop> {
        let callee = &self.verifier.classes.method(callee).reference;
        state.bindings = args.iter().copied().map(Some).collect();
        state.bindings.resize(specification.scope.slots.len(), None);
        let what = format!("the precondition of {callee}");
        let result = specification.scope.result();
        for Remainder { mut state, .. } in self.establish(&state, &specification.requires, &what)? {
            state.bindings[result] = callee.signature.result.as_ref().map(|_| state.fresh());
            if throws {
                // The cells that the callee took are lost with it.
                let mut state = state.clone();
                let (bindings, thrown) =
                    (std::mem::take(&mut state.bindings), state.fresh_object());
                self.proceed(state, bindings[result].into_iter().chain([thrown]));
            }
            for mut state in state.granted(&specification.ensures) {
                let bindings = std::mem::take(&mut state.bindings);
                self.proceed(state, bindings[result].into_iter().chain([Value::Null]));
            }
        }
        Ok(())
    }
}

/// Whether an absent method takes one step, throws nothing and touches no cell.
fn is_trivial(classes: &Classes, dispatch: Dispatch, method: &MethodRef) -> bool {
    const OF_EXCEPTIONS: [&str; 3] =
        ["()V", "(Ljava/lang/String;)V", "(Ljava/lang/String;Ljava/lang/Throwable;)V"];
    match (dispatch, &*method.class, &*method.name) {
        (Dispatch::Static, "java/lang/Math", "min" | "max" | "abs") => true,
        (Dispatch::Static, ..) => Marker::of(method).is_some(),
        (Dispatch::Special, OBJECT | "java/lang/Record", "<init>") => true,
        (Dispatch::Special, class, "<init>") => {
            class.starts_with("java/")
                && classes.is_subtype(class, THROWABLE) == Some(true)
                && OF_EXCEPTIONS.contains(&&*method.signature.descriptor)
        }
        _ => false,
    }
}
