//! Closed-form upper bounds.
//!
//! A bound is a polynomial with positive coefficients over *atoms*, none of which is ever negative.
//! It therefore grows with each atom, and replacing any part by something greater keeps it an upper
//! bound. There is no subtraction.

mod compare;
mod compose;
mod evaluate;
mod factor;
mod growth;
mod inspect;
mod parse;
mod piecewise;
mod print;
mod tidy;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use bytebound_polyhedra::{Int, LinExpr, Rational, Var};
use serde::{Deserialize, Serialize};

pub use growth::Growth;
pub(crate) use inspect::{ARBITRARY, VAST, approximate};
pub use piecewise::Piecewise;
pub(crate) use print::linear;

/// An upper bound on a cost, as a function of sizes. The default is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    /// Sorted by monomial, each of which occurs once, with a positive coefficient.
    terms: Vec<(Monomial, Rational)>,
}

/// A sorted product, in which a power is a repeated atom.
type Monomial = Vec<Atom>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Atom {
    /// `max(e, 0)`. The expression has a variable, and its numbers have no common factor.
    Nat(LinExpr),
    Sqrt(Bound),
    /// `log2(max(b, 1))`.
    Log(Bound),
    /// A base above 1, and its exponent.
    Power(Rational, Bound),
    /// The dearest call of a method whose code is not known.
    Cost(Arc<str>),
}

/// By hand, because an order on `Bound` would give it a `max` that is no upper bound.
impl Ord for Atom {
    fn cmp(&self, other: &Atom) -> Ordering {
        let kind = |atom: &Atom| match atom {
            Atom::Nat(_) => 0,
            Atom::Sqrt(_) => 1,
            Atom::Log(_) => 2,
            Atom::Power(..) => 3,
            Atom::Cost(_) => 4,
        };
        match (self, other) {
            (Atom::Nat(a), Atom::Nat(b)) => a.cmp(b),
            (Atom::Sqrt(a), Atom::Sqrt(b)) | (Atom::Log(a), Atom::Log(b)) => a.terms.cmp(&b.terms),
            (Atom::Power(p, a), Atom::Power(q, b)) => (p, &a.terms).cmp(&(q, &b.terms)),
            (Atom::Cost(a), Atom::Cost(b)) if Arc::ptr_eq(a, b) => Ordering::Equal,
            (Atom::Cost(a), Atom::Cost(b)) => a.cmp(b),
            _ => kind(self).cmp(&kind(other)),
        }
    }
}

impl PartialOrd for Atom {
    fn partial_cmp(&self, other: &Atom) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A constant power with a greater exponent is left as it is written.
const LARGEST_FOLDED_EXPONENT: i64 = 64;

/// Nor is a power of a logarithm turned into a polynomial of a greater degree.
const LARGEST_FOLDED_DEGREE: u32 = 12;

/// A power of a sum is multiplied out if that takes at most this many products. With more
/// [`Bound::work`] than this, it is not taken at all.
const MOST_EXPANDED_PRODUCTS: usize = 1024;
const LARGEST_RAISED_WORK: usize = 20_000;

impl Bound {
    pub fn constant(value: u64) -> Bound {
        let wide = |_| Int::from(num_bigint::BigInt::from(value));
        Bound::number(i64::try_from(value).map_or_else(wide, Int::from).into())
    }

    /// The cost of a method whose code is not known.
    pub fn unknown_cost(name: &str) -> Bound {
        Bound::atom(Atom::Cost(name.into()))
    }

    /// `max(expr, 0)`.
    pub fn nat(expr: &LinExpr) -> Bound {
        if let Some(constant) = expr.as_constant() {
            return Bound::number(constant.clone().into());
        }
        let factor = expr.terms().iter().fold(expr.constant().abs(), |gcd, (_, c)| gcd.gcd(c));
        if factor.is_one() {
            return Bound::atom(Atom::Nat(expr.clone()));
        }
        let mut reduced = LinExpr::from(expr.constant().div_floor(&factor));
        for (var, coefficient) in expr.terms() {
            reduced.add_term(*var, coefficient.div_floor(&factor));
        }
        Bound { terms: vec![(vec![Atom::Nat(reduced)], factor.into())] }
    }

    /// `max(value, 0)`.
    pub(crate) fn number(value: Rational) -> Bound {
        Bound { terms: if value.signum() > 0 { vec![(Vec::new(), value)] } else { Vec::new() } }
    }

    fn atom(atom: Atom) -> Bound {
        Bound { terms: vec![(vec![atom], Rational::ONE)] }
    }

