//! Values and objects.

use std::hash::{BuildHasher, Hash};

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_polyhedra::Int;
use rustc_hash::FxBuildHasher;

use super::{FieldId, Step, Stop};

pub const STRING: &str = "java/lang/String";

/// What a variable, field or element holds. A plain run has neither terms nor forgotten values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// An `int` or a `long`.
    Int(Int),
    /// The bits of a `double`, or of a `float` widened to one, which loses nothing.
    Real(u64),
    Null,
    Ref(ObjectId),
    /// A number that only the machine's [`Symbols`](super::Symbols) can look into.
    Term(u32),
    /// Any value at all. It can be copied and computed with, but it stops a run that tests it.
    Forgotten(Place),
}

/// Where a value was forgotten: a variable, a field, or the lengths or elements of a class.
///
/// It is a hash. Two places that collide are only ever remembered together, which is harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place(u64);

impl Place {
    /// The origin of what cannot be recovered by remembering more.
    pub const NOWHERE: Place = Place(0);

    pub fn of(description: impl Hash) -> Place {
        Place(FxBuildHasher.hash_one(description))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(pub usize);

impl Value {
    pub fn int(value: impl Into<i64>) -> Value {
        Value::Int(Int::from(value.into()))
    }

    pub fn size(size: usize) -> Value {
        Value::int(size as i64)
    }

    pub fn real(value: f64) -> Value {
        Value::Real(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    pub fn zero(ty: &Type) -> Value {
        match ty.kind() {
            Kind::Int | Kind::Long => Value::int(0),
            Kind::Float | Kind::Double => Value::real(0.0),
            Kind::Reference => Value::Null,
        }
    }

    /// The value itself, unless it was forgotten.
    pub fn remembered(&self) -> Step<&Value> {
        self.place().map_or(Ok(self), |place| Err(Stop::Forgotten(place)))
    }

    /// Where it was forgotten, if it was.
    pub fn place(&self) -> Option<Place> {
        if let Value::Forgotten(place) = self { Some(*place) } else { None }
    }

    /// Makes a field of a summary stand for `other` too.
    pub fn admit(&mut self, other: &Value) {
        if self != other {
            *self = Value::Forgotten(self.place().or(other.place()).unwrap_or(Place::NOWHERE));
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub class: Name,
    pub identity: Identity,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    /// It differs from every other object, unless it is a string and the other is unspecified.
    Unique,
    /// It is the same object as every other interned one with equal contents: a string literal.
    Interned,
    /// The JDK is free to share it with an equal object: a box, or the result of `substring`.
    Unspecified,
    /// It stands for any number of objects of its class. Only proofs make these.
    Summary,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    Fields(Vec<(FieldId, Value)>),
    /// An array, or the state of a JDK object that is modelled natively.
    Sequence(Sequence),
}

impl Body {
    /// The fields, or the length and then the elements.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let (fields, length, elements) = match self {
            Body::Fields(fields) => (Some(fields), None, None),
            Body::Sequence(Sequence { length, elements }) => {
                (None, Some(length), elements.as_mut().ok())
            }
        };
        fields
            .into_iter()
            .flatten()
            .map(|(_, value)| value)
            .chain(length)
            .chain(elements.into_iter().flatten())
    }

    /// Makes the fields of a summary stand for those of another object of its class too.
    pub fn admit(&mut self, other: &mut Body) {
        self.values_mut().zip(other.values_mut()).for_each(|(own, other)| own.admit(other));
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sequence {
    pub length: Value,
    /// The elements, or where they were forgotten.
    pub elements: Result<Vec<Value>, Place>,
}

impl Sequence {
    pub fn of(elements: Vec<Value>) -> Sequence {
        Sequence { length: Value::size(elements.len()), elements: Ok(elements) }
    }

    pub fn text(units: impl IntoIterator<Item = u16>) -> Sequence {
        Sequence::of(units.into_iter().map(Value::int).collect())
    }

    pub fn remembered(&self) -> Step<&[Value]> {
        self.elements.as_deref().map_err(|place| Stop::Forgotten(*place))
    }
}
