//! Exact linear programming over rational variables of any sign.
//!
//! This is the simplex with bounded variables of Dutertre and de Moura (2006). A constraint on one
//! variable is a bound; any other gets a column of its own, which a row defines. Pivots are chosen
//! greedily at first and then by Bland's rule, which cannot cycle.

use crate::columns::Columns;
use crate::tableau::{ColumnId, Row, Tableau};
use crate::{Budget, Constraint, Exhausted, Int, LinExpr, Rational, Var};

/// Greedy pivots that one search may make beyond one for each column.
const GREEDY_PIVOTS: usize = 16;

/// A question that ends a climb early: can the objective pass zero?
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// By any amount.
    PastZero,
    /// By one or more, as it must at an integer point.
    WholeStep,
}

impl Goal {
    fn is_met(self, value: &Int, denominator: &Int, upwards: bool) -> bool {
        value.signum() == if upwards { 1 } else { -1 }
            && (self == Goal::PastZero || value.abs() >= *denominator)
    }
}

/// The column that an inequality bounds, and whether from above.
pub(crate) type Handle = (ColumnId, bool);

/// A set of constraints and a point that meets them, from which the next query starts.
///
/// The default has no constraint.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    tableau: Tableau,
    columns: Columns,
    state: State,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Feasible,
    /// Some basic column may be out of its bounds.
    Unchecked,
    Infeasible,
}

impl Solver {
    /// `None` if no rational point meets the constraints.
    pub fn new(constraints: &[Constraint], budget: &Budget) -> Result<Option<Solver>, Exhausted> {
        let mut solver = Solver::default();
        Ok(solver.add_all(constraints, budget)?.then_some(solver))
    }

    /// Forgets all constraints, and keeps the memory for the next.
    pub fn clear(&mut self) {
        self.tableau.columns.clear();
        self.tableau.rows.clear();
        self.columns.clear();
        self.state = State::Feasible;
    }

    /// Adds a constraint, and tells whether a rational point is left. A solver without one entails
    /// everything and finds no optimum.
    pub fn add(&mut self, constraint: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        self.add_all([constraint], budget)
    }

