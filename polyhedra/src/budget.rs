//! A limit on work that is the same on every machine.

use std::cell::Cell;
use std::fmt;

/// The steps that are left. One step is about one update of a tableau cell.
#[derive(Debug)]
pub struct Budget {
    remaining: Cell<u64>,
    has_coarsened: Cell<bool>,
}

/// A budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl Budget {
    /// The nominal rate, for sizing budgets. Each stage of a release build does 60,000 to 100,000.
    pub const STEPS_PER_MILLISECOND: u64 = 100_000;

    pub fn new(steps: u64) -> Budget {
        Budget { remaining: Cell::new(steps), has_coarsened: Cell::new(false) }
    }

    pub fn unlimited() -> Budget {
        Budget::new(u64::MAX)
    }

    /// Asking for more than is left empties the budget.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Exhausted> {
        let left = self.remaining.get().checked_sub(steps);
        self.remaining.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted)
    }

    pub fn remaining(&self) -> u64 {
        self.remaining.get()
    }

    /// Whether a hull or a projection on this very budget met a limit on size, and so may have
    /// given more than the exact answer.
    pub fn has_coarsened(&self) -> bool {
        self.has_coarsened.get()
    }

    pub(crate) fn note_coarsening(&self) {
        self.has_coarsened.set(true);
    }

    /// Runs `part` on at most `steps` of this budget, and charges what it used.
    pub fn capped<T>(&self, steps: u64, part: impl FnOnce(&Budget) -> T) -> T {
        let granted = steps.min(self.remaining());
        let share = Budget::new(granted);
        let result = part(&share);
        self.remaining.set(self.remaining().saturating_sub(granted - share.remaining()));
        result
    }
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the analysis ran out of steps")
    }
}

impl std::error::Error for Exhausted {}
