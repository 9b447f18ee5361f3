//! Operations on values: known numbers are computed, terms go to the [`Symbols`], and whatever is
//! computed from a forgotten value is forgotten too.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};
use bytebound_polyhedra::Int;

use super::value::Value;
use super::{MALFORMED, Machine, Step, numbers};

/// Gives terms their meaning. An operation has a term among its operands and nothing forgotten.
/// The defaults suit a run that has no terms.
pub trait Symbols {
    /// The next integer of the input: a number, a character or a length.
    fn input(&mut self, value: i64) -> Value {
        Value::int(value)
    }

    /// The value of a term in this run, if it has only one.
    fn peek(&self, _: &Value) -> Option<Int> {
        None
    }

    fn binary(&mut self, _: BinaryOp, _: Kind, _left: &Value, _right: &Value) -> Step<Value> {
        Err(MALFORMED)
    }

    fn convert(&mut self, _to: &Type, _: &Value) -> Step<Value> {
        Err(MALFORMED)
    }

    /// Decides a test of two integers, and commits the run to the answer.
    fn holds(&mut self, _: Relation, _left: &Value, _right: &Value) -> Step<bool> {
        Err(MALFORMED)
    }

    /// Decides how two floating-point numbers compare: -1, 0, 1, or `None` if they are unordered.
    fn order(&mut self, _left: &Value, _right: &Value) -> Step<Option<i32>> {
        Err(MALFORMED)
    }

    /// Commits the run to one value of an integer.
    fn pin(&mut self, _: &Value) -> Step<Int> {
        Err(MALFORMED)
    }
}

/// The symbols of a run in which every value is known.
pub struct Plain;

impl Symbols for Plain {}

impl<S: Symbols> Machine<'_, S> {
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        kind: Kind,
        left: &Value,
        right: &Value,
    ) -> Step<Value> {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => {
                numbers::integer(op, kind, left, right, self.program.wrapping).map(Value::Int)
            }
            (Value::Real(left), Value::Real(right)) => {
                numbers::real(op, kind, f64::from_bits(*left), f64::from_bits(*right))
                    .map(Value::real)
            }
            (Value::Forgotten(place), _) | (_, Value::Forgotten(place)) => {
                Ok(Value::Forgotten(*place))
            }
            _ => self.symbols.binary(op, kind, left, right),
        }
    }

    pub(super) fn negate(&mut self, kind: Kind, value: &Value) -> Step<Value> {
        match kind {
            Kind::Int | Kind::Long => self.binary(BinaryOp::Sub, kind, &Value::int(0), value),
            _ => self.binary(BinaryOp::Mul, kind, &Value::real(-1.0), value),
        }
    }

    pub(super) fn convert(&mut self, to: &Type, value: &Value) -> Step<Value> {
        match value {
            Value::Int(value) => numbers::convert_integer(value, to, self.program.wrapping),
            Value::Real(bits) => {
                numbers::convert_real(f64::from_bits(*bits), to, self.program.wrapping)
            }
            Value::Forgotten(_) => Ok(value.clone()),
            _ => self.symbols.convert(to, value),
        }
    }

    /// -1, 0 or 1, and `unordered` if either is NaN.
    pub(super) fn compare(
        &mut self,
        kind: Kind,
        left: &Value,
        right: &Value,
        unordered: i32,
    ) -> Step<Value> {
        let order = match (left, right) {
            (Value::Forgotten(place), _) | (_, Value::Forgotten(place)) => {
                return Ok(Value::Forgotten(*place));
            }
            (Value::Real(left), Value::Real(right)) => {
                f64::from_bits(*left).partial_cmp(&f64::from_bits(*right)).map(|order| order as i32)
            }
            _ if matches!(kind, Kind::Float | Kind::Double) => self.symbols.order(left, right)?,
            _ if self.holds(Relation::Lt, left, right)? => Some(-1),
            _ => Some(self.holds(Relation::Gt, left, right)?.into()),
        };
        Ok(Value::int(order.unwrap_or(unordered)))
    }

    /// Compares two integers or two references.
    pub(super) fn holds(&mut self, relation: Relation, left: &Value, right: &Value) -> Step<bool> {
        match (left.remembered()?, right.remembered()?) {
            (Value::Int(left), Value::Int(right)) => Ok(relation.holds(left, right)),
            (Value::Null | Value::Ref(_), _) => {
                Ok(self.identical(left, right)? == (relation == Relation::Eq))
            }
            _ => self.symbols.holds(relation, left, right),
        }
    }

    /// Whether `low <= value < end`.
    pub(super) fn within(&mut self, low: &Value, value: &Value, end: &Value) -> Step<bool> {
        Ok(self.holds(Relation::Le, low, value)? && self.holds(Relation::Lt, value, end)?)
    }

    /// The value of an integer, if it has only one in this run.
    pub fn known(&self, value: &Value) -> Option<Int> {
        match value {
            Value::Int(value) => Some(value.clone()),
            Value::Term(_) => self.symbols.peek(value),
            _ => None,
        }
    }

    /// The value of an integer that must be known, such as an index.
    pub(super) fn pin(&mut self, value: &Value) -> Step<i64> {
        match value.remembered()? {
            Value::Int(value) => value.to_i64(),
            _ => self.symbols.pin(value)?.to_i64(),
        }
        .ok_or(numbers::WIDTH_MATTERS)
    }

    pub(super) fn pin_index(&mut self, value: &Value) -> Step<usize> {
        usize::try_from(self.pin(value)?).map_err(|_| MALFORMED)
    }
}
