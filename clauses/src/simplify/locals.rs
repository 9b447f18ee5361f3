//! Removes a rule's own variables wherever that loses nothing.

use std::rc::Rc;

use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::path::{Path, Segment};

impl Path {
    /// Substitutes the locals that an equality defines. One that an earlier segment mentions
    /// stays, as a call or a check must not learn what is assumed only after it.
    pub fn substitute_locals(&mut self, arity: usize) {
        let may_define = |fact: &Constraint| {
            fact.is_equality && fact.expr.vars().any(|var| var.index() >= arity)
        };
        let Some(last) = self.segments.iter().rposition(|s| s.assumptions.iter().any(may_define))
        else {
            return;
        };
        let mut uses = vec![Use::Free; self.vars as usize];
        uses[..arity].fill(Use::Fixed);
        let mut values: Vec<LinExpr> = Vec::new();
        // A value mentions only variables that are defined after it, so this ends.
        let resolve = |expr: &mut LinExpr, uses: &[Use], values: &[LinExpr]| {
            let defined = |var: Var| Some((uses[var.index()].definition()?, var));
            while let Some((at, var)) = expr.vars().filter_map(defined).min() {
                expr.replace(var, &values[at]);
            }
        };
        for (at, segment) in self.segments.iter_mut().enumerate() {
            let may_define = |fact: &Constraint| {
                fact.is_equality && fact.expr.vars().any(|var| uses[var.index()] != Use::Fixed)
            };
            if segment.assumptions.iter().any(may_define) {
                Rc::make_mut(segment).assumptions.retain_mut(|assumption| {
                    if !assumption.is_equality {
                        return true;
                    }
                    resolve(&mut assumption.expr, &uses, &values);
                    assumption.tighten();
                    let terms = assumption.expr.terms().iter().rev();
                    let mut free = terms.filter(|(var, _)| uses[var.index()] == Use::Free);
                    let definition =
                        free.find_map(|(var, _)| Some((*var, assumption.solved_for(*var)?)));
                    let Some((var, value)) = definition else { return true };
                    uses[var.index()] = Use::Defined(values.len() as u32);
                    values.push(value);
                    false
                });
            }
            if !values.is_empty() {
                let is_defined = |var: Var| uses[var.index()].definition().is_some();
                segment.rewrite(is_defined, |expr| resolve(expr, &uses, &values));
            }
            if at >= last {
                continue;
            }
            let mut fix = |var: Var| uses[var.index()] = Use::Fixed;
            segment.facts().for_each(|fact| fact.expr.vars().for_each(&mut fix));
            segment.acting_vars(&mut fix);
            segment.results().iter().copied().for_each(fix);
        }
    }

    /// Drops calls that `is_pure` allows, and whose results at most hints mention. An operation
    /// without results is a test of its arguments, and stays.
    pub fn drop_unused_calls(&mut self, arity: usize, is_pure: impl Fn(&crate::Call) -> bool) {
        if !self.calls().any(&is_pure) {
            return;
        }
        let mut is_read = vec![false; self.vars as usize];
        is_read[..arity].fill(true);
        let mut has_dropped = false;
        for segment in self.segments.iter_mut().rev() {
            if segment.call().is_some_and(|call| {
                is_pure(call)
                    && !call.results.is_empty()
                    && !call.results.iter().any(|var| is_read[var.index()])
            }) {
                Rc::make_mut(segment).end = None;
                has_dropped = true;
            }
            mark_read(segment, &mut is_read);
        }
        if has_dropped {
            self.rejoin();
        }
    }

    /// Projects out the locals that it can, and numbers the others without gaps. Tells whether that
    /// changed any constraint.
    pub fn shed_locals(&mut self, arity: usize) -> bool {
        // In the order in which the actions mention them, each with whether it is read there.
        let mut acting = Vec::new();
        for segment in &self.segments {
            segment.acting_vars(|var| acting.extend((var.index() >= arity).then_some((var, true))));
            acting.extend(segment.results().iter().map(|var| (*var, false)));
        }
        self.project_locals(arity, &acting) | self.renumber(arity, &acting)
    }

