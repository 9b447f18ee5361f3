//! `Object`, `Objects`, `Enum` and the constructors of exceptions.

use bytebound_frontend::class::THROWABLE;
use bytebound_frontend::rules::Constant;

use super::{Call, Failure, Native, VOID};
use crate::machine::{Body, FieldId, Identity, MALFORMED, Machine, Symbols, Value};

pub fn object<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match (call.name, call.args) {
        ("<init>", [_]) => VOID,
        ("equals", [left, right]) if call.descriptor == "(Ljava/lang/Object;)Z" => {
            Ok(Value::int(machine.identical(left, right)?))
        }
        ("getClass", [object]) => {
            let class = machine.state.object(object)?.class.clone();
            Ok(machine.constant(&Constant::Class(class))?)
        }
        ("clone", [array]) if machine.state.object(array)?.class.starts_with('[') => {
            let class = machine.state.object(array)?.class.clone();
            let contents = machine.state.sequence(array)?.clone();
            Ok(machine.new_sequence(class, Identity::Unique, contents)?)
        }
        ("requireNonNull", _) if !call.descriptor.contains("Supplier") => call.non_null(0).cloned(),
        _ => Err(Failure::NotModelled),
    }
}

pub fn enumeration<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    // Where `Enum` is loaded its own code runs, and needs its own fields.
    if machine.program.classes.find(call.class).is_some() {
        return Err(Failure::NotModelled);
    }
    let constant = call.arg(0)?;
    let class =
        machine.program.classes.find(&machine.state.object(constant)?.class).ok_or(MALFORMED)?;
    match (call.name, call.args) {
        ("<init>", [_, _, ordinal]) => {
            if let Body::Fields(fields) = &mut machine.state.object_mut(constant)?.body {
                fields.push((FieldId::ordinal(class), ordinal.clone()));
            }
            VOID
        }
        ("ordinal", [_]) if call.descriptor == "()I" => {
            Ok(machine.field(constant, FieldId::ordinal(class))?.clone())
        }
        _ => Err(Failure::NotModelled),
    }
}

/// The constructors that only keep a message and a cause, which no model reads.
pub fn exception<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let is_plain = matches!(call.class.rsplit_once('/'), Some(("java/lang" | "java/io", _)))
        || call.class == "java/util/NoSuchElementException";
    let only_keeps = matches!(
        call.descriptor,
        "()V" | "(Ljava/lang/String;)V" | "(Ljava/lang/String;Ljava/lang/Throwable;)V"
    );
    let classes = machine.program.classes;
    if call.name != "<init>"
        || !is_plain
        || !only_keeps
        || classes.is_subtype(call.class, THROWABLE) != Some(true)
    {
        return Err(Failure::NotModelled);
    }
    let class = &machine.state.object(call.arg(0)?)?.class;
    if classes.overrides_throwable_hook(class) { Err(Failure::NotModelled) } else { VOID }
}
