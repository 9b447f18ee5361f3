//! What is followed of the contents of an array, where the request asks for it.
//!
//! - The last two cells that were read, or the one that was written. Reading one again gives the same value.
//! - How many cells are not *blank*, which is 0 or null unless the request says otherwise. A write
//!   changes that by the difference between the new value and the old, if that was the last read.
//!   No more cells can be marked than there are, which ranks a search that marks before it goes on.
//! - The least cell of an array of marks, since a distance such as `d[v] + 1` marks a cell too.
//! - Of a table that the method has made: a limit on cell 0, and on how far any other is above its
//!   index. If that is not at all, an index that follows the table falls.
//!
//! All are slots in the region of the cells, so any other write to an alias forgets them.

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::rows::has_row;
use crate::flow::{Item, Term};
use crate::heap::Cells;
use crate::kept::holds_own_arrays;
use crate::range::Range;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::state::{Object, ObjectId, Trace, Value};

/// The slots that still hold after a write, or that it gives.
pub(super) type AfterWrite = Vec<(ObjectId, Slot, Value)>;

impl Explorer<'_, '_> {
    fn blank(&self) -> i64 {
        if let Some(Cells::Marks { blank }) = self.request.heap.cells { blank } else { 0 }
    }

    fn follows_cells_of(&self, array: &Object, kind: Kind) -> bool {
        self.request.heap.cells.is_some()
            || array.slot(Slot::Count(kind)).is_some()
            || array.slot(Slot::Bulk).is_some()
    }

    /// Whether the first turn of a loop is kept apart, as it may read a cell that is known.
    pub(super) fn peels_loop(&self, trace: &Trace) -> bool {
        match self.request.heap.cells {
            Some(Cells::Last) => knows_cell(trace),
            _ => self.request.heap.trees.is_some(),
        }
    }

    /// Which sorts of step are remembered. States that differ in that get shapes of their own, so that the
    /// first turn of a loop does not make the later ones forget.
    pub(super) fn steps_remembered(&self, trace: &Trace) -> u64 {
        match self.request.heap.cells {
            Some(Cells::Bits | Cells::Walks(_)) => {}
            Some(Cells::Stepped) => return knows_cell(trace).into(),
            _ => return 0,
        }
        let slots = trace.state.ids().flat_map(|id| &trace.state[id].slots);
        slots.fold(0, |all, (slot, _)| match slot {
            Slot::Distance(_) | Slot::Magnitudes => all | 1,
            Slot::Answer(1) => all | 2,
            Slot::Shift(_) => all | 4,
            _ => all,
        })
    }

    /// Keeps a routine from passing on cells that it has no use for: all but those at these indices.
    pub(super) fn forget_cells(&self, trace: &mut Trace, indices: &[Value]) {
        for id in trace.state.ids().filter(|_| self.request.heap.cells.is_some()) {
            let array = trace.state[id].clone();
            let is_idle = |at: Slot| !array.slot(at).is_some_and(|own| indices.contains(&own));
            trace.state.forget(id, |slot| match slot {
                Slot::ReadAt(kind) | Slot::Read(kind) => is_idle(Slot::ReadAt(kind)),
                Slot::EarlierAt(kind) | Slot::Earlier(kind) => is_idle(Slot::EarlierAt(kind)),
                _ => matches!(slot, Slot::Cell { .. }),
            });
        }
    }

    /// The value at `index`, if that is one of the last two cells.
    pub(super) fn last_cell(
        trace: &mut Trace,
        array: ObjectId,
        kind: Kind,
        index: Value,
    ) -> Option<Value> {
        let (array, pairs) = (
            &trace.state[array],
            [[Slot::ReadAt(kind), Slot::Read(kind)], [Slot::EarlierAt(kind), Slot::Earlier(kind)]],
        );
        let value = pairs
            .into_iter()
            .find_map(|[at, cell]| array.slot(cell).filter(|_| array.slot(at) == Some(index)))?;
        Some(met_again(trace, value))
    }

