//! An `int` times a `double` such as 1.5 or 0.75, as growth factors and load factors are written.
//!
//! The factor is a small multiple of 1/16, so the product is a `double` exactly.

use bytebound_frontend::rules::Operand;
use bytebound_polyhedra::{Constraint, LinExpr};

use crate::flow::{Item, Term};
use crate::range::Range;
use crate::state::{Trace, Value};

const PARTS: i64 = 16;
const GREATEST_FACTOR: f64 = 64.0;

pub(super) fn product(trace: &mut Trace, value: Value, factor: Operand) -> Option<Value> {
    let (Value::Whole(number), Operand::Double(bits)) = (value, factor) else { return None };
    let parts = f64::from_bits(bits) * PARTS as f64;
    (parts.fract() == 0.0 && parts.abs() <= GREATEST_FACTOR * PARTS as f64).then_some(())?;
    let product = trace.unknown_var(Range::LONG);
    trace.fact(product, vec![Constraint::eq(product, LinExpr::from(number) * parts as i64)]);
    Some(Value::Sixteenths(Term::Var(product)))
}

/// The cast to `int`, which rounds towards 0 and stops at the ends of the type.
pub(super) fn truncated(trace: &mut Trace, value: Value) -> Option<Value> {
    let Value::Sixteenths(exact) = value else { return None };
    let (whole, exact) = (trace.unknown_var(Range::INT), LinExpr::from(exact));
    let mut cases = Vec::new();
    for (sign, end) in [(1, Range::INT.greatest), (-1, Range::INT.least)] {
        let (size, rest) = (&exact * sign, (&exact - whole * PARTS) * sign);
        let is_rounded = [Constraint::ge(&rest, 0), Constraint::lt(rest, PARTS)];
        cases.push([&is_rounded[..], &[Constraint::ge(&size, 0)]].concat());
        cases.push(vec![Constraint::ge(size, end * sign * PARTS), Constraint::eq(whole, end)]);
    }
    trace.items.push(Item::Fact { about: vec![whole], cases });
    Some(Value::Int(Term::Var(whole)))
}

/// The sign of `left - right`, if one of them is such a product and the other is exact too.
pub(super) fn compare(trace: &mut Trace, left: Value, right: Value) -> Option<Value> {
    [left, right].iter().find(|own| matches!(own, Value::Sixteenths(_)))?;
    let parts = |value: Value| match value {
        Value::Sixteenths(parts) => Some(LinExpr::from(parts)),
        Value::Whole(number) => Some(LinExpr::from(number) * PARTS),
        _ => None,
    };
    let difference = parts(left)? - parts(right)?;
    let sign = trace.unknown_var(Range { least: -1, greatest: 1 });
    let tests = [
        Constraint::lt(&difference, 0),
        Constraint::eq(&difference, 0),
        Constraint::gt(difference, 0),
    ];
    let case = |(test, result): (Constraint, i64)| vec![test, Constraint::eq(sign, result)];
    let cases = tests.into_iter().zip(-1..).map(case).collect();
    trace.items.push(Item::Fact { about: vec![sign], cases });
    Some(Value::Int(Term::Var(sign)))
}
