//! Checks a [`Refinement`]: from each version, and from outside, every step into the region is
//! matched by a step of the refined system into a version whose facts hold.

use std::collections::BTreeSet;

use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::transition::{Transition, entails, impossible};
use super::{Checked, Checker, Rejection, ensure};
use crate::proof::{Argument, Case, Lemma, Outcome, Refinement, Stride, Version};

const OUTSIDE: ProcId = ProcId(0);

impl<'a> Checker<'a> {
    pub(super) fn is_over_params(&self, expr: &LinExpr, location: ProcId) -> bool {
        self.arities.get(location.index()).is_some_and(|&n| expr.vars().all(|v| v.index() < n))
    }

    pub(super) fn check_refinement(
        &self,
        part: &[usize],
        refinement: &Refinement,
        rest: &Argument,
    ) -> Checked {
        self.check_coverage(part, refinement)?;
        let (mut refined, mut goal) = (Vec::new(), Vec::new());
        for case in &refinement.cases {
            let first = refined.len();
            let start = self.start(case, refinement)?;
            self.check_outcome(start, &case.outcome, refinement, &mut refined)?;
            if part.contains(&case.transition) {
                goal.extend(first..refined.len());
            }
        }
        let origins = refinement.versions.iter().map(|v| self.arities[v.origin.index()]);
        let arities: Vec<_> = [0].into_iter().chain(origins).collect();
        let transitions = refined.iter().collect();
        Checker { transitions, arities: &arities, entry: OUTSIDE, budget: self.budget }
            .check(&goal, rest)
    }

    fn check_coverage(&self, part: &[usize], refinement: &Refinement) -> Checked {
        let inside = |location| refinement.region.contains(&location);
        ensure(!inside(self.entry), "runs start outside the region")?;
        for transition in part.iter().map(|&index| self.transitions[index]) {
            ensure(inside(transition.source) && inside(transition.target), "the part is refined")?;
        }
        for Version { origin, facts, strides } in &refinement.versions {
            let mut exprs = facts.iter().map(|c| &c.expr).chain(strides.iter().map(|s| &s.expr));
            let known = origin.index() < self.arities.len() && inside(*origin);
            let is_local = known && exprs.all(|expr| self.is_over_params(expr, *origin));
            ensure(is_local, "a version speaks of its own parameters")?;
            ensure(strides.iter().all(|s| s.modulus.signum() > 0), "a modulus is positive")?;
        }
        let mut needed = BTreeSet::new();
        for (index, transition) in self.transitions.iter().enumerate() {
            if inside(transition.target) && !inside(transition.source) {
                needed.insert((OUTSIDE, index));
            } else if inside(transition.target) {
                let versions = (1..).zip(&refinement.versions);
                let sources = versions.filter(|(_, version)| version.origin == transition.source);
                needed.extend(sources.map(|(from, _)| (ProcId(from), index)));
            }
        }
        let given = refinement.cases.iter().map(|case| (case.from, case.transition)).collect();
        ensure(needed == given, "each transition has a case for each version")
    }

    /// The case's transition, with what is known in its version.
    fn start(&self, case: &Case, refinement: &Refinement) -> Checked<Transition<'a>> {
        let mut start =
            Transition { source: case.from, ..self.transitions[case.transition].clone() };
        if let Some(version) = version(refinement, case.from) {
            start.guard.to_mut().extend(version.facts.iter().cloned());
            for Stride { expr, modulus } in &version.strides {
                let multiple = Var::at(start.vars) * modulus.clone();
                start.guard.to_mut().push(Constraint::eq(expr, multiple));
                start.vars += 1;
            }
        }
        for lemma in &case.lemmas {
            let fact = self.check_lemma(&start, lemma)?;
            start.guard.to_mut().push(fact);
        }
        Ok(start)
    }

    fn check_lemma(&self, transition: &Transition, lemma: &Lemma) -> Checked<Constraint> {
        let Lemma { product, a, b, sign } = lemma.clone();
        let product =
            transition.products.get(product).ok_or(Rejection::Unproved("a product exists"))?;
        let (u, v) = ((&product.left - a.clone()) * sign, &product.right - b.clone());
        for (positive, negative) in [(&u, &v), (&v, &u)] {
            let opposed = [Constraint::gt(positive, 0), Constraint::lt(negative, 0)];
            let never = impossible(&[&transition.guard[..], &opposed].concat(), self.budget)?;
            ensure(never, "two factors agree in sign")?;
        }
        let both = &a * &b;
        let expanded = &product.result - &product.left * b - &product.right * a + both;
        Ok(Constraint::ge(expanded * sign, 0))
    }

    fn check_outcome(
        &self,
        mut transition: Transition<'a>,
        outcome: &Outcome,
        refinement: &Refinement,
        refined: &mut Vec<Transition<'a>>,
    ) -> Checked {
        let vars = transition.vars;
        let is_local = |expr: &LinExpr| expr.vars().all(|var| var.index() < vars);
        match outcome {
            Outcome::Impossible => {
                ensure(impossible(&transition.guard, self.budget)?, "a case is impossible")
            }
            Outcome::Split(expr, sides) => {
                ensure(is_local(expr), "a split is over the transition's variables")?;
                let tests = [Constraint::ge(expr, 0), Constraint::lt(expr, 0)];
                tests.into_iter().zip(sides.iter()).try_for_each(|(test, side)| {
                    let mut transition = transition.clone();
                    transition.guard.to_mut().push(test);
                    self.check_outcome(transition, side, refinement, refined)
                })
            }
            Outcome::Taken { guard, to } => {
                for fact in guard {
                    let holds = entails(&transition.guard, fact, self.budget)?;
                    ensure(holds && is_local(&fact.expr), "a refined guard holds")?;
                    if !transition.guard.contains(fact) {
                        transition.guard.to_mut().push(fact.clone());
                    }
                }
                let target = to.first().copied().unwrap_or(OUTSIDE);
                let arrival = version(refinement, target)
                    .filter(|version| version.origin == transition.target)
                    .ok_or(Rejection::Unproved(
                        "a transition arrives in a version of its target",
                    ))?;
                self.check_arrival(&transition, arrival)?;
                refined.push(Transition { target, guard: guard.clone().into(), ..transition });
                Ok(())
            }
        }
    }

    fn check_arrival(&self, transition: &Transition, version: &Version) -> Checked {
        for fact in &version.facts {
            let fact = Constraint { expr: transition.after(&fact.expr), ..*fact };
            ensure(entails(&transition.guard, &fact, self.budget)?, "a version's facts hold")?;
        }
        for Stride { expr, modulus } in &version.strides {
            let remainder = transition.after(expr) - Var::at(transition.vars) * modulus.clone();
            let between =
                [Constraint::gt(&remainder, 0), Constraint::lt(remainder, modulus.clone())];
            let never = impossible(&[&transition.guard[..], &between].concat(), self.budget)?;
            ensure(never, "a version's strides hold")?;
        }
        Ok(())
    }
}

fn version(refinement: &Refinement, location: ProcId) -> Option<&Version> {
    refinement.versions.get(location.index().checked_sub(1)?)
}