    pub(super) fn note_read(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        kind: Kind,
        cell: [Value; 2],
    ) {
        let [index, value] = cell;
        (self.record.last_cell, self.record.reads_cell) = (value.term(), true);
        self.record.cells.reads_table |= trace.state[array].origin.is_some()
            && trace.state[array].types.names().iter().all(|own| &**own == "[I");
        if !self.follows_cells_of(&trace.state[array], kind) || value == Value::Ignored {
            return;
        }
        self.memory.reads.add(&Region::Elements(kind).into());
        if let (Some(least), Some(Term::Var(read))) =
            (trace.state[array].slot(Slot::Least), value.term())
        {
            trace.fact(read, Vec::from_iter(least.term().map(|own| Constraint::ge(read, own))));
        }
        let slot = |slot| trace.state[array].slot(slot).and_then(Value::term);
        if let (Some(first), Some(ahead), Some(index), Some(Term::Var(read))) =
            (slot(Slot::First), slot(Slot::Ahead), index.term(), value.term())
        {
            let cases = vec![
                vec![Constraint::le(index, 0), Constraint::le(read, first)],
                vec![Constraint::gt(index, 0), Constraint::le(read - index, ahead)],
            ];
            trace.items.push(Item::Fact { about: vec![read], cases });
        }
        let array = &mut trace.state[array];
        let last = array.slot(Slot::ReadAt(kind)).zip(array.slot(Slot::Read(kind)));
        if let Some((at, cell)) = last.filter(|(at, _)| *at != index) {
            array.set_slot(Slot::EarlierAt(kind), at);
            array.set_slot(Slot::Earlier(kind), cell);
        }
        array.set_slot(Slot::ReadAt(kind), index);
        array.set_slot(Slot::Read(kind), value);
    }

    /// Notes that the last cell is compared with `other`.
    pub(super) fn note_tested(&mut self, other: Value) {
        let used = &mut self.record.cells;
        used.tests_cell = true;
        if let Some(Term::Const(blank @ -1..=1)) = other.term()
            && !used.blanks.contains(&blank)
        {
            used.blanks.push(blank);
        }
    }

    /// The slots of a new array, whose cells are 0 unless they hold its rows.
    pub(super) fn start_cells(&mut self, array: &mut Object, class: &Name, has_rows: bool) {
        let Some(kind) = Type::element_of(class).map(|element| element.kind()) else { return };
        let mut kept = self.request.kept.iter().flat_map(|kept| &kept.sizes);
        if kept.any(|own| own.size.slots.last() == Some(&Slot::Count(kind))) {
            let count =
                if has_rows { array.slot(Slot::Length) } else { Some(Value::Int(Term::Const(0))) };
            count.into_iter().for_each(|own| array.set_slot(Slot::Count(kind), own));
        }
        if &**class == "[I" && matches!(self.request.heap.cells, Some(Cells::Marks { .. })) {
            array.set_slot(Slot::Least, Value::Int(Term::Const(0)));
        }
        self.record.cells.makes_table |= &**class == "[I";
        if &**class == "[I" && self.request.heap.cells == Some(Cells::Tables) {
            array.set_slot(Slot::First, Value::Int(Term::Const(0)));
            array.set_slot(Slot::Ahead, Value::Int(Term::Const(-1)));
        }
    }

    /// Comes before the write itself.
    pub(super) fn cells_after_write(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        element: &Type,
        [index, value]: [Value; 2],
    ) -> AfterWrite {
        let kind = element.kind();
        self.record.cells.writes_numbers |= kind == Kind::Int;
        if let (false, Some(cell), Some(Term::Var(stored))) =
            (self.record.cells.steps_cell, self.record.last_cell, value.term())
        {
            let latest = trace.items.iter().find(|item| matches!(item, Item::Arithmetic(_)));
            self.record.cells.steps_cell = matches!(latest, Some(Item::Arithmetic(own)) if own.result == stored && own.operands[0] == cell);
        }
        if !self.follows_cells_of(&trace.state[array], kind) {
            return Vec::new();
        }
        let mut slots = self.of_other_arrays(trace, array);
        slots.extend(self.after_shortcut(trace, array, [index, value]));
        // A store to a narrow type drops bits.
        let is_exact = matches!(element, Type::Int | Type::Long | Type::Reference(_))
            || matches!(value.term(), Some(Term::Const(0 | 1)));
        let stored = Some(value).filter(|value| is_exact && *value != Value::Ignored);
        let old = Self::last_cell(trace, array, kind, index);
        slots.extend(self.counts_after(trace, array, kind, [old, stored]));
        slots.extend(least_after(trace, array, value).map(|own| (array, Slot::Least, own)));
        if let (Some(index), Some(value)) = (index.term(), value.term()) {
            slots.extend(table_after(trace, array, index, value).into_iter().flatten());
        }
        if let Some(stored) = stored {
            slots.extend([(array, Slot::ReadAt(kind), index), (array, Slot::Read(kind), stored)]);
        }
        slots
    }

