//! Bounds on how often some equations, a *group*, apply in one visit to a region.
//!
//! Each rests on a function that no equation of the region raises and that every equation of the
//! group lowers: by a step, by a factor, or phase by phase.

use std::rc::Rc;

use bytebound_polyhedra::{Int, LinExpr, Rational};
use rustc_hash::FxHashMap;

use crate::Bound;
use crate::claims::Sharing;
use crate::region::Region;
use crate::synthesis::{Claim, Function, Measure, Search};
use crate::system::{EqId, System, at_call};

pub(crate) type CounterMemo = FxHashMap<(Vec<EqId>, Sharing), Option<Rc<Counter>>>;

pub(crate) struct Counter {
    /// By entry. With [`Sharing::Copied`], it counts along one path only.
    pub count: Vec<Bound>,
    pub estimate: f64,
    pub pace: Pace,
    /// At least 1 wherever the group applies, unless the pace is [`Pace::Irregular`].
    pub function: Function,
}

/// The values that a counter's function takes at the applications of its group.
pub(crate) enum Pace {
    /// Each is at least 1 below the one before, starting from the value at entry.
    Steps,
    /// Sorted, each is at least `ratio` times the one below, and the greatest is at most `peak`.
    Geometric {
        ratio: Rational,
        peak: Vec<Bound>,
    },
    Irregular,
}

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

/// Guard constraints that are tried as they stand before a linear program is.
const MOST_GUESSES: usize = 12;

impl<'a> System<'a> {
    /// The best counter for a sorted group.
    pub fn counter(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        sharing: Sharing,
    ) -> Option<Rc<Counter>> {
        let key = (group.to_vec(), if region.branches { sharing } else { Sharing::Copied });
        if let Some(known) = region.counters.borrow().get(&key) {
            return known.clone();
        }
        let found = self.find_counter(region, group, key.1).map(Rc::new);
        region.counters.borrow_mut().insert(key, found.clone());
        found
    }

    pub fn new_counter(
        &self,
        region: &Region,
        count: Vec<Bound>,
        pace: Pace,
        function: Function,
    ) -> Counter {
        Counter { estimate: self.estimate(region, &count), count, pace, function }
    }

    fn find_counter(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        sharing: Sharing,
    ) -> Option<Counter> {
        let mut best = self.guessed_steps(region, group, sharing);
        if best.as_ref().is_none_or(|counter| !self.is_modest(counter.estimate)) {
            best = better(best, self.sought_steps(region, group, sharing));
        }
        if sharing == Sharing::Divided {
            return best;
        }
        if let Some(steps) =
            best.as_ref().filter(|steps| self.may_be_geometric(region, group, steps))
        {
            let geometric = self
                .shrinking(region, group, &steps.function)
                .or_else(|| self.growing(region, group));
            best = better(best, geometric);
        }
        better(best, self.square_root(region, group))
    }

    /// The best of the constraints in the group's first guard that count it as they stand.
    fn guessed_steps(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        sharing: Sharing,
    ) -> Option<Counter> {
        let [_] = region.locations[..] else { return None };
        let sides = self.equation(group[0]).guard.iter().flat_map(|known| known.inequalities());
        let guesses =
            sides.map(|side| side.expr).filter(|expr| self.is_over_params(group[0], expr));
        let with_stride = |slack: LinExpr| {
            let mut stride: Option<Int> = None;
            for (id, call) in
                group.iter().flat_map(|id| self.calls_in(region, *id).map(move |call| (*id, call)))
            {
                let drop = -&self.greatest(id, &(at_call(&slack, call) - &slack))?;
                stride = Some(stride.map_or(drop.clone(), |least| least.min(drop)));
            }
            let unit = stride.filter(|stride| stride.signum() > 0)?;
            Some(Function { numerators: vec![slack + unit.clone()], unit })
        };
        let checked = |function: Function| {
            let f = Measure::Given(function.clone());
            let counts = group.iter().all(|id| self.counts(region, &f, *id, sharing))
                && self.holds(&self.nat_never_rises(region, &f, sharing));
            counts.then(|| self.steps(region, group, function, sharing))
        };
        guesses.filter_map(with_stride).take(MOST_GUESSES).map(checked).fold(None, better)
    }

    /// Whether an equation lowers a given function by a whole step.
    pub fn counts(&self, region: &Region<'a>, f: &Measure, id: EqId, sharing: Sharing) -> bool {
        self.holds(&self.falls(region, f, id, &f.unit(), sharing))
    }

    fn sought_steps(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        sharing: Sharing,
    ) -> Option<Counter> {
        let (mut search, f) = self.search_falling(region, sharing)?;
        for id in group {
            search.require(self, self.falls(region, &f, *id, &Int::ONE, sharing));
            search = search.feasible(self)?;
        }
        let function = self.least_at_entry(search, region, &f)?;
        Some(self.steps(region, group, function, sharing))
    }

