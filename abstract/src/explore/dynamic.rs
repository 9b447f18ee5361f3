//! `invokedynamic`: lambdas, string concatenation, and the calls that contracts make into them.
//!
//! A lambda is an object whose class stands for the site that made it, with what it captured in its
//! slots. A contract calls it back some number of times, so there it is not inlined: its summary,
//! which holds for any arguments, is applied that often.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{Kind, MethodRef, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Handle};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::calls::Call;
use super::dispatch::{self, Code, Lambda};
use super::{Explorer, Stop};
use crate::contracts::Subject;
use crate::flow::{Callee, Priced, Range, Site, Term, Trust};
use crate::links::Footprint;
use crate::metric::Metric;
use crate::size::{Region, Size, Slot};
use crate::state::{OBJECT, Object, ObjectId, STRING, THROWABLE, Trace, Types, Value};
use crate::summary::{Cost, Writes};

const CONCAT_FACTORY: &str = "java/lang/invoke/StringConcatFactory";
const RECORD_METHODS: &str = "java/lang/runtime/ObjectMethods";
/// No number is written with more characters.
const LONGEST_NUMBER: i64 = 25;

/// How far the calls that one contract makes are followed into others.
const DEEPEST_CALLBACK: usize = 3;

const BOXES: [&str; 8] =
    ["Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double"];

/// How often something is called: a formula, and the sizes in it.
type Times<'t> = (&'t str, Vec<(String, Term)>);

