//! Generalises two states into a shape.
//!
//! They are walked side by side. Each distinct pair of values becomes one value of the shape,
//! so two places are the same variable, or the same object, only if they are in both states. What
//! is said of an object is the weaker of the two. A slot that only one side lists is loaded on the
//! other, which assumes nothing, and lets a field that a loop first reads in its body be a variable
//! at its head.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

use bytebound_frontend::class::Type;
use bytebound_polyhedra::Var;
use smallvec::SmallVec;

use super::links::LinkTable;
use super::object_set::Renaming;
use super::{Memory, Object, ObjectId, ObjectSet, Root, Shape, State, Trace, Tracked, Value};
use crate::flow::Term;
use crate::places::{Members, Places};
use crate::range::Range;
use crate::slot::{Ghost, Slot};
use crate::types::Types;

/// References are followed this far from the stack.
const DEEPEST: usize = 3;
/// Outside a whole program, they are not followed once a shape has this many objects.
const MOST_OBJECTS: usize = 20;

/// A side is None below a reference that is null there, where anything can be said of it.
type Pair<T> = [Option<T>; 2];

/// Whether `known` can stand for `pair`.
fn covers<T: PartialEq>(known: &Pair<T>, pair: &Pair<T>) -> bool {
    known.iter().zip(pair).all(|(known, side)| side.is_none() || side == known)
}

/// What an object of the result is on one side. The static fields are never referred to, so their
/// id can stand for null, which keeps the search for a pair fast.
type Reference = ObjectId;
const NULL: Reference = ObjectId::STATICS;

struct Merge<'m, 'a> {
    memory: &'m mut Memory<'a>,
    sides: [Side<'m>; 2],
    /// Whether a slot that only one side lists is loaded on the other, or dropped.
    completes: bool,
    /// The sides of each variable of the result.
    vars: Vec<(Pair<Term>, Range)>,
    /// The sides of each object of the result but the static fields, and its distance from the stack.
    objects: Vec<(Pair<Reference>, usize)>,
    /// Those of the object that is being merged.
    slots: Vec<(Slot, Value)>,
}

/// One of the two states, which is copied only if something has to be loaded in it.
struct Side<'s> {
    state: Cow<'s, State>,
    vars: usize,
}

impl Side<'_> {
    fn load(&mut self, memory: &mut Memory, object: ObjectId, slot: Slot) -> Value {
        let state = self.state.to_mut();
        let emptied = State {
            stack: Vec::new(),
            objects: Vec::new(),
            written: state.written.clone(),
            links: LinkTable::new(0, 0, false),
        };
        let mut trace = Trace::new(std::mem::replace(state, emptied), self.vars);
        let value = memory.load(&mut trace, object, slot);
        (*state, self.vars) = (trace.state, trace.vars as usize);
        value
    }
}

/// Each state comes with the number of variables that it uses.
pub(super) fn merge(memory: &mut Memory, states: [(&State, usize); 2], completes: bool) -> Shape {
    let sides = states.map(|(state, vars)| Side { state: Cow::Borrowed(state), vars });
    let [(left, _), (right, _)] = states;
    let (vars, slots) = (Vec::with_capacity(12), Vec::with_capacity(12));
    let objects = Vec::with_capacity(left.objects.len() + 2);
    let mut merge = Merge { memory, sides, completes, vars, objects, slots };
    let place = |(left, right): (&Value, &Value)| merge.value([Some(*left), Some(*right)], None, 0);
    let stack = left.stack.iter().zip(&right.stack).map(place).collect();
    let mut objects = Vec::with_capacity(left.objects.len());
    let mut next = Some(([Some(ObjectId::STATICS); 2], [false; 2], 0));
    while let Some((ids, is_null, depth)) = next {
        let object = merge.object(ids, is_null, depth);
        next = merge.objects.get(objects.len()).map(|(pair, depth)| {
            (pair.map(|id| id.filter(|id| *id != NULL)), pair.map(|id| id == Some(NULL)), *depth)
        });
        objects.push(Tracked { object, aliases: ObjectSet::default() });
    }
    let mut written = left.written.clone();
    if !Rc::ptr_eq(&written, &right.written) && !written.includes(&right.written) {
        match right.written.includes(&written) {
            true => written = right.written.clone(),
            false => Rc::make_mut(&mut written).add(&right.written),
        }
    }
    let links = LinkTable::new(left.measures().len(), objects.len(), false);
    let mut state = State { stack, objects, written, links };
    merge.relate(&mut state);
    Shape { state, ranges: merge.vars.iter().map(|(_, range)| *range).collect() }
}

