//! Removes a rule's own variables wherever that loses nothing.

use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::path::{Path, Segment};

impl Path {
    /// Substitutes the locals that an equality defines. One that an earlier segment mentions
    /// stays, as a call or a check must not learn what is assumed only after it.
    pub fn substitute_locals(&mut self, arity: usize) {
        let mut is_fixed = vec![false; self.vars as usize];
        is_fixed[..arity].fill(true);
        let mut values: Vec<(Var, LinExpr)> = Vec::new();
        // A value mentions only variables that are defined after it, so one pass in order suffices.
        let resolve = |expr: &mut LinExpr, values: &[(Var, LinExpr)]| {
            for (var, value) in values {
                expr.replace(*var, value);
            }
        };
        for segment in &mut self.segments {
            segment.assumptions.retain_mut(|assumption| {
                if !assumption.is_equality {
                    return true;
                }
                resolve(&mut assumption.expr, &values);
                assumption.tighten();
                let mut free =
                    assumption.expr.terms().iter().rev().filter(|(var, _)| !is_fixed[var.index()]);
                let definition =
                    free.find_map(|(var, _)| Some((*var, assumption.solved_for(*var)?)));
                definition.map(|definition| values.push(definition)).is_none()
            });
            for expr in segment.exprs_mut() {
                if expr.terms().last().is_some_and(|(var, _)| var.index() >= arity) {
                    resolve(expr, &values);
                    expr.vars().for_each(|var| is_fixed[var.index()] = true);
                }
            }
            segment.results().iter().for_each(|var| is_fixed[var.index()] = true);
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
        for segment in self.segments.iter_mut().rev() {
            if segment.call().is_some_and(|call| {
                is_pure(call)
                    && !call.results.is_empty()
                    && !call.results.iter().any(|var| is_read[var.index()])
            }) {
                segment.end = None;
            }
            read_vars(segment).for_each(|var| is_read[var.index()] = true);
        }
        self.rejoin();
    }

    /// Projects out the locals that only inequalities mention, and drops the hints that are left
    /// with nothing to say about any other variable.
    pub fn project_locals(&mut self, arity: usize) {
        let mut is_live = vec![false; self.vars as usize];
        let mut is_read = is_live.clone();
        for segment in &self.segments {
            let equalities = segment.facts().filter(|fact| fact.is_equality).map(|fact| &fact.expr);
            let exprs = equalities.chain(segment.actions().flat_map(|step| step.exprs()));
            let vars = exprs.flat_map(LinExpr::vars).chain(segment.results().iter().copied());
            vars.for_each(|var| is_live[var.index()] = true);
        }
        let facts = self.segments.iter().flat_map(Segment::facts);
        let mentioned = facts.flat_map(|fact| fact.expr.vars());
        let mut dead: Vec<_> =
            mentioned.filter(|var| var.index() >= arity && !is_live[var.index()]).collect();
        dead.sort_unstable();
        dead.dedup();
        // One that cannot go at first may once a later one has.
        dead.retain(|var| !self.eliminate(*var));
        dead.retain(|var| !self.eliminate(*var));
        is_read[..arity].fill(true);
        self.segments.iter().flat_map(read_vars).for_each(|var| is_read[var.index()] = true);
        for segment in &mut self.segments {
            segment.hints.retain(|hint| hint.expr.vars().any(|var| is_read[var.index()]));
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
                    side.push(Bound { fact, at, is_hint, is_unit: coefficient.abs().is_one() });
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
            for facts in [&mut segment.assumptions, &mut segment.hints] {
                facts.retain(|fact| fact.expr.coefficient(var).is_none());
            }
        }
        for (sum, at, is_hint) in sums {
            let segment = &mut self.segments[at];
            if is_hint { &mut segment.hints } else { &mut segment.assumptions }.push(sum);
        }
        true
    }

    /// Numbers the locals without gaps, and alike in rules that differ in their constraints only.
    pub fn renumber(&mut self, arity: usize) {
        let mut names: Vec<_> =
            (0..self.vars as usize).map(|at| (at < arity).then(|| Var::at(at))).collect();
        let acting = self.segments.iter().flat_map(|segment| {
            let read = segment.actions().flat_map(|step| step.exprs()).flat_map(LinExpr::vars);
            read.chain(segment.results().iter().copied())
        });
        let constrained =
            self.segments.iter().flat_map(Segment::facts).flat_map(|fact| fact.expr.vars());
        let mut count = arity as u32;
        for var in acting.chain(constrained) {
            names[var.index()].get_or_insert_with(|| {
                count += 1;
                Var(count - 1)
            });
        }
        self.rename(|var| names[var.index()].unwrap_or(var));
        self.vars = count;
    }
}

struct Bound<'a> {
    fact: &'a Constraint,
    /// Its segment.
    at: usize,
    is_hint: bool,
    is_unit: bool,
}

/// The variables that its steps other than hints read.
fn read_vars(segment: &Segment) -> impl Iterator<Item = Var> {
    let assumed = segment.assumptions.iter().map(|assumption| &assumption.expr);
    assumed.chain(segment.actions().flat_map(|step| step.exprs())).flat_map(LinExpr::vars)
}
