//! What is known when a contract's call throws. Only an operation of an object needs this: the object
//! outlives the exception, and a call that could throw at will would cost and change nothing.

use bytebound_frontend::class::{Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::instance::Instance;
use crate::contracts::{Quantity, Subject};
use crate::explore::Explorer;
use crate::flow::Term;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Object, Trace, Value};
use crate::types::{OBJECT, STRING, Types};

impl Explorer<'_, '_> {
    /// Restricts `thrown` to the states in which the call throws. Says whether there may be any.
    pub(super) fn may_throw(&mut self, thrown: &mut Trace, instance: &Instance) -> bool {
        let Instance { contract, call, method, .. } = *instance;
        let this = call.receiver().and_then(Value::object).map(|id| &thrown.state[id]);
        if &*method.name == "clear" && this.is_some_and(Object::is_standalone) {
            return false;
        }
        let is_foreign = method.class.ends_with("Iterator")
            || contract.calls.iter().any(|own| own.receiver != Some(Subject::This));
        let is_spared = is_foreign && self.spares(call.step.place, call.site.origin);
        self.keep_length(thrown, instance);
        if !is_spared && !self.throws_only_out_of_range(thrown, instance) {
            return true;
        }
        let terms: Vec<Term> =
            contract.quantities.iter().map(|q| instance.term(thrown, *q)).collect();
        let required = contract.requires.iter();
        let required = required.map(|one| one.substitute(|var| LinExpr::from(terms[var.index()])));
        let mut unmet: Vec<Constraint> = required.flat_map(|one| one.negations()).collect();
        if let ("copyOfRange", [_, from, to]) = (&*call.method.name, call.args) {
            unmet.extend(from.term().zip(to.term()).map(|(from, to)| Constraint::gt(from, to)));
        }
        thrown.guard(unmet, true)
    }

    /// Whether only its `requires` can fail: it cuts a builder, or copies or fills arrays that are not
    /// null and can take whatever it may find.
    fn throws_only_out_of_range(&self, trace: &Trace, instance: &Instance) -> bool {
        let array = |value: &Value| {
            let object = &trace.state[value.object()?];
            let is_array = object.types.names().iter().all(|class| class.starts_with('['));
            (is_array && !object.nullable).then_some(object)
        };
        match (&*instance.method.class, &*instance.method.name, instance.call.args) {
            ("java/util/Arrays", "copyOf", [from, _])
            | ("java/util/Arrays", "copyOfRange", [from, _, _]) => array(from).is_some(),
            ("java/util/Arrays", "fill", [to, .., value]) => {
                array(to).is_some() && value.object().is_none()
            }
            ("java/lang/System", "arraycopy", [from, _, to, _, _]) => array(from)
                .zip(array(to))
                .is_some_and(|(source, target)| from == to || self.can_store(source, target)),
            ("java/lang/StringBuilder" | "java/lang/StringBuffer", "setLength", _) => true,
            _ => false,
        }
    }

    fn can_store(&self, source: &Object, target: &Object) -> bool {
        let is_exact = matches!(target.types, Types::OneOf(_));
        let fits = |from: &Name, to: &Name| match (Type::element_of(from), Type::element_of(to)) {
            (Some(Type::Reference(from)), Some(Type::Reference(to))) => {
                let classes = self.world.classes;
                &*to == STRING && from == to
                    || is_exact && (&*to == OBJECT || classes.is_subtype(&from, &to) == Some(true))
            }
            (from, to) => from == to,
        };
        source.types.names().iter().all(|from| target.types.names().iter().all(|to| fits(from, to)))
    }

    /// One of the JDK's own collections checks before it adds or removes a single element. Only the
    /// code that it calls can throw in between.
    fn keep_length(&mut self, thrown: &mut Trace, instance: &Instance) {
        let Instance { call, contract, .. } = *instance;
        let is_single = |ty: &Type| !matches!(ty, Type::Reference(class) if &**class != OBJECT);
        let before = Quantity::Length(Subject::This);
        let Some(this) = call.receiver().and_then(Value::object) else { return };
        let object = &thrown.state[this];
        if !object.is_standalone()
            || object.is_builder()
            || object.slot(Slot::Length).is_some()
            || instance.is_constructor()
            || !call.signature.params.iter().all(is_single)
            || !instance.quantities().any(|own| own == before)
        {
            return;
        }
        let mut length = instance.term(thrown, before);
        if !contract.calls.is_empty() {
            let near = thrown.unknown_var(Range::SIZE);
            let change = near - length;
            thrown.fact(near, vec![Constraint::le(&change, 1), Constraint::ge(change, -1)]);
            length = Term::Var(near);
        }
        thrown.state[this].set_slot(Slot::Length, Value::Int(length));
    }
}
