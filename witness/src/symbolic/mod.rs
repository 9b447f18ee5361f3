//! Terms: integers as linear expressions, and floating-point numbers as intervals.
//!
//! [`Symbolic`] turns operations into linear facts and two-way decisions. Its [`Guide`] makes the
//! decisions: a [`Concolic`] one as a concrete run does, a [`Branching`] one in every possible way.

mod branching;
mod concolic;
mod integers;
mod reals;
#[cfg(test)]
mod tests;

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::machine::numbers::{self, Range};
use crate::machine::{MALFORMED, Step, Stop, Symbols, Value};
pub use branching::Branching;
pub use concolic::{Concolic, Fact};
pub use reals::Interval;

/// The most values that one index or shift count is split into.
const MAX_CASES: usize = 64;

pub trait Guide {
    /// Whether `expr >= 0`. The path is committed to the answer.
    fn decide(&mut self, expr: &LinExpr) -> Step<bool>;

    /// A new variable. A guide with a concrete run needs its value there.
    fn fresh(&mut self, value: Option<Int>) -> Var;

    /// Adds a fact about new variables, which loses no run.
    fn define(&mut self, fact: Constraint);

    /// A lower bound of `expr` on this path.
    fn least(&mut self, expr: &LinExpr) -> Step<Option<Int>>;

    /// The value of `expr` in the concrete run, if there is one.
    fn current(&self, _expr: &LinExpr) -> Option<Int> {
        None
    }

    /// Whether the guide has all the facts that it wants, so that results may be concrete.
    fn is_sated(&self) -> bool {
        false
    }
}

enum Term {
    Integer(LinExpr),
    Real(Interval),
}

pub struct Symbolic<G> {
    pub guide: G,
    wrapping: bool,
    terms: Vec<Term>,
}

impl<G: Guide> Symbolic<G> {
    pub fn new(guide: G, wrapping: bool) -> Symbolic<G> {
        Symbolic { guide, wrapping, terms: Vec::new() }
    }

    pub fn integer(&mut self, expr: LinExpr) -> Value {
        expr.as_constant().cloned().map_or_else(|| self.term(Term::Integer(expr)), Value::Int)
    }

    pub fn real(&mut self, interval: Interval) -> Value {
        self.term(Term::Real(interval))
    }

    fn term(&mut self, term: Term) -> Value {
        self.terms.push(term);
        Value::Term(self.terms.len() as u32 - 1)
    }

    /// `None` unless it is an integer.
    pub fn expr(&self, value: &Value) -> Option<LinExpr> {
        match value {
            Value::Int(value) => Some(value.clone().into()),
            Value::Term(id) => match self.terms.get(*id as usize)? {
                Term::Integer(expr) => Some(expr.clone()),
                Term::Real(_) => None,
            },
            _ => None,
        }
    }

    /// `None` unless it is a floating-point number other than NaN.
    pub fn interval(&self, value: &Value) -> Option<Interval> {
        match value {
            Value::Real(bits) => Interval::around([f64::from_bits(*bits)]),
            Value::Term(id) => match self.terms.get(*id as usize)? {
                Term::Real(interval) => Some(*interval),
                Term::Integer(_) => None,
            },
            _ => None,
        }
    }

    fn at_least(&mut self, expr: &LinExpr, bound: impl Into<LinExpr>) -> Step<bool> {
        let difference = Constraint::ge(expr, bound).tightened();
        difference.truth().map_or_else(|| self.guide.decide(&difference.expr), Ok)
    }

    fn at_most(&mut self, expr: &LinExpr, bound: impl Into<LinExpr>) -> Step<bool> {
        Ok(!self.at_least(expr, bound.into() + 1)?)
    }

    fn greatest(&mut self, expr: &LinExpr) -> Step<Option<Int>> {
        Ok(self.guide.least(&-expr)?.map(|least| -&least))
    }

    fn pin_expr(&mut self, expr: &LinExpr) -> Step<Int> {
        if let Some(current) = self.guide.current(expr) {
            self.at_least(expr, current.clone())?;
            self.at_most(expr, current.clone())?;
            return Ok(current);
        }
        let too_many = Stop::GaveUp("an index has too many values");
        let mut value = self.guide.least(expr)?.ok_or(too_many)?;
        self.greatest(expr)?
            .filter(|greatest| greatest - &value < Int::from(MAX_CASES as i64))
            .ok_or(too_many)?;
        while !self.at_most(expr, value.clone())? {
            value = &value + &Int::ONE;
        }
        Ok(value)
    }
}

impl<G: Guide> Symbols for Symbolic<G> {
    fn input(&mut self, value: i64) -> Value {
        let var = self.guide.fresh(Some(value.into()));
        self.integer(var.into())
    }

    fn peek(&self, value: &Value) -> Option<Int> {
        self.guide.current(&self.expr(value)?)
    }

    fn binary(&mut self, op: BinaryOp, kind: Kind, left: &Value, right: &Value) -> Step<Value> {
        let (Some(left), Some(right)) = (self.expr(left), self.expr(right)) else {
            return Ok(self.real_binary(op, kind, left, right));
        };
        let Some((x, y)) = self.guide.current(&left).zip(self.guide.current(&right)) else {
            let result = self.integer_binary(op, Range::of_kind(kind), &left, &right)?;
            return Ok(self.integer(result));
        };
        let exact = numbers::integer(op, kind, &x, &y, self.wrapping)?;
        if self.guide.is_sated() {
            return Ok(Value::Int(exact));
        }
        // A concolic run only has to be right about its own values, so it keeps to what is linear.
        let is_linear = matches!(op, BinaryOp::Add | BinaryOp::Sub)
            || op == BinaryOp::Mul && left.as_constant().is_some();
        let right = if is_linear { right } else { y.into() };
        let result = self.integer_binary(op, Range::of_kind(kind), &left, &right)?;
        Ok(if self.guide.current(&result).as_ref() == Some(&exact) {
            self.integer(result)
        } else {
            Value::Int(exact)
        })
    }

    fn convert(&mut self, to: &Type, value: &Value) -> Step<Value> {
        let Some(expr) = self.expr(value) else { return self.convert_real(to, value) };
        let Some(range) = Range::of(to) else { return self.convert_to_real(to, &expr) };
        if *to == Type::Long {
            return Ok(value.clone());
        }
        let is_defined =
            self.wrapping || self.at_least(&expr, range.min)? && self.at_most(&expr, range.max)?;
        if !is_defined {
            return Err(numbers::WIDTH_MATTERS);
        }
        let result = self.wrapped(expr, range)?;
        Ok(self.integer(result))
    }

    fn holds(&mut self, relation: Relation, left: &Value, right: &Value) -> Step<bool> {
        let (left, right) = self.expr(left).zip(self.expr(right)).ok_or(MALFORMED)?;
        Ok(match relation {
            Relation::Ge => self.at_least(&left, right)?,
            Relation::Lt => !self.at_least(&left, right)?,
            Relation::Le => self.at_most(&left, right)?,
            Relation::Gt => !self.at_most(&left, right)?,
            Relation::Eq | Relation::Ne => {
                (self.at_least(&left, &right)? && self.at_most(&left, right)?)
                    == (relation == Relation::Eq)
            }
        })
    }

    fn order(&mut self, left: &Value, right: &Value) -> Step<Option<i32>> {
        self.real_order(left, right)
    }

    fn pin(&mut self, value: &Value) -> Step<Int> {
        let expr = self.expr(value).ok_or(MALFORMED)?;
        self.pin_expr(&expr)
    }
}
