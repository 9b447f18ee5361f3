//! Calls that a contract covers.

mod callbacks;

use bytebound_frontend::class::{Kind, MethodRef, Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::calls::Call;
use crate::contracts::{Contract, Formula, Quantity, Returned, Subject};
use crate::flow::{Callee, Item, Range, Term, Trust};
use crate::links::Footprint;
use crate::size::{Region, Slot};
use crate::state::{OBJECT, Object, ObjectId, THROWABLE, Trace, Types, Value};
use crate::summary::Writes;
pub(super) use callbacks::Calls;

/// One call, with the values that its contract speaks of.
struct Instance<'i> {
    call: Call<'i>,
    contract: &'i Contract,
    method: &'i MethodRef,
    /// The quantities that are known so far.
    known: Vec<(Quantity, Term)>,
}

impl Instance<'_> {
    fn argument(&self, subject: Subject) -> Option<Value> {
        let Call { args, signature, .. } = self.call;
        let (receiver, params) = args.split_at(args.len() - signature.params.len());
        match subject {
            Subject::Result => None,
            Subject::This => receiver.first().copied(),
            Subject::Param(index) => params.get(index).copied(),
        }
    }

    fn quantities(&self) -> impl Iterator<Item = Quantity> + use<'_> {
        let formulas =
            self.contract.cost.iter().chain(self.contract.calls.iter().map(|call| &call.times));
        self.contract.quantities.iter().chain(formulas.flat_map(|formula| &formula.sizes)).copied()
    }

    /// One that has no value, such as a result after a throw, can be anything.
    fn term(&self, trace: &mut Trace, quantity: Quantity) -> Term {
        let range = if matches!(quantity, Quantity::Value(_)) { Range::LONG } else { Range::SIZE };
        let known = self.known.iter().find(|(known, _)| *known == quantity);
        known.map_or_else(|| trace.unknown_term(range), |(_, term)| *term)
    }

    fn sizes(&self, trace: &mut Trace, formula: &Formula) -> Vec<(String, Term)> {
        formula.sizes.iter().map(|size| (size.to_string(), self.term(trace, *size))).collect()
    }

    /// Whether the contract says when a reference that it returns is null.
    fn tests_result(&self) -> bool {
        matches!(self.call.signature.result, Some(Type::Reference(_)))
            && self.contract.quantities.contains(&Quantity::Value(Subject::Result))
    }

    fn is_constructor(&self) -> bool {
        &*self.method.name == "<init>"
    }
}

impl Explorer<'_, '_> {
    pub(super) fn call_by_contract(
        &mut self,
        mut trace: Trace,
        call: Call,
        method: &MethodRef,
        contract: &Contract,
    ) {
        let mut instance = Instance { call, contract, method, known: Vec::new() };
        for quantity in instance.quantities().filter(|q| !q.is_output()).collect::<Vec<_>>() {
            let (Quantity::Value(subject)
            | Quantity::Length(subject)
            | Quantity::LengthAfter(subject)) = quantity;
            let term = instance.argument(subject).and_then(|value| match quantity {
                Quantity::Value(_) => value.term().or_else(|| presence(&mut trace, value)),
                _ => Some(self.memory.measure(&mut trace, value, &[Slot::Length])),
            });
            instance.known.extend(term.map(|term| (quantity, term)));
        }
        let is_finite = self.assume_finite(&mut trace, &instance);
        let outputs = self.outputs_of(&mut trace, &mut instance);
        // The calls that it makes can see what it has written so far.
        self.apply_writes(&mut trace, &instance);
        self.pay_for(&mut trace, &instance);
        self.make_calls(&mut trace, &instance);
        let throws =
            contract.throws.clone().or((!contract.calls.is_empty()).then(|| THROWABLE.into()));
        let always_goes_on = contract.requires.is_empty() && contract.ensures.is_empty();
        if let Some(class) = throws.filter(|_| !(always_goes_on && self.lets_escape(call))) {
            let mut thrown = trace.clone();
            self.state_limits(&mut thrown, &instance, true);
            self.throw_any(
                thrown,
                call,
                &if contract.calls.is_empty() { class } else { THROWABLE.into() },
            );
        }
        if self.state_limits(&mut trace, &instance, false) {
            let result = self.result_of(&mut trace, &instance, is_finite);
            for (subject, length) in outputs {
                let owner =
                    if subject == Subject::Result { result } else { instance.argument(subject) };
                if let Some(owner) = owner.and_then(Value::object) {
                    trace.state[owner].set_slot(Slot::Length, Value::Int(length));
                }
            }
            if let Some(value) = result.filter(|_| instance.tests_result()) {
                let present = instance.term(&mut trace, Quantity::Value(Subject::Result));
                self.tests_references = true;
                let mut absent = trace.clone();
                if absent.guard(vec![Constraint::eq(present, 0)], false) {
                    self.return_from(absent, call, Some(Value::Null), Value::Null);
                }
                if trace.guard(vec![Constraint::eq(present, 1)], false)
                    && self.assume_different(&mut trace, value, Value::Null)
                {
                    self.return_from(trace, call, result, Value::Null);
                }
                return;
            }
            self.return_from(trace, call, result, Value::Null);
        }
    }

