//! The linear demands of a proof, and their least solution.
//!
//! The search is in floating point. Its answer counts only once it has been turned into fractions
//! that meet every demand exactly. Any other answer, "infeasible" included, is left to the exact
//! simplex, except that a large ledger is given up where the search finds it infeasible.

use std::collections::BTreeSet;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Rational, Solver, Var};
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, microlp, variable,
};

use crate::amount::{Amount, Unknown};
use crate::rejection::Site;

/// From so many demands on, the exact simplex is too slow to confirm a failure.
const MANY_DEMANDS: usize = 400;

/// An amount that must not be negative.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub amount: Amount,
    pub site: Site,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    unknowns: usize,
    /// In the order in which the proof met them.
    demands: Vec<Demand>,
    seen: BTreeSet<Amount>,
}

/// The value of each unknown, or the site of the first demand that cannot be met with those before.
pub(crate) type Outcome = Result<Vec<Rational>, Site>;

struct Infeasible;

impl Ledger {
    /// Returns the first of `count` new unknowns.
    pub fn reserve(&mut self, count: usize) -> Unknown {
        self.unknowns += count;
        self.unknowns - count
    }

    pub fn size(&self) -> usize {
        self.unknowns + self.demands.len()
    }

    pub fn demand(&mut self, amount: Amount, site: Site) {
        if !amount.is_never_negative() && self.seen.insert(amount.clone()) {
            self.demands.push(Demand { amount, site });
        }
    }

    /// Adds a copy of another ledger, and returns by how much its unknowns have moved.
    pub fn include(&mut self, other: &Ledger) -> usize {
        let offset = self.reserve(other.unknowns);
        other
            .demands
            .iter()
            .for_each(|demand| self.demand(demand.amount.shifted(offset), demand.site));
        offset
    }

    /// Minimises each objective in turn, while those before it stay least. None has a negative
    /// coefficient, and there is at least one.
    pub fn solve(
        &self,
        objectives: &[Amount],
        site: Site,
        budget: &Budget,
    ) -> Result<Outcome, Exhausted> {
        let (mut ledger, mut values) = (self.clone(), None::<Vec<Rational>>);
        for objective in objectives {
            let is_first = values.is_none();
            let least = match values.filter(|values| objective.value(values).is_zero()) {
                Some(values) => values,
                None => match ledger.estimate(objective, ledger.demands.len()) {
                    Some(Ok(values)) if ledger.is_met_by(&values) => values,
                    Some(Err(Infeasible)) if is_first && ledger.demands.len() >= MANY_DEMANDS => {
                        return Ok(Err(ledger.first_unmet().unwrap_or(site)));
                    }
                    _ => match ledger.minimize_exactly(objective, budget)? {
                        Ok(values) if ledger.is_met_by(&values) => values,
                        Ok(_) => return Ok(Err(site)),
                        Err(site) => return Ok(Err(site)),
                    },
                },
            };
            ledger.demand(Amount::from(objective.value(&least)).minus(objective), site);
            values = Some(least);
        }
        Ok(values.ok_or(site))
    }

    fn is_met_by(&self, values: &[Rational]) -> bool {
        values.iter().all(|value| value.signum() >= 0)
            && self.demands.iter().all(|demand| demand.amount.value(values).signum() >= 0)
    }

    /// The site of the first demand that the search cannot meet with those before.
    fn first_unmet(&self) -> Option<Site> {
        let counts: Vec<usize> = (1..=self.demands.len()).collect();
        let is_met =
            |count: &usize| !matches!(self.estimate(&Amount::default(), *count), Some(Err(_)));
        self.demands.get(counts.partition_point(is_met)).map(|demand| demand.site)
    }

    /// Under the first `count` demands. None if the search has no answer.
    fn estimate(
        &self,
        objective: &Amount,
        count: usize,
    ) -> Option<Result<Vec<Rational>, Infeasible>> {
        let mut problem = ProblemVariables::new();
        let variables = problem.add_vector(variable().min(0), self.unknowns);
        let expression = |amount: &Amount| {
            let mut sum = Expression::from(approximate(&amount.constant)?);
            for (unknown, factor) in &amount.terms {
                sum.add_mul(approximate(factor)?, variables[*unknown]);
            }
            Some(sum)
        };
        let mut model = problem.minimise(expression(objective)?).using(microlp);
        for demand in &self.demands[..count] {
            model.add_constraint(expression(&demand.amount)?.geq(0));
        }
        let solution = match model.solve() {
            Err(ResolutionError::Infeasible) => return Some(Err(Infeasible)),
            other => other.ok()?,
        };
        let values = variables.iter().map(|variable| nearest_fraction(solution.value(*variable)));
        values.collect::<Option<_>>().map(Ok)
    }

    fn minimize_exactly(&self, objective: &Amount, budget: &Budget) -> Result<Outcome, Exhausted> {
        let mut solver = Solver::default();
        let signs: Vec<_> = (0..self.unknowns).map(|at| Constraint::ge(Var::at(at), 0)).collect();
        solver.add_all(&signs, budget)?;
        for demand in &self.demands {
            if !solver.add(&Constraint::ge(whole_multiple(&demand.amount), 0), budget)? {
                return Ok(Err(demand.site));
            }
        }
        solver.minimize(&whole_multiple(objective), budget)?;
        Ok(Ok((0..self.unknowns).map(|at| solver.value(Var::at(at))).collect()))
    }
}

/// A positive multiple that has no fractions.
fn whole_multiple(amount: &Amount) -> LinExpr {
    let numbers = amount.terms.values().chain([&amount.constant]);
    let scale = Rational::from(numbers.fold(Int::ONE, |lcm, number| lcm.lcm(number.denominator())));
    let mut expr = LinExpr::from((&amount.constant * &scale).floor());
    for (unknown, factor) in &amount.terms {
        expr.add_term(Var::at(*unknown), (factor * &scale).floor());
    }
    expr
}

/// None for a number so large or so fine that rounding could hide a better solution.
fn approximate(number: &Rational) -> Option<f64> {
    let small =
        |int: &Int| int.to_i64().filter(|int| int.unsigned_abs() < 1 << 20).map(|int| int as f64);
    Some(small(number.numerator())? / small(number.denominator())?)
}

/// The first convergent of the continued fraction that is as close as the search is precise.
fn nearest_fraction(number: f64) -> Option<Rational> {
    const TOLERANCE: f64 = 1e-7;
    let (mut rest, mut last, mut before) = (number, (1.0, 0.0), (0.0, 1.0));
    while last.1 < 1e6 && number.abs() < 1e9 {
        let whole = (rest + TOLERANCE).floor();
        (last, before) = ((whole * last.0 + before.0, whole * last.1 + before.1), last);
        if (last.0 / last.1 - number).abs() <= TOLERANCE {
            return Some(Rational::new(last.0 as i64, last.1 as i64));
        }
        rest = 1.0 / (rest - whole);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_errors_are_undone() {
        assert_eq!(nearest_fraction(0.333_333_334), Some(Rational::new(1, 3)));
        assert_eq!(nearest_fraction(6.999_999_99), Some(Rational::from(7)));
        assert_eq!(nearest_fraction(-1e-12), Some(Rational::ZERO));
        assert_eq!(nearest_fraction(f64::NAN), None);
    }
}
