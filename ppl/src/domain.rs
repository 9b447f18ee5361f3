//! PPL's polyhedra behind the interface of the fixpoint.
//!
//! They are over the rationals, which include the integers, so each operation is sound. Only the
//! constraints that are read back are tightened.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_polyhedra::{Budget, Constraint, Domain, Exhausted, LinExpr, Polyhedron, Var, graph};

use crate::{ConstraintSystem, Shape};

/// PPL does not tell how much of its limit an operation used, so a result is charged by its size.
const STEPS_PER_COEFFICIENT: u64 = 8;

#[derive(Clone)]
pub struct Ppl {
    /// Minimized, so that no query has to rework it.
    shape: Rc<Shape>,
    /// The equalities come first.
    constraints: Vec<Constraint>,
}

impl Ppl {
    fn of(shape: Shape, budget: &Budget) -> Result<Ppl, Exhausted> {
        let mut constraints = shape.constraints();
        budget.spend(
            STEPS_PER_COEFFICIENT * ((constraints.len() + 1) * (shape.dimension() + 1)) as u64,
        )?;
        constraints.iter_mut().for_each(Constraint::tighten);
        if constraints.iter().any(|constraint| constraint.truth() == Some(false)) {
            return Ok(Ppl::bottom());
        }
        constraints.retain(|constraint| constraint.truth().is_none());
        constraints.sort_unstable_by(|a, b| (!a.is_equality, a).cmp(&(!b.is_equality, b)));
        Ok(Ppl { shape: Rc::new(shape), constraints })
    }

    fn shape_in(&self, dimension: usize) -> Rc<Shape> {
        let is_smaller = self.shape.dimension() < dimension;
        if is_smaller { Rc::new(self.shape.embedded(dimension)) } else { self.shape.clone() }
    }

    fn common_dimension(&self, other: &Ppl) -> usize {
        self.shape.dimension().max(other.shape.dimension())
    }
}

/// As [`graph`], with no gaps between the variables, as PPL pays for each unused one.
pub fn dense_graph(constraints: &[Constraint], exprs: &[LinExpr]) -> Vec<Constraint> {
    let sparse = graph(constraints, exprs);
    let mentioned = sparse.iter().flat_map(|constraint| constraint.expr.vars());
    let vars =
        Vec::from_iter((0..exprs.len()).map(Var::at).chain(mentioned).collect::<BTreeSet<_>>());
    let position = |var| Var::at(vars.partition_point(|other| *other < var));
    sparse.iter().map(|constraint| constraint.rename(position)).collect()
}

impl From<Ppl> for Polyhedron {
    fn from(set: Ppl) -> Polyhedron {
        Polyhedron::unreduced(set.constraints)
    }
}

impl Domain for Ppl {
    fn bottom() -> Self {
        let constraints = vec![Constraint::contradiction()];
        Ppl { shape: Rc::new(Shape::new(&ConstraintSystem::new(&constraints), 0)), constraints }
    }

    fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let graph =
            Shape::new(&ConstraintSystem::new(&dense_graph(constraints, exprs)), exprs.len());
        Ppl::of(graph.projected(exprs.len(), budget)?, budget)
    }

    fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    fn includes(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend((1 + self.constraints.len() * other.constraints.len()) as u64)?;
        let dimension = self.common_dimension(other);
        self.shape_in(dimension).includes(&other.shape_in(dimension), budget)
    }

    fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let dimension = self.common_dimension(other);
        Ppl::of(self.shape.embedded(dimension).hull(&other.shape_in(dimension), budget)?, budget)
    }

    fn widen(
        &self,
        larger: &Self,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let thresholds = ConstraintSystem::new(thresholds);
        let dimension = self.common_dimension(larger).max(thresholds.dimension());
        let smaller = self.shape_in(dimension);
        // PPL needs the rational points to be included too.
        let larger = larger.shape.embedded(dimension).hull(&smaller, budget)?;
        Ppl::of(larger.widened(&smaller, &thresholds, budget)?, budget)
    }
}
