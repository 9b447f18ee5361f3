//! The checker's own transitions, and its one way of reasoning about them.

use std::borrow::Cow;

use bytebound_clauses::{Equation, ProcId, Product, Relations};
use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, IntegerPoint, LinExpr, Solver, Var, integer_point,
};

#[derive(Clone)]
pub struct Transition<'a> {
    pub source: ProcId,
    pub target: ProcId,
    /// No variable from this one on occurs.
    pub vars: usize,
    pub guard: Cow<'a, [Constraint]>,
    pub products: Cow<'a, [Product]>,
    pub args: Cow<'a, [LinExpr]>,
}

impl<'a> Transition<'a> {
    /// One for each call of each equation.
    pub fn all_of(relations: &'a Relations) -> Vec<Transition<'a>> {
        let calls = relations.equations.iter().flat_map(|e| e.calls.iter().map(move |c| (e, c)));
        calls.map(|(equation, call)| Transition::of(equation, call.location, &call.args)).collect()
    }

    pub fn of(equation: &'a Equation, target: ProcId, args: &'a [LinExpr]) -> Transition<'a> {
        Transition {
            source: equation.source,
            target,
            vars: equation.vars as usize,
            guard: Cow::Borrowed(&equation.guard),
            products: Cow::Borrowed(&equation.products),
            args: Cow::Borrowed(args),
        }
    }

    pub fn is_well_formed(&self, arities: &[usize]) -> bool {
        let factors = self.products.iter().flat_map(|p| [&p.result, &p.left, &p.right]);
        let exprs = self.guard.iter().map(|c| &c.expr).chain(self.args.iter()).chain(factors);
        arities.get(self.source.index()).is_some_and(|&arity| arity <= self.vars)
            && arities.get(self.target.index()) == Some(&self.args.len())
            && exprs.flat_map(LinExpr::vars).all(|var| var.index() < self.vars)
    }

    /// An expression over the target's parameters, in this transition's variables.
    pub fn after(&self, expr: &LinExpr) -> LinExpr {
        expr.substitute(|param| self.args[param.index()].clone())
    }

    /// This transition and then `next`, whose own variables come after all of this one's.
    pub fn then(&self, next: &Transition, arities: &[usize]) -> Transition<'a> {
        let arity = arities[next.source.index()];
        let moved = |expr: &LinExpr| {
            expr.substitute(|var| match var.index().checked_sub(arity) {
                None => self.args[var.index()].clone(),
                Some(own) => Var::at(self.vars + own).into(),
            })
        };
        let guard = next.guard.iter().map(|c| Constraint { expr: moved(&c.expr), ..*c });
        let products = next.products.iter().map(|Product { result, left, right }| Product {
            result: moved(result),
            left: moved(left),
            right: moved(right),
        });
        Transition {
            source: self.source,
            target: next.target,
            vars: self.vars + next.vars.saturating_sub(arity),
            guard: self.guard.iter().cloned().chain(guard).collect(),
            products: self.products.iter().cloned().chain(products).collect(),
            args: next.args.iter().map(moved).collect(),
        }
    }
}

/// Whether the constraints are shown to have no integer solution.
pub fn impossible(constraints: &[Constraint], budget: &Budget) -> Result<bool, Exhausted> {
    let tightened: Vec<_> = constraints.iter().map(Constraint::tightened).collect();
    if Solver::new(&tightened, budget)?.is_none() {
        return Ok(true);
    }
    let answer = integer_point(constraints, budget);
    budget.spend(1)?;
    Ok(answer == IntegerPoint::Impossible)
}

/// Whether `claim` is shown to hold at every integer solution of `known`.
pub fn entails(
    known: &[Constraint],
    claim: &Constraint,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    if claim.truth() == Some(true) || known.contains(claim) {
        return Ok(true);
    }
    for negation in claim.negations() {
        if !impossible(&[known, &[negation]].concat(), budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}
