//! Counters that other equations top up (Sinn, Zuleger and Veith, 2017).
//!
//! If `f` falls by a step at the group, and each other equation raises it by at most some `r`, then
//! the group applies at most `nat(f)` times plus the sum of `nat(r)` over the visit.

use std::rc::Rc;

use bytebound_polyhedra::{Int, Var};

use super::{Counter, Pace};
use crate::claims::Sharing;
use crate::form::{Claim, nat_over};
use crate::region::Region;
use crate::synthesis::Search;
use crate::system::{CostSystem, EqId};
use crate::total::{Tally, add_each};

/// A refill is paid many times, and the value at entry once.
const REFILL_PENALTY: i64 = 16;

impl<'a> CostSystem<'a> {
    /// For a group of `inner`, whose equations do not raise the function. The others in `region` may.
    pub fn refilled(
        &self,
        region: &Region<'a>,
        inner: &Region,
        group: &[EqId],
    ) -> Option<Rc<Counter>> {
        if region.branches {
            return None;
        }
        if let Some(known) = region.counters.borrow().refilled.get(group) {
            return known.clone();
        }
        // Summing the refills may come back to this group, which must then be counted otherwise.
        region.counters.borrow_mut().refilled.insert(group.to_vec(), None);
        let outside = |id: &EqId| inner.equations.binary_search(id).is_err();
        let refills: Vec<EqId> = region.equations.iter().copied().filter(outside).collect();
        let found = self.find_refilled(region, group, &refills).map(Rc::new);
        region.counters.borrow_mut().refilled.insert(group.to_vec(), found.clone());
        found
    }

    fn find_refilled(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        refills: &[EqId],
    ) -> Option<Counter> {
        let mut search = Search::default();
        let f = self.add_falling_except(&mut search, region, Sharing::Copied, refills);
        for id in group {
            search.require(self, self.falls(region, &f, *id, &Int::ONE, Sharing::Copied));
        }
        search = search.feasible(self)?;
        search.keep_small_at_entry(self, region, |call| f.after(region, call));
        let mut amounts = Vec::new();
        for &id in refills {
            let source = self.equation(id).source;
            let amount = search.over_params(self, source);
            let allowed = f.before(self, region, id) + amount.clone();
            let claim = |call| Claim::new(id, allowed.clone() - f.after(region, call));
            search.require(self, self.calls_in(region, id).map(claim));
            let weight =
                |var: Var, sign| REFILL_PENALTY * self.weight_in(region, source, var, sign);
            search.keep_plain(&amount, weight);
            search.keep_constant_low(&amount, REFILL_PENALTY);
            amounts.push((id, amount));
        }
        let model = search.solve(self)?;
        let mut tally = Tally::new(self, false);
        for (id, amount) in amounts {
            tally.costs[id] = nat_over(&model.close(&amount), &model.unit);
        }
        let function = model.function(self, region, &f);
        let mut count = tally.sum_region(region, None)?;
        add_each(&mut count, &function.at_entries(region));
        Some(self.new_counter(region, count, Pace::Irregular, function))
    }
}
