//! Finds linear functions that meet claims of the form "under this guard, this is not negative".
//!
//! By Farkas' lemma, a claim with unknown coefficients is a set of linear constraints on them. What
//! the linear program answers is not trusted: it is put into every claim, and each is then checked
//! against its guard directly.

use std::rc::Rc;

use bytebound_clauses::{ProcId, Target};
use bytebound_polyhedra::{Constraint, Int, LinExpr, Rational, Var};
use bytebound_ranking::Farkas;

use crate::form::{Claim, Form, Function, Measure, open_form};
use crate::region::Region;
use crate::system::CostSystem;

/// A linear program in the making. A copy goes on from the point that the original has reached.
#[derive(Clone, Default)]
pub(crate) struct Search {
    program: Farkas,
    claims: Vec<Rc<Claim>>,
    /// The budget steps that a copy takes.
    size: usize,
    objective: LinExpr,
}

/// Values for the unknowns, as numerators.
pub(crate) struct Model {
    values: Vec<Int>,
    pub unit: Int,
}

/// An objective gains from a negative constant down to this, so that `n - 1` is preferred to `n`.
const LEAST_CONSTANT: i64 = -4;

/// The calls into each entry of a region that an objective looks at.
const MOST_CONTEXTS: usize = 4;

impl Search {
    pub fn unknown(&mut self) -> Var {
        self.program.unknown()
    }

    pub fn natural_unknown(&mut self) -> Var {
        self.program.non_negative()
    }

    pub fn measure(&mut self, system: &CostSystem, region: &Region) -> Measure {
        let unknowns =
            |location: &ProcId| (0..=system.arity(*location)).map(|_| self.unknown()).collect();
        Measure::Sought(region.locations.iter().map(unknowns).collect())
    }

    /// A sought function of the parameters of one location.
    pub fn over_params(&mut self, system: &CostSystem, location: ProcId) -> Form {
        let unknowns: Vec<Var> = (0..=system.arity(location)).map(|_| self.unknown()).collect();
        open_form(&unknowns, (0..system.arity(location)).map(|index| Var::at(index).into()))
    }

    pub fn require(&mut self, system: &CostSystem, claims: impl IntoIterator<Item = Claim>) {
        let first = self.claims.len();
        self.claims.extend(claims.into_iter().map(Rc::new));
        self.program.require_all(self.claims[first..].iter().map(|claim| {
            let equation = system.equation(claim.equation);
            self.size += 10 * (equation.guard.len() + equation.vars as usize);
            (equation.guard.as_slice(), claim.form.template())
        }));
    }

    /// Adds `weight * unknown` to the objective.
    pub fn penalize(&mut self, unknown: Var, weight: i64) {
        self.objective.add_term(unknown, weight.into());
    }

    /// Adds the size of a form to the objective, given what each variable weighs in each direction.
    pub fn keep_small(&mut self, form: &Form, weight: impl Fn(Var, i64) -> i64) {
        self.keep_plain(form, weight);
        self.keep_constant_low(&(form.clone() - LEAST_CONSTANT), 1);
    }

    /// Adds the constant of a form to the objective, as far as it is positive.
    pub fn keep_constant_low(&mut self, form: &Form, weight: i64) {
        let excess = self.natural_unknown();
        self.program.constrain(Constraint::ge(excess, form.template().constant()));
        self.penalize(excess, weight);
    }

    /// As [`Search::keep_small`], but leaves the constant free.
    pub fn keep_plain(&mut self, form: &Form, weight: impl Fn(Var, i64) -> i64) {
        for (var, coefficient) in form.template().coefficients() {
            // The coefficient is its positive part less its negative part.
            let down = self.natural_unknown();
            let up = coefficient + down;
            self.objective.add_scaled(&up, &weight(var, 1).into());
            self.penalize(down, weight(var, -1));
            self.program.constrain(Constraint::ge(up, 0));
        }
    }

    /// Adds the size of a form at the calls into a region to the objective, and tells how many
    /// calls that took.
    pub fn keep_small_at_entry(
        &mut self,
        system: &CostSystem,
        region: &Region,
        form: impl Fn(&Target) -> Form,
    ) -> i64 {
        let by_entry = region.entering.chunk_by(|(_, a), (_, b)| a.location == b.location);
        let mut contexts = 0;
        for (id, call) in by_entry.flat_map(|calls| calls.iter().take(MOST_CONTEXTS)) {
            let weight = |var, sign| system.weight(system.local_extent(*id, var, sign));
            self.keep_small(&form(call), weight);
            contexts += 1;
        }
        contexts
    }

    /// Gives the search back if its claims can be met.
    pub fn feasible(mut self, system: &CostSystem) -> Option<Search> {
        self.program.solve(system.budget).ok()?.then_some(self)
    }

    /// A copy, whose making is charged to the budget.
    pub fn fork(&self, system: &CostSystem) -> Option<Search> {
        system.spend(self.size)?;
        Some(self.clone())
    }

    /// The best values, rechecked.
    pub fn solve(self, system: &CostSystem) -> Option<Model> {
        let Search { mut program, claims, objective, .. } = self.feasible(system)?;
        program.minimize(&objective, system.budget).ok()?;
        let unknowns =
            || claims.iter().flat_map(|claim| &claim.form.open).map(|(unknown, _)| *unknown);
        let mut values = vec![Rational::ZERO; unknowns().max().map_or(0, |last| last.index() + 1)];
        unknowns().for_each(|unknown| values[unknown.index()] = program.value(&unknown.into()));
        let unit = values.iter().fold(Int::ONE, |unit, value| unit.lcm(value.denominator()));
        let numerator = |value: &Rational| value.numerator() * &unit.div_floor(value.denominator());
        let model = Model { values: values.iter().map(numerator).collect(), unit };
        model.meets(system, claims.iter().map(Rc::as_ref)).then_some(model)
    }
}

impl Model {
    /// Zero for an unknown that no claim reads.
    fn numerator(&self, unknown: Var) -> Int {
        self.values.get(unknown.index()).cloned().unwrap_or_default()
    }

    pub fn value(&self, unknown: Var) -> Rational {
        Rational::new(self.numerator(unknown), self.unit.clone())
    }

    /// The numerator of a form.
    pub fn close(&self, form: &Form) -> LinExpr {
        let mut expr = &form.known * self.unit.clone();
        form.open
            .iter()
            .for_each(|(unknown, part)| expr.add_scaled(part, &self.numerator(*unknown)));
        expr
    }

    pub fn function(&self, system: &CostSystem, region: &Region, measure: &Measure) -> Function {
        let unknowns = match measure {
            Measure::Given(function) => return function.clone(),
            Measure::Sought(unknowns) => unknowns,
        };
        let numerator = |(unknowns, location): (&Vec<Var>, &ProcId)| {
            let params = (0..system.arity(*location)).map(|index| Var::at(index).into());
            self.close(&open_form(unknowns, params))
        };
        Function {
            numerators: unknowns.iter().zip(&region.locations).map(numerator).collect(),
            unit: self.unit.clone(),
        }
    }

    fn meets<'c>(&self, system: &CostSystem, mut claims: impl Iterator<Item = &'c Claim>) -> bool {
        claims.all(|claim| {
            let mut forms = [&claim.form].into_iter().chain(&claim.alternative);
            forms.any(|form| system.entails(claim.equation, &self.close(form)))
        })
    }
}

impl CostSystem<'_> {
    /// Checks claims that speak only of given functions.
    pub fn holds(&self, claims: &[Claim]) -> bool {
        Model { values: Vec::new(), unit: Int::ONE }.meets(self, claims.iter())
    }
}
