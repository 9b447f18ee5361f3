//! `Unsafe` and `VarHandle`, on the fields and elements of ordinary objects.
//!
//! The offset of a field is its slot. That of an element is in bytes, as the JDK computes with it.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::rules::BinaryOp;

use super::{Call, NOTHING, Native, REFUSED, Reply, gives};
use crate::{Step, Stop, Value, Vm, arithmetic, malformed, unsupported};

const ARRAY_BASE: i64 = 16;
/// In place of a slot, for a handle of the elements of arrays.
const ELEMENTS: i64 = -1;
const HANDLE: &str = "java/lang/invoke/VarHandle";
const LOOKUP: &str = "java/lang/invoke/MethodHandles$Lookup";
/// The class of the handles that are made here. Its offset holds a slot.
const FIELD_HANDLE: &str = "java/lang/invoke/VarHandleInts$FieldInstanceReadOnly";

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    Some(match (class, name) {
        ("jdk/internal/misc/Unsafe", _) => return of_unsafe(name, descriptor),
        ("jdk/internal/misc/UnsafeConstants", "<clinit>") => |vm, _| {
            for (name, value) in
                [("ADDRESS_SIZE0", 8), ("PAGE_SIZE", 4096), ("UNALIGNED_ACCESS", 1)]
            {
                vm.set_static("jdk/internal/misc/UnsafeConstants", name, Value::of(value))?;
            }
            gives(0)
        },
        ("java/lang/invoke/MethodHandles" | HANDLE | FIELD_HANDLE | LOOKUP, "<clinit>") => NOTHING,
        (HANDLE, _) if name.ends_with("Fence") => NOTHING,
        ("java/lang/invoke/MethodHandles", "lookup") => {
            |vm, _| vm.instantiate(LOOKUP).map(Reply::Returns)
        }
        (LOOKUP, "findVarHandle") => |vm, call| field_handle(vm, call.args[1], call.args[2]),
        ("jdk/internal/invoke/MhUtil", "findVarHandle")
            if descriptor.matches("Class").count() == 2 =>
        {
            |vm, call| field_handle(vm, call.args[1], call.args[2])
        }
        ("jdk/internal/invoke/MhUtil", "findVarHandle") => |vm, call| {
            let caller = vm.frames.last().ok_or_else(malformed)?.code.method;
            let owner = vm.mirror(vm.program.method(caller).class)?;
            field_handle(vm, owner, call.args[1])
        },
        ("java/lang/invoke/MethodHandles", "arrayElementVarHandle") => |vm, _| {
            let handle = vm.instantiate(FIELD_HANDLE)?;
            vm.set_field(handle, "fieldOffset", Value::of(ELEMENTS))
                .map(|()| Reply::Returns(handle))
        },
        (LOOKUP | HANDLE | "java/lang/invoke/MethodHandles", _) => REFUSED,
        // From Java 21 on, data streams read and write their numbers through this class.
        ("jdk/internal/util/ByteArray", "<clinit>") => NOTHING,
        ("jdk/internal/util/ByteArray", "getChar" | "getShort" | "getInt" | "getLong") => {
            |vm, call| {
                let (ty, at) = (value_type(vm, call)?, vm.exact(call.args[1])?);
                read_bytes(vm, call.args[0], at, &ty, true).map(Reply::Returns)
            }
        }
        ("jdk/internal/util/ByteArray", "getUnsignedShort") => |vm, call| {
            let at = vm.exact(call.args[1])?;
            read_bytes(vm, call.args[0], at, &Type::Char, true).map(Reply::Returns)
        },
        ("jdk/internal/util/ByteArray", "setChar" | "setShort" | "setInt" | "setLong") => {
            |vm, call| {
                let (ty, at) = (value_type(vm, call)?, vm.exact(call.args[1])?);
                write_bytes(vm, call.args[0], at, &ty, true, call.args[2])
            }
        }
        ("jdk/internal/util/ByteArray", "setUnsignedShort") => |vm, call| {
            let at = vm.exact(call.args[1])?;
            write_bytes(vm, call.args[0], at, &Type::Char, true, call.args[2])
        },
        _ => return None,
    })
}

