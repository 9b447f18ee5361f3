//! Checks that refined cost relations have every run of the original, with the same charges.
//!
//! In each version, every equation of its origin must have a case. Each outcome of the case must be
//! an equation of the result that differs only in its guard, which holds, and in the versions that
//! it calls, whose facts hold. By induction on a run, the result can then follow it step by step.

use std::collections::BTreeSet;

use bytebound_clauses::{Equation, ProcId, Relations, Target};
use bytebound_polyhedra::Budget;

use super::refinement::{OUTSIDE, Taken};
use super::transition::Transition;
use super::{Checked, Checker, Rejection, ensure};
use crate::refine::{Refined, Stage};

impl Refined {
    /// Succeeds only if a bound on the cost of its relations is one on that of `original`.
    pub fn check(&self, original: &Relations, budget: &Budget) -> Result<(), Rejection> {
        let mut before = original;
        for stage in self.earlier.iter().chain([&self.last]) {
            check_stage(before, stage, budget)?;
            before = &stage.relations;
        }
        Ok(())
    }
}

fn check_stage(before: &Relations, stage: &Stage, budget: &Budget) -> Checked {
    let Stage { refinement, relations: after } = stage;
    let arities: Vec<_> = before.locations.iter().map(|l| l.params.len()).collect();
    let transitions = Transition::all_of(before);
    ensure(transitions.iter().all(|t| t.is_well_formed(&arities)), "the system is well formed")?;
    let checker =
        Checker { transitions: Vec::new(), arities: &arities, entry: before.entry, budget };
    checker.check_versions(refinement)?;
    check_coverage(before, stage)?;

    let mut copies = after.equations.iter();
    for case in &refinement.cases {
        let equation = &before.equations[case.transition];
        let without_call = Transition::of(equation, OUTSIDE, &[]);
        for Taken { known, guard, to } in checker.check_case(&without_call, case, refinement)? {
            ensure(to.len() == equation.calls.len(), "each call has a version")?;
            let mut calls = Vec::new();
            for (Target { location, args }, version) in equation.calls.iter().zip(to) {
                let call = Transition { target: *location, args: args.into(), ..known.clone() };
                checker.check_arrival(&call, *version, refinement)?;
                calls.push(Target { location: *version, args: args.clone() });
            }
            let (source, vars, guard) = (case.from, known.vars as u32, guard.to_vec());
            let expected = Equation { source, vars, guard, calls, ..equation.clone() };
            ensure(copies.next() == Some(&expected), "each outcome is an equation")?;
        }
    }
    Ok(())
}

fn check_coverage(before: &Relations, Stage { refinement, relations: after }: &Stage) -> Checked {
    let origins = [before.entry].into_iter().chain(refinement.versions.iter().map(|v| v.origin));
    ensure(after.entry == OUTSIDE, "runs start at the entry")?;
    let mut needed = BTreeSet::new();
    for (version, origin) in (0..).map(ProcId).zip(origins) {
        let params = after.locations.get(version.index()).map(|location| &location.params);
        let is_alike = params == Some(&before.locations[origin.index()].params);
        ensure(is_alike, "a version has the parameters of its origin")?;
        let own = before.equations.iter().enumerate().filter(|(_, e)| e.source == origin);
        needed.extend(own.map(|(index, _)| (version, index)));
    }
    let given = refinement.cases.iter().map(|case| (case.from, case.transition)).collect();
    ensure(needed == given, "each equation has a case for each version")
}
