//! Guards and statements.
//!
//! Numbers are followed here as constants and by equality, and in `arithmetic` by linear facts. Static
//! fields and array elements are not followed at all: what is read from them owns nothing.

use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, Kind, Name};
use bytebound_frontend::rules::{
    BinaryOp, Constant, Effect, Input, Operand, Relation, Statement, Test,
};
use bytebound_polyhedra::LinExpr;

use crate::execute::{Run, Stop};
use crate::heap::Value;
use crate::layout::{Layout, instance_fields};
use crate::lengths::Length;
use crate::prices::Container;
use crate::rejection::Cause;
use crate::state::State;

impl Run<'_> {
    /// The parts of the state in which all the tests may hold.
    pub fn guarded(
        &self,
        state: State,
        guard: &[Test],
        inputs: &[Input],
    ) -> Result<Vec<State>, Stop> {
        let mut states = vec![state];
        for test in guard {
            for mut state in std::mem::take(&mut states) {
                let before = state.numbers.facts.clone();
                if self.precision.follows_numbers && !self.compare(&mut state, test, inputs)? {
                    continue;
                }
                for state in self.passing(state, test, inputs) {
                    if state.numbers.facts == before || state.numbers.is_possible(self.simplex)? {
                        states.push(state);
                    }
                }
            }
        }
        Ok(states)
    }

    fn passing(&self, mut state: State, test: &Test, inputs: &[Input]) -> Vec<State> {
        let only_if = |holds: bool, state: State| if holds { vec![state] } else { Vec::new() };
        match test {
            Test::Compare(relation, left, right) => {
                let is_reference =
                    left.var().is_none_or(|var| inputs[var.index()].kind == Kind::Reference);
                match (state.operand(*left), state.operand(*right), relation) {
                    (Value::Number(a), Value::Number(b), _) => only_if(relation.holds(a, b), state),
                    (a, b, _) if a == b => only_if(relation.holds(0, 0), state),
                    // Comparisons of data would multiply the shapes, and say nothing of them.
                    (a, b, _) if !is_reference && a.is_symbol() && b.is_symbol() => {
                        only_if(*relation != Relation::Eq || !state.heap.differ(a, b), state)
                    }
                    (a, b, Relation::Eq | Relation::Ne) => {
                        state.assuming(*relation == Relation::Eq, a, b)
                    }
                    _ => vec![state],
                }
            }
            Test::InstanceOf { value, class, holds } => {
                let value = state.operand(*value);
                let known = state
                    .heap
                    .class_of(value)
                    .and_then(|own| self.verifier.classes.is_subtype(own, class));
                match known {
                    Some(is_instance) => only_if(is_instance == *holds, state),
                    None if *holds => state.assuming(false, value, Value::Null),
                    None => vec![state],
                }
            }
            Test::Storable { .. } | Test::InBounds { .. } => vec![state],
        }
    }

    pub fn execute(&mut self, mut state: State, statement: &Statement) -> Result<(), Stop> {
        let (classes, prices) = (self.verifier.classes, self.verifier.prices);
        let result = match &statement.effect {
            Effect::GetField { field, object: Some(object) } => {
                return self.access(state, *object, field, None);
            }
            Effect::PutField { field, object: Some(object), value } => {
                return self.access(state, *object, field, Some(*value));
            }
            Effect::Invoke { dispatch, method, args } => {
                return self.invoke(state, *dispatch, method, args);
            }
            Effect::InvokeDynamic { site, args } => {
                let args = state.operands(args);
                return self.call_dynamic(state, site, &args);
            }
            Effect::Initialise(_) | Effect::Constant(Constant::Dynamic { .. }) => {
                let message = "the cost of an initialiser or of a dynamic constant is not known";
                return Err(self.reject(&state, Cause::Unsupported, message));
            }
            Effect::New(class) => {
                self.pay(&mut state, prices.object(class))?;
                let is_new = |layout: &Rc<Layout>| {
                    self.progress.layouts.iter().all(|known| known.class() != layout.class())
                };
                let layout =
                    Layout::inferred(classes, class, self.precision.links_back).filter(is_new);
                self.progress.layouts.extend(layout);
                Some(state.allocate(class, instance_fields(classes, class)))
            }
            Effect::Raise(class) => {
                self.forbid_null_access(&state, class, statement)?;
                Some(state.allocate(class, Vec::new()))
            }
            Effect::NewArray { class, lengths } => return self.new_array(state, class, lengths),
            Effect::Constant(constant) => {
                let object = state.fresh_object();
                if let (Constant::String(text), true) = (constant, self.precision.follows_numbers) {
                    state.lengths.push(fixed_length(object, (text.len() as i64).into()));
                }
                Some(object)
            }
            Effect::Binary(op, _, left, right) => {
                self.findings.counts |= right.integer().is_some();
                let sum = match (op, state.operand(*left), state.operand(*right)) {
                    (BinaryOp::Add, Value::Number(a), Value::Number(b)) => a.checked_add(b),
                    (BinaryOp::Sub, Value::Number(a), Value::Number(b)) => a.checked_sub(b),
                    _ => None,
                };
                let small = sum.filter(|sum| sum.unsigned_abs() < self.precision.counts);
                match small {
                    Some(sum) => Some(Value::Number(sum)),
                    None => return self.define(state, &statement.effect),
                }
            }
            effect if effect.results() > 0 => return self.define(state, effect),
            _ => None,
        };
        self.proceed(state, result);
        Ok(())
    }

    fn define(&mut self, mut state: State, effect: &Effect) -> Result<(), Stop> {
        if !self.precision.follows_numbers {
            let value = state.fresh();
            self.proceed(state, [value]);
            return Ok(());
        }
        for (state, value) in self.compute(state, effect)? {
            self.proceed(state, [value]);
        }
        Ok(())
    }

    fn new_array(
        &mut self,
        mut state: State,
        class: &str,
        lengths: &[Operand],
    ) -> Result<(), Stop> {
        let lengths: Vec<_> = state.operands(lengths).into_iter().map(Value::expr).collect();
        let price = self.verifier.prices.array(class, lengths.len()).ok_or_else(|| {
            self.reject(&state, Cause::Unsupported, "the price of the new array is not known")
        })?;
        for mut state in self.pay_formula(state, &price, &lengths)? {
            let array = state.fresh_object();
            let length = lengths.first().filter(|_| self.precision.follows_numbers);
            state.lengths.extend(length.map(|length| fixed_length(array, length.clone())));
            self.proceed(state, [array]);
        }
        Ok(())
    }

    /// Null owns no cells, so to use its fields or methods is a failed proof and not an exception.
    fn forbid_null_access(
        &self,
        state: &State,
        raised: &Name,
        raise: &Statement,
    ) -> Result<(), Stop> {
        if &**raised != "java/lang/NullPointerException" {
            return Ok(());
        }
        let rules = self.rules(state.place.method)?.procedures.iter().flat_map(|p| &p.rules);
        let mut guarded =
            rules.flat_map(|rule| &rule.body).filter(|other| other.origin == raise.origin);
        let member = guarded.find_map(|statement| match &statement.effect {
            Effect::GetField { field, .. } | Effect::PutField { field, .. } => Some(&field.name),
            Effect::Invoke { method, .. } => {
                self.verifier.classes.find(&method.class).and(Some(&method.name))
            }
            _ => None,
        });
        member.map_or(Ok(()), |member| {
            let message = format!("the object whose `{member}` is used may be null");
            Err(self.wrong_shape(state, message, "an object that is not null".to_owned()))
        })
    }

    fn access(
        &mut self,
        mut state: State,
        object: Operand,
        field: &FieldRef,
        stored: Option<Operand>,
    ) -> Result<(), Stop> {
        let field =
            self.verifier.classes.resolve_field(field).map_or(field, |found| &found.reference);
        let object = state.operand(object);
        if let Some(at) = state.heap.cell(object, field) {
            let read = stored.is_none().then_some(state.heap.cells[at].value);
            if let Some(stored) = stored {
                state.heap.cells[at].value = state.operand(stored);
            }
            self.proceed(state, read);
        } else if let Some((a, b)) = state.heap.opening(object, field) {
            self.progress.pending.extend(state.split(a, b));
        } else if !state.numbers.is_possible(self.simplex)? {
            return Ok(());
        } else {
            let verb = if stored.is_some() { "writes" } else { "reads" };
            let message = format!("it {verb} a field `{}` that it is not known to own", field.name);
            let object = self.name(&state, object).unwrap_or_else(|| "?".to_owned());
            return Err(self.wrong_shape(
                &state,
                message,
                format!("[{object}.{} -> ?]", field.name),
            ));
        }
        Ok(())
    }
}

fn fixed_length(object: Value, size: LinExpr) -> Length {
    Length { object, container: Container::Fixed, is_given: false, size }
}
