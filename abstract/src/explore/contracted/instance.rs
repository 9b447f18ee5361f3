//! One call under a contract, and the terms that stand for what the contract speaks of.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_polyhedra::Constraint;

use crate::contracts::{Contract, Formula, Quantity, Subject};
use crate::explore::Explorer;
use crate::explore::call::Call;
use crate::flow::Term;
use crate::range::Range;
use crate::slot::{self, Slot};
use crate::state::{Trace, Value};
use crate::types::Types;

pub(super) struct Instance<'i> {
    pub call: Call<'i>,
    pub contract: &'i Contract,
    pub method: &'i MethodRef,
    /// What the receiver holds, as far as the contract speaks of it.
    held: Vec<(u8, Value)>,
    /// The quantities that are known so far.
    known: Vec<(Quantity, Term)>,
}

impl Instance<'_> {
    pub(super) fn argument(&self, subject: Subject) -> Option<Value> {
        match subject {
            Subject::Held(index) => self.held.iter().find(|own| own.0 == index).map(|own| own.1),
            _ => self.call.argument(subject),
        }
    }

    pub(super) fn quantities(&self) -> impl Iterator<Item = Quantity> + use<'_> {
        let formulas = self.contract.formulas();
        let stated = self.contract.least.iter().flatten().chain(&self.contract.quantities);
        stated.chain(formulas.flat_map(|formula| &formula.sizes)).copied()
    }

    /// One that has no value, such as a result after a throw, can be anything.
    pub(super) fn term(&self, trace: &mut Trace, quantity: Quantity) -> Term {
        let range = if is_signed(quantity) { Range::LONG } else { Range::SIZE };
        let known = self.known.iter().find(|(known, _)| *known == quantity);
        known.map_or_else(|| trace.unknown_term(range), |(_, term)| *term)
    }

    pub(super) fn sizes(&self, trace: &mut Trace, formula: &Formula) -> Vec<(String, Term)> {
        formula.sizes.iter().map(|size| (size.to_string(), self.term(trace, *size))).collect()
    }

    /// Whether the contract says when a reference that it returns is null.
    pub(super) fn tests_result(&self) -> bool {
        matches!(self.call.signature.result, Some(Type::Reference(_)))
            && self.contract.quantities.contains(&Quantity::Value(Subject::Result))
    }

    pub(super) fn is_constructor(&self) -> bool {
        &*self.method.name == "<init>"
    }
}

impl Explorer<'_, '_> {
    /// The call, with the quantities that are known before it.
    pub(super) fn instance<'i>(
        &mut self,
        trace: &mut Trace,
        call: Call<'i>,
        method: &'i MethodRef,
        contract: &'i Contract,
    ) -> Instance<'i> {
        let mut instance = Instance { call, contract, method, held: Vec::new(), known: Vec::new() };
        let subjects = contract.calls.iter().filter_map(|back| back.receiver);
        for subject in subjects.chain(contract.resizes.iter().chain(&contract.writes).copied()) {
            if let (Subject::Held(index), Some(this)) =
                (subject, call.receiver().and_then(Value::object))
            {
                instance.held.push((index, self.memory.load(trace, this, Slot::held(index))));
            }
        }
        for quantity in instance.quantities().filter(|q| !q.is_output()).collect::<Vec<_>>() {
            if instance.known.iter().any(|(known, _)| *known == quantity) {
                continue;
            }
            if let (Quantity::Least, Some(operands)) = (quantity, contract.least) {
                let operands = operands.map(|own| instance.term(trace, own));
                instance.known.push((quantity, least(trace, operands)));
                continue;
            }
            let subject = Some(quantity.subject());
            let term = instance.argument(quantity.subject()).and_then(|value| match quantity {
                Quantity::Value(_) => value.term().or_else(|| presence(trace, value)),
                Quantity::Ghost(ghost, _) => {
                    Some(self.memory.measure(trace, value, &[Slot::Ghost(ghost)]))
                }
                Quantity::Shown(_) => Some(self.shown(trace, value)),
                _ if contract.calls.iter().any(|back| back.receiver == subject) => {
                    Some(self.size_for_callee(trace, value, &[Slot::Length]))
                }
                _ => Some(self.memory.measure(trace, value, &[Slot::Length])),
            });
            instance.known.extend(term.map(|term| (quantity, term)));
        }
        instance
    }

    /// Gives variables to the result and the new lengths. Returns the lengths and ghosts.
    pub(super) fn outputs_of(
        &self,
        trace: &mut Trace,
        instance: &mut Instance,
    ) -> Vec<(Subject, Slot, Value)> {
        let result = instance.call.signature.result.as_ref();
        let range = match result {
            _ if instance.tests_result() => Some(Range::BOOLEAN),
            ty => ty.and_then(|ty| Range::of(ty, self.world.wrapping)),
        };
        let value = Quantity::Value(Subject::Result);
        instance.known.extend(range.map(|range| (value, trace.unknown_term(range))));
        let is_new_length = |quantity: &Quantity| quantity.is_output() && *quantity != value;
        let mut lengths = Vec::new();
        for quantity in instance.quantities().filter(is_new_length).collect::<Vec<_>>() {
            if instance.known.iter().any(|(known, _)| *known == quantity) {
                continue;
            }
            if let Quantity::Steps | Quantity::Ghost(..) | Quantity::GhostAfter(..) = quantity {
                let term = instance.term(trace, quantity);
                instance.known.push((quantity, term));
                if let Quantity::Ghost(ghost, subject) | Quantity::GhostAfter(ghost, subject) =
                    quantity
                {
                    let value =
                        if is_signed(quantity) { Value::Long(term) } else { Value::Int(term) };
                    lengths.push((subject, Slot::Ghost(ghost), value));
                }
                continue;
            }
            let owner = instance.argument(quantity.subject()).and_then(Value::object);
            let range = match (owner, result) {
                (Some(owner), _) => trace.state[owner].types.length_range(),
                (None, Some(Type::Reference(class))) => Types::Below(class.clone()).length_range(),
                (None, _) => Range::SIZE,
            };
            let length = trace.unknown_term(range);
            instance.known.push((quantity, length));
            let length = if instance.contract.empties(quantity) { Term::Const(0) } else { length };
            lengths.push((quantity.subject(), Slot::Length, Value::Int(length)));
        }
        lengths
    }
}

fn is_signed(quantity: Quantity) -> bool {
    use Quantity::*;
    matches!(
        quantity,
        Value(_) | Steps | Ghost(slot::Ghost::Value, _) | GhostAfter(slot::Ghost::Value, _)
    )
}

/// At least the smaller of two numbers. A constant is taken as it is, which costs no variable.
fn least(trace: &mut Trace, operands: [Term; 2]) -> Term {
    if let Some(constant) = operands.into_iter().find(|own| own.var().is_none()) {
        return constant;
    }
    let least = trace.unknown_var(Range::LONG);
    trace.fact(least, operands.map(|own| Constraint::le(least, own)).into());
    Term::Var(least)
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
