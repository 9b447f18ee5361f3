//! Harmonic sums: an inner loop whose step differs from visit to visit, as in a sieve.
//!
//! The group lowers its counter `f`, which is between 1 and some limit L there, by at least a *stride*.
//! The stride is at least 1 there, moves one way only, and moves by at least 1 from one visit to the
//! next. So if the V visits that reach the group are sorted by it, the k-th has a stride of at least k
//! and applies the group at most `1 + L/k` times. That sums to at most `V + L*(1 + ln V)`.

use std::rc::Rc;

use bytebound_polyhedra::{Int, LinExpr, Rational};

use super::{Counter, Pace};
use crate::Bound;
use crate::claims::Sharing;
use crate::form::Claim;
use crate::region::Region;
use crate::system::{CostSystem, EqId};
use crate::total::Tally;

impl<'a> CostSystem<'a> {
    /// Counts a group of `inner` over a visit to `region`. `own` counts it over a visit to `inner`.
    pub fn harmonic(
        &self,
        region: &Region<'a>,
        inner: &Region<'a>,
        group: &[EqId],
        own: &Counter,
    ) -> Option<Rc<Counter>> {
        let (Pace::Steps, [f]) = (&own.pace, &own.function.numerators[..]) else { return None };
        // A fall by a constant, or by an amount that the loop changes, is not worth a search.
        let is_stride = |(id, fall): (EqId, LinExpr)| {
            fall.as_constant().is_none() && self.is_steady(inner, id, &fall)
        };
        if region.branches || !self.falls_of(inner, group, f).all(is_stride) {
            return None;
        }
        if let Some(known) = region.counters.borrow().harmonic.get(group) {
            return known.clone();
        }
        // Counting the visits may come back to this group, which must then be counted otherwise.
        region.counters.borrow_mut().harmonic.insert(group.to_vec(), None);
        let found = self.find_harmonic(region, inner, group, f).map(Rc::new);
        region.counters.borrow_mut().harmonic.insert(group.to_vec(), found.clone());
        found
    }

    /// How much each equation of the group lowers `f`.
    fn falls_of(
        &self,
        inner: &Region<'a>,
        group: &[EqId],
        f: &LinExpr,
    ) -> impl Iterator<Item = (EqId, LinExpr)> {
        let falls = move |id: &EqId| {
            let id = *id;
            self.calls_in(inner, id).map(move |call| (id, f - f.at(&call.args)))
        };
        group.iter().flat_map(falls)
    }

    fn find_harmonic(
        &self,
        region: &Region<'a>,
        inner: &Region<'a>,
        group: &[EqId],
        f: &LinExpr,
    ) -> Option<Counter> {
        let entering = inner.entering.iter().map(|(id, _)| *id);
        let visiting: Vec<EqId> =
            entering.filter(|id| region.equations.binary_search(id).is_ok()).collect();
        // The stride is a function that never rises, or the negation of one.
        let has_stride = |sign: i64| {
            let (mut search, moving) = self.search_falling(region, Sharing::Copied)?;
            for &id in &visiting {
                let before = moving.before(self, region, id);
                let moves = |call| Claim::new(id, before.clone() - moving.after(region, call) - 1);
                search.require(self, self.calls_in(region, id).map(moves));
            }
            for (id, fall) in self.falls_of(inner, group, f) {
                let stride = moving.before(self, region, id) * &Int::from(sign);
                let claims = [stride.clone() - 1, -stride + fall];
                search.require(self, claims.map(|form| Claim::new(id, form)));
            }
            search.solve(self)
        };
        has_stride(-1).or_else(|| has_stride(1))?;
        let (mut search, limit) = self.search_falling(region, Sharing::Copied)?;
        let above = |id: &EqId| Claim::new(*id, limit.before(self, region, *id) - f);
        search.require(self, group.iter().map(above));
        let limit = self.least_at_entry(search, region, &limit)?;

        let mut tally = Tally::new(self, false);
        visiting.iter().for_each(|id| tally.costs[*id] = Bound::constant(1));
        let visits = tally.sum_region(region, None)?;
        let total = |((entry, visits), limit): ((_, Bound), Bound)| {
            let visits = visits.add(&Bound::constant(u64::from(inner.contains(entry))));
            // ln 2 is below 3/4.
            let sum = visits.log2().scale(&Rational::new(3, 4)).add(&Bound::constant(1));
            visits.add(&limit.mul(&sum))
        };
        let count = region.entries.iter().copied().zip(visits).zip(limit.at_entries(region));
        Some(self.new_counter(region, count.map(total).collect(), Pace::Irregular, limit))
    }
}
