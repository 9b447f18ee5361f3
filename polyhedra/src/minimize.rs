//! The minimal form of a system of constraints over the integers.
//!
//! Each equality is solved for a variable that no other constraint mentions. Every constraint is
//! tightened, no inequality is an equality in disguise, and none follows from the others. The
//! integer points stay the same. Signs alone settle most of these questions, and the simplex
//! settles the rest.

use crate::simplex::Goal;
use crate::{Budget, Constraint, Exhausted, Solver, Var};

/// What it costs to copy, compare or combine one short constraint.
pub(crate) const CONSTRAINT_STEPS: u64 = 6;

/// Why there is no system to go on with.
pub(crate) enum Halt {
    Empty,
    Exhausted,
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Halt {
        Halt::Exhausted
    }
}

/// Tightened constraints, with the equalities solved.
#[derive(Default)]
pub(crate) struct Minimized {
    pub equalities: Vec<Constraint>,
    pub inequalities: Vec<Constraint>,
}

impl Minimized {
    /// An equality that mentions a variable outside `keep` is used up to eliminate one.
    pub fn new(
        mut constraints: Vec<Constraint>,
        keep: &impl Fn(Var) -> bool,
        budget: &Budget,
    ) -> Result<Minimized, Halt> {
        budget.spend(CONSTRAINT_STEPS * (constraints.len() as u64 + 1))?;
        constraints.iter_mut().for_each(Constraint::tighten);
        let equalities = constraints.extract_if(.., |c| c.is_equality).collect();
        let mut system = Minimized { equalities: Vec::new(), inequalities: constraints };
        system.solve(equalities, keep, budget)?;
        Ok(system)
    }

    /// The minimal form of constraints that are minimal over the rationals. Only rounding can make
    /// one of them redundant, and unit coefficients hardly ever round, so they need no simplex.
    pub fn of_facets(facets: Vec<Constraint>, budget: &Budget) -> Result<Minimized, Halt> {
        let is_whole = facets.iter().flat_map(|c| c.expr.terms()).all(|(_, k)| k.is_unit());
        let mut system = Minimized::new(facets, &|_| true, budget)?;
        if !is_whole {
            system.minimize(&|_| true, budget)?;
        }
        Ok(system)
    }

    /// Takes in more equalities, then drops parallel inequalities and pairs opposite ones.
    pub fn solve(
        &mut self,
        mut pending: Vec<Constraint>,
        keep: &impl Fn(Var) -> bool,
        budget: &Budget,
    ) -> Result<(), Halt> {
        loop {
            while let Some(equality) = pending.pop() {
                let terms = equality.expr.terms().iter();
                let pivot = terms.max_by_key(|(var, k)| (!keep(*var), k.is_unit(), *var));
                let Some(&(pivot, _)) = pivot else {
                    if equality.truth() == Some(false) {
                        return Err(Halt::Empty);
                    }
                    continue;
                };
                let others = pending.iter_mut().chain(&mut self.equalities);
                let steps = (others.chain(&mut self.inequalities))
                    .map(|other| if other.cancel(pivot, &equality) { CONSTRAINT_STEPS } else { 1 });
                budget.spend(steps.sum())?;
                if keep(pivot) {
                    self.equalities.push(equality);
                }
            }
            budget.spend(CONSTRAINT_STEPS * self.inequalities.len() as u64)?;
            pending = self.pair_off()?;
            if pending.is_empty() {
                return Ok(());
            }
        }
    }

    /// Keeps the strongest of parallel inequalities, and returns what opposite ones make equal.
    fn pair_off(&mut self) -> Result<Vec<Constraint>, Halt> {
        if self.inequalities.iter().chain(&self.equalities).any(|c| c.truth() == Some(false)) {
            return Err(Halt::Empty);
        }
        let all = &mut self.inequalities;
        all.retain(|c| c.truth().is_none());
        all.sort_unstable();
        all.dedup_by(|weaker, stronger| weaker.expr.terms() == stronger.expr.terms());
        let mut found = Vec::new();
        for upper in all.iter().filter(|c| c.expr.terms()[0].1.signum() < 0) {
            let Ok(at) = all.binary_search_by(|other| other.expr.cmp_negated_terms(&upper.expr))
            else {
                continue;
            };
            match (upper.expr.constant() + all[at].expr.constant()).signum() {
                -1 => return Err(Halt::Empty),
                0 => found.push(Constraint::eq(&upper.expr, 0).tightened()),
                _ => {}
            }
        }
        Ok(found)
    }

