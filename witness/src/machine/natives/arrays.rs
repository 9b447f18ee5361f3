//! `System.arraycopy`, and the slices and splices that it shares with other sequences.

use bytebound_frontend::class::Kind;
use bytebound_frontend::rules::{BinaryOp, Relation};

use super::{Call, Failure, Native, VOID};
use crate::machine::{MALFORMED, Machine, Place, Sequence, Step, Symbols, Value};

pub fn system<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let ("arraycopy", [_, from, _, to, count]) = (call.name, call.args) else {
        return Err(Failure::NotModelled);
    };
    let (source, target) = (call.non_null(0)?, call.non_null(2)?);
    let (source_class, target_class) =
        (&machine.state.object(source)?.class, &machine.state.object(target)?.class);
    // Otherwise the copy may fail, even half way.
    if !target_class.starts_with('[') || !machine.program.is_subtype(source_class, target_class)? {
        return Err(Failure::NotModelled);
    }
    if !fits(machine, source, from, count)? || !fits(machine, target, to, count)? {
        return Err(Failure::Throws("java/lang/ArrayIndexOutOfBoundsException"));
    }
    copy(machine, source, from, target, to, count)?;
    VOID
}

/// Both ranges are in bounds.
pub fn copy<S: Symbols>(
    machine: &mut Machine<S>,
    source: &Value,
    from: &Value,
    target: &Value,
    to: &Value,
    count: &Value,
) -> Step<()> {
    if machine.state.sequence(target)?.elements.is_err() {
        return Ok(());
    }
    let (copied, to) = (slice(machine, source, from, count)?, machine.pin_index(to)?);
    let elements = &mut machine.state.sequence_mut(target)?.elements;
    match (&mut *elements, copied.elements) {
        (Ok(own), Ok(copied)) => {
            own.get_mut(to..to + copied.len()).ok_or(MALFORMED)?.clone_from_slice(&copied)
        }
        (_, forgotten) => *elements = forgotten,
    }
    Ok(())
}

/// Puts `added` in the place of the `removed` elements from `at` on, which are in bounds.
pub fn splice<S: Symbols>(
    machine: &mut Machine<S>,
    sequence: &Value,
    at: &Value,
    removed: &Value,
    added: Sequence,
) -> Step<()> {
    let length = machine.state.sequence(sequence)?.length.clone();
    let kept = machine.binary(BinaryOp::Sub, Kind::Long, &length, removed)?;
    let length = machine.binary(BinaryOp::Add, Kind::Long, &kept, &added.length)?;
    let elements =
        match (machine.state.sequence(sequence)?.elements.as_ref().map(Vec::len), added.elements) {
            (Ok(count), Ok(added)) => {
                let (at, removed) = (machine.pin_index(at)?, machine.pin_index(removed)?);
                machine.charge_elements(
                    count.checked_sub(at + removed).ok_or(MALFORMED)? + added.len(),
                )?;
                let own = &mut machine.state.sequence_mut(sequence)?.elements;
                std::mem::replace(own, Err(Place::NOWHERE)).map(|mut own| {
                    own.splice(at..at + removed, added);
                    own
                })
            }
            (Err(&place), _) | (_, Err(place)) => Err(place),
        };
    *machine.state.sequence_mut(sequence)? = Sequence { length, elements };
    Ok(())
}

/// Whether `sequence` has `count` elements from `from` on.
pub fn fits<S: Symbols>(
    machine: &mut Machine<S>,
    sequence: &Value,
    from: &Value,
    count: &Value,
) -> Step<bool> {
    let length = machine.state.sequence(sequence)?.length.clone();
    let end = machine.binary(BinaryOp::Add, Kind::Long, from, count)?;
    is_ascending(machine, &[&Value::int(0), from, &end, &length])
}

pub fn is_ascending<S: Symbols>(machine: &mut Machine<S>, values: &[&Value]) -> Step<bool> {
    for pair in values.windows(2) {
        if !machine.holds(Relation::Le, pair[0], pair[1])? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `count` elements from `from` on, which are in bounds.
pub fn slice<S: Symbols>(
    machine: &Machine<S>,
    sequence: &Value,
    from: &Value,
    count: &Value,
) -> Step<Sequence> {
    let index =
        |value| machine.known(value).and_then(|index| usize::try_from(index.to_i64()?).ok());
    let elements = match (&machine.state.sequence(sequence)?.elements, index(from), index(count)) {
        (Ok(elements), Some(from), Some(count)) => {
            machine.charge_elements(count)?;
            Ok(elements.get(from..from + count).ok_or(MALFORMED)?.to_vec())
        }
        (Ok(_), ..) => Err(Place::NOWHERE),
        (Err(place), ..) => Err(*place),
    };
    Ok(Sequence { length: count.clone(), elements })
}
