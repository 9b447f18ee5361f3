//! The annotations of classes, methods and fields (JVMS 4.7.16), decoded when they are asked for.

use std::ops::Range;

use super::pool::Pool;
use super::reader::Reader;
use super::{Class, ClassError, Field, Method};
use crate::class::{Name, Type};
use crate::rules::{Constant, Operand};

const PART: &str = "an annotation";
const MAX_NESTING: usize = 32;
/// The most values in the annotations of one method.
const MAX_VALUES: usize = 1 << 18;

#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    /// In internal form.
    pub class: Name,
    /// Those that are written out. An element that is left at its default is not among them.
    pub elements: Vec<(Name, AnnotationValue)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum AnnotationValue {
    Boolean(bool),
    /// Of any integral type.
    Int(i64),
    /// A `float` or a `double`.
    Float(f64),
    String(Name),
    Enum {
        class: Name,
        constant: Name,
    },
    /// `None` for `void`.
    Class(Option<Type>),
    Annotation(Annotation),
    Array(Vec<AnnotationValue>),
}

impl Annotation {
    pub fn element(&self, name: &str) -> Option<&AnnotationValue> {
        self.elements.iter().find(|(own, _)| &**own == name).map(|(_, value)| value)
    }
}

impl Class {
    /// As [`Method::annotations`].
    pub fn annotations(&self) -> Result<Vec<Annotation>, ClassError> {
        decode(&self.pool, &self.annotation_tables)
    }
}

impl Method {
    /// Visible and invisible ones. A repeated annotation is inside its container. `owner` is the
    /// class that declares this method.
    pub fn annotations(&self, owner: &Class) -> Result<Vec<Annotation>, ClassError> {
        decode(&owner.pool, &self.annotation_tables)
    }
}

impl Field {
    /// As [`Method::annotations`].
    pub fn annotations(&self, owner: &Class) -> Result<Vec<Annotation>, ClassError> {
        decode(&owner.pool, &self.annotation_tables)
    }
}

fn decode(pool: &Pool, tables: &[Range<usize>]) -> Result<Vec<Annotation>, ClassError> {
    let mut decoder = Decoder { pool, values: 0 };
    let mut annotations = Vec::new();
    for table in tables {
        let mut reader = Reader::new(&pool.bytes, table.start, PART).section(table.len())?;
        annotations.extend(reader.list(|reader| decoder.annotation(reader, 0))?);
    }
    Ok(annotations)
}

struct Decoder<'a> {
    pool: &'a Pool,
    values: usize,
}

impl Decoder<'_> {
    fn annotation(&mut self, from: &mut Reader, depth: usize) -> Result<Annotation, ClassError> {
        self.count(depth)?;
        let class = self.class(from.u16()?)?;
        let elements =
            from.list(|row| Ok((self.pool.name(row.u16()?)?, self.value(row, depth + 1)?)))?;
        Ok(Annotation { class, elements })
    }

    fn value(&mut self, from: &mut Reader, depth: usize) -> Result<AnnotationValue, ClassError> {
        use AnnotationValue as Value;
        self.count(depth)?;
        let pool = self.pool;
        Ok(match from.u8()? {
            b'@' => Value::Annotation(self.annotation(from, depth)?),
            b'[' => Value::Array(from.list(|item| self.value(item, depth + 1))?),
            b's' => Value::String(pool.name(from.u16()?)?),
            b'e' => {
                Value::Enum { class: self.class(from.u16()?)?, constant: pool.name(from.u16()?)? }
            }
            b'c' => {
                let index = from.u16()?;
                Value::Class((pool.encoded(index)? != b"V").then(|| pool.ty(index)).transpose()?)
            }
            tag => match (tag, pool.constant(from.u16()?)?) {
                (b'Z', Constant::Number(Operand::Int(value))) => Value::Boolean(value != 0),
                (b'B' | b'C' | b'S' | b'I', Constant::Number(Operand::Int(value))) => {
                    Value::Int(value.into())
                }
                (b'J', Constant::Number(Operand::Long(value))) => Value::Int(value),
                (b'F', Constant::Number(Operand::Float(bits))) => {
                    Value::Float(f32::from_bits(bits).into())
                }
                (b'D', Constant::Number(Operand::Double(bits))) => {
                    Value::Float(f64::from_bits(bits))
                }
                _ => return Err(ClassError::Annotation("has a value of no known kind")),
            },
        })
    }

    fn class(&self, index: u16) -> Result<Name, ClassError> {
        match self.pool.ty(index)? {
            Type::Reference(class) => Ok(class),
            _ => Err(ClassError::Constant(index, "the descriptor of a class")),
        }
    }

    fn count(&mut self, depth: usize) -> Result<(), ClassError> {
        self.values += 1;
        match (depth > MAX_NESTING, self.values > MAX_VALUES) {
            (true, _) => Err(ClassError::Annotation("is nested too deeply")),
            (_, true) => Err(ClassError::Annotation("has too many values")),
            _ => Ok(()),
        }
    }
}
