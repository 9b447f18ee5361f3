//! What is known of a value: which size it has, and what makes it differ from one round to the next.

use std::ops::BitOr;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{FieldRef, MethodRef};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Handle};

use super::graph::Node;
use super::types::Hierarchy;

const LONGEST_PATH: usize = 4;
/// How deep objects and lambdas may hold each other.
const DEEPEST_PARTS: usize = 2;

/// Where an access path starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Root<'a> {
    /// A size that the text of the program limits, such as that of a literal or an enum.
    Constant,
    /// A number that is no size of any data.
    #[default]
    Unknown,
    Param(usize),
    Static(&'a FieldRef),
    Result(&'a MethodRef),
    /// Data that has only the name of a local variable, if that.
    Local(Option<&'a str>),
    /// A container that starts empty. Its size is known once the whole method has been read.
    Empty(Node),
    /// The rounds of a loop of this method, which are known then too.
    Rounds(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access<'a> {
    Field(&'a str),
    Element,
}

/// Which number of the data at a path is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Length,
    Depth,
    Nodes,
}

/// What a value depends on. Each set is a mask, in which large indices share bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dependence {
    pub params: u32,
    /// The loops of the method that is being read.
    pub loops: u64,
    /// The steps of the term that the value is in.
    pub steps: u32,
    /// Whether two calls with the same arguments may give different values.
    pub on_state: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value<'a> {
    pub root: Root<'a>,
    pub path: Vec<Access<'a>>,
    /// None for the number or the object itself.
    pub measure: Option<Measure>,
    pub identity: Dependence,
    /// What its order of size depends on. A counter differs in each round, but its limit does not.
    pub size: Dependence,
    pub class: Option<&'a str>,
    pub is_exact: bool,
    pub is_text: bool,
    /// Whether it is a copy that gets longer each time that it is made.
    pub is_accumulator: bool,
    /// The lambdas that it is, or wraps as a comparator or collector does.
    pub functions: Vec<Function<'a>>,
    /// What its constructor stored.
    pub fields: Vec<(&'a str, Value<'a>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function<'a> {
    pub creator: MethodId,
    pub dispatch: Dispatch,
    pub body: &'a MethodRef,
    pub captured: Vec<Value<'a>>,
}

/// A call, as the values of the callee are restated for its caller.
pub struct Binding<'b, 'a> {
    pub hierarchy: Hierarchy<'a>,
    pub args: &'b [Value<'a>],
    /// Every loop and step around the call.
    pub around: Dependence,
    /// How many steps come before those of the callee.
    pub shift: usize,
}

impl<'a> Function<'a> {
    /// The lambda or method reference that a site makes, if it makes one.
    pub fn at(
        creator: MethodId,
        site: &'a DynamicSite,
        captured: Vec<Value<'a>>,
    ) -> Option<Function<'a>> {
        let Constant::MethodHandle(Handle::Method(dispatch, body)) = site.arguments.get(1)? else {
            return None;
        };
        let captured = captured.into_iter().map(Value::held).collect();
        Some(Function { creator, dispatch: *dispatch, body, captured })
    }
}

impl Dependence {
    pub const ON_ALL: Dependence =
        Dependence { params: 0, loops: u64::MAX, steps: 0, on_state: true };

    pub fn on_param(index: usize) -> Dependence {
        Dependence { params: 1 << (index % 32), ..Dependence::default() }
    }

    /// On these loops, and on any around a call of the method.
    pub fn on_rounds(loops: &[usize]) -> Dependence {
        let loops = loops.iter().fold(0, |mask, index| mask | 1 << (index % 64));
        Dependence { loops, on_state: true, ..Dependence::default() }
    }

    pub fn has_loop(self, index: usize) -> bool {
        self.loops & 1 << (index % 64) != 0
    }

    pub fn of_all(values: &[Value]) -> Dependence {
        values.iter().fold(Dependence::default(), |all, value| all | value.identity)
    }
}

impl BitOr for Dependence {
    type Output = Dependence;

    fn bitor(self, other: Dependence) -> Dependence {
        Dependence {
            params: self.params | other.params,
            loops: self.loops | other.loops,
            steps: self.steps | other.steps,
            on_state: self.on_state || other.on_state,
        }
    }
}

impl<'a> Value<'a> {
    pub fn new(root: Root<'a>, dependence: Dependence) -> Value<'a> {
        Value { root, identity: dependence, size: dependence, ..Value::default() }
    }

    pub fn constant() -> Value<'a> {
        Value::new(Root::Constant, Dependence::default())
    }

    pub fn is_constant(&self) -> bool {
        self.root == Root::Constant
    }

    /// Whether it grows with some data.
    pub fn is_sized(&self) -> bool {
        !matches!(self.root, Root::Constant | Root::Unknown)
    }

    pub fn has_place_of(&self, other: &Value) -> bool {
        (self.root, &self.path) == (other.root, &other.path) && self.root != Root::Local(None)
    }

    pub fn field_names(&self) -> impl Iterator<Item = &'a str> {
        let own = if let Root::Static(field) = self.root { Some(&*field.name) } else { None };
        own.into_iter().chain(self.path.iter().filter_map(|access| match access {
            Access::Field(name) => Some(*name),
            Access::Element => None,
        }))
    }

    /// Another value of the same size.
    pub fn alike(&self) -> Value<'a> {
        let Value { root, measure, identity, size, is_text, is_accumulator, .. } = *self;
        let path = self.path.clone();
        Value { root, path, measure, identity, size, is_text, is_accumulator, ..Value::default() }
    }

    pub fn length(&self) -> Value<'a> {
        Value { measure: self.measure.or(Some(Measure::Length)), ..self.alike() }
    }

    pub fn varying(mut self, dependence: Dependence) -> Value<'a> {
        (self.identity, self.size) = (self.identity | dependence, self.size | dependence);
        self
    }

    pub fn of_class(self, class: Option<&'a str>) -> Value<'a> {
        Value { class, ..self }
    }

    /// One of its fields or elements.
    pub fn part(&self, access: Access<'a>) -> Value<'a> {
        if let Some((_, known)) = self.fields.iter().find(|own| Access::Field(own.0) == access) {
            return known.clone();
        }
        // A null or a literal stands for whatever is put in its place later.
        if self.is_constant() {
            return Value::new(Root::Local(None), Dependence::ON_ALL);
        }
        let is_named = matches!(self.root, Root::Param(_) | Root::Static(_) | Root::Result(_))
            || matches!(self.root, Root::Local(Some(_)));
        match is_named && self.path.len() < LONGEST_PATH {
            true => Value {
                path: [&self.path[..], &[access]].concat(),
                ..Value::new(self.root, self.identity)
            },
            false => Value::new(Root::Local(None), self.identity),
        }
    }

    /// A value that may be either. It is named after the first that has a size.
    pub fn or(self, other: Value<'a>) -> Value<'a> {
        // A counter that may be some other number is none.
        let is_counter =
            |value: &Value| matches!(value.root, Root::Rounds(_)) && value.class.is_none();
        if is_counter(&self) && other.root == Root::Unknown
            || is_counter(&other) && self.root == Root::Unknown
        {
            return Value::new(Root::Unknown, self.identity | other.identity);
        }
        let rank = |value: &Value| (value.is_sized(), !value.is_constant(), value.class.is_some());
        let (mut first, second) =
            if rank(&other) > rank(&self) { (other, self) } else { (self, other) };
        (first.identity, first.size) = (first.identity | second.identity, first.size | second.size);
        if !second.is_constant() && first.class != second.class {
            (first.class, first.is_exact) = (None, false);
        }
        first
    }

    /// The same, for being held by another.
    pub fn held(mut self) -> Value<'a> {
        self.cut_parts(DEEPEST_PARTS);
        self
    }

    fn cut_parts(&mut self, depth: usize) {
        match depth.checked_sub(1) {
            None => (self.functions, self.fields) = Default::default(),
            Some(depth) => self.parts_mut().for_each(|part| part.cut_parts(depth)),
        }
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Value<'a>> {
        let captured = self.functions.iter_mut().flat_map(|function| &mut function.captured);
        captured.chain(self.fields.iter_mut().map(|(_, value)| value))
    }

    /// Changes it and all that it holds.
    pub fn update(&mut self, change: &impl Fn(&mut Value<'a>)) {
        self.parts_mut().for_each(|part| part.update(change));
        change(self);
    }
}

impl<'a> Binding<'_, 'a> {
    /// A value of the callee, in the terms of the caller.
    pub fn apply(&self, value: &Value<'a>) -> Value<'a> {
        let mut own = value.clone();
        own.parts_mut().for_each(|part| *part = self.apply(part).held());
        let Root::Param(index) = value.root else {
            own.identity = self.dependence(value.identity, None);
            own.size = self.dependence(value.size, None);
            return own;
        };
        let Some(arg) = self.args.get(index) else { return Value::default() };
        let mut found = value.path.iter().fold(arg.clone(), |at, access| at.part(*access));
        // The parameter itself counts through `found`, whose size may vary less than it does.
        found.identity = found.identity | self.dependence(value.identity, Some(index));
        found.size = found.size | self.dependence(value.size, Some(index));
        found.measure = value.measure.or(found.measure);
        found.is_text |= value.is_text;
        found.is_accumulator |= value.is_accumulator;
        let is_closer = |(known, declared)| self.hierarchy.is_a(known, declared);
        if value.measure.is_some() && value.class.is_none() {
            return found.alike();
        } else if value.is_exact || !found.class.zip(value.class).is_some_and(is_closer) {
            (found.class, found.is_exact) = (value.class.or(found.class), value.is_exact);
        }
        found
    }

    fn dependence(&self, own: Dependence, except: Option<usize>) -> Dependence {
        let steps = own.steps.checked_shl(self.shift as u32).unwrap_or(0);
        let start = if own.on_state { self.around } else { Dependence::default() };
        let is_read = |index: &usize| {
            Some(*index) != except && own.params & Dependence::on_param(*index).params != 0
        };
        let read = (0..self.args.len()).filter(is_read);
        read.fold(start | Dependence { steps, ..Dependence::default() }, |all, index| {
            all | self.args[index].identity
        })
    }
}
