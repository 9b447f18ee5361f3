//! Inputs, as the trees of steps by which a client makes them.
//!
//! The root is the call under test. A tree with a part that grows is a *family*: it has one input
//! for each size n.

mod build;
mod generate;
mod grow;
mod java;
mod mutate;
mod shrink;

use std::ops::Range;
use std::sync::Arc;

use bytebound_frontend::class::{FieldRef, Name, Type};

pub use build::{Builder, Leaf};
pub use generate::{Generator, Pool};
pub use java::Java;
pub use shrink::shrink;

use crate::catalog::{Member, Shape};

pub const STRING: &str = "java/lang/String";
/// A number beyond this is extreme.
const ORDINARY: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    /// What its place in the tree asks for.
    pub shape: Shape,
    pub form: Form,
    pub parts: Vec<Input>,
    /// Whether it stands for n parts of its parent, each with its own index.
    pub repeats: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Null,
    /// `value + per_index * index + per_size * n`. A `float` or `double` has the bits of a `double`
    /// as its value.
    Number {
        value: i64,
        per_index: i64,
        per_size: i64,
    },
    Text(Text),
    Array,
    /// An object of this class, to which the parts are added.
    Collection(&'static str),
    /// An object of this class, in which the parts, which are entries, are put.
    Map(&'static str),
    Entry,
    Constant(FieldRef),
    Class(Name),
    /// What a call gives. The parts are its receiver, if any, and its arguments.
    Call(Arc<Member>),
    /// The first part, after the others, which are steps, were done to it.
    Sequence,
    /// A call whose parts are its arguments.
    Step(Arc<Member>),
    /// An object of an interface whose methods of these names answer with the parts.
    Stub(Vec<Name>),
    /// An exception with a cause, whose own cause may be the first again.
    Causes {
        is_cyclic: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Text {
    /// `Byte` or `Char` for an array, and `None` for a string.
    pub element: Option<Type>,
    pub units: Vec<u16>,
    /// The units that are there n times.
    pub piece: Option<Range<usize>>,
    /// Whether the index follows, in decimal.
    pub is_numbered: bool,
}

/// Who can bring an input about, from the most people to the fewest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Text, bytes or a stream.
    Text,
    Collection,
    /// Ordinary numbers and objects.
    Plain,
    ExtremeNumber,
}

impl Form {
    pub fn number(value: i64) -> Form {
        Form::Number { value, per_index: 0, per_size: 0 }
    }

    pub fn text(element: Option<Type>, units: Vec<u16>) -> Form {
        Form::Text(Text { element, units, piece: None, is_numbered: false })
    }

    /// Whether it may have any number of parts.
    pub fn is_container(&self) -> bool {
        matches!(self, Form::Array | Form::Collection(_) | Form::Map(_))
    }
}

impl Input {
    pub fn new(shape: Shape, form: Form, parts: Vec<Input>) -> Input {
        Input { shape, form, parts, repeats: false }
    }

    /// All nodes, each before its parts.
    pub fn nodes(&self) -> impl Iterator<Item = &Input> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.parts.iter().rev()))
        })
    }

    /// The node at this position among [`Input::nodes`].
    pub fn node_mut(&mut self, position: usize) -> Option<&mut Input> {
        let mut pending = vec![self];
        for _ in 0..position {
            let node = pending.pop()?;
            pending.extend(node.parts.iter_mut().rev());
        }
        pending.pop()
    }

    /// How long it is to read.
    pub fn weight(&self) -> usize {
        let own = |node: &Input| match &node.form {
            Form::Text(text) => 2 + text.units.len(),
            Form::Number { value, .. } => 1 + usize::from(*value != 0),
            Form::Null => 1,
            _ => 3,
        };
        self.nodes().map(own).sum()
    }

    /// The type of the Java expression that makes it.
    pub fn ty(&self) -> Type {
        let class = |name: &str| Type::Reference(name.into());
        match &self.form {
            Form::Text(Text { element: Some(element), .. }) => class(&element.array_class()),
            Form::Text(_) => class(STRING),
            Form::Collection(name) | Form::Map(name) => class(name),
            Form::Constant(field) => field.ty.clone(),
            Form::Call(member) => member.result.as_ref().unwrap_or(&self.shape).ty.clone(),
            Form::Sequence => self.parts[0].ty(),
            _ => self.shape.ty.clone(),
        }
    }

    pub fn is_real(&self) -> bool {
        matches!(self.shape.ty, Type::Float | Type::Double)
    }

    /// The size of a number, which for NaN is the greatest.
    pub fn magnitude(&self) -> u64 {
        match self.form {
            Form::Number { value, .. } if self.is_real() => match f64::from_bits(value as u64) {
                real if real.is_nan() => u64::MAX,
                real => real.abs() as u64,
            },
            Form::Number { value, .. } => value.unsigned_abs(),
            _ => 0,
        }
    }

    /// Whether a number in it grows with n.
    pub fn has_growing_number(&self) -> bool {
        self.nodes().any(|node| matches!(node.form, Form::Number { per_size: 1.., .. }))
    }

    /// Of a family, only the parts that grow count.
    pub fn reach(&self) -> Reach {
        let is_extreme: fn(&Input) -> bool = |node| {
            matches!(node.form, Form::Number { per_index: 0, .. }) && node.magnitude() > ORDINARY
        };
        let has = |test: fn(&Input) -> bool| self.nodes().any(test);
        match () {
            () if has(is_extreme) => Reach::ExtremeNumber,
            () if self.has_growing_number() => Reach::Plain,
            () if has(|node| matches!(&node.form, Form::Text(text) if text.piece.is_some())) => {
                Reach::Text
            }
            () if has(|node| node.repeats) => Reach::Collection,
            () if has(|node| matches!(node.form, Form::Text(_))) => Reach::Text,
            () if has(|node| node.form.is_container()) => Reach::Collection,
            () => Reach::Plain,
        }
    }
}