    /// Says whether all that the contract needs to be finite is known to be.
    fn assume_finite(&mut self, trace: &mut Trace, instance: &Instance) -> bool {
        let Instance { call, contract, method, .. } = *instance;
        let objects =
            contract.finite.iter().filter_map(|subject| instance.argument(*subject)?.object());
        let is_finite = objects.into_iter().all(|object| trace.state[object].finite);
        // A fixed number of calls cannot tell an endless source from a long one.
        let repeats = || {
            contract.cost.is_some()
                || !contract.calls.is_empty()
                || !self.loops_around(call.step.place).is_empty()
        };
        if contract.assumes_progress || !is_finite && repeats() {
            trace.calls.push((Callee::Assumed(method.clone(), Trust::Finite), call.site));
        }
        is_finite
    }

    /// Gives variables to the result and the new lengths. Returns the lengths.
    fn outputs_of(&mut self, trace: &mut Trace, instance: &mut Instance) -> Vec<(Subject, Term)> {
        let mut lengths = Vec::new();
        if instance.tests_result() {
            instance
                .known
                .push((Quantity::Value(Subject::Result), trace.unknown_term(Range::BOOLEAN)));
        }
        if let Some(range) = instance
            .call
            .signature
            .result
            .as_ref()
            .and_then(|ty| Range::of(ty, self.world.wrapping))
        {
            instance.known.push((Quantity::Value(Subject::Result), trace.unknown_term(range)));
        }
        for quantity in instance.quantities().collect::<Vec<_>>() {
            if let Quantity::LengthAfter(subject) | Quantity::Length(subject @ Subject::Result) =
                quantity
                && instance.known.iter().all(|(known, _)| *known != quantity)
            {
                let range = match (
                    instance.argument(subject).and_then(Value::object),
                    &instance.call.signature.result,
                ) {
                    (Some(owner), _) => trace.state[owner].types.length_range(),
                    (None, Some(Type::Reference(class))) => {
                        Types::Below(class.clone()).length_range()
                    }
                    (None, _) => Range::SIZE,
                };
                let length = trace.unknown_term(range);
                instance.known.push((quantity, length));
                lengths.push((subject, length));
            }
        }
        lengths
    }

