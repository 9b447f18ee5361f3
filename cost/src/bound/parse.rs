//! Reads a formula as a bound that is at least its value.
//!
//! Linear parts are kept exact until they meet something else, and then count as their `nat`. So a
//! product of two sizes is bounded only where they are not both negative.
//!
//! A *limit* is read the other way, as a bound that is at most its value. Whatever would have to be
//! rounded up is then an error; `Formula::is_at_most` compares such formulas.

use bytebound_polyhedra::{Int, LinExpr, Rational, Var};

use super::compare::{Naturals, is_natural};
use super::tidy::EXACT_TERMS;
use super::{Atom, Bound};
use crate::formula::{Formula, FormulaError, Function, Node, Operator};
use crate::polynomial::is_too_long;

const GREATEST_DEGREE: usize = 16;
const MOST_TERMS: usize = 2_048;

impl Bound {
    /// `resolve_name` gives the variable of a size, such as `n`, `this.count` or `len(a)`.
    pub fn parse(
        text: &str,
        mut resolve_name: impl FnMut(&str) -> Option<Var>,
    ) -> Result<Bound, FormulaError> {
        Reader { text, offset: 0, resolve_name: &mut resolve_name, limit: None }.whole()
    }

    /// As [`Bound::parse`], but the result is never above the formula's value.
    pub fn parse_limit(
        text: &str,
        mut resolve_name: impl FnMut(&str) -> Option<Var>,
        naturals: Naturals,
    ) -> Result<Bound, FormulaError> {
        Reader { text, offset: 0, resolve_name: &mut resolve_name, limit: Some(naturals) }.whole()
    }
}

enum Value {
    /// A numerator and a positive denominator.
    Linear(LinExpr, Int),
    Bounded(Bound),
}

impl Value {
    fn bound(self) -> Bound {
        match self {
            Value::Linear(expr, over) => Bound::nat(&expr).scale(&Rational::new(Int::ONE, over)),
            Value::Bounded(bound) => bound,
        }
    }

    fn number(&self) -> Option<Rational> {
        let Value::Linear(expr, over) = self else { return None };
        Some(Rational::new(expr.as_constant()?.clone(), over.clone()))
    }

    fn terms(&self) -> usize {
        if let Value::Bounded(bound) = self { bound.terms.len() } else { 1 }
    }

    fn plus(self, other: Value) -> Value {
        match (self, other) {
            (Value::Linear(a, p), Value::Linear(b, q)) => {
                Value::Linear(a * q.clone() + b * p.clone(), &p * &q)
            }
            (a, b) => Value::Bounded(a.bound().add(&b.bound())),
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    /// The furthest byte that the parts read so far point at.
    offset: usize,
    resolve_name: &'a mut dyn FnMut(&str) -> Option<Var>,
    /// Set if the formula is a limit.
    limit: Option<Naturals<'a>>,
}

type Parsed<T = Value> = Result<T, FormulaError>;

impl Reader<'_> {
    fn fail<T>(&self, problem: impl Into<String>) -> Parsed<T> {
        Err(FormulaError::at(self.text, self.offset, problem))
    }

    fn whole(mut self) -> Parsed<Bound> {
        let value = self.value(&Formula::parse_with_any_size(self.text)?)?;
        self.check_limit(&[&value], 0)?;
        Ok(value.bound())
    }

    fn value(&mut self, formula: &Formula) -> Parsed {
        let value = match &formula.node {
            Node::Number(number) => Value::Linear(number.clone().into(), Int::ONE),
            Node::Size(name) => {
                self.offset = formula.offset;
                match (self.resolve_name)(name) {
                    Some(var) => Value::Linear(var.into(), Int::ONE),
                    None => return self.fail(format!("`{name}` is not a known size")),
                }
            }
            Node::Cost(method) => Value::Bounded(Bound::unknown_cost(method)),
            Node::Negated(inner) => {
                let inner = self.value(inner)?;
                self.scale(inner, &Rational::from(-1))?
            }
            Node::Chain(first, rest) => {
                let first = self.value(first)?;
                rest.iter().try_fold(first, |left, (operator, right)| {
                    let right = self.value(right)?;
                    self.operate(left, *operator, right)
                })?
            }
            Node::Power(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.value(exponent)?);
                self.power(base, exponent)?
            }
            Node::Call(function, first, rest) => Value::Bounded(self.call(*function, first, rest)?),
        };
        self.offset = self.offset.max(formula.offset);
        Ok(value)
    }

