//! What each statement other than a call does to a state.

use bytebound_frontend::class::{FieldRef, Kind, OBJECT, Type};
use bytebound_frontend::rules::{BinaryOp, Constant, Effect, Operand, Statement};

use super::Place;
use super::dataflow::Pass;
use super::interval::Interval;
use super::state::State;
use super::value::{This, Value};

impl Pass<'_> {
    /// The states after a rule's body. `None` if the steps run out.
    pub fn execute(&mut self, body: &[Statement], mut state: State) -> Option<Vec<State>> {
        for Statement { effect, .. } in body {
            self.set_off_initialisers(effect, &mut state)?;
            match effect {
                _ if effect.is_call() => return self.call(effect, state),
                Effect::PutField { field, object, value } => {
                    self.store(&mut state, field, *object, *value);
                }
                Effect::ArrayStore { value, .. } => self.publish(&state, *value),
                Effect::Monitor { .. } => {}
                _ => {
                    let Some(value) = self.evaluate(effect, &mut state) else {
                        return Some(Vec::new());
                    };
                    state.vars.push(value);
                }
            }
        }
        Some(vec![state])
    }

    /// `None` if no value is known to reach a field that is read.
    fn evaluate(&mut self, effect: &Effect, state: &mut State) -> Option<Value> {
        let wrapping = self.wrapping;
        let range = |operand: &Operand| state.value(*operand).range;
        let length = |operand| range(operand).meet(self.lengths());
        Some(match effect {
            Effect::Binary(op, kind, left, right) => {
                self.binary(*op, *kind, range(left), range(right))
            }
            Effect::Negate(kind, value) => {
                self.binary(BinaryOp::Sub, *kind, Interval::exactly(0), range(value))
            }
            Effect::Convert { from: Kind::Int | Kind::Long, to, value } if to.range().is_some() => {
                Value::within(range(value).wrapped(Interval::of_type(to, wrapping)))
            }
            Effect::Convert { to: ty, .. } | Effect::ArrayLoad { element: ty, .. } => {
                Value::of_type(ty, wrapping)
            }
            Effect::Compare { .. } => Value::within(Interval::new(-1, 1)),
            Effect::InstanceOf(..) => Value::of_type(&Type::Boolean, wrapping),
            Effect::Constant(constant) => {
                if matches!(constant, Constant::Dynamic { .. }) {
                    self.run_unseen(state, &[]);
                }
                Value::constant(constant, wrapping)
            }
            Effect::New(class) | Effect::Raise(class) => Value::instance(class, Interval::NATURAL),
            Effect::NewArray { class, lengths } => Value::instance(class, length(lengths.first()?)),
            Effect::ArrayLength(array) => Value::within(length(array)),
            Effect::GetField { field, object } => self.load(state, field, *object)?,
            _ => Value::within(Interval::ALL),
        })
    }

    pub fn lengths(&self) -> Interval {
        Interval::of_type(&Type::Int, self.wrapping).meet(Interval::NATURAL)
    }

    fn binary(&self, op: BinaryOp, kind: Kind, left: Interval, right: Interval) -> Value {
        let (ty, bits) = match kind {
            Kind::Int => (Type::Int, 32),
            Kind::Long => (Type::Long, 64),
            _ => return Value::within(Interval::ALL),
        };
        // Widening may have taken an operand beyond its type.
        let whole = Interval::of_type(&ty, self.wrapping);
        let (left, right) = (left.meet(whole), right.meet(whole));
        if left.is_empty() || right.is_empty() {
            return Value::within(Interval::EMPTY);
        }
        Value::within(left.apply(op, right, bits).wrapped(whole))
    }

    fn load(
        &mut self,
        state: &mut State,
        field: &FieldRef,
        object: Option<Operand>,
    ) -> Option<Value> {
        let holder = holder(state, object);
        let any = Value::of_type(&field.ty, self.wrapping);
        let Some(index) = self.survey.position(field) else {
            // The constructors of `Reader` and `Writer` keep the new object in their field `lock`.
            let is_object = matches!(&field.ty, Type::Reference(class) if &**class == OBJECT);
            let may_be_this = is_object && object.is_some() && holder != This::No;
            return Some(Value { this: if may_be_this { This::Maybe } else { This::No }, ..any });
        };
        if holder != This::No && state.unassigned.binary_search(&index).is_ok() {
            self.expose(&[index]);
        }
        let copy_of = (holder == This::Yes).then_some(index);
        let seen = copy_of.and_then(|index| state.current.get(&index).cloned());
        let value = seen.or_else(|| self.read(Place::Field(index)))?;
        Some(Value { range: value.range.meet(any.range), copy_of, ..value })
    }

    fn store(
        &mut self,
        state: &mut State,
        field: &FieldRef,
        object: Option<Operand>,
        value: Operand,
    ) {
        if let Some(index) = self.survey.position(field) {
            let mut stored = state.value(value);
            if field.ty.range().is_some() {
                stored.range = stored.range.wrapped(Interval::of_type(&field.ty, self.wrapping));
            }
            self.write(Place::Field(index), &stored);
            // Any other object may be the receiver under another name.
            state.forget(|changed| changed == index);
            if holder(state, object) == This::Yes {
                state.unassigned.retain(|&other| other != index);
                state.current.insert(index, stored);
            }
        }
        self.publish(state, value);
    }

    /// Once the new object is in the heap, any code may read it.
    fn publish(&mut self, state: &State, value: Operand) {
        if state.value(value).may_be_this() {
            self.expose(&state.unassigned);
        }
    }
}

/// A static field is followed as a field of the receiver is.
fn holder(state: &State, object: Option<Operand>) -> This {
    object.map_or(This::Yes, |object| state.value(object).this)
}
