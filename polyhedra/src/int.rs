//! Unbounded integers that stay in a machine word for as long as they fit.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

/// An exact integer.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    pub const ZERO: Int = Int(Repr::Small(0));
    pub const ONE: Int = Int(Repr::Small(1));

    pub fn power_of_two(exponent: u32) -> Int {
        Int::from(BigInt::from(1) << exponent)
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    pub fn to_big(&self) -> BigInt {
        self.as_big().into_owned()
    }

    fn as_big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(small) => Cow::Owned(BigInt::from(*small)),
            Repr::Big(big) => Cow::Borrowed(big),
        }
    }

    fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(small) => Some(i128::from(*small)),
            Repr::Big(big) => big.to_i128(),
        }
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i64 {
        match &self.0 {
            Repr::Small(small) => small.signum(),
            Repr::Big(big) if big.is_negative() => -1,
            Repr::Big(_) => 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1))
    }

    /// Whether it is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Repr::Small(1 | -1))
    }

    /// The machine words that it takes beyond the first, by which work on it is charged.
    #[inline]
    pub fn extra_words(&self) -> u64 {
        match &self.0 {
            Repr::Small(_) => 0,
            Repr::Big(big) => big.bits().div_ceil(64),
        }
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.signum() < 0 { -self } else { self.clone() }
    }

    /// Adds `left * right`.
    #[inline]
    pub fn add_product(&mut self, left: &Int, right: &Int) {
        if let (Repr::Small(own), Repr::Small(a), Repr::Small(b)) = (&mut self.0, &left.0, &right.0)
            && let Some(sum) = a.checked_mul(*b).and_then(|product| own.checked_add(product))
        {
            *own = sum;
        } else {
            self.add_big_product(left, right);
        }
    }

    #[cold]
    fn add_big_product(&mut self, left: &Int, right: &Int) {
        let wide = || left.to_i128()?.checked_mul(right.to_i128()?)?.checked_add(self.to_i128()?);
        *self = wide().map_or_else(|| &*self + &(left * right), Int::from_wide);
    }

    /// The non-negative greatest common divisor.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        let small = |a: i64, b: i64| word_gcd(a.unsigned_abs(), b.unsigned_abs()).try_into().ok();
        let wide = |a: i128, b: i128| wide_gcd(a.unsigned_abs(), b.unsigned_abs()).try_into().ok();
        self.combine(other, small, wide, big_gcd)
    }

    /// The non-negative least common multiple.
    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (&self.div_floor(&self.gcd(other)) * other).abs() }
    }

    /// The quotient rounded down. The divisor must not be zero.
    #[inline]
    pub fn div_floor(&self, divisor: &Int) -> Int {
        let small = |a: i64, b: i64| (b != -1 || a != i64::MIN).then(|| Integer::div_floor(&a, &b));
        let wide = |a: i128, b: i128| (a != i128::MIN).then(|| Integer::div_floor(&a, &b));
        self.combine(divisor, small, wide, BigInt::div_floor)
    }

    /// The quotient rounded up. The divisor must not be zero.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -&(-self).div_floor(divisor)
    }

    /// One operation at three widths, of which the first two may decline.
    #[inline]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        wide: fn(i128, i128) -> Option<i128>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Int(Repr::Small(result));
        }
        self.combine_big(other, wide, big)
    }

    #[cold]
    fn combine_big(
        &self,
        other: &Int,
        wide: fn(i128, i128) -> Option<i128>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Int {
        match self.to_i128().zip(other.to_i128()).and_then(|(a, b)| wide(a, b)) {
            Some(result) => Int::from_wide(result),
            None => Int::from(big(&self.as_big(), &other.as_big())),
        }
    }

    #[cold]
    fn cmp_big(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(_), _) => self.signum().cmp(&0),
            _ => 0.cmp(&other.signum()),
        }
    }

    fn from_wide(value: i128) -> Int {
        Int(value.try_into().map_or_else(|_| Repr::Big(Arc::new(value.into())), Repr::Small))
    }
}

/// The binary method takes a round for each bit by which the sizes differ, so divisions go first.
pub(crate) fn word_gcd(a: u64, b: u64) -> u64 {
    match (a.max(b), a.min(b)) {
        (greater, 0) => greater,
        (_, 1) => 1,
        (greater, less) => less.gcd(&(greater % less)),
    }
}

fn wide_gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        if let (Ok(a), Ok(b)) = (a.try_into(), b.try_into()) {
            return word_gcd(a, b).into();
        }
        (a, b) = (b, a % b);
    }
    a
}

fn big_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.magnitude().clone(), b.magnitude().clone());
    while b.bits() > 0 {
        if let (Some(a), Some(b)) = (a.to_u128(), b.to_u128()) {
            return wide_gcd(a, b).into();
        }
        let rest = a % &b;
        (a, b) = (b, rest);
    }
    a.into()
}

impl Default for Int {
    #[inline]
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        Int(Repr::Small(value))
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        Int(value.to_i64().map_or_else(|| Repr::Big(Arc::new(value)), Repr::Small))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, i64::$checked, i128::$checked, |a, b| a.$method(b))
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

macro_rules! assignment {
    ($trait:ident, $method:ident, $plain:ident, $checked:ident) => {
        impl $trait<&Int> for Int {
            #[inline]
            fn $method(&mut self, other: &Int) {
                if let (Repr::Small(own), Repr::Small(small)) = (&mut self.0, &other.0)
                    && let Some(result) = own.$checked(*small)
                {
                    *own = result;
                } else {
                    *self = self.combine_big(other, i128::$checked, |a, b| a.$plain(b));
                }
            }
        }
    };
}

assignment!(AddAssign, add_assign, add, checked_add);
assignment!(MulAssign, mul_assign, mul, checked_mul);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_widths_agree_with_big_integers() {
        let powers = [0, 2, 31, 62, 63, 64, 126, 127, 128, 200].map(|n| BigInt::from(2).pow(n));
        let near = powers.iter().flat_map(|power| [power - 1, power.clone(), power * 3]);
        let numbers: Vec<BigInt> = near.flat_map(|number| [-&number, number]).collect();
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (Int::from(a.clone()), Int::from(b.clone()));
            assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(Int::from));
            assert_eq!((x.gcd(&y), x.cmp(&y)), (a.gcd(b).into(), a.cmp(b)));
            assert!(y.is_zero() || x.div_floor(&y) == a.div_floor(b).into());
            let mut changed = x.clone();
            changed.add_product(&x, &y);
            changed += &y;
            changed *= &x;
            assert_eq!(changed, ((a + a * b + b) * a).into());
        }
    }
}
