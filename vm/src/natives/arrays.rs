//! Copies and makes arrays.

use bytebound_frontend::class::Type;

use super::{Call, Native, Reply, gives};
use crate::{Step, Value, Vm, malformed};

pub fn find(class: &str, name: &str, _: &str) -> Option<Native> {
    Some(match (class, name) {
        ("java/lang/System", "arraycopy") => copy,
        ("java/lang/Object", "clone") => clone,
        ("java/lang/reflect/Array", "newArray") => new_array,
        ("jdk/internal/misc/Unsafe", "allocateUninitializedArray") => {
            |vm, call| new_array(vm, &Call { args: &call.args[1..], ..*call })
        }
        ("java/lang/reflect/Array", "getLength") => |vm, call| {
            let class = vm.class_of(call.args[0])?;
            match vm.program.class(class).element {
                Some(_) => gives(vm.length(call.args[0])? as i64),
                None => Err(vm.raise("java/lang/IllegalArgumentException")),
            }
        },
        // The complement of the length leaves all elements to the caller's own loop.
        ("jdk/internal/util/ArraysSupport", "vectorizedMismatch") => {
            |vm, call| gives(!vm.exact(call.args[4])?)
        }
        _ => return None,
    })
}

pub(super) fn copy(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let &[source, from, target, to, length] = call.args else { return Err(malformed()) };
    let classes = [vm.class_of(source)?, vm.class_of(target)?];
    let is_reference = |own| matches!(vm.program.class(own).element, Some((Type::Reference(_), _)));
    let is_safe = vm.program.class(classes[1]).element.is_some()
        && vm.program.is_subtype(classes[0], classes[1]);
    if !is_safe && !classes.into_iter().all(is_reference) {
        return Err(vm.raise("java/lang/ArrayStoreException"));
    }
    let (from, to, length) = (vm.exact(from)?, vm.exact(to)?, vm.exact(length)?);
    if from.min(to).min(length) < 0
        || from + length > vm.length(source)? as i64
        || to + length > vm.length(target)? as i64
    {
        return Err(vm.raise("java/lang/ArrayIndexOutOfBoundsException"));
    }
    move_cells(vm, (source, from as usize), (target, to as usize), length as usize, is_safe)?;
    gives(0)
}

/// Copies slots that both objects have. Unless `is_safe`, each has to fit the target's elements.
fn move_cells(
    vm: &mut Vm,
    (source, from): (Value, usize),
    (target, to): (Value, usize),
    length: usize,
    is_safe: bool,
) -> Step<()> {
    vm.spend_bulk(length);
    vm.probe.copied += length as u64;
    if is_safe && vm.recording.is_none() {
        let heap = &mut vm.memory.heap;
        let (source, target) = (heap.object(source)?.start, heap.object(target)?.start);
        heap.copy(source as usize + from, target as usize + to, length);
        return Ok(());
    }
    let values = (from..from + length).map(|slot| vm.load(source, slot));
    for (at, value) in values.collect::<Step<Vec<_>>>()?.into_iter().enumerate() {
        if !is_safe {
            vm.check_storable(target, value)?;
        }
        vm.store(target, to + at, value)?;
    }
    Ok(())
}

fn clone(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (original, cloneable) = (call.args[0], vm.program.load("java/lang/Cloneable")?);
    if !vm.fits(original, cloneable)? {
        return Err(vm.raise("java/lang/CloneNotSupportedException"));
    }
    let (class, length) = (vm.class_of(original)?, vm.length(original)?);
    let copy = vm.memory.heap.allocate(class, length)?;
    move_cells(vm, (original, 0), (copy, 0), length, true)?;
    Ok(Reply::Returns(copy))
}

fn new_array(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let component = vm.mirrored(call.args[0])?;
    let component = vm.program.class(component);
    let element = match component.is_primitive {
        true => Type::primitive_named(&component.name).ok_or_else(malformed)?,
        false => Type::Reference(component.name.clone()),
    };
    let name = element.array_class();
    if name.bytes().take_while(|own| *own == b'[').count() > usize::from(u8::MAX) {
        return Err(vm.raise("java/lang/IllegalArgumentException"));
    }
    let class = vm.program.load(&name)?;
    vm.new_array(class, &call.args[1..]).map(Reply::Returns)
}
