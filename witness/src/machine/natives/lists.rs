//! `ArrayList` and its iterator.
//!
//! A list holds one reference, to its items. Each change of structure moves them to a new object,
//! which stands in for `modCount`: an iterator is valid while it holds the same one. Unlike a
//! counter, that lets a state repeat.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};

use super::arrays::{is_ascending, splice};
use super::strings::has_equal_contents;
use super::{Call, Failure, LIST, LIST_ITERATOR, Native, VOID, parts};
use crate::input::unboxed_type;
use crate::machine::{Body, Identity, Machine, STRING, Sequence, Step, Symbols, Value};

const ITEMS: &str = "java/util/ArrayList$Items";
const OUT_OF_BOUNDS: Failure = Failure::Throws("java/lang/IndexOutOfBoundsException");

pub fn new_list<S: Symbols>(machine: &mut Machine<S>, items: Sequence) -> Step<Value> {
    let list = machine.new_sequence(LIST.into(), Identity::Unique, Sequence::of(Vec::new()))?;
    store(machine, &list, items).map(|()| list)
}

/// Its parts are the list, the items that it expects, the cursor, and whether `remove` may follow.
pub fn new_iterator<S: Symbols>(machine: &mut Machine<S>, list: &Value) -> Step<Value> {
    let [items] = parts(machine, list)?;
    let state = Sequence::of(vec![list.clone(), items, Value::int(0), Value::int(false)]);
    machine.new_sequence(LIST_ITERATOR.into(), Identity::Unique, state)
}

fn store<S: Symbols>(machine: &mut Machine<S>, list: &Value, items: Sequence) -> Step<()> {
    let items = machine.state.allocate(ITEMS.into(), Identity::Unique, Body::Sequence(items));
    *machine.state.sequence_mut(list)? = Sequence::of(vec![items]);
    Ok(())
}

/// Puts `added` in the place of the `removed` items from `at` on, which are in bounds.
fn edit<S: Symbols>(
    machine: &mut Machine<S>,
    list: &Value,
    at: &Value,
    removed: &Value,
    added: Vec<Value>,
) -> Step<()> {
    let [old] = parts(machine, list)?;
    splice(machine, &old, at, removed, Sequence::of(added))?;
    let items = std::mem::replace(machine.state.sequence_mut(&old)?, Sequence::of(Vec::new()));
    store(machine, list, items)
}

fn construct<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let items = match call.signature.params.as_slice() {
        [Type::Int] if machine.holds(Relation::Lt, call.arg(1)?, &Value::int(0))? => {
            return Err(Failure::Throws("java/lang/IllegalArgumentException"));
        }
        [] | [Type::Int] => Sequence::of(Vec::new()),
        _ if &*machine.state.object(call.non_null(1)?)?.class == LIST => {
            let [items] = parts(machine, call.arg(1)?)?;
            machine.state.sequence(&items)?.clone()
        }
        _ => return Err(Failure::NotModelled),
    };
    machine.charge_elements(items.elements.as_ref().map_or(0, Vec::len))?;
    store(machine, call.arg(0)?, items)?;
    VOID
}

pub fn list<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    if call.name == "<init>" {
        return construct(machine, call);
    }
    let (this, zero, one) = (call.arg(0)?, Value::int(0), Value::int(1));
    let [items] = parts(machine, this)?;
    let size = machine.state.sequence(&items)?.length.clone();
    let takes_index = call.signature.params.first() == Some(&Type::Int);
    match (call.name, &call.args[1..]) {
        ("size", []) => Ok(size),
        ("isEmpty", []) => Ok(Value::int(machine.holds(Relation::Le, &size, &zero)?)),
        ("iterator", []) => Ok(new_iterator(machine, this)?),
        ("get" | "set" | "remove", [at, rest @ ..]) if takes_index => {
            if !machine.in_bounds(&items, at)? {
                return Err(OUT_OF_BOUNDS);
            }
            let item = machine.element(&items, at)?;
            match rest {
                [new] => machine.set_element(&items, at, new.clone())?,
                _ if call.name == "remove" => edit(machine, this, at, &one, Vec::new())?,
                _ => {}
            }
            Ok(item)
        }
        ("add", [at, _]) if !is_ascending(machine, &[&zero, at, &size])? => Err(OUT_OF_BOUNDS),
        ("add", [at @ .., item]) => {
            edit(machine, this, at.first().unwrap_or(&size), &zero, vec![item.clone()])?;
            Ok(Value::int(true))
        }
        ("clear", []) => {
            store(machine, this, Sequence::of(Vec::new()))?;
            VOID
        }
        ("contains" | "indexOf" | "remove", [wanted]) => {
            let found = position(machine, &items, wanted)?;
            match (call.name, &found) {
                ("indexOf", _) => return Ok(found.unwrap_or(Value::int(-1))),
                ("remove", Some(at)) => edit(machine, this, at, &one, Vec::new())?,
                _ => {}
            }
            Ok(Value::int(found.is_some()))
        }
        _ => Err(Failure::NotModelled),
    }
}

/// Only for a `wanted` whose `equals` calls no other code.
fn position<S: Symbols>(
    machine: &mut Machine<S>,
    items: &Value,
    wanted: &Value,
) -> Result<Option<Value>, Failure> {
    let is_null = *wanted.remembered()? == Value::Null;
    let is_plain =
        |class: &str| class == STRING || unboxed_type(class).is_some_and(|ty| ty.range().is_some());
    if !is_null && !is_plain(&machine.state.object(wanted)?.class) {
        return Err(Failure::NotModelled);
    }
    for at in (0..).map(Value::size) {
        machine.budget.spend(4).map_err(super::Stop::from)?;
        if !machine.in_bounds(items, &at)? {
            break;
        }
        let item = machine.element(items, &at)?;
        let is_equal = match is_null {
            true => *item.remembered()? == Value::Null,
            false => has_equal_contents(machine, wanted, &item)?,
        };
        if is_equal {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

pub fn iterator<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let (this, one) = (call.arg(0)?, Value::int(1));
    let [list, expected, cursor, can_remove] = parts(machine, this)?;
    let [items] = parts(machine, &list)?;
    let size = machine.state.sequence(&items)?.length.clone();
    let (result, cursor) = match call.name {
        "hasNext" => return Ok(Value::int(machine.holds(Relation::Ne, &cursor, &size)?)),
        // The JDK does not promise to notice a concurrent modification.
        _ if items != expected => return Err(Failure::NotModelled),
        "next" if machine.holds(Relation::Ge, &cursor, &size)? => {
            return Err(Failure::Throws("java/util/NoSuchElementException"));
        }
        "next" => {
            let item = machine.element(&items, &cursor)?;
            (item, machine.binary(BinaryOp::Add, Kind::Long, &cursor, &one)?)
        }
        "remove" if machine.holds(Relation::Ne, &can_remove, &one)? => {
            return Err(Failure::Throws("java/lang/IllegalStateException"));
        }
        "remove" => {
            let last = machine.binary(BinaryOp::Sub, Kind::Long, &cursor, &one)?;
            edit(machine, &list, &last, &one, Vec::new())?;
            (Value::Null, last)
        }
        _ => return Err(Failure::NotModelled),
    };
    let [items] = parts(machine, &list)?;
    *machine.state.sequence_mut(this)? =
        Sequence::of(vec![list, items, cursor, Value::int(call.name == "next")]);
    Ok(result)
}