    fn counts_after(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        kind: Kind,
        cells: [Option<Value>; 2],
    ) -> AfterWrite {
        let [old, new] = cells.map(|cell| number(trace, cell?));
        let follows_marks = kind == Kind::Int
            && matches!(self.request.heap.cells, Some(Cells::Marks { .. } | Cells::Positives));
        let is_marking = follows_marks && old.is_some() && new != Some(Term::Const(self.blank()));
        let counts_signs = self.request.heap.cells == Some(Cells::Positives);
        let [old, new] = [old, new].map(|cell| match counts_signs {
            true => LinExpr::from(sign_mark(trace, cell)),
            false => LinExpr::from(mark(trace, cell, self.blank())),
        });
        let mut slots = if follows_marks && !counts_signs {
            self.blanks_after(trace, array, [&old, &new], is_marking)
        } else {
            Vec::new()
        };
        let is_row = trace.state.ids().any(|id| has_row(&trace.state[id], array));
        let starts = is_marking && !is_row;
        let count = match starts {
            true => Some(self.memory.load(trace, array, Slot::Count(kind))),
            false => trace.state[array].slot(Slot::Count(kind)),
        };
        let Some(count) = count.and_then(Value::term) else { return slots };
        let after = trace.unknown_var(Range::LENGTH);
        trace.fact(after, vec![Constraint::eq(after, new - old + count)]);
        if is_marking {
            // As a guard, this brings the count into the slice.
            let length = self.memory.measure(trace, Value::Object(array), &[Slot::Length]);
            trace.guard(vec![Constraint::le(after, length)], false);
        }
        slots.push((array, Slot::Count(kind), Value::Int(Term::Var(after))));
        slots
    }

    /// What is followed of the arrays that the state takes for possible aliases, but that are not:
    /// their types differ, or they are in two fields that each get only new arrays.
    fn of_other_arrays(&self, trace: &Trace, array: ObjectId) -> AfterWrite {
        let primitive = |own: &Object| match own.types.names() {
            [class] if class.len() == 2 && class.starts_with('[') => Some(class.clone()),
            _ => None,
        };
        let field =
            |own: &Object| match own.origin.as_deref().map(|Size { slots, .. }| slots.last()) {
                Some(Some(Slot::Field(field))) => Some(*field),
                _ => None,
            };
        let own = &trace.state[array];
        let is_apart = |other: &Object| {
            primitive(own).zip(primitive(other)).is_some_and(|(own, other)| own != other)
                || field(own).zip(field(other)).is_some_and(|(own, other)| {
                    own != other
                        && [own, other].iter().all(|own| holds_own_arrays(self.world, *own))
                })
        };
        let mut slots = Vec::new();
        for id in trace.state.ids().filter(|id| *id != array && trace.state.may_alias(array, *id)) {
            let followed = trace.state[id].slots.iter().filter(|(slot, _)| slot.is_of_cells());
            let followed = Vec::from_iter(followed.map(|(slot, value)| (id, *slot, *value)));
            if !followed.is_empty() && is_apart(&trace.state[id]) {
                slots.extend(followed);
            }
        }
        slots
    }
}

