//! Infers loop invariants, by folding each state at a loop's head into one of finitely many shapes
//! (Distefano, O'Hearn and Yang 2006). The invariant is the disjunction of the shapes that occur.
//!
//! Nodes that a variable names stay as they are. The others become spans, spans that meet at a value
//! without a name are joined, and what cannot be reached is dropped. Each step only weakens the
//! state. The shape's amounts are left open: [`Supply`] tells what each has to be paid from.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_frontend::class::Kind;

use crate::amount::Amount;
use crate::heap::{Heap, Span, Value};
use crate::layout::Layout;
use crate::state::State;

/// What a span of a shape was made of.
#[derive(Default)]
pub(crate) struct Supply {
    /// Those of the spans in it.
    pub rates: Vec<Amount>,
    /// The single nodes in it, whose tokens come from the free ones.
    pub nodes: i64,
}

/// The state with no amounts and with its symbols in a canonical order, and a supply for each of its
/// spans. `lookahead` nodes beyond each named one stay unfolded.
pub(crate) fn shape_of(
    mut state: State,
    layouts: &[Rc<Layout>],
    lookahead: usize,
) -> (State, Vec<Supply>) {
    state.tokens = Amount::default();
    let roots: Vec<Value> = state.roots_mut().map(|value| *value).collect();
    let named = named_values(&state.heap, &roots, layouts, lookahead);
    forget_data(&mut state, &named, layouts);
    let supply = |span: &mut Span| Supply { rates: vec![std::mem::take(&mut span.rate)], nodes: 0 };
    let supplies = state.heap.spans.iter_mut().map(supply).collect();
    let mut folder = Folder { supplies, heap: &mut state.heap, layouts, named };
    folder.drop_unreachable(&roots);
    while folder.join_spans().or_else(|| folder.fold_node()).is_some() {}
    // A folded node may have had other fields, and every symbol that stays must get a new number.
    folder.drop_unreachable(&roots);
    folder.forget_facts(&roots);
    let supplies = folder.supplies;

    let order = reachable(&state.heap, &roots);
    let numbers: BTreeMap<Value, Value> =
        order.iter().copied().zip((0..).map(Value::Symbol)).collect();
    state.rename(|value| numbers.get(&value).copied().unwrap_or(value));
    state.symbols = order.len() as u32;
    state.heap.cells.sort();
    state.heap.classes.sort();
    state.heap.spans.iter_mut().for_each(|span| span.avoids.sort());
    let mut spans: Vec<_> =
        std::mem::take(&mut state.heap.spans).into_iter().zip(supplies).collect();
    spans.sort_by(|a, b| a.0.cmp(&b.0));
    let (spans, supplies) = spans.into_iter().unzip();
    state.heap.spans = spans;
    (state, supplies)
}

/// The first layout all of whose fields `object` owns.
fn layout_of<'l>(heap: &Heap, object: Value, layouts: &'l [Rc<Layout>]) -> Option<&'l Rc<Layout>> {
    layouts
        .iter()
        .find(|layout| layout.fields.iter().all(|field| heap.cell(object, field).is_some()))
}

/// The fields of an object that is no node, such as the ends of a queue, serve as variables too.
fn named_values(
    heap: &Heap,
    roots: &[Value],
    layouts: &[Rc<Layout>],
    lookahead: usize,
) -> BTreeSet<Value> {
    const HOLDERS: usize = 2;
    let mut named: BTreeSet<Value> = roots.iter().copied().collect();
    for round in 0..HOLDERS + lookahead {
        let held = heap.cells.iter().filter(|cell| {
            named.contains(&cell.object)
                && match layout_of(heap, cell.object, layouts) {
                    Some(layout) => round >= HOLDERS && layout.links.contains(&cell.field),
                    None => round < HOLDERS,
                }
        });
        let held: Vec<Value> = held.map(|cell| cell.value).collect();
        named.extend(held);
    }
    named
}

/// Forgets what nodes hold besides their links, unless both the node and the value matter.
fn forget_data(state: &mut State, named: &BTreeSet<Value>, layouts: &[Rc<Layout>]) {
    for at in 0..state.heap.cells.len() {
        let cell = &state.heap.cells[at];
        let is_data = layout_of(&state.heap, cell.object, layouts)
            .is_some_and(|layout| !layout.links.contains(&cell.field));
        let matters = cell.field.ty.kind() == Kind::Reference
            || cell.value.is_symbol() && named.contains(&cell.value);
        if is_data && !(matters && named.contains(&cell.object)) {
            state.heap.cells[at].value = state.fresh();
        }
    }
}

/// The symbols that the roots lead to, in an order that depends on the shape alone.
fn reachable(heap: &Heap, roots: &[Value]) -> Vec<Value> {
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    let mut pending: Vec<Value> = roots.iter().rev().copied().collect();
    while let Some(value) = pending.pop() {
        if value.is_symbol() && seen.insert(value) {
            order.push(value);
            let mut cells: Vec<_> = heap.cells_of(value).collect();
            cells.sort();
            pending.extend(cells.iter().map(|cell| cell.value));
            pending.extend(heap.spans.iter().filter(|span| span.from == value).map(|span| span.to));
        }
    }
    order
}

struct Folder<'a> {
    heap: &'a mut Heap,
    /// By span.
    supplies: Vec<Supply>,
    layouts: &'a [Rc<Layout>],
    named: BTreeSet<Value>,
}