    pub fn steps(
        &self,
        region: &Region,
        group: &[EqId],
        function: Function,
        sharing: Sharing,
    ) -> Counter {
        let counter = self.new_counter(region, function.at_entries(region), Pace::Steps, function);
        // On a path, it is the value at the first application that counts, which a guard may limit.
        let limit = |id: &EqId| {
            let numerator = counter.function.numerator(region, self.equation(*id).source);
            Some(self.greatest(*id, numerator)?.div_floor(&counter.function.unit))
        };
        let on_paths = sharing == Sharing::Copied || !region.branches;
        if on_paths
            && let Some(limit) =
                group.iter().try_fold(Int::ZERO, |most, id| Some(most.max(limit(id)?)))
        {
            let count = vec![Bound::number(limit.into()); region.entries.len()];
            if self.estimate(region, &count) < counter.estimate {
                return self.new_counter(region, count, Pace::Irregular, counter.function);
            }
        }
        counter
    }

    /// Not if the function moves by constants only.
    fn may_be_geometric(&self, region: &Region<'a>, group: &[EqId], steps: &Counter) -> bool {
        let f = &steps.function;
        let varies = |id: &EqId| {
            let before = f.numerator(region, self.equation(*id).source);
            let mut after = self
                .calls_in(region, *id)
                .map(|call| at_call(f.numerator(region, call.location), call));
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
        let function = SOUGHT_RATIOS.into_iter().find_map(|ratio| {
            if self.holds(&self.scales(region, group, &guessed, ratio, false)) {
                return Some(guess.clone());
            }
            let (mut search, f) = self.search_falling(region, Sharing::Copied)?;
            search.require(self, self.scales(region, group, &f, ratio, false));
            self.least_at_entry(search, region, &f)
        })?;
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

    /// A value `u` that goes up by steps, and is at most both factors of a product that has a limit.
    /// It stays at or below the root of that limit.
    fn square_root(&self, region: &Region<'a>, group: &[EqId]) -> Option<Counter> {
        let products = group.iter().map(|id| self.equation(*id).products.len()).min()?;
        let by_product = |index: usize| {
            let (mut search, negated) = self.search_falling(region, Sharing::Copied)?;
            let limit = self.add_falling(&mut search, region, Sharing::Copied);
            for &id in group {
                let product = &self.equation(id).products[index];
                let before = negated.before(self, region, id);
                let rises = self
                    .calls_in(region, id)
                    .map(|call| before.clone() - negated.after(region, call) - 1);
                let limits = [
                    before.clone() + &product.left,
                    before.clone() + &product.right,
                    limit.before(self, region, id) - &product.result,
                ];
                search.require(self, rises.chain(limits).map(|form| Claim::new(id, form)));
            }
            search = search.feasible(self)?;
            search.keep_small_at_entry(self, region, |call| limit.after(region, call));
            search.keep_small_at_entry(self, region, |call| negated.after(region, call));
            let model = search.solve(self)?;
            let mut function = model.function(self, region, &negated);
            function
                .numerators
                .iter_mut()
                .for_each(|numerator| *numerator = &*numerator + model.unit.clone());
            let limits = model.function(self, region, &limit).at_entries(region);
            let count = function
                .at_entries(region)
                .iter()
                .zip(limits)
                .map(|(start, limit)| start.add(&limit.sqrt()))
                .collect();
            Some(self.new_counter(region, count, Pace::Irregular, function))
        };
        (0..products.min(3)).map(by_product).fold(None, better)
    }

    /// Functions `f1 .. fd` where the group lowers `f1` by a step, raises each other by less than
    /// the one before it, and applies only where `fd >= 0` (Ben-Amram and Genaim, 2017).
    ///
    /// If M is the greatest `nat(fi)` at entry, then after k applications
    /// `fd <= M * (C(k, 0) + .. + C(k, d - 1)) - C(k, d)`, which is negative from `d*d*M + 2*d` on.
    pub fn phases(&self, region: &Region<'a>, group: &[EqId], depth: u64) -> Option<Counter> {
        let (mut search, first) = self.search_falling(region, Sharing::Copied)?;
        let mut phases = vec![first];
        for phase in 0..depth as usize {
            if phase > 0 {
                phases.push(self.add_lagging(&mut search, region, group));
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

    /// Adds to a search a function that only the group may raise.
    fn add_lagging(&self, search: &mut Search, region: &Region<'a>, group: &[EqId]) -> Measure {
        let f = search.measure(self, region);
        let claims = self.nat_never_rises(region, &f, Sharing::Copied).into_iter();
        let others = claims.filter(|claim| group.binary_search(&claim.equation).is_err());
        search.require(self, others.map(|claim| Claim::new(claim.equation, claim.form)));
        f
    }
}

fn better(first: Option<Counter>, second: Option<Counter>) -> Option<Counter> {
    match (first, second) {
        (Some(first), Some(second)) => {
            Some(if second.estimate < first.estimate { second } else { first })
        }
        (first, second) => first.or(second),
    }
}