/// Whether a variable or a field still holds the index of the last `int` cell of some array.
fn knows_cell(trace: &Trace) -> bool {
    let state = &trace.state;
    let is_in_field = |index: &Value| {
        let mut slots = state.ids().flat_map(|id| &state[id].slots);
        slots.any(|(slot, held)| matches!(slot, Slot::Field(_)) && held == index)
    };
    let mut indices = state.ids().filter_map(|id| state[id].slot(Slot::ReadAt(Kind::Int)));
    indices.any(|index| state.stack.contains(&index) || is_in_field(&index))
}

/// The slicer drops the guards on a value of which nothing is known. A fact, even an empty one, keeps them.
pub(super) fn met_again(trace: &mut Trace, value: Value) -> Value {
    value.term().and_then(Term::var).into_iter().for_each(|var| trace.fact(var, Vec::new()));
    value
}

fn least_after(trace: &mut Trace, array: ObjectId, value: Value) -> Option<Value> {
    let (before, value) = (trace.state[array].slot(Slot::Least)?.term()?, value.term()?);
    let after = trace.unknown_var(Range::INT);
    let case = |low: Term, high: Term| vec![Constraint::le(low, high), Constraint::eq(after, low)];
    let cases = vec![case(before, value), case(value, before)];
    trace.items.push(Item::Fact { about: vec![after], cases });
    Some(Value::Int(Term::Var(after)))
}

fn table_after(
    trace: &mut Trace,
    array: ObjectId,
    index: Term,
    value: Term,
) -> Option<[(ObjectId, Slot, Value); 2]> {
    let slots = [Slot::First, Slot::Ahead];
    let [first, ahead] = slots.map(|slot| trace.state[array].slot(slot).and_then(Value::term));
    let (first, ahead, lead) = (first?, ahead?, LinExpr::from(value) - index);
    let after = slots.map(|_| trace.unknown_var(Range::LONG));
    let case = |tests: &[Constraint], first: Term, ahead: LinExpr| {
        [tests, &[Constraint::eq(after[0], first), Constraint::eq(after[1], ahead)]].concat()
    };
    let cases = vec![
        case(&[Constraint::le(index, 0)], value, ahead.into()),
        case(&[Constraint::gt(index, 0), Constraint::le(&lead, ahead)], first, ahead.into()),
        case(&[Constraint::gt(index, 0), Constraint::gt(&lead, ahead)], first, lead.clone()),
    ];
    trace.items.push(Item::Fact { about: after.into(), cases });
    Some([0, 1].map(|at| (array, slots[at], Value::Long(Term::Var(after[at])))))
}

/// A reference counts as 0 or 1, if it is known whether it is null.
fn number(trace: &Trace, value: Value) -> Option<Term> {
    match value {
        Value::Null => Some(Term::Const(0)),
        Value::Object(id) => (!trace.state[id].nullable).then_some(Term::Const(1)),
        _ => value.term(),
    }
}

/// 1 for a cell that is above 0, and otherwise 0.
fn sign_mark(trace: &mut Trace, cell: Option<Term>) -> Term {
    let mark = trace.unknown_var(Range::BOOLEAN);
    let case = |test, value: i64| vec![test, Constraint::eq(mark, value)];
    let cases =
        cell.map(|own| vec![case(Constraint::le(own, 0), 0), case(Constraint::gt(own, 0), 1)]);
    cases.into_iter().for_each(|cases| trace.items.push(Item::Fact { about: vec![mark], cases }));
    Term::Var(mark)
}

/// 0 for a cell that is blank, and otherwise 1.
pub(super) fn mark(trace: &mut Trace, cell: Option<Term>, blank: i64) -> Term {
    if let Some(Term::Const(value)) = cell {
        return Term::Const((value != blank).into());
    }
    let mark = trace.unknown_var(Range::BOOLEAN);
    if let Some(cell) = cell {
        let tests =
            [Constraint::eq(cell, blank), Constraint::gt(cell, blank), Constraint::lt(cell, blank)];
        let case = |(test, value): (Constraint, i64)| vec![test, Constraint::eq(mark, value)];
        let cases = tests.into_iter().zip([0, 1, 1]).map(case).collect();
        trace.items.push(Item::Fact { about: vec![mark], cases });
    }
    Term::Var(mark)
}