fn of_unsafe(name: &str, descriptor: &str) -> Option<Native> {
    let is_access = descriptor.starts_with("(Ljava/lang/Object;J");
    let is_of = |verb: &str, types: &[&str]| {
        let ty = name.strip_prefix(verb).map(|ty| ty.trim_end_matches("Volatile"));
        is_access && ty.is_some_and(|ty| types.contains(&ty))
    };
    const ATOMIC: [&str; 3] = ["Int", "Long", "Reference"];
    const ALL: [&str; 9] =
        ["Int", "Long", "Reference", "Boolean", "Byte", "Short", "Char", "Float", "Double"];
    Some(match name {
        "arrayBaseOffset0" => |_, _| gives(ARRAY_BASE),
        "arrayIndexScale0" => |vm, call| {
            let class = vm.mirrored(call.args[1])?;
            let element = vm.program.class(class).element.as_ref().ok_or_else(malformed)?;
            gives(arithmetic::width(&element.0))
        },
        "objectFieldOffset1" => |vm, call| gives(slot_named(vm, call.args[1], call.args[2])?),
        "objectFieldOffset0" => |vm, call| vm.field(call.args[1], "slot").map(Reply::Returns),
        "copyMemory0" => |vm, call| {
            let &[_, source, from, target, to, length] = call.args else { return Err(malformed()) };
            let is_bytes = |array| vm.element_type(array).is_ok_and(|ty| *ty == Type::Byte);
            if !is_bytes(source) || !is_bytes(target) {
                return REFUSED(vm, call);
            }
            let [from, to] =
                [vm.exact(from)?, vm.exact(to)?].map(|own| Value::of(own - ARRAY_BASE));
            match super::arrays::copy(
                vm,
                &Call { args: &[source, from, target, to, length], ..*call },
            ) {
                Err(Stop::Threw(_)) => unsupported("it uses memory outside an object"),
                outcome => outcome,
            }
        },
        "loadFence" | "storeFence" | "fullFence" => NOTHING,
        _ if is_of("get", &ALL) => |vm, call| {
            let (object, ty) = (call.args[1], value_type(vm, call)?);
            match locate(vm, call, &ty)? {
                Location::Slot(slot) => vm.load(object, slot),
                Location::Bytes(at) => read_bytes(vm, object, at, &ty, false),
            }
            .map(Reply::Returns)
        },
        _ if is_of("put", &ALL) => |vm, call| {
            let (object, value, ty) = (call.args[1], call.args[3], value_type(vm, call)?);
            match locate(vm, call, &ty)? {
                Location::Slot(slot) => vm.store(object, slot, value).and_then(|()| gives(0)),
                Location::Bytes(at) => write_bytes(vm, object, at, &ty, false, value),
            }
        },
        _ if is_of("compareAndSet", &ATOMIC) || is_of("compareAndExchange", &ATOMIC) => {
            |vm, call| match locate(vm, call, &value_type(vm, call)?)? {
                Location::Slot(slot) => exchange(vm, call, slot, &call.args[3..]),
                Location::Bytes(_) => unsupported("it updates bytes atomically"),
            }
        }
        _ => return None,
    })
}

/// The type of what an accessor stores, or else of what it gives.
fn value_type(vm: &Vm, call: &Call) -> Step<Type> {
    let signature = &vm.program.method(call.method).reference.signature;
    signature.params.get(2).or(signature.result.as_ref()).cloned().ok_or_else(malformed)
}

fn slot_named(vm: &mut Vm, class: Value, name: Value) -> Step<i64> {
    let (class, name) = (vm.mirrored(class)?, vm.read_text(name)?);
    Ok(vm.program.slot(class, &name)? as i64)
}

enum Location {
    Slot(usize),
    /// Several elements of a byte array, from this one on.
    Bytes(i64),
}

fn locate(vm: &mut Vm, call: &Call, ty: &Type) -> Step<Location> {
    let (object, offset) = (call.args[1], vm.exact(call.args[2])?);
    if object.is_null() {
        return unsupported("it uses memory outside the heap");
    }
    let (class, length) = (vm.class_of(object)?, vm.length(object)? as i64);
    let class = vm.program.class(class);
    // A JVM checks nothing here.
    let is_inside = match &class.element {
        Some((own, _)) => {
            let last =
                length * i64::from(arithmetic::width(own)) - i64::from(arithmetic::width(ty));
            (ARRAY_BASE..=ARRAY_BASE + last).contains(&offset)
        }
        None => class.fields.get(offset as usize).is_some_and(|own| own.ty.kind() == ty.kind()),
    };
    if !is_inside {
        return unsupported("it uses memory outside an object");
    }
    let is_alike =
        |own: &Type| own == ty || [own, ty].iter().all(|ty| matches!(ty, Type::Reference(_)));
    match &class.element {
        None => {
            let is_shared = class.fields.get(offset as usize).is_some_and(|own| own.is_shared);
            if is_shared { vm.share() } else { Ok(()) }.map(|()| Location::Slot(offset as usize))
        }
        Some((own, _)) if is_alike(own) => {
            let index = (offset - ARRAY_BASE) / i64::from(arithmetic::width(own));
            vm.element(object, Value::of(index)).map(Location::Slot)
        }
        Some((Type::Byte, _)) if ty.range().is_some() => Ok(Location::Bytes(offset - ARRAY_BASE)),
        Some(_) => unsupported("it reads an array as one of another type"),
    }
}

