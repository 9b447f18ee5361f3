//! What is known at one point of a method, and what a guard adds to that.

use std::collections::BTreeMap;

use bytebound_frontend::class::Kind;
use bytebound_frontend::rules::{Input, Operand, Relation, Test};

use super::interval::Interval;
use super::value::Value;

#[derive(Clone)]
pub(super) struct State {
    pub vars: Vec<Value>,
    /// What static fields and fields of the receiver hold now, where that has been seen.
    pub current: BTreeMap<u16, Value>,
    /// The fields that the running constructor or class initialiser may not have assigned yet, sorted.
    pub unassigned: Vec<u16>,
}

impl State {
    pub fn new(vars: Vec<Value>, unassigned: Vec<u16>) -> State {
        State { vars, current: BTreeMap::new(), unassigned }
    }

    pub fn value(&self, operand: Operand) -> Value {
        operand.var().map_or_else(|| Value::literal(operand), |var| self.vars[var.index()].clone())
    }

    pub fn values(&self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    /// The state in which `operands` are the only variables.
    pub fn passing(&self, operands: &[Operand]) -> State {
        let (current, unassigned) = (self.current.clone(), self.unassigned.clone());
        State { vars: self.values(operands), current, unassigned }
    }

    /// Forgets what is held by the fields that may have changed.
    pub fn forget(&mut self, changed: impl Fn(u16) -> bool) {
        self.current.retain(|&field, _| !changed(field));
        for value in &mut self.vars {
            value.copy_of.take_if(|field| changed(*field));
        }
    }

    /// Grows to cover `other`, and says whether it had to.
    pub fn absorb(&mut self, other: &State, widen: bool) -> bool {
        let sizes = (self.current.len(), self.unassigned.len());
        let mut grew = false;
        for (own, value) in self.vars.iter_mut().zip(&other.vars) {
            grew |= own.absorb(value, widen);
        }
        self.current.retain(|field, own| {
            other.current.get(field).map(|value| grew |= own.absorb(value, widen)).is_some()
        });
        self.unassigned.extend(&other.unassigned);
        self.unassigned.sort();
        self.unassigned.dedup();
        grew || sizes != (self.current.len(), self.unassigned.len())
    }

    /// Records something more that is true of `operand`.
    pub fn learn(&mut self, operand: Operand, refine: impl FnOnce(&mut Value)) {
        let Some(var) = operand.var() else { return };
        let value = &mut self.vars[var.index()];
        refine(value);
        if let Some(field) = value.copy_of {
            self.current.insert(field, value.clone());
        }
    }

    /// The part of this state in which a guard over `inputs` holds, if there is any.
    pub fn guarded(mut self, guard: &[Test], inputs: &[Input]) -> Option<State> {
        for test in guard {
            match *test {
                Test::Compare(relation, value, Operand::Null)
                | Test::Compare(relation, Operand::Null, value) => {
                    self.assume_null(value, relation == Relation::Eq)?;
                }
                Test::Compare(_, Operand::Var(var), _)
                    if inputs[var.index()].kind == Kind::Reference => {}
                Test::Compare(relation, left, right) => {
                    self.restrict(left, relation, self.value(right).range)?;
                    self.restrict(right, mirrored(relation), self.value(left).range)?;
                }
                Test::InstanceOf { value, holds: true, .. } => self.assume_null(value, false)?,
                Test::InBounds { array, index, holds: true } => {
                    self.restrict(index, Relation::Ge, Interval::exactly(0))?;
                    self.restrict(index, Relation::Lt, self.value(array).range)?;
                }
                _ => {}
            }
        }
        Some(self)
    }

    /// `None` if that cannot be.
    pub fn assume_null(&mut self, operand: Operand, is_null: bool) -> Option<()> {
        let value = self.value(operand);
        let is_possible = if is_null { value.nullable } else { !value.is_null() };
        self.learn(operand, |value| match is_null {
            true => *value = Value { copy_of: value.copy_of, ..Value::NULL },
            false => value.nullable = false,
        });
        is_possible.then_some(())
    }

    fn restrict(&mut self, operand: Operand, relation: Relation, other: Interval) -> Option<()> {
        let range = self.value(operand).range.such_that(relation, other);
        self.learn(operand, |value| value.range = range);
        (!range.is_empty()).then_some(())
    }
}

/// The same relation with its operands swapped.
fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Eq | Relation::Ne => relation,
        Relation::Lt => Relation::Gt,
        Relation::Le => Relation::Ge,
        Relation::Gt => Relation::Lt,
        Relation::Ge => Relation::Le,
    }
}
