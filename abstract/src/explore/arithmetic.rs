//! Integer operations: folded where the operands are constants, and otherwise recorded.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::Constraint;

use crate::flow::{Arithmetic, Item, Operation, Term};
use crate::members::Site;
use crate::range::Range;
use crate::state::{Trace, Value};
use crate::world::World;

pub(super) fn binary(
    world: &World,
    trace: &mut Trace,
    site: Site,
    op: BinaryOp,
    left: Value,
    right: Value,
) -> Value {
    let (Some(x), Some(y)) = (left.term(), right.term()) else { return Value::Ignored };
    let range = if matches!(left, Value::Long(_)) { Range::LONG } else { Range::INT };
    let folded = match (op, x, y) {
        (_, Term::Const(x), Term::Const(y)) => {
            fold(op, x, y, range, world.wrapping).map(Term::Const)
        }
        (BinaryOp::Add | BinaryOp::Sub, _, Term::Const(0)) => Some(x),
        _ => None,
    };
    let x = match (op, y) {
        (BinaryOp::Ushr, Term::Const(1..32)) => unwrapped(trace, site, x, range),
        _ => x,
    };
    let operation = Operation::Binary(op);
    left.with_term(folded.unwrap_or_else(|| record(trace, site, operation, range, [x, y])))
}

pub(super) fn convert(
    world: &World,
    trace: &mut Trace,
    site: Site,
    from: Kind,
    to: &Type,
    value: Value,
) -> Value {
    let (Some(term), Some(range)) = (value.term(), Range::of(to, true)) else {
        return trace.unknown(to, world);
    };
    let narrows =
        world.wrapping && (range != Range::LONG && (range != Range::INT || from == Kind::Long));
    let term = match term {
        _ if !narrows => term,
        Term::Const(value) => Term::Const(wrap(value.into(), range)),
        Term::Var(_) => record(trace, site, Operation::Narrow, range, [term, Term::Const(0)]),
    };
    if *to == Type::Long { Value::Long(term) } else { Value::Int(term) }
}

/// -1, 0 or 1, as `left` is less than, equal to or greater than `right`.
pub(super) fn compare(trace: &mut Trace, left: Value, right: Value) -> Value {
    let sign = trace.unknown_var(Range { least: -1, greatest: 1 });
    if let (Some(x), Some(y)) = (left.term(), right.term()) {
        let cases =
            [(Constraint::lt(x, y), -1), (Constraint::eq(x, y), 0), (Constraint::gt(x, y), 1)];
        let cases = cases.map(|(test, result)| vec![test, Constraint::eq(sign, result)]);
        trace.items.push(Item::Fact { about: vec![sign], cases: cases.into() });
    }
    Value::Int(Term::Var(sign))
}

fn record(
    trace: &mut Trace,
    site: Site,
    operation: Operation,
    range: Range,
    operands: [Term; 2],
) -> Term {
    let result = trace.new_var();
    trace.items.push(Item::Arithmetic(Arithmetic { site, operation, range, operands, result }));
    Term::Var(result)
}

/// An unsigned shift reads its operand modulo the width, so it undoes the overflow of a sum. Given
/// the true sum, the midpoint `(low + high) >>> 1` needs no check. That takes a sum of the shift's own
/// `range`: one that was widened to a `long` has wrapped already.
fn unwrapped(trace: &mut Trace, site: Site, operand: Term, range: Range) -> Term {
    let sum = trace.items.iter().find_map(|item| match item {
        Item::Arithmetic(sum) if Term::Var(sum.result) == operand => Some(*sum),
        _ => None,
    });
    match sum.filter(|sum| sum.operation == Operation::Binary(BinaryOp::Add) && sum.range == range)
    {
        Some(sum) => record(trace, site, Operation::TrueSum, range, sum.operands),
        None => operand,
    }
}

/// The value in `range` that is congruent to `exact`.
fn wrap(exact: i128, range: Range) -> i64 {
    let (least, greatest) = (i128::from(range.least), i128::from(range.greatest));
    ((exact - least).rem_euclid(greatest - least + 1) + least) as i64
}

/// None where the result is not defined, or is unbounded and too large for a constant.
fn fold(op: BinaryOp, x: i64, y: i64, range: Range, wrapping: bool) -> Option<i64> {
    let bits = if range == Range::LONG { 64 } else { 32 };
    let (x, y, count) = (i128::from(x), i128::from(y), y & (bits - 1));
    let exact = match op {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x * y,
        BinaryOp::Div => x.checked_div(y)?,
        BinaryOp::Rem => x.checked_rem(y)?,
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
        BinaryOp::Shl => x << count,
        BinaryOp::Shr => x >> count,
        BinaryOp::Ushr if x >= 0 => x >> count,
        BinaryOp::Ushr if wrapping => (x + (1 << bits)) >> count,
        BinaryOp::Ushr => return None,
    };
    if wrapping { Some(wrap(exact, range)) } else { exact.try_into().ok() }
}
