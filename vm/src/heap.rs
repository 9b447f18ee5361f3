//! Values, objects, and the journal that undoes a run.

use crate::{Step, Stop, Term, malformed};

/// The most cells in all objects together. Nothing is collected, so garbage counts too.
const MAX_CELLS: usize = 6 << 20;
const MAX_OBJECTS: usize = 2 << 20;
/// The upper half of every reference. Few numbers have it, so memory can be traced without types.
const REFERENCE: i64 = 0x5ef0_0a11 << 32;

/// What a variable, field or element holds: an integer with its sign extended, the bits of a `float`
/// or `double`, or a reference. All zeros are 0, 0.0 and null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub bits: i64,
    pub term: Term,
}

impl Value {
    pub const NULL: Value = Value { bits: 0, term: Term::NONE };

    pub fn of(bits: impl Into<i64>) -> Value {
        Value { bits: bits.into(), term: Term::NONE }
    }

    pub fn float(value: f32) -> Value {
        Value::of(value.to_bits() as i32)
    }

    pub fn double(value: f64) -> Value {
        Value::of(value.to_bits() as i64)
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.bits == 0
    }

    /// The position of the object that a reference leads to. Null has position 0.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.bits as u32 as usize
    }

    /// Few numbers pass this test.
    pub(crate) fn looks_like_reference(self) -> bool {
        self.bits >> 32 == REFERENCE >> 32
    }

    pub(crate) fn reference(index: usize) -> Value {
        Value::of(REFERENCE | index as i64)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Object {
    pub class: crate::ClassId,
    /// Its first cell.
    pub start: u32,
    pub length: u32,
}

/// How large the heap was at some moment.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub objects: usize,
    cells: usize,
}

#[derive(Clone)]
pub struct Heap {
    pub objects: Vec<Object>,
    pub cells: Vec<Value>,
    /// What lies below outlives the run.
    kept: Mark,
    /// The cells below `kept` that the run has written, and what they held.
    journal: Vec<(u32, Value)>,
}

impl Heap {
    pub fn new() -> Heap {
        let objects = vec![Object::default()];
        Heap { objects, cells: Vec::new(), kept: Mark { objects: 1, cells: 0 }, journal: vec![] }
    }

    pub fn allocate(&mut self, class: crate::ClassId, length: usize) -> Step<Value> {
        let start = self.cells.len();
        if start + length > MAX_CELLS || self.objects.len().max(self.journal.len()) > MAX_OBJECTS {
            return Err(Stop::HeapFull);
        }
        self.cells.resize(start + length, Value::NULL);
        self.objects.push(Object { class, start: start as u32, length: length as u32 });
        Ok(Value::reference(self.objects.len() - 1))
    }

    #[inline]
    pub fn object(&self, reference: Value) -> Step<Object> {
        self.objects.get(reference.index()).copied().ok_or_else(malformed)
    }

    /// The position in `cells` of a field or element, if the object has it. Null has none.
    #[inline]
    pub fn cell(&self, reference: Value, slot: usize) -> Option<usize> {
        let object = self.objects.get(reference.index())?;
        (slot < object.length as usize).then(|| object.start as usize + slot)
    }

    #[inline]
    pub fn write(&mut self, cell: usize, value: Value) {
        let old = std::mem::replace(&mut self.cells[cell], value);
        if cell < self.kept.cells && old != value {
            self.journal.push((cell as u32, old));
        }
    }

    /// Copies `length` cells, which may overlap.
    pub fn copy(&mut self, from: usize, to: usize, length: usize) {
        if to < self.kept.cells {
            self.journal.extend((to..to + length).map(|cell| (cell as u32, self.cells[cell])));
        }
        self.cells.copy_within(from..from + length, to);
    }

    pub fn mark(&self) -> Mark {
        Mark { objects: self.objects.len(), cells: self.cells.len() }
    }

    /// Makes all that has happened permanent.
    pub fn commit(&mut self) {
        self.kept = self.mark();
        self.journal.clear();
    }

    /// Undoes all since the last commit.
    pub fn roll_back(&mut self) {
        while let Some((cell, old)) = self.journal.pop() {
            self.cells[cell as usize] = old;
        }
        self.objects.truncate(self.kept.objects);
        self.cells.truncate(self.kept.cells);
    }

    /// For each object, whether it is older than `mark` or can be reached from `roots` without
    /// passing such an object.
    fn trace(&self, mark: Mark, roots: impl Iterator<Item = Value>) -> Vec<bool> {
        let mut seen = vec![false; self.objects.len()];
        seen[..mark.objects].fill(true);
        let mut pending: Vec<Value> = roots.filter(|root| root.looks_like_reference()).collect();
        while let Some(value) = pending.pop() {
            if seen.get_mut(value.index()).is_some_and(|seen| !std::mem::replace(seen, true)) {
                let Object { start, length, .. } = self.objects[value.index()];
                let cells = &self.cells[start as usize..][..length as usize];
                pending.extend(cells.iter().filter(|cell| cell.looks_like_reference()));
            }
        }
        seen
    }

    /// For each object, whether it is older than `mark` or may be reached from one that is.
    pub fn reachable_from(&self, mark: Mark) -> Vec<bool> {
        self.trace(mark, self.cells[..mark.cells].iter().copied())
    }

    /// About how many cells of the run's own objects are reachable from `roots` or from older objects.
    pub fn live_cells(&self, roots: &[Value]) -> usize {
        let written = self.journal.iter().map(|(cell, _)| self.cells[*cell as usize]);
        let is_live = self.trace(self.kept, roots.iter().copied().chain(written));
        let own = self.objects.iter().zip(is_live).skip(self.kept.objects);
        own.filter(|(_, is_live)| *is_live).map(|(object, _)| 2 + object.length as usize).sum()
    }
}
