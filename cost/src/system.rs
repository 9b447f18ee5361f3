//! The relations that are being solved, and what can be asked of one equation's guard.
//!
//! Every search gives `None` both when it finds nothing and when the budget runs out; the caller
//! tells the two apart at the end.

use std::cell::{Cell, OnceCell, RefCell};

use bytebound_clauses::{Equation, ProcId, Relations, Target};
use bytebound_polyhedra::{Budget, Constraint, Int, LinExpr, Solver};

use crate::explain::Note;
use crate::extent::Extents;
use crate::region::Part;

/// An index into the equations of the relations.
pub(crate) type EqId = usize;

/// How deeply loops and the sizes that they depend on may be nested.
const DEEPEST_NESTING: u32 = 64;

pub(crate) struct CostSystem<'a> {
    pub relations: &'a Relations,
    pub budget: &'a Budget,
    /// The value that a size is taken to have when bounds are compared. A lesser constant is
    /// preferred to a size, and a size to a greater constant.
    pub typical_size: i64,
    /// Whether the dearer methods are tried too. See [`solve_thoroughly`](crate::solve_thoroughly).
    pub is_thorough: bool,
    /// The equations that the entry can reach, in order.
    pub live: Vec<EqId>,
    /// By location, the live equations that call it.
    pub callers: Vec<Vec<(EqId, &'a Target)>>,
    pub extents: OnceCell<Extents>,
    pub notes: RefCell<Vec<Note>>,
    /// The first loop for which no counter was found.
    pub uncounted: Cell<Option<ProcId>>,
    /// By equation, a solver for its guard, once one was needed; `None` inside if it has no point.
    solvers: RefCell<Vec<Option<Option<Box<Solver>>>>>,
    outermost: OnceCell<Vec<Part<'a>>>,
    depth: Cell<u32>,
}

impl<'a> CostSystem<'a> {
    pub fn new(
        relations: &'a Relations,
        typical_size: i64,
        is_thorough: bool,
        budget: &'a Budget,
    ) -> CostSystem<'a> {
        let mut outgoing = vec![Vec::new(); relations.locations.len()];
        for (id, equation) in relations.equations.iter().enumerate() {
            outgoing[equation.source.index()].push(id);
        }
        let mut callers = vec![Vec::new(); relations.locations.len()];
        let (mut live, mut pending) = (Vec::new(), vec![relations.entry]);
        while let Some(location) = pending.pop() {
            for id in std::mem::take(&mut outgoing[location.index()]) {
                live.push(id);
                for call in &relations.equations[id].calls {
                    callers[call.location.index()].push((id, call));
                    pending.push(call.location);
                }
            }
        }
        live.sort_unstable();
        CostSystem {
            relations,
            budget,
            typical_size,
            is_thorough,
            live,
            callers,
            extents: OnceCell::new(),
            notes: RefCell::default(),
            uncounted: Cell::new(None),
            solvers: RefCell::new(vec![None; relations.equations.len()]),
            outermost: OnceCell::new(),
            depth: Cell::new(0),
        }
    }

    /// The parts of all live equations, callees first.
    pub fn outermost(&self) -> &[Part<'a>] {
        self.outermost.get_or_init(|| self.parts(&self.live))
    }

    pub fn equation(&self, id: EqId) -> &'a Equation {
        &self.relations.equations[id]
    }

    pub fn arity(&self, location: ProcId) -> usize {
        self.relations.locations[location.index()].params.len()
    }

    /// Whether `expr` reads none of the equation's own variables.
    pub fn is_over_params(&self, id: EqId, expr: &LinExpr) -> bool {
        let arity = self.arity(self.equation(id).source);
        expr.vars().all(|var| var.index() < arity)
    }

    pub fn spend(&self, steps: usize) -> Option<()> {
        self.budget.spend(steps as u64).ok()
    }

    /// Runs one level of a recursion whose depth the input controls.
    pub fn nested<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let depth = self.depth.get();
        if depth == DEEPEST_NESTING {
            return None;
        }
        self.spend(50)?;
        self.depth.set(depth + 1);
        let result = work();
        self.depth.set(depth);
        result
    }

    /// Whether the guard is shown to entail `expr >= 0`.
    pub fn entails(&self, id: EqId, expr: &LinExpr) -> bool {
        if let Some(constant) = expr.as_constant() {
            return constant.signum() >= 0;
        }
        let is_weaker = |known: &Constraint| {
            known.expr.terms() == expr.terms() && known.expr.constant() <= expr.constant()
        };
        self.equation(id).guard.iter().any(is_weaker)
            || self.may_be_limited(id, &-expr)
                && self.with_solver(id, |solver| match solver {
                    Some(solver) => solver.entails(&Constraint::ge(expr, 0), self.budget).ok(),
                    None => Some(true),
                }) == Some(true)
    }

    /// A constant that `expr` does not exceed where the guard holds.
    pub fn greatest(&self, id: EqId, expr: &LinExpr) -> Option<Int> {
        if let Some(constant) = expr.as_constant() {
            return Some(constant.clone());
        }
        if !self.may_be_limited(id, expr) {
            return None;
        }
        self.with_solver(id, |solver| match solver {
            Some(solver) => Some(solver.maximize(expr, self.budget).ok()??.floor()),
            None => Some(Int::ZERO),
        })
    }

    /// As [`CostSystem::greatest`], where the constant is a better bound than a size.
    pub fn small_limit(&self, id: EqId, expr: &LinExpr) -> Option<Int> {
        let small = |limit: &Int| *limit < Int::from(self.typical_size);
        self.greatest(id, expr).filter(|limit| expr.as_constant().is_some() || small(limit))
    }

    /// False if one of the variables can drive `expr` up without meeting any constraint.
    fn may_be_limited(&self, id: EqId, expr: &LinExpr) -> bool {
        let guard = &self.equation(id).guard;
        expr.terms().iter().all(|(var, coefficient)| {
            guard.iter().any(|known| {
                let opposes =
                    |other: &Int| known.is_equality || other.signum() != coefficient.signum();
                known.expr.coefficient(*var).is_some_and(opposes)
            })
        })
    }

    fn with_solver<T>(
        &self,
        id: EqId,
        query: impl FnOnce(Option<&mut Solver>) -> Option<T>,
    ) -> Option<T> {
        let slot = &mut self.solvers.borrow_mut()[id];
        if slot.is_none() {
            *slot = Some(Solver::new(&self.equation(id).guard, self.budget).ok()?.map(Box::new));
        }
        query(slot.as_mut()?.as_deref_mut())
    }
}