    /// As [`Solver::add`], with one search for all of them.
    pub fn add_all<'a>(
        &mut self,
        constraints: impl IntoIterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let constraints = constraints.into_iter();
        self.reserve(constraints.size_hint().0);
        budget.spend(constraints.map(|constraint| self.insert(constraint)).sum())?;
        self.is_feasible(budget)
    }

    /// Adds `var >= 0`. The next query looks for a point.
    pub fn forbid_negative(&mut self, var: Var) {
        if self.state != State::Infeasible {
            self.state = State::Unchecked;
            let id = self.column_of(var);
            self.restrict(id, false, Int::ZERO);
        }
    }

    /// The greatest rational value, or `None` if there is none. The point moves to the optimum.
    pub fn maximize(
        &mut self,
        objective: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        self.optimize(objective, true, None, budget)
    }

    /// The least rational value, or `None` if there is none. The point moves to the optimum.
    pub fn minimize(
        &mut self,
        objective: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        self.optimize(objective, false, None, budget)
    }

    /// Whether `claim` holds at every *integer* point, as far as rounding the optimum shows.
    pub fn entails(&mut self, claim: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        if !self.is_feasible(budget)? {
            return Ok(true);
        }
        let claim = if claim.is_plainly_tight() { claim } else { &claim.tightened() };
        Ok(!(self.reaches(&claim.expr, false, Goal::WholeStep, budget)?
            || (claim.is_equality && self.reaches(&claim.expr, true, Goal::WholeStep, budget)?)))
    }

    /// The variable's value at the current point; zero for one that no constraint mentions.
    pub fn value(&self, var: Var) -> Rational {
        let Some(id) = self.columns.get(var) else { return Rational::ZERO };
        let column = self.tableau.column(id);
        match column.row {
            Some(row) => self.tableau.rows[row as usize].current(),
            None => column.value.clone().into(),
        }
    }

    /// The value of `expr` at the current point.
    pub fn evaluate(&self, expr: &LinExpr) -> Rational {
        let (mut whole, mut fractions) = (expr.constant().clone(), None);
        for (var, coefficient) in expr.terms() {
            let value = self.value(*var);
            match value.as_int() {
                Some(value) => whole.add_product(coefficient, value),
                None => {
                    let term = value * coefficient.clone().into();
                    fractions = Some(fractions.unwrap_or(Rational::ZERO) + term);
                }
            }
        }
        fractions.into_iter().fold(whole.into(), |sum: Rational, part| sum + part)
    }

    /// Whether `expr` can meet the goal. The point stays short of it. There must be a point.
    pub(crate) fn reaches(
        &mut self,
        expr: &LinExpr,
        upwards: bool,
        goal: Goal,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        match self.glance(expr, upwards) {
            Some(answer) => budget.spend(2 + expr.terms().len() as u64).map(|()| answer),
            None => Ok(self.optimize(expr, upwards, Some(goal), budget)?.is_none()),
        }
    }

    /// Whether `expr` can pass zero, if the bounds of its variables forbid that, or if it already
    /// has by a whole number.
    fn glance(&self, expr: &LinExpr, upwards: bool) -> Option<bool> {
        let [mut value, mut limit] = [(); 2].map(|()| Some(expr.constant().clone()));
        for (var, coefficient) in expr.terms() {
            let Some(id) = self.columns.get(*var) else { return Some(true) };
            let column = self.tableau.column(id);
            let whole = match column.row.map(|row| &self.tableau.rows[row as usize]) {
                Some(row) => row.denominator.is_one().then_some(&row.value),
                None => Some(&column.value),
            };
            let bound = column.bound(upwards == (coefficient.signum() > 0));
            for (sum, part) in [(&mut value, whole), (&mut limit, bound)] {
                match (sum.as_mut(), part) {
                    (Some(sum), Some(part)) => sum.add_product(coefficient, part),
                    _ => *sum = None,
                }
            }
        }
        let passes = |sum: Int| sum.signum() == if upwards { 1 } else { -1 };
        value.map(passes).filter(|has| *has).or_else(|| limit.map(passes).filter(|can| !can))
    }

    /// A solver for tightened inequalities, no two of them parallel, that can drop them again.
    pub(crate) fn with_handles<'a>(
        inequalities: impl Iterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<Option<(Solver, Vec<Handle>)>, Exhausted> {
        let (mut solver, mut handles) = (Solver::default(), Vec::new());
        solver.reserve(inequalities.size_hint().0);
        for inequality in inequalities {
            budget.spend(solver.insert(inequality))?;
            if solver.state == State::Infeasible {
                return Ok(None);
            }
            handles.push(match inequality.expr.terms() {
                [(var, coefficient)] => (solver.column_of(*var), !coefficient.is_one()),
                _ => (solver.tableau.columns.len() as ColumnId - 1, false),
            });
        }
        Ok(solver.is_feasible(budget)?.then_some((solver, handles)))
    }

    /// Drops an inequality if the others entail it over the rationals, and tells whether it did.
    pub(crate) fn drop_if_redundant(
        &mut self,
        inequality: &Constraint,
        (id, from_above): Handle,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let bound = self.tableau.columns[id as usize].bound_mut(from_above).take();
        let is_needed = self.reaches(&inequality.expr, false, Goal::PastZero, budget)?;
        if is_needed {
            *self.tableau.columns[id as usize].bound_mut(from_above) = bound;
        }
        Ok(!is_needed)
    }

    /// Makes room for what so many constraints usually take, and for an objective.
    fn reserve(&mut self, constraints: usize) {
        if constraints > 0 {
            self.tableau.columns.reserve(constraints + constraints / 2 + 1);
            self.tableau.rows.reserve(constraints / 2 + 1);
        }
    }

    #[inline]
    fn column_of(&mut self, var: Var) -> ColumnId {
        self.columns.get(var).unwrap_or_else(|| {
            let id = self.tableau.add_column();
            self.columns.insert(var, id);
            id
        })
    }

    /// A new column that equals `expr`, and the work done.
    fn define(&mut self, expr: &LinExpr) -> (ColumnId, u64) {
        let (index, mut steps) = (self.tableau.rows.len(), 6);
        self.tableau.add_row(expr.constant().clone());
        for (var, coefficient) in expr.terms() {
            let column = self.column_of(*var);
            steps += self.tableau.accumulate(column, coefficient);
        }
        let id = self.tableau.add_column();
        self.tableau.rows[index].basic = id;
        self.tableau.columns[id as usize].row = Some(index as u32);
        (id, steps)
    }

    /// Records a constraint without looking for a point, and returns the work done.
    fn insert(&mut self, constraint: &Constraint) -> u64 {
        if constraint.truth() == Some(false) {
            self.state = State::Infeasible;
        }
        if self.state == State::Infeasible || constraint.truth().is_some() {
            return 1;
        }
        self.state = State::Unchecked;
        let Constraint { expr, is_equality } = constraint;
        if let [(var, coefficient)] = expr.terms()
            && coefficient.is_unit()
        {
            let (id, bound) = (self.column_of(*var), -&(expr.constant() * coefficient));
            if *is_equality {
                self.restrict(id, coefficient.is_one(), bound.clone());
            }
            self.restrict(id, !coefficient.is_one(), bound);
            return 4 + self.tableau.rows.len() as u64 / 4;
        }
        let (id, steps) = self.define(expr);
        let column = &mut self.tableau.columns[id as usize];
        column.lower = Some(Int::ZERO);
        column.upper = is_equality.then_some(Int::ZERO);
        column.is_fixed = *is_equality;
        steps
    }

    fn restrict(&mut self, id: ColumnId, from_above: bool, bound: Int) {
        let beyond = |value: &Int| if from_above { *value > bound } else { *value < bound };
        let column = self.tableau.column(id);
        if column.bound(!from_above).is_some_and(beyond) {
            self.state = State::Infeasible;
        } else if column.bound(from_above).is_none_or(beyond) {
            match column.row {
                Some(row) => self.tableau.rows[row as usize].is_settled = false,
                None if beyond(&column.value) => self.tableau.shift(id, bound.clone()),
                None => {}
            }
            *self.tableau.columns[id as usize].bound_mut(from_above) = Some(bound);
        }
    }

    /// The cell whose column can move a row in a direction. The greedy choice is a column that no
    /// bound will stop, and then a small cell, which keeps denominators small.
    fn entering(&self, row: &Row, upwards: bool, greedy: bool) -> Option<usize> {
        let mut movable = row.cells.iter().enumerate().filter_map(|(at, (id, cell))| {
            let (column, rises) = (self.tableau.column(*id), upwards == (cell.signum() > 0));
            column.can_move(rises).then_some((at, column, rises, cell))
        });
        let chosen = if greedy {
            movable.min_by_key(|(_, column, rises, cell)| {
                (column.bound(*rises).is_some(), column.bound(!rises).is_some(), !cell.is_unit())
            })
        } else {
            movable.next()
        };
        chosen.map(|(at, ..)| at)
    }

    fn is_feasible(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut pivots = 0;
        while self.state == State::Unchecked {
            let greedy = pivots < GREEDY_PIVOTS + self.tableau.columns.len();
            pivots += 1;
            budget.spend(self.tableau.rows.len() as u64 / 2)?;
            let Some((index, bound, upwards)) = self.tableau.broken_row(greedy) else {
                self.state = State::Feasible;
                break;
            };
            match self.entering(&self.tableau.rows[index], upwards, greedy) {
                Some(at) => self.tableau.pivot(index, at, bound, budget)?,
                None => self.state = State::Infeasible,
            }
        }
        Ok(self.state == State::Feasible)
    }

    /// The optimum; `None` if there is none, or if `goal` is in reach.
    fn optimize(
        &mut self,
        objective: &LinExpr,
        upwards: bool,
        goal: Option<Goal>,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        if !self.is_feasible(budget)? || objective.vars().any(|var| self.columns.get(var).is_none())
        {
            return budget.spend(1).map(|()| None);
        }
        let (_, steps) = self.define(objective);
        let optimum = budget.spend(steps).and_then(|()| self.climb(upwards, goal, budget));
        self.tableau.rows.truncate(self.tableau.rows.len() - 1);
        self.tableau.columns.truncate(self.tableau.columns.len() - 1);
        optimum
    }

    /// Moves the last row, which has no bounds, as far as it goes.
    fn climb(
        &mut self,
        upwards: bool,
        goal: Option<Goal>,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        let mut pivots = 0;
        loop {
            let greedy = pivots < GREEDY_PIVOTS + self.tableau.columns.len();
            pivots += 1;
            let objective = &self.tableau.rows[self.tableau.rows.len() - 1];
            if goal
                .is_some_and(|goal| goal.is_met(&objective.value, &objective.denominator, upwards))
            {
                return Ok(None);
            }
            let Some(at) = self.entering(objective, upwards, greedy) else {
                return Ok(Some(objective.current()));
            };
            let (id, cell) = &objective.cells[at];
            let (id, rises) = (*id, upwards == (cell.signum() > 0));
            budget.spend(2 + self.tableau.rows.len() as u64)?;
            let Some(stop) = self.first_stop(id, rises, greedy) else { return Ok(None) };
            if let Some(goal) = goal {
                let gain = &(cell * &stop.gap) * &Int::from(if rises { 1 } else { -1 });
                let value = &(&objective.value * &stop.rate) + &gain;
                if goal.is_met(&value, &(&objective.denominator * &stop.rate), upwards) {
                    return Ok(None);
                }
            }
            let bound = stop.bound.clone();
            match stop.cell {
                None => self.tableau.shift(id, bound),
                Some((row, at)) => self.tableau.pivot(row, at, bound, budget)?,
            }
        }
    }

    /// The first bound that is met as a resting column moves. Of several, the greedy choice is
    /// the shortest row, which keeps the others sparse.
    fn first_stop(&self, id: ColumnId, rises: bool, greedy: bool) -> Option<Stop<'_>> {
        let column = self.tableau.column(id);
        let mut first = column.bound(rises).map(|bound| {
            let gap = (bound - &column.value).abs();
            Stop { gap, rate: Int::ONE, rank: (0, id), bound, cell: None }
        });
        for (index, row) in self.tableau.rows.iter().enumerate() {
            let Some(at) = row.position(id) else { continue };
            let cell = &row.cells[at].1;
            let basic = self.tableau.column(row.basic);
            let Some(bound) = basic.bound(rises == (cell.signum() > 0)) else { continue };
            let (gap, rate) = ((&(bound * &row.denominator) - &row.value).abs(), cell.abs());
            let rank = (if greedy { row.cells.len() } else { 0 }, row.basic);
            let is_nearer =
                |best: &Stop| (&gap * &best.rate, rank) < (&best.gap * &rate, best.rank);
            if first.as_ref().is_none_or(is_nearer) {
                first = Some(Stop { gap, rate, rank, bound, cell: Some((index, at)) });
            }
        }
        first
    }
}

/// A column meets `bound` once the moving column has gone `gap / rate`.
struct Stop<'a> {
    gap: Int,
    rate: Int,
    /// Breaks ties.
    rank: (usize, ColumnId),
    bound: &'a Int,
    /// The column's row and the moving column's place in it, unless they are the same column.
    cell: Option<(usize, usize)>,
}
