//! Floating-point counters, as whole numbers of 2^-20, where the request asks for them.
//!
//! A [`Value::Fixed`] with the term t is a number from t up to t + 1 such units, if t is within
//! [`REACH`]. Otherwise it may be anything, NaN included. A sum is rounded by a known amount only while
//! its operands are small, so a step that may be absorbed proves nothing.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Operand};
use bytebound_polyhedra::{Constraint, LinExpr};

use crate::flow::{Item, Term};
use crate::range::Range;
use crate::state::{Trace, Value};

const UNIT: i64 = 1 << 20;
/// Four times the greatest `int`.
const REACH: i64 = 1 << 53;

/// Limits on the operands of a sum, each with more than the sum is then rounded by.
fn tiers(kind: Kind) -> [(i64, i64); 2] {
    match kind {
        Kind::Float => [(1 << 30, 1 << 7), (1 << 40, 1 << 17)],
        _ => [(1 << 50, 1), (1 << 52, 1)],
    }
}

pub(super) fn constant(operand: Operand) -> Option<Value> {
    let number = match operand {
        Operand::Double(bits) => f64::from_bits(bits),
        Operand::Float(bits) => f32::from_bits(bits).into(),
        _ => return None,
    };
    let units = (number * UNIT as f64).floor();
    (units.abs() < REACH as f64).then_some(Value::Fixed(Term::Const(units as i64)))
}

/// None unless the result is such a number.
pub(super) fn convert(trace: &mut Trace, from: Kind, to: &Type, value: Value) -> Option<Value> {
    let (limit, error) = match (from, to, value) {
        (Kind::Float, Type::Double, Value::Fixed(_)) => return Some(value),
        (Kind::Int, Type::Double, _) => (Range::INT.greatest + 1, 0),
        // A larger `int` is rounded to a `float`.
        (Kind::Int, Type::Float, _) => (1 << 24, 128 * UNIT),
        _ => return None,
    };
    let (whole, units) = (value.term()?, trace.unknown_var(Range::LONG));
    let off = units - LinExpr::from(whole) * UNIT;
    let mut cases = vec![vec![
        Constraint::eq(&off, 0),
        Constraint::le(whole, limit),
        Constraint::ge(whole, -limit),
    ]];
    for sign in [1, -1].into_iter().filter(|_| error > 0) {
        let is_near = [Constraint::le(&off, error), Constraint::ge(&off, -error)];
        cases.push([&is_near[..], &[Constraint::gt(LinExpr::from(whole) * sign, limit)]].concat());
    }
    trace.items.push(Item::Fact { about: vec![units], cases });
    Some(Value::Fixed(Term::Var(units)))
}

/// The cases in which one of these is beyond `limit`, and the constraints that none is.
fn beyond(terms: [Term; 2], limit: i64) -> (Vec<Vec<Constraint>>, Vec<Constraint>) {
    let sides =
        || terms.into_iter().flat_map(|term| [1, -1].map(|sign| LinExpr::from(term) * sign));
    let outside =
        sides().map(|side| Constraint::gt(side, limit)).filter(|own| own.truth() != Some(false));
    (
        outside.map(|own| vec![own]).collect(),
        sides().map(|side| Constraint::le(side, limit)).collect(),
    )
}

pub(super) fn sum(
    trace: &mut Trace,
    op: BinaryOp,
    kind: Kind,
    operands: [Value; 2],
) -> Option<Value> {
    let ([Value::Fixed(x), Value::Fixed(y)], BinaryOp::Add | BinaryOp::Sub) = (operands, op) else {
        return None;
    };
    let (sum, sign) = (trace.unknown_var(Range::LONG), if op == BinaryOp::Add { 1 } else { -1 });
    let off = sum - (LinExpr::from(y) * sign + x);
    let [(near, fine), (far, coarse)] = tiers(kind);
    let within = |error: i64| [Constraint::le(&off, error + 1), Constraint::ge(&off, -error - 1)];
    let (farther, mut is_near) = beyond([x, y], near);
    let (mut cases, is_known) = beyond([x, y], far);
    cases.iter_mut().for_each(|case| case.push(Constraint::gt(sum, REACH)));
    if fine == coarse {
        is_near = is_known;
    } else {
        cases.extend(
            farther.into_iter().map(|case| [&case[..], &is_known, &within(coarse)].concat()),
        );
    }
    cases.push([&is_near[..], &within(fine)].concat());
    trace.items.push(Item::Fact { about: vec![sum], cases });
    Some(Value::Fixed(Term::Var(sum)))
}

/// The sign of `left - right`.
pub(super) fn compare(trace: &mut Trace, left: Value, right: Value) -> Option<Value> {
    let (Value::Fixed(x), Value::Fixed(y)) = (left, right) else { return None };
    let sign = trace.unknown_var(Range { least: -1, greatest: 1 });
    let tests = [Constraint::le(x, y), Constraint::eq(x, y), Constraint::ge(x, y)];
    let mut cases = beyond([x, y], REACH).0;
    cases.extend(
        tests
            .into_iter()
            .zip(-1..)
            .map(|(test, own): (_, i64)| vec![test, Constraint::eq(sign, own)]),
    );
    trace.items.push(Item::Fact { about: vec![sign], cases });
    Some(Value::Int(Term::Var(sign)))
}
