//! Types as text: the JVM's descriptors, and Java's names.

use crate::class::{Name, Signature, Type};

/// The JVM's limit on the dimensions of an array class.
const MAX_DIMENSIONS: usize = 255;
/// The JVM's limit on the parameters of a method.
const MAX_PARAMS: usize = 255;

const PRIMITIVES: [(Type, &str, &str); 8] = [
    (Type::Int, "I", "int"),
    (Type::Boolean, "Z", "boolean"),
    (Type::Byte, "B", "byte"),
    (Type::Char, "C", "char"),
    (Type::Short, "S", "short"),
    (Type::Long, "J", "long"),
    (Type::Float, "F", "float"),
    (Type::Double, "D", "double"),
];

impl Type {
    /// Reads a field descriptor, such as `I` or `[Ljava/lang/String;`.
    pub fn parse(descriptor: &str) -> Option<Type> {
        match split_type(descriptor)? {
            (ty, "") => Some(ty),
            _ => None,
        }
    }

    /// The primitive type that Java calls `name`.
    pub fn primitive_named(name: &str) -> Option<Type> {
        PRIMITIVES.iter().find(|row| row.2 == name).map(|row| row.0.clone())
    }

    /// The type of the elements of an array class; `None` for any other class.
    pub fn element_of(array_class: &str) -> Option<Type> {
        Type::parse(array_class.strip_prefix('[')?)
    }

    /// The class of arrays of this type.
    pub fn array_class(&self) -> Name {
        format!("[{}", self.descriptor()).into()
    }

    pub fn descriptor(&self) -> String {
        match self {
            Type::Reference(class) if class.starts_with('[') => class.to_string(),
            Type::Reference(class) => format!("L{class};"),
            _ => PRIMITIVES.iter().filter(|row| row.0 == *self).map(|row| row.1).collect(),
        }
    }

    /// The type as Java writes it: `int[]`, `java.util.List`.
    pub fn java_name(&self) -> String {
        let Type::Reference(class) = self else {
            return PRIMITIVES.iter().filter(|row| row.0 == *self).map(|row| row.2).collect();
        };
        let base = class.trim_start_matches('[');
        match (class.len() - base.len(), Type::parse(base)) {
            (dimensions @ 1.., Some(base)) => base.java_name() + &"[]".repeat(dimensions),
            _ => class.replace('/', "."),
        }
    }

    /// The least and the greatest value of an integral type or of `boolean`.
    pub fn range(&self) -> Option<(i64, i64)> {
        match self {
            Type::Boolean => Some((0, 1)),
            Type::Byte => Some((i8::MIN.into(), i8::MAX.into())),
            Type::Char => Some((0, u16::MAX.into())),
            Type::Short => Some((i16::MIN.into(), i16::MAX.into())),
            Type::Int => Some((i32::MIN.into(), i32::MAX.into())),
            Type::Long => Some((i64::MIN, i64::MAX)),
            Type::Float | Type::Double | Type::Reference(_) => None,
        }
    }
}

impl Signature {
    /// Reads a method descriptor, such as `(I[J)V`.
    pub fn parse(descriptor: &str) -> Option<Signature> {
        let mut rest = descriptor.strip_prefix('(')?;
        let mut params = Vec::new();
        while !rest.starts_with(')') {
            let (param, after) = split_type(rest).filter(|_| params.len() < MAX_PARAMS)?;
            params.push(param);
            rest = after;
        }
        let result = match &rest[1..] {
            "V" => None,
            result => Some(Type::parse(result)?),
        };
        Some(Signature { descriptor: descriptor.into(), params, result })
    }
}

/// The type that `text` starts with, and what follows it.
fn split_type(text: &str) -> Option<(Type, &str)> {
    let base = text.trim_start_matches('[');
    let dimensions = text.len() - base.len();
    let primitive = PRIMITIVES.iter().find(|row| base.starts_with(row.1));
    let length = match primitive {
        Some(_) => 1,
        None => base.strip_prefix('L')?.find(';').filter(|&end| end > 0)? + 2,
    };
    let (own, rest) = text.split_at(dimensions + length);
    let ty = match (dimensions, primitive) {
        (0, Some(row)) => row.0.clone(),
        (0, None) if !own.contains('[') => Type::Reference(own[1..length - 1].into()),
        (1..=MAX_DIMENSIONS, _) => Type::Reference(own.into()),
        _ => return None,
    };
    Some((ty, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descriptors_read_back() {
        let cases = [("I", "int"), ("[[J", "long[][]"), ("La/B;", "a.B"), ("[LI;", "I[]")];
        for (descriptor, java) in cases {
            let ty = Type::parse(descriptor).unwrap();
            assert_eq!((ty.descriptor().as_str(), ty.java_name().as_str()), (descriptor, java));
        }
    }

    #[test]
    fn malformed_descriptors_are_refused() {
        for descriptor in ["", "V", "[", "L;", "La", "II", "L[I;", "é"] {
            assert_eq!(Type::parse(descriptor), None, "{descriptor}");
        }
        for descriptor in ["", "(", "()", "(V)V", "I)V", "()VV"] {
            assert_eq!(Signature::parse(descriptor), None, "{descriptor}");
        }
    }
}
