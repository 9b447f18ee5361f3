//! Formulas as they are written, with their exact meaning. Unlike a bound, one may be negative.

mod facts;
mod order;
mod syntax;

use std::collections::BTreeSet;

use bytebound_polyhedra::Int;

use crate::Growth;

/// The functions that give a size of an object, which is never negative.
const MEASURES: [&str; 5] = ["len", "maxlen", "depth", "nodes", "count"];

/// Why a text is not a formula for a bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}, at column {column}")]
pub struct FormulaError {
    pub column: usize,
    pub problem: String,
}

impl FormulaError {
    /// `offset` is in bytes.
    pub(crate) fn at(text: &str, offset: usize, problem: impl Into<String>) -> FormulaError {
        FormulaError { column: text[..offset].chars().count() + 1, problem: problem.into() }
    }
}

/// A syntax tree in the grammar of bounds.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) node: Node,
    /// The byte that an error points at: the start of a size, and the end of all else.
    pub(crate) offset: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(Int),
    Size(String),
    Cost(String),
    Negated(Box<Formula>),
    /// Operations of one precedence, from left to right.
    Chain(Box<Formula>, Vec<(Operator, Formula)>),
    Power(Box<Formula>, Box<Formula>),
    /// Only `max` and `min` have further arguments.
    Call(Function, Box<Formula>, Vec<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Plus,
    Minus,
    Times,
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Nat,
    Floor,
    Ceil,
    Log2,
    Sqrt,
    Max,
    Min,
}

/// What an annotation promises.
#[derive(Clone, Debug)]
pub enum Limit {
    Class(Growth),
    Formula(Formula),
}

impl Limit {
    pub fn parse(text: &str) -> Result<Limit, FormulaError> {
        if let Some(class) = Growth::named(text) {
            return Ok(Limit::Class(class));
        }
        if text.trim_start().starts_with("O(") {
            let problem = "expected a class such as `O(1)`, `O(n log n)` or `O(n^2)`";
            return Err(FormulaError::at(text, 0, problem));
        }
        Formula::parse(text).map(Limit::Formula)
    }
}

impl Formula {
    /// Whether the size with this name is never negative.
    pub fn is_natural(size: &str) -> bool {
        size.split_once('(').is_some_and(|(measure, _)| MEASURES.contains(&measure))
    }

    /// The names of the sizes that it reads.
    pub fn sizes(&self) -> BTreeSet<&str> {
        match &self.node {
            Node::Size(name) => BTreeSet::from([name.as_str()]),
            _ => self.parts().into_iter().flat_map(Formula::sizes).collect(),
        }
    }

    /// Its value in floating point, with each `cost(..)` as 0. None if a size is missing or the
    /// value is not finite.
    pub fn value(&self, size: &dyn Fn(&str) -> Option<i64>) -> Option<f64> {
        let value = match &self.node {
            Node::Number(number) => number.to_string().parse().ok()?,
            Node::Size(name) => size(name)? as f64,
            Node::Cost(_) => 0.0,
            Node::Negated(inner) => -inner.value(size)?,
            Node::Chain(first, rest) => {
                rest.iter().try_fold(first.value(size)?, |left, (operator, right)| {
                    let right = right.value(size)?;
                    Some(match operator {
                        Operator::Plus => left + right,
                        Operator::Minus => left - right,
                        Operator::Times => left * right,
                        Operator::Over => left / right,
                    })
                })?
            }
            Node::Power(base, exponent) => base.value(size)?.powf(exponent.value(size)?),
            Node::Call(function, first, rest) => {
                let (first, mut rest) = (first.value(size)?, rest.iter());
                match function {
                    Function::Nat => first.max(0.0),
                    Function::Floor => first.floor(),
                    Function::Ceil => first.ceil(),
                    Function::Log2 => first.max(1.0).log2(),
                    Function::Sqrt => first.max(0.0).sqrt(),
                    Function::Max => rest.try_fold(first, |a, b| Some(a.max(b.value(size)?)))?,
                    Function::Min => rest.try_fold(first, |a, b| Some(a.min(b.value(size)?)))?,
                }
            }
        };
        value.is_finite().then_some(value)
    }

    fn is_constant(&self) -> bool {
        !matches!(self.node, Node::Size(_) | Node::Cost(_))
            && self.parts().into_iter().all(Formula::is_constant)
    }

    fn parts(&self) -> Vec<&Formula> {
        match &self.node {
            Node::Number(_) | Node::Size(_) | Node::Cost(_) => Vec::new(),
            Node::Negated(inner) => vec![inner],
            Node::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, part)| part)).collect()
            }
            Node::Power(base, exponent) => vec![base, exponent],
            Node::Call(_, first, rest) => [&**first].into_iter().chain(rest).collect(),
        }
    }
}
