//! Logarithmic counters: a value that shrinks by a factor, or grows by one towards a limit.
//!
//! The value is at least 1 wherever the group applies. If it shrinks, it starts at no more than some
//! peak P; if it grows, it stays below a limit that starts at P and never rises. With a factor r, the
//! group then applies at most `1 + log2(P) / log2(r)` times.

use bytebound_polyhedra::{Int, Rational};

use super::{Counter, Pace};
use crate::Bound;
use crate::claims::Sharing;
use crate::form::{Claim, Function, Measure};
use crate::region::Region;
use crate::system::{CostSystem, EqId};

/// Factors that a value may change by, as numerator and denominator, fastest first; and for each a
/// fraction that is at least the number of such changes that it takes to double.
const RATIOS: [((i64, i64), (i64, i64)); 8] = [
    ((256, 1), (1, 8)),
    ((16, 1), (1, 4)),
    ((8, 1), (1, 3)),
    ((4, 1), (1, 2)),
    ((3, 1), (2, 3)),
    ((2, 1), (1, 1)),
    ((4, 3), (5, 2)),
    ((9, 8), (6, 1)),
];

/// The places in [`RATIOS`] for which a function is sought. The faster ones are only checked.
const SOUGHT_RATIOS: [usize; 2] = [5, 7];

impl<'a> CostSystem<'a> {
    /// `steps` counts the group linearly. Whatever has a geometric counter has such a function.
    pub(super) fn by_factors(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        steps: &Function,
    ) -> Option<Counter> {
        if !self.may_be_geometric(region, group, steps) {
            return None;
        }
        self.shrinking(region, group, steps).or_else(|| self.growing(region, group))
    }

    /// Not if the function moves by constants only.
    fn may_be_geometric(&self, region: &Region<'a>, group: &[EqId], f: &Function) -> bool {
        let varies = |id: &EqId| {
            let before = f.numerator(region, self.equation(*id).source);
            let mut after = self
                .calls_in(region, *id)
                .map(|call| f.numerator(region, call.location).at(&call.args));
            after.any(|after| after.terms() != before.terms())
        };
        match region.locations.len() {
            1 => group.iter().all(varies),
            _ => region.equations.iter().any(varies),
        }
    }

    /// `f >= 1` at the group, and each call gets at most (or at least) `f` times a factor.
    fn scales(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        f: &Measure,
        ratio: usize,
        grows: bool,
    ) -> Vec<Claim> {
        let (more, less) = (Int::from(RATIOS[ratio].0.0), Int::from(RATIOS[ratio].0.1));
        let mut claims = Vec::new();
        for &id in group {
            // A growing function is held negated, so that it too never rises.
            let before = f.before(self, region, id);
            claims.push(Claim::new(
                id,
                if grows { -before.clone() } else { before.clone() } - f.unit(),
            ));
            let (ours, theirs) = if grows { (&more, &less) } else { (&less, &more) };
            let scaled =
                |call| Claim::new(id, before.clone() * ours - f.after(region, call) * theirs);
            claims.extend(self.calls_in(region, id).map(scaled));
        }
        claims
    }

    fn shrinking(&self, region: &Region<'a>, group: &[EqId], guess: &Function) -> Option<Counter> {
        let guessed = Measure::Given(guess.clone());
        let sought = |ratio: usize| {
            let (mut search, f) = self.search_falling(region, Sharing::Copied)?;
            search.require(self, self.scales(region, group, &f, ratio, false));
            self.least_at_entry(search, region, &f)
        };
        // A guess may rise where it is negative, which a sought function cannot.
        let guessed = |ratio| {
            self.holds(&self.scales(region, group, &guessed, ratio, false)).then(|| guess.clone())
        };
        let function =
            SOUGHT_RATIOS.into_iter().find_map(|ratio| sought(ratio).or_else(|| guessed(ratio)))?;
        let f = Measure::Given(function.clone());
        let is_last = |id: &EqId| {
            let spent = |call| Claim::new(*id, -f.after(region, call));
            self.holds(&self.calls_in(region, *id).map(spent).collect::<Vec<_>>())
        };
        if group.iter().all(is_last) {
            let once = vec![Bound::constant(1); region.entries.len()];
            return Some(self.new_counter(region, once, Pace::Irregular, function));
        }
        let ratio = (0..RATIOS.len())
            .find(|ratio| self.holds(&self.scales(region, group, &f, *ratio, false)))?;
        Some(self.geometric(region, ratio, function.at_entries(region), function))
    }

    /// A value that is multiplied on its way to a limit that never rises.
    fn growing(&self, region: &Region<'a>, group: &[EqId]) -> Option<Counter> {
        SOUGHT_RATIOS.into_iter().find_map(|ratio| {
            let (mut search, negated) = self.search_falling(region, Sharing::Copied)?;
            search.require(self, self.scales(region, group, &negated, ratio, true));
            search = search.feasible(self)?;
            let limit = self.add_falling(&mut search, region, Sharing::Copied);
            let below_limit = |id: &EqId| {
                Claim::new(*id, limit.before(self, region, *id) + negated.before(self, region, *id))
            };
            search.require(self, group.iter().map(below_limit));
            search.keep_small_at_entry(self, region, |call| limit.after(region, call));
            let model = search.solve(self)?;
            let mut function = model.function(self, region, &negated);
            let given = Measure::Given(function.clone());
            let ratio = (0..=ratio)
                .find(|ratio| self.holds(&self.scales(region, group, &given, *ratio, true)))?;
            function.numerators.iter_mut().for_each(|numerator| *numerator = -&*numerator);
            Some(self.geometric(
                region,
                ratio,
                model.function(self, region, &limit).at_entries(region),
                function,
            ))
        })
    }

    fn geometric(
        &self,
        region: &Region,
        ratio: usize,
        peak: Vec<Bound>,
        function: Function,
    ) -> Counter {
        let [ratio, per_doubling] =
            [RATIOS[ratio].0, RATIOS[ratio].1].map(|(n, d)| Rational::new(n, d));
        let count = peak
            .iter()
            .map(|peak| peak.log2().scale(&per_doubling).add(&Bound::constant(1)))
            .collect();
        self.new_counter(region, count, Pace::Geometric { ratio, peak }, function)
    }
}
