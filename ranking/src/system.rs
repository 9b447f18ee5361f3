//! Transition systems as the search sees them: borrowed equations with one call each.

use std::borrow::Cow;

use bytebound_clauses::{Equation, Location, ProcId, Product, Relations, Target};
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

#[derive(Clone)]
pub struct TransitionSystem<'a> {
    pub locations: &'a [Location],
    pub entry: ProcId,
    pub equations: Vec<&'a Equation>,
}

impl<'a> TransitionSystem<'a> {
    pub fn of(relations: &'a Relations) -> TransitionSystem<'a> {
        let equations = relations.equations.iter().collect();
        TransitionSystem { locations: &relations.locations, entry: relations.entry, equations }
    }

    pub fn arity(&self, location: ProcId) -> usize {
        self.locations[location.index()].params.len()
    }

    pub fn params(&self, location: ProcId) -> impl Iterator<Item = Var> + use<> {
        (0..self.arity(location)).map(Var::at)
    }

    pub fn is_over_params(&self, expr: &LinExpr, location: ProcId) -> bool {
        expr.terms().last().is_none_or(|(var, _)| var.index() < self.arity(location))
    }

    /// The constraints of a guard that mention parameters and nothing else.
    pub fn tests<'e>(&self, equation: &'e Equation) -> impl Iterator<Item = &'e Constraint> {
        (equation.guard.iter())
            .filter(|c| c.truth().is_none() && self.is_over_params(&c.expr, equation.source))
    }

    pub fn select(&self, indices: &[usize]) -> impl Iterator<Item = &'a Equation> + Clone {
        indices.iter().map(|&index| self.equations[index])
    }

    /// The sources of some equations, in ascending order.
    pub fn sources(&self, indices: &[usize]) -> Vec<ProcId> {
        let mut sources: Vec<_> = self.select(indices).map(|equation| equation.source).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// This system with more equations, and their indices.
    pub fn with<'b>(&'b self, added: &'b [Equation]) -> (TransitionSystem<'b>, Vec<usize>) {
        let equations: Vec<_> = self.equations.iter().copied().chain(added).collect();
        let indices = (self.equations.len()..equations.len()).collect();
        (TransitionSystem { equations, ..*self }, indices)
    }
}

/// An equation for each call.
pub fn one_call_each(relations: &Relations) -> Cow<'_, Relations> {
    if relations.equations.iter().all(|equation| equation.calls.len() == 1) {
        return Cow::Borrowed(relations);
    }
    let equations = relations.equations.iter().flat_map(|equation| {
        equation.calls.iter().map(|call| Equation { calls: vec![call.clone()], ..equation.clone() })
    });
    let locations = relations.locations.clone();
    Cow::Owned(Relations { locations, entry: relations.entry, equations: equations.collect() })
}

/// Where a transition leads.
pub fn target(transition: &Equation) -> ProcId {
    transition.calls[0].location
}

/// The part of an expression that has variables.
pub fn slope(expr: &LinExpr) -> LinExpr {
    expr - expr.constant().clone()
}

/// False for a constant so large that it is likely the limit of a type, which no loop means as its exit.
pub fn is_modest(constant: &Int) -> bool {
    constant.abs() < Int::from(1 << 30)
}

/// One transition for `first` and then `next`, whose own variables come last.
pub fn compose(first: &Equation, next: &Equation) -> Equation {
    let args = &first.calls[0].args;
    let own = next.vars.saturating_sub(args.len() as u32);
    let value = |var: Var| match args.get(var.index()) {
        Some(arg) => Cow::Borrowed(arg),
        None => Cow::Owned(Var(first.vars + var.0 - args.len() as u32).into()),
    };
    let tests = next.guard.iter().map(|test| test.substitute(value).tightened());
    let products = next.products.iter().map(|product| {
        let [result, left, right] =
            [&product.result, &product.left, &product.right].map(|part| part.substitute(value));
        Product { result, left, right }
    });
    let args = next.calls[0].args.iter().map(|arg| arg.substitute(value)).collect();
    Equation {
        source: first.source,
        vars: first.vars + own,
        guard: first.guard.iter().cloned().chain(tests).collect(),
        products: first.products.iter().cloned().chain(products).collect(),
        charges: first.charges.clone(),
        calls: vec![Target { location: target(next), args }],
    }
}
