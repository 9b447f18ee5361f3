//! The sparse tableau under the simplex, in integers only.
//!
//! Every column has optional integer bounds. A column is either *basic*, and defined by a row, or
//! rests at an integer within its bounds. Each row has a denominator of its own, so no cell is a
//! fraction.

use std::cmp::Ordering;

use crate::terms::Terms;
use crate::{Budget, Exhausted, Int, Rational};

pub(crate) type ColumnId = u32;
type Cells = Terms<ColumnId>;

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
    pub cells: Cells,
    /// Has the [`bit`] of each cell's column, so that most rows are passed over at a glance.
    sketch: u64,
    /// It was seen to be within its bounds, and neither has changed since.
    pub is_settled: bool,
}

fn bit(column: ColumnId) -> u64 {
    1 << (column % u64::BITS)
}

impl Row {
    #[inline]
    pub fn position(&self, column: ColumnId) -> Option<usize> {
        if self.sketch & bit(column) == 0 { None } else { self.cells.find(column).ok() }
    }

    pub fn current(&self) -> Rational {
        Rational::new(self.value.clone(), self.denominator.clone())
    }

    #[inline]
    pub fn compare(&self, bound: &Int) -> Ordering {
        self.value.cmp(&(bound * &self.denominator))
    }

    /// Adds `factor / denominator` times a row whose value is `value`.
    fn add_multiple(&mut self, other: &Row, value: &Int, mut factor: Int) {
        if !other.denominator.is_one() {
            let common = other.denominator.gcd(&factor);
            let mut scale = other.denominator.clone();
            if !common.is_one() {
                (scale, factor) = (scale.div_floor(&common), factor.div_floor(&common));
            }
            if !scale.is_one() {
                self.cells.scale(&scale);
                self.value *= &scale;
                self.denominator *= &scale;
            }
        }
        self.value.add_product(value, &factor);
        self.cells.add_scaled(&other.cells, &factor);
        self.sketch = self.cells.iter().fold(0, |sketch, (column, _)| sketch | bit(*column));
    }

    fn add_cell(&mut self, column: ColumnId, cell: Int) {
        self.cells.add(column, cell);
        self.sketch |= bit(column);
    }

    #[inline]
    fn reduce(&mut self) {
        if !self.denominator.is_one() {
            self.cancel();
        }
    }

    fn cancel(&mut self) {
        let mut common = self.denominator.clone();
        for number in self.cells.iter().map(|(_, cell)| cell).chain([&self.value]) {
            common = common.gcd(number);
            if common.is_one() {
                return;
            }
        }
        for (_, cell) in self.cells.iter_mut() {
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

#[derive(Debug, Default)]
pub(crate) struct Tableau {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

/// A copy is made in order to add to it, so it has room for that.
impl Clone for Tableau {
    fn clone(&self) -> Tableau {
        fn roomy<T: Clone>(items: &[T]) -> Vec<T> {
            let mut copy = Vec::with_capacity(items.len() + items.len() / 2 + 4);
            copy.extend_from_slice(items);
            copy
        }
        Tableau { columns: roomy(&self.columns), rows: roomy(&self.rows) }
    }
}

impl Tableau {
    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id as usize]
    }

    #[inline]
    pub fn add_column(&mut self) -> ColumnId {
        // Unlike `push`, this builds it in place.
        self.columns.extend(std::iter::once_with(Column::default));
        (self.columns.len() - 1) as ColumnId
    }

    /// Adds a constant row, whose column is yet to be set.
    #[inline]
    pub fn add_row(&mut self, value: Int) {
        self.rows.extend(std::iter::once_with(|| Row {
            basic: 0,
            denominator: Int::ONE,
            value,
            cells: Cells::default(),
            sketch: 0,
            is_settled: false,
        }));
    }

    /// Adds `factor` times a column to the last row, and returns the work done.
    pub fn accumulate(&mut self, id: ColumnId, factor: &Int) -> u64 {
        let Some((row, earlier)) = self.rows.split_last_mut() else { return 0 };
        let column = &self.columns[id as usize];
        let factor = factor * &row.denominator;
        if let Some(definition) = column.row {
            let definition = &earlier[definition as usize];
            row.add_multiple(definition, &definition.value, factor);
            row.reduce();
            return row.steps();
        }
        row.value.add_product(&column.value, &factor);
        row.add_cell(id, factor);
        2
    }

    /// A row that breaks a bound, the bound, and whether the row must rise to meet it. It is that
    /// of the first column, or if `greedy` the shortest.
    pub fn broken_row(&mut self, greedy: bool) -> Option<(usize, Int, bool)> {
        let mut best: Option<((usize, ColumnId), _, _, _)> = None;
        for (index, row) in self.rows.iter_mut().enumerate().filter(|(_, row)| !row.is_settled) {
            let rank = (if greedy { row.cells.len() } else { 0 }, row.basic);
            if best.is_some_and(|(least, ..)| least < rank) {
                continue;
            }
            let column = &self.columns[row.basic as usize];
            let below = column.lower.as_ref().filter(|bound| row.compare(bound).is_lt());
            let above = || column.upper.as_ref().filter(|bound| row.compare(bound).is_gt());
            match below.or_else(above) {
                Some(bound) => best = Some((rank, index, bound, below.is_some())),
                None => row.is_settled = true,
            }
        }
        best.map(|(_, index, bound, upwards)| (index, bound.clone(), upwards))
    }

    /// Moves a resting column to `value`.
    pub fn shift(&mut self, id: ColumnId, value: Int) {
        let change = &value - &self.column(id).value;
        for row in &mut self.rows {
            if let Some(at) = row.position(id) {
                row.value.add_product(&row.cells[at].1, &change);
                row.is_settled = false;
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
        let mut steps = self.rows.len() as u64;
        let (before, rest_of_rows) = self.rows.split_at_mut(index);
        let Some((row, after)) = rest_of_rows.split_first_mut() else { return Ok(()) };
        let (entering, cell) = (row.cells[at].0, row.cells.remove(at));
        let leaving = std::mem::replace(&mut row.basic, entering);
        // How far the entering column moves, over the new denominator.
        let mut change = &(&rest * &row.denominator) - &row.value;
        let mut own = std::mem::replace(&mut row.denominator, cell.abs());
        if cell.signum() > 0 {
            row.cells.scale(&Int::from(-1));
        } else {
            (own, change) = (-&own, -&change);
        }
        if !self.columns[leaving as usize].is_fixed {
            row.add_cell(leaving, own);
        }
        row.value = &(&self.columns[entering as usize].value * &row.denominator) + &change;
        row.is_settled = false;
        steps += row.steps();
        for other in before.iter_mut().chain(after) {
            let Some(at) = other.position(entering) else { continue };
            let factor = other.cells.remove(at);
            other.add_multiple(row, &change, factor);
            other.is_settled = false;
            steps += other.steps();
            other.reduce();
        }
        row.reduce();
        self.columns[entering as usize].row = Some(index as u32);
        let leaving = &mut self.columns[leaving as usize];
        (leaving.row, leaving.value) = (None, rest);
        budget.spend(steps)
    }
}
