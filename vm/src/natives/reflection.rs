//! Looks up methods and constructors by name and calls them, and reads static fields.
//!
//! The slot of a `Method` or `Constructor` is its position among those of its class. A call that a
//! JVM might refuse, for its access or its arguments, stops the run.

use bytebound_frontend::class::{OBJECT, Type};

use super::{Call, NOTHING, Native, REFUSED, Reply, gives};
use crate::link::{BOXES, Field};
use crate::{ClassFile, ClassId, MethodId, Origin, Step, Stop, Value, Vm, malformed, unsupported};

const FIELD: &str = "java/lang/reflect/Field";
const METHOD: &str = "java/lang/reflect/Method";
const CONSTRUCTOR: &str = "java/lang/reflect/Constructor";

pub fn find(class: &str, name: &str, _: &str) -> Option<Native> {
    Some(match (class, name) {
        ("java/lang/Class", "getMethod" | "getDeclaredMethod") => |vm, call| {
            let name = vm.read_text(call.args[1])?;
            if name.starts_with('<') { REFUSED(vm, call) } else { look_up(vm, call, &name) }
        },
        ("java/lang/Class", "getConstructor" | "getDeclaredConstructor") => {
            |vm, call| look_up(vm, call, "<init>")
        }
        ("java/lang/Class", "getDeclaredField") => declared_field,
        (FIELD | "java/lang/reflect/AccessibleObject", "<clinit>") => NOTHING,
        (FIELD, "setAccessible") => |vm, call| {
            let owner = vm.field(call.args[0], "clazz").and_then(|own| vm.mirrored(own))?;
            let owner = vm.program.class(owner);
            // Of the JDK's classes, a JVM opens only this one.
            if matches!(owner.file, Some(ClassFile::Jdk(_))) && &*owner.name != "sun/misc/Unsafe" {
                return REFUSED(vm, call);
            }
            vm.set_field(call.args[0], "override", call.args[1]).and_then(|()| gives(0))
        },
        (FIELD, "get") => static_value,
        (FIELD, _) => REFUSED,
        (METHOD | CONSTRUCTOR | "java/lang/reflect/Executable", _) => match name {
            "<clinit>" => NOTHING,
            "invoke" | "newInstance" => invoke,
            "setAccessible" => |vm, call| {
                let method = reflected(vm, call.args[0])?;
                if vm.program.method(method).origin == Origin::Platform && !is_public(vm, method) {
                    return REFUSED(vm, call);
                }
                vm.set_field(call.args[0], "override", call.args[1]).and_then(|()| gives(0))
            },
            "getName" | "getDeclaringClass" | "getModifiers" | "getReturnType" => return None,
            "getParameterTypes" | "getParameterCount" => return None,
            _ => REFUSED,
        },
        _ => return None,
    })
}

/// It is good for asking `Unsafe` where an instance field is, and for reading a static one.
fn declared_field(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (class, name) = (vm.mirrored(call.args[0])?, vm.read_text(call.args[1])?);
    // A JVM hides some fields of its own classes.
    let owner = vm.program.class(class);
    if matches!(owner.file, Some(ClassFile::Jdk(_))) && &*owner.name != "sun/misc/Unsafe" {
        vm.stand_in_for_own_code();
    }
    let mut fields = vm.program.class(class).file.iter().flat_map(|file| &file.fields);
    let Some(access) = fields.find(|own| *own.reference.name == name).map(|own| own.access) else {
        return Err(vm.raise("java/lang/NoSuchFieldException"));
    };
    let slot = if access.is_static() { -1 } else { vm.program.slot(class, &name)? as i64 };
    let field = vm.instantiate(FIELD)?;
    let values = [("clazz", call.args[0]), ("name", call.args[1]), ("slot", Value::of(slot))];
    values.into_iter().try_for_each(|(name, value)| vm.set_field(field, name, value))?;
    Ok(Reply::Returns(field))
}

/// The object in a static field that has been made accessible.
fn static_value(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (owner, name) = (vm.field(call.args[0], "clazz")?, vm.field(call.args[0], "name")?);
    let (owner, name) = (vm.mirrored(owner)?, vm.read_text(name)?);
    let is_forced = vm.field(call.args[0], "override").and_then(|own| vm.exact(own))? != 0;
    let is_wanted = |own: &Field| *own.name == name && matches!(own.ty, Type::Reference(_));
    let Some(slot) =
        vm.program.class(owner).statics.iter().position(is_wanted).filter(|_| is_forced)
    else {
        return REFUSED(vm, call);
    };
    let statics = vm.statics(owner)?;
    vm.record_statics(statics, owner, slot)?;
    vm.load(statics, slot).map(Reply::Returns)
}

/// The elements of an array, of which null has none.
fn elements(vm: &mut Vm, array: Value) -> Step<Vec<Value>> {
    let length = if array.is_null() { 0 } else { vm.length(array)? };
    (0..length).map(|slot| vm.load(array, slot)).collect()
}

