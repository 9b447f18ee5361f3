//! Expressions and constraints as a person would write them.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use crate::{Constraint, Int, LinExpr, Polyhedron, Var};

/// The names of variables: a list of strings, or a closure from [`Var`] to `String`.
pub trait Names {
    fn name(&self, var: Var) -> String;
}

/// A variable beyond the list is named by its number.
impl<S: AsRef<str>> Names for [S] {
    fn name(&self, var: Var) -> String {
        self.get(var.index()).map_or_else(|| format!("v{}", var.0), |name| name.as_ref().into())
    }
}

impl<S: AsRef<str>> Names for Vec<S> {
    fn name(&self, var: Var) -> String {
        self.as_slice().name(var)
    }
}

impl<S: AsRef<str>, const N: usize> Names for [S; N] {
    fn name(&self, var: Var) -> String {
        self.as_slice().name(var)
    }
}

impl<F: Fn(Var) -> String> Names for F {
    fn name(&self, var: Var) -> String {
        self(var)
    }
}

impl LinExpr {
    /// Positive terms come first: `n - i`, `10 - i`.
    pub fn display(&self, names: &(impl Names + ?Sized)) -> String {
        let mut parts: Vec<_> = self.terms().iter().map(|(var, k)| (Some(*var), k)).collect();
        parts.sort_by_key(|(_, coefficient)| Reverse(coefficient.signum()));
        let leads = self.constant().signum() > 0 && parts.iter().all(|(_, k)| k.signum() < 0);
        if leads || parts.is_empty() {
            parts.insert(0, (None, self.constant()));
        } else if !self.constant().is_zero() {
            parts.push((None, self.constant()));
        }
        let mut text = String::new();
        for (var, coefficient) in parts {
            text.push_str(match (text.is_empty(), coefficient.signum() < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            });
            let size = coefficient.abs();
            // Writing to a string cannot fail.
            let _ = match var {
                None => write!(text, "{size}"),
                Some(var) if size.is_one() => write!(text, "{}", names.name(var)),
                Some(var) => write!(text, "{size}*{}", names.name(var)),
            };
        }
        text
    }
}

impl Constraint {
    /// Each variable stands on the side where it is positive: `y >= 2*x + 1`, `i <= 9`.
    pub fn display(&self, names: &(impl Names + ?Sized)) -> String {
        let negative = |(_, coefficient): &(Var, Int)| coefficient.signum() < 0;
        let terms = self.expr.terms();
        let flip = if self.is_equality {
            terms.last().is_some_and(negative)
        } else {
            !terms.is_empty() && terms.iter().all(negative)
        };
        let expr = if flip { -&self.expr } else { self.expr.clone() };
        let mut left = LinExpr::default();
        for (var, coefficient) in expr.terms().iter().filter(|term| !negative(term)) {
            left.add_term(*var, coefficient.clone());
        }
        let relation = match (self.is_equality, flip) {
            (true, _) => "=",
            (false, true) => "<=",
            (false, false) => ">=",
        };
        format!("{} {relation} {}", left.display(names), (&left - expr).display(names))
    }
}

impl Polyhedron {
    /// `{i >= 0, n >= i}`, `true` or `false`.
    pub fn display(&self, names: &(impl Names + ?Sized)) -> String {
        if self.is_empty() || self.constraints().is_empty() {
            return (!self.is_empty()).to_string();
        }
        let constraints: Vec<_> = self.constraints().iter().map(|c| c.display(names)).collect();
        format!("{{{}}}", constraints.join(", "))
    }
}

const NO_NAMES: [&str; 0] = [];

impl fmt::Display for LinExpr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&NO_NAMES))
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&NO_NAMES))
    }
}
