//! Cuts a rule off where it cannot go on.

use bytebound_polyhedra::{Budget, Exhausted, Solver};

use super::path::{Path, Segment, is_natural};
use super::ranges::Ranges;
use crate::Procedure;

impl Path {
    /// Replaces the first segment that cannot run, and all after it, by a contradiction. The calls
    /// and checks before it still happen. What `solver` holds is lost.
    pub fn cut_where_infeasible(
        &mut self,
        head: &Procedure,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if self.segments.iter().all(|segment| segment.assumptions.is_empty())
            || Ranges::of(&self.segments, self.vars, head).have_point_of(&self.segments)
        {
            return Ok(());
        }
        solver.clear();
        for at in 0..self.segments.len() {
            let assumptions = &self.segments[at].assumptions;
            for var in assumptions.iter().flat_map(|assumption| assumption.expr.vars()) {
                if is_natural(var, head) {
                    solver.forbid_negative(var);
                }
            }
            if !solver.add_all(assumptions, budget)? {
                self.segments.truncate(at);
                self.push(Segment::impossible());
                break;
            }
        }
        Ok(())
    }
}
