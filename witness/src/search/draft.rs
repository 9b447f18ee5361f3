//! Inputs as a flat list of numbers, which the search can change one at a time.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::{Classes, MethodId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::caller::{Caller, Maker};
use crate::{Input, Invocation};

/// Objects nest no deeper than this.
const MAX_DEPTH: usize = 3;
const MAX_LENGTH: i64 = 20_000;
const MAX_LEAVES: usize = 50_000;

/// A greater magnitude is extreme.
pub const ORDINARY: i64 = 1 << 20;

/// The floating-point numbers that are tried.
pub const REALS: [f64; 12] =
    [0.0, 1.0, 2.0, -1.0, 0.5, 0.1, 100.0, 1e8, 1e20, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

/// A position in the inputs, as a hash of the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u64);

impl Slot {
    fn child(self, sort: &str, index: usize) -> Slot {
        Slot(FxBuildHasher.hash_one((self.0, sort, index)))
    }
}

/// A recipe for inputs: some values, and defaults for all others.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub number: i64,
    pub length: i64,
    pub values: BTreeMap<Slot, i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Integer,
    Char,
    Length,
    /// An index into [`REALS`].
    Real,
    /// Which way a reference is made, or whether a field is assigned.
    Choice,
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct Leaf {
    pub slot: Slot,
    pub sort: Sort,
    pub value: i64,
    pub min: i64,
    pub max: i64,
}

impl Leaf {
    /// Whether the machine hands it to its symbols, which it does in the order of the leaves.
    pub fn is_variable(&self) -> bool {
        matches!(self.sort, Sort::Integer | Sort::Char | Sort::Length)
    }

    pub fn is_extreme(&self) -> bool {
        match self.sort {
            Sort::Real => {
                REALS[self.value as usize].is_nan()
                    || REALS[self.value as usize].abs() > ORDINARY as f64
            }
            _ => self.value.unsigned_abs() > ORDINARY as u64,
        }
    }

    /// The value that reads best.
    pub fn plainest(&self) -> i64 {
        if self.sort == Sort::Char { 'a' as i64 } else { 0 }
    }
}

pub struct Builder<'a> {
    caller: Caller<'a>,
    params: &'a [Type],
    receivers: Option<Rc<[Maker]>>,
    /// Whether strings and arrays are never null, as for `main`.
    whole_program: bool,
    makers: FxHashMap<Name, Rc<[Maker]>>,
    /// The only values that some leaves may have.
    pinned: BTreeMap<Slot, i64>,
    leaves: Vec<Leaf>,
}

