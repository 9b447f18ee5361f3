//! The linear facts that hold at every arrival at some point.
//!
//! It starts as the facts of the first arrival, and each later one removes those that it does not
//! entail (Flanagan and Leino 2001). The first few arrivals, and any that breaks an equality, also
//! add the facets of the convex hull. The dimension bounds the latter, so the changes come to an end.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Var};

use crate::numbers::Numbers;

const FIRST_HULLS: usize = 2;
/// Among up to so many variables, the order of each two is a candidate.
const MOST_ORDERED: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Invariant {
    pub numbers: Numbers,
    hulls: usize,
}

impl Invariant {
    pub fn new(mut first: Numbers, budget: &Budget) -> Result<Invariant, Exhausted> {
        let vars: Vec<Var> = first.widths.keys().copied().filter(|v| first.mentions(*v)).collect();
        if vars.len() <= MOST_ORDERED {
            let pairs = vars.iter().flat_map(|a| vars.iter().map(move |b| (*a, *b)));
            let orders = pairs.filter(|(a, b)| a != b).map(|(a, b)| Constraint::ge(a, b));
            for order in entailed(&first, orders.collect(), budget)? {
                first.assume(order);
            }
        }
        Ok(Invariant { numbers: first, hulls: 0 })
    }

    /// Weakens it until it holds of `arrival` too, and tells whether that changed it.
    pub fn admit(&mut self, arrival: &Numbers, budget: &Budget) -> Result<bool, Exhausted> {
        let old = self.numbers.clone();
        self.numbers.widths.retain(|var, kind| arrival.widths.get(var).is_some_and(|k| k <= kind));
        let (sides, mut kept) = (sides_of(&old), entailed(arrival, sides_of(&old), budget)?);
        if kept.len() == sides.len() {
            return Ok(self.numbers != old);
        }
        let hull = Polyhedron::new(&old.facts, budget)?;
        let equalities =
            |of: &Polyhedron| of.constraints().iter().filter(|c| c.is_equality).count();
        let joined = hull.hull(&Polyhedron::new(&arrival.facts, budget)?, budget)?;
        let is_wider = equalities(&joined) < equalities(&hull);
        if is_wider || self.hulls < FIRST_HULLS {
            self.hulls += usize::from(!is_wider);
            kept.extend(entailed(&old, sides_of(arrival), budget)?);
            kept.extend(joined.constraints().iter().flat_map(Constraint::inequalities));
        }
        self.numbers.facts.clear();
        for side in &kept {
            let opposite = Constraint::ge(LinExpr::default() - &side.expr, 0);
            let is_equality = kept.contains(&opposite);
            self.numbers.assume(Constraint { expr: side.expr.clone(), is_equality });
        }
        Ok(true)
    }
}

fn sides_of(numbers: &Numbers) -> Vec<Constraint> {
    numbers.facts.iter().flat_map(Constraint::inequalities).collect()
}

fn entailed(
    numbers: &Numbers,
    claims: Vec<Constraint>,
    budget: &Budget,
) -> Result<Vec<Constraint>, Exhausted> {
    let Some(mut solver) = numbers.solver(budget)? else { return Ok(claims) };
    let mut holding = Vec::new();
    for claim in claims {
        holding.extend(solver.entails(&claim, budget)?.then_some(claim));
    }
    Ok(holding)
}
