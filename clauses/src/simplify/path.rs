//! A rule cut at its calls and checks. Between two of them, order does not matter.
//!
//! Chaining makes many rules that differ in a few steps, so rules share their segments, and a
//! segment is copied only once it is known to change.

use std::hash::BuildHasher;
use std::rc::Rc;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Solver, Var};
use rustc_hash::FxBuildHasher;

use crate::{Call, Charge, Procedure, Rule, Step};

/// What it costs to pass one step of a rule through all the tidying.
const STEP_COST: u64 = 20;

#[derive(Clone, Default)]
pub(super) struct Segment {
    pub assumptions: Vec<Constraint>,
    pub hints: Vec<Constraint>,
    /// Products and the charges of summaries.
    pub others: Vec<Step>,
    pub units: u64,
    /// A call or a check. Only the last segment of a path has none.
    pub end: Option<Rc<Step>>,
}

impl Segment {
    /// One that cannot run.
    pub fn impossible() -> Rc<Segment> {
        Rc::new(Segment { assumptions: vec![Constraint::contradiction()], ..Segment::default() })
    }

    pub fn facts(&self) -> impl Iterator<Item = &Constraint> {
        self.assumptions.iter().chain(&self.hints)
    }

    /// Its steps that are not constraints.
    pub fn actions(&self) -> impl Iterator<Item = &Step> {
        self.others.iter().chain(self.end.as_deref())
    }

    /// Visits the variables that its actions read.
    #[inline]
    pub fn acting_vars(&self, mut visit: impl FnMut(Var)) {
        self.actions().for_each(|step| step.exprs().for_each(|e| e.vars().for_each(&mut visit)));
    }

    /// Changes the expressions that mention a variable that `is_affected`.
    pub fn rewrite(
        self: &mut Rc<Self>,
        is_affected: impl Fn(Var) -> bool,
        mut change: impl FnMut(&mut LinExpr),
    ) {
        let changes = |expr: &LinExpr| expr.vars().any(&is_affected);
        let acts = |step: &Step| step.exprs().any(changes);
        if !self.facts().any(|fact| changes(&fact.expr)) && !self.actions().any(acts) {
            return;
        }
        let Segment { assumptions, hints, others, end, .. } = Rc::make_mut(self);
        let mut apply = |expr: &mut LinExpr| {
            if changes(expr) {
                change(expr);
            }
        };
        assumptions.iter_mut().chain(hints).for_each(|fact| apply(&mut fact.expr));
        let end = end.as_mut().filter(|end| acts(end)).map(Rc::make_mut);
        others.iter_mut().chain(end).for_each(|step| step.exprs_mut().for_each(&mut apply));
    }

    /// Keeps the assumptions and the hints that pass a test, which learns whether it has a hint.
    pub fn retain_facts(self: &mut Rc<Self>, test: impl Fn(&Constraint, bool) -> bool) {
        if !self.assumptions.iter().all(|fact| test(fact, false)) {
            Rc::make_mut(self).assumptions.retain(|fact| test(fact, false));
        }
        if !self.hints.iter().all(|fact| test(fact, true)) {
            Rc::make_mut(self).hints.retain(|fact| test(fact, true));
        }
    }

    pub fn call(&self) -> Option<&Call> {
        self.end.as_ref()?.call()
    }

    pub fn call_mut(self: &mut Rc<Self>) -> Option<&mut Call> {
        let end = Rc::make_mut(self).end.as_mut().map(Rc::make_mut);
        if let Some(Step::Call(call)) = end { Some(call) } else { None }
    }

    pub fn results(&self) -> &[Var] {
        self.call().map_or(&[], |call| &call.results)
    }

    pub fn has_check(&self) -> bool {
        self.end.as_ref().is_some_and(|end| end.check_id().is_some())
    }

    fn is_false(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.truth() == Some(false))
    }
}

