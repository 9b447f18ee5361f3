//! Calls of code that is not in view. A contract says what such code does; without one, the result
//! rests on the condition that it ends and leaves alone what the proof reads.

use bytebound_frontend::Lookup;
use bytebound_frontend::class::{Kind, MethodRef, Type};
use bytebound_frontend::rules::{DynamicSite, Effect};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::calls::Call;
use crate::contracts::{Contract, Quantity, Returned, Subject};
use crate::flow::{Callee, Item, Priced, Term};
use crate::links::Footprint;
use crate::size::{Region, Slot};
use crate::state::{OBJECT, Object, THROWABLE, Trace, Types, Value};
use crate::summary::Writes;

const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";

impl Explorer<'_, '_> {
    pub(super) fn call_absent(
        &mut self,
        trace: Trace,
        call: Call,
        class: &str,
        method: &MethodRef,
    ) {
        match self.world.contracts.find(class, method, self.world.classes) {
            Some(contract) => self.call_by_contract(trace, call, method, contract),
            None => self.call_unknown(trace, call, method),
        }
    }

    pub(super) fn call_dynamic(&mut self, mut trace: Trace, call: Call, site: &DynamicSite) {
        let (LAMBDA_FACTORY, Some(Type::Reference(interface))) =
            (&*site.bootstrap.class, &site.signature.result)
        else {
            return self.call_unknown(trace, call, &site.bootstrap);
        };
        call.args.iter().for_each(|arg| trace.state.expose(*arg));
        self.pay(
            &mut trace,
            call.step.place,
            self.world.metric.of_contract(None, true),
            Vec::new(),
            None,
        );
        let lambda = Object::non_null(Types::Below(interface.clone()));
        let lambda = trace.add(lambda);
        self.return_from(trace, call, Some(lambda), Value::Null);
    }

    pub(super) fn call_unknown(&mut self, mut trace: Trace, call: Call, method: &MethodRef) {
        let callee = Callee::Unknown(method.clone());
        trace.calls.push((callee.clone(), call.site));
        self.spend(&mut trace, call.step.place, Priced::Call(callee), Vec::new());
        for arg in call.args {
            trace.state.expose(*arg);
            self.overwrite_elements(&mut trace, *arg);
        }
        let writes = self.evident_writes(method);
        self.run_blindly(&mut trace, &writes);
        self.overwrite_all(&mut trace, &writes);
        self.throw_any(trace.clone(), call, &THROWABLE.into());
        let result = call.signature.result.as_ref().map(|ty| trace.unknown(ty, self.world));
        self.return_from(trace, call, result, Value::Null);
    }

    /// The fields that an overridable method itself assigns. It would be no use to assume that it
    /// leaves those alone.
    fn evident_writes(&self, method: &MethodRef) -> Writes {
        let Lookup::Found(id) = self.world.classes.resolve_method(method) else {
            return Writes::default();
        };
        let fields = self.world.effects(id).filter_map(|effect| match effect {
            Effect::PutField { field, .. } => self.world.field_id(field),
            _ => None,
        });
        Writes::Only(fields.map(Region::Field).collect())
    }

    /// Lets absent code fill `value`, if it is an array.
    fn overwrite_elements(&mut self, trace: &mut Trace, value: Value) {
        let Some(array) = value.object() else { return };
        let kinds_of = |class: &str| match Type::element_of(class) {
            Some(element) => vec![element.kind()],
            None if class == OBJECT => vec![Kind::Int, Kind::Long, Kind::Reference],
            None => Vec::new(),
        };
        let types = trace.state[array].types.clone();
        for kind in types.names().iter().flat_map(|class| kinds_of(class)) {
            if kind == Kind::Reference {
                self.memory.admit(Region::Elements(kind), &Types::Below(OBJECT.into()));
                if self.memory.measures.follows_elements() {
                    self.run_blindly(trace, &Region::Elements(kind).into());
                }
            }
            self.overwrite(trace, array, Region::Elements(kind));
        }
    }

    fn call_by_contract(
        &mut self,
        mut trace: Trace,
        call: Call,
        method: &MethodRef,
        contract: &Contract,
    ) {
        let subject = |subject: Subject, result: Option<Value>| match subject {
            Subject::Result => result,
            Subject::This => call.args.first().copied(),
            Subject::Param(index) => {
                call.args.get(call.args.len() - call.signature.params.len() + index).copied()
            }
        };
        let measure = |explorer: &mut Self, trace: &mut Trace, quantity: &Quantity, result| {
            let slots: &[Slot] = if quantity.is_length { &[Slot::Length] } else { &[] };
            let value = subject(quantity.subject, result).unwrap_or(Value::Null);
            explorer.memory.measure(trace, value, slots)
        };
        let (steps, quantities) = contract
            .cost
            .as_ref()
            .map_or((None, &[][..]), |(text, sizes)| (Some(&text[..]), sizes));
        let sizes = quantities
            .iter()
            .map(|q| (q.to_string(), measure(self, &mut trace, q, None)))
            .collect();
        let allocates = matches!(contract.returned, Returned::NonNull);
        self.pay(
            &mut trace,
            call.step.place,
            self.world.metric.of_contract(steps, allocates),
            sizes,
            Some(method),
        );
        for written in contract.writes.iter().filter_map(|written| subject(*written, None)) {
            self.overwrite_elements(&mut trace, written);
        }
        // A constructor or a query does not hand its receiver on.
        let gives_object = matches!(call.signature.result, Some(Type::Reference(_)));
        if gives_object {
            self.note_footprint(&Footprint { roams: u32::MAX, cuts: false });
        }
        let kept = if gives_object { 0 } else { call.args.len() - call.signature.params.len() };
        call.args[kept..].iter().for_each(|arg| trace.state.expose(*arg));
        if let Some(class) = &contract.throws {
            self.throw_any(trace.clone(), call, class);
        }
        let result = call.signature.result.as_ref().map(|ty| match contract.returned {
            Returned::This => call.args.first().copied().unwrap_or(Value::Null),
            Returned::Any => trace.unknown(ty, self.world),
            Returned::NonNull => {
                let value = trace.unknown(ty, self.world);
                self.assume_different(&mut trace, value, Value::Null);
                value
            }
        });
        let terms: Vec<Term> =
            contract.quantities.iter().map(|q| measure(self, &mut trace, q, result)).collect();
        let instance = |constraint: &Constraint| {
            constraint.substitute(|var| LinExpr::from(terms[var.index()]))
        };
        if !contract.requires.iter().all(|required| trace.guard(vec![instance(required)], true)) {
            return;
        }
        if !contract.ensures.is_empty() {
            let results = contract.quantities.iter().zip(&terms);
            let about = results.filter(|(quantity, _)| quantity.subject == Subject::Result);
            let about = about.filter_map(|(_, term)| term.var()).collect();
            let cases = contract.ensures.iter().map(|case| case.iter().map(instance).collect());
            trace.items.push(Item::Fact { about, cases: cases.collect() });
        }
        self.return_from(trace, call, result, Value::Null);
    }
}
