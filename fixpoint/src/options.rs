//! What to compute, and how precisely.

/// No setting affects soundness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    /// Compute POST of the entry. Otherwise POST exists only where a later step depends on it.
    pub entry_post: bool,
    /// Treat hints as assumptions.
    pub hints: bool,
    /// How often a value on a cycle may grow, its first value included, before it is widened.
    pub widening_delay: usize,
    /// The most thresholds that one widening tries.
    pub max_thresholds: usize,
    /// Descending passes over each PRE of a cycle once it is stable.
    pub narrowing_passes: usize,
    /// The cases that a POST keeps apart. Further ones are joined into one for the base rules and
    /// one for the recursive rules.
    pub max_cases: usize,
    /// The paths into which operations and POST cases split one rule. Beyond that, the cases of
    /// the remaining calls are joined.
    pub max_paths: usize,
    /// The constraints that a join keeps beyond two for each variable. The simplest stay.
    pub spare_constraints: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            entry_post: false,
            hints: false,
            widening_delay: 2,
            max_thresholds: 96,
            narrowing_passes: 1,
            max_cases: 4,
            max_paths: 24,
            spare_constraints: 8,
        }
    }
}
