//! Linear expressions and constraints with integer coefficients.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use crate::Int;
use crate::terms::Terms;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LinExpr {
    terms: Terms<Var, 3>,
    constant: Int,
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

    fn scale(&mut self, factor: &Int) {
        self.terms.scale(factor);
        self.constant *= factor;
    }

    /// Replaces one variable, and tells whether it occurred.
    pub fn replace(&mut self, var: Var, value: &LinExpr) -> bool {
        let Some(at) = self.terms.iter().position(|(other, _)| *other == var) else { return false };
        let (_, coefficient) = self.terms.remove(at);
        self.add_scaled(value, &coefficient);
        true
    }

    pub fn evaluate(&self, mut value: impl FnMut(Var) -> Int) -> Int {
        let products = self.terms.iter().map(|(var, coefficient)| coefficient * &value(*var));
        products.fold(self.constant.clone(), |sum, product| &sum + &product)
    }

    /// Replaces all variables at once.
    pub fn substitute<E: Borrow<LinExpr>>(&self, mut replacement: impl FnMut(Var) -> E) -> LinExpr {
        if let Some(var) = self.as_var() {
            return replacement(var).borrow().clone();
        }
        let mut result = LinExpr::from(self.constant.clone());
        for (var, coefficient) in self.terms() {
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

/// `expr >= 0`, or `expr = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub expr: LinExpr,
    pub is_equality: bool,
}

impl Constraint {
    #[inline]
    pub fn eq(left: impl Into<LinExpr>, right: impl Into<LinExpr>) -> Constraint {
        Constraint { expr: left.into() - right, is_equality: true }
    }

    #[inline]
    pub fn ge(left: impl Into<LinExpr>, right: impl Into<LinExpr>) -> Constraint {
        Constraint { expr: left.into() - right, is_equality: false }
    }

    #[inline]
    pub fn le(left: impl Into<LinExpr>, right: impl Into<LinExpr>) -> Constraint {
        Constraint::ge(right, left)
    }

    /// `left > right` over the integers.
    #[inline]
    pub fn gt(left: impl Into<LinExpr>, right: impl Into<LinExpr>) -> Constraint {
        Constraint::ge(left.into() - 1, right)
    }

    /// `left < right` over the integers.
    #[inline]
    pub fn lt(left: impl Into<LinExpr>, right: impl Into<LinExpr>) -> Constraint {
        Constraint::gt(right, left)
    }

    /// The constraint where variable i is `args[i]`.
    pub fn at(&self, args: &[LinExpr]) -> Constraint {
        Constraint { expr: self.expr.at(args), is_equality: self.is_equality }
    }

    pub fn substitute<E: Borrow<LinExpr>>(&self, replacement: impl FnMut(Var) -> E) -> Constraint {
        Constraint { expr: self.expr.substitute(replacement), is_equality: self.is_equality }
    }

    pub fn rename(&self, renamed: impl FnMut(Var) -> Var) -> Constraint {
        Constraint { expr: self.expr.rename(renamed), is_equality: self.is_equality }
    }

    /// Cancels `var` by adding a multiple of `other`, which must be an equality or have `var` with
    /// the opposite sign, and tightens the sum. Tells whether `var` occurred in both.
    pub fn cancel(&mut self, var: Var, other: &Constraint) -> bool {
        let Some(own) = self.expr.coefficient(var) else { return false };
        let Some(theirs) = other.expr.coefficient(var) else { return false };
        let (scale, factor) = (theirs.abs(), own * &Int::from(-theirs.signum()));
        if !scale.is_one() {
            self.expr.scale(&scale);
        }
        self.expr.add_scaled(&other.expr, &factor);
        self.tighten();
        true
    }

    /// What an equality says that `var` is, if its coefficient is 1 or -1.
    pub fn solved_for(&self, var: Var) -> Option<LinExpr> {
        let unit = self.expr.coefficient(var).filter(|k| self.is_equality && k.is_unit())?;
        let mut value = self.expr.clone();
        value.add_term(var, -unit);
        value.scale(&-unit);
        Some(value)
    }

    /// The constraint that nothing meets.
    pub fn contradiction() -> Constraint {
        Constraint::ge(-1, 0)
    }

    /// The strongest constraint with the same integer points: `2*x >= 1` becomes `x >= 1`. Its
    /// coefficients are coprime, and an equality's last one is positive.
    #[inline]
    pub fn tightened(&self) -> Constraint {
        let mut tight = self.clone();
        tight.tighten();
        tight
    }

    /// Whether a glance shows that it is tightened, as it does for most.
    #[inline]
    pub fn is_plainly_tight(&self) -> bool {
        self.expr.terms.last().is_none_or(|(_, k)| k.is_one() || (k.is_unit() && !self.is_equality))
    }

    /// [`Constraint::tightened`], in place.
    #[inline]
    pub fn tighten(&mut self) {
        if !self.is_plainly_tight() {
            self.divide();
        }
    }

    fn divide(&mut self) {
        let LinExpr { terms, constant } = &mut self.expr;
        let Some((_, last)) = terms.last() else { return };
        let mut divisor = last.abs();
        for (_, coefficient) in terms.iter() {
            if !divisor.is_one() {
                divisor = divisor.gcd(coefficient);
            }
        }
        if self.is_equality && last.signum() < 0 {
            divisor = -&divisor;
        }
        if divisor.is_one() {
            return;
        }
        let quotient = constant.div_floor(&divisor);
        if self.is_equality && &quotient * &divisor != *constant {
            *self = Constraint::contradiction();
            return;
        }
        *constant = quotient;
        terms
            .iter_mut()
            .for_each(|(_, coefficient)| *coefficient = coefficient.div_floor(&divisor));
    }

    /// The inequalities that together say the same: itself, or the two sides of an equality.
    pub fn inequalities(&self) -> impl Iterator<Item = Constraint> + use<> {
        let side = |expr| Constraint { expr, is_equality: false };
        let (mut own, mut other) = (Some(self.expr.clone()), self.is_equality.then(|| -&self.expr));
        std::iter::from_fn(move || own.take().or_else(|| other.take()).map(side))
    }

    /// The cases in which it fails over the integers: one for an inequality, two for an equality.
    pub fn negations(&self) -> impl Iterator<Item = Constraint> + use<> {
        self.inequalities().map(|side| Constraint::lt(side.expr, 0))
    }

    /// Whether it entails `other` at a glance: the terms are the same, and its constant no weaker.
    #[inline]
    pub fn subsumes(&self, other: &Constraint) -> bool {
        self.expr.terms == other.expr.terms
            && if other.is_equality {
                self == other
            } else {
                self.expr.constant <= other.expr.constant
            }
    }

    pub fn holds_at(&self, value: impl FnMut(Var) -> Int) -> bool {
        let sign = self.expr.evaluate(value).signum();
        sign == 0 || (sign > 0 && !self.is_equality)
    }

    /// Whether it holds, if it has no variable.
    #[inline]
    pub fn truth(&self) -> Option<bool> {
        let sign = self.expr.as_constant()?.signum();
        Some(if self.is_equality { sign == 0 } else { sign >= 0 })
    }
}
