//! A rule cut at its calls and checks. Between two of them, order does not matter.
//!
//! Chaining makes many rules that differ in a few steps, so rules share their segments, and a
//! segment is copied only once it is known to change.

use std::rc::Rc;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Var};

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

    /// An empty one, which can be extended by all of `parts` without moving.
    pub fn with_room_for<'a>(parts: impl Iterator<Item = &'a Segment> + Clone) -> Segment {
        let room = |count: fn(&Segment) -> usize| parts.clone().map(count).sum();
        Segment {
            assumptions: Vec::with_capacity(room(|part| part.assumptions.len())),
            hints: Vec::with_capacity(room(|part| part.hints.len())),
            others: Vec::with_capacity(room(|part| part.others.len())),
            ..Segment::default()
        }
    }

    /// Adds the steps of `next`, whose end replaces its own.
    pub fn extend(&mut self, next: &Segment) {
        self.assumptions.extend_from_slice(&next.assumptions);
        self.hints.extend_from_slice(&next.hints);
        self.others.extend_from_slice(&next.others);
        self.units = self.units.saturating_add(next.units);
        self.end.clone_from(&next.end);
    }

    /// Whether it does nothing at all, as the one after a tail call does.
    pub fn is_empty(&self) -> bool {
        self.size() == 1 && self.units == 0 && self.end.is_none()
    }

    fn size(&self) -> usize {
        self.assumptions.len() + self.hints.len() + self.others.len() + 1
    }

    pub fn facts(&self) -> impl Iterator<Item = &Constraint> {
        self.assumptions.iter().chain(&self.hints)
    }

    /// Its hints, or else its assumptions.
    pub fn facts_of(&self, is_hint: bool) -> &[Constraint] {
        if is_hint { &self.hints } else { &self.assumptions }
    }

    pub fn facts_of_mut(self: &mut Rc<Self>, is_hint: bool) -> &mut Vec<Constraint> {
        let segment = Rc::make_mut(self);
        if is_hint { &mut segment.hints } else { &mut segment.assumptions }
    }

    /// Its steps that are not constraints.
    pub fn actions(&self) -> impl Iterator<Item = &Step> {
        self.others.iter().chain(self.end.as_deref())
    }

    /// Visits the variables that its actions read.
    #[inline]
    pub fn acting_vars(&self, mut visit: impl FnMut(Var)) {
        for step in self.actions() {
            let mut visit_all = |expr: &LinExpr| expr.vars().for_each(&mut visit);
            match step {
                Step::Call(Call { args, .. }) | Step::Spend(Charge::Summary(_, args)) => {
                    args.iter().for_each(visit_all);
                }
                Step::Check(_, claim) => visit_all(&claim.expr),
                _ => step.exprs().for_each(visit_all),
            }
        }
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

    /// Keeps those of its hints, or else of its assumptions, that pass a test.
    pub fn retain_facts(self: &mut Rc<Self>, is_hint: bool, test: impl Fn(&Constraint) -> bool) {
        if !self.facts_of(is_hint).iter().all(&test) {
            self.facts_of_mut(is_hint).retain(test);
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
    /// A hash of its actions, once it is known not to merge with the other rules that have one.
    pub shape: Option<u64>,
}

impl From<&Rule> for Path {
    fn from(rule: &Rule) -> Path {
        let is_end = |step: &Step| step.call().is_some() || step.check_id().is_some();
        let segment = |steps: &[Step]| {
            let count = |test: fn(&Step) -> bool| steps.iter().filter(|step| test(step)).count();
            let mut segment = Segment {
                assumptions: Vec::with_capacity(count(|step| matches!(step, Step::Assume(_)))),
                hints: Vec::with_capacity(count(|step| matches!(step, Step::Hint(_)))),
                ..Segment::default()
            };
            for step in steps {
                match step {
                    Step::Assume(constraint) => segment.assumptions.push(constraint.clone()),
                    Step::Hint(constraint) => segment.hints.push(constraint.clone()),
                    Step::Spend(Charge::Units(units)) => {
                        segment.units = segment.units.saturating_add(*units);
                    }
                    Step::Spend(_) | Step::Product(_) => segment.others.push(step.clone()),
                    Step::Call(_) | Step::Check(..) | Step::CheckProduct { .. } => {
                        segment.end = Some(Rc::new(step.clone()));
                    }
                }
            }
            Rc::new(segment)
        };
        let mut segments: Vec<_> = rule.body.split_inclusive(is_end).map(segment).collect();
        if rule.body.last().is_none_or(is_end) {
            segments.push(Rc::default());
        }
        Path::new(rule.vars, segments)
    }
}

impl Path {
    pub fn new(vars: u32, segments: Vec<Rc<Segment>>) -> Path {
        Path { vars, segments, shape: None }
    }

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
        self.segments.iter().map(|segment| segment.size()).sum()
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
        if open.is_empty() {
            *open = segment;
        } else if !segment.is_empty() {
            Rc::make_mut(open).extend(&segment);
        }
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
}

pub(super) fn is_natural(var: Var, head: &Procedure) -> bool {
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
