//! Follows one concrete run, and notes what its integers had to satisfy to go that way.

use std::cell::Cell;

use bytebound_polyhedra::{Budget, Constraint, Int, LinExpr, Var};
use rustc_hash::FxHashMap;

use super::Guide;
use crate::machine::Step;

/// Later decisions are followed but not noted.
const MAX_FACTS: usize = 160;

pub struct Fact {
    pub constraint: Constraint,
    /// Whether another run could go the other way, which a definition cannot.
    pub is_decision: bool,
}

pub struct Concolic<'a> {
    budget: &'a Budget,
    /// The value of each variable, and whether the run has looked at it.
    values: Vec<(Int, Cell<bool>)>,
    pub facts: Vec<Fact>,
    /// The least constant `c` noted for each `sum + c >= 0`.
    strongest: FxHashMap<LinExpr, Int>,
}

impl<'a> Concolic<'a> {
    pub fn new(budget: &'a Budget) -> Concolic<'a> {
        Concolic { budget, values: Vec::new(), facts: Vec::new(), strongest: FxHashMap::default() }
    }

    pub fn was_used(&self, var: Var) -> bool {
        self.values.get(var.index()).is_some_and(|(_, used)| used.get())
    }

    fn evaluate(&self, expr: &LinExpr) -> Int {
        // The machine's next step notices an empty budget.
        let _ = self.budget.spend(6 + 2 * expr.terms().len() as u64);
        expr.evaluate(|var| {
            let (value, used) = &self.values[var.index()];
            used.set(true);
            value.clone()
        })
    }
}

impl Guide for Concolic<'_> {
    fn decide(&mut self, expr: &LinExpr) -> Step<bool> {
        let holds = self.evaluate(expr).signum() >= 0;
        if !self.is_sated() {
            self.budget.spend(16)?;
            let constraint = if holds { Constraint::ge(expr, 0) } else { Constraint::lt(expr, 0) };
            let constant = constraint.expr.constant().clone();
            let sum = &constraint.expr - constant.clone();
            if self.strongest.get(&sum).is_none_or(|known| constant < *known) {
                self.strongest.insert(sum, constant);
                self.facts.push(Fact { constraint, is_decision: true });
            }
        }
        Ok(holds)
    }

    fn fresh(&mut self, value: Option<Int>) -> Var {
        self.values.push((value.unwrap_or_default(), Cell::new(false)));
        Var::at(self.values.len() - 1)
    }

    fn define(&mut self, constraint: Constraint) {
        self.facts.push(Fact { constraint, is_decision: false });
    }

    fn least(&mut self, expr: &LinExpr) -> Step<Option<Int>> {
        Ok(self.current(expr))
    }

    fn current(&self, expr: &LinExpr) -> Option<Int> {
        Some(self.evaluate(expr))
    }

    fn is_sated(&self) -> bool {
        self.facts.len() >= MAX_FACTS
    }
}
