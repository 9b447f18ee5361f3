//! What is known of one value.

use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::rules::{Constant, Operand};

use super::interval::Interval;

/// A value with more possible classes than this counts as having any.
const MOST_CLASSES: usize = 8;

/// Whether a value is the receiver of the writer that is being run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum This {
    /// Unless it was reached by way of an argument or the heap.
    No,
    Maybe,
    Yes,
}

#[derive(Clone, PartialEq)]
pub(super) struct Value {
    /// Of an integer, or of the length of an array or string.
    pub range: Interval,
    /// Sorted.
    pub classes: Option<Vec<Name>>,
    pub nullable: bool,
    pub this: This,
    /// The static field, or field of the receiver, that holds this same value now.
    pub copy_of: Option<u16>,
}

impl Value {
    pub const NULL: Value = Value {
        range: Interval::EMPTY,
        classes: Some(Vec::new()),
        nullable: true,
        this: This::No,
        copy_of: None,
    };

    pub fn within(range: Interval) -> Value {
        Value { range, classes: None, ..Value::NULL }
    }

    pub fn of_type(ty: &Type, wrapping: bool) -> Value {
        Value::within(Interval::of_type(ty, wrapping))
    }

    /// Any object, but not null.
    pub fn object() -> Value {
        Value { nullable: false, ..Value::within(Interval::NATURAL) }
    }

    pub fn instance(class: &Name, length: Interval) -> Value {
        Value { range: length, classes: Some(vec![class.clone()]), ..Value::object() }
    }

    /// Of an operand that is not a variable.
    pub fn literal(operand: Operand) -> Value {
        match operand.integer() {
            Some(value) => Value::within(Interval::exactly(value.into())),
            None if operand == Operand::Null => Value::NULL,
            None => Value::within(Interval::ALL),
        }
    }

    pub fn constant(constant: &Constant, wrapping: bool) -> Value {
        match constant {
            Constant::Number(number) => Value::literal(*number),
            Constant::String(units) => {
                Value::instance(&"java/lang/String".into(), Interval::exactly(units.len() as i128))
            }
            Constant::Dynamic { ty, .. } => Value::of_type(ty, wrapping),
            _ => Value::object(),
        }
    }

    /// Whether it cannot be an object.
    pub fn is_null(&self) -> bool {
        self.classes.as_ref().is_some_and(Vec::is_empty)
    }

    pub fn may_be_this(&self) -> bool {
        self.this != This::No
    }

    /// Grows to cover `other`, and says whether it had to.
    pub fn absorb(&mut self, other: &Value, widen: bool) -> bool {
        let range = self.range.join(other.range);
        let classes = self.classes.as_ref().zip(other.classes.as_ref()).map(|(own, others)| {
            let mut all = [own.as_slice(), others].concat();
            all.sort();
            all.dedup();
            all
        });
        let joined = Value {
            range: if widen { self.range.widen(range) } else { range },
            classes: classes.filter(|all| all.len() <= MOST_CLASSES),
            nullable: self.nullable || other.nullable,
            this: if self.this == other.this { self.this } else { This::Maybe },
            copy_of: self.copy_of.filter(|_| self.copy_of == other.copy_of),
        };
        std::mem::replace(self, joined) != *self
    }
}