#[derive(Clone)]
pub(super) struct Path {
    pub vars: u32,
    pub segments: Vec<Rc<Segment>>,
}

impl From<&Rule> for Path {
    fn from(rule: &Rule) -> Path {
        let (mut segments, mut open) = (Vec::new(), Segment::default());
        for step in &rule.body {
            match step {
                Step::Assume(constraint) => open.assumptions.push(constraint.clone()),
                Step::Hint(constraint) => open.hints.push(constraint.clone()),
                Step::Spend(Charge::Units(units)) => open.units = open.units.saturating_add(*units),
                Step::Spend(_) | Step::Product(_) => open.others.push(step.clone()),
                Step::Call(_) | Step::Check(..) | Step::CheckProduct { .. } => {
                    open.end = Some(Rc::new(step.clone()));
                    segments.push(Rc::new(std::mem::take(&mut open)));
                }
            }
        }
        segments.push(Rc::new(open));
        Path { vars: rule.vars, segments }
    }
}

impl Path {
    pub fn into_rule(self) -> Rule {
        let mut body = Vec::with_capacity(self.size());
        for segment in self.segments {
            let Segment { assumptions, hints, others, units, end } = Rc::unwrap_or_clone(segment);
            body.extend(assumptions.into_iter().map(Step::Assume));
            body.extend(hints.into_iter().map(Step::Hint));
            body.extend(others);
            body.extend((units > 0).then_some(Step::Spend(Charge::Units(units))));
            body.extend(end.map(Rc::unwrap_or_clone));
        }
        Rule { vars: self.vars, body }
    }

    pub fn size(&self) -> usize {
        let size = |s: &Rc<Segment>| s.assumptions.len() + s.hints.len() + s.others.len() + 1;
        self.segments.iter().map(size).sum()
    }

    pub fn charge(&self, budget: &Budget) -> Result<(), Exhausted> {
        let size = self.size() as u64;
        budget.spend(size * (STEP_COST + size / 8))
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.segments.iter().filter_map(|segment| segment.call())
    }

    /// Whether it stops after its last call or check.
    pub fn is_cut_short(&self) -> bool {
        self.segments.last().is_some_and(|last| last.is_false())
    }

    /// Adds a segment, which continues the last one if that has no end.
    pub fn push(&mut self, segment: Rc<Segment>) {
        let Some(open) = self.segments.last_mut().filter(|last| last.end.is_none()) else {
            return self.segments.push(segment);
        };
        let open = Rc::make_mut(open);
        open.assumptions.extend_from_slice(&segment.assumptions);
        open.hints.extend_from_slice(&segment.hints);
        open.others.extend_from_slice(&segment.others);
        open.units = open.units.saturating_add(segment.units);
        open.end = segment.end.clone();
    }

    /// Joins each segment that has lost its end to the next.
    pub fn rejoin(&mut self) {
        std::mem::take(&mut self.segments).into_iter().for_each(|segment| self.push(segment));
    }

    pub fn rename(&mut self, renamed: impl Fn(Var) -> Var) {
        let moves = |var: Var| renamed(var) != var;
        for segment in &mut self.segments {
            segment.rewrite(moves, |expr| expr.rename_in_place(&renamed));
            if segment.results().iter().any(|result| moves(*result))
                && let Some(call) = segment.call_mut()
            {
                call.results.iter_mut().for_each(|result| *result = renamed(*result));
            }
        }
    }

