//! Streams and readers in memory.
//!
//! The parts of an input are its array or string, its position and its mark. An output keeps
//! nothing, as no model reads it back.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};

use super::arrays::{copy, fits, slice};
use super::text::new_string;
use super::{BYTES_IN, CHARS_IN, Call, Failure, Native, VOID, parts};
use crate::machine::{Machine, Place, Sequence, Step, Symbols, Value};

const OUT_OF_BOUNDS: Failure = Failure::Throws("java/lang/IndexOutOfBoundsException");

struct Source<'v> {
    this: &'v Value,
    data: Value,
    position: Value,
    mark: Value,
    left: Value,
}

impl<'v> Source<'v> {
    fn of<S: Symbols>(machine: &mut Machine<S>, this: &'v Value) -> Step<Source<'v>> {
        let [data, position, mark] = parts(machine, this)?;
        let length = machine.state.sequence(&data)?.length.clone();
        let left = machine.binary(BinaryOp::Sub, Kind::Long, &length, &position)?;
        Ok(Source { this, data, position, mark, left })
    }

    fn is_at_end<S: Symbols>(&self, machine: &mut Machine<S>) -> Step<bool> {
        machine.holds(Relation::Le, &self.left, &Value::int(0))
    }

    /// Moves on by `wanted`, or to the end, and gives the distance.
    fn advance<S: Symbols>(&self, machine: &mut Machine<S>, wanted: &Value) -> Step<Value> {
        let count =
            if machine.holds(Relation::Le, &self.left, wanted)? { &self.left } else { wanted };
        let position = machine.binary(BinaryOp::Add, Kind::Long, &self.position, count)?;
        machine.set_element(self.this, &Value::int(1), position).map(|()| count.clone())
    }
}

/// The next byte or character, or -1.
fn read_one<S: Symbols>(machine: &mut Machine<S>, this: &Value) -> Step<Value> {
    let source = Source::of(machine, this)?;
    if source.is_at_end(machine)? {
        return Ok(Value::int(-1));
    }
    let unit = machine.element(&source.data, &source.position)?;
    source.advance(machine, &Value::int(1))?;
    match machine.holds(Relation::Lt, &unit, &Value::int(0))? {
        true => machine.binary(BinaryOp::Add, Kind::Int, &unit, &Value::int(256)),
        false => Ok(unit),
    }
}

/// The offset and the count of a call that takes an array, or a range of one.
fn range<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Result<[Value; 2], Failure> {
    // Classes differ in whether they first look at the array or at the range.
    let array = call
        .non_null(1)
        .map_err(|own| if call.args.len() > 2 { Failure::NotModelled } else { own })?;
    match call.args {
        [_, _, from, count] if fits(machine, array, from, count)? => {
            Ok([from.clone(), count.clone()])
        }
        [_, _] => Ok([Value::int(0), machine.state.sequence(array)?.length.clone()]),
        _ => Err(OUT_OF_BOUNDS),
    }
}

/// `ByteArrayInputStream` and `StringReader`.
pub fn input<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let (this, zero, is_bytes) = (call.arg(0)?, Value::int(0), call.class == BYTES_IN);
    if call.name == "<init>" && call.args.len() == 2 {
        let state = vec![call.non_null(1)?.clone(), zero.clone(), zero];
        *machine.state.sequence_mut(this)? = Sequence::of(state);
        return VOID;
    }
    let source = Source::of(machine, this)?;
    match (call.name, &call.args[1..]) {
        ("read", []) => Ok(read_one(machine, this)?),
        ("read", [array, ..]) if call.descriptor.starts_with("([") => {
            let [to, wanted] = range(machine, call)?;
            // Asked for nothing at the end, a reader gives 0 and this stream -1.
            if source.is_at_end(machine)?
                && (is_bytes || machine.holds(Relation::Gt, &wanted, &zero)?)
            {
                return Ok(Value::int(-1));
            }
            let count = source.advance(machine, &wanted)?;
            copy(machine, &source.data, &source.position, array, &to, &count)?;
            Ok(count)
        }
        ("skip", [wanted]) if machine.holds(Relation::Ge, wanted, &zero)? => {
            Ok(source.advance(machine, wanted)?)
        }
        ("skip", _) if is_bytes => Ok(zero),
        ("available", []) => Ok(source.left),
        ("ready" | "markSupported", []) => Ok(Value::int(true)),
        ("mark", [limit]) if is_bytes || machine.holds(Relation::Ge, limit, &zero)? => {
            machine.set_element(this, &Value::int(2), source.position)?;
            VOID
        }
        ("reset", []) => {
            machine.set_element(this, &Value::int(1), source.mark)?;
            VOID
        }
        ("close", []) if is_bytes => VOID,
        _ => Err(Failure::NotModelled),
    }
}

/// A `BufferedReader` around a `StringReader`.
pub fn lines<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match (call.name, call.args) {
        ("<init>", [this, _]) if &*machine.state.object(call.non_null(1)?)?.class == CHARS_IN => {
            let (state, inner) = (parts::<3, S>(machine, call.arg(1)?)?, call.arg(1)?);
            *machine.state.sequence_mut(this)? = Sequence::of(state.into());
            // How far the buffer reads ahead is open, so nothing more is known of the inner reader.
            machine.state.sequence_mut(inner)?.elements = Err(Place::NOWHERE);
            VOID
        }
        ("read", [this]) => Ok(read_one(machine, this)?),
        ("readLine", [this]) => read_line(machine, this),
        _ => Err(Failure::NotModelled),
    }
}

fn read_line<S: Symbols>(machine: &mut Machine<S>, this: &Value) -> Native {
    let start = Source::of(machine, this)?;
    if start.is_at_end(machine)? {
        return Ok(Value::Null);
    }
    let mut length = 0;
    loop {
        machine.charge_elements(1)?;
        let unit = read_one(machine, this)?;
        let mut is = |wanted: i32| machine.holds(Relation::Eq, &unit, &Value::int(wanted));
        if is(-1)? || is('\n' as i32)? {
            break;
        }
        if is('\r' as i32)? {
            let rest = Source::of(machine, this)?;
            if !rest.is_at_end(machine)? {
                let next = machine.element(&rest.data, &rest.position)?;
                let is_feed = machine.holds(Relation::Eq, &next, &Value::int(b'\n'))?;
                rest.advance(machine, &Value::int(is_feed))?;
            }
            break;
        }
        length += 1;
    }
    let line = slice(machine, &start.data, &start.position, &Value::size(length))?;
    new_string(machine, line)
}

/// `ByteArrayOutputStream` and `StringWriter`.
pub fn output<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    // A subclass is no sequence, and may override what these call.
    machine.state.sequence(call.arg(0)?)?;
    match (call.name, call.signature.params.as_slice()) {
        ("<init>" | "flush" | "close", []) | ("write", [Type::Int]) => VOID,
        ("write", _) if call.descriptor.starts_with("([") => range(machine, call).and(VOID),
        ("write", [_]) => VOID,
        _ => Err(Failure::NotModelled),
    }
}
