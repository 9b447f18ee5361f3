//! Exact linear programming over rational variables of any sign.
//!
//! This is the simplex with bounded variables of Dutertre and de Moura (2006). A constraint on one
//! variable is a bound; any other gets a column of its own, which a row defines. Pivots are chosen
//! greedily at first and then by Bland's rule, which cannot cycle.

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
    /// Sorted by variable.
    columns: Vec<(Var, ColumnId)>,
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
        solver.tableau.columns.reserve(2 * constraints.len());
        Ok(solver.add_all(constraints, budget)?.then_some(solver))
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
        budget.spend(constraints.into_iter().map(|constraint| self.insert(constraint)).sum())?;
        self.is_feasible(budget)
    }

    /// The greatest rational value, or `None` if there is none. The point moves to the optimum.
    pub fn maximize(
        &mut self,
        objective: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        if !self.is_feasible(budget)? {
            return Ok(None);
        }
        self.optimize(objective, true, None, budget)
    }

    /// The least rational value, or `None` if there is none. The point moves to the optimum.
    pub fn minimize(
        &mut self,
        objective: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        if !self.is_feasible(budget)? {
            return Ok(None);
        }
        self.optimize(objective, false, None, budget)
    }

    /// Whether `claim` holds at every *integer* point, as far as rounding the optimum shows.
    pub fn entails(&mut self, claim: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        if !self.is_feasible(budget)? {
            return Ok(true);
        }
        let claim = claim.tightened();
        Ok(!(self.reaches(&claim.expr, false, Goal::WholeStep, budget)?
            || (claim.is_equality && self.reaches(&claim.expr, true, Goal::WholeStep, budget)?)))
    }

    /// The variable's value at the current point; zero for one that no constraint mentions.
    pub fn value(&self, var: Var) -> Rational {
        let Ok(at) = self.find(var) else { return Rational::ZERO };
        let column = self.tableau.column(self.columns[at].1);
        match column.row {
            Some(row) => self.tableau.rows[row as usize].current(),
            None => column.value.clone().into(),
        }
    }

    /// Whether `expr` can meet the goal. The point stays short of it. There must be a point.
    pub(crate) fn reaches(
        &mut self,
        expr: &LinExpr,
        upwards: bool,
        goal: Goal,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        Ok(self.optimize(expr, upwards, Some(goal), budget)?.is_none())
    }

    /// A solver for tightened inequalities, no two of them parallel, that can drop them again.
    pub(crate) fn with_handles<'a>(
        inequalities: impl Iterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<Option<(Solver, Vec<Handle>)>, Exhausted> {
        let (mut solver, mut handles) = (Solver::default(), Vec::new());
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

    fn find(&self, var: Var) -> Result<usize, usize> {
        self.columns.binary_search_by_key(&var, |(other, _)| *other)
    }

    fn column_of(&mut self, var: Var) -> ColumnId {
        let at = self.find(var).unwrap_or_else(|at| {
            self.columns.insert(at, (var, self.tableau.add_column()));
            at
        });
        self.columns[at].1
    }

    /// A new column that equals `expr`, and the work done.
    fn define(&mut self, expr: &LinExpr) -> (ColumnId, u64) {
        let mut row = Row::zero(0);
        row.value = expr.constant().clone();
        let mut steps = 6;
        for (var, coefficient) in expr.terms() {
            let column = self.column_of(*var);
            steps += self.tableau.accumulate(&mut row, column, coefficient);
        }
        let id = self.tableau.add_column();
        row.basic = id;
        self.tableau.columns[id as usize].row = Some(self.tableau.rows.len() as u32);
        self.tableau.rows.push(row);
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
            && coefficient.abs().is_one()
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
            if column.row.is_none() && beyond(&column.value) {
                self.tableau.shift(id, bound.clone());
            }
            *self.tableau.columns[id as usize].bound_mut(from_above) = Some(bound);
        }
    }

    /// The bound that a row breaks, and whether the row must rise to meet it.
    fn violation(&self, row: &Row) -> Option<(&Int, bool)> {
        let column = self.tableau.column(row.basic);
        let below = column.lower.as_ref().filter(|bound| row.compare(bound).is_lt());
        let above = || column.upper.as_ref().filter(|bound| row.compare(bound).is_gt());
        below.map(|bound| (bound, true)).or_else(|| above().map(|bound| (bound, false)))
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
                let is_unit = matches!(cell.to_i64(), Some(1 | -1));
                (column.bound(*rises).is_some(), column.bound(!rises).is_some(), !is_unit)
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
            let broken = (self.tableau.rows.iter().enumerate())
                .filter_map(|(index, row)| Some((index, row, self.violation(row)?)))
                .min_by_key(|(_, row, _)| (if greedy { row.cells.len() } else { 0 }, row.basic));
            let Some((index, row, (bound, upwards))) = broken else {
                self.state = State::Feasible;
                break;
            };
            match self.entering(row, upwards, greedy) {
                Some(at) => self.tableau.pivot(index, at, bound.clone(), budget)?,
                None => self.state = State::Infeasible,
            }
        }
        Ok(self.state == State::Feasible)
    }

    /// The optimum from a feasible point; `None` if there is none, or if `goal` is in reach.
    fn optimize(
        &mut self,
        objective: &LinExpr,
        upwards: bool,
        goal: Option<Goal>,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        if objective.vars().any(|var| self.find(var).is_err()) {
            return budget.spend(1).map(|()| None);
        }
        let (_, steps) = self.define(objective);
        let optimum = budget.spend(steps).and_then(|()| self.climb(upwards, goal, budget));
        self.tableau.rows.pop();
        self.tableau.columns.pop();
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
            let Some(stop) = self.first_stop(id, rises) else { return Ok(None) };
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

    /// The first bound that is met as a resting column moves.
    fn first_stop(&self, id: ColumnId, rises: bool) -> Option<Stop<'_>> {
        let column = self.tableau.column(id);
        let mut first = column.bound(rises).map(|bound| {
            let gap = (bound - &column.value).abs();
            Stop { gap, rate: Int::ONE, column: id, bound, cell: None }
        });
        for (index, row) in self.tableau.rows.iter().enumerate() {
            let Some(at) = row.position(id) else { continue };
            let cell = &row.cells[at].1;
            let basic = self.tableau.column(row.basic);
            let Some(bound) = basic.bound(rises == (cell.signum() > 0)) else { continue };
            let (gap, rate) = ((&(bound * &row.denominator) - &row.value).abs(), cell.abs());
            let is_nearer =
                |best: &Stop| (&gap * &best.rate, row.basic) < (&best.gap * &rate, best.column);
            if first.as_ref().is_none_or(is_nearer) {
                first = Some(Stop { gap, rate, column: row.basic, bound, cell: Some((index, at)) });
            }
        }
        first
    }
}

/// `column` meets `bound` once the moving column has gone `gap / rate`.
struct Stop<'a> {
    gap: Int,
    rate: Int,
    column: ColumnId,
    bound: &'a Int,
    /// The row of `column` and the moving column's place in it, unless they are the same column.
    cell: Option<(usize, usize)>,
}
