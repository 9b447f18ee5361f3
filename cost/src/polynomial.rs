//! Polynomials with rational coefficients of either sign.

use std::collections::BTreeMap;

use bytebound_polyhedra::{Int, LinExpr, Rational};

const MOST_TERMS: usize = 512;
const GREATEST_DEGREE: usize = 16;
/// Of a numerator or a denominator, in machine words.
const LONGEST_NUMBER: u64 = 64;

/// A sorted product of unknowns, by their numbers.
pub(crate) type Monomial = Vec<usize>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial(BTreeMap<Monomial, Rational>);

/// Whether a number is too long to go on computing with.
pub(crate) fn is_too_long(number: &Rational) -> bool {
    number.numerator().extra_words().max(number.denominator().extra_words()) > LONGEST_NUMBER
}

/// The budget steps of a sum or product with this number. A long one is dear to bring to lowest terms.
pub(crate) fn work_on(number: &Rational) -> u64 {
    let words = number.numerator().extra_words() + number.denominator().extra_words();
    30 + words * (600 + 30 * words)
}

impl Polynomial {
    pub fn number(value: impl Into<Rational>) -> Polynomial {
        let mut number = Polynomial::default();
        number.add_term(Monomial::new(), value.into());
        number
    }

    pub fn unknown(number: usize) -> Polynomial {
        Polynomial(BTreeMap::from([(vec![number], Rational::ONE)]))
    }

    /// The unknowns are the variables, by their numbers.
    pub fn linear(expr: &LinExpr) -> Polynomial {
        let mut sum = Polynomial::number(expr.constant().clone());
        for (var, coefficient) in expr.terms() {
            sum.add_term(vec![var.index()], coefficient.clone().into());
        }
        sum
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, monomial: &[usize]) -> Option<&Rational> {
        self.0.get(monomial)
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Rational)> {
        self.0.iter()
    }

    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.0.keys().flatten().copied()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    pub fn as_number(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.0.values().next().cloned().unwrap_or_default())
    }

    /// The least number that makes every coefficient an integer.
    pub fn denominator(&self) -> Int {
        self.0.values().fold(Int::ONE, |all, own| all.lcm(own.denominator()))
    }

    /// The greatest number of which every coefficient is a whole multiple. At integers, so is its value.
    pub fn content(&self) -> Rational {
        let numerator = self.0.values().fold(Int::ZERO, |all, own| all.gcd(own.numerator()));
        Rational::new(numerator, self.denominator())
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Polynomial, factor: &Rational) {
        other.terms().for_each(|(monomial, own)| self.add_term(monomial.clone(), own * factor));
    }

    pub fn scaled(&self, factor: &Rational) -> Polynomial {
        let mut scaled = Polynomial::default();
        scaled.add_scaled(self, factor);
        scaled
    }

    /// Replaces all unknowns at once. None if one has no value, or if the result is too large.
    pub fn substitute(&self, value: impl Fn(usize) -> Option<Polynomial>) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in self.terms() {
            let times = |product: Polynomial, unknown: &usize| product.times(&value(*unknown)?);
            sum.add_scaled(&monomial.iter().try_fold(Polynomial::number(1), times)?, coefficient);
            if sum.0.len() > MOST_TERMS {
                return None;
            }
        }
        Some(sum)
    }

    /// The budget steps that one pass over it takes.
    pub fn work(&self) -> u64 {
        self.terms().map(|(monomial, own)| 30 * monomial.len() as u64 + work_on(own)).sum()
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        other.terms().for_each(|(monomial, own)| sum.add_term(monomial.clone(), own.clone()));
        sum
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.negated())
    }

    pub fn plus_number(&self, value: impl Into<Rational>) -> Polynomial {
        self.plus(&Polynomial::number(value))
    }

    pub fn negated(&self) -> Polynomial {
        Polynomial(self.terms().map(|(monomial, own)| (monomial.clone(), -own)).collect())
    }

    /// None if the product is too large.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        if self.degree() + other.degree() > GREATEST_DEGREE
            || self.0.len() * other.0.len() > MOST_TERMS
        {
            return None;
        }
        let mut product = Polynomial::default();
        for (left, a) in self.terms() {
            for (right, b) in other.terms() {
                let mut monomial = [&left[..], right].concat();
                monomial.sort_unstable();
                product.add_term(monomial, a * b);
            }
        }
        (!product.0.values().any(is_too_long)).then_some(product)
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }
}
