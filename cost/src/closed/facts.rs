//! What an equation says, as polynomials: its products are multiplied out.

use bytebound_clauses::Equation;
use bytebound_polyhedra::{Budget, LinExpr, Rational, Var};

use crate::polynomial::Polynomial;

/// A polynomial of integers, and how it stands to zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fact {
    Zero(Polynomial),
    Natural(Polynomial),
    Positive(Polynomial),
}

impl Fact {
    pub fn polynomial(&self) -> &Polynomial {
        let (Fact::Zero(own) | Fact::Natural(own) | Fact::Positive(own)) = self;
        own
    }

    /// The same said of another polynomial.
    pub fn of(&self, other: Polynomial) -> Fact {
        match self {
            Fact::Zero(_) => Fact::Zero(other),
            Fact::Natural(_) => Fact::Natural(other),
            Fact::Positive(_) => Fact::Positive(other),
        }
    }
}

/// Values for some unknowns, in terms of the others.
#[derive(Default)]
pub(super) struct Definitions(Vec<(usize, Polynomial)>);

impl Definitions {
    /// What the equalities among `facts` say of the unknowns from `first` on.
    pub fn of(facts: &[Fact], first: usize, budget: &Budget) -> Option<Definitions> {
        let mut definitions = Definitions::default();
        let mut open: Vec<&Fact> = facts.iter().filter(|f| matches!(f, Fact::Zero(_))).collect();
        loop {
            let known = definitions.0.len();
            for fact in std::mem::take(&mut open) {
                let zero = definitions.apply(fact.polynomial(), budget);
                match zero.and_then(|zero| solved(&zero, first)) {
                    Some(definition) => definitions.0.push(definition),
                    None => open.push(fact),
                }
            }
            if definitions.0.len() == known {
                return budget.spend(1).is_ok().then_some(definitions);
            }
        }
    }

    /// Lets new unknowns, from `fresh` on, stand for those of the forms that have several terms.
    /// Each is a whole combination of integers, and so an integer. Tells whether there was one.
    pub fn adopt(&mut self, forms: &[Polynomial], fresh: usize, budget: &Budget) -> bool {
        let known = self.0.len();
        for (form, new) in forms.iter().zip(fresh..) {
            let Some(form) = self.apply(form, budget) else { continue };
            if form.degree() != 1 || form.unknowns().count() < 2 {
                continue;
            }
            let form = form.scaled(&(Rational::ONE / form.content()));
            let Some(old) = form.unknowns().find(|unknown| *unknown < fresh) else { continue };
            let Some(factor) = form.coefficient(&[old]) else { continue };
            let rest = Polynomial::unknown(new).minus(&form).scaled(&(&Rational::ONE / factor));
            self.0.push((old, Polynomial::unknown(old).plus(&rest)));
        }
        self.0.len() > known
    }

    /// An equal polynomial that reads no defined unknown.
    pub fn apply(&self, polynomial: &Polynomial, budget: &Budget) -> Option<Polynomial> {
        let mut result = polynomial.clone();
        for (defined, value) in &self.0 {
            budget.spend(1 + result.work() / 16).ok()?;
            if result.unknowns().any(|unknown| unknown == *defined) {
                result = result.substitute(|unknown| {
                    Some(if unknown == *defined {
                        value.clone()
                    } else {
                        Polynomial::unknown(unknown)
                    })
                })?;
                budget.spend(result.work()).ok()?;
            }
        }
        Some(result)
    }
}

/// The last unknown that occurs once in `zero`, alone and with the factor 1 or -1, and its value.
fn solved(zero: &Polynomial, first: usize) -> Option<(usize, Polynomial)> {
    let candidates = zero.terms().filter_map(|(monomial, factor)| {
        let [unknown] = monomial[..] else { return None };
        let is_alone = zero.unknowns().filter(|other| *other == unknown).count() == 1;
        (unknown >= first && is_alone && factor.abs() == Rational::ONE).then_some((unknown, factor))
    });
    let (unknown, factor) = candidates.max()?;
    Some((unknown, Polynomial::unknown(unknown).minus(&zero.scaled(factor))))
}

/// The guard and the products of an equation. The unknowns are its variables, plus `offset`.
pub(super) fn facts_of(equation: &Equation, offset: usize) -> Vec<Fact> {
    let read = |expr: &LinExpr| shifted(expr, offset);
    let products = equation.products.iter().filter_map(|product| {
        let value = read(&product.left).times(&read(&product.right))?;
        Some(Fact::Zero(read(&product.result).minus(&value)))
    });
    let tests = equation.guard.iter().map(|test| match test.is_equality {
        true => Fact::Zero(read(&test.expr)),
        false => Fact::Natural(read(&test.expr)),
    });
    products.chain(tests).collect()
}

pub(super) fn shifted(expr: &LinExpr, offset: usize) -> Polynomial {
    Polynomial::linear(&expr.rename(|var| Var::at(var.index() + offset)))
}

/// An equation, over the parameters of its source alone.
pub(super) struct Reading {
    arity: usize,
    definitions: Definitions,
    /// Those that read a value which the parameters do not determine are left out.
    pub facts: Vec<Fact>,
}

impl Reading {
    pub fn of(equation: &Equation, arity: usize, budget: &Budget) -> Option<Reading> {
        let all = facts_of(equation, 0);
        let definitions = Definitions::of(&all, arity, budget)?;
        let mut reading = Reading { arity, definitions, facts: Vec::new() };
        let read = |fact: &Fact| Some(fact.of(reading.over_params(fact.polynomial(), budget)?));
        let mut facts: Vec<Fact> = all.iter().filter_map(read).collect();
        facts.retain(|fact| !fact.polynomial().is_zero());
        facts.sort();
        facts.dedup();
        reading.facts = facts;
        Some(reading)
    }

    /// What `expr` equals wherever the equation applies, if the parameters determine that.
    pub fn value(&self, expr: &LinExpr, budget: &Budget) -> Option<Polynomial> {
        self.over_params(&Polynomial::linear(expr), budget)
    }

    fn over_params(&self, polynomial: &Polynomial, budget: &Budget) -> Option<Polynomial> {
        let value = self.definitions.apply(polynomial, budget);
        value.filter(|value| value.unknowns().all(|unknown| unknown < self.arity))
    }
}