impl Merge<'_, '_> {
    /// `place` is the slot that holds the value, with the types of its owner. `depth` is that of
    /// the object, if the value turns out to be one.
    fn value(&mut self, pair: Pair<Value>, place: Option<(Slot, &Types)>, depth: usize) -> Value {
        let sample = match pair {
            [Some(Value::Ignored | Value::Sixteenths(_)), _]
            | [_, Some(Value::Ignored | Value::Sixteenths(_))] => return Value::Ignored,
            [None | Some(Value::Null), None | Some(Value::Null)] => return Value::Null,
            [None | Some(Value::Null), Some(sample)] | [Some(sample), _] => sample,
        };
        if let Some(term) = sample.number() {
            // A whole number is also a real one.
            let sample =
                if matches!(pair[1], Some(Value::Real(_))) { Value::Real(term) } else { sample };
            let terms = [pair[0].and_then(Value::number), pair[1].and_then(Value::number)];
            if term.is_fixed() && covers(&[Some(term); 2], &terms) {
                return sample;
            }
            let width = if matches!(sample, Value::Long(_) | Value::Fixed(_)) {
                Range::LONG
            } else {
                Range::INT
            };
            let range = place.and_then(|(slot, owner)| self.range_of(slot, owner));
            return sample.with_term(self.variable(terms, range.unwrap_or(width), width));
        }
        let reference = |value: Option<Value>| Some(value?.object().unwrap_or(NULL));
        let pair = [reference(pair[0]), reference(pair[1])];
        let index = match self.objects.iter().position(|(known, _)| covers(known, &pair)) {
            Some(index) => index,
            None if depth > DEEPEST && !self.is_built_here(pair, place) => return Value::Ignored,
            None if depth > 0 && self.is_full() => return Value::Ignored,
            None => {
                self.objects.push((pair, depth));
                self.objects.len() - 1
            }
        };
        Value::Object(ObjectId(index as u32 + 1))
    }

    /// Whether a final field holds an object that the method has made. Those are followed further.
    fn is_built_here(&self, pair: Pair<Reference>, place: Option<(Slot, &Types)>) -> bool {
        let world = self.memory.world;
        let is_fresh = |(id, side): (&Option<Reference>, &Side)| {
            id.is_some_and(|id| id != NULL && side.state[id].fresh)
        };
        matches!(place, Some((Slot::Field(field), _)) if world.field(field).access.is_final())
            && !world.is_whole_program()
            && pair.iter().zip(&self.sides).all(is_fresh)
    }

    fn is_full(&self) -> bool {
        self.objects.len() + 1 >= MOST_OBJECTS && !self.memory.world.is_whole_program()
    }

    fn range_of(&self, slot: Slot, owner: &Types) -> Option<Range> {
        let world = self.memory.world;
        match slot {
            Slot::Length => Some(owner.length_range()),
            Slot::Longest | Slot::Cursor | Slot::BulkAt | Slot::Distance(_) | Slot::Count(_) => {
                Some(Range::LENGTH)
            }
            Slot::Unread | Slot::Tally { .. } => Some(Range::SIZE),
            Slot::Ghost(Ghost::Total | Ghost::Width) => Some(Range::SIZE),
            Slot::Field(field) => Range::of(&world.field(field).reference.ty, world.wrapping),
            Slot::Size(_) | Slot::Blanks | Slot::Interrupts | Slot::Made => Some(Range::SIZE),
            Slot::Bulk | Slot::BulkLeft | Slot::Weight => Some(Range::SIZE),
            Slot::Unvisited | Slot::Distinct | Slot::Farthest | Slot::Magnitudes => {
                Some(Range::SIZE)
            }
            _ => None,
        }
    }

