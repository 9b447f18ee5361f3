//! A proved hang, in the form that reports give it.

use bytebound_abstract::Site;
use bytebound_frontend::rules::Origin;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::Witness;
use bytebound_vm::Place;
use bytebound_witness::{Certificate, Hang, Input};
use serde_json::{Value, json};

use super::describe;

pub(super) fn site_of(classes: &Classes, Place { method, offset }: Place) -> Site {
    Site { method, origin: Origin { offset, line: classes.method(method).line_at(offset) } }
}

/// Only the witness has the input. The hang says where it is, and is not handed on to other methods.
pub(super) fn interpreted(
    classes: &Classes,
    called: MethodId,
    found: bytebound_audit::Witness,
) -> (Hang, Witness) {
    let Site { method, origin } = site_of(classes, found.hang.place);
    let hang = Hang {
        called: classes.method(called).reference.clone(),
        receiver: None,
        args: Vec::new(),
        method,
        origin,
        is_recursion: found.hang.is_recursion,
        chain: Vec::new(),
        certificate: Certificate::Repeats { period: found.hang.period },
        is_extreme: found.is_extreme,
    };
    let (args, receiver) = (found.arguments.args, found.arguments.receiver);
    let witness =
        Witness { args, receiver, call: found.call, why: found.why, ..of(classes, &hang) };
    (hang, witness)
}

pub(super) fn of(classes: &Classes, hang: &Hang) -> Witness {
    Witness {
        args: hang.args.iter().map(value).collect(),
        receiver: hang.receiver.as_ref().map(value),
        call: hang.java_call(),
        method: classes.method(hang.method).reference.to_string(),
        source: describe::source(classes, hang.method, hang.origin.line),
        why: hang.certificate.to_string(),
        extreme: hang.is_extreme,
    }
}

/// The same hang as seen from a private method that is active in it. The call stays the one that
/// a client can make.
pub(super) fn inside(classes: &Classes, hang: &Hang, method: MethodId) -> Option<Witness> {
    let args = hang.chain.iter().find(|call| call.method == method)?.args.as_ref()?;
    Some(Witness { args: args.iter().map(value).collect(), receiver: None, ..of(classes, hang) })
}

fn value(input: &Input) -> Value {
    // JSON has no NaN and no infinity, so those are given as Java names them.
    let real = |real: f64| match serde_json::Number::from_f64(real) {
        Some(number) => Value::Number(number),
        None => real.to_string().replace("inf", "Infinity").into(),
    };
    let class = |name: &str| name.replace('/', ".");
    match input {
        Input::Boolean(flag) => (*flag).into(),
        Input::Char(unit) => (*unit).into(),
        Input::Integer(_, number) => (*number).into(),
        Input::Float(number) => real((*number).into()),
        Input::Double(number) => real(*number),
        Input::Null => Value::Null,
        Input::String(units) => String::from_utf16_lossy(units).into(),
        Input::Boxed(inner) => value(inner),
        Input::Array { items, .. } | Input::List(items) => items.iter().map(value).collect(),
        Input::Iterator(list) => json!({ "class": "java.util.Iterator", "over": value(list) }),
        Input::Constant(field) => json!({ "class": class(&field.class), "constant": &*field.name }),
        Input::Object { constructor, args, fields } => json!({
            "class": class(&constructor.class),
            "constructor": &*constructor.signature.descriptor,
            "args": args.iter().map(value).collect::<Value>(),
            "fields": fields.iter().map(|(field, input)| (&*field.name, value(input))).collect::<Value>(),
        }),
    }
}
