//! Multiphase counters (Ben-Amram and Genaim, 2017): functions `f1 .. fd` where the group lowers `f1`
//! by a step, raises each other by less than the one before it, and applies only where `fd >= 0`.
//!
//! If M is the greatest `nat(fi)` at entry, then after k applications
//! `fd <= M * (C(k, 0) + .. + C(k, d - 1)) - C(k, d)`, which is negative from `d*d*M + 2*d` on.

use super::{Counter, Pace};
use crate::Bound;
use crate::claims::Sharing;
use crate::form::Claim;
use crate::region::Region;
use crate::system::{CostSystem, EqId};

impl<'a> CostSystem<'a> {
    pub fn phases(&self, region: &Region<'a>, group: &[EqId], depth: u64) -> Option<Counter> {
        let (mut search, first) = self.search_falling(region, Sharing::Copied)?;
        let mut phases = vec![first];
        for phase in 0..depth as usize {
            if phase > 0 {
                phases.push(self.add_falling_except(&mut search, region, Sharing::Copied, group));
            }
            for &id in group {
                let mut allowed = phases[phase].before(self, region, id) - 1;
                if phase > 0 {
                    allowed = allowed + phases[phase - 1].before(self, region, id);
                }
                let claim =
                    |call| Claim::new(id, allowed.clone() - phases[phase].after(region, call));
                search.require(self, self.calls_in(region, id).map(claim));
            }
            search = search.feasible(self)?;
        }
        let last = phases.last()?;
        search
            .require(self, group.iter().map(|id| Claim::new(*id, last.before(self, region, *id))));
        search = search.feasible(self)?;
        for f in &phases {
            search.keep_small_at_entry(self, region, |call| f.after(region, call));
        }
        let model = search.solve(self)?;
        let mut greatest = vec![Bound::default(); region.entries.len()];
        for f in &phases {
            let values = model.function(self, region, f).at_entries(region);
            greatest.iter_mut().zip(values).for_each(|(most, value)| *most = most.max(&value));
        }
        let count = greatest
            .iter()
            .map(|most| most.mul(&Bound::constant(depth * depth)).add(&Bound::constant(2 * depth)));
        Some(self.new_counter(
            region,
            count.collect(),
            Pace::Irregular,
            model.function(self, region, last),
        ))
    }
}