impl<'a> Explorer<'_, 'a> {
    pub(super) fn call_dynamic(&mut self, mut trace: Trace, call: Call, site: &DynamicSite) {
        if let Some(class) = Lambda::class_of(self.world, call.site.method, site) {
            self.has_lambdas = true;
            let mut lambda = Object::allocated(Types::exactly(class));
            for (index, captured) in (0..=u8::MAX).zip(call.args) {
                trace.state.expose(*captured);
                if let (Some(ty), false) =
                    (site.signature.params.get(usize::from(index)), *captured == Value::Ignored)
                {
                    lambda.set_slot(Slot::Captured { index, kind: ty.kind() }, *captured);
                }
            }
            self.pay(
                &mut trace,
                call.step.place,
                self.world.metric.of_contract(None, true),
                Vec::new(),
                None,
            );
            let lambda = trace.add(lambda);
            return self.return_from(trace, call, Some(lambda), Value::Null);
        }
        match (
            &*site.bootstrap.class,
            self.world.contracts.find(&site.bootstrap.class, &site.bootstrap, self.world.classes),
        ) {
            (CONCAT_FACTORY, _) => self.concatenate(trace, call, site),
            (RECORD_METHODS, _) => self.call_record_method(trace, call, site),
            (_, Some(contract)) => self.call_by_contract(trace, call, &site.bootstrap, contract),
            (_, None) => self.call_unknown(trace, call, &site.bootstrap),
        }
    }

    fn concatenate(&mut self, mut trace: Trace, call: Call, site: &DynamicSite) {
        // The recipe has one character for each argument, besides the text that stands between them.
        let text = site.arguments.iter().map(|constant| match constant {
            Constant::String(units) => units.len() as i64,
            _ => LONGEST_NUMBER,
        });
        let (mut least, mut most) = (LinExpr::default(), Some(LinExpr::from(text.sum::<i64>())));
        for (ty, arg) in site.signature.params.iter().zip(call.args) {
            let longest = match ty {
                Type::Reference(class) if &**class == STRING => {
                    let length = self.memory.measure(&mut trace, *arg, &[Slot::Length]);
                    let is_present = arg.object().is_some_and(|text| !trace.state[text].nullable);
                    least = if is_present { least + length } else { least };
                    Some(LinExpr::from(length) + if is_present { -1 } else { 3 })
                }
                Type::Reference(class)
                    if class
                        .strip_prefix("java/lang/")
                        .is_some_and(|name| BOXES.contains(&name)) =>
                {
                    Some(LONGEST_NUMBER.into())
                }
                Type::Reference(_) => {
                    let method = self.world.object_method("toString");
                    self.call_back(&mut trace, call, method, Some(*arg), &("1", Vec::new()), false);
                    None
                }
                Type::Char => Some(0.into()),
                Type::Int | Type::Short | Type::Byte | Type::Boolean => Some(10.into()),
                _ => Some(LONGEST_NUMBER.into()),
            };
            // A site without a recipe has no character for its arguments.
            most = most
                .zip(longest)
                .map(|(most, longest)| most + longest + i64::from(site.arguments.is_empty()));
        }
        let length = trace.unknown_var(Range::LENGTH);
        let most = most.filter(|_| {
            self.world.wrapping || site.signature.params.iter().all(|ty| ty.range().is_none())
        });
        let limits = most
            .map(|most| Constraint::le(length, most))
            .into_iter()
            .chain([Constraint::ge(length, least)]);
        trace.fact(length, limits.collect());
        let price = self.world.metric.of_contract(Some("1 + len(result)"), true);
        self.pay(
            &mut trace,
            call.step.place,
            price,
            vec![("len(result)".to_owned(), Term::Var(length))],
            Some(&site.bootstrap),
        );
        if site
            .signature
            .params
            .iter()
            .any(|ty| matches!(ty, Type::Reference(class) if &**class != STRING))
        {
            self.throw_any(trace.clone(), call, &THROWABLE.into());
        }
        let mut text = Object::non_null(Types::exactly(STRING));
        text.set_slot(Slot::Length, Value::Int(Term::Var(length)));
        let text = trace.add(text);
        self.return_from(trace, call, Some(text), Value::Null);
    }

    /// `equals`, `hashCode` or `toString` of a record, which calls the same on each component.
    fn call_record_method(&mut self, mut trace: Trace, call: Call, site: &DynamicSite) {
        self.charge(
            &mut trace,
            call.step.place,
            self.world.metric.of_instructions(site.arguments.len() as u32),
        );
        for constant in &site.arguments {
            if let Constant::MethodHandle(Handle::Field(field)) = constant
                && field.ty.kind() == Kind::Reference
            {
                let component = self.read_untracked(&mut trace, &field.ty);
                let method = self.world.object_method(&site.name);
                self.call_back(
                    &mut trace,
                    call,
                    method,
                    Some(component),
                    &("1", Vec::new()),
                    false,
                );
            }
        }
        self.return_anything(trace, call);
    }

    fn captured(&mut self, trace: &mut Trace, object: ObjectId, lambda: &Lambda) -> Vec<Value> {
        let types = (0..=u8::MAX).zip(&lambda.site.signature.params);
        let load = |(index, ty): (u8, &Type)| {
            self.memory.load(trace, object, Slot::Captured { index, kind: ty.kind() })
        };
        let captured = types.map(load).collect();
        self.note_footprint(&Footprint { roams: u32::MAX, cuts: false });
        captured
    }

    /// A call of the method that a lambda implements.
    pub(super) fn call_lambda(
        &mut self,
        mut trace: Trace,
        call: Call,
        method: &MethodRef,
        lambda: Lambda<'a>,
    ) -> Result<(), Stop> {
        let Lambda { dispatch, body, site, .. } = lambda;
        let receiver = (dispatch != Dispatch::Static).then_some(Kind::Reference);
        let wanted = receiver.into_iter().chain(body.signature.params.iter().map(Type::kind));
        let given = site.signature.params.iter().chain(&call.signature.params).map(Type::kind);
        let result = |method: &MethodRef| method.signature.result.as_ref().map(Type::kind);
        let is_direct =
            wanted.eq(given) && result(body) == result(method) && &*body.name != "<init>";
        let Some(object) = call.args.first().and_then(|this| this.object()).filter(|_| is_direct)
        else {
            call.args.iter().for_each(|arg| trace.state.expose(*arg));
            self.call_back(
                &mut trace,
                call,
                method,
                call.args.first().copied(),
                &("1", Vec::new()),
                false,
            );
            self.return_anything(trace, call);
            return Ok(());
        };
        let args = &[&self.captured(&mut trace, object, &lambda), &call.args[1..]].concat();
        // The lambda casts its arguments, and its receiver may be null.
        self.throw_any(trace.clone(), call, &"java/lang/RuntimeException".into());
        if receiver.is_some() && !self.assume_different(&mut trace, args[0], Value::Null) {
            return Ok(());
        }
        let site = Site { method: lambda.creator, ..call.site };
        let call = Call { args, signature: &body.signature, merged: true, site, ..call };
        self.invoke(trace, call, dispatch, body)
    }

    /// Accounts for the calls that absent code makes of `method`, on a receiver or on any object.
    /// Returns what they may write.
    pub(super) fn call_back(
        &mut self,
        trace: &mut Trace,
        call: Call,
        method: &MethodRef,
        receiver: Option<Value>,
        times: &Times,
        is_lazy: bool,
    ) -> Writes {
        let (mut written, mut level) = (Writes::default(), vec![(method.clone(), receiver)]);
        for _ in 0..DEEPEST_CALLBACK {
            for (method, receiver) in std::mem::take(&mut level) {
                let object = receiver.and_then(Value::object);
                if receiver.is_some() && object.is_none() {
                    continue;
                }
                level.extend(self.passed_on(trace, &method, object));
                let repeated = Repeated {
                    call,
                    by: call.method,
                    method: &method,
                    caller: call.site.method,
                    args: object.map(Value::Object).into_iter().collect(),
                    times,
                    is_lazy,
                };
                written.add(&self.repeat_targets(trace, object, &repeated));
            }
        }
        written
    }

    /// The calls by which a contract passes one on: to the elements, as a list does `hashCode`, or
    /// to another method of the receiver.
    fn passed_on(
        &self,
        trace: &Trace,
        method: &MethodRef,
        object: Option<ObjectId>,
    ) -> Vec<(MethodRef, Option<Value>)> {
        let Some(object) = object else { return Vec::new() };
        let mut calls = Vec::new();
        for (code, _) in dispatch::targets(self.world, &trace.state[object], method, false) {
            let Code::Absent(class) = code else { continue };
            match self.world.contracts.find(&class, method, self.world.classes) {
                Some(contract) => calls.extend(contract.calls.iter().filter_map(|inner| {
                    let receiver = match inner.receiver {
                        None if inner.method.name == method.name => None,
                        Some(Subject::This) => Some(Value::Object(object)),
                        _ => return None,
                    };
                    Some((inner.method.clone(), receiver))
                })),
                None if &*method.class == OBJECT => calls.push((method.clone(), None)),
                None => {}
            }
        }
        calls
    }

    fn repeat_targets(
        &mut self,
        trace: &mut Trace,
        object: Option<ObjectId>,
        repeated: &Repeated,
    ) -> Writes {
        let (method, mut written) = (repeated.method, Writes::default());
        let any = Object::unknown(Types::Below(OBJECT.into()));
        let targets = dispatch::targets(
            self.world,
            object.map_or(&any, |id| &trace.state[id]),
            method,
            false,
        );
        for (code, _) in targets {
            let (Code::Lambda(lambda), Some(object)) = (&code, object) else {
                // The steps of the JDK's own objects are among those of the contract that calls them.
                let is_exact = |id: ObjectId| matches!(&trace.state[id].types, Types::OneOf(all) if all.iter().all(|class| class.starts_with("java/")));
                if !object.is_some_and(|id| trace.state[id].trusted || is_exact(id)) {
                    written.add(&self.repeat(trace, &code, repeated, false));
                }
                continue;
            };
            let mut args = self.captured(trace, object, lambda);
            if &*lambda.body.name == "<init>" {
                args.insert(0, Value::Ignored);
                let price = self.world.metric.of_object(self.world, &lambda.body.class);
                self.repeat_price(trace, repeated, &price.to_string(), None, Vec::new());
            }
            let repeated =
                Repeated { method: lambda.body, caller: lambda.creator, args, ..*repeated };
            for code in lambda.codes(self.world) {
                written.add(&self.repeat(trace, &code, &repeated, true));
            }
        }
        written
    }

    fn repeat(
        &mut self,
        trace: &mut Trace,
        code: &Code,
        repeated: &Repeated,
        is_in_lambda: bool,
    ) -> Writes {
        let Repeated { call, method, caller, ref args, is_lazy, .. } = *repeated;
        if self.world.metric.counts_call(method) {
            self.repeat_price(trace, repeated, "1", None, Vec::new());
        }
        let contract = |class| self.world.contracts.find(class, method, self.world.classes);
        let summary = match code {
            // The steps of the JDK's own methods are among those of the contract that calls them.
            Code::Absent(class)
                if contract(class).is_some_and(|c| !is_in_lambda || c.is_trivial()) =>
            {
                return Writes::default();
            }
            Code::Method(callee) => {
                self.request.summaries.finished(caller, *callee).map(|found| (*callee, found))
            }
            _ => None,
        };
        // What a lazy call reads and writes cannot be placed in time.
        let is_placed =
            |sizes: &[Size], writes: &Writes| !is_lazy || writes.is_empty() && sizes.is_empty();
        let mut writes =
            summary.map_or_else(Writes::default, |(_, summary)| summary.behaviour.all_writes());
        if is_in_lambda && summary.is_none() && !matches!(code, Code::Method(_)) {
            writes.add(&Writes::Only([Region::Contents, Region::Text].into()));
        }
        // A summary's writes reach only what is exposed, and its receiver is among their targets.
        args.iter().for_each(|arg| trace.state.expose(*arg));
        self.run_blindly(trace, &writes);
        self.overwrite_all(trace, &writes);
        let sizes_of =
            |cost: &'_ Cost| if let Cost::Over(sizes) = cost { sizes.clone() } else { Vec::new() };
        let summary = summary.map(|(callee, summary)| (callee, sizes_of(&summary.cost)));
        let (callee, sizes) = match summary.filter(|(_, sizes)| is_placed(sizes, &writes)) {
            Some((callee, sizes)) => (Callee::Summarised(callee), sizes),
            None => (Callee::Assumed(method.clone(), Trust::Harmless), Vec::new()),
        };
        let mut measure = |size: &Size| {
            let start = size
                .param
                .map_or(Some(Value::Object(ObjectId::STATICS)), |at| args.get(at).copied());
            match start.filter(|start| *start != Value::Ignored) {
                Some(start) => self.memory.measure(trace, start, &size.slots),
                None => {
                    trace.unknown_term(if size.slots.is_empty() { Range::LONG } else { Range::INT })
                }
            }
        };
        let sizes = sizes.iter().map(&mut measure).collect();
        trace.calls.push((callee.clone(), call.site));
        self.repeat_price(trace, repeated, "1", Some(callee), sizes);
        writes
    }

    /// Charges `factor` times a callee's cost on `sizes`, if there is a callee, for each call.
    fn repeat_price(
        &mut self,
        trace: &mut Trace,
        repeated: &Repeated,
        factor: &str,
        callee: Option<Callee>,
        sizes: Vec<Term>,
    ) {
        let once = ("1", Vec::new());
        let (times, counted) =
            if self.world.metric == Metric::Stack { &once } else { repeated.times };
        let (names, terms): (Vec<String>, Vec<Term>) = counted.iter().cloned().unzip();
        let priced = Priced::Formula {
            text: format!("{factor}*({times})"),
            sizes: names,
            times: callee,
            of: Some(repeated.by.clone()),
        };
        self.spend(trace, repeated.call.step.place, priced, [terms, sizes].concat());
    }
}

/// Calls that absent code makes.
struct Repeated<'r> {
    call: Call<'r>,
    /// The method that makes them.
    by: &'r MethodRef,
    method: &'r MethodRef,
    /// The method in view that names the callee.
    caller: MethodId,
    /// The first arguments, which are the same in every call.
    args: Vec<Value>,
    times: &'r Times<'r>,
    is_lazy: bool,
}
