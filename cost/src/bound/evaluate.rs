//! The value of a bound at given sizes. Logarithms and roots are rounded up, in integer arithmetic.

use bytebound_clauses::Param;
use bytebound_polyhedra::{Int, Rational, Var};
use num_bigint::BigInt;

use super::{Atom, Bound};

/// Logarithms and roots are rounded up to multiples of one over this.
const PRECISION: u32 = 256;

/// A power with a greater exponent is not worth its digits.
const LARGEST_EXPONENT: u32 = 4096;

impl Bound {
    /// Its value, rounded up, where `Var(i)` is `sizes[i]`. There is none if it reads a size beyond
    /// the list or an unknown cost, or if the value has thousands of digits.
    pub fn evaluate(&self, sizes: &[Int]) -> Option<Int> {
        Some(self.value(sizes, &[])?.ceil())
    }

    /// As [`Bound::evaluate`], but asks once for each size and unknown cost, by its printed name.
    pub fn evaluate_named(
        &self,
        names: &[Param],
        mut given: impl FnMut(&str) -> Option<Int>,
    ) -> Option<Int> {
        let read = self.sizes();
        let size = |(at, param): (usize, &Param)| {
            if read.contains(&Var::at(at)) { given(&param.name) } else { Some(Int::ZERO) }
        };
        let sizes: Vec<Option<Int>> = names.iter().enumerate().map(size).collect();
        let mut unknown: Vec<&Atom> = self.terms.iter().flat_map(|(atoms, _)| atoms).collect();
        unknown.retain(|atom| matches!(atom, Atom::Cost(_)));
        unknown.sort();
        unknown.dedup();
        let cost =
            |atom: &Atom| Some((atom.clone(), given(&Bound::atom(atom.clone()).display(names))?));
        let costs: Vec<(Atom, Int)> = unknown.into_iter().filter_map(cost).collect();
        Some(self.value(&sizes.into_iter().collect::<Option<Vec<_>>>()?, &costs)?.ceil())
    }

    fn value(&self, sizes: &[Int], costs: &[(Atom, Int)]) -> Option<Rational> {
        self.terms.iter().try_fold(Rational::ZERO, |sum, (monomial, coefficient)| {
            let times = |product: Rational, atom| Some(&product * &atom_value(atom, sizes, costs)?);
            Some(&sum + &monomial.iter().try_fold(coefficient.clone(), times)?)
        })
    }
}

fn atom_value(atom: &Atom, sizes: &[Int], costs: &[(Atom, Int)]) -> Option<Rational> {
    Some(match atom {
        Atom::Nat(expr) => {
            let mut value = expr.constant().clone();
            for (var, coefficient) in expr.terms() {
                value = &value + &(coefficient * sizes.get(var.index())?);
            }
            value.max(Int::ZERO).into()
        }
        Atom::Sqrt(inner) => sqrt_above(&inner.value(sizes, costs)?, PRECISION),
        Atom::Log(inner) => log2_above(&inner.value(sizes, costs)?, PRECISION),
        Atom::Power(base, exponent) => {
            let exponent = u32::try_from(exponent.value(sizes, costs)?.ceil().to_i64()?).ok();
            let exponent = exponent.filter(|exponent| *exponent <= LARGEST_EXPONENT)?;
            Rational::new(
                base.numerator().to_big().pow(exponent),
                base.denominator().to_big().pow(exponent),
            )
        }
        Atom::Cost(_) => costs.iter().find(|(known, _)| known == atom)?.1.clone().into(),
    })
}

/// The least multiple of `1 / precision` that is at least `log2(max(value, 1))`.
pub(crate) fn log2_above(value: &Rational, precision: u32) -> Rational {
    if *value <= Rational::ONE {
        return Rational::ZERO;
    }
    let [numerator, denominator] =
        [value.numerator(), value.denominator()].map(|part| part.to_big().pow(precision));
    // The bits of x - 1 are the logarithm of the integer x, rounded up.
    let below: BigInt = (numerator - 1) / denominator;
    Rational::new(BigInt::from(below.bits()), i64::from(precision))
}

/// The least multiple of `1 / precision` that is at least the root of `value`, which is not negative.
pub(super) fn sqrt_above(value: &Rational, precision: u32) -> Rational {
    let precision = i64::from(precision);
    let square = (value * &Rational::from(precision * precision)).ceil().to_big();
    let root = square.sqrt();
    let root = if &root * &root < square { root + 1 } else { root };
    Rational::new(root, precision)
}
