//! Calls. A callee with a specification in the same metric is replaced by it, and the cells that it
//! does not ask for stay as they are. Any other callee in view is run, or if it is recursive is
//! given a specification. Absent code is left to `absent`, unless it evidently does nothing.

use std::rc::Rc;

use bytebound_frontend::class::{MethodRef, Name, OBJECT, THROWABLE};
use bytebound_frontend::rules::{Dispatch, Operand};
use bytebound_frontend::{Classes, Lookup, MethodId};

use crate::annotations::Marker;
use crate::entail::Remainder;
use crate::execute::{Run, Stop, path};
use crate::group::Group;
use crate::heap::Value;
use crate::rejection::Cause;
use crate::specification::Specification;
use crate::state::State;
use crate::worth::Worth;

const DEEPEST_STACK: usize = 200;

/// A callee that is replaced by its specification.
struct Callee<'c> {
    method: MethodId,
    group: &'c Group,
    specification: &'c Specification,
    throws: bool,
    resizes: bool,
}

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
        let (targets, is_overridable) =
            targets(classes, state.place.method, dispatch, method, exact);
        self.findings.overridable.extend(is_overridable.then(|| method.clone()));
        let is_guess = dispatch == Dispatch::Interface && targets.len() > 1;
        let prices = self.verifier.prices;
        // A contract also tells the result.
        let has_contract = self.precision.follows_numbers
            && dispatch == Dispatch::Static
            && prices.contract(&method.class, method, false).is_some();
        for (mut state, target) in std::iter::repeat_n(state, targets.len()).zip(targets) {
            match target {
                Lookup::Found(callee) if classes.method(callee).has_code() => {
                    self.pay(&mut state, prices.call(method, &classes.method(callee).reference))?;
                    let left = match is_guess && !self.verifier.is_specified(callee) {
                        true => self.call_as_callback(state, callee, &args)?,
                        false => Some(state),
                    };
                    left.map_or(Ok(()), |state| self.call(state, callee, args.clone()))?;
                }
                _ if calls_back => {
                    let message =
                        format!("{method} may call a method that the exception overrides");
                    return Err(self.reject(&state, Cause::Callee, message));
                }
                _ if is_trivial(classes, dispatch, method) && !has_contract => {
                    self.pay(&mut state, prices.call(method, method))?;
                    self.pay(&mut state, prices.absent_step())?;
                    let result = method.signature.result.as_ref().map(|_| state.fresh());
                    self.proceed(state, result.into_iter().chain([Value::Null]));
                }
                _ => self.call_absent(state, dispatch, method, &target, &args)?,
            }
        }
        Ok(())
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
        if let Some(member) = self.group.member(callee) {
            self.findings.recurses = true;
            let callee = Callee {
                method: callee,
                group: self.group,
                specification: &member.specification,
                throws: member.throws,
                resizes: member.resizes,
            };
            return self.apply(state, &callee, &args);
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
        self.findings.include(&summary.findings);
        let resizes =
            self.answer_for(&state, callee, &summary.findings)? || summary.findings.resizes;
        self.findings.resizes |= resizes;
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
        let (group, throws) = (&*summary.group, summary.findings.throws);
        self.apply(
            state,
            &Callee { method: callee, group, specification: &instance, throws, resizes },
            &args,
        )
    }

    fn apply(&mut self, mut state: State, callee: &Callee, args: &[Value]) -> Result<(), Stop> {
        let Callee { method, specification, .. } = *callee;
        let (name, scope) = (&self.verifier.classes.method(method).reference, &specification.scope);
        state.bindings = args.iter().copied().map(Some).collect();
        state.bindings.resize(scope.slots.len(), None);
        let (what, result) = (format!("the precondition of {name}"), scope.result());
        for Remainder { mut state, case: entered, sizes } in
            self.establish(&state, scope, &specification.requires, &what)?
        {
            state.forget_lengths(callee.resizes);
            state.bindings[result] = name.signature.result.as_ref().map(|_| state.fresh());
            if callee.throws {
                // The cells that the callee took are lost with it.
                let mut state = state.clone();
                let (bindings, thrown) =
                    (std::mem::take(&mut state.bindings), state.fresh_object());
                self.proceed(state, bindings[result].into_iter().chain([thrown]));
            }
            let inputs = specification.measures(&state, 0..scope.arguments, &sizes);
            for (index, case) in specification.ensures.cases.iter().enumerate() {
                let mut state = state.clone();
                let nodes = state.receive(case);
                let outputs = specification.measures(&state, result..result + 1, &nodes);
                let measures = [&inputs[..], &outputs].concat();
                if !self.assume_exit(&mut state, callee.group, (method, entered, index), &measures)
                {
                    continue;
                }
                for Worth { mut state, tokens, .. } in
                    self.worth(state, scope, case, &nodes, false)?
                {
                    state.tokens.add(&tokens);
                    for mut state in state.meeting(case) {
                        let bindings = std::mem::take(&mut state.bindings);
                        self.proceed(state, bindings[result].into_iter().chain([Value::Null]));
                    }
                }
            }
        }
        Ok(())
    }
}

/// What a call runs, and whether code out of view could override that. A target without code stands
/// for all that is absent, and for the lambdas that implement an interface.
pub(crate) fn targets(
    classes: &Classes,
    caller: MethodId,
    dispatch: Dispatch,
    method: &MethodRef,
    exact: Option<&Name>,
) -> (Vec<Lookup>, bool) {
    let only = |target| (vec![target], false);
    let declared = match (dispatch, exact, classes.resolve_method(method)) {
        (Dispatch::Special, ..) => return only(classes.special(classes.owner(caller), method)),
        (Dispatch::Static, _, target) => return only(target),
        (_, Some(class), _) => return only(classes.select(class, method)),
        (_, None, Lookup::Found(declared)) => declared,
        (_, None, target) => return only(target),
    };
    let access = classes.method(declared).access;
    if access.is_private() || access.is_final() {
        return only(Lookup::Found(declared));
    }
    let (mut found, mut is_overridable, mut is_abstract) =
        (Vec::new(), false, access.is_abstract());
    let mut add = |target: Lookup| match target {
        Lookup::Found(id) if classes.method(id).access.is_abstract() => is_abstract = true,
        _ => found.extend((!found.contains(&target)).then_some(target)),
    };
    for class in classes.subclasses(&method.class).iter().map(|id| classes.class(*id)) {
        is_overridable |= class.access.is_public()
            && !class.access.is_final()
            && (access.is_public() || access.is_protected());
        add(classes.select(&class.name, method));
    }
    for class in classes.hidden_subclasses(&method.class).map(|id| classes.class(id)) {
        // The absent class between the two could override the method as well.
        is_overridable = true;
        if let target @ Lookup::Found(_) = classes.select(&class.name, method) {
            add(target);
        }
    }
    if (found.is_empty() || dispatch == Dispatch::Interface && is_abstract)
        && !found.contains(&Lookup::Missing)
    {
        found.push(Lookup::Missing);
    }
    (found, is_overridable)
}

/// Whether an absent method takes one step, throws nothing and touches no cell.
pub(crate) fn is_trivial(classes: &Classes, dispatch: Dispatch, method: &MethodRef) -> bool {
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
