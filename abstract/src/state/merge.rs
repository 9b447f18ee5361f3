//! Generalises the states that reach one point into a shape, with a variable for each integer that
//! differs among them.
//!
//! Two states are walked side by side. Each distinct pair of values becomes one value of the shape,
//! so two places are the same variable, or the same object, only if they are in both states. What
//! is said of an object is the weaker of the two. A slot that only one side lists is loaded on the
//! other, which assumes nothing, and lets a field that a loop first reads in its body be a variable
//! at its head.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use bytebound_frontend::Classes;
use bytebound_frontend::class::Type;
use bytebound_polyhedra::Var;
use smallvec::SmallVec;

use super::{Memory, Object, ObjectId, State, Trace, Types, Value};
use crate::flow::{Range, Term};
use crate::size::Slot;

/// References are followed this far from the stack.
const DEEPEST: usize = 3;
/// Outside a whole program, they are not followed once a shape has this many objects.
const MOST_OBJECTS: usize = 20;

/// A state whose variables are numbered from zero, in an order that depends only on its structure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    pub state: State,
    pub ranges: Vec<Range>,
}

/// A side is None below a reference that is null there, where anything can be said of it.
type Pair<T> = [Option<T>; 2];

/// Whether `known` can stand for `pair`.
fn covers<T: PartialEq>(known: &Pair<T>, pair: &Pair<T>) -> bool {
    known.iter().zip(pair).all(|(known, side)| side.is_none() || side == known)
}

struct Merge<'m, 'a> {
    memory: &'m mut Memory<'a>,
    sides: [Side<'m>; 2],
    /// Whether a slot that only one side lists is loaded on the other, or dropped.
    completes: bool,
    /// The sides of each variable of the result.
    vars: Vec<(Pair<Term>, Range)>,
    /// The sides of each object of the result, and its distance from the stack.
    objects: Vec<(Pair<Value>, usize)>,
}

impl Shape {
    /// The shape of one state. It drops the objects that are out of reach.
    pub(crate) fn of(trace: &Trace, memory: &mut Memory) -> Shape {
        Merge::run(memory, [Side::of(trace), Side::of(trace)], false)
    }

    /// A shape that covers this one and another state. Without `completes`, repeated joins only
    /// ever lose information, and so come to an end.
    pub(crate) fn join(&self, trace: &Trace, memory: &mut Memory, completes: bool) -> Shape {
        let own = Side { state: Cow::Borrowed(&self.state), vars: self.ranges.len() };
        Merge::run(memory, [own, Side::of(trace)], completes)
    }

    pub(crate) fn start(&self) -> Trace {
        Trace::new(self.state.clone(), self.ranges.len())
    }

    /// A name for each variable, given names for the places on the stack.
    pub(crate) fn names(&self, stack: &[Option<String>], memory: &Memory) -> Vec<Option<String>> {
        let mut vars = vec![None; self.ranges.len()];
        let mut objects = vec![None; self.state.objects.len()];
        objects[ObjectId::STATICS.index()] = Some(String::new());
        let mut offer = |objects: &mut [Option<String>], value: Value, name: Option<String>| {
            let held = match (value.object(), value.term().and_then(Term::var)) {
                (Some(object), _) => objects.get_mut(object.index()),
                (_, Some(var)) => vars.get_mut(var.index()),
                _ => None,
            };
            if let Some(held @ None) = held {
                *held = name;
            }
        };
        // The innermost frame has the names that a reader sees at this point.
        for (value, name) in self.state.stack.iter().zip(stack).rev() {
            offer(&mut objects, *value, name.clone());
        }
        for id in self.state.ids() {
            let Some(owner) = objects[id.index()].clone() else { continue };
            for (slot, value) in &self.state[id].slots {
                offer(&mut objects, *value, Some(slot.name_in(&owner, memory.world)));
            }
        }
        vars
    }
}

/// One of the two states, which is copied only if something has to be loaded in it.
struct Side<'s> {
    state: Cow<'s, State>,
    vars: usize,
}