/// The slot of each byte of a number, from the lowest byte up.
fn byte_slots(vm: &mut Vm, array: Value, at: i64, ty: &Type, is_big: bool) -> Step<Vec<usize>> {
    let width = i64::from(arithmetic::width(ty));
    let index = |byte| Value::of(at + if is_big { width - 1 - byte } else { byte });
    (0..width).map(|byte| vm.element(array, index(byte))).collect()
}

fn read_bytes(vm: &mut Vm, array: Value, at: i64, ty: &Type, is_big: bool) -> Step<Value> {
    let mut number = Value::NULL;
    for (byte, slot) in byte_slots(vm, array, at, ty, is_big)?.into_iter().enumerate() {
        let part = vm.load(array, slot)?;
        let part = vm.narrow(part, 8, false);
        let part = vm.long(BinaryOp::Shl, part, Value::of(8 * byte as i64));
        number = vm.long(BinaryOp::Or, number, part);
    }
    Ok(vm.narrow(number, 8 * arithmetic::width(ty), *ty != Type::Char))
}

fn write_bytes(
    vm: &mut Vm,
    array: Value,
    at: i64,
    ty: &Type,
    is_big: bool,
    number: Value,
) -> Step<Reply> {
    for (byte, slot) in byte_slots(vm, array, at, ty, is_big)?.into_iter().enumerate() {
        let part = vm.long(BinaryOp::Shr, number, Value::of(8 * byte as i64));
        let part = vm.narrow(part, 8, true);
        vm.store(array, slot, part)?;
    }
    gives(0)
}

/// Stores the second of `values` if the slot holds the first.
fn exchange(vm: &mut Vm, call: &Call, slot: usize, values: &[Value]) -> Step<Reply> {
    let (&[expected, new], object) = (values, call.args[1]) else { return Err(malformed()) };
    let old = vm.load(object, slot)?;
    let is_same = vm.exact(old)? == vm.exact(expected)?;
    if is_same {
        vm.store(object, slot, new)?;
    }
    match vm.program.method(call.method).reference.name.contains("Exchange") {
        true => Ok(Reply::Returns(old)),
        false => gives(is_same),
    }
}

fn field_handle(vm: &mut Vm, class: Value, name: Value) -> Step<Reply> {
    // Neither the field's type nor the right to it is checked.
    vm.stand_in_for_own_code();
    let (slot, handle) = (slot_named(vm, class, name)?, vm.instantiate(FIELD_HANDLE)?);
    vm.set_field(handle, "fieldOffset", Value::of(slot)).map(|()| Reply::Returns(handle))
}

/// An access through the handle of a field or of elements, whatever its descriptor.
pub fn polymorphic(method: &MethodRef) -> Option<Native> {
    let verb = ["Volatile", "Acquire", "Release", "Opaque", "Plain"]
        .iter()
        .fold(&*method.name, |name, mode| name.trim_end_matches(mode));
    Some(match verb {
        _ if &*method.class != HANDLE => return None,
        "get" => |vm, call| access(vm, call, 0),
        "set" | "getAndSet" => |vm, call| access(vm, call, 1),
        "compareAndSet" | "weakCompareAndSet" | "compareAndExchange" => {
            |vm, call| access(vm, call, 2)
        }
        _ => return None,
    })
}

/// The call's arguments are the handle, an object, an index if that is an array, and `count` values.
fn access(vm: &mut Vm, call: &Call, count: usize) -> Step<Reply> {
    vm.stand_in_for_own_code();
    vm.share()?;
    let offset = vm.field(call.args[0], "fieldOffset")?.bits;
    let first = if offset == ELEMENTS { 3 } else { 2 };
    if call.args.len() != first + count {
        return REFUSED(vm, call);
    }
    let (object, class) = (call.args[1], vm.class_of(call.args[1])?);
    let (slot, kind) = match vm.program.class(class).fields.get(offset as usize) {
        Some(field) => (offset as usize, field.ty.kind()),
        None if offset == ELEMENTS => {
            (vm.element(object, call.args[2])?, vm.element_type(object)?.kind())
        }
        None => return Err(malformed()),
    };
    // A handle would box or widen a value of another kind.
    let signature = &vm.program.method(call.method).reference.signature;
    let given = signature.result.iter().filter(|_| count < 2);
    if signature.params[first - 1..].iter().chain(given).any(|ty| ty.kind() != kind) {
        return unsupported("it converts a value in a VarHandle");
    }
    let old = vm.load(object, slot)?;
    match call.args[first..] {
        [] => Ok(Reply::Returns(old)),
        [new] => vm.store(object, slot, new).map(|()| Reply::Returns(old)),
        _ => exchange(vm, call, slot, &call.args[first..]),
    }
}
