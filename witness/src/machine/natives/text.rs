//! Making text: `StringBuilder`, string concatenation, and printing.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Constant, DynamicSite, Relation};

use super::arrays::{is_ascending, splice};
use super::strings::{OUT_OF_BOUNDS, char_sequence};
use super::{BUFFER, BUILDER, Call, Failure, Native, VOID};
use crate::machine::{Identity, MALFORMED, Machine, Place, STRING, Sequence, Step, Symbols, Value};

pub fn builder<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let zero = Value::int(0);
    match (call.name, call.args, call.signature.params.as_slice()) {
        ("<init>", [_], _) => VOID,
        ("<init>", [_, capacity], [Type::Int]) => {
            match machine.holds(Relation::Ge, capacity, &zero)? {
                true => VOID,
                false => Err(Failure::Throws("java/lang/NegativeArraySizeException")),
            }
        }
        ("<init>", [this, _], [ty]) => append(machine, this, call.non_null(1)?, ty),
        ("append", [this, value], [ty]) => append(machine, this, value, ty),
        ("toString", [this], _) => {
            let text = machine.state.sequence(this)?.clone();
            new_string(machine, text)
        }
        // The JDK reads a builder that is inserted into itself while it writes it.
        ("insert", [this, at, value], [_, ty]) if this != value => {
            let text = text_of(machine, value, ty)?;
            replace(machine, this, at, at, text)
        }
        // The JDK checks the range before the argument, so null is left alone.
        ("replace", [this, from, end, text], _) if *text != Value::Null => {
            let text = machine.state.sequence(text)?.clone();
            replace(machine, this, from, end, text)
        }
        ("delete", [this, from, end], _) => replace(machine, this, from, end, Sequence::text([])),
        ("deleteCharAt" | "setCharAt", [this, at, unit @ ..], _) => {
            if !machine.in_bounds(this, at)? {
                return Err(OUT_OF_BOUNDS);
            }
            splice(machine, this, at, &Value::int(1), Sequence::of(unit.to_vec()))?;
            Ok(this.clone())
        }
        ("setLength", [this, wanted], _) => {
            let length = machine.state.sequence(this)?.length.clone();
            match machine.holds(Relation::Le, wanted, &length)? {
                true => replace(machine, this, wanted, &length, Sequence::text([])),
                false => Err(Failure::NotModelled),
            }
        }
        _ => char_sequence(machine, call),
    }
}

/// `end` may lie beyond the text.
fn replace<S: Symbols>(
    machine: &mut Machine<S>,
    builder: &Value,
    from: &Value,
    end: &Value,
    text: Sequence,
) -> Native {
    let length = machine.state.sequence(builder)?.length.clone();
    let end = if machine.holds(Relation::Le, end, &length)? { end } else { &length };
    if !is_ascending(machine, &[&Value::int(0), from, end])? {
        return Err(OUT_OF_BOUNDS);
    }
    let removed = machine.binary(BinaryOp::Sub, Kind::Long, end, from)?;
    splice(machine, builder, from, &removed, text)?;
    Ok(builder.clone())
}

fn append<S: Symbols>(
    machine: &mut Machine<S>,
    builder: &Value,
    value: &Value,
    ty: &Type,
) -> Native {
    let suffix = text_of(machine, value, ty)?;
    let prefix = std::mem::replace(machine.state.sequence_mut(builder)?, Sequence::of(Vec::new()));
    *machine.state.sequence_mut(builder)? = concatenated(machine, prefix, suffix)?;
    Ok(builder.clone())
}

/// Printing to `System.out` or `System.err`, the only streams that a run can get hold of.
pub fn print<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    machine.state.sequence(call.arg(0)?)?;
    match (call.name, call.args, call.signature.params.as_slice()) {
        ("println" | "flush", [_], _) => VOID,
        ("print" | "println", [_, value], [ty]) => text_of(machine, value, ty).and(VOID),
        _ => Err(Failure::NotModelled),
    }
}

pub fn call_dynamic<S: Symbols>(
    machine: &mut Machine<S>,
    site: &DynamicSite,
    args: &[Value],
) -> Native {
    const ARGUMENT: u16 = 1;
    const CONSTANT: u16 = 2;
    let recipe = match (&*site.bootstrap.class, &*site.bootstrap.name, site.arguments.as_slice()) {
        (
            "java/lang/invoke/StringConcatFactory",
            "makeConcatWithConstants",
            [Constant::String(recipe)],
        ) if !recipe.contains(&CONSTANT) => recipe,
        _ => return Err(Failure::NotModelled),
    };
    let mut args = args.iter().zip(&site.signature.params);
    let mut text = Sequence::of(Vec::new());
    for (position, literal) in recipe.split(|&unit| unit == ARGUMENT).enumerate() {
        if position > 0 {
            let (value, ty) = args.next().ok_or(MALFORMED)?;
            let part = text_of(machine, value, ty)?;
            text = concatenated(machine, text, part)?;
        }
        text = concatenated(machine, text, Sequence::text(literal.iter().copied()))?;
    }
    new_string(machine, text)
}

pub fn new_string<S: Symbols>(machine: &mut Machine<S>, text: Sequence) -> Native {
    Ok(machine.new_sequence(STRING.into(), Identity::Unspecified, text)?)
}

/// What `String.valueOf` makes of a value, unless that calls other code. Text that is not modelled
/// exactly counts as forgotten.
pub fn text_of<S: Symbols>(
    machine: &Machine<S>,
    value: &Value,
    ty: &Type,
) -> Result<Sequence, Failure> {
    let literal = |text: &str| Ok(Sequence::text(text.encode_utf16()));
    let forgotten = || {
        let place = value.place().unwrap_or(Place::NOWHERE);
        Ok(Sequence { length: Value::Forgotten(place), elements: Err(place) })
    };
    match (ty, machine.known(value)) {
        (Type::Char, _) => Ok(Sequence::of(vec![value.clone()])),
        (Type::Boolean, Some(flag)) => literal(if flag.is_zero() { "false" } else { "true" }),
        (_, Some(number)) => literal(&number.to_string()),
        (Type::Reference(class), _) if class.starts_with('[') => Err(Failure::NotModelled),
        (Type::Reference(_), _) if *value == Value::Null => literal("null"),
        (Type::Reference(class), _) if &**class == STRING && value.place().is_some() => forgotten(),
        (Type::Reference(_), _) => match &*machine.state.object(value)?.class {
            STRING | BUILDER | BUFFER => Ok(machine.state.sequence(value)?.clone()),
            _ => Err(Failure::NotModelled),
        },
        _ => forgotten(),
    }
}

pub fn concatenated<S: Symbols>(
    machine: &mut Machine<S>,
    prefix: Sequence,
    suffix: Sequence,
) -> Step<Sequence> {
    // Memory does not run out, so a length does not wrap.
    let length = machine.binary(BinaryOp::Add, Kind::Long, &prefix.length, &suffix.length)?;
    machine.charge_elements(suffix.elements.as_ref().map_or(0, Vec::len))?;
    let elements = prefix.elements.and_then(|mut elements| {
        elements.extend(suffix.elements?);
        Ok(elements)
    });
    Ok(Sequence { length, elements })
}
