//! Reads a formula as a bound that is at least its value.
//!
//! Linear parts are kept exact until they meet something else, and then count as their `nat`. So a
//! product of two sizes is bounded only where they are not both negative.
//!
//! A *limit* is read the other way, as a bound that is at most its value. Whatever would have to be
//! rounded up is then an error.

use bytebound_polyhedra::{Int, LinExpr, Rational, Var};
use num_bigint::BigInt;

use super::compare::{Naturals, is_natural};
use super::tidy::EXACT_TERMS;
use super::{Atom, Bound};

/// Why a text is not a formula for a bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}, at column {column}")]
pub struct FormulaError {
    pub column: usize,
    pub problem: String,
}

const DEEPEST_NESTING: usize = 64;
const GREATEST_DEGREE: usize = 16;
const MOST_TERMS: usize = 2_048;

impl Bound {
    /// `resolve_name` gives the variable of a size, such as `n`, `this.count` or `len(a)`.
    pub fn parse(
        text: &str,
        mut resolve_name: impl FnMut(&str) -> Option<Var>,
    ) -> Result<Bound, FormulaError> {
        Parser { text, rest: text, depth: 0, resolve_name: &mut resolve_name, limit: None }.whole()
    }

    /// As [`Bound::parse`], but the result is never above the formula's value.
    pub fn parse_limit(
        text: &str,
        mut resolve_name: impl FnMut(&str) -> Option<Var>,
        naturals: Naturals,
    ) -> Result<Bound, FormulaError> {
        let limit = Some(naturals);
        Parser { text, rest: text, depth: 0, resolve_name: &mut resolve_name, limit }.whole()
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

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    resolve_name: &'a mut dyn FnMut(&str) -> Option<Var>,
    /// Set if the formula is a limit.
    limit: Option<Naturals<'a>>,
}

type Parsed<T = Value> = Result<T, FormulaError>;

impl<'a> Parser<'a> {
    fn fail<T>(&self, problem: impl Into<String>) -> Parsed<T> {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Err(FormulaError { column, problem: problem.into() })
    }

    fn whole(mut self) -> Parsed<Bound> {
        let value = self.sum()?;
        self.rest = self.rest.trim_start();
        if !self.rest.is_empty() {
            return self.fail("expected an operator");
        }
        self.check_limit(&[&value], 0)?;
        Ok(value.bound())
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

    /// The argument of a logarithm or a root, which would be rounded up if it were a number.
    fn sized_argument(&mut self) -> Parsed<Bound> {
        let argument = self.sum()?.bound();
        if self.limit.is_some() && argument.as_number().is_some() {
            return self.fail("write the number that this stands for");
        }
        Ok(argument)
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}`")) }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        loop {
            sum = if self.eat('+') {
                let added = self.product()?;
                self.plus(sum, added)?
            } else if self.eat('-') {
                let subtracted = self.product()?;
                self.plus(sum, self.scale(subtracted, &Rational::from(-1))?)?
            } else {
                return Ok(sum);
            };
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.factor()?;
        loop {
            product = if self.eat('*') {
                let factor = self.factor()?;
                match (product.number(), factor.number()) {
                    (Some(number), _) => self.scale(factor, &number)?,
                    (_, Some(number)) => self.scale(product, &number)?,
                    _ => self.times(product, factor)?,
                }
            } else if self.eat('/') {
                match self.factor()?.number().filter(|divisor| divisor.signum() > 0) {
                    Some(divisor) => self.scale(product, &(Rational::ONE / divisor))?,
                    None => return self.fail("a divisor must be a positive number"),
                }
            } else {
                return Ok(product);
            };
        }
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
        let too_high = product.terms.iter().any(|(monomial, _)| monomial.len() > GREATEST_DEGREE);
        if too_high || product.terms.len() > MOST_TERMS {
            return self.fail("the formula is too large");
        }
        Ok(product)
    }

    fn factor(&mut self) -> Parsed {
        if self.depth == DEEPEST_NESTING {
            return self.fail("the formula is nested too deeply");
        }
        self.depth += 1;
        let value = if self.eat('-') {
            let negated = self.factor()?;
            self.scale(negated, &Rational::from(-1))?
        } else {
            let base = self.primary()?;
            if self.eat('^') { self.power(base)? } else { base }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn power(&mut self, base: Value) -> Parsed {
        let exponent = self.factor()?;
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

    fn primary(&mut self) -> Parsed {
        if self.eat('(') {
            let inner = self.sum()?;
            return self.expect(')').map(|()| inner);
        }
        let start = self.rest;
        let word = self.path();
        if word.is_empty() {
            return self.fail("expected a number, a size or a function");
        }
        if let Ok(number) = word.parse::<BigInt>() {
            return Ok(Value::Linear(Int::from(number).into(), Int::ONE));
        }
        let name = if !self.eat('(') {
            word.to_string()
        } else if word == "result" {
            self.result()?
        } else if let Some(value) = self.function(word)? {
            return self.expect(')').map(|()| value);
        } else {
            self.rest = self.rest.trim_start();
            let object = match self.rest.strip_prefix("result(") {
                Some(rest) => {
                    self.rest = rest;
                    self.result()?
                }
                None => self.take_while(|c| c != ')').trim().to_owned(),
            };
            self.expect(')')?;
            format!("{word}({object})")
        };
        match (self.resolve_name)(&name) {
            Some(var) => Ok(Value::Linear(var.into(), Int::ONE)),
            None => {
                self.rest = start;
                self.fail(format!("`{name}` is not a known size"))
            }
        }
    }

    /// A name with its fields and elements: `orders[*].count`.
    fn path(&mut self) -> &'a str {
        let start = self.rest;
        loop {
            self.take_while(|c| c.is_alphanumeric() || "_$.[]".contains(c));
            let read = &start[..start.len() - self.rest.len()];
            match self.rest.strip_prefix("*]").filter(|_| read.ends_with('[')) {
                Some(rest) => self.rest = rest,
                None => return read,
            }
        }
    }

    /// What follows `result(`: the method, and a path from its result.
    fn result(&mut self) -> Parsed<String> {
        self.expect('"')?;
        let method = self.take_while(|c| c != '"');
        self.expect('"')?;
        self.expect(')')?;
        Ok(format!("result(\"{method}\"){}", self.path()))
    }

    /// Reads the arguments of `name`, unless it is no function but a measure such as `len`.
    fn function(&mut self, name: &str) -> Parsed<Option<Value>> {
        Ok(Some(Value::Bounded(match name {
            "floor" | "ceil" | "max" | "min" if self.limit.is_some() => {
                return self.fail(format!("a limit cannot use `{name}`"));
            }
            "nat" | "floor" => self.sum()?.bound(),
            "ceil" => self.sum()?.bound().add(&Bound::constant(1)),
            "log2" => self.sized_argument()?.log2(),
            "sqrt" => self.sized_argument()?.sqrt(),
            "max" | "min" => {
                let mut result = self.sum()?.bound();
                while self.eat(',') {
                    let next = self.sum()?.bound();
                    if name == "max" {
                        result = Bound::max(&result, &next);
                    } else if next.growth() < result.growth() {
                        result = next;
                    }
                }
                result
            }
            "cost" => {
                self.expect('"')?;
                let method = self.take_while(|c| c != '"');
                self.expect('"')?;
                Bound::unknown_cost(method)
            }
            _ => return Ok(None),
        })))
    }
}
