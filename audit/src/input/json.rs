//! An input in the JSON of a witness, which `measure` can replay.

use bytebound_frontend::class::Type;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Form, Input, Java, Text};
use crate::catalog::Names;

/// JSON is written and read recursively, so it cannot nest much deeper.
const MAX_NESTING: usize = 256;
const BOXES: &str = "java/lang/";

/// The receiver, if any, and the arguments of a call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arguments {
    pub receiver: Option<Value>,
    pub args: Vec<Value>,
    /// Whether the JSON alone says how to make them. Otherwise some are given as `java`.
    pub is_replayable: bool,
}

struct Writer<'w> {
    names: &'w Names<'w>,
    size: usize,
    index: usize,
    inner: Value,
    is_replayable: bool,
}

impl Arguments {
    pub(crate) fn of(call: &Input, size: usize, names: &Names) -> Arguments {
        let mut writer = Writer { names, size, index: 0, inner: Value::Null, is_replayable: true };
        let mut args = writer.parts(call);
        let has_receiver = matches!(&call.form, Form::Call(member) if member.has_receiver);
        let receiver = has_receiver.then(|| args.remove(0));
        Arguments { receiver, args, is_replayable: writer.is_replayable }
    }
}

impl Writer<'_> {
    fn each(&mut self, part: &Input, mut each: impl FnMut(&mut Self)) {
        let outer = self.index;
        for index in if part.repeats { 0..self.size } else { outer..outer + 1 } {
            self.index = index;
            each(self);
        }
        self.index = outer;
    }

    fn parts(&mut self, input: &Input) -> Vec<Value> {
        let mut values = Vec::new();
        for part in &input.parts {
            self.each(part, |writer| values.push(writer.value(part)));
        }
        values
    }

    fn value(&mut self, input: &Input) -> Value {
        let class = |name: &str| name.replace('/', ".");
        match &input.form {
            Form::Null => Value::Null,
            Form::Number { .. } => number(&input.shape.ty, input.number_at(self.size, self.index)),
            Form::Text(text) => self.text(text),
            Form::Array | Form::Collection(_) => self.parts(input).into(),
            Form::Constant(field) => {
                json!({ "class": class(&field.class), "constant": &*field.name })
            }
            Form::Call(member) if member.is_constructor() => json!({
                "class": class(&member.reference.class),
                "constructor": &*member.reference.signature.descriptor,
                "args": self.parts(input),
                "fields": {},
            }),
            Form::Call(member)
                if member.reference.class.starts_with(BOXES)
                    && &*member.reference.name == "valueOf" =>
            {
                self.value(&input.parts[0])
            }
            Form::Nest if self.size <= MAX_NESTING => {
                let core = self.value(&input.parts[0]);
                let outer = std::mem::replace(&mut self.inner, core);
                self.each(&input.parts[1], |own| own.inner = own.value(&input.parts[1]));
                std::mem::replace(&mut self.inner, outer)
            }
            Form::Inner => self.inner.take(),
            _ => {
                self.is_replayable = false;
                json!({ "class": input.ty().java_name(), "java": Java::of(input, self.names).call() })
            }
        }
    }

    fn text(&self, text: &Text) -> Value {
        let mut units: Vec<u16> = text.offsets(self.size).map(|at| text.units[at]).collect();
        if text.is_numbered {
            units.extend(self.index.to_string().encode_utf16());
        }
        match text.element {
            None => String::from_utf16_lossy(&units).into(),
            Some(Type::Byte) => units.into_iter().map(|unit| unit as i8).collect(),
            Some(_) => units.into(),
        }
    }
}

fn number(ty: &Type, bits: i64) -> Value {
    match ty {
        Type::Boolean => (bits != 0).into(),
        // JSON has no NaN and no infinity, so those are given as Java names them.
        Type::Float | Type::Double => match f64::from_bits(bits as u64) {
            real if real.is_finite() => real.into(),
            real => real.to_string().replace("inf", "Infinity").into(),
        },
        _ => bits.into(),
    }
}
