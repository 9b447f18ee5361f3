//! Reading links: what an object says of its children, and what they say of it.

use std::rc::Rc;

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Cut;
use super::layout::Layout;
use crate::flow::{Item, Term};
use crate::measure::Sizing;
use crate::places::Places;
use crate::slot::Slot;
use crate::state::{Memory, Object, ObjectId, State, Trace, Value};

impl Memory<'_> {
    pub(super) fn layout(&mut self, state: &State, k: usize, object: ObjectId) -> Rc<Layout> {
        self.measures.layout(self.world, k, &state[object].types)
    }

    /// The object, unless it surely counts as null.
    pub(crate) fn linked(&mut self, state: &State, k: usize, value: Value) -> Option<ObjectId> {
        let object = value.object().filter(|object| state.links[(*object, k)].cut != Cut::Yes)?;
        self.has_links(state, k, object).then_some(object)
    }

    /// Whether the object's class may have links.
    pub(crate) fn has_links(&mut self, state: &State, k: usize, object: ObjectId) -> bool {
        !self.layout(state, k, object).possible.is_empty()
    }

    pub(super) fn size(&mut self, trace: &mut Trace, k: usize, value: Value) -> Term {
        self.measure(trace, value, &[Slot::Size(k as u8)])
    }

    /// Gives a new object, whose links are all null, its sizes.
    pub(crate) fn size_new(&mut self, trace: &mut Trace, object: ObjectId, is_empty: bool) {
        for k in trace.state.measures() {
            if is_empty && self.linked(&trace.state, k, Value::Object(object)).is_some() {
                trace.state[object].set_slot(Slot::Size(k as u8), Value::Int(Term::Const(1)));
            }
        }
    }

    /// Takes an input that was just read to be acyclic, if it is among those that may be.
    pub(crate) fn assume_acyclic(&mut self, trace: &mut Trace, object: ObjectId) {
        let Some(origin) = trace.state[object].origin.clone() else { return };
        for (k, measure) in self.measures.all.iter().enumerate() {
            let bound = origin.then(measure.input_slot());
            let is_root = origin.slots.last().is_none_or(|slot| !measure.has(*slot))
                && self.acyclic.is_none_or(|allowed| allowed.contains(&bound))
                && !measure.regions().any(|region| trace.state.written.contains(region));
            if !is_root
                || self.world.is_whole_program()
                || self.linked(&trace.state, k, Value::Object(object)).is_none()
            {
                continue;
            }
            let state = &mut trace.state;
            let links = &mut state.links[(object, k)];
            links.strays = false;
            (links.cut, links.cuts_below, links.dag) = (Cut::No, false, !measure.needs_trees());
            for other in state.others(object) {
                // Every object that was tracked before a parameter is another parameter.
                let is_apart = self.disjoint
                    && origin.param.is_some()
                    && origin.slots.is_empty()
                    && state.links[(other, k)].cut == Cut::No;
                if is_apart || state[other].fresh {
                    state.set_reaches(k, object, other, false);
                }
                if is_apart {
                    state.set_reaches(k, other, object, false);
                    state.set_shares(k, object, other, false);
                    state.set_alias(object, other, false);
                }
            }
            let (bound, size) = (
                self.input(trace, bound, &Type::Int).term(),
                self.size(trace, k, Value::Object(object)),
            );
            if let (Some(bound), Term::Var(size), false) =
                (bound, size, matches!(measure.sizing, Sizing::Leaning(_)))
            {
                trace.fact(size, vec![Constraint::le(size, bound)]);
            }
        }
    }

    /// The depths that limit the size of an object which was found among the elements of an input.
    pub(crate) fn places_of_size(
        &self,
        state: &State,
        object: ObjectId,
        k: usize,
    ) -> Option<Places> {
        let measure = &self.measures.all[k];
        let is_intact = !measure.regions().any(|region| state.written.contains(region));
        let places = state[object].among.as_ref().filter(|own| !own.has_result())?;
        (self.all_acyclic && measure.counts_once() && is_intact)
            .then(|| places.then(Slot::Depth))?
    }

    /// Says that an object which turned out to be null has no size, and whether that is possible.
    pub(crate) fn size_null(&mut self, trace: &mut Trace, object: ObjectId) -> bool {
        trace.state.measures().all(|k| {
            trace.state.links[(object, k)].anchor = false;
            let size = trace.state[object].slot(Slot::Size(k as u8)).and_then(Value::term);
            size.is_none_or(|size| trace.guard(vec![Constraint::le(size, 0)], true))
        })
    }

    /// Makes `index` the opened cell of an array whose elements are links. All the other cells are
    /// then the children of one stand-in object, so the array has two links like a tree's node.
    pub(crate) fn open_cell(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        index: Value,
        element: &Type,
    ) {
        let slot = |slot| trace.state[array].slot(slot);
        if slot(Slot::OpenedAt) == Some(index) && slot(Slot::Opened).and(slot(Slot::Rest)).is_some()
        {
            return;
        }
        let cell = self.element(trace, array, element);
        let rest = trace.add(Object::non_null(trace.state[array].types.clone()));
        for (slot, value) in [(Slot::OpenedAt, index), (Slot::Opened, cell), (Slot::Rest, rest)] {
            trace.state[array].set_slot(slot, value);
        }
    }

    /// Learns what follows from reading a slot of an object that is not null. Gives the measures in
    /// which that is a step from an object to its child.
    pub(crate) fn follow(&mut self, trace: &mut Trace, object: ObjectId, slot: Slot) -> Vec<bool> {
        let measures = trace.state.measures();
        let steps =
            |k: usize| self.measures.all[k].has(slot) && self.expand(trace, k, object, slot);
        measures.map(steps).collect()
    }

    /// Relates an object to its children, unless it may be cut. It has the link `known`.
    pub(super) fn expand(
        &mut self,
        trace: &mut Trace,
        k: usize,
        object: ObjectId,
        known: Slot,
    ) -> bool {
        if trace.state.cut(k, object) != Cut::No {
            return false;
        }
        let layout = self.layout(&trace.state, k, object);
        for slot in
            layout.certain.iter().chain([&known]).filter(|slot| matches!(slot, Slot::Field(_)))
        {
            self.load(trace, object, *slot);
        }
        self.narrow_children(&mut trace.state, k, object);
        self.equate(trace, k, object);
        // As a guard, this brings the size into the slice of the loop that walks here.
        let size = self.size(trace, k, Value::Object(object));
        trace.guard(vec![Constraint::ge(size, 1)], false);
        true
    }

    /// The links of an object that are tracked, and whether it can have no other.
    pub(super) fn children(
        &mut self,
        state: &State,
        k: usize,
        object: ObjectId,
    ) -> (Vec<(Slot, Value)>, bool) {
        let (measure, layout) = (&self.measures.all[k], self.layout(state, k, object));
        let is_opened =
            [Slot::Opened, Slot::Rest].iter().all(|slot| state[object].slot(*slot).is_some());
        let is_child =
            |slot: Slot| measure.has(slot) && (is_opened || matches!(slot, Slot::Field(_)));
        let children: Vec<_> =
            state[object].slots.iter().copied().filter(|(slot, _)| is_child(*slot)).collect();
        let is_complete =
            layout.possible.iter().all(|link| children.iter().any(|(slot, _)| slot == link));
        (children, is_complete)
    }

    /// States the size of an object, which is neither null nor cut, in terms of its children's.
    pub(super) fn equate(&mut self, trace: &mut Trace, k: usize, object: ObjectId) {
        let sizing = self.measures.all[k].sizing;
        let (children, is_complete) = self.children(&trace.state, k, object);
        let size = self.size(trace, k, Value::Object(object));
        let (mut terms, mut sum, mut facts) = (vec![size], LinExpr::from(1), Vec::new());
        for (slot, child) in children {
            let child = self.size(trace, k, child);
            let is_heavy = matches!((sizing, slot), (Sizing::Leaning(heavy), Slot::Field(field)) if heavy == field);
            sum = sum + LinExpr::from(child) * if is_heavy { 2 } else { 1 };
            facts.extend((sizing == Sizing::Depth).then(|| Constraint::gt(size, child)));
            terms.push(child);
        }
        facts.extend((sizing != Sizing::Depth).then(|| Constraint::ge(size, &sum)));
        facts.extend(is_complete.then(|| Constraint::le(size, sum)));
        if let [at_least, at_most] = &facts[..]
            && at_least.expr == -&at_most.expr
        {
            facts = vec![Constraint::eq(&at_least.expr, 0)];
        }
        let about = terms.into_iter().filter_map(Term::var).collect();
        trace.items.push(Item::Fact { about, cases: vec![facts] });
    }

    /// A child reaches no more than its parent, and never the parent. In a tree it shares nothing
    /// with its siblings.
    fn narrow_children(&mut self, state: &mut State, k: usize, parent: ObjectId) {
        let (children, _) = self.children(state, k, parent);
        let children: Vec<ObjectId> =
            children.iter().filter_map(|(_, child)| self.linked(state, k, *child)).collect();
        let own = state.links[(parent, k)];
        for &child in &children {
            let links = &mut state.links[(child, k)];
            links.dag &= own.dag;
            links.strays &= own.strays && own.cuts_below;
            links.cuts_below &= own.cuts_below;
            if !own.cuts_below {
                links.cut = Cut::No;
            }
            for other in state.others(child) {
                let (is_below, shares) =
                    (state.reaches(k, parent, other), state.shares(k, parent, other));
                state.set_reaches(k, child, other, is_below && state.reaches(k, child, other));
                state.set_reaches(k, other, child, shares && state.reaches(k, other, child));
                state.set_shares(k, child, other, shares && state.shares(k, child, other));
                if !is_below {
                    self.tell_apart(state, k, child, other);
                }
            }
        }
        if !own.dag {
            let families: Vec<_> =
                children.iter().map(|child| self.family(state, k, *child)).collect();
            for (at, family) in families.iter().enumerate() {
                for (&a, &b) in
                    family.iter().flat_map(|a| families[..at].iter().flatten().map(move |b| (a, b)))
                {
                    state.set_reaches(k, a, b, false);
                    state.set_reaches(k, b, a, false);
                    state.set_shares(k, a, b, false);
                    self.tell_apart(state, k, a, b);
                }
            }
        }
    }

    /// Learns that two objects are not the same one with links. They may still be the same one that
    /// counts as null.
    pub(super) fn tell_apart(&mut self, state: &mut State, k: usize, a: ObjectId, b: ObjectId) {
        let has_links = [a, b].into_iter().any(|id| self.layout(state, k, id).is_linked);
        if a != b && has_links && [a, b].iter().any(|id| state.links[(*id, k)].cut == Cut::No) {
            state.set_alias(a, b, false);
        }
    }

    /// An object, and those that tracked links surely lead to from it.
    fn family(&mut self, state: &State, k: usize, root: ObjectId) -> Vec<ObjectId> {
        let (mut family, mut next) = (vec![root], 0);
        while let Some(&member) = family.get(next) {
            next += 1;
            if !state[member].nullable && state.links[(member, k)].cut == Cut::No {
                for (_, child) in self.children(state, k, member).0 {
                    family.extend(
                        self.linked(state, k, child).filter(|child| !family.contains(child)),
                    );
                }
            }
        }
        family
    }

    /// An object whose links are all tracked reaches no more than its children do.
    pub(super) fn narrow_parents(&mut self, state: &mut State, k: usize) {
        let mut parents = Vec::new();
        for parent in state.ids().skip(1) {
            if let (children, true) = self.children(state, k, parent) {
                let is_cut = |child: &Value| {
                    child.object().is_some_and(|id| state.links[(id, k)].cut == Cut::Yes)
                };
                let has_cut_child = children.iter().any(|(_, child)| is_cut(child));
                let linked: Vec<_> = children
                    .iter()
                    .filter_map(|(_, child)| self.linked(state, k, *child))
                    .collect();
                parents.push((parent, linked, has_cut_child));
            }
        }
        // Tracked chains are short, and each pass carries the news one link up.
        for _ in 0..3 {
            let mut has_news = false;
            for (parent, children, has_cut_child) in parents.iter().rev() {
                has_news |= state.narrow_parent(k, *parent, children, *has_cut_child);
            }
            if !has_news {
                break;
            }
        }
    }
}

impl State {
    /// `children` are all that `parent` links to. Says whether that tells anything new.
    fn narrow_parent(
        &mut self,
        k: usize,
        parent: ObjectId,
        children: &[ObjectId],
        has_cut_child: bool,
    ) -> bool {
        let before = self.links[(parent, k)];
        let links = || children.iter().map(|child| &self.links[(*child, k)]);
        let overlap = (0..children.len())
            .any(|at| children[..at].iter().any(|other| self.shares(k, *other, children[at])));
        let dag = overlap || links().any(|own| own.dag);
        let cuts = has_cut_child || links().any(|own| own.cuts_below || own.cut != Cut::No);
        self.links[(parent, k)].dag &= dag;
        self.links[(parent, k)].cuts_below &= cuts;
        for other in self.others(parent) {
            let reaches = self.reaches(k, parent, other)
                && children.iter().any(|child| self.is_or_reaches(k, *child, other));
            let shares = self.shares(k, parent, other)
                && (self.is_or_reaches(k, other, parent)
                    || children.iter().any(|child| self.shares(k, *child, other)));
            self.set_reaches(k, parent, other, reaches);
            self.set_shares(k, parent, other, shares);
        }
        self.links[(parent, k)] != before
    }
}
