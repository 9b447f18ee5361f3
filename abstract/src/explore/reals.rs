//! The `double` values that stand in for an integer: a converted `int`, and its square root.
//!
//! Every `int` is a `double` exactly. `Math.sqrt` is correctly rounded, and the root of an `int` that is
//! no square is too far from a whole number to be rounded to one.

use bytebound_frontend::class::{Kind, MethodRef, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use crate::flow::{Ceiling, Item, Term};
use crate::range::Range;
use crate::state::{Trace, Value};

/// The root of the greatest `int`, rounded down.
const GREATEST_ROOT: i64 = 46_340;

/// None unless a `double` that is tracked comes in or goes out.
pub(super) fn convert(from: Kind, to: &Type, value: Value) -> Option<Value> {
    match (from, to, value) {
        (Kind::Int, Type::Double, Value::Int(term)) => Some(Value::Whole(term)),
        // The root of a negative number is NaN, which becomes 0, and is noted as that.
        (Kind::Double, Type::Int, _) => value.number().map(Value::Int),
        (Kind::Double, Type::Long, _) => value.number().map(Value::Long),
        _ => None,
    }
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