    /// Tightens the constraints, and drops those that an earlier one plainly entails.
    pub fn drop_repeats(&mut self, head: &Procedure) {
        let mut seen = Seen::default();
        for at in 0..self.segments.len() {
            let (earlier, rest) = self.segments.split_at_mut(at);
            let segment = &mut rest[0];
            let is_known = |fact: &Constraint, is_hint: bool| {
                let entails = |facts: &[Constraint]| facts.iter().any(|old| old.subsumes(fact));
                earlier.iter().any(|s| entails(&s.assumptions) || (is_hint && entails(&s.hints)))
            };
            let mut may_repeat = false;
            if !is_ordered(&segment.assumptions) || !is_ordered(&segment.hints) {
                let Segment { assumptions, hints, .. } = Rc::make_mut(segment);
                [assumptions, hints].into_iter().for_each(order);
            }
            for fact in segment.facts() {
                may_repeat |= seen.insert(fact) || goes_without_saying(fact, head);
            }
            if may_repeat {
                segment.retain_facts(|fact, is_hint| {
                    !goes_without_saying(fact, head) && !is_known(fact, is_hint)
                });
                let is_assumed = |own: &[Constraint], hint: &Constraint| {
                    own.iter().any(|fact| fact.subsumes(hint))
                };
                if segment.hints.iter().any(|hint| is_assumed(&segment.assumptions, hint)) {
                    let Segment { assumptions, hints, .. } = Rc::make_mut(segment);
                    hints.retain(|hint| !is_assumed(assumptions, hint));
                }
            }
        }
    }

    /// Moves units past checks, so that there is one charge before each call.
    pub fn gather_units(&mut self) {
        let mut carried: u64 = 0;
        for segment in &mut self.segments {
            let all = segment.units.saturating_add(carried);
            carried = if segment.has_check() { all } else { 0 };
            if segment.units != all - carried {
                Rc::make_mut(segment).units = all - carried;
            }
        }
    }

    /// Replaces the first segment that cannot run, and all after it, by a contradiction. The calls
    /// and checks before it still happen. What `solver` holds is lost.
    pub fn cut_where_infeasible(
        &mut self,
        head: &Procedure,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        solver.clear();
        for at in 0..self.segments.len() {
            let assumptions = &self.segments[at].assumptions;
            for var in assumptions.iter().flat_map(|assumption| assumption.expr.vars()) {
                if is_natural(var, head) {
                    solver.forbid_negative(var);
                }
            }
            if !solver.add_all(assumptions, budget)? {
                self.segments.truncate(at);
                self.push(Segment::impossible());
                break;
            }
        }
        Ok(())
    }
}

fn is_natural(var: Var, head: &Procedure) -> bool {
    head.inputs.get(var.index()).is_some_and(|input| input.natural)
}

/// Whether it is a natural input or nothing, plus a constant that is not negative.
pub(super) fn is_plainly_natural(expr: &LinExpr, head: &Procedure) -> bool {
    expr.constant().signum() >= 0
        && match expr.terms() {
            [(var, coefficient)] => coefficient.is_one() && is_natural(*var, head),
            terms => terms.is_empty(),
        }
}

fn goes_without_saying(fact: &Constraint, head: &Procedure) -> bool {
    if fact.is_equality { fact.truth() == Some(true) } else { is_plainly_natural(&fact.expr, head) }
}

/// Tightens and sorts them, and keeps the strongest of parallel ones.
fn order(facts: &mut Vec<Constraint>) {
    facts.iter_mut().for_each(Constraint::tighten);
    facts.sort_unstable();
    facts.dedup_by(|later, earlier| earlier.subsumes(later));
}

/// Only if [`order`] would change nothing.
fn is_ordered(facts: &[Constraint]) -> bool {
    facts.iter().all(Constraint::is_plainly_tight)
        && facts.is_sorted_by(|a, b| a.expr.terms() < b.expr.terms())
}

/// A Bloom filter of the terms of constraints.
#[derive(Default)]
struct Seen([u64; 16]);

impl Seen {
    /// Adds a constraint. `false` is certain: none before it had the same terms.
    fn insert(&mut self, fact: &Constraint) -> bool {
        let hash = FxBuildHasher.hash_one(fact.expr.terms());
        let (word, bit) = (&mut self.0[(hash >> 6) as usize % 16], 1 << (hash % 64));
        std::mem::replace(word, *word | bit) & bit != 0
    }
}
