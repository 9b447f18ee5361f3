//! Integer operations as linear facts.
//!
//! Sums, and products, quotients, shifts and masks by a constant, are exact, wrapping included. Any
//! other result is a new variable with some facts that the real result satisfies, so a path stands
//! for more runs than there are and never for fewer.

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, Int, LinExpr};

use super::{Guide, Symbolic};
use crate::machine::numbers::{Range, WIDTH_MATTERS, shift_factor};
use crate::machine::{MALFORMED, Step};

impl<G: Guide> Symbolic<G> {
    pub(super) fn integer_binary(
        &mut self,
        op: BinaryOp,
        range: Range,
        x: &LinExpr,
        y: &LinExpr,
    ) -> Step<LinExpr> {
        let unbounded = match op {
            BinaryOp::Add => x + y,
            BinaryOp::Sub => x - y,
            BinaryOp::Mul => self.product(x, y)?,
            BinaryOp::Div => self.divide(x, y)?.0,
            BinaryOp::Rem => self.divide(x, y)?.1,
            BinaryOp::And => self.conjunction(x, y)?,
            BinaryOp::Or => x + y - self.conjunction(x, y)?,
            BinaryOp::Xor => x + y - self.conjunction(x, y)? * 2,
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr => self.shift(op, range, x, y)?,
        };
        self.wrapped(unbounded, range)
    }

    /// The value in `range` that is congruent to `expr`.
    pub(super) fn wrapped(&mut self, expr: LinExpr, range: Range) -> Step<LinExpr> {
        if !self.wrapping {
            return Ok(expr);
        }
        let period = Int::power_of_two(range.bits);
        if let Some(current) = self.guide.current(&expr) {
            return Ok(expr - &(&current - &range.min.into()).div_floor(&period) * &period);
        }
        // One turn in either direction is the common case, and needs no integer variable.
        if !self.at_most(&expr, range.max)? {
            let lowered = &expr - period.clone();
            if self.at_most(&lowered, range.max)? {
                return Ok(lowered);
            }
        } else if self.at_least(&expr, range.min)? {
            return Ok(expr);
        } else {
            let raised = &expr + period.clone();
            if self.at_least(&raised, range.min)? {
                return Ok(raised);
            }
        }
        Ok(self.floor_divide(&(expr - range.min), &period).1 + range.min)
    }

    /// The quotient rounded down and the remainder, for a positive divisor.
    fn floor_divide(&mut self, x: &LinExpr, divisor: &Int) -> (LinExpr, LinExpr) {
        if x.terms().iter().all(|(_, coefficient)| coefficient.gcd(divisor) == *divisor) {
            let mut quotient = LinExpr::from(x.constant().div_floor(divisor));
            x.terms().iter().for_each(|(var, coefficient)| {
                quotient.add_term(*var, coefficient.div_floor(divisor))
            });
            return (quotient.clone(), x - quotient * divisor.clone());
        }
        let quotient = self.guide.fresh(self.guide.current(x).map(|x| x.div_floor(divisor)));
        let remainder = x - quotient * divisor.clone();
        self.guide.define(Constraint::ge(&remainder, 0));
        self.guide.define(Constraint::lt(&remainder, divisor.clone()));
        (quotient.into(), remainder)
    }

    /// The sign, which is 1 for zero, and the absolute value.
    fn sign_and_magnitude(&mut self, x: &LinExpr) -> Step<(i64, LinExpr)> {
        Ok(if self.at_least(x, 0)? { (1, x.clone()) } else { (-1, -x) })
    }

    /// A variable for a result that is not linear. Its value in a concrete run is of no use.
    fn unknown(&mut self) -> LinExpr {
        self.guide.fresh(Some(Int::ZERO)).into()
    }

