//! Inputs, as the trees of steps by which a client makes them.
//!
//! The root is the call under test. A tree with a part that grows is a *family*: it has one input
//! for each size n.

mod build;
mod generate;
mod grow;
mod java;
mod json;
mod mutate;
mod shrink;

use std::ops::Range;
use std::sync::Arc;

use bytebound_frontend::class::{FieldRef, Name, OBJECT, Type};

pub use build::{Builder, Leaf, SETUP_STEPS};
pub use generate::{Generator, Pool, Progress};
pub use java::Java;
pub use json::Arguments;
pub use shrink::shrink;

use crate::catalog::{Member, Names, Shape};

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
    /// The first part, wrapped n times in the second, which repeats.
    Nest,
    /// In the second part of a nest, what has been made so far.
    Inner,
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

impl Text {
    /// The position in `units` of each unit of the text at this size.
    fn offsets(&self, size: usize) -> impl Iterator<Item = usize> + use<> {
        let piece = self.piece.clone().unwrap_or(0..0);
        let pieces =
            std::iter::repeat_n(piece.clone(), if piece.is_empty() { 0 } else { size }).flatten();
        (0..piece.start).chain(pieces).chain(piece.end..self.units.len())
    }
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

    /// A number at this size and index, in the form of its `value`.
    fn number_at(&self, size: usize, index: usize) -> i64 {
        let Form::Number { value, per_index, per_size } = self.form else { return 0 };
        match per_index * index as i64 + per_size * size as i64 {
            0 => value,
            growth if self.is_real() => {
                (f64::from_bits(value as u64) + growth as f64).to_bits() as i64
            }
            growth if self.shape.ty == Type::Long => value.wrapping_add(growth),
            growth => (value.wrapping_add(growth) as i32).into(),
        }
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

    /// How many of its parts grow with n.
    pub fn growing_parts(&self) -> usize {
        let grows = |node: &&Input| match &node.form {
            Form::Text(text) if text.piece.is_some() => true,
            form => node.repeats || matches!(form, Form::Number { per_size: 1.., .. }),
        };
        self.nodes().filter(grows).count()
    }

    /// Has one more method called on the object. `position` picks one from 1 to the number it is given.
    pub fn add_step(&mut self, step: Input, position: impl FnOnce(usize) -> usize) {
        if self.form != Form::Sequence {
            let object = Input { shape: Shape::raw(self.ty()), ..self.clone() };
            *self = Input::new(self.shape.clone(), Form::Sequence, vec![object]);
        }
        self.parts.insert(position(self.parts.len()), step);
    }

    /// The last method that is called on the receiver before this call is.
    pub fn last_step(&self) -> Option<&Member> {
        let receiver = self.parts.first().filter(|own| own.form == Form::Sequence)?;
        if let Form::Step(member) = &receiver.parts.last()?.form { Some(member) } else { None }
    }

    /// Whether a class in `package` could make it.
    pub fn is_writable_in(&self, package: &str, names: &Names) -> bool {
        let is_visible = |ty: &Type| names.is_visible_in(ty, package);
        let is_class_visible = |class: &Name| is_visible(&Type::Reference(class.clone()));
        self.nodes().all(|node| {
            is_visible(&node.shape.ty)
                && match &node.form {
                    Form::Call(member) | Form::Step(member) => {
                        let class = &member.reference.class;
                        let home = class.rsplit_once('/').map_or("", |(package, _)| package);
                        is_class_visible(class) && (member.is_public || home == package)
                    }
                    Form::Constant(field) => is_class_visible(&field.class),
                    _ => true,
                }
        })
    }

    /// Whether it has text, or else a collection.
    pub fn data(&self) -> Reach {
        let own = |node: &Input| match &node.form {
            // A string that stands for just any object is not read as text.
            Form::Text(_) if node.shape.name() != Some(OBJECT) => Reach::Text,
            form if form.is_container() => Reach::Collection,
            _ => Reach::Plain,
        };
        self.nodes().map(own).min().unwrap_or(Reach::Plain)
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
            () => self.data(),
        }
    }
}