    /// Projects out the locals that only inequalities mention, and drops the hints that are left
    /// with nothing to say about any other variable. Tells whether it projected any.
    fn project_locals(&mut self, arity: usize, acting: &[(Var, bool)]) -> bool {
        let mut marks = vec![false; 2 * self.vars as usize];
        let (is_live, is_read) = marks.split_at_mut(self.vars as usize);
        is_read[..arity].fill(true);
        for (var, reads) in acting {
            (if *reads { &mut *is_read } else { &mut *is_live })[var.index()] = true;
        }
        for segment in &self.segments {
            for equality in segment.facts().filter(|fact| fact.is_equality) {
                equality.expr.vars().for_each(|var| is_live[var.index()] = true);
            }
        }
        let mut dead = Vec::new();
        self.constrained_vars(|var| {
            if !is_read[var.index()] && !std::mem::replace(&mut is_live[var.index()], true) {
                dead.push(var);
            }
        });
        dead.sort_unstable();
        let candidates = dead.len();
        // One that cannot go at first may once a later one has.
        dead.retain(|var| !self.eliminate(*var));
        if dead.len() < candidates {
            dead.retain(|var| !self.eliminate(*var));
        }
        if self.segments.iter().any(|segment| !segment.hints.is_empty()) {
            for assumption in self.segments.iter().flat_map(|segment| &segment.assumptions) {
                assumption.expr.vars().for_each(|var| is_read[var.index()] = true);
            }
            for segment in &mut self.segments {
                segment.retain_facts(true, |hint| hint.expr.vars().any(|var| is_read[var.index()]));
            }
        }
        dead.len() < candidates
    }

    #[inline]
    fn constrained_vars(&self, mut visit: impl FnMut(Var)) {
        for segment in &self.segments {
            for facts in [&segment.assumptions, &segment.hints] {
                facts.iter().for_each(|fact| fact.expr.vars().for_each(&mut visit));
            }
        }
    }

    /// Fourier-Motzkin, if that is exact over the integers and adds no constraint. A sum holds from
    /// the later of its two parts on, and is a hint if either part is.
    fn eliminate(&mut self, var: Var) -> bool {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (at, segment) in self.segments.iter().enumerate() {
            for (facts, is_hint) in [(&segment.assumptions, false), (&segment.hints, true)] {
                for fact in facts {
                    let Some(coefficient) = fact.expr.coefficient(var) else { continue };
                    let side = if coefficient.signum() > 0 { &mut lower } else { &mut upper };
                    side.push(Bound { fact, at, is_hint, is_unit: coefficient.is_unit() });
                }
            }
        }
        let is_exact = [&lower, &upper].iter().any(|side| side.iter().all(|bound| bound.is_unit));
        if !is_exact || lower.len() * upper.len() > lower.len() + upper.len() {
            return false;
        }
        let mut sums = Vec::new();
        for (below, above) in
            lower.iter().flat_map(|below| upper.iter().map(move |above| (below, above)))
        {
            let mut sum = below.fact.clone();
            sum.cancel(var, above.fact);
            if sum.truth() != Some(true) {
                sums.push((sum, below.at.max(above.at), below.is_hint || above.is_hint));
            }
        }
        for segment in &mut self.segments {
            for is_hint in [false, true] {
                segment.retain_facts(is_hint, |fact| fact.expr.coefficient(var).is_none());
            }
        }
        for (sum, at, is_hint) in sums {
            self.segments[at].facts_of_mut(is_hint).push(sum);
        }
        true
    }

    /// Numbers the locals without gaps, and alike in rules that differ in their constraints only.
    /// Tells whether any has a new number.
    fn renumber(&mut self, arity: usize, acting: &[(Var, bool)]) -> bool {
        let mut names: Vec<_> =
            (0..self.vars as usize).map(|at| (at < arity).then(|| Var::at(at))).collect();
        let (mut count, mut moves) = (arity as u32, false);
        let mut name = |var: Var| {
            names[var.index()].get_or_insert_with(|| {
                moves |= var != Var(count);
                count += 1;
                Var(count - 1)
            });
        };
        acting.iter().for_each(|(var, _)| name(*var));
        self.constrained_vars(name);
        if moves {
            self.rename(|var| names[var.index()].unwrap_or(var));
        }
        self.vars = count;
        moves
    }
}

/// What the segments so far have made of a variable.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Free,
    Fixed,
    /// With the number of its definition.
    Defined(u32),
}

impl Use {
    fn definition(self) -> Option<usize> {
        if let Use::Defined(at) = self { Some(at as usize) } else { None }
    }
}

struct Bound<'a> {
    fact: &'a Constraint,
    /// Its segment.
    at: usize,
    is_hint: bool,
    is_unit: bool,
}

/// Marks the variables that its steps other than hints read.
fn mark_read(segment: &Segment, is_read: &mut [bool]) {
    let mut mark = |var: Var| is_read[var.index()] = true;
    segment.assumptions.iter().for_each(|assumption| assumption.expr.vars().for_each(&mut mark));
    segment.acting_vars(mark);
}
