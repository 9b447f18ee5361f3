//! Convex polyhedra over integer variables, stored as minimal systems of constraints.

use crate::hull::{Hull, hull};
use crate::minimize::{Halt, Minimized};
use crate::project::project;
use crate::{Budget, Constraint, Domain, Exhausted, LinExpr, Solver, Var};

/// The integer points that meet some constraints. A variable that none mentions is free.
///
/// Equal sets may differ in form: compare them by inclusion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polyhedron {
    constraints: Vec<Constraint>,
}

impl Polyhedron {
    pub fn top() -> Polyhedron {
        Polyhedron { constraints: Vec::new() }
    }

    pub fn bottom() -> Polyhedron {
        Polyhedron { constraints: vec![Constraint::contradiction()] }
    }

    pub fn new(constraints: &[Constraint], budget: &Budget) -> Result<Polyhedron, Exhausted> {
        Polyhedron::projection(constraints.to_vec(), |_| true, budget)
    }

    /// Takes the constraints as they are, at no cost. Operations stay sound if they are not minimal.
    pub fn unreduced(constraints: Vec<Constraint>) -> Polyhedron {
        Polyhedron { constraints }
    }

    /// What `constraints` say about the variables to `keep`, which keep their numbers.
    pub fn projection(
        constraints: Vec<Constraint>,
        keep: impl Fn(Var) -> bool,
        budget: &Budget,
    ) -> Result<Polyhedron, Exhausted> {
        Polyhedron::of_system(project(constraints, &keep, budget))
    }

    fn of_system(system: Result<Minimized, Halt>) -> Result<Polyhedron, Exhausted> {
        match system {
            Ok(system) => Ok(Polyhedron { constraints: system.into_constraints() }),
            Err(Halt::Empty) => Ok(Polyhedron::bottom()),
            Err(Halt::Exhausted) => Err(Exhausted),
        }
    }

    /// The values that `exprs` take where `constraints` hold: variable i is `exprs[i]`.
    pub fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Polyhedron, Exhausted> {
        Polyhedron::projection(graph(constraints, exprs), |var| var.index() < exprs.len(), budget)
    }

