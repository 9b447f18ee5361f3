//! Boxes: the cheap domain to fall back on, which needs no linear programming.
//!
//! A constraint bounds each of its variables by the greatest that its other terms can be.

use std::collections::BTreeMap;

use crate::minimize::CONSTRAINT_STEPS;
use crate::{Budget, Constraint, Domain, Exhausted, Int, LinExpr, Polyhedron, Var};

/// How often bounds are passed through the constraints.
const PASSES: usize = 2;

/// A lower and an upper bound, both optional, for each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervals {
    /// Inequalities on one variable each, with a coefficient of 1 or -1.
    bounds: Vec<Constraint>,
}

/// For a variable and a sign, the greatest value of their product.
#[derive(Default)]
struct Limits(BTreeMap<(Var, i64), Int>);

impl Limits {
    /// The greatest value of `expr` without its term in `except`.
    fn greatest(&self, expr: &LinExpr, except: Option<Var>) -> Option<Int> {
        let mut terms = expr.terms().iter().filter(|(var, _)| Some(*var) != except);
        terms.try_fold(expr.constant().clone(), |sum, (var, k)| {
            Some(&sum + &(&k.abs() * self.0.get(&(*var, k.signum()))?))
        })
    }

    fn learn(&mut self, non_negative: &LinExpr) {
        for (var, k) in non_negative.terms() {
            let Some(rest) = self.greatest(non_negative, Some(*var)) else { continue };
            let limit = rest.div_floor(&k.abs());
            let known = self.0.entry((*var, -k.signum())).or_insert_with(|| limit.clone());
            *known = limit.min(known.clone());
        }
    }
}

impl Intervals {
    fn implies(&self, bound: &Constraint) -> bool {
        self.is_empty() || self.bounds.iter().any(|own| own.subsumes(bound))
    }

    /// The strongest of those `candidates` that are bounds and hold of every one of `boxes`.
    fn around<'a>(
        boxes: &[&Intervals],
        candidates: impl Iterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<Intervals, Exhausted> {
        let mut bounds = Vec::new();
        for candidate in candidates {
            budget.spend(boxes.iter().map(|inner| 1 + inner.bounds.len() as u64 / 4).sum())?;
            if boxes.iter().all(|inner| inner.implies(candidate)) {
                bounds.push(candidate.clone());
            }
        }
        bounds.sort_unstable();
        bounds.dedup_by(|weaker, stronger| stronger.subsumes(weaker));
        Ok(Intervals { bounds })
    }
}

impl From<Intervals> for Polyhedron {
    fn from(intervals: Intervals) -> Polyhedron {
        Polyhedron::unreduced(intervals.bounds)
    }
}

impl Domain for Intervals {
    fn bottom() -> Self {
        Intervals { bounds: vec![Constraint::contradiction()] }
    }

    fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        budget.spend(CONSTRAINT_STEPS * (PASSES * constraints.len() + exprs.len()) as u64)?;
        let sides: Vec<_> = constraints.iter().flat_map(Constraint::inequalities).collect();
        let mut limits = Limits::default();
        for _ in 0..PASSES {
            sides.iter().for_each(|side| limits.learn(&side.expr));
        }
        if sides
            .iter()
            .any(|side| limits.greatest(&side.expr, None).is_some_and(|g| g.signum() < 0))
        {
            return Ok(Intervals::bottom());
        }
        let mut bounds = Vec::new();
        for (at, expr) in exprs.iter().enumerate() {
            for sign in [-1, 1] {
                let limit = limits.greatest(&(expr * sign), None);
                bounds.extend(limit.map(|limit| Constraint::le(Var::at(at) * sign, limit)));
            }
        }
        Ok(Intervals { bounds })
    }

    fn constraints(&self) -> &[Constraint] {
        &self.bounds
    }

    fn includes(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend((self.bounds.len() * other.bounds.len()) as u64 / 4)?;
        Ok(self.bounds.iter().all(|bound| other.implies(bound)))
    }

    fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        Intervals::around(&[self, other], self.bounds.iter().chain(&other.bounds), budget)
    }

    fn widen(
        &self,
        larger: &Self,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        if self.is_empty() {
            return Ok(larger.clone());
        }
        Intervals::around(&[larger], self.bounds.iter().chain(thresholds), budget)
    }
}