impl Folder<'_> {
    fn drop_unreachable(&mut self, roots: &[Value]) {
        let live: BTreeSet<Value> = reachable(self.heap, roots).into_iter().collect();
        self.heap.cells.retain(|cell| live.contains(&cell.object));
        let spans = self.heap.spans.drain(..).zip(self.supplies.drain(..));
        (self.heap.spans, self.supplies) =
            spans.filter(|(span, _)| live.contains(&span.from)).unzip();
    }

    /// Whether a value has no name, and only one link leads to it.
    fn is_inner(&self, value: Value) -> bool {
        let links = self
            .heap
            .cells
            .iter()
            .map(|cell| cell.value)
            .chain(self.heap.spans.iter().map(|span| span.to));
        value.is_symbol()
            && !self.named.contains(&value)
            && links.filter(|link| *link == value).count() == 1
    }

    /// The span that starts at an inner value.
    fn inner_span(&self, from: Value, layout: &Layout) -> Option<usize> {
        let at =
            self.heap.spans.iter().position(|span| span.from == from && *span.layout == *layout)?;
        self.is_inner(from).then_some(at)
    }

    /// The ends of lists at which nothing is owned. Only a record keeps them apart from other lists.
    fn loose_ends(&self, layout: &Layout) -> Vec<Value> {
        let ends = self.heap.spans.iter().map(|span| span.to).filter(|end| {
            layout.is_list()
                && !self.heap.is_outside(*end, layout)
                && self.heap.span_over(*end, &layout.links[0]).is_none()
        });
        ends.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Replaces some spans by one.
    fn replace(&mut self, mut parts: Vec<usize>, whole: Span, nodes: i64) {
        let mut supply = Supply { rates: Vec::new(), nodes };
        parts.sort();
        for at in parts.into_iter().rev() {
            self.heap.spans.remove(at);
            let part = self.supplies.remove(at);
            supply.rates.extend(part.rates);
            supply.nodes += part.nodes;
        }
        self.heap.spans.push(whole);
        self.supplies.push(supply);
    }

    fn join_spans(&mut self) -> Option<()> {
        let heap = &*self.heap;
        let (first, second) = heap.spans.iter().enumerate().find_map(|(first, span)| {
            let second =
                self.inner_span(span.to, &span.layout).filter(|second| *second != first)?;
            heap.excludes(first, heap.spans[second].to).then_some((first, second))
        })?;
        let mut avoids = self.loose_ends(&heap.spans[first].layout);
        avoids.retain(|end| heap.excludes(first, *end) && heap.excludes(second, *end));
        let whole = Span { to: heap.spans[second].to, avoids, ..heap.spans[first].clone() };
        self.replace(vec![first, second], whole, 0);
        Some(())
    }

    fn fold_node(&mut self) -> Option<()> {
        let objects: BTreeSet<Value> = self.heap.cells.iter().map(|cell| cell.object).collect();
        let (parts, span) = objects
            .into_iter()
            .filter(|node| self.is_inner(*node))
            .find_map(|node| self.folded(node))?;
        self.heap.cells.retain(|cell| cell.object != span.from);
        self.replace(parts, span, 1);
        Some(())
    }

    /// A node and the whole trees below it as one span, if at most one link leads elsewhere.
    fn folded(&self, node: Value) -> Option<(Vec<usize>, Span)> {
        let layout = layout_of(self.heap, node, self.layouts)?;
        let (mut trees, mut to) = (Vec::new(), Value::Null);
        for link in &layout.links {
            let child = self.heap.cells[self.heap.cell(node, link)?].value;
            match self
                .inner_span(child, layout)
                .filter(|at| !layout.is_list() && self.heap.spans[*at].to == Value::Null)
            {
                Some(tree) => trees.push(tree),
                None if child == Value::Null => {}
                None if to == Value::Null => to = child,
                None => return None,
            }
        }
        let mut avoids = self.loose_ends(layout);
        avoids.retain(|end| self.heap.differ(node, *end));
        let span = Span { from: node, to, layout: layout.clone(), avoids, rate: Amount::default() };
        self.heap.differ(node, to).then_some((trees, span))
    }

    fn forget_facts(&mut self, roots: &[Value]) {
        let live: BTreeSet<Value> = reachable(self.heap, roots).into_iter().collect();
        let is_kept = |value: &Value| {
            !value.is_symbol() || self.named.contains(value) && live.contains(value)
        };
        let is_end = |value: &Value| {
            live.contains(value) && self.heap.spans.iter().any(|span| span.to == *value)
        };
        let owns = |value: &Value| self.heap.cells_of(*value).next().is_some();
        let unequal = self.heap.unequal.iter().filter(|(a, b)| {
            let matters = is_kept(a) && is_kept(b) || owns(a) && is_end(b) || owns(b) && is_end(a);
            matters && !self.heap.are_separate(*a, *b)
        });
        let classes = self.heap.classes.iter().filter(|(object, _)| {
            is_kept(object) && layout_of(self.heap, *object, self.layouts).is_none()
        });
        (self.heap.unequal, self.heap.classes) =
            (unequal.copied().collect(), classes.cloned().collect());
        for span in &mut self.heap.spans {
            span.avoids.retain(|value| live.contains(value) && *value != span.to);
            span.avoids.sort();
            span.avoids.dedup();
        }
    }
}
