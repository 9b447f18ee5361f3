//! Questions about one guard, which reach the simplex only when a glance does not answer them.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Solver};

pub struct Premise<'a> {
    guard: &'a [Constraint],
    solver: Option<Solver>,
    pub budget: &'a Budget,
}

impl<'a> Premise<'a> {
    pub fn new(guard: &'a [Constraint], budget: &'a Budget) -> Premise<'a> {
        Premise::with_solver(guard, None, budget)
    }

    /// A solver must hold the guard and nothing else.
    pub fn with_solver(
        guard: &'a [Constraint],
        solver: Option<Solver>,
        budget: &'a Budget,
    ) -> Premise<'a> {
        Premise { guard, solver, budget }
    }

    pub fn guard(&self) -> &'a [Constraint] {
        self.guard
    }

    /// False only if no integer point meets the guard.
    pub fn is_feasible(&mut self) -> Result<bool, Exhausted> {
        let budget = self.budget;
        self.solver()?.add_all([], budget)
    }

    /// True only if `claim` holds at every integer point of the guard.
    pub fn entails(&mut self, claim: &Constraint) -> Result<bool, Exhausted> {
        let budget = self.budget;
        budget.spend(4 + self.guard.len() as u64)?;
        if let Some(truth) = claim.truth() {
            return Ok(truth);
        }
        let is_as_strong = |known: &Constraint| {
            known.expr.terms() == claim.expr.terms()
                && known.expr.constant() <= claim.expr.constant()
        };
        if !claim.is_equality && self.guard.iter().any(is_as_strong) {
            return Ok(true);
        }
        let is_free = |var| self.guard.iter().all(|known| known.expr.coefficient(var).is_none());
        if claim.expr.vars().any(is_free) {
            return Ok(false);
        }
        self.solver()?.entails(claim, budget)
    }

    /// An integer that `expr` is never below.
    pub fn least(&mut self, expr: &LinExpr) -> Result<Option<Int>, Exhausted> {
        if let Some(constant) = expr.as_constant() {
            return Ok(Some(constant.clone()));
        }
        let budget = self.budget;
        Ok(self.solver()?.minimize(expr, budget)?.map(|least| least.ceil()))
    }

    /// An integer that `expr` is never above.
    pub fn greatest(&mut self, expr: &LinExpr) -> Result<Option<Int>, Exhausted> {
        Ok(self.least(&-expr)?.map(|least| -&least))
    }

    /// Both of them, if `expr` has both.
    pub fn range(&mut self, expr: &LinExpr) -> Result<Option<(Int, Int)>, Exhausted> {
        let Some(least) = self.least(expr)? else { return Ok(None) };
        Ok(self.greatest(expr)?.map(|greatest| (least, greatest)))
    }

    pub fn solver(&mut self) -> Result<&mut Solver, Exhausted> {
        if self.solver.is_none() {
            let mut solver = Solver::default();
            solver.add_all(self.guard, self.budget)?;
            self.solver = Some(solver);
        }
        Ok(self.solver.get_or_insert_default())
    }
}
