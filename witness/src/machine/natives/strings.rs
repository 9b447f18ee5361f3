//! `String`.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};

use super::arrays::{is_ascending, slice};
use super::text::{concatenated, new_string, text_of};
use super::{Call, Failure, Native, VOID};
use crate::machine::{Identity, Machine, STRING, Sequence, Step, Symbols, Value};

pub const OUT_OF_BOUNDS: Failure = Failure::Throws("java/lang/StringIndexOutOfBoundsException");

pub fn string<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let this = call.arg(0)?;
    match (call.name, call.descriptor) {
        ("<init>", "()V") => VOID,
        ("<init>", "(Ljava/lang/String;)V" | "([C)V") => {
            let contents = machine.state.sequence(call.non_null(1)?)?.clone();
            machine.charge_elements(contents.elements.as_ref().map_or(0, Vec::len))?;
            *machine.state.sequence_mut(this)? = contents;
            VOID
        }
        ("valueOf", _)
            if call.signature.params.len() == 1 && call.descriptor != "([C)Ljava/lang/String;" =>
        {
            let text = text_of(machine, this, &call.signature.params[0])?;
            new_string(machine, text)
        }
        ("toString", _) => Ok(this.clone()),
        ("toCharArray", _) => {
            let contents = machine.state.sequence(this)?.clone();
            Ok(machine.new_sequence(Type::Char.array_class(), Identity::Unique, contents)?)
        }
        ("concat", _) => {
            let suffix = machine.state.sequence(call.non_null(1)?)?.clone();
            let text = concatenated(machine, machine.state.sequence(this)?.clone(), suffix)?;
            new_string(machine, text)
        }
        ("equals", _) => Ok(Value::int(has_equal_contents(machine, this, call.arg(1)?)?)),
        ("startsWith", "(Ljava/lang/String;)Z") => {
            Ok(Value::int(occurs_at(machine, this, call.non_null(1)?, 0)?))
        }
        ("endsWith", _) => {
            let suffix = call.non_null(1)?;
            let start = machine.binary(
                BinaryOp::Sub,
                Kind::Long,
                &length(machine, this)?,
                &length(machine, suffix)?,
            )?;
            let fits = machine.holds(Relation::Ge, &start, &Value::int(0))?;
            let start = if fits { machine.pin_index(&start)? } else { 0 };
            Ok(Value::int(fits && occurs_at(machine, this, suffix, start)?))
        }
        ("contains", _) if machine.is_instance(call.non_null(1)?, &STRING.into())? => {
            Ok(Value::int(index_of(machine, this, call.arg(1)?, &Value::int(0))?.is_some()))
        }
        ("startsWith", "(Ljava/lang/String;I)Z") if *call.arg(1)? != Value::Null => {
            let (start, length) = (call.arg(2)?, length(machine, this)?);
            let fits = is_ascending(machine, &[&Value::int(0), start, &length])?;
            let start = if fits { machine.pin_index(start)? } else { 0 };
            Ok(Value::int(fits && occurs_at(machine, this, call.arg(1)?, start)?))
        }
        ("trim", _) => trim(machine, this),
        ("replace", "(Ljava/lang/CharSequence;Ljava/lang/CharSequence;)Ljava/lang/String;") => {
            replace(machine, this, call.non_null(1)?, call.non_null(2)?)
        }
        _ => char_sequence(machine, call),
    }
}

/// The methods that `String` and `StringBuilder` share.
pub fn char_sequence<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match (call.name, call.args) {
        ("length", [this]) => Ok(length(machine, this)?),
        ("isEmpty", [this]) => {
            Ok(Value::int(machine.holds(Relation::Le, &length(machine, this)?, &Value::int(0))?))
        }
        ("charAt", [this, index]) if machine.in_bounds(this, index)? => {
            Ok(machine.element(this, index)?)
        }
        ("charAt", _) => Err(OUT_OF_BOUNDS),
        ("indexOf" | "lastIndexOf", [this, needle, from @ ..]) if from.len() <= 1 => {
            let needle = match call.signature.params[0] {
                Type::Int if machine.within(&Value::int(0), needle, &Value::int(0x10000))? => {
                    new_string(machine, Sequence::of(vec![needle.clone()]))?
                }
                Type::Int => return Err(Failure::NotModelled),
                _ => call.non_null(1)?.clone(),
            };
            let found = match call.name {
                "indexOf" => {
                    index_of(machine, this, &needle, from.first().unwrap_or(&Value::int(0)))?
                }
                _ => last_index_of(machine, this, &needle, from.first())?,
            };
            Ok(found.map_or(Value::int(-1), Value::size))
        }
        ("substring" | "subSequence", [this, from, rest @ ..]) => {
            let length = length(machine, this)?;
            let end = rest.first().unwrap_or(&length);
            if !is_ascending(machine, &[&Value::int(0), from, end, &length])? {
                return Err(OUT_OF_BOUNDS);
            }
            let count = machine.binary(BinaryOp::Sub, Kind::Long, end, from)?;
            let text = slice(machine, this, from, &count)?;
            new_string(machine, text)
        }
        _ => Err(Failure::NotModelled),
    }
}

