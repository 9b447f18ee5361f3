//! Shows that a polynomial is not negative, from others that are not.
//!
//! A product of such polynomials is not negative either. With each monomial taken as a variable of
//! its own, the products are linear constraints, and the simplex minimises the goal under them. That
//! forgets how monomials depend on each other, so it only lets more points through (Handelman, 1988).

use std::collections::{BTreeMap, BTreeSet};

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Rational, Solver, Var};

use crate::polynomial::{Monomial, Polynomial};

const MOST_PRODUCTS: usize = 400;

/// Polynomials that are not negative.
#[derive(Clone, Default)]
pub(super) struct Facts(BTreeSet<Polynomial>);

impl Facts {
    pub fn add(&mut self, fact: Polynomial) {
        self.0.insert(fact);
    }

    /// Whether `goal >= 0` follows. All does, from facts that contradict each other.
    pub fn show(&self, goal: &Polynomial, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(1)?;
        if self.0.contains(goal) || goal.as_number().is_some_and(|number| number.signum() >= 0) {
            return Ok(true);
        }
        let mut columns = BTreeMap::<Monomial, Var>::new();
        let mut linear = |polynomial: &Polynomial| {
            let (mut expr, scale) = (LinExpr::default(), Rational::from(polynomial.denominator()));
            for (monomial, coefficient) in polynomial.terms() {
                let (whole, next) = ((coefficient * &scale).floor(), Var::at(columns.len()));
                match monomial.is_empty() {
                    true => expr = expr + LinExpr::from(whole),
                    false => expr.add_term(*columns.entry(monomial.clone()).or_insert(next), whole),
                }
            }
            expr
        };
        let products = self.products(goal, budget)?;
        let constraints: Vec<_> = products.iter().map(|p| Constraint::ge(linear(p), 0)).collect();
        let Some(mut solver) = Solver::new(&constraints, budget)? else { return Ok(true) };
        Ok(solver.minimize(&linear(goal), budget)?.is_some_and(|least| least.signum() >= 0))
    }

    /// The facts, and their products up to the goal's degree, those of few factors first.
    fn products(&self, goal: &Polynomial, budget: &Budget) -> Result<Vec<Polynomial>, Exhausted> {
        let (degree, read) = (goal.degree(), goal.unknowns().collect::<BTreeSet<_>>());
        let is_factor = |fact: &&Polynomial| {
            fact.degree() < degree && fact.unknowns().any(|unknown| read.contains(&unknown))
        };
        let factors: Vec<&Polynomial> = self.0.iter().filter(is_factor).collect();
        // Each product has the position of its last factor, so that it is made in one order only.
        let mut products: Vec<(usize, Polynomial)> =
            factors.iter().map(|&factor| factor.clone()).enumerate().collect();
        let mut done = 0;
        while let Some((last, product)) = products.get(done).cloned()
            && products.len() < MOST_PRODUCTS
        {
            budget.spend(factors.len() as u64)?;
            let later = factors.iter().enumerate().skip(last);
            let fitting = later.filter(|(_, factor)| product.degree() + factor.degree() <= degree);
            products.extend(fitting.filter_map(|(at, factor)| Some((at, product.times(factor)?))));
            done += 1;
        }
        let products = products.into_iter().skip(factors.len()).map(|(_, product)| product);
        Ok(self.0.iter().cloned().chain(products).collect())
    }
}
