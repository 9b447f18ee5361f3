//! The sum of a cost over the applications of a counted group, in closed form.
//!
//! Each `nat(e)` in the cost is bounded by a part that never rises plus multiples of two *gauges*:
//! what the counter has left, and what it has used. The cost becomes a polynomial in the gauges,
//! whose powers have known sums. A cost that does not follow the counter is taken at its maximum.
//!
//! With a counter `f` that starts at F and falls by steps, the gauges are `f - 1` and `F - f`. The
//! first is at most `F - k` at the k-th application, and so is the second at the k-th from the end.
//! So the p-th powers of either sum to at most the integral, `F^(p+1) / (p+1)`. For `f - 1` that
//! holds of trees too, as the integral of a divided value is more than that of its shares.

use std::cell::RefCell;

use bytebound_clauses::Target;
use bytebound_polyhedra::{Int, LinExpr, Rational, Var};
use rustc_hash::FxHashMap;

use crate::claims::{MOST_CALLS_BY_CASES, Sharing};
use crate::counter::{Counter, Pace};
use crate::form::{Claim, Form, Function, Measure, nat_over};
use crate::region::Region;
use crate::system::{CostSystem, EqId};
use crate::total::{Batch, add_each, join_each};
use crate::{Bound, Growth};

/// Gauges are written as sizes that no location has.
const LEFT: Var = Var(u32::MAX - 1);
const USED: Var = Var(u32::MAX);

impl<'a> CostSystem<'a> {
    /// By entry. The counter must count the whole visit.
    pub fn sum_series(
        &self,
        region: &Region<'a>,
        counter: &Counter,
        costs: &Batch,
    ) -> Option<Vec<Bound>> {
        let steepest = |totals: &Vec<Bound>| totals.iter().map(Bound::growth).max();
        let by_rounds = self.sum_by_rounds(region, counter, costs);
        if by_rounds.as_ref().is_none_or(|totals| steepest(totals) <= Some(Growth::LINEAR)) {
            return by_rounds;
        }
        let telescoped = || {
            let (mut totals, rest) = self.telescope(region, costs)?;
            add_each(&mut totals, &self.sum_by_rounds(region, counter, &rest)?);
            Some(totals)
        };
        [by_rounds, telescoped()].into_iter().flatten().min_by_key(steepest)
    }

    /// By entry, the sum of the terms that have a factor by which some function falls; and the other
    /// terms. The falls of a function that never rises add up to at most its first value.
    fn telescope(&self, region: &Region<'a>, costs: &Batch) -> Option<(Vec<Bound>, Batch)> {
        let found = RefCell::new(Vec::<Function>::new());
        self.sum_shares(region, costs, &|id, expr| {
            let is_few = self.calls_in(region, id).count() <= MOST_CALLS_BY_CASES;
            (is_few && !self.is_steady(region, id, expr)).then_some(())?;
            let pays = |f: &Function| {
                self.holds(&self.falls_by(
                    region,
                    &Measure::Given(f.clone()),
                    id,
                    &(expr * f.unit.clone()),
                ))
            };
            if let Some(known) = found.borrow().iter().find(|f| pays(f)) {
                return Some(known.clone());
            }
            let (mut search, f) = self.search_falling(region, Sharing::Divided)?;
            search.require(self, self.falls_by(region, &f, id, expr));
            let function = self.least_at_entry(search, region, &f)?;
            self.is_modest(self.estimate(region, &function.at_entries(region))).then_some(())?;
            found.borrow_mut().push(function.clone());
            Some(function)
        })
    }

    /// `f` is at least `amount` above 0, and above the sum of what the calls of an equation get.
    fn falls_by(&self, region: &Region<'a>, f: &Measure, id: EqId, amount: &LinExpr) -> Vec<Claim> {
        let mut claims = self.falls(region, f, id, &Int::ZERO, Sharing::Divided);
        claims.push(Claim::new(id, f.before(self, region, id)));
        claims.into_iter().map(|claim| Claim::new(id, claim.form - amount)).collect()
    }

    fn sum_by_rounds(
        &self,
        region: &Region<'a>,
        counter: &Counter,
        costs: &Batch,
    ) -> Option<Vec<Bound>> {
        let mut dearest = vec![Bound::default(); region.entries.len()];
        for (id, cost) in costs {
            let mut gauged = FxHashMap::default();
            let mut as_gauged = |expr: &LinExpr| {
                let find = || self.gauged(region, counter, *id, expr);
                gauged.entry(expr.clone()).or_insert_with(find).clone()
            };
            let by_entry = (0..region.entries.len()).map(|entry| {
                self.spend(cost.work())?;
                cost.compose_factors(&mut |expr, is_factor| match is_factor {
                    true => Some(as_gauged(expr)?.swap_remove(entry)),
                    false => Some(self.maximum(region, *id, expr)?[entry].clone()),
                })
            });
            join_each(&mut dearest, &by_entry.collect::<Option<Vec<Bound>>>()?);
        }
        Some(
            dearest
                .iter()
                .enumerate()
                .map(|(entry, cost)| sum_powers(counter, entry, cost))
                .collect(),
        )
    }

