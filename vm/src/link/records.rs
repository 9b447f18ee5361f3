//! `toString`, `hashCode` and `equals` of a record, written as ordinary instructions.

use bytebound_frontend::Op;
use bytebound_frontend::class::{FieldRef, Kind, OBJECT, Type};
use bytebound_frontend::rules::{
    BinaryOp, Constant, Dispatch, DynamicSite, Handle, Operand, Relation,
};

use super::Program;
use super::synthetic::{STRING, adapt, call, joined};
use crate::{Step, malformed};

const OBJECTS: &str = "java/util/Objects";

pub(super) fn method(program: &mut Program, site: &DynamicSite) -> Step<Vec<Op>> {
    let [Constant::Class(class), _names, getters @ ..] = site.arguments.as_slice() else {
        return Err(malformed());
    };
    let field = |getter: &Constant| match getter {
        Constant::MethodHandle(Handle::Field(field)) => Ok(field.clone()),
        _ => Err(malformed()),
    };
    let fields = getters.iter().map(field).collect::<Step<Vec<_>>>()?;
    match (&*site.name, site.signature.params.len()) {
        ("toString", 1) => {
            let id = program.load(class)?;
            to_string(program.class(id).simple_name(), &fields)
        }
        ("hashCode", 1) => {
            let mut ops = vec![Op::Push(Operand::Int(0))];
            for field in &fields {
                ops.extend([Op::Push(Operand::Int(31)), Op::Binary(BinaryOp::Mul, Kind::Int)]);
                push_boxed(0, field, &mut ops)?;
                ops.push(call(Dispatch::Static, OBJECTS, "hashCode", "(Ljava/lang/Object;)I")?);
                ops.push(Op::Binary(BinaryOp::Add, Kind::Int));
            }
            ops.push(Op::Return(Some(Kind::Int)));
            Ok(ops)
        }
        ("equals", 2) => equals(class, &fields),
        _ => Err(malformed()),
    }
}

fn read(local: usize, field: &FieldRef) -> Vec<Op> {
    vec![Op::Load(Kind::Reference, local), Op::GetField { field: field.clone(), is_static: false }]
}

/// A box hashes and compares as a record's component does.
fn push_boxed(local: usize, field: &FieldRef, ops: &mut Vec<Op>) -> Step<()> {
    ops.extend(read(local, field));
    adapt(&field.ty, &Type::Reference(OBJECT.into()), ops)
}

fn to_string(name: &str, fields: &[FieldRef]) -> Step<Vec<Op>> {
    let text = |text: &str| {
        let constant = Op::Constant(Constant::String(text.encode_utf16().collect()));
        (vec![constant], Type::Reference(STRING.into()))
    };
    let mut pieces = vec![text(name), text("[")];
    for (at, field) in fields.iter().enumerate() {
        let label = format!("{}{}=", if at == 0 { "" } else { ", " }, field.name);
        pieces.extend([text(&label), (read(0, field), field.ty.clone())]);
    }
    pieces.push(text("]"));
    joined(pieces)
}

fn equals(class: &str, fields: &[FieldRef]) -> Step<Vec<Op>> {
    let answer = |value| [Op::Push(Operand::Int(value)), Op::Return(Some(Kind::Int))];
    let require = |ops: &mut Vec<Op>| {
        let target = ops.len() as u32 + 3;
        ops.push(Op::If { relation: Relation::Ne, kind: Kind::Int, with_default: true, target });
        ops.extend(answer(0));
    };
    let mut ops = vec![Op::Load(Kind::Reference, 1), Op::InstanceOf(class.into())];
    require(&mut ops);
    for field in fields {
        push_boxed(0, field, &mut ops).and_then(|()| push_boxed(1, field, &mut ops))?;
        let descriptor = "(Ljava/lang/Object;Ljava/lang/Object;)Z";
        ops.push(call(Dispatch::Static, OBJECTS, "equals", descriptor)?);
        require(&mut ops);
    }
    ops.extend(answer(1));
    Ok(ops)
}
