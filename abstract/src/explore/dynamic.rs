//! `invokedynamic`: lambdas, string concatenation, and the methods of records.
//!
//! A lambda is an object whose class stands for the site that made it, with what it captured in its
//! slots.

use bytebound_frontend::class::{Kind, MethodRef, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Handle};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::call::Call;
use super::contracted::Calls;
use super::contracted::shown::LONGEST_NUMBER;
use super::endless::gives_endless;
use super::{Explorer, Stop};
use crate::flow::Term;
use crate::lambda::Lambda;
use crate::members::Site;
use crate::metric::Price;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Footprint, Object, ObjectId, Trace, Value};
use crate::types::{STRING, THROWABLE, Types, is_box};

const CONCAT_FACTORY: &str = "java/lang/invoke/StringConcatFactory";
const RECORD_METHODS: &str = "java/lang/runtime/ObjectMethods";

impl<'a> Explorer<'_, 'a> {
    pub(super) fn call_dynamic(&mut self, mut trace: Trace, call: Call, site: &DynamicSite) {
        if let Some(class) = Lambda::class_of(self.world.classes, call.site.method, site) {
            return self.make_lambda(trace, call, site, Types::exactly(class));
        }
        let bootstrap = &site.bootstrap;
        self.note_created(&mut trace, Some(STRING));
        let contract = self.world.contracts.find(&bootstrap.class, bootstrap, self.world.classes);
        match (&*bootstrap.class, contract) {
            (CONCAT_FACTORY, _) => self.concatenate(trace, call, site),
            (RECORD_METHODS, _) => self.call_record_method(trace, call, site),
            (_, Some(contract)) => {
                self.call_by_contract(trace, call, bootstrap, contract, Vec::new())
            }
            (_, None) => self.call_unknown(trace, call, bootstrap),
        }
    }

    fn make_lambda(&mut self, mut trace: Trace, call: Call, site: &DynamicSite, types: Types) {
        self.record.has_lambdas = true;
        self.note_created(&mut trace, None);
        types.names().iter().for_each(|class| self.note_made(class));
        let mut bodies =
            types.names().iter().filter_map(|own| Lambda::named(self.world.classes, own));
        self.record.behaviour.loses_endless |= bodies.any(|own| gives_endless(own.body));
        self.initialise_interfaces(&mut trace, call, site);
        // A site that captures nothing may hand out the same object each time.
        let mut lambda =
            if call.args.is_empty() { Object::non_null(types) } else { Object::allocated(types) };
        for ((index, captured), ty) in (0..=u8::MAX).zip(call.args).zip(&site.signature.params) {
            trace.state.expose(*captured);
            self.note_kept(&trace, *captured);
            self.note_if_endless(&trace, *captured);
            if *captured != Value::Ignored {
                lambda.set_slot(Slot::Captured { index, kind: ty.kind() }, *captured);
            }
        }
        self.charge(
            &mut trace,
            call.step.place,
            self.world.metric.of_lambda(&site.signature.params),
        );
        let lambda = trace.add(lambda);
        self.return_from(trace, call, Some(lambda), Value::Null);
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
                Type::Reference(class) if is_box(class) => Some(LONGEST_NUMBER.into()),
                Type::Reference(_) => {
                    let method = self.world.object_method("toString");
                    self.call_back(&mut trace, call, Calls::once(method, *arg));
                    Some(LinExpr::from(self.shown(&mut trace, *arg)) + 3)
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
        let price = self.world.metric.of_concatenation(&site.signature.params);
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
        let (method, mut calls) = (self.world.object_method(&site.name), Vec::new());
        for constant in &site.arguments {
            if let Constant::MethodHandle(Handle::Field(field)) = constant
                && field.ty.kind() == Kind::Reference
            {
                calls.extend(Calls::once(method, self.read_untracked(&mut trace, &field.ty)));
            }
        }
        if &*site.name == "toString" && self.world.metric.counts_memory() {
            let price = Price::Formula("cost(\"java.lang.Record.toString\")".to_owned());
            self.pay(&mut trace, call.step.place, price, Vec::new(), None);
        }
        self.call_back(&mut trace, call, calls);
        self.return_anything(trace, call);
    }

    pub(super) fn captured(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        lambda: &Lambda,
    ) -> Vec<Value> {
        let types = (0..=u8::MAX).zip(&lambda.site.signature.params);
        let load = |(index, ty): (u8, &Type)| {
            self.memory.load(trace, object, Slot::Captured { index, kind: ty.kind() })
        };
        let captured = types.map(load).collect();
        self.graph.note_footprint(&Footprint { roams: u32::MAX, cuts: false });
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
            let calls = call.args.first().and_then(|this| Calls::once(method, *this));
            self.call_back(&mut trace, call, calls);
            self.return_anything(trace, call);
            return Ok(());
        };
        let args = &[&self.captured(&mut trace, object, &lambda), &call.args[1..]].concat();
        // The lambda casts its arguments, and its receiver may be null. It can also outlive the
        // failure of its class's initialiser.
        let owner = self.world.classes.owner(lambda.creator);
        let may_have_failed = self.world.is_whole_program() && self.is_pending(&trace, owner);
        let thrown =
            if may_have_failed { "java/lang/Throwable" } else { "java/lang/RuntimeException" };
        self.throw_any(trace.clone(), call, &thrown.into());
        if receiver.is_some() && !self.assume_different(&mut trace, args[0], Value::Null) {
            return Ok(());
        }
        let site = Site { method: lambda.creator, ..call.site };
        let call = Call { args, signature: &body.signature, merged: true, site, ..call };
        self.invoke(trace, call, dispatch, body)
    }
}
