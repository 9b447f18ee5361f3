//! The classes that a JVM makes at run time: lambdas, string concatenation and stubs. Each is
//! written as ordinary instructions, so it runs, and is traced, like any other code.

use std::sync::Arc;

use bytebound_frontend::class::{FieldRef, Kind, MethodRef, Name, OBJECT, Signature, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Handle};
use bytebound_frontend::{Bytecode, Op};

use super::{Class, ClassId, Field, MethodId, Program};
use crate::{Library, Step, malformed, natives, unsupported};

const BUILDER: &str = "java/lang/StringBuilder";
pub(super) const STRING: &str = "java/lang/String";
/// The flags of `LambdaMetafactory.altMetafactory`.
const SERIALIZABLE: i64 = 1;
const MARKERS: i64 = 2;

pub const BOXES: [(Type, &str); 8] = [
    (Type::Boolean, "java/lang/Boolean"),
    (Type::Byte, "java/lang/Byte"),
    (Type::Char, "java/lang/Character"),
    (Type::Short, "java/lang/Short"),
    (Type::Int, "java/lang/Integer"),
    (Type::Long, "java/lang/Long"),
    (Type::Float, "java/lang/Float"),
    (Type::Double, "java/lang/Double"),
];

/// The methods of an interface for which a stub holds an answer, in the order of its fields. Their
/// names are unique in the interface, so a name is enough to tell them apart.
pub fn answered_methods(library: &Library, interface: &str) -> Vec<MethodRef> {
    let (mut pending, mut seen, mut all) = (vec![Name::from(interface)], Vec::new(), Vec::new());
    while let Some(name) = pending.pop() {
        if let Some(file) = library.find(&name).filter(|_| !seen.contains(&name)) {
            pending.extend(file.interfaces.iter().cloned());
            let open = file.methods.iter().filter(|method| !method.access.is_static());
            all.extend(open.map(|method| method.reference.clone()));
            seen.push(name);
        }
    }
    let is_answered = |method: &&MethodRef| {
        method.signature.result.is_some()
            && !matches!(&*method.name, "equals" | "hashCode" | "toString")
            && all.iter().filter(|other| other.name == method.name).count() == 1
    };
    all.iter().filter(is_answered).cloned().collect()
}

pub(super) fn call(dispatch: Dispatch, class: &str, name: &str, descriptor: &str) -> Step<Op> {
    let signature = Arc::new(Signature::parse(descriptor).ok_or_else(malformed)?);
    Ok(Op::Invoke(dispatch, MethodRef { class: class.into(), name: name.into(), signature }))
}

/// The instruction that loads each parameter, the first of which is in the local variable `first`.
fn loads(params: &[Type], first: usize) -> impl Iterator<Item = Op> {
    params.iter().scan(first, |local, ty| {
        *local += ty.kind().slots();
        Some(Op::Load(ty.kind(), *local - ty.kind().slots()))
    })
}

/// Boxes, unboxes, widens or casts the value on the stack, as a lambda's adapter does.
pub(super) fn adapt(from: &Type, to: &Type, ops: &mut Vec<Op>) -> Step<()> {
    let row = |ty: &Type| {
        let is_own = |row: &&(Type, &str)| row.0 == *ty || Type::Reference(row.1.into()) == *ty;
        BOXES.iter().find(is_own)
    };
    match (from, to) {
        _ if from == to => {}
        (Type::Reference(_), Type::Reference(class)) => ops.push(Op::Cast(class.clone())),
        (Type::Reference(_), _) => {
            let (ty, class) = row(from).or(row(to)).ok_or_else(malformed)?;
            let (name, descriptor) = (ty.java_name() + "Value", format!("(){}", ty.descriptor()));
            ops.extend([
                Op::Cast((*class).into()),
                call(Dispatch::Virtual, class, &name, &descriptor)?,
            ]);
            adapt(ty, to, ops)?;
        }
        (_, Type::Reference(_)) => {
            let (ty, class) = row(from).ok_or_else(malformed)?;
            let descriptor = format!("({})L{class};", ty.descriptor());
            ops.push(call(Dispatch::Static, class, "valueOf", &descriptor)?);
        }
        _ if from.kind() != to.kind() => ops.push(Op::Convert(from.kind(), to.clone())),
        _ => {}
    }
    Ok(())
}

