//! The `double` values that stand in for an integer: a converted `int`, its square root, and what is
//! left of either after halvings.
//!
//! Every `int` is a `double` exactly. `Math.sqrt` is correctly rounded, and the root of an `int` that is
//! no square is too far from a whole number to be rounded to one.

use bytebound_frontend::class::{Kind, MethodRef, Type};
use bytebound_frontend::rules::{BinaryOp, Operand};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use crate::flow::{Ceiling, Item, Term};
use crate::range::Range;
use crate::state::{Trace, Value};

/// The root of the greatest `int`, rounded down.
const GREATEST_ROOT: i64 = 46_340;

/// None unless a `double` that is tracked comes in or goes out.
pub(super) fn convert(trace: &mut Trace, from: Kind, to: &Type, value: Value) -> Option<Value> {
    let whole = match (from, to, value) {
        (Kind::Int, Type::Double, Value::Int(term)) => return Some(Value::Whole(term)),
        (Kind::Double, Type::Int | Type::Long, Value::Whole(term)) => term,
        // The root of a negative number is NaN, which becomes 0, and is noted as that.
        (Kind::Double, Type::Int | Type::Long, Value::Real(floor)) => truncated(trace, floor),
        _ => return None,
    };
    Some(if *to == Type::Long { Value::Long(whole) } else { Value::Int(whole) })
}

/// A cast rounds a negative number up.
fn truncated(trace: &mut Trace, floor: Term) -> Term {
    let is_root = |(var, ceiling): &(Var, Ceiling)| {
        Term::Var(*var) == floor && matches!(ceiling, Ceiling::Root(_))
    };
    if trace.ceilings.iter().any(is_root) {
        return floor;
    }
    let whole = trace.unknown_var(Range::INT);
    let rounded_up =
        vec![Constraint::lt(floor, 0), Constraint::eq(whole, LinExpr::from(floor) + 1)];
    let cases = vec![vec![Constraint::eq(whole, floor)], rounded_up];
    trace.items.push(Item::Fact { about: vec![whole], cases });
    Term::Var(whole)
}

/// A constant that an `int` could hold.
pub(super) fn whole(constant: Operand) -> Option<Value> {
    let Operand::Double(bits) = constant else { return None };
    let number = f64::from_bits(bits) as i32;
    (f64::from(number) == f64::from_bits(bits)).then_some(Value::Whole(Term::Const(number.into())))
}

/// A division by a power of two, or the product with its inverse. That is exact, but for a number so
/// near 0 that it vanishes.
pub(super) fn halved(trace: &mut Trace, op: BinaryOp, value: Value, by: Operand) -> Option<Value> {
    let (Value::Whole(floor) | Value::Real(floor), Operand::Double(bits)) = (value, by) else {
        return None;
    };
    let is_it = |divisor: &i64| {
        f64::from_bits(bits)
            == if op == BinaryOp::Div { *divisor as f64 } else { 1.0 / *divisor as f64 }
    };
    let divisor = (1..=10).map(|exponent| 1 << exponent).find(is_it)?;
    let part = trace.unknown_var(Range::INT);
    let rest = LinExpr::from(floor) - part * divisor;
    let vanishes = vec![Constraint::eq(floor, -1), Constraint::eq(part, 0)];
    let cases = vec![vec![Constraint::ge(&rest, 0), Constraint::lt(rest, divisor)], vanishes];
    trace.items.push(Item::Fact { about: vec![part], cases });
    Some(Value::Real(Term::Var(part)))
}

/// The result of a call, if it is the square root of an integer.
pub(super) fn root(trace: &mut Trace, method: &MethodRef, args: &[Value]) -> Option<Value> {
    let ("java/lang/Math" | "java/lang/StrictMath", "sqrt", [Value::Whole(square)]) =
        (&*method.class, &*method.name, args)
    else {
        return None;
    };
    let root = trace.unknown_var(Range::LENGTH);
    trace.fact(root, vec![Constraint::le(root, GREATEST_ROOT)]);
    trace.ceilings.push((root, Ceiling::Root(*square)));
    Some(Value::Real(Term::Var(root)))
}

/// The sign of `left - right`, or `unordered` if either is NaN. None unless both are tracked.
pub(super) fn compare(
    trace: &mut Trace,
    left: Value,
    right: Value,
    unordered: i32,
) -> Option<Value> {
    let (x, y) = (left.number().filter(|_| left.term().is_none())?, right.number()?);
    let is_whole = |value: Value| i64::from(matches!(value, Value::Whole(_)));
    let sign = trace.unknown_var(Range { least: -1, greatest: 1 });
    let case = |test, result: i64| vec![test, Constraint::eq(sign, result)];
    let mut cases = vec![
        case(Constraint::le(LinExpr::from(x) + is_whole(right), y), -1),
        case(Constraint::eq(x, y), 0),
        case(Constraint::ge(x, LinExpr::from(y) + is_whole(left)), 1),
    ];
    if is_whole(left) + is_whole(right) < 2 {
        cases.push(vec![Constraint::eq(sign, i64::from(unordered))]);
    }
    trace.items.push(Item::Fact { about: vec![sign], cases });
    Some(Value::Int(Term::Var(sign)))
}