    /// Tightened and irredundant, with the equalities first. An empty polyhedron has one
    /// constraint, which is false.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn into_constraints(self) -> Vec<Constraint> {
        self.constraints
    }

    /// `true` is certain. A polyhedron may lack integer points and not know it.
    pub fn is_empty(&self) -> bool {
        Domain::is_empty(self)
    }

    /// The convex hull, or a little more where that is large or has huge coefficients.
    pub fn hull(&self, other: &Polyhedron, budget: &Budget) -> Result<Polyhedron, Exhausted> {
        if self.is_empty() || other.constraints.is_empty() || self == other {
            return Ok(other.clone());
        }
        if other.is_empty() || self.constraints.is_empty() {
            return Ok(self.clone());
        }
        Polyhedron::of_system(match hull(&self.constraints, &other.constraints, budget)? {
            Hull::Facets(facets) => Minimized::of_facets(facets, budget),
            Hull::Coarse(constraints) => project(constraints, &|_| true, budget),
        })
    }

    /// `true` is certain. For many claims, a [`Solver`] is cheaper.
    pub fn entails(&self, claim: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        Oracle::new(self).entails(claim, budget)
    }

    /// Whether `other` lies within `self`. `true` is certain.
    pub fn includes(&self, other: &Polyhedron, budget: &Budget) -> Result<bool, Exhausted> {
        let mut inner = Oracle::new(other);
        budget.spend(1 + (self.constraints.len() * other.constraints.len()) as u64 / 4)?;
        let open = self.constraints.iter().filter(|claim| !other.states(claim));
        if open.clone().any(|claim| other.escapes(claim)) {
            return Ok(other.is_empty());
        }
        for claim in open {
            if !inner.entails(claim, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn states(&self, claim: &Constraint) -> bool {
        self.constraints.iter().any(|fact| fact.subsumes(claim))
    }

    /// Whether one variable can break `claim` by moving in a direction that no constraint limits.
    fn escapes(&self, claim: &Constraint) -> bool {
        claim.expr.terms().iter().any(|(var, k)| {
            let is_held = |sign: i64| {
                self.constraints.iter().any(|known| {
                    let own = known.expr.coefficient(*var);
                    own.is_some_and(|own| known.is_equality || own.signum() == sign)
                })
            };
            !is_held(k.signum()) || (claim.is_equality && !is_held(-k.signum()))
        })
    }

    /// The widening of Cousot and Halbwachs (1978) towards `larger`, which includes `self`: the
    /// constraints of `self` and the `thresholds` that still hold.
    ///
    /// While the dimension grows, which it does only finitely often, nothing is extrapolated. After
    /// that each facet has one form, so the result does not depend on how `self` is written.
    pub fn widen(
        &self,
        larger: &Polyhedron,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Polyhedron, Exhausted> {
        let equalities = |p: &Polyhedron| p.constraints.iter().filter(|c| c.is_equality).count();
        if self.is_empty() || equalities(larger) < equalities(self) {
            return Ok(larger.clone());
        }
        let mut oracle = Oracle::new(larger);
        let mut stable = Vec::new();
        for candidate in self.constraints.iter().chain(thresholds) {
            if oracle.entails(candidate, budget)? {
                stable.push(candidate.clone());
            }
        }
        Polyhedron::projection(stable, |_| true, budget)
    }
}

/// The constraints, with their variables moved out of the way, and that variable i is `exprs[i]`.
pub fn graph(constraints: &[Constraint], exprs: &[LinExpr]) -> Vec<Constraint> {
    // A variable that is passed on as it is needs no equality.
    let mut passed: Vec<_> =
        exprs.iter().enumerate().filter_map(|(at, e)| Some((e.as_var()?, at))).collect();
    passed.sort_unstable();
    passed.dedup_by_key(|(var, _)| *var);
    let renamed = |var: Var| match passed.binary_search_by_key(&var, |(other, _)| *other) {
        Ok(found) => Var::at(passed[found].1),
        Err(_) => Var::at(exprs.len() + var.index()),
    };
    let mut system = Vec::with_capacity(constraints.len() + exprs.len() - passed.len());
    system.extend(constraints.iter().map(|constraint| constraint.rename(renamed)));
    for (at, expr) in exprs.iter().enumerate() {
        if expr.as_var().map(renamed) != Some(Var::at(at)) {
            system.push(Constraint::eq(expr.rename(renamed), Var::at(at)));
        }
    }
    system
}

/// Answers what a polyhedron entails, and builds a solver only once a claim needs it.
struct Oracle<'a> {
    polyhedron: &'a Polyhedron,
    solver: Option<Solver>,
}

impl<'a> Oracle<'a> {
    fn new(polyhedron: &'a Polyhedron) -> Oracle<'a> {
        Oracle { polyhedron, solver: None }
    }

    fn entails(&mut self, claim: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        let known = self.polyhedron.constraints();
        budget.spend(1 + known.len() as u64 / 2)?;
        if self.polyhedron.states(claim) {
            return Ok(true);
        }
        if self.solver.is_none() {
            self.solver = Solver::new(known, budget)?;
        }
        self.solver.as_mut().map_or(Ok(true), |solver| solver.entails(claim, budget))
    }
}

impl Domain for Polyhedron {
    fn bottom() -> Self {
        Polyhedron::bottom()
    }

    fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Polyhedron::image(constraints, exprs, budget)
    }

    fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    fn includes(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        Polyhedron::includes(self, other, budget)
    }

    fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        self.hull(other, budget)
    }

    fn widen(
        &self,
        larger: &Self,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Polyhedron::widen(self, larger, thresholds, budget)
    }
}
