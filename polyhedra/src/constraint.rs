//! Linear equalities and inequalities over the integers.

use std::borrow::Borrow;

use serde::{Deserialize, Serialize};

use crate::{Int, LinExpr, Var};

/// `expr >= 0`, or `expr = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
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
