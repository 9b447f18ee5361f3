//! Exact fractions.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::Int;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rational {
    numerator: Int,
    denominator: Int,
}

impl Rational {
    pub const ZERO: Rational = Rational { numerator: Int::ZERO, denominator: Int::ONE };
    pub const ONE: Rational = Rational { numerator: Int::ONE, denominator: Int::ONE };

    /// The denominator must not be zero.
    pub fn new(numerator: impl Into<Int>, denominator: impl Into<Int>) -> Rational {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        assert!(!denominator.is_zero(), "a fraction's denominator is zero");
        if denominator.is_one() {
            return Rational { numerator, denominator };
        }
        let common = &numerator.gcd(&denominator) * &Int::from(denominator.signum());
        Rational {
            numerator: numerator.div_floor(&common),
            denominator: denominator.div_floor(&common),
        }
    }

    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn as_int(&self) -> Option<&Int> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// -1, 0 or 1.
    pub fn signum(&self) -> i64 {
        self.numerator.signum()
    }

    pub fn abs(&self) -> Rational {
        Rational { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    pub fn floor(&self) -> Int {
        self.numerator.div_floor(&self.denominator)
    }

    pub fn ceil(&self) -> Int {
        self.numerator.div_ceil(&self.denominator)
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<Int> for Rational {
    fn from(numerator: Int) -> Rational {
        Rational { numerator, denominator: Int::ONE }
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Rational {
        Int::from(value).into()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $top:expr, $bottom:expr) => {
        impl $trait for &Rational {
            type Output = Rational;

            fn $method(self, other: &Rational) -> Rational {
                let ($a, $b) = (&self.numerator, &self.denominator);
                let ($c, $d) = (&other.numerator, &other.denominator);
                Rational::new($top, $bottom)
            }
        }

        impl $trait for Rational {
            type Output = Rational;

            fn $method(self, other: Rational) -> Rational {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| &(a * d) + &(c * b), b * d);
operator!(Sub, sub, |a, b, c, d| &(a * d) - &(c * b), b * d);
operator!(Mul, mul, |a, b, c, d| a * c, b * d);
operator!(Div, div, |a, b, c, d| a * d, b * c);

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -&self
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Rational) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_int() {
            Some(whole) => whole.fmt(f),
            None => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