impl Program<'_> {
    /// A static method that does what the call site does. `key` tells the site from all others.
    pub(super) fn call_site(
        &mut self,
        caller: ClassId,
        key: u32,
        site: &DynamicSite,
    ) -> Step<MethodId> {
        let name = Name::from(format!("{}$$Lambda${key}", self.class(caller).name));
        let (class, ops) = match &*site.bootstrap.class {
            "java/lang/invoke/LambdaMetafactory" => self.lambda(&name, site)?,
            "java/lang/invoke/StringConcatFactory" => {
                let class = self.derive(&name, Some(OBJECT), &[])?;
                (self.add(class), concatenation(site)?)
            }
            "java/lang/runtime/ObjectMethods" => {
                let class = self.derive(&name, Some(OBJECT), &[])?;
                (self.add(class), super::records::method(self, site)?)
            }
            _ => return unsupported(format!("{} is not interpreted", site.bootstrap.class)),
        };
        let id = self.define(class, "<site>", &site.signature, true, ops);
        if site.bootstrap.class.ends_with("LambdaMetafactory") && site.signature.params.is_empty() {
            self.methods[id.0 as usize].native = Some(natives::only_lambda);
        }
        Ok(id)
    }

    fn define(
        &mut self,
        class: ClassId,
        name: &str,
        signature: &Arc<Signature>,
        is_static: bool,
        ops: Vec<Op>,
    ) -> MethodId {
        let (owner, signature) = (self.class(class).name.clone(), signature.clone());
        let reference = MethodRef { class: owner, name: name.into(), signature };
        let id = self.declare(class, reference, is_static);
        let (max_locals, max_stack) = (self.method(id).argument_slots, 2 * ops.len());
        let offsets = vec![0; ops.len()];
        self.install(id, Bytecode { ops, offsets, catches: Vec::new(), max_stack, max_locals });
        id
    }

    /// The lambda's class, and the instructions that make an object of it.
    fn lambda(&mut self, name: &Name, site: &DynamicSite) -> Step<(ClassId, Vec<Op>)> {
        let (
            [
                Constant::MethodType(erased),
                Constant::MethodHandle(Handle::Method(dispatch, target)),
                Constant::MethodType(exact),
                extra @ ..,
            ],
            Some(Type::Reference(interface)),
        ) = (site.arguments.as_slice(), &site.signature.result)
        else {
            return Err(malformed());
        };
        let (mut interfaces, mut signatures) = (vec![interface.clone()], vec![erased]);
        let flags = match extra.first() {
            Some(Constant::Number(flags)) => flags.integer().unwrap_or(0),
            _ => 0,
        };
        if flags & SERIALIZABLE != 0 {
            interfaces.push("java/io/Serializable".into());
        }
        for argument in extra {
            match argument {
                Constant::Class(marker) if flags & MARKERS != 0 => interfaces.push(marker.clone()),
                Constant::MethodType(bridge) => signatures.push(bridge),
                _ => {}
            }
        }
        let captured: Vec<FieldRef> = (site.signature.params.iter().enumerate())
            .map(|(at, ty)| (at.to_string().into(), ty.clone()))
            .map(|(own, ty)| FieldRef { class: name.clone(), name: own, ty })
            .collect();
        let bodies = signatures.iter().map(|own| body(&captured, own, exact, *dispatch, target));
        let bodies = bodies.collect::<Step<Vec<_>>>()?;
        let field =
            |own: &FieldRef| Field { name: own.name.clone(), ty: own.ty.clone(), is_shared: false };
        let fields = captured.iter().map(field).collect();
        let class = Class { fields, ..self.derive(name, Some(OBJECT), &interfaces)? };
        let class = self.add(class);
        self.by_name.insert(name.clone(), class);
        for (signature, body) in signatures.into_iter().zip(bodies) {
            self.define(class, &site.name, signature, false, body);
        }
        let mut ops = vec![Op::New(name.clone())];
        for (field, load) in captured.into_iter().zip(loads(&site.signature.params, 0)) {
            let put = Op::PutField { field, is_static: false };
            ops.extend([Op::Dup { count: 1, under: 0 }, load, put]);
        }
        ops.push(Op::Return(Some(Kind::Reference)));
        Ok((class, ops))
    }

    /// The class of the stubs of an interface. It has a field for each of [`answered_methods`].
    pub fn stub_class(&mut self, interface: &Name) -> Step<ClassId> {
        let name = Name::from(format!("{interface}$$Stub"));
        if let Some(class) = self.by_name.get(&name) {
            return Ok(*class);
        }
        let field = |method: MethodRef| {
            let ty = method.signature.result.clone()?;
            Some(Field { name: method.name, ty, is_shared: false })
        };
        let fields = answered_methods(self.library, interface).into_iter().filter_map(field);
        let class = self.derive(&name, Some(OBJECT), std::slice::from_ref(interface))?;
        let class = self.add(Class { fields: fields.collect(), is_stub: true, ..class });
        self.by_name.insert(name, class);
        Ok(class)
    }

    pub(super) fn stub_method(&mut self, class: ClassId, resolved: MethodId) -> MethodId {
        let owner = self.class(class).name.clone();
        let reference = MethodRef { class: owner, ..self.method(resolved).reference.clone() };
        let id = self.declare(class, reference, false);
        self.methods[id.0 as usize].native = Some(natives::answer);
        id
    }
}

