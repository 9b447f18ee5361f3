//! The potential of a state: a polynomial in its integers and in the sizes of its lists and trees,
//! whose coefficients are amounts.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_polyhedra::{LinExpr, Rational, Var};

use crate::amount::Amount;

/// A sorted product, in which a power is a repeated variable.
pub(crate) type Monomial = Vec<Var>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tokens {
    /// No coefficient is zero.
    pub terms: BTreeMap<Monomial, Amount>,
}

impl Tokens {
    fn add_term(&mut self, monomial: Monomial, amount: &Amount, factor: &Rational) {
        let mut sum = self.terms.remove(&monomial).unwrap_or_default();
        sum.add_scaled(amount, factor);
        self.terms.extend((sum != Amount::default()).then_some((monomial, sum)));
    }

    fn add_scaled(&mut self, other: &Tokens, factor: &Rational) {
        for (monomial, amount) in &other.terms {
            self.add_term(monomial.clone(), amount, factor);
        }
    }

    pub fn add(&mut self, other: &Tokens) {
        self.add_scaled(other, &Rational::ONE);
    }

    pub fn subtract(&mut self, other: &Tokens) {
        self.add_scaled(other, &Rational::from(-1));
    }

    pub fn times(&self, factor: &LinExpr) -> Tokens {
        let mut product = Tokens::default();
        product.add_scaled(self, &factor.constant().clone().into());
        for (var, coefficient) in factor.terms() {
            for (monomial, amount) in &self.terms {
                let mut longer = monomial.clone();
                longer.insert(monomial.partition_point(|other| other < var), *var);
                product.add_term(longer, amount, &coefficient.clone().into());
            }
        }
        product
    }

    /// Times the binomial coefficient `size` over `count`, which no natural size makes negative.
    pub fn times_choose(&self, size: &LinExpr, count: usize) -> Tokens {
        (0..count as i64).fold(self.clone(), |product, taken| {
            let mut next = Tokens::default();
            next.add_scaled(&product.times(&(size.clone() - taken)), &Rational::new(1, taken + 1));
            next
        })
    }

    pub fn substitute(&self, value: impl Fn(Var) -> LinExpr) -> Tokens {
        let mut sum = Tokens::default();
        for (monomial, amount) in &self.terms {
            let start = Tokens::from(amount.clone());
            sum.add(&monomial.iter().fold(start, |product, var| product.times(&value(*var))));
        }
        sum
    }

    pub fn replace(&mut self, var: Var, value: &LinExpr) {
        if self.terms.keys().any(|monomial| monomial.contains(&var)) {
            *self = self.substitute(|own| if own == var { value.clone() } else { own.into() });
        }
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.terms.keys().flatten().copied().collect()
    }

    pub fn degree(&self) -> usize {
        self.terms.keys().map(Vec::len).max().unwrap_or(0)
    }
}

impl From<Amount> for Tokens {
    fn from(amount: Amount) -> Tokens {
        let mut tokens = Tokens::default();
        tokens.add_term(Vec::new(), &amount, &Rational::ONE);
        tokens
    }
}

impl From<Rational> for Tokens {
    fn from(constant: Rational) -> Tokens {
        Amount::from(constant).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pairs_of_two_lists_are_their_own_and_the_mixed_ones() {
        let (one, [m, n]) = (Tokens::from(Rational::ONE), [0, 1].map(|at| LinExpr::from(Var(at))));
        let mut parts = one.times(&m).times(&n);
        parts.add(&one.times_choose(&m, 2));
        parts.add(&one.times_choose(&n, 2));
        assert_eq!(one.times_choose(&(m + n), 2), parts);
    }
}
