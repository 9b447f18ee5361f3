//! Follows one of all the paths from a set of states.
//!
//! A path is named by its decisions. A run repeats those it is given, then takes the first feasible
//! side of each new decision and hands back the other, so running what is handed back covers every
//! path. A side is left out only when the exact solver shows that no state takes it.

use bytebound_polyhedra::{
    Budget, Constraint, Int, IntegerPoint, LinExpr, Solver, Var, integer_point,
};
use rustc_hash::FxHashMap;

use super::Guide;
use crate::machine::{Step, Stop};

/// What showing that a path has no integer solution may cost.
const INTEGER_SEARCH_COST: u64 = 20_000;

const IMPOSSIBLE: Stop = Stop::GaveUp("no state takes this path");

pub struct Branching<'a> {
    budget: &'a Budget,
    pub(super) facts: Vec<Constraint>,
    /// Holds the first `solved` facts, unless they have no solution.
    solver: Option<Solver>,
    solved: usize,
    variables: usize,
    decisions: Vec<bool>,
    /// How many of the decisions have been made in this run.
    made: usize,
    decided: FxHashMap<LinExpr, bool>,
    /// The paths that branch off this one after the decisions that it was given.
    pub alternatives: Vec<Vec<bool>>,
}

impl<'a> Branching<'a> {
    /// `facts` are over the first `variables` variables.
    pub fn new(
        variables: usize,
        facts: Vec<Constraint>,
        decisions: Vec<bool>,
        budget: &'a Budget,
    ) -> Branching<'a> {
        let (decided, alternatives) = Default::default();
        Branching {
            budget,
            facts,
            solver: Some(Solver::default()),
            solved: 0,
            variables,
            decisions,
            made: 0,
            decided,
            alternatives,
        }
    }

    fn solver(&mut self) -> Step<&mut Solver> {
        if let Some(solver) = &mut self.solver
            && self.solved < self.facts.len()
        {
            if !solver.add_all(&self.facts[self.solved..], self.budget)? {
                self.solver = None;
            }
            self.solved = self.facts.len();
        }
        self.solver.as_mut().ok_or(IMPOSSIBLE)
    }

    /// Whether it is proved that no state takes this path.
    pub fn is_impossible(&mut self) -> bool {
        let mentioned: Vec<Var> = self.facts.iter().flat_map(|fact| fact.expr.vars()).collect();
        match self.solver() {
            Ok(solver) if mentioned.iter().all(|&var| solver.value(var).as_int().is_some()) => {
                false
            }
            Err(stop) => stop == IMPOSSIBLE,
            Ok(_) => {
                let search = |budget: &Budget| integer_point(&self.facts, budget);
                self.budget.capped(INTEGER_SEARCH_COST, search) == IntegerPoint::Impossible
            }
        }
    }

    fn entails(&mut self, claim: &Constraint) -> Step<bool> {
        let budget = self.budget;
        Ok(self.solver()?.entails(claim, budget)?)
    }
}

impl Guide for Branching<'_> {
    fn decide(&mut self, expr: &LinExpr) -> Step<bool> {
        self.budget.spend(24)?;
        if let Some(&holds) = self.decided.get(expr) {
            return Ok(holds);
        }
        let (yes, no) = (Constraint::ge(expr, 0), Constraint::lt(expr, 0));
        if self.made == self.decisions.len() {
            let holds = !self.entails(&no)?;
            if holds && !self.entails(&yes)? {
                self.alternatives.push([&self.decisions[..], &[false]].concat());
            }
            self.decisions.push(holds);
        }
        let holds = self.decisions[self.made];
        self.made += 1;
        self.decided.insert(expr.clone(), holds);
        self.facts.push(if holds { yes } else { no });
        Ok(holds)
    }

    fn fresh(&mut self, _: Option<Int>) -> Var {
        self.variables += 1;
        Var::at(self.variables - 1)
    }

    fn define(&mut self, fact: Constraint) {
        self.facts.push(fact.tightened());
    }

    fn least(&mut self, expr: &LinExpr) -> Step<Option<Int>> {
        if let Some(constant) = expr.as_constant() {
            return Ok(Some(constant.clone()));
        }
        // Rounding the optimum of the sum without its common factor gives a tighter bound.
        let sum = Constraint::ge(expr - expr.constant().clone(), 0).tightened().expr;
        let factor = expr.terms()[0].1.div_floor(&sum.terms()[0].1);
        let budget = self.budget;
        let least = self.solver()?.minimize(&sum, budget)?;
        Ok(least.map(|least| &(&least.ceil() * &factor) + expr.constant()))
    }
}