fn look_up(vm: &mut Vm, call: &Call, name: &str) -> Step<Reply> {
    let is_declared = vm.program.method(call.method).reference.name.contains("Declared");
    let (class, mirrors) =
        (vm.mirrored(call.args[0])?, elements(vm, call.args[call.args.len() - 1])?);
    if mirrors.iter().any(|own| own.is_null()) {
        return REFUSED(vm, call);
    }
    let params = mirrors.iter().map(|own| vm.mirrored(*own)).collect::<Step<Vec<_>>>()?;
    let own = vm.program.class(class);
    let is_inherited = |above: &&ClassId| {
        let is_of_object = own.is_interface() && &*vm.program.class(**above).name == OBJECT;
        !is_declared && name != "<init>" && !is_of_object
    };
    let above = own.supertypes[1..].iter().filter(is_inherited);
    for owner in [class].iter().chain(above).copied().collect::<Vec<_>>() {
        let mut candidates: Vec<_> =
            vm.program.class(owner).methods.iter().copied().enumerate().collect();
        // A bridge has the less specific result.
        candidates
            .sort_by_key(|(_, id)| vm.program.method(*id).access.map(|own| own.is_synthetic()));
        vm.fuel -= candidates.len() as i64;
        for (slot, id) in candidates {
            let method = vm.program.method(id);
            let Some(access) = method.access.filter(|_| &*method.reference.name == name) else {
                continue;
            };
            let is_hidden =
                owner != class && method.is_static && vm.program.class(owner).is_interface();
            let signature = method.reference.signature.clone();
            let types = signature.params.iter().map(|ty| vm.program.class_of_type(ty));
            if types.collect::<Step<Vec<_>>>()? == params
                && !is_hidden
                && (is_declared || access.is_public())
            {
                return reflect(vm, id, slot, &mirrors).map(Reply::Returns);
            }
        }
    }
    Err(vm.raise("java/lang/NoSuchMethodException"))
}

fn reflect(vm: &mut Vm, id: MethodId, slot: usize, params: &[Value]) -> Step<Value> {
    let method = vm.program.method(id);
    let (owner, reference) = (method.class, method.reference.clone());
    let modifiers = Value::of(method.access.ok_or_else(malformed)?.bits());
    let is_constructor = &*reference.name == "<init>";
    let object = vm.instantiate(if is_constructor { CONSTRUCTOR } else { METHOD })?;
    let mut fields = vec![
        ("clazz", vm.mirror(owner)?),
        ("slot", Value::of(slot as i64)),
        ("modifiers", modifiers),
        ("parameterTypes", vm.array(&Type::Reference("java/lang/Class".into()), params)?),
    ];
    if !is_constructor {
        let result = match &reference.signature.result {
            Some(ty) => vm.program.class_of_type(ty)?,
            None => vm.program.primitive("void"),
        };
        fields.extend([("name", vm.text(&reference.name)?), ("returnType", vm.mirror(result)?)]);
    }
    fields.into_iter().try_for_each(|(name, value)| vm.set_field(object, name, value))?;
    Ok(object)
}

fn reflected(vm: &mut Vm, object: Value) -> Step<MethodId> {
    let (mirror, slot) = (vm.field(object, "clazz")?, vm.field(object, "slot")?);
    let (class, slot) = (vm.mirrored(mirror)?, vm.exact(slot)?);
    vm.program.class(class).methods.get(slot as usize).copied().ok_or_else(malformed)
}

/// Whether any code may call it.
pub(super) fn is_public(vm: &Vm, id: MethodId) -> bool {
    let (method, class) = (vm.program.method(id), vm.program.class(vm.program.method(id).class));
    (method.origin != Origin::Platform
        || class.name.starts_with("java/")
        || class.name.starts_with("sun/misc/"))
        && method.access.is_some_and(|access| access.is_public())
        && class.file.as_ref().is_some_and(|file| file.access.is_public())
}

fn invoke(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (id, is_forced) = (reflected(vm, call.args[0])?, vm.field(call.args[0], "override")?);
    let given = elements(vm, call.args[call.args.len() - 1])?;
    let method = vm.program.method(id);
    let (owner, is_static, reference) = (method.class, method.is_static, method.reference.clone());
    let is_constructor = &*reference.name == "<init>";
    let file = vm.program.class(owner).file.as_ref().ok_or_else(malformed)?;
    let is_unmakeable = is_constructor && (file.access.is_abstract() || file.access.is_enum());
    let is_allowed = vm.exact(is_forced)? != 0 || is_public(vm, id);
    if is_unmakeable || !is_allowed || given.len() != reference.signature.params.len() {
        return REFUSED(vm, call);
    }
    let mut args = Vec::new();
    if is_constructor {
        args.push(vm.new_object(owner)?);
    } else if !is_static {
        vm.class_of(call.args[1])?;
        args.push(unboxed(vm, call.args[1], &Type::Reference(reference.class.clone()))?);
    }
    for (value, ty) in given.into_iter().zip(&reference.signature.params) {
        args.push(unboxed(vm, value, ty)?);
    }
    let result = match vm.call(id, &args) {
        Err(Stop::Threw(cause)) => {
            const WRAPPER: &str = "java/lang/reflect/InvocationTargetException";
            let wrapper = vm.instantiate(WRAPPER)?;
            vm.call_named(WRAPPER, "<init>", "(Ljava/lang/Throwable;)V", &[wrapper, cause])?;
            return Err(Stop::Threw(wrapper));
        }
        outcome => outcome?,
    };
    let boxed = BOXES.iter().find(|(ty, _)| Some(ty) == reference.signature.result.as_ref());
    Ok(Reply::Returns(match boxed {
        Some((ty, class)) => {
            vm.call_named(class, "valueOf", &format!("({})L{class};", ty.descriptor()), &[result])?
        }
        None if is_constructor => args[0],
        None => result,
    }))
}

/// An object as an argument of this type.
fn unboxed(vm: &mut Vm, object: Value, ty: &Type) -> Step<Value> {
    let boxed = BOXES.iter().find(|(own, _)| own == ty);
    let class = match boxed {
        Some((_, class)) => vm.program.load(class)?,
        None => vm.program.class_of_type(ty)?,
    };
    match boxed {
        None if vm.fits(object, class)? => Ok(object),
        Some(_) if !object.is_null() && vm.fits(object, class)? => vm.field(object, "value"),
        _ => unsupported("it passes an argument of another type by reflection"),
    }
}
