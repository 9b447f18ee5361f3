//! Numbers of tokens, as linear expressions over unknowns that are never negative.

use std::collections::BTreeMap;

use bytebound_polyhedra::Rational;

/// The index of an unknown in a ledger.
pub(crate) type Unknown = usize;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Amount {
    /// No coefficient is zero.
    pub terms: BTreeMap<Unknown, Rational>,
    pub constant: Rational,
}

impl Amount {
    pub fn of(unknown: Unknown) -> Amount {
        Amount { terms: [(unknown, Rational::ONE)].into(), constant: Rational::ZERO }
    }

    pub fn sum_of(unknowns: impl IntoIterator<Item = Unknown>) -> Amount {
        let terms = unknowns.into_iter().map(|unknown| (unknown, Rational::ONE)).collect();
        Amount { terms, constant: Rational::ZERO }
    }

    pub fn add_scaled(&mut self, other: &Amount, factor: &Rational) {
        self.constant = &self.constant + &(&other.constant * factor);
        for (unknown, coefficient) in &other.terms {
            let sum = self.terms.remove(unknown).unwrap_or_default() + coefficient * factor;
            self.terms.extend((!sum.is_zero()).then_some((*unknown, sum)));
        }
    }

    pub fn add(&mut self, other: &Amount) {
        self.add_scaled(other, &Rational::ONE);
    }

    pub fn minus(&self, other: &Amount) -> Amount {
        let mut difference = self.clone();
        difference.add_scaled(other, &Rational::from(-1));
        difference
    }

    /// The same amount in a ledger that has `offset` other unknowns first.
    pub fn shifted(&self, offset: usize) -> Amount {
        let terms = self.terms.iter().map(|(unknown, factor)| (unknown + offset, factor.clone()));
        Amount { terms: terms.collect(), constant: self.constant.clone() }
    }

    pub fn value(&self, values: &[Rational]) -> Rational {
        let terms = self.terms.iter().map(|(unknown, factor)| factor * &values[*unknown]);
        terms.fold(self.constant.clone(), |sum, term| sum + term)
    }

    pub fn is_never_negative(&self) -> bool {
        self.terms.values().chain([&self.constant]).all(|number| number.signum() >= 0)
    }
}

impl From<Rational> for Amount {
    fn from(constant: Rational) -> Amount {
        Amount { terms: BTreeMap::new(), constant }
    }
}
