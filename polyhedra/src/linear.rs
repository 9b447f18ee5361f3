//! Variables, and linear expressions with integer coefficients.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::Int;
use crate::terms::Terms;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Var(pub u32);

impl Var {
    /// The variable at a position in a list of variables, which never reaches 2^32 entries.
    #[inline]
    pub fn at(index: usize) -> Var {
        Var(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A sum of multiples of variables, plus a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LinExpr {
    pub(crate) terms: Terms<Var>,
    pub(crate) constant: Int,
}

impl LinExpr {
    /// Sorted by variable, with no zero coefficient.
    #[inline]
    pub fn terms(&self) -> &[(Var, Int)] {
        &self.terms
    }

    #[inline]
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|(var, _)| *var)
    }

    #[inline]
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The coefficient of `var`, unless it is zero.
    #[inline]
    pub fn coefficient(&self, var: Var) -> Option<&Int> {
        self.terms.iter().find(|(other, _)| *other == var).map(|(_, coefficient)| coefficient)
    }

    #[inline]
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    #[inline]
    pub fn as_var(&self) -> Option<Var> {
        match self.terms() {
            [(var, coefficient)] if coefficient.is_one() && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    /// Adds `coefficient * var`.
    pub fn add_term(&mut self, var: Var, coefficient: Int) {
        self.terms.add(var, coefficient);
    }

    /// Adds `factor * other`.
    #[inline(always)]
    pub fn add_scaled(&mut self, other: &LinExpr, factor: &Int) {
        match other.terms() {
            [] => {}
            [(var, coefficient)] => self.add_term(*var, coefficient * factor),
            terms => self.terms.add_scaled(terms, factor),
        }
        self.constant.add_product(&other.constant, factor);
    }

    /// Orders its terms against the negated terms of `other`.
    #[inline]
    pub fn cmp_negated_terms(&self, other: &LinExpr) -> Ordering {
        let (left, right) = (self.terms(), other.terms());
        let mut orders =
            left.iter().zip(right).map(|((a, j), (b, k))| a.cmp(b).then_with(|| j.cmp(&-k)));
        orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
    }

    pub(crate) fn scale(&mut self, factor: &Int) {
        self.terms.scale(factor);
        self.constant *= factor;
    }

    /// Replaces one variable, and tells whether it occurred.
    pub fn replace(&mut self, var: Var, value: &LinExpr) -> bool {
        let Some(at) = self.terms.iter().position(|(other, _)| *other == var) else { return false };
        let coefficient = self.terms.remove(at);
        self.add_scaled(value, &coefficient);
        true
    }

    pub fn evaluate(&self, mut value: impl FnMut(Var) -> Int) -> Int {
        let products = self.terms.iter().map(|(var, coefficient)| coefficient * &value(*var));
        products.fold(self.constant.clone(), |sum, product| &sum + &product)
    }

    /// Replaces all variables at once.
    pub fn substitute<E: Borrow<LinExpr>>(&self, mut replacement: impl FnMut(Var) -> E) -> LinExpr {
        let Some(((first, coefficient), others)) = self.terms.split_first() else {
            return self.constant.clone().into();
        };
        let mut result = replacement(*first).borrow().clone();
        if !coefficient.is_one() {
            result.scale(coefficient);
        }
        result.constant += &self.constant;
        for (var, coefficient) in others {
            result.add_scaled(replacement(*var).borrow(), coefficient);
        }
        result
    }

    /// The expression where variable i is `args[i]`.
    pub fn at(&self, args: &[LinExpr]) -> LinExpr {
        self.substitute(|var| &args[var.index()])
    }

    pub fn rename(&self, renamed: impl FnMut(Var) -> Var) -> LinExpr {
        let mut result = self.clone();
        result.rename_in_place(renamed);
        result
    }

    pub fn rename_in_place(&mut self, renamed: impl FnMut(Var) -> Var) {
        self.terms.rename(renamed);
    }
}

impl From<Var> for LinExpr {
    #[inline]
    fn from(var: Var) -> LinExpr {
        LinExpr { terms: Terms::single(var, Int::ONE), constant: Int::ZERO }
    }
}

impl From<Int> for LinExpr {
    #[inline]
    fn from(constant: Int) -> LinExpr {
        LinExpr { terms: Terms::default(), constant }
    }
}

impl From<i64> for LinExpr {
    #[inline]
    fn from(constant: i64) -> LinExpr {
        Int::from(constant).into()
    }
}

impl From<&LinExpr> for LinExpr {
    #[inline]
    fn from(expr: &LinExpr) -> LinExpr {
        expr.clone()
    }
}

macro_rules! arithmetic {
    ($left:ty) => {
        impl<T: Into<LinExpr>> Add<T> for $left {
            type Output = LinExpr;

            #[inline]
            fn add(self, other: T) -> LinExpr {
                let mut sum = LinExpr::from(self);
                sum.add_scaled(&other.into(), &Int::ONE);
                sum
            }
        }

        impl<T: Into<LinExpr>> Sub<T> for $left {
            type Output = LinExpr;

            #[inline]
            fn sub(self, other: T) -> LinExpr {
                let mut difference = LinExpr::from(self);
                difference.add_scaled(&other.into(), &Int::from(-1));
                difference
            }
        }

        impl<T: Into<Int>> Mul<T> for $left {
            type Output = LinExpr;

            #[inline]
            fn mul(self, factor: T) -> LinExpr {
                let mut product = LinExpr::from(self);
                product.scale(&factor.into());
                product
            }
        }

        impl Neg for $left {
            type Output = LinExpr;

            #[inline]
            fn neg(self) -> LinExpr {
                self * -1
            }
        }
    };
}

arithmetic!(LinExpr);
arithmetic!(&LinExpr);
arithmetic!(Var);
