//! The sparse tableau under the simplex, in integers only.
//!
//! Every column has optional integer bounds. A column is either *basic*, and defined by a row, or
//! rests at an integer within its bounds. Each row has a denominator of its own, so no cell is a
//! fraction.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::{Budget, Exhausted, Int, Rational};

pub(crate) type ColumnId = u32;
type Cells = SmallVec<[(ColumnId, Int); 4]>;

/// What a cell costs once it has outgrown a machine word, for each word of its size.
const BIG_CELL_STEPS: u64 = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    pub lower: Option<Int>,
    pub upper: Option<Int>,
    /// Where it rests, unless it is basic.
    pub value: Int,
    pub row: Option<u32>,
    /// It stands for an equality, so once it rests it never moves, and rows may forget it.
    pub is_fixed: bool,
}

impl Column {
    pub fn bound(&self, upwards: bool) -> Option<&Int> {
        if upwards { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    pub fn bound_mut(&mut self, upwards: bool) -> &mut Option<Int> {
        if upwards { &mut self.upper } else { &mut self.lower }
    }

    pub fn can_move(&self, upwards: bool) -> bool {
        self.bound(upwards) != Some(&self.value)
    }
}

/// Column `basic` is now `value / denominator`, and moves by `cell / denominator` for each unit
/// by which the column of a cell moves.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub basic: ColumnId,
    /// Positive.
    pub denominator: Int,
    pub value: Int,
    /// Sorted by column, with no zero.
    pub cells: Cells,
}

impl Row {
    pub fn zero(basic: ColumnId) -> Row {
        Row { basic, denominator: Int::ONE, value: Int::ZERO, cells: Cells::new() }
    }

    #[inline]
    pub fn position(&self, column: ColumnId) -> Option<usize> {
        self.cells.binary_search_by_key(&column, |(other, _)| *other).ok()
    }

    pub fn current(&self) -> Rational {
        Rational::new(self.value.clone(), self.denominator.clone())
    }

    #[inline]
    pub fn compare(&self, bound: &Int) -> Ordering {
        self.value.cmp(&(bound * &self.denominator))
    }

    /// Adds `factor / denominator` times the cells of `other` over the denominator of `other`.
    fn add_cells(&mut self, other: &Row, factor: &Int) {
        let scale = &other.denominator;
        let mut sum = Cells::with_capacity(self.cells.len().max(other.cells.len()));
        let mut theirs = other.cells.iter().peekable();
        for (column, cell) in &self.cells {
            while let Some((before, added)) = theirs.next_if(|(other, _)| other < column) {
                sum.push((*before, added * factor));
            }
            let mut cell = cell * scale;
            if let Some((_, added)) = theirs.next_if(|(other, _)| other == column) {
                cell = &cell + &(added * factor);
            }
            if !cell.is_zero() {
                sum.push((*column, cell));
            }
        }
        sum.extend(theirs.map(|(column, added)| (*column, added * factor)));
        self.cells = sum;
        self.value = &self.value * scale;
        self.denominator = &self.denominator * scale;
    }

    fn reduce(&mut self) {
        let mut common = self.denominator.clone();
        for number in self.cells.iter().map(|(_, cell)| cell).chain([&self.value]) {
            if common.is_one() {
                return;
            }
            common = common.gcd(number);
        }
        for (_, cell) in &mut self.cells {
            *cell = cell.div_floor(&common);
        }
        self.value = self.value.div_floor(&common);
        self.denominator = self.denominator.div_floor(&common);
    }

    fn steps(&self) -> u64 {
        let words = self.cells.first().map_or(0, |(_, cell)| cell.extra_words());
        let words = words.max(self.denominator.extra_words());
        (self.cells.len() as u64 + 4) * (1 + BIG_CELL_STEPS * words)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tableau {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Tableau {
    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id as usize]
    }

    pub fn add_column(&mut self) -> ColumnId {
        self.columns.push(Column::default());
        (self.columns.len() - 1) as ColumnId
    }

    /// Adds `factor` times a column to a row, and returns the work done.
    pub fn accumulate(&self, row: &mut Row, id: ColumnId, factor: &Int) -> u64 {
        let column = self.column(id);
        let factor = factor * &row.denominator;
        if let Some(definition) = column.row {
            let definition = &self.rows[definition as usize];
            row.add_cells(definition, &factor);
            row.value = &row.value + &(&definition.value * &factor);
            row.reduce();
            return row.steps();
        }
        row.value = &row.value + &(&column.value * &factor);
        match row.cells.binary_search_by_key(&id, |(other, _)| *other) {
            Ok(at) => {
                row.cells[at].1 = &row.cells[at].1 + &factor;
                if row.cells[at].1.is_zero() {
                    row.cells.remove(at);
                }
            }
            Err(at) => row.cells.insert(at, (id, factor)),
        }
        2
    }

    /// Moves a resting column to `value`.
    pub fn shift(&mut self, id: ColumnId, value: Int) {
        let change = &value - &self.column(id).value;
        for row in &mut self.rows {
            if let Some(at) = row.position(id) {
                row.value = &row.value + &(&row.cells[at].1 * &change);
            }
        }
        self.columns[id as usize].value = value;
    }

    /// Makes the column of cell `at` basic in a row, whose former basic column rests at `rest`.
    /// The tableau is whole even if the budget runs out.
    pub fn pivot(
        &mut self,
        index: usize,
        at: usize,
        rest: Int,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut row = std::mem::replace(&mut self.rows[index], Row::zero(0));
        let (entering, cell) = row.cells.remove(at);
        let leaving = std::mem::replace(&mut row.basic, entering);
        // How far the entering column moves, over the new denominator.
        let mut change = &(&rest * &row.denominator) - &row.value;
        let mut own = std::mem::replace(&mut row.denominator, cell.abs());
        if cell.signum() > 0 {
            row.cells.iter_mut().for_each(|(_, other)| *other = -&*other);
        } else {
            (own, change) = (-&own, -&change);
        }
        if !self.column(leaving).is_fixed {
            let place = row.cells.partition_point(|(other, _)| *other < leaving);
            row.cells.insert(place, (leaving, own));
        }
        row.value = &(&self.column(entering).value * &row.denominator) + &change;
        let mut steps = row.steps() + self.rows.len() as u64;
        for other in &mut self.rows {
            let Some(at) = other.position(entering) else { continue };
            let (_, factor) = other.cells.remove(at);
            other.add_cells(&row, &factor);
            other.value = &other.value + &(&factor * &change);
            steps += other.steps();
            other.reduce();
        }
        row.reduce();
        self.rows[index] = row;
        self.columns[entering as usize].row = Some(index as u32);
        let leaving = &mut self.columns[leaving as usize];
        (leaving.row, leaving.value) = (None, rest);
        budget.spend(steps)
    }
}