    pub fn minimize(&mut self, keep: &impl Fn(Var) -> bool, budget: &Budget) -> Result<(), Halt> {
        while let Some(equality) = self.prune(budget)? {
            self.solve(vec![equality], keep, budget)?;
        }
        Ok(())
    }

    /// Drops the redundant inequalities, unless it first finds one that is really an equality.
    fn prune(&mut self, budget: &Budget) -> Result<Option<Constraint>, Halt> {
        let all = &mut self.inequalities;
        if all.iter().all(|c| c.expr.terms().len() == 1) {
            return Ok(None);
        }
        budget.spend(CONSTRAINT_STEPS * all.len() as u64)?;
        let signs = Signs::of(all.iter());
        // Where it alone pushes a variable one way, moving the other way breaks nothing else.
        let is_needed =
            |c: &Constraint| c.expr.terms().iter().any(|(v, k)| signs.count(*v, k.signum()) == 1);
        let may_be_flat = enclosing(all, signs.clone());
        if !may_be_flat.contains(&true) && all.iter().all(is_needed) {
            return Ok(None);
        }
        let (mut solver, handles) = Solver::with_handles(all.iter(), budget)?.ok_or(Halt::Empty)?;
        for (inequality, _) in all.iter().zip(may_be_flat).filter(|(_, flat)| *flat) {
            if !solver.reaches(&inequality.expr, true, Goal::WholeStep, budget)? {
                return Ok(Some(Constraint::eq(&inequality.expr, 0).tightened()));
            }
        }
        let mut kept = Vec::with_capacity(all.len());
        for (inequality, handle) in all.iter().zip(handles) {
            kept.push(
                is_needed(inequality) || !solver.drop_if_redundant(inequality, handle, budget)?,
            );
        }
        let mut kept = kept.into_iter();
        all.retain(|_| kept.next() == Some(true));
        Ok(None)
    }

    /// The equalities and then the inequalities, each in order.
    pub fn into_constraints(mut self) -> Vec<Constraint> {
        self.equalities.sort_unstable();
        self.inequalities.splice(0..0, self.equalities);
        self.inequalities
    }
}

/// Marks the inequalities that are left once all are peeled off that some variable can satisfy by
/// running away. Only these can be contradictory, or hold as equalities.
fn enclosing(inequalities: &[Constraint], mut signs: Signs) -> Vec<bool> {
    let mut left = vec![true; inequalities.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (inequality, left) in inequalities.iter().zip(&mut left).filter(|(_, left)| **left) {
            if inequality.expr.terms().iter().any(|(v, k)| signs.count(*v, -k.signum()) == 0) {
                signs.tally(inequality, -1);
                (*left, changed) = (false, true);
            }
        }
    }
    left
}

/// How often each variable occurs with a negative and with a positive coefficient.
#[derive(Clone)]
pub(crate) struct Signs(Vec<(Var, [i32; 2])>);

impl Signs {
    pub fn of<'a>(constraints: impl Iterator<Item = &'a Constraint>) -> Signs {
        let mut signs = Signs(Vec::with_capacity(16));
        constraints.for_each(|constraint| signs.tally(constraint, 1));
        signs
    }

    fn tally(&mut self, constraint: &Constraint, change: i32) {
        for (var, coefficient) in constraint.expr.terms() {
            let at = self.0.binary_search_by_key(var, |(other, _)| *other).unwrap_or_else(|at| {
                self.0.insert(at, (*var, [0, 0]));
                at
            });
            self.0[at].1[usize::from(coefficient.signum() > 0)] += change;
        }
    }

    pub fn count(&self, var: Var, sign: i64) -> i32 {
        let at = self.0.binary_search_by_key(&var, |(other, _)| *other);
        at.map_or(0, |at| self.0[at].1[usize::from(sign > 0)])
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().map(|(var, _)| *var)
    }
}
