//! Bounds on values, from their closed forms.
//!
//! Each term of a closed form is at most the positive part of its coefficient, times a factor that
//! never falls as the rounds go by. So a bound on the rounds gives one on every value on the way.

use bytebound_polyhedra::{LinExpr, Rational, Var};

use super::expansion::Term;
use super::facts::Reading;
use crate::Bound;
use crate::form::nat_over;
use crate::polynomial::Polynomial;
use crate::region::Region;
use crate::system::{CostSystem, EqId};
use crate::total::Tally;

/// A monomial is bounded for each way to give signs to its variables.
const MOST_SIGN_CASES: usize = 64;

/// In [`Bound::work`] of both factors. A greater formula is of no use, and would use up the budget.
const LARGEST_PRODUCT: usize = 20_000_000;

/// By parameter, the signs that it may have in the first state.
pub(super) struct Signs(pub Vec<Vec<i64>>);

impl Signs {
    /// A bound on the positive part of a polynomial.
    pub fn above(&self, polynomial: &Polynomial) -> Option<Bound> {
        let unit = polynomial.denominator();
        let (mut linear, mut terms) = (LinExpr::default(), Vec::new());
        for (monomial, factor) in polynomial.terms() {
            let whole = || factor.numerator() * &unit.div_floor(factor.denominator());
            match monomial[..] {
                [] => linear = linear + whole(),
                [param] if self.0[param].contains(&factor.signum()) => {
                    linear.add_term(Var::at(param), whole());
                }
                _ => terms.extend(self.positive_cases(monomial, factor)?),
            }
        }
        terms.push(nat_over(&linear, &unit));
        Some(Bound::sum(terms))
    }

    /// The size of a term, for each way to give signs to its variables that makes it positive.
    fn positive_cases(&self, monomial: &[usize], factor: &Rational) -> Option<Vec<Bound>> {
        let mut cases = vec![(factor.signum(), Bound::number(factor.abs()))];
        for power in monomial.chunk_by(usize::eq) {
            let (param, exponent) = (power[0], power.len() as u32);
            let with = |(sign, size): &(i64, Bound), own: i64| {
                let part = Bound::nat(&(Var::at(param) * own)).pow(exponent);
                (sign * own.pow(exponent), size.mul(&part))
            };
            let each = |case| self.0[param].iter().map(move |own| with(case, *own));
            cases = cases.iter().flat_map(each).collect();
            (cases.len() <= MOST_SIGN_CASES).then_some(())?;
        }
        Some(cases.into_iter().filter(|(sign, _)| *sign > 0).map(|(_, size)| size).collect())
    }
}

impl<'a> CostSystem<'a> {
    /// For a first state in which one of these equations applies.
    pub(super) fn signs(&self, region: &Region<'a>, equations: &[EqId]) -> Signs {
        let possible = |param: usize| {
            let may_have = |sign: &i64| {
                !equations.iter().all(|id| self.entails(*id, &(Var::at(param) * -sign)))
            };
            [1, -1].into_iter().filter(may_have).collect()
        };
        Signs((0..self.arity(region.head())).map(possible).collect())
    }

    /// As [`CostSystem::maximum`], for an equation that starts at the region's only entry.
    pub fn by_closed_form(
        &self,
        region: &Region<'a>,
        id: EqId,
        expr: &LinExpr,
    ) -> Option<Vec<Bound>> {
        let head = region.head();
        (self.equation(id).source == head).then_some(())?;
        let (round, sums) = self.budget.capped(self.budget.remaining() / 16, |budget| {
            let round = self.round(region, budget)?;
            let reading = Reading::of(self.equation(id), self.arity(head), budget)?;
            let value = reading.value(expr, budget)?;
            Some((round, round.expansions(&value, round.period(&value, budget)?, budget)?))
        })?;
        let grows = |term: &Term| !term.base.is_zero() && (term.order > 0 || !term.base.is_one());
        let mut tally = Tally::new(self, false);
        if sums.iter().flatten().any(grows) {
            let share = Bound::number(Rational::new(1, sums.len() as i64));
            round.equations.iter().for_each(|id| tally.costs[*id] = share.clone());
        }
        let periods = tally.sum_region(region, None)?.pop()?;

        let signs = self.signs(region, &[&round.equations[..], &[id]].concat());
        let times = |left: &Bound, right: &Bound| {
            let work = left.work().max(1).saturating_mul(right.work().max(1));
            (work <= LARGEST_PRODUCT).then_some(())?;
            self.spend(work / 10).map(|()| left.mul(right))
        };
        let mut greatest = Bound::default();
        for terms in &sums {
            let mut sum = Bound::default();
            for term in terms {
                let mut size = signs.above(&term.coefficient)?;
                if grows(term) {
                    // C(n, k) is at most n^k / k!.
                    for k in 1..=i64::from(term.order) {
                        size = times(&size, &periods.scale(&Rational::new(1, k)))?;
                    }
                    size = times(&size, &periods.exponential(&term.base.clone().into()))?;
                }
                sum = sum.add(&size);
            }
            greatest = greatest.max(&sum);
        }
        Some(vec![greatest])
    }
}
