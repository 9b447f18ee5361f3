//! Replaces one call by the rules of its callee.

use std::borrow::Cow;
use std::rc::Rc;

use bytebound_polyhedra::{Constraint, Exhausted, LinExpr, Var};

use super::Draft;
use super::path::{Path, Segment, is_plainly_natural};
use super::ranges::Ranges;
use super::tidy::Chainer;
use crate::{Call, ProcId, Procedure, Step};

/// What it costs to see that a rule of a callee breaks a bound.
const EXCLUSION_STEPS: u64 = 50;

/// The call that ends a segment of a rule.
pub(super) struct Site<'a> {
    call: &'a Call,
    at: usize,
    path: &'a Path,
    caller: &'a Procedure,
    callee: &'a Procedure,
    cases: &'a [Rc<Path>],
}

impl<'a> Site<'a> {
    pub fn of(draft: &'a Draft, caller: ProcId, path: &'a Path, at: usize) -> Option<Site<'a>> {
        let call = path.segments[at].call()?;
        let (caller, callee) = (&draft.heads[caller], &draft.heads[call.callee]);
        Some(Site { call, at, path, caller, callee, cases: &draft.paths[call.callee.index()] })
    }

    /// The rules of the callee that break no bound of the caller's, each with its position.
    fn possible_cases(&self) -> Vec<(usize, &'a Rc<Path>)> {
        let ranges = Ranges::of(&self.path.segments[..=self.at], self.path.vars, self.caller);
        let is_excluded = |fact: &Constraint| {
            fact.expr.vars().all(|var| var.index() < self.callee.arity())
                && ranges.exclude(&fact.substitute(|var| self.actual(var)))
        };
        let cases = self.cases.iter().enumerate();
        cases.filter(|(_, case)| !case.segments[0].assumptions.iter().any(is_excluded)).collect()
    }

    /// One rule for each feasible rule of the callee.
    ///
    /// The checks before the call depend on nothing after them, so one of the rules carries them
    /// for all. That is one that goes on, which leaves those that only return free to merge.
    pub fn unfold(&self, chainer: &Chainer) -> Result<Vec<Path>, Exhausted> {
        let Site { path, at, .. } = *self;
        let mut cases = self.possible_cases();
        chainer.budget.spend(EXCLUSION_STEPS * (self.cases.len() - cases.len()) as u64)?;
        cases.sort_by_key(|(_, case)| (case.is_cut_short(), case.calls().next().is_none()));
        let mut earlier = path.segments[..at].to_vec();
        let mut unfolded = Vec::new();
        for (position, case) in cases {
            let segments = Vec::with_capacity(path.segments.len() + case.segments.len());
            let mut joined =
                Path::new(path.vars + case.vars - self.callee.arity() as u32, segments);
            earlier.iter().for_each(|segment| joined.push(segment.clone()));
            joined.push(self.entering(&case.segments[0]));
            case.segments[1..].iter().for_each(|segment| joined.push(self.instance(segment)));
            path.segments[at + 1..].iter().for_each(|segment| joined.push(segment.clone()));
            chainer.tidy_path(&mut joined, self.caller)?;
            if !joined.is_cut_short()
                || chainer.effects(&joined.segments) > chainer.effects(&earlier)
            {
                unfolded.push((position, joined));
                let checking = earlier.iter_mut().filter(|segment| segment.has_check());
                checking.for_each(|segment| Rc::make_mut(segment).end = None);
            }
        }
        if unfolded.is_empty() && chainer.effects(&earlier) > 0 {
            earlier.push(Segment::impossible());
            return Ok(vec![Path::new(path.vars, earlier)]);
        }
        unfolded.sort_by_key(|(position, _)| *position);
        Ok(unfolded.into_iter().map(|(_, path)| path).collect())
    }

    /// The steps that lead up to the call, and then the first segment of a rule of the callee.
    fn entering(&self, first: &Segment) -> Rc<Segment> {
        let own = &self.path.segments[self.at];
        let next = self.path.segments.get(self.at + 1).filter(|_| first.end.is_none());
        let mut joined =
            Segment::with_room_for([&**own, first].into_iter().chain(next.map(Rc::as_ref)));
        joined.extend(own);
        for (input, arg) in self.callee.inputs.iter().zip(&self.call.args) {
            if input.natural && !is_plainly_natural(arg, self.caller) {
                joined.assumptions.push(Constraint::ge(arg, 0));
            }
        }
        self.append(first, &mut joined);
        Rc::new(joined)
    }

    fn instance(&self, segment: &Rc<Segment>) -> Rc<Segment> {
        if segment.is_empty() {
            return segment.clone();
        }
        let mut instance = Segment::default();
        self.append(segment, &mut instance);
        Rc::new(instance)
    }

    /// Adds a segment of the callee to one of the caller, whose end it replaces.
    fn append(&self, segment: &Segment, to: &mut Segment) {
        let fact = |fact: &Constraint| fact.substitute(|var| self.actual(var));
        to.assumptions.extend(segment.assumptions.iter().map(fact));
        to.hints.extend(segment.hints.iter().map(fact));
        to.others.extend(segment.others.iter().map(|step| self.action(step)));
        to.units = to.units.saturating_add(segment.units);
        to.end = segment.end.as_deref().map(|step| Rc::new(self.action(step)));
    }

    fn action(&self, step: &Step) -> Step {
        let actual = |var| self.actual(var);
        if let Step::Call(Call { callee, args, results }) = step {
            let args = args.iter().map(|arg| arg.substitute(actual)).collect();
            // A result is never an input, so it stays a variable.
            let results = results.iter().map(|var| actual(*var).as_var().unwrap_or(*var)).collect();
            return Step::Call(Call { callee: *callee, args, results });
        }
        let mut step = step.clone();
        step.exprs_mut().for_each(|expr| *expr = expr.substitute(actual));
        step
    }

    /// What a variable of the callee is to the caller. Its locals follow the caller's.
    fn actual(&self, formal: Var) -> Cow<'a, LinExpr> {
        let local = || Var(self.path.vars + formal.0 - self.callee.arity() as u32);
        self.call.actual(formal).unwrap_or_else(|| Cow::Owned(local().into()))
    }
}
