//! `Integer` and the other boxes. A box is a sequence of one value.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::Relation;

use super::text::{new_string, text_of};
use super::{Call, Failure, Native, VOID, math};
use crate::machine::{Identity, Machine, Sequence, Symbols, Value};

pub fn boxed<S: Symbols>(machine: &mut Machine<S>, call: &Call, ty: &Type) -> Native {
    let is_integral = matches!(ty.kind(), Kind::Int | Kind::Long);
    let takes_own_type = call.signature.params.iter().all(|param| param == ty);
    let zero = Value::int(0);
    match (call.name, call.args, &call.signature.result) {
        ("<init>", [this, value], _) if takes_own_type => {
            *machine.state.sequence_mut(this)? = Sequence::of(vec![value.clone()]);
            VOID
        }
        ("valueOf", [value], _) if takes_own_type => {
            let identity =
                if *ty == Type::Boolean { Identity::Interned } else { Identity::Unspecified };
            Ok(machine.new_sequence(
                call.class.into(),
                identity,
                Sequence::of(vec![value.clone()]),
            )?)
        }
        (name, [this], Some(to)) if name.ends_with("Value") && call.signature.params.is_empty() => {
            let value = machine.element(this, &zero)?;
            Ok(if to == ty { value } else { machine.convert(to, &value)? })
        }
        ("equals", [this, other], _) if is_integral => {
            if !machine.is_instance(other, &call.class.into())? {
                return Ok(zero);
            }
            let (own, other) = (machine.element(this, &zero)?, machine.element(other, &zero)?);
            Ok(Value::int(machine.holds(Relation::Eq, &own, &other)?))
        }
        ("compare", [left, right], _) if matches!(ty, Type::Int | Type::Long) => {
            Ok(machine.compare(ty.kind(), left, right, 0)?)
        }
        ("toString", [value], _) if takes_own_type && call.signature.params.len() == 1 => {
            let text = text_of(machine, value, ty)?;
            new_string(machine, text)
        }
        ("min" | "max", ..) => math::math(machine, call),
        ("isNaN", [value], _) if call.signature.params.len() == 1 => {
            let order = machine.compare(ty.kind(), value, value, 2)?;
            Ok(Value::int(machine.holds(Relation::Eq, &order, &Value::int(2))?))
        }
        _ => Err(Failure::NotModelled),
    }
}