/// A lambda's method of this signature, which calls `target` with what was captured and is passed.
fn body(
    captured: &[FieldRef],
    signature: &Signature,
    exact: &Signature,
    dispatch: Dispatch,
    target: &MethodRef,
) -> Step<Vec<Op>> {
    let (owner, is_new) = (Type::Reference(target.class.clone()), &*target.name == "<init>");
    let receiver = (dispatch != Dispatch::Static && !is_new).then_some(&owner);
    let wanted: Vec<&Type> = receiver.into_iter().chain(&target.signature.params).collect();
    let passed = signature.params.len();
    if wanted.len() != captured.len() + passed || exact.params.len() != passed {
        return Err(malformed());
    }
    let mut ops = Vec::new();
    if is_new {
        ops.extend([Op::New(target.class.clone()), Op::Dup { count: 1, under: 0 }]);
    }
    for (field, wanted) in captured.iter().zip(&wanted) {
        if field.ty.kind() != wanted.kind() {
            return Err(malformed());
        }
        let get = Op::GetField { field: field.clone(), is_static: false };
        ops.extend([Op::Load(Kind::Reference, 0), get]);
    }
    for (at, load) in loads(&signature.params, 1).enumerate() {
        ops.push(load);
        adapt(&signature.params[at], &exact.params[at], &mut ops)?;
        adapt(&exact.params[at], wanted[captured.len() + at], &mut ops)?;
    }
    ops.push(Op::Invoke(dispatch, target.clone()));
    match (if is_new { Some(&owner) } else { target.signature.result.as_ref() }, &signature.result)
    {
        (Some(given), Some(wanted)) => adapt(given, wanted, &mut ops)?,
        (None, Some(_)) => return Err(malformed()),
        _ => {}
    }
    ops.push(Op::Return(signature.result.as_ref().map(Type::kind)));
    Ok(ops)
}

/// What javac wrote for a concatenation before Java 9.
fn concatenation(site: &DynamicSite) -> Step<Vec<Op>> {
    const ARGUMENT: u16 = 1;
    const CONSTANT: u16 = 2;
    let params = &site.signature.params;
    let (recipe, constants) = match site.arguments.as_slice() {
        [Constant::String(recipe), constants @ ..] => (recipe.to_vec(), constants),
        _ => (vec![ARGUMENT; params.len()], &[][..]),
    };
    let string = Type::Reference(STRING.into());
    if site.signature.result.as_ref().map(Type::kind) != Some(Kind::Reference) {
        return Err(malformed());
    }
    let (mut arguments, mut constants) = (loads(params, 0).zip(params), constants.iter());
    let mut pieces = Vec::new();
    for piece in recipe.chunk_by(|a, b| *a > CONSTANT && *b > CONSTANT) {
        let (push, ty) = match piece {
            [ARGUMENT] => arguments.next().ok_or_else(malformed)?,
            [CONSTANT] => (Op::Constant(constants.next().ok_or_else(malformed)?.clone()), &string),
            text => (Op::Constant(Constant::String(text.into())), &string),
        };
        pieces.push((vec![push], ty.clone()));
    }
    joined(pieces)
}

/// Returns the string of some values, each given as the instructions that push it and its type.
pub(super) fn joined(pieces: Vec<(Vec<Op>, Type)>) -> Step<Vec<Op>> {
    let mut ops = vec![Op::New(BUILDER.into()), Op::Dup { count: 1, under: 0 }];
    ops.push(call(Dispatch::Special, BUILDER, "<init>", "()V")?);
    for (push, ty) in pieces {
        let parameter = match &ty {
            Type::Byte | Type::Short => "I".to_owned(),
            Type::Reference(class) if &**class != STRING => format!("L{OBJECT};"),
            _ => ty.descriptor(),
        };
        let descriptor = format!("({parameter})L{BUILDER};");
        ops.extend(push);
        ops.push(call(Dispatch::Virtual, BUILDER, "append", &descriptor)?);
    }
    ops.push(call(Dispatch::Virtual, BUILDER, "toString", &format!("()L{STRING};"))?);
    ops.push(Op::Return(Some(Kind::Reference)));
    Ok(ops)
}