    /// By entry, a bound on `nat(expr)` at an application of the equation, which may read gauges.
    fn gauged(
        &self,
        region: &Region<'a>,
        counter: &Counter,
        id: EqId,
        expr: &LinExpr,
    ) -> Option<Vec<Bound>> {
        let maximum = self.maximum(region, id, expr)?;
        let highest = self.estimate(region, &maximum);
        let moves = !self.is_steady(region, id, expr)
            && maximum.iter().any(|most| most.as_number().is_none());
        let followed = moves.then(|| self.follow(region, counter, id, expr)).flatten();
        Some(
            followed
                .filter(|(_, mean)| *mean < highest)
                .map_or_else(|| maximum.to_vec(), |(bounds, _)| bounds),
        )
    }

    /// `expr` in terms of the gauges, and a guess at its mean.
    fn follow(
        &self,
        region: &Region<'a>,
        counter: &Counter,
        id: EqId,
        expr: &LinExpr,
    ) -> Option<(Vec<Bound>, f64)> {
        let f = &counter.function;
        let here = f.numerator(region, self.equation(id).source);
        let (left_here, mean) = match &counter.pace {
            Pace::Steps => (here - f.unit.clone(), counter.estimate / 2.0),
            Pace::Geometric { peak, .. } => {
                (here.clone(), self.estimate(region, peak) / counter.estimate)
            }
            Pace::Irregular => return None,
        };
        let (mut search, rest) = self.search_falling(region, Sharing::Copied)?;
        let (left, used) = (search.natural_unknown(), search.natural_unknown());
        let counts_up = matches!(counter.pace, Pace::Steps) && !region.branches;
        let fallen =
            |value: LinExpr| if counts_up { Form::scaled(used, -value) } else { Form::default() };
        let bound =
            rest.before(self, region, id) + Form::scaled(left, left_here) + fallen(here.clone());
        search.require(self, [Claim::new(id, bound - expr)]);

        let start = |call: &Target| {
            rest.after(region, call) + fallen(f.numerator(region, call.location).at(&call.args))
        };
        let contexts = search.keep_small_at_entry(self, region, start);
        let unit = Rational::from(f.unit.clone());
        let weight = (mean * crate::bound::approximate(&f.unit)).clamp(1.0, 1e12) as i64 * contexts;
        search.penalize(left, weight);
        search.penalize(used, weight);
        let model = search.solve(self)?;

        let at_start = |entry: &_| {
            let args = (0..self.arity(*entry)).map(|index| Var::at(index).into()).collect();
            nat_over(&model.close(&start(&Target { location: *entry, args })), &model.unit)
        };
        let mut bounds: Vec<Bound> = region.entries.iter().map(at_start).collect();
        let gauge = |gauge: Var, factor: Var| {
            Bound::nat(&gauge.into()).scale(&(&model.value(factor) * &unit))
        };
        let gauges = gauge(LEFT, left).add(&gauge(USED, used));
        let estimate = self.estimate(region, &bounds) + gauges.estimate(&|_| mean);
        add_each(&mut bounds, &vec![gauges; region.entries.len()]);
        Some((bounds, estimate))
    }
}

fn sum_powers(counter: &Counter, entry: usize, cost: &Bound) -> Bound {
    let count = &counter.count[entry];
    let peak = match &counter.pace {
        Pace::Geometric { peak, .. } => &peak[entry],
        Pace::Steps | Pace::Irregular => count,
    };
    let mut total = Bound::default();
    for ([left, used], factor) in cost.by_powers_of([LEFT, USED]) {
        let sum = match &counter.pace {
            _ if left + used == 0 => count.clone(),
            Pace::Geometric { ratio, .. } => {
                let ratio = (1..left).fold(ratio.clone(), |power, _| &power * ratio);
                peak.pow(left).scale(&(&ratio / &(&ratio - &Rational::ONE)))
            }
            _ => peak.pow(left + used + 1).scale(&Rational::new(1, i64::from(left.max(used)) + 1)),
        };
        total = total.add(&factor.mul(&sum));
    }
    total
}
