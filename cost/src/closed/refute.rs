//! Searches for a proof by cases that no point meets a formula of linear constraints.
//!
//! It keeps a point that meets the constraints assumed so far, and goes into the cases only of a
//! choice that the point fails. If the point fails none, there is no such proof.

use bytebound_polyhedra::{Budget, Constraint, Solver};

use super::signs::Formula;

const DEEPEST_CASES: usize = 96;

#[derive(Clone, Debug)]
pub(super) enum Refutation {
    /// The constraints that were assumed have no rational solution.
    Contradiction,
    /// One for each case of a choice. Choices are numbered in the order in which they were assumed.
    Cases(usize, Vec<Refutation>),
}

#[derive(Clone, Default)]
struct Branch<'f> {
    solver: Solver,
    choices: Vec<&'f [Formula<Constraint>]>,
}

pub(super) fn refute(formula: &Formula<Constraint>, budget: &Budget) -> Option<Refutation> {
    close(Branch::default().assuming(formula, budget)?, 0, budget)
}

/// `None` stands for a branch that has no point.
fn close(branch: Option<Branch>, depth: usize, budget: &Budget) -> Option<Refutation> {
    let Some(branch) = branch else { return Some(Refutation::Contradiction) };
    (depth < DEEPEST_CASES).then_some(())?;
    let mut best: Option<(usize, usize, Vec<Option<Branch>>)> = None;
    for (choice, cases) in branch.choices.iter().enumerate() {
        budget.spend(20 * cases.len() as u64).ok()?;
        if cases.iter().any(|case| branch.meets(case)) {
            continue;
        }
        let each: Vec<_> =
            cases.iter().map(|case| branch.assuming(case, budget)).collect::<Option<_>>()?;
        let open = each.iter().flatten().count();
        if best.as_ref().is_none_or(|(fewest, ..)| open < *fewest) {
            best = Some((open, choice, each));
        }
        if open <= 1 {
            break;
        }
    }
    let (_, choice, each) = best?;
    let each = each.into_iter().map(|case| close(case, depth + 1, budget));
    Some(Refutation::Cases(choice, each.collect::<Option<_>>()?))
}

impl<'f> Branch<'f> {
    /// None if the budget runs out, and `None` inside if no point is left.
    fn assuming(
        &self,
        formula: &'f Formula<Constraint>,
        budget: &Budget,
    ) -> Option<Option<Branch<'f>>> {
        budget.spend(200 + 10 * self.choices.len() as u64).ok()?;
        let (mut branch, mut facts) = (self.clone(), Vec::new());
        formula.take_apart(&mut facts, &mut branch.choices);
        Some(branch.solver.add_all(&facts, budget).ok()?.then_some(branch))
    }

    fn meets(&self, formula: &Formula<Constraint>) -> bool {
        match formula {
            Formula::Holds(fact) => {
                let sign = self.solver.evaluate(&fact.expr).signum();
                sign == 0 || sign > 0 && !fact.is_equality
            }
            Formula::All(parts) => parts.iter().all(|part| self.meets(part)),
            Formula::Any(cases) => cases.iter().any(|case| self.meets(case)),
        }
    }
}
