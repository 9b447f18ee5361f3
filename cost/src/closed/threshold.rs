//! The number of periods from which a closed form is negative for good, if it ever is.
//!
//! Take the last term whose coefficient is not 0 as the *leader*. If that is negative, it is at most
//! minus its content, as the first values are integers. The sum is then negative once the leader is
//! more than m times each of the m earlier terms that may be positive. With M for m times the ratio
//! of the coefficients, and orders a for the leader and c for the other:
//!
//! - With the same base b, the ratio of the terms exceeds `((n - a) / (a*b))^(a - c)`. That is at
//!   least M from `n = a + a*b*M^(1 / (a - c))` on.
//! - With a lesser base, let the ratio of the bases double in d periods. The ratio of the terms is at
//!   least `2^(n/d) / (b^a * n^c)`. If c is 0, that exceeds M from `1 + d*log2(M*b^a)` on. Otherwise
//!   `c*log2(n) < n/(2*d) + c*log2(2*d*c)`, so it does from `2*d*(log2(M*b^a) + c*log2(2*d*c))` on.
//! - A term with the base 0 is 0 beyond its order.

use bytebound_polyhedra::{Int, Rational};

use super::expansion::Term;
use super::size::Signs;
use crate::Bound;

/// It stands for `settled + plain + per_doubling * log2(logged)`, which keeps the greatest of many short.
#[derive(Clone, Default)]
pub(super) struct Threshold {
    settled: Rational,
    plain: Bound,
    per_doubling: Rational,
    logged: Bound,
}

impl Threshold {
    /// Raises it to cover a sum whose leader is the last of these terms.
    pub fn cover(&mut self, terms: &[Term], signs: &Signs) -> Option<()> {
        let (leader, earlier) = terms.split_last()?;
        let mut rivals = Vec::new();
        for term in earlier.iter().filter(|term| !term.base.is_zero()) {
            let size = signs.above(&term.coefficient)?;
            rivals.extend((!size.is_zero()).then_some((term, size)));
        }
        let content = Some(leader.coefficient.content()).filter(|least| !least.is_zero())?;
        let weight = &Rational::from(rivals.len() as i64) / &content;
        let (base, order) = (Rational::from(leader.base.clone()), i64::from(leader.order));
        for (term, size) in rivals {
            let ratio = size.scale(&weight);
            if term.base == leader.base {
                let root = root_above(ratio, leader.order - term.order);
                self.plain = self.plain.max(&root.scale(&(&base * &order.into())));
                continue;
            }
            let mut pace = doubling_time(&leader.base, &term.base);
            if term.order > 0 {
                pace = pace * 2.into();
                let stretch = &pace * &i64::from(term.order).into();
                self.settle(&stretch * &Bound::number(stretch.clone()).log2().as_number()?);
            }
            self.settle(Rational::ONE);
            self.per_doubling = pace.max(self.per_doubling.clone());
            let power = Bound::number(base.clone()).pow(leader.order);
            self.logged = self.logged.max(&ratio.mul(&power));
        }
        self.settle(order.into());
        Some(())
    }

    /// Raises it to cover the terms of a sum that vanish.
    pub fn outlast(&mut self, terms: &[Term]) {
        let orders = terms.iter().filter(|term| term.base.is_zero()).map(|term| term.order + 1);
        self.settle(i64::from(orders.max().unwrap_or(0)).into());
    }

    fn settle(&mut self, periods: Rational) {
        self.settled = periods.max(self.settled.clone());
    }

    pub fn bound(&self) -> Bound {
        let logarithm = self.logged.log2().scale(&self.per_doubling);
        Bound::sum([Bound::number(self.settled.clone()), self.plain.clone(), logarithm])
    }
}

/// A bound whose power with this exponent is at least `value`.
fn root_above(value: Bound, exponent: u32) -> Bound {
    match exponent.ilog2() {
        0 => value,
        halvings => (0..halvings).fold(value, |root, _| root.sqrt()).add(&Bound::constant(1)),
    }
}

/// At least the number of times that `greater / lesser` must be taken to double a value.
fn doubling_time(greater: &Int, lesser: &Int) -> Rational {
    let ratio = Rational::new(greater.clone(), lesser.clone());
    let mut power = Rational::ONE;
    for eighths in 1..=64 {
        power = &power * &ratio;
        if power >= Rational::from(256) {
            return Rational::new(eighths, 8);
        }
    }
    // Between 1 and 2, the logarithm of a ratio is at least its excess over 1.
    Rational::new(lesser.clone(), greater - lesser)
}
