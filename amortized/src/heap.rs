//! Symbolic heaps (Berdine, Calcagno and O'Hearn 2005), and what they imply about equality.
//!
//! Ownership is by field: no two cells or spans of a heap hold the same field of one object.
//! Equalities are applied by substitution, so only disequalities are stored.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, Name};

use crate::amount::Amount;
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
    /// The tokens on each node.
    pub rate: Amount,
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
            let starts = |(at, other): &(usize, &Span)| {
                *at != index && other.from == value && other.layout.overlaps(&span.layout)
            };
            match self.spans.iter().enumerate().find(starts) {
                Some((_, other)) => value = other.to,
                None => return false,
            }
        }
        false
    }

    pub fn rename(&mut self, mut renamed: impl FnMut(Value) -> Value) {
        let cells = self.cells.iter_mut().flat_map(|cell| [&mut cell.object, &mut cell.value]);
        let spans = self
            .spans
            .iter_mut()
            .flat_map(|s| [&mut s.from, &mut s.to].into_iter().chain(&mut s.avoids));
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
