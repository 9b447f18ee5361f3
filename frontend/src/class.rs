//! Names, types and references, as class files state them.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A name from a class file. A class is in internal form (`java/util/List`), an array class is its
/// descriptor (`[I`).
pub type Name = Arc<str>;

/// The class at the top of the hierarchy.
pub const OBJECT: &str = "java/lang/Object";

/// The class of all exceptions.
pub const THROWABLE: &str = "java/lang/Throwable";

/// The declared type of a field, parameter, result or array element.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    /// A class, an interface or an array class.
    Reference(Name),
}

/// What a variable holds. As on the JVM, the types narrower than `int` are held as `int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Int,
    Long,
    Float,
    Double,
    Reference,
}

impl Type {
    pub fn kind(&self) -> Kind {
        match self {
            Type::Boolean | Type::Byte | Type::Char | Type::Short | Type::Int => Kind::Int,
            Type::Long => Kind::Long,
            Type::Float => Kind::Float,
            Type::Double => Kind::Double,
            Type::Reference(_) => Kind::Reference,
        }
    }
}

/// A field as an instruction names it: `class` may have inherited it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldRef {
    pub class: Name,
    pub name: Name,
    pub ty: Type,
}

/// A method as an instruction names it: `class` may have inherited it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MethodRef {
    pub class: Name,
    pub name: Name,
    pub signature: Arc<Signature>,
}

/// A method descriptor, as text and parsed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    pub descriptor: Name,
    /// Without the receiver.
    pub params: Vec<Type>,
    pub result: Option<Type>,
}

/// As its descriptor, which says all the rest.
impl Serialize for Signature {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.descriptor.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Signature {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Signature, D::Error> {
        Signature::parse(&String::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("not a method descriptor"))
    }
}

/// The method's id in reports: `demo.Sums.stride(II)I`.
impl fmt::Display for MethodRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}{}", self.class.replace('/', "."), self.name, self.signature.descriptor)
    }
}

impl Kind {
    /// How many local variables or stack slots a value takes.
    pub fn slots(self) -> usize {
        if matches!(self, Kind::Long | Kind::Double) { 2 } else { 1 }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Int => "int",
            Kind::Long => "long",
            Kind::Float => "float",
            Kind::Double => "double",
            Kind::Reference => "ref",
        })
    }
}