    fn from_terms(mut terms: Vec<(Monomial, Rational)>) -> Bound {
        terms.sort_by(|(a, _), (b, _)| a.cmp(b));
        terms.dedup_by(|(later, extra), (kept, coefficient)| {
            let same = later == kept;
            if same {
                *coefficient = &*coefficient + &*extra;
            }
            same
        });
        Bound { terms }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn add(&self, other: &Bound) -> Bound {
        Bound::from_terms(self.terms.iter().chain(&other.terms).cloned().collect()).compact()
    }

    /// Cheaper than adding them one by one.
    pub fn sum(bounds: impl IntoIterator<Item = Bound>) -> Bound {
        Bound::from_terms(bounds.into_iter().flat_map(|bound| bound.terms).collect()).compact()
    }

    pub fn mul(&self, other: &Bound) -> Bound {
        self.exact_product(other).compact()
    }

    fn exact_product(&self, other: &Bound) -> Bound {
        let mut terms = Vec::with_capacity(self.terms.len() * other.terms.len());
        for (left, a) in &self.terms {
            for (right, b) in &other.terms {
                let mut monomial: Monomial = left.iter().chain(right).cloned().collect();
                monomial.sort();
                terms.push((monomial, a * b));
            }
        }
        Bound::from_terms(terms)
    }

    /// Multiplies by `max(factor, 0)`.
    pub(crate) fn scale(&self, factor: &Rational) -> Bound {
        if factor.signum() <= 0 {
            return Bound::default();
        }
        Bound { terms: self.terms.iter().map(|(m, c)| (m.clone(), c * factor)).collect() }
    }

    /// The logarithm to base 2, which is 0 below 1.
    pub fn log2(&self) -> Bound {
        match self.as_number() {
            Some(value) => Bound::number(evaluate::log2_above(&value, 1)),
            None => Bound::atom(Atom::Log(self.clone())),
        }
    }

    pub fn sqrt(&self) -> Bound {
        match self.as_number() {
            Some(value) => Bound::number(evaluate::sqrt_above(&value, 1)),
            None => Bound::atom(Atom::Sqrt(self.clone())),
        }
    }

    /// `base` raised to this bound.
    pub(crate) fn exponential(&self, base: &Rational) -> Bound {
        if *base <= Rational::ONE {
            return Bound::constant(1);
        }
        let bits = evaluate::log2_above(base, 8);
        let small = |exponent: &Rational| {
            exponent
                .ceil()
                .to_i64()
                .filter(|whole| *whole <= LARGEST_FOLDED_EXPONENT)
                .map(|whole| whole as u32)
        };
        let (mut product, mut exponent) = (Bound::constant(1), Bound::default());
        for (monomial, factor) in &self.terms {
            let folded = match &monomial[..] {
                [] => small(factor).map(|power| Bound::number(base.clone()).pow(power)),
                // b^log2(x) is x^log2(b), for x >= 1.
                [Atom::Log(inner)] => {
                    let power =
                        small(&(factor * &bits)).filter(|power| *power <= LARGEST_FOLDED_DEGREE);
                    power.and_then(|power| inner.max(&Bound::constant(1)).power_above(power))
                }
                _ => None,
            };
            match folded.filter(|folded| product.can_take(folded)) {
                Some(folded) => product = product.mul(&folded),
                None => exponent.terms.push((monomial.clone(), factor.clone())),
            }
        }
        if exponent.is_zero() {
            product
        } else {
            product.mul(&Bound::atom(Atom::Power(base.clone(), exponent)))
        }
    }

    /// A bound on a power, unless that is huge. The power of a mean is at most the mean of the powers.
    fn power_above(&self, exponent: u32) -> Option<Bound> {
        let count = self.terms.len();
        if self.work() > LARGEST_RAISED_WORK {
            return None;
        } else if count.saturating_pow(exponent) <= MOST_EXPANDED_PRODUCTS {
            return Some(self.pow(exponent));
        }
        let powers = Bound::sum(self.terms().map(|term| term.pow(exponent)));
        Some(powers.mul(&Bound::constant(count as u64).pow(exponent.saturating_sub(1))))
    }

    pub(crate) fn pow(&self, exponent: u32) -> Bound {
        (0..exponent).fold(Bound::constant(1), |product, _| product.mul(self))
    }

    pub(crate) fn as_number(&self) -> Option<Rational> {
        match self.terms.as_slice() {
            [] => Some(Rational::ZERO),
            [(monomial, value)] if monomial.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    /// Its value, rounded up, if it reads no size and no unknown cost and fits 64 bits.
    pub fn as_constant(&self) -> Option<u64> {
        u64::try_from(self.as_number()?.ceil().to_big()).ok()
    }

    /// The sizes that it reads, in order.
    pub fn sizes(&self) -> Vec<Var> {
        let mut sizes: Vec<Var> = self.signed_sizes().into_iter().map(|(var, _)| var).collect();
        sizes.dedup();
        sizes
    }

    /// The methods for whose unknown cost it has a term.
    pub fn unknown_costs(&self) -> BTreeSet<&str> {
        let atoms = self.terms.iter().flat_map(|(monomial, _)| monomial);
        atoms
            .filter_map(|atom| if let Atom::Cost(name) = atom { Some(&**name) } else { None })
            .collect()
    }

    /// The bound without the unknown cost of this method, and the factor of that cost. None unless
    /// the factor is a number.
    pub fn split_off_cost(&self, name: &str) -> Option<(Bound, u64)> {
        let alone = [Atom::Cost(name.into())];
        let (own, terms): (Vec<_>, Vec<_>) =
            self.terms.iter().cloned().partition(|(monomial, _)| *monomial == alone);
        let factor =
            own.into_iter().next().map_or(Some(0), |(_, k)| Bound::number(k).as_constant())?;
        Some((Bound { terms }, factor)).filter(|(rest, _)| !rest.unknown_costs().contains(name))
    }

    /// `base` raised to this bound.
    pub fn power_of(&self, base: u32) -> Bound {
        self.exponential(&Int::from(i64::from(base)).into())
    }

    pub(crate) fn visit_linear(&self, visit: &mut dyn FnMut(&LinExpr)) {
        for atom in self.terms.iter().flat_map(|(monomial, _)| monomial) {
            match atom {
                Atom::Nat(expr) => visit(expr),
                Atom::Sqrt(inner) | Atom::Log(inner) | Atom::Power(_, inner) => {
                    inner.visit_linear(visit);
                }
                Atom::Cost(_) => {}
            }
        }
    }
}