    fn pay_for(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, method, .. } = *instance;
        let sizes =
            contract.cost.as_ref().map_or_else(Vec::new, |cost| instance.sizes(trace, cost));
        let price = self
            .world
            .metric
            .of_contract(contract.cost.as_ref().map(|cost| &cost.text[..]), contract.allocates);
        self.pay(trace, call.step.place, price, sizes, Some(method));
    }

    fn make_calls(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, method, .. } = *instance;
        let this = instance.argument(Subject::This).and_then(Value::object);
        let mut all = Vec::from_iter(
            this.and_then(|this| self.calls_on_contents(&trace.state[this], method)),
        );
        for callback in &contract.calls {
            let receivers = match callback.receiver.map(|subject| instance.argument(subject)) {
                None => vec![None],
                Some(Some(array)) if callback.is_on_elements => known_elements(trace, array),
                Some(receiver) => Vec::from_iter(receiver.and_then(Value::object).map(Some)),
            };
            let sizes = instance.sizes(trace, &callback.times);
            all.extend(receivers.into_iter().map(|receiver| Calls {
                method: callback.method.clone(),
                receiver,
                times: callback.times.text.clone(),
                sizes: sizes.clone(),
                is_lazy: callback.is_lazy,
            }));
        }
        let writes = self.call_back(trace, call, all);
        let may_change = |size: Quantity| {
            let Quantity::Length(subject) = size else { return false };
            instance.argument(subject).and_then(Value::object).is_some_and(|id| {
                let object = &trace.state[id];
                let reaches =
                    |region: Region| writes.contains(region) && region.can_resize(&object.types);
                object.exposed && (reaches(Region::Contents) || reaches(Region::Text))
            })
        };
        // The number of calls and the new lengths were fixed before them, from the old lengths.
        self.memory.has_spared |= instance.quantities().any(may_change);
    }

    fn apply_writes(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, .. } = *instance;
        // A result that is written may be any array, such as one that a callback handed over.
        let mut writes_any = contract.writes.contains(&Subject::Result);
        for written in contract.writes.iter().filter_map(|written| instance.argument(*written)) {
            self.overwrite_elements(trace, written);
            // A list or a buffer may be a view of an array.
            let may_be_view = |id: ObjectId| {
                let is_array = |class: &Name| class.starts_with('[') || &**class == OBJECT;
                !trace.state[id].is_standalone()
                    && !trace.state[id].types.names().iter().all(is_array)
            };
            writes_any |= written.object().is_some_and(may_be_view);
        }
        if writes_any {
            self.memory.admit(Region::Elements(Kind::Reference), &Types::Below(OBJECT.into()));
            let writes =
                Writes::Only([Kind::Int, Kind::Long, Kind::Reference].map(Region::Elements).into());
            self.run_blindly(trace, &writes);
            self.overwrite_all(trace, &writes);
        }
        for subject in &contract.resizes {
            if let Some(object) = instance.argument(*subject).and_then(Value::object) {
                let is_consumed = contract.consumes(*subject);
                self.overwrite(
                    trace,
                    object,
                    Region::of_length(&trace.state[object].types, is_consumed),
                );
            }
        }
        // Only a view hands the receiver on. Any argument may be stored.
        let kept = if contract.returned == Returned::NonNull {
            0
        } else {
            call.args.len() - call.signature.params.len()
        };
        call.args[kept..].iter().for_each(|arg| trace.state.expose(*arg));
    }

    /// States what holds after a return, and says whether that can be. After a throw the cases bind
    /// only the size of a result that was paid for: no more work was done than a return takes.
    fn state_limits(&mut self, trace: &mut Trace, instance: &Instance, threw: bool) -> bool {
        let contract = instance.contract;
        let is_paid_by_result =
            contract.cost.iter().flat_map(|cost| &cost.sizes).any(|size| size.is_output());
        if threw && !is_paid_by_result {
            return true;
        }
        let terms: Vec<Term> =
            contract.quantities.iter().map(|q| instance.term(trace, *q)).collect();
        let about =
            contract.quantities.iter().zip(&terms).filter(|(quantity, _)| quantity.is_output());
        let about: Vec<_> = about.filter_map(|(_, term)| term.var()).collect();
        let apply = |constraint: &Constraint| {
            constraint.substitute(|var| LinExpr::from(terms[var.index()]))
        };
        let mut cases: Vec<Vec<Constraint>> =
            contract.ensures.iter().map(|case| case.iter().map(apply).collect()).collect();
        if threw {
            cases.push(about.iter().map(|var| Constraint::eq(*var, 0)).collect());
        } else if !contract.requires.iter().all(|required| trace.guard(vec![apply(required)], true))
        {
            return false;
        }
        if !contract.ensures.is_empty() {
            trace.items.push(Item::Fact { about, cases });
        }
        true
    }

    fn result_of(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        is_finite: bool,
    ) -> Option<Value> {
        let Instance { call, contract, .. } = *instance;
        let takes_objects = call.signature.params.iter().any(|ty| matches!(ty, Type::Reference(_)));
        if instance.is_constructor()
            && let Some(this) = call.args.first().and_then(|this| this.object())
        {
            trace.state[this].finite = is_finite && !contract.resizes.is_empty();
            // A wrapper changes with what it wraps, which its caller may hold.
            if !contract.finite.is_empty() || contract.returned == Returned::NonNull {
                (trace.state[this].exposed, trace.state[this].fresh) = (true, false);
            }
        }
        let class = match call.signature.result.as_ref()? {
            Type::Reference(class) => class,
            Type::Long => {
                return Some(Value::Long(instance.term(trace, Quantity::Value(Subject::Result))));
            }
            Type::Float | Type::Double => return Some(Value::Ignored),
            _ => return Some(Value::Int(instance.term(trace, Quantity::Value(Subject::Result)))),
        };
        let declared = Types::Below(class.clone());
        let object = match &contract.returned {
            Returned::Same(subject) => match instance.argument(*subject) {
                Some(same) => return Some(same),
                None => Object::unknown(declared),
            },
            Returned::Any => Object::unknown(declared),
            Returned::NonNull => {
                // What is only known to be an object is an element, which anyone may have made.
                let is_element = &**class == OBJECT;
                let (finite, trusted) = (is_finite && !is_element, !takes_objects && !is_element);
                Object { finite, trusted, ..Object::non_null(declared) }
            }
            // A new array may hold old objects, so it is not one whose contents are all known.
            Returned::New(_) if class.starts_with('[') || &**class == OBJECT => {
                Object::non_null(declared)
            }
            Returned::New(exact) => {
                let types = exact.clone().map_or(declared, Types::exactly);
                Object { finite: is_finite, trusted: true, ..Object::allocated(types) }
            }
        };
        if !object.fresh {
            self.note_footprint(&Footprint { roams: u32::MAX, cuts: false });
        }
        Some(trace.add(object))
    }
}

/// A reference as a number: 0 if it is null, and otherwise 1.
fn presence(trace: &mut Trace, value: Value) -> Option<Term> {
    match value {
        Value::Null => Some(Term::Const(0)),
        Value::Object(id) if !trace.state[id].nullable => Some(Term::Const(1)),
        Value::Object(_) => Some(trace.unknown_term(Range::BOOLEAN)),
        _ => None,
    }
}

/// The elements of an array, where None stands for any object.
fn known_elements(trace: &Trace, array: Value) -> Vec<Option<ObjectId>> {
    let Some(array) = array.object().map(|id| &trace.state[id]) else { return Vec::new() };
    let cell = |index: i64| {
        let held = array.slot(Slot::Cell { index: index.try_into().ok()?, kind: Kind::Reference });
        held.filter(|held| *held != Value::Ignored)
    };
    match array.slot(Slot::Length) {
        Some(Value::Int(Term::Const(length))) if (0..length).all(|at| cell(at).is_some()) => {
            (0..length).filter_map(|at| cell(at)?.object()).map(Some).collect()
        }
        _ => vec![None],
    }
}