    /// The quotient rounded towards zero and the remainder, for a divisor that is not zero.
    fn divide(&mut self, x: &LinExpr, y: &LinExpr) -> Step<(LinExpr, LinExpr)> {
        let ((x_sign, x), (y_sign, y)) = (self.sign_and_magnitude(x)?, self.sign_and_magnitude(y)?);
        let (quotient, remainder) = match y.as_constant() {
            Some(divisor) if divisor.is_zero() => return Err(MALFORMED),
            Some(divisor) => self.floor_divide(&x, divisor),
            None if !self.at_least(&x, &y)? => (0.into(), x),
            None if !self.at_least(&x, &y * 2)? => (1.into(), x - y),
            None => {
                let (quotient, remainder) = (self.unknown(), self.unknown());
                self.guide.define(Constraint::ge(&quotient, 2));
                let multiple = self.product(&quotient, &y)?;
                self.guide.define(Constraint::ge(&remainder, 0));
                self.guide.define(Constraint::lt(&remainder, y));
                self.guide.define(Constraint::eq(multiple + &remainder, x));
                (quotient, remainder)
            }
        };
        Ok((quotient * (x_sign * y_sign), remainder * x_sign))
    }

    fn product(&mut self, x: &LinExpr, y: &LinExpr) -> Step<LinExpr> {
        match (x.as_constant(), y.as_constant()) {
            (Some(factor), _) => return Ok(y * factor.clone()),
            (_, Some(factor)) => return Ok(x * factor.clone()),
            (None, None) => {}
        }
        // With the signs decided, each factor has a bound on at least one side.
        for factor in [x, y] {
            if self.at_least(factor, 0)? && self.at_most(factor, 0)? {
                return Ok(0.into());
            }
        }
        let product = self.unknown();
        for (x_side, y_side) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let (x, y) = (x * x_side, y * y_side);
            if let (Some(a), Some(b)) = (self.guide.least(&x)?, self.guide.least(&y)?) {
                // (x - a) * (y - b) >= 0
                let plane = x * b.clone() + y * a.clone() - &a * &b;
                self.guide.define(Constraint::ge(&product * (x_side * y_side), plane));
            }
        }
        Ok(product)
    }

    fn shift(&mut self, op: BinaryOp, range: Range, x: &LinExpr, count: &LinExpr) -> Step<LinExpr> {
        let count = match self.wrapping && count.as_constant().is_none() {
            true => self.floor_divide(count, &i64::from(range.bits).into()).1,
            false => count.clone(),
        };
        let factor = shift_factor(&self.pin_expr(&count)?, range, self.wrapping)?;
        Ok(match op {
            BinaryOp::Shl => x * factor,
            BinaryOp::Ushr if !self.at_least(x, 0)? => match self.wrapping {
                true => self.floor_divide(&(x + Int::power_of_two(range.bits)), &factor).0,
                false => return Err(WIDTH_MATTERS),
            },
            _ => self.floor_divide(x, &factor).0,
        })
    }

    /// `x & y`.
    fn conjunction(&mut self, x: &LinExpr, y: &LinExpr) -> Step<LinExpr> {
        let constant = |expr: &LinExpr| expr.as_constant().and_then(Int::to_i64);
        let by_mask = constant(y).map(|mask| (x, mask)).or(constant(x).map(|mask| (y, mask)));
        if let Some(masked) = by_mask.and_then(|(value, mask)| self.masked(value, mask)) {
            return Ok(masked);
        }
        let result = self.unknown();
        let (x_is_natural, y_is_natural) = (self.at_least(x, 0)?, self.at_least(y, 0)?);
        if x_is_natural || y_is_natural {
            self.guide.define(Constraint::ge(&result, 0));
        } else {
            // x + y - result is x | y, which is negative.
            self.guide.define(Constraint::gt(&result, x + y));
        }
        // Clearing bits lowers a number, unless the sign is among them.
        for (operand, keeps_sign) in
            [(x, x_is_natural || !y_is_natural), (y, y_is_natural || !x_is_natural)]
        {
            if keeps_sign {
                self.guide.define(Constraint::le(&result, operand));
            }
        }
        Ok(result)
    }

    /// `x & mask`, if the ones of the mask, or else its zeros, are adjacent.
    fn masked(&mut self, x: &LinExpr, mask: i64) -> Option<LinExpr> {
        if mask < 0 {
            return self.masked(x, !mask).map(|cleared| x - cleared);
        }
        let (low, end) = (mask.trailing_zeros(), 64 - mask.leading_zeros());
        if mask == 0 {
            return Some(0.into());
        }
        let mut below = |bit| self.floor_divide(x, &Int::power_of_two(bit)).1;
        let result = (mask.count_ones() == end - low).then(|| below(end) - below(low))?;
        self.guide.define(Constraint::ge(&result, 0));
        Some(result)
    }
}