    fn variable(&mut self, pair: Pair<Term>, range: Range, width: Range) -> Term {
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

    /// What holds of both sides, apart from relations. It is shared with the first if it is the same.
    fn object(&mut self, ids: Pair<ObjectId>, is_null: [bool; 2], depth: usize) -> Rc<Object> {
        let present =
            |at: usize| Some(self.sides[at].state.objects[ids[at]?.index()].object.clone());
        let present = [present(0), present(1)];
        let (first, second) = match &present {
            [Some(left), Some(right)] => (left, right),
            [Some(only), None] | [None, Some(only)] => (only, only),
            [None, None] => return Rc::new(Object::unknown(Types::none())),
        };
        let types = match first.types == second.types {
            true => Cow::Borrowed(&first.types),
            false => Cow::Owned(first.types.join(&second.types, self.memory.world.classes)),
        };
        // Unlike any other slot, a size is known where there is no object.
        let no_size = Value::Int(Term::Const(0));
        let has_sizes = self.completes && is_null.contains(&true);
        let measures = 0..if has_sizes { self.memory.measures.all.len() as u8 } else { 0 };
        let sizes: Vec<_> = measures.map(|k| (Slot::Size(k), no_size)).collect();
        let listed = |at: usize| present[at].as_ref().map_or(&sizes[..], |object| &object.slots);
        self.slots.clear();
        for (slot, mut values) in side_by_side(listed(0), listed(1)) {
            let lacking =
                (0..2).find_map(|at| Some((at, ids[at].filter(|_| values[at].is_none())?)));
            if let Some((at, id)) = lacking {
                if !self.completes || self.is_link(slot) {
                    continue;
                }
                values[at] = Some(self.sides[at].load(self.memory, id, slot));
            }
            if let (Slot::Size(_), Some(at)) = (slot, is_null.iter().position(|is_null| *is_null)) {
                values[at] = Some(no_size);
            }
            match self.value(values, Some((slot, &types)), depth + 1) {
                Value::Ignored => {}
                value => self.slots.push((slot, value)),
            }
        }
        let nullable = first.nullable || second.nullable || is_null.contains(&true);
        let is_cleared = |own: &Object| own.nullable && own.may_be_cleared;
        let may_be_cleared = first.origin.is_some()
            && (is_cleared(first) || is_cleared(second) || is_null.contains(&true));
        let root = Root::join(&first.root, &second.root);
        let (among, members) = self.provenance(ids, first, second);
        let literal = first.literal.clone().filter(|_| first.literal == second.literal);
        if nullable == first.nullable
            && (&among, &members, &literal) == (&first.among, &first.members, &first.literal)
            && root == first.root
            && may_be_cleared == first.may_be_cleared
            && first.says_no_more_than(second)
            && *types == first.types
            && self.slots == first.slots
        {
            return first.clone();
        }
        Rc::new(Object {
            types: types.into_owned(),
            nullable,
            origin: first.origin.clone().filter(|_| first.origin == second.origin),
            among,
            members,
            literal,
            may_be_cleared,
            root,
            fresh: first.fresh && second.fresh,
            exposed: first.exposed || second.exposed,
            trusted: first.trusted && second.trusted,
            finite: first.finite && second.finite,
            is_endless: first.is_endless || second.is_endless,
            is_uncounted_throw: first.is_uncounted_throw && second.is_uncounted_throw,
            slots: self.slots.clone(),
        })
    }

    /// Where an object and its elements come from, on either side.
    fn provenance(
        &self,
        ids: Pair<ObjectId>,
        first: &Object,
        second: &Object,
    ) -> (Option<Places>, Option<Members>) {
        let [Some(left), Some(right)] = ids else {
            return (first.among.clone(), first.members.clone());
        };
        let sides = [(&*self.sides[0].state, left), (&*self.sides[1].state, right)];
        let is_named = first.origin.is_some() && first.origin == second.origin;
        let among = || sides[0].0.places(left)?.union(&sides[1].0.places(right)?);
        let members = || sides[0].0.members(left)?.union(&sides[1].0.members(right)?);
        (
            (!is_named && !self.memory.world.is_whole_program()).then(among).flatten(),
            (first.members.is_some() || second.members.is_some()).then(members).flatten(),
        )
    }

    /// Completing a field that leads to its own class would unroll a list at every join.
    fn is_link(&self, slot: Slot) -> bool {
        if self.memory.measures.is_link(slot)
            || matches!(slot, Slot::OpenedAt | Slot::Cursor | Slot::Unread)
        {
            return true;
        }
        let Slot::Field(field) = slot else { return false };
        let field = self.memory.world.field(field);
        !field.access.is_static()
            && matches!(&field.reference.ty, Type::Reference(to) if *to == field.reference.class)
    }

    /// Lets two objects of the result be related wherever they are on a side.
    fn relate(&self, state: &mut State) {
        let present = [0, 1].map(|at| {
            let own = |(id, (pair, _)): (ObjectId, &(Pair<Reference>, usize))| {
                Some((id, pair[at].filter(|own| *own != NULL)?))
            };
            state.ids().skip(1).zip(&self.objects).filter_map(own).collect::<SmallVec<[_; 32]>>()
        });
        for (side, present) in self.sides.iter().zip(&present) {
            let side = &*side.state;
            let renaming = Renaming::new(present);
            for (id, own) in present {
                let mut theirs = side.objects[own.index()].aliases;
                theirs.set(*own, true);
                let aliases = &mut state.objects[id.index()].aliases;
                *aliases = aliases.union(renaming.apply(theirs));
                aliases.set(*id, false);
            }
        }
        state.merge_links([0, 1].map(|at| (&*self.sides[at].state, &present[at][..])));
    }
}

impl Object {
    /// Whether its origin and its marks hold of `other` too.
    fn says_no_more_than(&self, other: &Object) -> bool {
        // Naming every field makes a new one an error here.
        let Object {
            fresh,
            exposed,
            trusted,
            finite,
            is_endless,
            is_uncounted_throw,
            ref origin,
            types: _,
            nullable: _,
            may_be_cleared: _,
            root: _,
            among: _,
            members: _,
            literal: _,
            slots: _,
        } = *self;
        (origin.is_none() || *origin == other.origin)
            && (!fresh || other.fresh)
            && (exposed || !other.exposed)
            && (!trusted || other.trusted)
            && (!finite || other.finite)
            && (is_endless || !other.is_endless)
            && (!is_uncounted_throw || other.is_uncounted_throw)
    }
}

/// The slots of two sorted lists, in order, each with what the lists hold there.
fn side_by_side(
    mut left: &[(Slot, Value)],
    mut right: &[(Slot, Value)],
) -> impl Iterator<Item = (Slot, Pair<Value>)> {
    std::iter::from_fn(move || {
        let (slot, order) = match (left.first(), right.first()) {
            (None, None) => return None,
            (Some((slot, _)), None) => (*slot, Ordering::Less),
            (None, Some((slot, _))) => (*slot, Ordering::Greater),
            (Some((a, _)), Some((b, _))) if a == b => (*a, Ordering::Equal),
            (Some((a, _)), Some((b, _))) => (*a.min(b), a.cmp(b)),
        };
        let take = |list: &mut &[(Slot, Value)], has: bool| {
            has.then(|| list.split_off_first()).flatten().map(|(_, value)| *value)
        };
        Some((slot, [take(&mut left, order.is_le()), take(&mut right, order.is_ge())]))
    })
}