    fn operate(&self, left: Value, operator: Operator, right: Value) -> Parsed {
        match (operator, left.number(), right.number()) {
            (Operator::Plus, ..) => self.plus(left, right),
            (Operator::Minus, ..) => self.plus(left, self.scale(right, &Rational::from(-1))?),
            (Operator::Times, Some(number), _) => self.scale(right, &number),
            (Operator::Times, _, Some(number)) => self.scale(left, &number),
            (Operator::Times, ..) => self.times(left, right),
            (Operator::Over, _, Some(divisor)) if divisor.signum() > 0 => {
                self.scale(left, &(Rational::ONE / divisor))
            }
            (Operator::Over, ..) => self.fail("a divisor must be a positive number"),
        }
    }

    /// In a limit, fails unless these values equal their bounds and so many terms stay exact.
    fn check_limit(&self, values: &[&Value], terms: usize) -> Parsed<()> {
        let Some(naturals) = self.limit else { return Ok(()) };
        if values
            .iter()
            .any(|value| matches!(value, Value::Linear(e, _) if !is_natural(e, naturals)))
        {
            return self.fail("a part that can be negative must be inside `nat(..)`");
        }
        if terms > EXACT_TERMS { self.fail("the formula is too large") } else { Ok(()) }
    }

    fn plus(&self, left: Value, right: Value) -> Parsed {
        if !matches!((&left, &right), (Value::Linear(..), Value::Linear(..))) {
            self.check_limit(&[&left, &right], left.terms() + right.terms())?;
        }
        Ok(left.plus(right))
    }

    fn times(&self, left: Value, right: Value) -> Parsed {
        // A square is not negative, whatever the sign of its root.
        let is_square = match (&left, &right) {
            (Value::Linear(a, _), Value::Linear(b, _)) => {
                Bound::nat(a).terms[0].0 == Bound::nat(b).terms[0].0
            }
            _ => false,
        };
        if !is_square {
            self.check_limit(&[&left, &right], 0)?;
        }
        self.multiply(&left.bound(), &right.bound()).map(Value::Bounded)
    }

    fn scale(&self, value: Value, factor: &Rational) -> Parsed {
        Ok(match value {
            Value::Linear(expr, over) => {
                Value::Linear(expr * factor.numerator().clone(), &over * factor.denominator())
            }
            Value::Bounded(bound) if factor.signum() >= 0 => Value::Bounded(bound.scale(factor)),
            Value::Bounded(_) => return self.fail("only a linear expression can be subtracted"),
        })
    }

    fn multiply(&self, left: &Bound, right: &Bound) -> Parsed<Bound> {
        self.check_limit(&[], left.terms.len() * right.terms.len())?;
        let product = left.mul(right);
        let mut terms = product.terms.iter();
        let too_high = terms.any(|(atoms, k)| atoms.len() > GREATEST_DEGREE || is_too_long(k));
        if too_high || product.terms.len() > MOST_TERMS {
            return self.fail("the formula is too large");
        }
        Ok(product)
    }

    fn power(&self, base: Value, exponent: Value) -> Parsed {
        if let Some(base) = base.number().filter(|base| *base >= Rational::ONE) {
            self.check_limit(&[&exponent], 0)?;
            let exponent = exponent.bound();
            let is_whole = exponent.as_number().is_some_and(|number| number.as_int().is_some());
            return Ok(Value::Bounded(match self.limit {
                Some(_) if !is_whole && base > Rational::ONE => {
                    Bound::atom(Atom::Power(base, exponent))
                }
                _ => exponent.exponential(&base),
            }));
        }
        let whole = exponent.number().filter(|e| e.denominator().is_one());
        let Some(exponent @ 0..=16) = whole.and_then(|e| e.numerator().to_i64()) else {
            return self.fail("a power needs a number as its base, or an exponent from 0 to 16");
        };
        if exponent % 2 == 1 {
            self.check_limit(&[&base], 0)?;
        }
        let base = base.bound();
        let power = (0..exponent).try_fold(Bound::constant(1), |p, _| self.multiply(&p, &base));
        power.map(Value::Bounded)
    }

    fn call(&mut self, function: Function, first: &Formula, rest: &[Formula]) -> Parsed<Bound> {
        let first = self.value(first)?.bound();
        let is_exact = match function {
            Function::Nat => true,
            Function::Log2 | Function::Sqrt => first.as_number().is_none(),
            Function::Floor | Function::Ceil | Function::Max | Function::Min => false,
        };
        if self.limit.is_some() && !is_exact {
            return self.fail("this would have to be rounded up");
        }
        match function {
            Function::Nat | Function::Floor => Ok(first),
            Function::Ceil => Ok(first.add(&Bound::constant(1))),
            Function::Log2 => Ok(first.log2()),
            Function::Sqrt => Ok(first.sqrt()),
            Function::Max => {
                rest.iter().try_fold(first, |most, next| Ok(most.max(&self.value(next)?.bound())))
            }
            Function::Min => rest.iter().try_fold(first, |least, next| {
                let next = self.value(next)?.bound();
                Ok(if next.growth() < least.growth() { next } else { least })
            }),
        }
    }
}
