//! Infers loop invariants, by folding each state at a loop's head into one of finitely many shapes
//! (Distefano, O'Hearn and Yang 2006). The invariant is the disjunction of the shapes that occur.
//!
//! Nodes that a variable names stay as they are. The others become spans, spans that meet at a value
//! without a name are joined, and what cannot be reached is dropped. Each step only weakens the
//! state. The shape has no numbers: each of its variables stands for an expression over the state's.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, Kind};
use bytebound_polyhedra::{LinExpr, Var};

use crate::execute::Precision;
use crate::heap::{Back, Heap, Span, Value};
use crate::layout::Layout;
use crate::state::State;

/// The state with its symbols in a canonical order, and what each of them stands for. The state's
/// facts and tokens have been taken out.
pub(crate) fn shape_of(
    mut state: State,
    layouts: &[Rc<Layout>],
    precision: Precision,
) -> (State, Vec<LinExpr>) {
    if !precision.links_back {
        state.heap.spans.iter_mut().for_each(|span| span.back = None);
    }
    let backs = layouts.iter().filter_map(|layout| layout.back_link());
    let backs: Vec<&FieldRef> = backs.filter(|_| precision.links_back).collect();
    let roots: Vec<Value> = state.roots_mut().map(|value| *value).collect();
    let named = named_values(&state.heap, &roots, layouts, precision.lookahead);
    forget_data(&mut state, &named, layouts, &backs);
    let mut folder = Folder { heap: &mut state.heap, layouts, backs, named };
    folder.drop_unreachable(&roots);
    while folder.join_spans().or_else(|| folder.fold_node()).is_some() {}
    // A folded node may have had other fields, and every symbol that stays must get a new number.
    folder.drop_unreachable(&roots);
    folder.forget_facts(&roots);

    let order = reachable(&state.heap, &roots);
    let numbers: BTreeMap<Value, Value> =
        order.iter().copied().zip((0..).map(Value::Symbol)).collect();
    state.lengths.retain(|length| numbers.contains_key(&length.object));
    state.rename(|value| numbers.get(&value).copied().unwrap_or(value));
    state.lengths.sort();
    state.heap.cells.sort();
    state.heap.classes.sort();
    state.heap.spans.iter_mut().for_each(|span| span.avoids.sort());
    state.heap.spans.sort();
    let mut meanings: Vec<LinExpr> = order.into_iter().map(Value::expr).collect();
    let lengths = state.lengths.iter_mut().map(|length| &mut length.size);
    let spans = state.heap.spans.iter_mut().map(|span| &mut span.size);
    for size in lengths.chain(spans).chain(&mut state.inputs) {
        let var = Var::at(meanings.len());
        meanings.push(std::mem::replace(size, var.into()));
    }
    state.symbols = meanings.len() as u32;
    (state, meanings)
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
fn forget_data(
    state: &mut State,
    named: &BTreeSet<Value>,
    layouts: &[Rc<Layout>],
    backs: &[&FieldRef],
) {
    for at in 0..state.heap.cells.len() {
        let cell = &state.heap.cells[at];
        let is_data = layout_of(&state.heap, cell.object, layouts).is_some_and(|layout| {
            !layout.links.contains(&cell.field) && !backs.contains(&&cell.field)
        });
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
            for span in heap.spans.iter().filter(|span| span.from == value) {
                pending.extend(span.back.iter().flat_map(|back| [back.before, back.last]));
                pending.push(span.to);
            }
            let ending = heap.spans.iter().filter(|span| span.ends_with(value).is_some());
            pending.extend(ending.map(|span| span.from));
        }
    }
    order
}

struct Folder<'a> {
    heap: &'a mut Heap,
    layouts: &'a [Rc<Layout>],
    /// The fields that are taken to link back.
    backs: Vec<&'a FieldRef>,
    named: BTreeSet<Value>,
}

impl Folder<'_> {
    fn drop_unreachable(&mut self, roots: &[Value]) {
        let live: BTreeSet<Value> = reachable(self.heap, roots).into_iter().collect();
        self.heap.cells.retain(|cell| live.contains(&cell.object));
        self.heap.spans.retain(|span| live.contains(&span.from));
    }

    /// Whether a value has no name, and at most one link leads forward to it.
    fn is_inner(&self, value: Value) -> bool {
        let cells = self.heap.cells.iter().filter(|cell| !self.backs.contains(&&cell.field));
        let links = cells.map(|cell| cell.value).chain(self.heap.spans.iter().map(|span| span.to));
        value.is_symbol()
            && !self.named.contains(&value)
            && links.filter(|link| *link == value).count() <= 1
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

    /// Replaces some spans by one, whose size so far counts only its other nodes.
    fn replace(&mut self, mut parts: Vec<usize>, mut whole: Span) {
        parts.sort();
        for at in parts.into_iter().rev() {
            whole.size = whole.size + self.heap.spans.remove(at).size;
        }
        self.heap.spans.push(whole);
    }

    fn join_spans(&mut self) -> Option<()> {
        let heap = &*self.heap;
        let (first, second, back) = heap.spans.iter().enumerate().find_map(|(first, span)| {
            let second =
                self.inner_span(span.to, &span.layout).filter(|second| *second != first)?;
            let backs = span.back.as_ref().zip(heap.spans[second].back.as_ref());
            let backs = backs.filter(|(a, b)| a.field == b.field && a.last == b.before);
            let hides_name =
                backs.is_some_and(|(a, _)| a.last.is_symbol() && self.named.contains(&a.last));
            let back = backs.map(|(a, b)| Back { last: b.last, ..a.clone() });
            (!hides_name && heap.excludes(first, heap.spans[second].to))
                .then_some((first, second, back))
        })?;
        let mut avoids = self.loose_ends(&heap.spans[first].layout);
        avoids.retain(|end| heap.excludes(first, *end) && heap.excludes(second, *end));
        let (to, size) = (heap.spans[second].to, LinExpr::default());
        let whole = Span { to, avoids, back, size, ..heap.spans[first].clone() };
        self.replace(vec![first, second], whole);
        Some(())
    }

    fn fold_node(&mut self) -> Option<()> {
        let objects: BTreeSet<Value> = self.heap.cells.iter().map(|cell| cell.object).collect();
        let (parts, span) = objects
            .into_iter()
            .filter(|node| self.is_inner(*node))
            .find_map(|node| self.folded(node))?;
        self.heap.cells.retain(|cell| cell.object != span.from);
        self.replace(parts, span);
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
        let back =
            layout.back_link().filter(|field| self.backs.contains(field)).and_then(|field| {
                let before = self.heap.cells[self.heap.cell(node, field)?].value;
                Some(Back { field: field.clone(), before, last: node })
            });
        let span = Span { from: node, to, layout: layout.clone(), avoids, back, size: 1.into() };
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
