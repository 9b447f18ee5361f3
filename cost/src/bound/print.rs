//! Bounds as formulas, in the names of the source.

use bytebound_clauses::Param;
use bytebound_polyhedra::{LinExpr, Rational, Var};

use super::{Atom, Bound};

impl Bound {
    /// The formula, slowest-growing terms first, where `Var(i)` is `names[i]`.
    pub fn display(&self, names: &[Param]) -> String {
        if self.is_zero() {
            return "0".to_string();
        }
        let mut terms: Vec<_> = self.terms.iter().collect();
        terms.sort_by_cached_key(|term| Bound { terms: vec![(*term).clone()] }.growth());
        let term = |(monomial, coefficient): &(Vec<Atom>, Rational)| {
            let plain = *coefficient == Rational::ONE && !monomial.is_empty();
            let mut factors = if plain { Vec::new() } else { vec![coefficient.to_string()] };
            for run in monomial.chunk_by(|a, b| a == b) {
                let text = atom(&run[0], names);
                factors.push(match (run.len(), &run[0]) {
                    (1, _) => text,
                    (power, Atom::Power(..)) => format!("({text})^{power}"),
                    (power, _) => format!("{text}^{power}"),
                });
            }
            factors.join("*")
        };
        terms.into_iter().map(term).collect::<Vec<_>>().join(" + ")
    }

    /// As the argument of a function that is zero below zero, and so needs no `nat` of its own.
    fn as_argument(&self, names: &[Param]) -> String {
        let terms: Vec<Bound> = self.terms().collect();
        match terms.iter().map(Bound::as_nat).collect::<Vec<_>>()[..] {
            [Some(expr)] => linear(expr, names),
            [Some(minus), Some(plus)] if *minus == -plus => {
                format!("max({}, {})", linear(plus, names), linear(minus, names))
            }
            _ => self.display(names),
        }
    }

    pub(super) fn as_nat(&self) -> Option<&LinExpr> {
        let [(monomial, factor)] = &self.terms[..] else { return None };
        let [Atom::Nat(expr)] = &monomial[..] else { return None };
        (*factor == Rational::ONE).then_some(expr)
    }
}

pub(super) fn atom(atom: &Atom, names: &[Param]) -> String {
    match atom {
        Atom::Nat(expr) => {
            let natural = |var: Var| names.get(var.index()).is_some_and(|param| param.natural);
            let never_negative = expr.constant().signum() >= 0
                && expr.terms().iter().all(|(var, factor)| factor.signum() > 0 && natural(*var));
            let text = linear(expr, names);
            match (never_negative, expr.as_var()) {
                (true, Some(_)) => text,
                (true, None) => format!("({text})"),
                (false, _) => format!("nat({text})"),
            }
        }
        Atom::Sqrt(inner) => format!("sqrt({})", inner.as_argument(names)),
        Atom::Log(inner) => format!("log2({})", inner.as_argument(names)),
        Atom::Power(base, exponent) => {
            let base = if base.as_int().is_some() { base.to_string() } else { format!("({base})") };
            match exponent.as_nat() {
                Some(_) => format!("{base}^{}", exponent.display(names)),
                None => format!("{base}^({})", exponent.display(names)),
            }
        }
        Atom::Cost(name) => {
            format!("cost(\"{}\")", name.replace('\\', "\\\\").replace('"', "\\\""))
        }
    }
}

pub(crate) fn linear(expr: &LinExpr, names: &[Param]) -> String {
    expr.display(&|var: Var| match names.get(var.index()) {
        Some(param) => param.name.clone(),
        None => format!("v{}", var.0),
    })
}
