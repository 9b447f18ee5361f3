//! Bounds on how often some equations, a *group*, apply in one visit to a region.
//!
//! Each rests on a function that no equation of the region raises and that every equation of the
//! group lowers: by a step, by a factor, or phase by phase.

mod geometric;
mod harmonic;
mod phases;
mod refilled;
mod root;

use std::rc::Rc;

use bytebound_polyhedra::{Int, LinExpr, Rational};
use rustc_hash::FxHashMap;

use crate::Bound;
use crate::bound::{ARBITRARY, VAST};
use crate::claims::Sharing;
use crate::form::{Function, Measure};
use crate::region::Region;
use crate::system::{CostSystem, EqId};

/// The counters of a region's groups, as far as they have been sought.
#[derive(Default)]
pub(crate) struct CounterMemo {
    plain: FxHashMap<(Vec<EqId>, Sharing), Option<Rc<Counter>>>,
    harmonic: FxHashMap<Vec<EqId>, Option<Rc<Counter>>>,
    refilled: FxHashMap<Vec<EqId>, Option<Rc<Counter>>>,
}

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

/// Guard constraints that are tried as they stand before a linear program is.
const MOST_GUESSES: usize = 12;

impl<'a> CostSystem<'a> {
    /// The best counter for a sorted group.
    pub fn counter(
        &self,
        region: &Region<'a>,
        group: &[EqId],
        sharing: Sharing,
    ) -> Option<Rc<Counter>> {
        let key = (group.to_vec(), if region.branches { sharing } else { Sharing::Copied });
        if let Some(known) = region.counters.borrow().plain.get(&key) {
            return known.clone();
        }
        let found = self.find_counter(region, group, key.1).map(Rc::new);
        region.counters.borrow_mut().plain.insert(key, found.clone());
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
        if let Some(steps) = &best {
            let scaled = self.by_factors(region, group, &steps.function);
            best = better(best, scaled);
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
                let drop = -&self.greatest(id, &(slack.at(&call.args) - &slack))?;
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
            // The limit of a type can wait: it is still there if no size bounds the value at entry.
            let is_worthwhile = limit < Int::from(VAST) || counter.estimate > ARBITRARY;
            let count = vec![Bound::number(limit.into()); region.entries.len()];
            if is_worthwhile && self.estimate(region, &count) < counter.estimate {
                return self.new_counter(region, count, Pace::Irregular, counter.function);
            }
        }
        counter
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