impl<'a> Builder<'a> {
    /// `None` if no caller can call the method.
    pub fn new(classes: &'a Classes, id: MethodId, whole_program: bool) -> Option<Builder<'a>> {
        let (caller, method) = (Caller::of(classes, id)?, classes.method(id));
        let has_receiver = !method.access.is_static() && &*method.reference.name != "<init>";
        let receivers: Option<Rc<[Maker]>> = has_receiver.then(|| caller.receivers(id).into());
        if receivers.as_deref().is_some_and(<[_]>::is_empty) {
            return None;
        }
        let params = &method.reference.signature.params;
        Some(Builder {
            caller,
            params,
            receivers,
            whole_program,
            makers: FxHashMap::default(),
            pinned: BTreeMap::new(),
            leaves: Vec::new(),
        })
    }

    /// Fixes the value of an argument that is a number.
    pub fn pin(&mut self, position: usize, value: i64) {
        self.pinned.insert(Slot(1).child("argument", position), value);
    }

    /// The inputs, unless they are too large, and their leaves.
    pub fn build(&mut self, draft: &Draft) -> (Option<Invocation>, Vec<Leaf>) {
        (self.invocation(draft), std::mem::take(&mut self.leaves))
    }

    fn invocation(&mut self, draft: &Draft) -> Option<Invocation> {
        let receiver = match self.receivers.clone() {
            Some(makers) => Some(self.reference(draft, Slot(0), &makers, 0)?),
            None => None,
        };
        Some(Invocation { receiver, args: self.inputs(draft, Slot(1), self.params, 0)? })
    }

    fn inputs(
        &mut self,
        draft: &Draft,
        owner: Slot,
        types: &[Type],
        depth: usize,
    ) -> Option<Vec<Input>> {
        types
            .iter()
            .enumerate()
            .map(|(at, ty)| self.input(draft, owner.child("argument", at), ty, depth))
            .collect()
    }

    fn input(&mut self, draft: &Draft, slot: Slot, ty: &Type, depth: usize) -> Option<Input> {
        match (ty, ty.range()) {
            (Type::Reference(_), _) if depth > MAX_DEPTH && !self.whole_program => {
                Some(Input::Null)
            }
            (Type::Reference(_), _) if depth > MAX_DEPTH => None,
            (Type::Reference(class), _) => {
                let makers = self
                    .makers
                    .entry(class.clone())
                    .or_insert_with(|| self.caller.makers(class).into())
                    .clone();
                let count =
                    if self.whole_program { (makers.len() - 1).max(1) } else { makers.len() };
                self.reference(draft, slot, &makers[..count], depth)
            }
            (Type::Char, Some(range)) => {
                Input::integral(ty, self.leaf(draft, slot, Sort::Char, range)?)
            }
            (_, Some(range)) => Input::integral(ty, self.leaf(draft, slot, Sort::Integer, range)?),
            (_, None) => Some(Input::real(
                ty,
                REALS[self.leaf(draft, slot, Sort::Real, (0, REALS.len() as i64 - 1))? as usize],
            )),
        }
    }

    fn reference(
        &mut self,
        draft: &Draft,
        slot: Slot,
        makers: &[Maker],
        depth: usize,
    ) -> Option<Input> {
        let choice = self.leaf(draft, slot, Sort::Choice, (0, makers.len() as i64 - 1))? as usize;
        let slot = slot.child("maker", choice);
        Some(match &makers[choice] {
            Maker::Null => Input::Null,
            Maker::Constant(field) => Input::Constant(field.clone()),
            Maker::Boxed(ty) => Input::Boxed(Box::new(self.input(draft, slot, ty, depth)?)),
            Maker::String => {
                let length = self.leaf(draft, slot, Sort::Length, (0, MAX_LENGTH))? as usize;
                let unit = |at| {
                    Some(self.leaf(draft, slot.child("element", at), Sort::Char, (0, 0xffff))?
                        as u16)
                };
                Input::String((0..length).map(unit).collect::<Option<_>>()?)
            }
            Maker::Array(element) => {
                let item =
                    |builder: &mut Self, slot| builder.input(draft, slot, element, depth + 1);
                Input::Array { items: self.items(draft, slot, item)?, element: element.clone() }
            }
            Maker::List => {
                // The type of the elements is erased.
                let makers = [Maker::Boxed(Type::Int), Maker::String, Maker::Null];
                let item =
                    |builder: &mut Self, slot| builder.reference(draft, slot, &makers, depth);
                Input::List(self.items(draft, slot, item)?)
            }
            Maker::Iterator => {
                Input::Iterator(Box::new(self.reference(draft, slot, &[Maker::List], depth)?))
            }
            Maker::Modelled(constructor) => {
                let args = self.inputs(draft, slot, &constructor.signature.params, depth)?;
                Input::Object { constructor: constructor.clone(), args, fields: Vec::new() }
            }
            Maker::Constructor(constructor, assignable) => {
                // A level of objects counts double, as it may have many more parts than one of arrays.
                let args = self.inputs(draft, slot, &constructor.signature.params, depth + 2)?;
                let mut fields = Vec::new();
                for (at, field) in assignable.iter().enumerate() {
                    if self.leaf(draft, slot.child("is assigned", at), Sort::Choice, (0, 1))? == 1 {
                        fields.push((
                            field.clone(),
                            self.input(draft, slot.child("field", at), &field.ty, depth + 2)?,
                        ));
                    }
                }
                Input::Object { constructor: constructor.clone(), args, fields }
            }
        })
    }

    fn items(
        &mut self,
        draft: &Draft,
        slot: Slot,
        item: impl Fn(&mut Self, Slot) -> Option<Input>,
    ) -> Option<Vec<Input>> {
        let length = self.leaf(draft, slot, Sort::Length, (0, MAX_LENGTH))? as usize;
        (0..length).map(|at| item(self, slot.child("element", at))).collect()
    }

    fn leaf(
        &mut self,
        draft: &Draft,
        slot: Slot,
        sort: Sort,
        (min, max): (i64, i64),
    ) -> Option<i64> {
        let (min, max) = self.pinned.get(&slot).map_or((min, max), |only| (*only, *only));
        let mut leaf = Leaf { slot, sort, value: 0, min, max };
        let default = match sort {
            Sort::Integer | Sort::Real => draft.number,
            Sort::Length => draft.length,
            Sort::Char | Sort::Choice => leaf.plainest(),
        };
        leaf.value = draft.values.get(&slot).copied().unwrap_or(default).clamp(min, max);
        self.leaves.push(leaf);
        (self.leaves.len() <= MAX_LEAVES).then_some(leaf.value)
    }
}
