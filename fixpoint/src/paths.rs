//! Unfolds the disjunctions of some premises into feasible conjunctions.
//!
//! Together the paths cover the premises. Where there would be too many, the cases of a call are
//! replaced by their hull.

use std::rc::Rc;

use bytebound_clauses::Charge;
use bytebound_polyhedra::{Budget, Exhausted, Polyhedron, Solver};

use crate::premises::{COPY_STEPS, Case, Premises};

pub(crate) struct Path {
    /// All of these hold. Most paths are only asked about, so they are not copied into one.
    cases: Vec<Rc<Case>>,
    /// Holds their constraints.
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
    let mut paths = vec![Path { cases: vec![Rc::new(premises.certain)], solver }];
    for choice in premises.choices {
        let choice: Vec<_> = choice.into_iter().map(Rc::new).collect();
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
            let cases = choice.iter().zip(feasible).filter_map(|(case, is)| is.then_some(&**case));
            let hull = Rc::new(hull(cases, premises.rule_vars, budget)?);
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
    /// All that holds and happens on it.
    pub fn into_case(self) -> Case {
        let mut cases = self.cases.into_iter();
        let mut whole = cases.next().map(Rc::unwrap_or_clone).unwrap_or_default();
        cases.for_each(|case| whole.extend(&case));
        whole
    }

    fn extended(&self, more: &Rc<Case>, budget: &Budget) -> Result<Option<Path>, Exhausted> {
        let constraints: usize = self.cases.iter().map(|case| case.constraints.len()).sum();
        budget.spend(COPY_STEPS * constraints as u64)?;
        Path { cases: self.cases.clone(), solver: self.solver.clone() }.into_extended(more, budget)
    }

    fn into_extended(
        mut self,
        more: &Rc<Case>,
        budget: &Budget,
    ) -> Result<Option<Path>, Exhausted> {
        self.cases.push(more.clone());
        Ok(self.solver.add_all(&more.constraints, budget)?.then_some(self))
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
