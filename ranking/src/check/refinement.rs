//! Checks a [`Refinement`]: from each version, and from outside, every step into the region is
//! matched by a step of the refined system into a version whose facts hold.

use std::collections::BTreeSet;

use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::transition::{Transition, entails, impossible};
use super::{Checked, Checker, Rejection, ensure};
use crate::proof::{Argument, Case, Lemma, Outcome, Refinement, Stride, Version};

pub(super) const OUTSIDE: ProcId = ProcId(0);

/// An [`Outcome::Taken`] whose guard was checked.
pub(super) struct Taken<'a, 'c> {
    /// The transition, with all that is known there as its guard.
    pub known: Transition<'a>,
    pub guard: &'c [Constraint],
    pub to: &'c [ProcId],
}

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
            for Taken { known, guard, to } in
                self.check_case(self.transitions[case.transition], case, refinement)?
            {
                let target = to.first().copied().unwrap_or(OUTSIDE);
                self.check_arrival(&known, target, refinement)?;
                refined.push(Transition { target, guard: guard.to_vec().into(), ..known });
            }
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
        self.check_versions(refinement)?;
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

    pub(super) fn check_versions(&self, refinement: &Refinement) -> Checked {
        let inside = |location| refinement.region.contains(&location);
        for Version { origin, facts, strides } in &refinement.versions {
            let mut exprs = facts.iter().map(|c| &c.expr).chain(strides.iter().map(|s| &s.expr));
            let known = origin.index() < self.arities.len() && inside(*origin);
            let is_local = known && exprs.all(|expr| self.is_over_params(expr, *origin));
            ensure(is_local, "a version speaks of its own parameters")?;
            ensure(strides.iter().all(|s| s.modulus.signum() > 0), "a modulus is positive")?;
        }
        Ok(())
    }

    /// The outcomes that cover every step of a transition from the case's version.
    pub(super) fn check_case<'c>(
        &self,
        transition: &Transition<'a>,
        case: &'c Case,
        refinement: &Refinement,
    ) -> Checked<Vec<Taken<'a, 'c>>> {
        let mut start = Transition { source: case.from, ..transition.clone() };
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
        let mut taken = Vec::new();
        self.check_outcome(start, &case.outcome, &mut taken)?;
        Ok(taken)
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

    fn check_outcome<'c>(
        &self,
        mut transition: Transition<'a>,
        outcome: &'c Outcome,
        taken: &mut Vec<Taken<'a, 'c>>,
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
                    self.check_outcome(transition, side, taken)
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
                taken.push(Taken { known: transition, guard, to });
                Ok(())
            }
        }
    }

    pub(super) fn check_arrival(
        &self,
        transition: &Transition,
        to: ProcId,
        refinement: &Refinement,
    ) -> Checked {
        let version = version(refinement, to)
            .filter(|version| version.origin == transition.target)
            .ok_or(Rejection::Unproved("a transition arrives in a version of its target"))?;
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
