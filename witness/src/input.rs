//! Values that a caller can make.

use bytebound_frontend::class::{FieldRef, MethodRef, Type};
use serde::{Deserialize, Serialize};

use crate::machine::{LIST, STRING};

pub(crate) const ITERATOR: &str = "java/util/Iterator";

/// A value, as the tree of steps that makes it. No two parts of it are the same object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input {
    Boolean(bool),
    Char(u16),
    /// A `byte`, `short`, `int` or `long`.
    Integer(Type, i64),
    Float(f32),
    Double(f64),
    Null,
    /// UTF-16 code units.
    String(Vec<u16>),
    /// The box of a primitive value.
    Boxed(Box<Input>),
    Array {
        element: Type,
        items: Vec<Input>,
    },
    /// An `ArrayList`.
    List(Vec<Input>),
    /// The iterator of a list.
    Iterator(Box<Input>),
    /// The value of a static final field, such as a constant of an enum.
    Constant(FieldRef),
    /// What a constructor makes of `args`, with `fields` then assigned in order.
    Object {
        constructor: MethodRef,
        args: Vec<Input>,
        fields: Vec<(FieldRef, Input)>,
    },
}

/// The inputs of one call. A static method and a constructor have no receiver.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Invocation {
    pub receiver: Option<Input>,
    pub args: Vec<Input>,
}

const BOXES: [(Type, &str); 8] = [
    (Type::Boolean, "java/lang/Boolean"),
    (Type::Byte, "java/lang/Byte"),
    (Type::Char, "java/lang/Character"),
    (Type::Short, "java/lang/Short"),
    (Type::Int, "java/lang/Integer"),
    (Type::Long, "java/lang/Long"),
    (Type::Float, "java/lang/Float"),
    (Type::Double, "java/lang/Double"),
];

pub(crate) fn box_class(ty: &Type) -> Option<&'static str> {
    BOXES.iter().find(|(own, _)| own == ty).map(|(_, class)| *class)
}

pub(crate) fn unboxed_type(class: &str) -> Option<Type> {
    BOXES.iter().find(|(_, own)| *own == class).map(|(ty, _)| ty.clone())
}

impl Input {
    /// The value of an integral type or of `boolean`, if the type has it.
    pub fn integral(ty: &Type, value: i64) -> Option<Input> {
        let (min, max) = ty.range()?;
        (min..=max).contains(&value).then(|| match ty {
            Type::Boolean => Input::Boolean(value != 0),
            Type::Char => Input::Char(value as u16),
            _ => Input::Integer(ty.clone(), value),
        })
    }

    pub(crate) fn real(ty: &Type, value: f64) -> Input {
        if *ty == Type::Float { Input::Float(value as f32) } else { Input::Double(value) }
    }

    /// The type of the Java expression that makes it. `null` has none.
    pub fn ty(&self) -> Option<Type> {
        Some(match self {
            Input::Boolean(_) => Type::Boolean,
            Input::Char(_) => Type::Char,
            Input::Integer(ty, _) => ty.clone(),
            Input::Float(_) => Type::Float,
            Input::Double(_) => Type::Double,
            Input::Null => return None,
            Input::String(_) => Type::Reference(STRING.into()),
            Input::Boxed(inner) => Type::Reference(box_class(&inner.ty()?)?.into()),
            Input::Array { element, .. } => Type::Reference(element.array_class()),
            Input::List(_) => Type::Reference(LIST.into()),
            Input::Iterator(_) => Type::Reference(ITERATOR.into()),
            Input::Constant(field) => field.ty.clone(),
            Input::Object { constructor, .. } => Type::Reference(constructor.class.clone()),
        })
    }
}
