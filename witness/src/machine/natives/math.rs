//! The methods of `Math` whose results are the same on every JVM.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};

use super::{Call, Failure, Native};
use crate::machine::{Machine, Place, Symbols, Value};

pub fn math<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match call.signature.params.first().map(Type::kind) {
        Some(kind @ (Kind::Int | Kind::Long)) => integer(machine, call, kind),
        Some(Kind::Float | Kind::Double) => real(call),
        _ => Err(Failure::NotModelled),
    }
}

fn integer<S: Symbols>(machine: &mut Machine<S>, call: &Call, kind: Kind) -> Native {
    let zero = Value::int(0);
    match (call.name, call.args) {
        ("abs", [value]) if machine.holds(Relation::Lt, value, &zero)? => {
            Ok(machine.negate(kind, value)?)
        }
        ("abs", [value]) => Ok(value.clone()),
        ("min" | "max", [left, right]) => {
            let takes_left = machine.holds(Relation::Le, left, right)? == (call.name == "min");
            Ok(if takes_left { left } else { right }.clone())
        }
        ("floorDiv" | "floorMod", [_, right]) if machine.holds(Relation::Eq, right, &zero)? => {
            Err(Failure::Throws("java/lang/ArithmeticException"))
        }
        ("floorDiv" | "floorMod", [left, right]) => {
            let remainder = machine.binary(BinaryOp::Rem, kind, left, right)?;
            let against = if machine.holds(Relation::Gt, right, &zero)? {
                Relation::Lt
            } else {
                Relation::Gt
            };
            let was_rounded_up = machine.holds(against, &remainder, &zero)?;
            let (result, correction) = match call.name {
                "floorDiv" => (machine.binary(BinaryOp::Div, kind, left, right)?, Value::int(-1)),
                _ => (remainder, right.clone()),
            };
            Ok(if was_rounded_up {
                machine.binary(BinaryOp::Add, kind, &result, &correction)?
            } else {
                result
            })
        }
        _ => Err(Failure::NotModelled),
    }
}

fn real(call: &Call) -> Native {
    let function: fn(f64, f64) -> f64 = match call.name {
        "abs" => |x, _| x.abs(),
        "sqrt" => |x, _| x.sqrt(),
        "floor" => |x, _| x.floor(),
        "ceil" => |x, _| x.ceil(),
        "min" => |x, y| if x.is_nan() || !y.is_nan() && x.total_cmp(&y).is_le() { x } else { y },
        "max" => |x, y| if x.is_nan() || !y.is_nan() && x.total_cmp(&y).is_ge() { x } else { y },
        _ => return Err(Failure::NotModelled),
    };
    Ok(match (call.arg(0)?, call.arg(call.args.len() - 1)?) {
        (Value::Real(x), Value::Real(y)) => {
            Value::real(function(f64::from_bits(*x), f64::from_bits(*y)))
        }
        (x, y) => Value::Forgotten(x.place().or(y.place()).unwrap_or(Place::NOWHERE)),
    })
}
