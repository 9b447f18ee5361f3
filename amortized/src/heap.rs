//! Symbolic heaps (Berdine, Calcagno and O'Hearn 2005), and what they imply about equality.
//!
//! Ownership is by field: no two cells or spans of a heap hold the same field of one object.
//! Equalities are applied by substitution, so only disequalities are stored.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, Name};
use bytebound_polyhedra::{LinExpr, Var};

use crate::layout::{Layout, class_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value {
    Null,
    Number(i64),
    Symbol(u32),
}

impl Value {
    pub fn is_symbol(self) -> bool {
        matches!(self, Value::Symbol(_))
    }

    /// The integer that it stands for. A symbol is the variable with its number.
    pub fn expr(self) -> LinExpr {
        match self {
            Value::Null => 0.into(),
            Value::Number(number) => number.into(),
            Value::Symbol(symbol) => Var(symbol).into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell {
    pub object: Value,
    pub field: FieldRef,
    pub value: Value,
}

/// A path of nodes that leads from `from` to `to` and does not contain `to`, so it is empty exactly
/// when the two are equal. Each link that is not on the path holds a whole tree. With one link this
/// is a list segment; with several it is a tree with a hole, and a whole tree if `to` is null.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub from: Value,
    pub to: Value,
    pub layout: Rc<Layout>,
    /// Other values that a list is known not to contain.
    pub avoids: Vec<Value>,
    pub back: Option<Back<Value>>,
    /// The number of nodes. Except while a shape is folded, it is a variable of the span's own.
    pub size: LinExpr,
}

/// What makes a list doubly linked: in each node `field` holds the node before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Back<T> {
    pub field: FieldRef,
    /// What the first node links back to.
    pub before: T,
    /// The last node, or `before` if there is none.
    pub last: T,
}

impl Span {
    pub fn ends_with(&self, node: Value) -> Option<&Back<Value>> {
        self.back.as_ref().filter(|back| back.last == node)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Heap {
    pub cells: Vec<Cell>,
    pub spans: Vec<Span>,
    /// Each pair is in order.
    pub unequal: BTreeSet<(Value, Value)>,
    /// The exact classes of objects that the run has made.
    pub classes: Vec<(Value, Name)>,
}

impl Heap {
    pub fn cell(&self, object: Value, field: &FieldRef) -> Option<usize> {
        self.cells.iter().position(|cell| cell.object == object && cell.field == *field)
    }

    pub fn cells_of(&self, object: Value) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(move |cell| cell.object == object)
    }

    /// The span that holds this field of `object` unless it is empty.
    pub fn span_over(&self, object: Value, field: &FieldRef) -> Option<&Span> {
        self.spans.iter().find(|span| span.from == object && span.layout.fields.contains(field))
    }

    /// Two values whose equality decides whether a span gives up this field of `object`.
    pub fn opening(&self, object: Value, field: &FieldRef) -> Option<(Value, Value)> {
        let from_behind = || {
            let mut spans = self.spans.iter().filter(|span| span.layout.fields.contains(field));
            spans.find_map(|span| {
                let back = span.ends_with(object)?;
                let is_open = back.last != back.before && !self.differ(back.last, back.before);
                Some(if is_open { (back.last, back.before) } else { (span.from, span.to) })
            })
        };
        self.span_over(object, field).map(|span| (span.from, span.to)).or_else(from_behind)
    }

    pub fn class_of(&self, object: Value) -> Option<&Name> {
        self.classes.iter().find(|(own, _)| *own == object).map(|(_, class)| class)
    }

    pub fn set_unequal(&mut self, a: Value, b: Value) {
        self.unequal.insert((a.min(b), a.max(b)));
    }

    /// Whether `value` cannot be a node of any span with this layout.
    pub fn is_outside(&self, value: Value, layout: &Layout) -> bool {
        !value.is_symbol() || self.cells_of(value).any(|cell| layout.fields.contains(&cell.field))
    }

    /// Whether constants or cells alone keep the two apart.
    pub fn are_separate(&self, a: Value, b: Value) -> bool {
        let (low, high) = (a.min(b), a.max(b));
        let clashes = |cell: &Cell| low == Value::Null || self.cell(low, &cell.field).is_some();
        a != b && (!high.is_symbol() || self.cells_of(high).any(clashes))
    }

    pub fn differ(&self, a: Value, b: Value) -> bool {
        self.leads_away(a, b) || self.leads_away(b, a)
    }

    /// The start of a span is one of its nodes or else its end, so it differs from what both do.
    fn leads_away(&self, mut start: Value, other: Value) -> bool {
        for _ in 0..=self.spans.len() {
            if start == other {
                return false;
            }
            if self.are_separate(start, other)
                || self.unequal.contains(&(start.min(other), start.max(other)))
            {
                return true;
            }
            let lacks =
                |span: &&Span| self.is_outside(other, &span.layout) || span.avoids.contains(&other);
            match self.spans.iter().filter(|span| span.from == start).find(lacks) {
                Some(span) => start = span.to,
                None => return false,
            }
        }
        false
    }

    /// Whether `value` is on no path of the span at `index`. Only then can the span be extended to
    /// end there: otherwise the longer one might be a ring or a lasso.
    pub fn excludes(&self, index: usize, mut value: Value) -> bool {
        let span = &self.spans[index];
        for _ in 0..self.spans.len() {
            if value == span.to
                || span.avoids.contains(&value)
                || self.is_outside(value, &span.layout)
            {
                return true;
            }
            // An end of another span is one of its nodes, or else what lies beyond it.
            let others = self.spans.iter().enumerate().filter_map(|(at, other)| {
                (at != index && other.layout.overlaps(&span.layout)).then_some(other)
            });
            let after = others.clone().find(|other| other.from == value).map(|other| other.to);
            let before = || others.clone().find_map(|other| Some(other.ends_with(value)?.before));
            match after.or_else(before) {
                Some(beyond) => value = beyond,
                None => return false,
            }
        }
        false
    }

    pub fn rename(&mut self, mut renamed: impl FnMut(Value) -> Value) {
        let cells = self.cells.iter_mut().flat_map(|cell| [&mut cell.object, &mut cell.value]);
        let spans = self.spans.iter_mut().flat_map(|s| {
            let back = s.back.iter_mut().flat_map(|back| [&mut back.before, &mut back.last]);
            [&mut s.from, &mut s.to].into_iter().chain(&mut s.avoids).chain(back)
        });
        let objects = self.classes.iter_mut().map(|(object, _)| object);
        cells.chain(spans).chain(objects).for_each(|value| *value = renamed(*value));
        for (a, b) in std::mem::take(&mut self.unequal) {
            self.set_unequal(renamed(a), renamed(b));
        }
    }

    pub fn is_contradictory(&self) -> bool {
        let clashes = |(at, cell): (usize, &Cell)| {
            !cell.object.is_symbol() || self.cell(cell.object, &cell.field) != Some(at)
        };
        self.unequal.iter().any(|(a, b)| a == b) || self.cells.iter().enumerate().any(clashes)
    }

    /// In the style of an assertion, without tokens and without the fields that hold numbers.
    pub fn describe(&self, name: impl Fn(Value) -> Option<String>) -> String {
        let mut unnamed = Vec::new();
        let mut show = |value: Value| match value {
            Value::Null => "null".to_owned(),
            Value::Number(number) => number.to_string(),
            Value::Symbol(_) => name(value).unwrap_or_else(|| {
                if !unnamed.contains(&value) {
                    unnamed.push(value);
                }
                format!("_{}", 1 + unnamed.iter().take_while(|other| **other != value).count())
            }),
        };
        let mut parts = Vec::new();
        for cell in self.cells.iter().filter(|cell| class_of(&cell.field.ty).is_some()) {
            parts.push(format!(
                "[{}.{} -> {}]",
                show(cell.object),
                cell.field.name,
                show(cell.value)
            ));
        }
        for span in &self.spans {
            let (from, to) = (show(span.from), show(span.to));
            if let Some(back) = &span.back {
                let (before, last) = (show(back.before), show(back.last));
                parts.push(format!("dlseg({from}, {to}, {before}, {last})"));
                continue;
            }
            parts.push(match (span.layout.is_list(), span.to) {
                (true, _) => format!("lseg({from}, {to})"),
                (false, Value::Null) => format!("tree({from})"),
                (false, _) => format!("tree({from}) with a hole for {to}"),
            });
        }
        let is_known = |value: Value| !value.is_symbol() || name(value).is_some();
        let telling = self
            .unequal
            .iter()
            .filter(|(a, b)| is_known(*a) && is_known(*b) && !self.are_separate(*a, *b));
        let mut facts: Vec<String> =
            telling.map(|(a, b)| format!("{} != {}", show(*b), show(*a))).collect();
        facts.push(if parts.is_empty() { "no cells".to_owned() } else { parts.join(" * ") });
        facts.join(", ")
    }
}
