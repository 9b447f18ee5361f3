//! A rule cut at its calls and checks. Between two of them, order does not matter.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Solver, Var};

use crate::{Call, Charge, Procedure, Rule, Step};

/// What it costs to pass one step of a rule through all the tidying.
const STEP_COST: u64 = 20;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Segment {
    pub assumptions: Vec<Constraint>,
    pub hints: Vec<Constraint>,
    /// Products and the charges of summaries.
    pub others: Vec<Step>,
    pub units: u64,
    /// A call or a check. Only the last segment of a path has none.
    pub end: Option<Step>,
}

impl Segment {
    pub fn facts(&self) -> impl Iterator<Item = &Constraint> {
        self.assumptions.iter().chain(&self.hints)
    }

    /// Its steps that are not constraints.
    pub fn actions(&self) -> impl Iterator<Item = &Step> {
        self.others.iter().chain(&self.end)
    }

    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut LinExpr> {
        let facts = self.assumptions.iter_mut().chain(&mut self.hints).map(|fact| &mut fact.expr);
        facts.chain(self.others.iter_mut().chain(&mut self.end).flat_map(Step::exprs_mut))
    }

    pub fn call(&self) -> Option<&Call> {
        self.end.as_ref()?.call()
    }

    pub fn call_mut(&mut self) -> Option<&mut Call> {
        if let Some(Step::Call(call)) = &mut self.end { Some(call) } else { None }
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

#[derive(Clone, PartialEq)]
pub(super) struct Path {
    pub vars: u32,
    pub segments: Vec<Segment>,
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
                    segments.push(Segment { end: Some(step.clone()), ..std::mem::take(&mut open) });
                }
            }
        }
        segments.push(open);
        Path { vars: rule.vars, segments }
    }
}

impl Path {
    pub fn into_rule(self) -> Rule {
        let mut body = Vec::with_capacity(self.size());
        for Segment { assumptions, hints, others, units, end } in self.segments {
            body.extend(assumptions.into_iter().map(Step::Assume));
            body.extend(hints.into_iter().map(Step::Hint));
            body.extend(others);
            body.extend((units > 0).then_some(Step::Spend(Charge::Units(units))));
            body.extend(end);
        }
        Rule { vars: self.vars, body }
    }

    pub fn size(&self) -> usize {
        let size = |s: &Segment| s.assumptions.len() + s.hints.len() + s.others.len() + 1;
        self.segments.iter().map(size).sum()
    }

    pub fn charge(&self, budget: &Budget) -> Result<(), Exhausted> {
        let size = self.size() as u64;
        budget.spend(size * (STEP_COST + size / 8))
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.segments.iter().filter_map(Segment::call)
    }

    /// Whether it stops after its last call or check.
    pub fn is_cut_short(&self) -> bool {
        self.segments.last().is_some_and(Segment::is_false)
    }

    /// Adds a segment, which continues the last one if that has no end.
    pub fn push(&mut self, mut segment: Segment) {
        match self.segments.last_mut() {
            Some(open @ Segment { end: None, .. }) => {
                open.assumptions.append(&mut segment.assumptions);
                open.hints.append(&mut segment.hints);
                open.others.append(&mut segment.others);
                open.units = open.units.saturating_add(segment.units);
                open.end = segment.end;
            }
            _ => self.segments.push(segment),
        }
    }

    /// Joins each segment that has lost its end to the next.
    pub fn rejoin(&mut self) {
        std::mem::take(&mut self.segments).into_iter().for_each(|segment| self.push(segment));
    }

    pub fn rename(&mut self, renamed: impl Fn(Var) -> Var) {
        for segment in &mut self.segments {
            for expr in
                segment.exprs_mut().filter(|expr| expr.vars().any(|var| renamed(var) != var))
            {
                *expr = expr.rename(&renamed);
            }
            let results = segment.call_mut().into_iter().flat_map(|call| &mut call.results);
            results.for_each(|result| *result = renamed(*result));
        }
    }

    /// Tightens the constraints, and drops those that an earlier one plainly entails.
    pub fn drop_repeats(&mut self, head: &Procedure) {
        let naturals: Vec<_> = head.naturals().collect();
        for at in 0..self.segments.len() {
            let (earlier, rest) = self.segments.split_at_mut(at);
            let Segment { assumptions, hints, .. } = &mut rest[0];
            let assumed = || earlier.iter().flat_map(|s| &s.assumptions).chain(&naturals);
            keep_strongest(assumptions, assumed());
            keep_strongest(
                hints,
                assumed().chain(&*assumptions).chain(earlier.iter().flat_map(|s| &s.hints)),
            );
        }
    }

    /// Moves units past checks, so that there is one charge before each call.
    pub fn gather_units(&mut self) {
        let mut carried: u64 = 0;
        for segment in &mut self.segments {
            segment.units = segment.units.saturating_add(std::mem::take(&mut carried));
            if segment.has_check() {
                carried = std::mem::take(&mut segment.units);
            }
        }
    }

    /// Replaces the first segment that cannot run, and all after it, by a contradiction. The calls
    /// and checks before it still happen.
    pub fn cut_where_infeasible(
        &mut self,
        head: &Procedure,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut solver = Solver::default();
        if self.segments.iter().any(|segment| !segment.assumptions.is_empty()) {
            solver.add_all(&head.naturals().collect::<Vec<_>>(), budget)?;
        }
        for at in 0..self.segments.len() {
            if !solver.add_all(&self.segments[at].assumptions, budget)? {
                self.segments.truncate(at);
                self.push(Segment {
                    assumptions: vec![Constraint::contradiction()],
                    ..Segment::default()
                });
                break;
            }
        }
        Ok(())
    }
}

fn keep_strongest<'a>(
    facts: &mut Vec<Constraint>,
    known: impl Iterator<Item = &'a Constraint> + Clone,
) {
    facts.iter_mut().for_each(Constraint::tighten);
    facts.sort_unstable();
    facts.dedup_by(|later, earlier| earlier.subsumes(later));
    facts.retain(|fact| fact.truth() != Some(true) && !known.clone().any(|old| old.subsumes(fact)));
}
