//! Unfolds the disjunctions of some premises into feasible conjunctions.
//!
//! Together the paths cover the premises. Where there would be too many, the cases of a call are
//! replaced by their hull.

use bytebound_clauses::Charge;
use bytebound_polyhedra::{Budget, Exhausted, Polyhedron, Solver};

use crate::premises::{COPY_STEPS, Case, Premises};

pub(crate) struct Path {
    pub case: Case,
    /// Holds the constraints of `case`.
    pub solver: Solver,
}

pub(crate) fn paths<T>(
    premises: Premises<T>,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<Path>, Exhausted> {
    let Some(solver) = Solver::new(&premises.certain.constraints, budget)? else {
        return Ok(Vec::new());
    };
    let mut paths = vec![Path { case: premises.certain, solver }];
    for choice in &premises.choices {
        if paths.len() * choice.len() <= limit
            && let Some((last, others)) = choice.split_last()
        {
            // No hull can be needed, so the last case takes each path over and needs no copy.
            for path in std::mem::take(&mut paths) {
                for case in others {
                    paths.extend(path.extended(case, budget)?);
                }
                paths.extend(path.into_extended(last, budget)?);
            }
            continue;
        }
        let mut feasible = vec![false; choice.len()];
        let mut longer = Vec::new();
        for path in &paths {
            for (case, feasible) in choice.iter().zip(&mut feasible) {
                if (longer.len() <= limit || !*feasible)
                    && let Some(extended) = path.extended(case, budget)?
                {
                    longer.push(extended);
                    *feasible = true;
                }
            }
        }
        if longer.len() > limit {
            let cases = choice.iter().zip(feasible).filter_map(|(case, is)| is.then_some(case));
            let hull = hull(cases, premises.rule_vars, budget)?;
            longer.clear();
            for path in &paths {
                longer.extend(path.extended(&hull, budget)?);
            }
        }
        paths = longer;
    }
    Ok(paths)
}

impl Path {
    fn extended(&self, more: &Case, budget: &Budget) -> Result<Option<Path>, Exhausted> {
        budget.spend(COPY_STEPS * self.case.constraints.len() as u64)?;
        let mut solver = self.solver.clone();
        Ok(solver.add_all(&more.constraints, budget)?.then(|| {
            let mut case = Case::of(Vec::with_capacity(
                self.case.constraints.len() + 2 * more.constraints.len(),
            ));
            case.extend(&self.case);
            case.extend(more);
            Path { case, solver }
        }))
    }

    fn into_extended(mut self, more: &Case, budget: &Budget) -> Result<Option<Path>, Exhausted> {
        Ok(self.solver.add_all(&more.constraints, budget)?.then(|| {
            self.case.extend(more);
            self
        }))
    }
}

fn hull<'a>(
    cases: impl Iterator<Item = &'a Case> + Clone,
    rule_vars: u32,
    budget: &Budget,
) -> Result<Case, Exhausted> {
    let mut hull = Polyhedron::bottom();
    for case in cases.clone() {
        let shadow = Polyhedron::projection(case.constraints.clone(), |v| v.0 < rule_vars, budget)?;
        hull = hull.hull(&shadow, budget)?;
    }
    Ok(Case { charges: covering_charges(cases), ..Case::of(hull.into_constraints()) })
}

/// Charges that are no less than those of any case.
pub(crate) fn covering_charges<'a>(cases: impl Iterator<Item = &'a Case>) -> Vec<Charge> {
    let (mut most, mut charges) = (0, Vec::new());
    for case in cases {
        let mut units: u64 = 0;
        for charge in &case.charges {
            match charge {
                Charge::Units(more) => units = units.saturating_add(*more),
                Charge::Summary(..) => charges.push(charge.clone()),
            }
        }
        most = most.max(units);
    }
    charges.extend((most > 0).then_some(Charge::Units(most)));
    charges
}
