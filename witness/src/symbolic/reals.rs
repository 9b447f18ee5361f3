//! Floating-point numbers as intervals.
//!
//! Rounding is monotone, so a result lies between the rounded results at the ends of its operands.
//! That is exact enough to show that a counter sticks: `[0, 2^24] + 1f` is `[1, 2^24]`.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::{Guide, Symbolic};
use crate::machine::{Place, Step, Stop, Value, numbers};

const UNKNOWN: Value = Value::Forgotten(Place::NOWHERE);

/// The numbers from `low` to `high`. It has both zeros or neither, and never NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// The least one with these values, unless one is NaN.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Option<Interval> {
        let nothing = Interval { low: f64::INFINITY, high: f64::NEG_INFINITY };
        values.into_iter().try_fold(nothing, |so_far, value| {
            (!value.is_nan())
                .then(|| Interval { low: so_far.low.min(value), high: so_far.high.max(value) })
        })
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn has_infinity(self) -> bool {
        self.low.is_infinite() || self.high.is_infinite()
    }

    fn combine(self, op: BinaryOp, kind: Kind, other: Interval) -> Option<Interval> {
        let is_monotone = match op {
            BinaryOp::Add | BinaryOp::Sub => true,
            BinaryOp::Mul => {
                !(self.has_zero() && other.has_infinity()
                    || self.has_infinity() && other.has_zero())
            }
            BinaryOp::Div => !other.has_zero(),
            _ => false,
        };
        let corners =
            [self.low, self.high].into_iter().flat_map(|x| [(x, other.low), (x, other.high)]);
        let results = corners.map(|(x, y)| numbers::real(op, kind, x, y).unwrap_or(f64::NAN));
        Interval::around(results).filter(|_| is_monotone)
    }
}

impl<G: Guide> Symbolic<G> {
    pub(super) fn real_binary(
        &mut self,
        op: BinaryOp,
        kind: Kind,
        left: &Value,
        right: &Value,
    ) -> Value {
        let result =
            self.interval(left).zip(self.interval(right)).and_then(|(x, y)| x.combine(op, kind, y));
        result.map_or(UNKNOWN, |result| self.real(result))
    }

    pub(super) fn real_order(&mut self, left: &Value, right: &Value) -> Step<Option<i32>> {
        let (x, y) =
            self.interval(left).zip(self.interval(right)).ok_or(Stop::Forgotten(Place::NOWHERE))?;
        let may_be_equal = x.low <= y.high && y.low <= x.high;
        let order = LinExpr::from(self.guide.fresh(None));
        self.guide.define(Constraint::ge(
            &order,
            if x.low < y.high { -1 } else { i64::from(!may_be_equal) },
        ));
        self.guide.define(Constraint::le(
            &order,
            if x.high > y.low { 1 } else { -i64::from(!may_be_equal) },
        ));
        Ok(self.pin_expr(&order)?.to_i64().map(|order| order as i32))
    }

    pub(super) fn convert_to_real(&mut self, to: &Type, expr: &LinExpr) -> Step<Value> {
        if let Some(current) = self.guide.current(expr) {
            return numbers::convert_integer(&current, to, self.wrapping);
        }
        let (Some(least), Some(greatest)) = (self.guide.least(expr)?, self.greatest(expr)?) else {
            return Ok(UNKNOWN);
        };
        let end = |end| self.interval(&numbers::convert_integer(end, to, self.wrapping).ok()?);
        let result = end(&least)
            .zip(end(&greatest))
            .map(|(low, high)| Interval { low: low.low, high: high.high });
        Ok(result.map_or(UNKNOWN, |result| self.real(result)))
    }

    pub(super) fn convert_real(&mut self, to: &Type, value: &Value) -> Step<Value> {
        let Some(interval) = self.interval(value) else { return Ok(UNKNOWN) };
        let end = |end| numbers::convert_real(end, to, self.wrapping);
        Ok(match (end(interval.low)?, end(interval.high)?) {
            (Value::Real(low), Value::Real(high)) => {
                self.real(Interval { low: f64::from_bits(low), high: f64::from_bits(high) })
            }
            // The narrower types wrap, which is not monotone.
            (Value::Int(low), Value::Int(high)) if matches!(to, Type::Int | Type::Long) => {
                let result = self.guide.fresh(None);
                self.guide.define(Constraint::ge(result, low));
                self.guide.define(Constraint::le(result, high));
                self.integer(result.into())
            }
            _ => UNKNOWN,
        })
    }
}