impl<'s> Side<'s> {
    fn of(trace: &'s Trace) -> Side<'s> {
        let mut state = Cow::Borrowed(&trace.state);
        if !state.measures().is_empty() {
            state.to_mut().settle_cuts();
        }
        Side { state, vars: trace.vars as usize }
    }

    fn load(&mut self, memory: &mut Memory, object: ObjectId, slot: Slot) -> Value {
        self.state[object].slot(slot).unwrap_or_else(|| {
            let mut trace = Trace::new(std::mem::take(self.state.to_mut()), self.vars);
            let value = memory.load(&mut trace, object, slot);
            *self = Side { vars: trace.vars as usize, state: Cow::Owned(trace.state) };
            value
        })
    }
}

impl<'m, 'a> Merge<'m, 'a> {
    fn run(memory: &'m mut Memory<'a>, sides: [Side<'m>; 2], completes: bool) -> Shape {
        let objects = vec![([Some(Value::Object(ObjectId::STATICS)); 2], 0)];
        let mut merge = Merge { memory, sides, completes, vars: Vec::new(), objects };
        let height = merge.sides.iter().map(|side| side.state.stack.len()).min().unwrap_or(0);
        let place = |at: usize| {
            let pair = [0, 1].map(|side| Some(merge.sides[side].state.stack[at]));
            merge.value(pair, None, 0)
        };
        let stack = (0..height).map(place).collect();
        let mut objects = Vec::with_capacity(merge.sides[0].state.objects.len());
        while let Some((pair, depth)) = merge.objects.get(objects.len()).copied() {
            objects.push(merge.object(pair, depth));
        }
        let [left, right] = &merge.sides;
        let mut written = left.state.written.clone();
        if !written.includes(&right.state.written) {
            Arc::make_mut(&mut written).add(&right.state.written);
        }
        let mut state =
            State { stack, objects, written, stray_cuts: left.state.stray_cuts.clone() };
        merge.relate(&mut state);
        let origins: Vec<_> =
            merge.objects.iter().map(|(pair, _)| pair.map(|value| value?.object())).collect();
        state.merge_links([&*left.state, &*right.state], &origins);
        Shape { state, ranges: merge.vars.into_iter().map(|(_, range)| range).collect() }
    }

    /// `depth` is that of the object, if the value turns out to be one.
    fn value(&mut self, pair: Pair<Value>, range: Option<Range>, depth: usize) -> Value {
        let Some(sample) = pair.into_iter().flatten().find(|value| *value != Value::Null) else {
            return Value::Null;
        };
        if pair.contains(&Some(Value::Ignored)) {
            return Value::Ignored;
        }
        if sample.term().is_some() {
            let width = if matches!(sample, Value::Long(_)) { Range::LONG } else { Range::INT };
            let range = range.unwrap_or(width);
            return sample.with_term(self.term(pair.map(|value| value?.term()), range, width));
        }
        let index = match self.objects.iter().position(|(known, _)| covers(known, &pair)) {
            Some(index) => index,
            None if depth > DEEPEST || depth > 0 && self.is_full() => return Value::Ignored,
            None => {
                self.objects.push((pair, depth));
                self.objects.len() - 1
            }
        };
        Value::Object(ObjectId(index as u32))
    }

    fn is_full(&self) -> bool {
        self.objects.len() >= MOST_OBJECTS && !self.memory.world.is_closed()
    }

    fn range_of(&self, slot: Slot, owner: &Types) -> Option<Range> {
        let world = self.memory.world;
        match slot {
            Slot::Length => Some(owner.length_range()),
            Slot::Longest => Some(Range::LENGTH),
            Slot::Field(field) => Range::of(&world.field(field).reference.ty, world.wrapping),
            Slot::Size(_) | Slot::Interrupts => Some(Range::SIZE),
            _ => None,
        }
    }

    fn term(&mut self, pair: Pair<Term>, range: Range, width: Range) -> Term {
        if let [Some(term), other] | [other, Some(term)] = pair
            && term.is_fixed()
            && other.is_none_or(|other| other == term)
        {
            return term;
        }
        // A slot of a narrow range must stay within it even where its owner is null.
        let fits = |known: &Pair<Term>, own: Range| {
            *known == pair || range == width && own.intersect(width) == own && covers(known, &pair)
        };
        let index = self.vars.iter().position(|(known, own)| fits(known, *own));
        let index = index.unwrap_or_else(|| {
            self.vars.push((pair, range));
            self.vars.len() - 1
        });
        self.vars[index].1 = self.vars[index].1.intersect(range);
        Term::Var(Var::at(index))
    }

    fn object(&mut self, pair: Pair<Value>, depth: usize) -> Object {
        let ids = pair.map(|value| value?.object());
        let present = [0, 1].map(|side| ids[side].map(|id| &self.sides[side].state[id]));
        let mut object = match present {
            [Some(left), Some(right)] => left.weaken(right, self.memory.world.classes),
            [Some(only), None] | [None, Some(only)] => only.weaken(only, self.memory.world.classes),
            [None, None] => Object::unknown(Types::none()),
        };
        object.nullable |= pair.contains(&Some(Value::Null));
        let mut slots: SmallVec<[Slot; 16]> =
            present.iter().flatten().flat_map(|side| &side.slots).map(|(slot, _)| *slot).collect();
        if pair.contains(&Some(Value::Null)) {
            let measures = 0..self.memory.measures.all.len();
            slots.extend(measures.filter(|_| self.completes).map(|k| Slot::Size(k as u8)));
        }
        slots.sort_unstable();
        slots.dedup();
        slots.retain(|slot| {
            let everywhere = present.iter().flatten().all(|side| side.slot(*slot).is_some());
            everywhere || self.completes && !self.is_link(*slot)
        });
        for slot in slots {
            let values =
                [0, 1].map(|side| ids[side].map(|id| self.sides[side].load(self.memory, id, slot)));
            // Unlike any other slot, a size is known where there is no object.
            let of_null =
                |side: usize| matches!((slot, pair[side]), (Slot::Size(_), Some(Value::Null)));
            let values = [0, 1]
                .map(|side| values[side].or(of_null(side).then_some(Value::Int(Term::Const(0)))));
            match self.value(values, self.range_of(slot, &object.types), depth + 1) {
                Value::Ignored => {}
                value => object.slots.push((slot, value)),
            }
        }
        object
    }

    /// Completing a field that leads to its own class would unroll a list at every join.
    fn is_link(&self, slot: Slot) -> bool {
        if self.memory.measures.is_link(slot) || slot == Slot::OpenedAt {
            return true;
        }
        let Slot::Field(field) = slot else { return false };
        let field = self.memory.world.field(field);
        !field.access.is_static()
            && matches!(&field.reference.ty, Type::Reference(to) if *to == field.reference.class)
    }

    fn relate(&self, state: &mut State) {
        for (at, side) in self.sides.iter().enumerate() {
            let own = |id: ObjectId| Some((id, self.objects[id.index()].0[at]?.object()?));
            let present: Vec<_> = state.ids().skip(1).filter_map(own).collect();
            for (position, (a, own_a)) in present.iter().enumerate() {
                for (b, own_b) in &present[position + 1..] {
                    if side.state.may_alias(*own_a, *own_b) {
                        state.set_alias(*a, *b, true);
                    }
                }
            }
        }
    }
}

impl Object {
    /// What holds of both, apart from slots and aliases.
    fn weaken(&self, other: &Object, classes: &Classes) -> Object {
        Object {
            nullable: self.nullable || other.nullable,
            origin: self.origin.clone().filter(|_| self.origin == other.origin),
            trusted: self.trusted && other.trusted,
            finite: self.finite && other.finite,
            is_uncounted_throw: self.is_uncounted_throw && other.is_uncounted_throw,
            fresh: self.fresh && other.fresh,
            exposed: self.exposed || other.exposed,
            links: self
                .links
                .iter()
                .zip(&other.links)
                .map(|(own, other)| own.weaken(other))
                .collect(),
            ..Object::unknown(self.types.join(&other.types, classes))
        }
    }
}

/// The values of a shape's variables in a state that it covers.
pub(crate) fn arguments(shape: &Shape, trace: &mut Trace, memory: &mut Memory) -> Vec<Term> {
    let mut terms = vec![None; shape.ranges.len()];
    let mut seen = vec![false; shape.state.objects.len()];
    let statics = Value::Object(ObjectId::STATICS);
    let roots = shape.state.stack.iter().copied().zip(trace.state.stack.clone());
    let mut pending: VecDeque<(Value, Value)> = roots.chain([(statics, statics)]).collect();
    while let Some((general, actual)) = pending.pop_front() {
        if let Some(var) = general.term().and_then(Term::var)
            && let Some(term @ None) = terms.get_mut(var.index())
        {
            *term = actual.term();
        }
        if let (Some(general), Some(actual)) = (general.object(), actual.object())
            && !std::mem::replace(&mut seen[general.index()], true)
        {
            for (slot, value) in &shape.state[general].slots {
                pending.push_back((*value, memory.load(trace, actual, *slot)));
            }
        }
    }
    // What is left belongs to objects that are null here.
    terms.into_iter().map(|term| term.unwrap_or(Term::Const(0))).collect()
}