fn length<S: Symbols>(machine: &Machine<S>, text: &Value) -> Step<Value> {
    Ok(machine.state.sequence(text)?.length.clone())
}

fn occurs_at<S: Symbols>(
    machine: &mut Machine<S>,
    text: &Value,
    needle: &Value,
    start: usize,
) -> Step<bool> {
    for offset in 0.. {
        machine.budget.spend(4)?;
        let (at, offset) = (Value::size(start + offset), Value::size(offset));
        if !machine.in_bounds(needle, &offset)? {
            break;
        }
        if !machine.in_bounds(text, &at)? {
            return Ok(false);
        }
        let (own, wanted) = (machine.element(text, &at)?, machine.element(needle, &offset)?);
        if !machine.holds(Relation::Eq, &own, &wanted)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn index_of<S: Symbols>(
    machine: &mut Machine<S>,
    text: &Value,
    needle: &Value,
    from: &Value,
) -> Step<Option<usize>> {
    let length = length(machine, text)?;
    let mut start = match from {
        _ if machine.holds(Relation::Le, from, &Value::int(0))? => 0,
        _ if machine.holds(Relation::Ge, from, &length)? => machine.pin_index(&length)?,
        _ => machine.pin_index(from)?,
    };
    while machine.holds(Relation::Le, &Value::size(start), &length)? {
        if occurs_at(machine, text, needle, start)? {
            return Ok(Some(start));
        }
        start += 1;
    }
    Ok(None)
}

fn last_index_of<S: Symbols>(
    machine: &mut Machine<S>,
    text: &Value,
    needle: &Value,
    from: Option<&Value>,
) -> Step<Option<usize>> {
    let length = length(machine, text)?;
    let last = match from {
        Some(from) if machine.holds(Relation::Lt, from, &Value::int(0))? => return Ok(None),
        Some(from) if machine.holds(Relation::Lt, from, &length)? => from,
        _ => &length,
    };
    for start in (0..=machine.pin_index(last)?).rev() {
        if occurs_at(machine, text, needle, start)? {
            return Ok(Some(start));
        }
    }
    Ok(None)
}

/// `equals` of a string or of an integral box.
pub fn has_equal_contents<S: Symbols>(
    machine: &mut Machine<S>,
    this: &Value,
    other: &Value,
) -> Step<bool> {
    Ok(*other != Value::Null
        && machine.state.object(this)?.class == machine.state.object(other)?.class
        && machine.holds(Relation::Eq, &length(machine, this)?, &length(machine, other)?)?
        && occurs_at(machine, this, other, 0)?)
}

fn trim<S: Symbols>(machine: &mut Machine<S>, text: &Value) -> Native {
    let units = machine.state.sequence(text)?.remembered()?.to_vec();
    machine.charge_elements(units.len())?;
    let mut is_blank = |unit| machine.holds(Relation::Le, unit, &Value::int(b' '));
    let mut kept = &units[..];
    while let [first, rest @ ..] = kept
        && is_blank(first)?
    {
        kept = rest;
    }
    while let [rest @ .., last] = kept
        && is_blank(last)?
    {
        kept = rest;
    }
    new_string(machine, Sequence::of(kept.to_vec()))
}

fn replace<S: Symbols>(
    machine: &mut Machine<S>,
    text: &Value,
    needle: &Value,
    replacement: &Value,
) -> Native {
    let string = STRING.into();
    if !machine.is_instance(needle, &string)? || !machine.is_instance(replacement, &string)? {
        return Err(Failure::NotModelled);
    }
    let units = machine.state.sequence(text)?.remembered()?.to_vec();
    let width = machine.state.sequence(needle)?.remembered()?.len();
    let (mut result, mut at) = (Sequence::text([]), 0);
    while at <= units.len() {
        let occurs = occurs_at(machine, text, needle, at)?;
        if occurs {
            result = concatenated(machine, result, machine.state.sequence(replacement)?.clone())?;
        }
        if occurs && width > 0 {
            at += width;
        } else {
            let unit = Sequence::of(units.get(at).into_iter().cloned().collect());
            result = concatenated(machine, result, unit)?;
            at += 1;
        }
    }
    new_string(machine, result)
}
