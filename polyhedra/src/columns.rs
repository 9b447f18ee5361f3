//! Which column of a tableau stands for each variable.

use crate::Var;
use crate::tableau::ColumnId;

/// Variables below this are looked up directly. A table of all would make copies too costly.
const NEAR: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    /// By variable.
    near: Vec<Option<ColumnId>>,
    /// Sorted by variable.
    far: Vec<(Var, ColumnId)>,
}

impl Columns {
    pub fn clear(&mut self) {
        self.near.clear();
        self.far.clear();
    }

    #[inline]
    pub fn get(&self, var: Var) -> Option<ColumnId> {
        match self.near.get(var.index()) {
            Some(known) => *known,
            None => {
                self.far.binary_search_by_key(&var, |(far, _)| *far).ok().map(|at| self.far[at].1)
            }
        }
    }

    /// The variable must have no column yet.
    pub fn insert(&mut self, var: Var, column: ColumnId) {
        if var.index() >= NEAR {
            return self.far.insert(self.far.partition_point(|(far, _)| *far < var), (var, column));
        }
        if var.index() >= self.near.len() {
            self.near.resize((var.index() + 1).next_power_of_two().max(16), None);
        }
        self.near[var.index()] = Some(column);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_and_far_variables_keep_their_columns() {
        let vars = [3, u32::MAX, 255, 256, 0, 1000, 17].map(Var);
        let mut columns = Columns::default();
        (0..).zip(vars).for_each(|(column, var)| columns.insert(var, column));
        assert_eq!(vars.map(|var| columns.get(var)), [0, 1, 2, 3, 4, 5, 6].map(Some));
        assert_eq!([1, 254, 257].map(|var| columns.get(Var(var))), [None; 3]);
    }
}
