//! Shows that no integers meet a formula of polynomials.
//!
//! Each monomial becomes a variable of its own, with the linear facts that tie a product of integers
//! to its factors. Every solution of the formula is then one of the linear formula, so refuting that
//! is enough. It is not complete.

use std::collections::BTreeMap;

use bytebound_polyhedra::{Budget, Constraint, LinExpr, Rational, Var};

use super::check::is_refutation;
use super::coordinates::coordinates;
use super::facts::{Definitions, Fact};
use super::refute::refute;
use crate::polynomial::Monomial;

#[derive(Clone, Debug)]
pub(super) enum Formula<F = Fact> {
    Holds(F),
    All(Vec<Formula<F>>),
    /// A *choice* between cases.
    Any(Vec<Formula<F>>),
}

impl<F: Clone> Formula<F> {
    pub fn all(facts: impl IntoIterator<Item = F>) -> Formula<F> {
        Formula::All(facts.into_iter().map(Formula::Holds).collect())
    }

    /// Adds the facts and the choices that it is the conjunction of.
    pub fn take_apart<'f>(&'f self, facts: &mut Vec<F>, choices: &mut Vec<&'f [Formula<F>]>) {
        match self {
            Formula::Holds(fact) => facts.push(fact.clone()),
            Formula::All(parts) => parts.iter().for_each(|part| part.take_apart(facts, choices)),
            Formula::Any(cases) => choices.push(cases),
        }
    }

    fn visit(&self, each: &mut impl FnMut(&F)) {
        match self {
            Formula::Holds(fact) => each(fact),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|p| p.visit(each)),
        }
    }

    fn map<G>(&self, each: &mut impl FnMut(&F) -> Formula<G>) -> Formula<G> {
        match self {
            Formula::Holds(fact) => each(fact),
            Formula::All(parts) => Formula::All(parts.iter().map(|p| p.map(each)).collect()),
            Formula::Any(cases) => Formula::Any(cases.iter().map(|c| c.map(each)).collect()),
        }
    }
}

/// Whether it is shown that no integers meet both `known` and the formula.
pub(super) fn is_impossible(known: &[Fact], formula: &Formula, budget: &Budget) -> bool {
    let Some(mut definitions) = Definitions::of(known, 0, budget) else { return false };
    let both = Formula::All(vec![Formula::all(known.to_vec()), formula.clone()]);
    if budget.capped(budget.remaining() / 2, |share| is_refuted(&both, &definitions, share)) {
        return true;
    }
    let mut others = Vec::new();
    formula.visit(&mut |fact| others.push(fact.clone()));
    let unknowns = known.iter().chain(&others).flat_map(|fact| fact.polynomial().unknowns());
    let Some(last) = unknowns.max().filter(|_| others.iter().any(|f| f.polynomial().degree() > 1))
    else {
        return false;
    };
    definitions.adopt(&coordinates(known, &others), last + 1, budget)
        && is_refuted(&both, &definitions, budget)
}

fn is_refuted(formula: &Formula, definitions: &Definitions, budget: &Budget) -> bool {
    let mut monomials = Monomials::default();
    let linear = formula.map(&mut |fact| {
        let affordable = budget.spend(fact.polynomial().work()).ok();
        // A fact that is left out only lets more points through.
        let value = affordable.and_then(|()| definitions.apply(fact.polynomial(), budget));
        Formula::all(value.map(|value| monomials.constraint(&fact.of(value))))
    });
    let linear = Formula::All([vec![linear], monomials.lemmas].concat());
    refute(&linear, budget).is_some_and(|proof| is_refutation(&linear, &proof, budget))
}

#[derive(Default)]
struct Monomials {
    vars: BTreeMap<Monomial, Var>,
    lemmas: Vec<Formula<Constraint>>,
}

impl Monomials {
    fn constraint(&mut self, fact: &Fact) -> Constraint {
        let whole = Rational::from(fact.polynomial().denominator());
        let mut expr = LinExpr::default();
        for (monomial, factor) in fact.polynomial().terms() {
            expr.add_scaled(&self.value(monomial), (factor * &whole).numerator());
        }
        let constraint = match fact {
            Fact::Zero(_) => Constraint::eq(expr, 0),
            Fact::Natural(_) => Constraint::ge(expr, 0),
            Fact::Positive(_) => Constraint::gt(expr, 0),
        };
        constraint.tightened()
    }

    fn value(&mut self, monomial: &[usize]) -> LinExpr {
        if monomial.is_empty() {
            return 1.into();
        } else if let Some(known) = self.vars.get(monomial) {
            return (*known).into();
        }
        let var = Var::at(self.vars.len());
        self.vars.insert(monomial.to_vec(), var);
        if monomial.len() > 1 {
            let lemma = match monomial.chunk_by(usize::eq).find(|power| power.len() % 2 == 1) {
                Some(odd) => {
                    let mut rest = monomial.to_vec();
                    rest.remove(monomial.partition_point(|other| *other < odd[0]));
                    product(var, &self.value(&odd[..1]), &self.value(&rest))
                }
                None => {
                    let half: Monomial = monomial.iter().copied().step_by(2).collect();
                    square(var, &self.value(&half))
                }
            };
            self.lemmas.push(lemma);
        }
        var.into()
    }
}

/// What holds where `result = root * root`.
fn square(result: Var, root: &LinExpr) -> Formula<Constraint> {
    // No integer lies between two that are adjacent, so (x - k)(x - k - 1) >= 0 for every k.
    let secants = (-2..=1).map(|k: i64| Constraint::ge(result, root * (2 * k + 1) - k * (k + 1)));
    let small = (-1..=1).map(|k: i64| vec![Constraint::eq(root, k), Constraint::eq(result, k * k)]);
    let large = [vec![Constraint::ge(root, 2)], vec![Constraint::le(root, -2)]];
    let cases = small.chain(large).map(Formula::all).collect();
    Formula::All(vec![Formula::all(secants), Formula::Any(cases)])
}

/// What holds where `result = left * right`.
fn product(result: Var, left: &LinExpr, right: &LinExpr) -> Formula<Constraint> {
    let zero = |factor| vec![Constraint::eq(factor, 0), Constraint::eq(result, 0)];
    // Where a and b are positive, (a - 1)(b - 1) >= 0.
    let quadrant = |(s, t): (i64, i64)| {
        let (a, b) = (left * s, right * t);
        let least = Constraint::ge(result * (s * t), &a + &b - 1);
        vec![Constraint::ge(a, 1), Constraint::ge(b, 1), least]
    };
    let quadrants = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(quadrant);
    Formula::Any(quadrants.into_iter().chain([zero(left), zero(right)]).map(Formula::all).collect())
}
