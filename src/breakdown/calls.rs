//! Calls of code in view, of lambdas, and of what the user has named as dear.

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{Lookup, MethodId};
use bytebound_report::StepKind;

use super::reader::{Reader, Summary};
use super::results::consumes;
use super::term::{Leaf, MOST_STEPS, Step, Term};
use super::types::class_of;
use super::value::{Access, Binding, Dependence, Function, Root, Value};

/// A method with more terms than this gets no more from its calls.
const MOST_PENDING_TERMS: usize = 4096;

impl<'a> Reader<'_, 'a> {
    /// Emits the terms of a call that `prefix` leads to, and gives its result. That of a constructor
    /// is the object. `caller` holds the instruction.
    pub fn call(
        &mut self,
        prefix: &[Step<'a>],
        caller: MethodId,
        dispatch: Dispatch,
        method: &'a MethodRef,
        args: &[Value<'a>],
    ) -> Value<'a> {
        let class = method.signature.result.as_ref().and_then(class_of);
        let unknown = match args.first().filter(|_| &*method.name == "<init>") {
            Some(object) => object.clone(),
            None => Value::new(Root::Result(method), self.around(prefix)).of_class(class),
        };
        if prefix.len() >= MOST_STEPS || self.terms.len() > MOST_PENDING_TERMS {
            return unknown;
        }
        let receiver =
            args.first().filter(|_| matches!(dispatch, Dispatch::Virtual | Dispatch::Interface));
        let mut targets = self.targets(caller, dispatch, method, receiver);
        // A wrapper could hold one of its own class, but seldom does.
        let classes = self.program.hierarchy.classes;
        let is_held =
            |own: &Value| own.root == Root::Param(0) && matches!(own.path[..], [Access::Field(_)]);
        if targets.len() > 1 && receiver.is_some_and(is_held) {
            targets.retain(|own| classes.owner(*own) != classes.owner(self.method));
        }
        if let Some(glob) = self.program.dear_glob(method, &targets) {
            self.emit([prefix, &[self.step_of_call(prefix, method)]].concat(), Leaf::Dear(glob));
        }
        let hierarchy = self.program.hierarchy;
        let is_combinator = class.is_some_and(|own| hierarchy.is_function(own));
        if let Some(function) =
            receiver.filter(|_| dispatch == Dispatch::Interface && !is_combinator)
            && hierarchy.is_function(&method.class)
            && (!function.functions.is_empty() || targets.is_empty() && is_supplied(function))
        {
            return self.run(prefix, function, &args[1..]).unwrap_or(unknown);
        }
        if targets.is_empty() {
            return self.absent_call(prefix, dispatch, method, args);
        }
        args.iter().for_each(|arg| self.note_escape(arg));
        let never_returns =
            |id: &MethodId| self.program.summary(*id).is_some_and(|own| own.never_returns);
        if prefix.is_empty() && targets.iter().all(never_returns) {
            self.dead_ends.push(self.edge);
        }
        if prefix.is_empty() && targets.contains(&self.method) {
            self.recursive_calls.push(args.to_vec());
        }
        let mut results = Vec::new();
        for target in targets {
            let summary = self.program.summary(target).filter(|_| target != self.method);
            let result = summary.and_then(|summary| self.apply(prefix, target, summary, args));
            results.push(result.unwrap_or_else(|| unknown.clone()));
        }
        let mut result = results.into_iter().reduce(Value::or).unwrap_or(unknown);
        result.class = result.class.or(class);
        result
    }

    fn targets(
        &self,
        caller: MethodId,
        dispatch: Dispatch,
        method: &'a MethodRef,
        receiver: Option<&Value>,
    ) -> Vec<MethodId> {
        let (hierarchy, all) =
            (self.program.hierarchy, self.program.targets(caller, dispatch, method));
        let Some(class) = receiver.filter(|own| own.is_exact).and_then(|own| own.class) else {
            return all;
        };
        match hierarchy.classes.select(class, method) {
            Lookup::Found(own)
                if all.contains(&own) || hierarchy.anonymous_methods(class).any(|id| id == own) =>
            {
                vec![own]
            }
            _ => all,
        }
    }

    /// Every loop and step around a call.
    pub fn around(&self, prefix: &[Step]) -> Dependence {
        Dependence { steps: (1 << prefix.len().min(31)) - 1, ..self.each_time() }
    }

    /// A function is called where the step before it is.
    pub fn step_of_call(&self, prefix: &[Step<'a>], callee: &'a MethodRef) -> Step<'a> {
        let step = Step { callee: Some(callee), ..self.step(StepKind::Call) };
        match prefix.last() {
            Some(&Step { method, line, .. }) => Step { method, line, ..step },
            None => step,
        }
    }

    fn apply(
        &mut self,
        prefix: &[Step<'a>],
        target: MethodId,
        summary: &Summary<'a>,
        args: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let hierarchy = self.program.hierarchy;
        let callee = &hierarchy.classes.method(target).reference;
        let around = self.around(prefix);
        let binding = Binding { hierarchy, args, around, shift: prefix.len() + 1 };
        self.note_writes(summary.writes);
        summary
            .clears
            .iter()
            .filter_map(|at| args.get(*at))
            .for_each(|arg| self.note_clearing(arg));
        for mut term in summary.terms.iter().filter_map(|term| term.bound(&binding)) {
            for value in term.values_mut().filter(|value| summary.writes.may_change(value)) {
                value.size.steps |= around.steps;
            }
            let is_repeated = prefix.iter().any(|step| step.size.is_some());
            if is_repeated && term.once_for.take().is_some_and(|owner| owner.identity.steps == 0) {
                continue;
            }
            let Term { mut steps, leaf, once_for } = term;
            steps.splice(..0, prefix.iter().cloned().chain([self.step_of_call(prefix, callee)]));
            match leaf {
                Leaf::Callback { function, args } => _ = self.run(&steps, &function, &args),
                leaf => self.terms.push((self.edge, Term { steps, leaf, once_for })),
            }
        }
        if &*callee.name == "<init>" {
            let stored =
                |(name, value): &(&'a str, Value<'a>)| (*name, binding.apply(value).held());
            return Some(Value {
                fields: summary.stores.iter().map(stored).collect(),
                ..args.first()?.clone()
            });
        }
        let mut result = binding.apply(summary.result.as_ref()?);
        let is_cursor =
            consumes(callee) && summary.result.as_ref().is_some_and(|own| !own.path.is_empty());
        if is_cursor {
            result = result.varying(around);
        }
        if let Root::Local(_) = result.root {
            result = result.varying(Dependence::of_all(args));
            (result.root, result.path) = (Root::Result(callee), Vec::new());
        }
        Some(result)
    }

    /// Calls a function, or leaves that to the caller that supplies it.
    pub fn run(
        &mut self,
        prefix: &[Step<'a>],
        function: &Value<'a>,
        args: &[Value<'a>],
    ) -> Option<Value<'a>> {
        if is_supplied(function) && function.functions.is_empty() {
            let (function, args) = (Box::new(function.clone()), args.to_vec());
            // The step that a function is called at is not known to a caller without one.
            let steps =
                if prefix.is_empty() { vec![self.step(StepKind::Call)] } else { prefix.to_vec() };
            self.emit(steps, Leaf::Callback { function, args });
            return None;
        }
        let classes = self.program.hierarchy.classes;
        let class = function.class.filter(|_| function.is_exact).unwrap_or_default();
        let methods = self.program.hierarchy.anonymous_methods(class);
        let anonymous =
            methods.filter(|id| !classes.method(*id).access.is_synthetic()).map(|id| Function {
                creator: id,
                dispatch: Dispatch::Virtual,
                body: &classes.method(id).reference,
                captured: vec![function.clone()],
            });
        let mut result = None;
        for Function { creator, dispatch, body, captured } in
            function.functions.iter().cloned().chain(anonymous)
        {
            let made = (&*body.name == "<init>")
                .then(|| Value::new(Root::Local(None), self.around(prefix)));
            let count = body.signature.params.len() + usize::from(dispatch != Dispatch::Static);
            // A function of two arguments that the JDK calls gets an element for each.
            let given = made.into_iter().chain(captured).chain(args.iter().cycle().cloned());
            let args: Vec<Value> = given.take(count).collect();
            result = Some(self.call(prefix, creator, dispatch, body, &args));
        }
        result
    }
}

fn is_supplied(function: &Value) -> bool {
    matches!(function.root, Root::Param(_)) && function.path.is_empty()
}
