//! A bound from the ceilings of a flow graph, where its plain sizes give none or a poor one.
//!
//! A poor bound has the limit of a type in place of a size, or a `cost(..)` term for a call whose sizes
//! have no bound. The ceilings are true of every run, so they only rule out abstract runs. The greatest
//! magnitude of a product, a shift or a root is replaced at last by a formula over what the invariants
//! say of its operands. Wrapping never makes a magnitude greater.

use std::collections::BTreeSet;

use bytebound_abstract::{Capped, Ceilings, NonLinear, Overflow, Probe, capped};
use bytebound_cost::Bound;
use bytebound_polyhedra::{Budget, Constraint, LinExpr, Polyhedron, Var};

use super::attempt::{Attempt, Subject};
use super::finding::{Bounded, Unbounded};

/// The steps for all such searches in one method. They are counted apart, and so cost no proof.
const CEILING_STEPS: u64 = 60 * Budget::STEPS_PER_MILLISECOND;
/// The most products that are multiplied with each other.
const DEEPEST_PRODUCT: usize = 4;

impl Bounded {
    /// Less is better.
    fn poverty(&self) -> (usize, bool) {
        (self.stand_ins, self.bound.is_vast())
    }
}

impl Attempt<'_> {
    /// None if no bound is asked for.
    pub(super) fn bound(&self) -> Option<Result<Bounded, Unbounded>> {
        self.subject.analysis.settings.bounds.then(|| self.best_bound())
    }

    pub(super) fn best_bound(&self) -> Result<Bounded, Unbounded> {
        let plain =
            self.solve().map(|(found, stand_ins)| self.subject.bounded(&found.bound, stand_ins));
        let non_linear = match &plain {
            Ok(found) if found.poverty() == (0, false) => return plain,
            Ok(found) => found.bound.is_vast(),
            Err(why) if why.may_yield_to_more_sizes() => true,
            Err(_) => return plain,
        };
        let beats =
            |found: &Bounded| plain.as_ref().map_or(true, |own| found.poverty() < own.poverty());
        let Some(found) = self.capped_bound(Ceilings { non_linear, results: true }).filter(beats)
        else {
            return plain;
        };
        // A size on entry is easier to know than a result.
        let has_results = found.sizes.iter().any(|input| input.size.is_result());
        let on_entry =
            has_results.then(|| self.capped_bound(Ceilings { non_linear, results: false }));
        Ok(on_entry.flatten().filter(|own| own.poverty() <= found.poverty()).unwrap_or(found))
    }

    fn capped_bound(&self, sorts: Ceilings) -> Option<Bounded> {
        self.with_ceilings(sorts, |capped, attempt| {
            let (solution, stand_ins) = attempt.solve().ok()?;
            let bound = attempt.without_magnitudes(capped, &solution.bound, DEEPEST_PRODUCT)?;
            Some(attempt.subject.bounded(&bound.simplified(), stand_ins))
        })
    }

    /// What `goal` makes of this attempt once the graph has its ceilings, and assumes nothing more.
    pub(super) fn with_ceilings<T>(
        &self,
        sorts: Ceilings,
        goal: impl Fn(&Capped, &Attempt) -> Option<T>,
    ) -> Option<T> {
        let (memo, budget) = &**self.subject.memo.of_ceilings.get_or_init(|| {
            Box::new((Default::default(), self.subject.spare_budget(CEILING_STEPS)))
        });
        Subject { budget, ..self.subject }.can_retry().then_some(())?;
        let model = self.model.clone();
        let capped =
            capped(&self.subject.analysis.world, self.subject.flow, &model.lowering(), sorts)?;
        let subject = Subject { flow: &capped.flow, budget, memo, ..self.subject };
        let assumed =
            if self.lowered.checked().is_empty() { BTreeSet::new() } else { self.risky() };
        let goal = |attempt: &Attempt| goal(&capped, attempt);
        Some(subject.until_safe(model, BTreeSet::new(), Overflow::Wraps, &assumed, goal)?.1)
    }

    fn without_magnitudes(&self, capped: &Capped, bound: &Bound, depth: usize) -> Option<Bound> {
        let mut own =
            bound.sizes().into_iter().filter(|var| capped.operations.contains_key(&var.index()));
        own.try_fold(bound.clone(), |bound, var| {
            let magnitude = self.magnitude(capped, var.index())?;
            bound.replace(var, &self.without_magnitudes(capped, &magnitude, depth.checked_sub(1)?)?)
        })
    }

    /// A bound on the input at `index`, which stands for an operation.
    fn magnitude(&self, capped: &Capped, index: usize) -> Option<Bound> {
        let known = self.probed(Probe::Operands(index))?;
        let most = |operand: usize, sign: i64| {
            self.greatest(capped, known, Var::at(operand) * sign, index)
        };
        let size = |operand: usize| Some(most(operand, 1)?.add(&most(operand, -1)?));
        Some(match capped.operations[&index] {
            NonLinear::Product => size(0)?.mul(&size(1)?),
            // A negative count shifts by its low bits.
            NonLinear::Shift => {
                let count = most(1, 1)?.add(&most(1, -1)?.mul(&Bound::constant(63)));
                size(0)?.mul(&count.power_of(2))
            }
            NonLinear::Root => most(0, 1)?.sqrt(),
        })
    }

    /// A bound on `nat(operand)` over the inputs, apart from `own`. `known` is over the operands and then
    /// the inputs that are probed.
    fn greatest(
        &self,
        capped: &Capped,
        known: &Polyhedron,
        operand: LinExpr,
        own: usize,
    ) -> Option<Bound> {
        let inputs = &capped.flow.inputs;
        let input_at = |var: Var| capped.probed.get(var.index().checked_sub(2)?).copied();
        let probed = (0..capped.probed.len()).map(|at| Var::at(2 + at));
        let natural =
            probed.filter(|var| input_at(*var).is_some_and(|at| inputs[at].range.least >= 0));
        let facts = natural.map(|var| Constraint::ge(var, 0));
        let facts: Vec<_> = known.constraints().iter().cloned().chain(facts).collect();
        let (var, sign) = (operand.vars().next()?, operand.terms()[0].1.signum());
        let keep = |other: Var| other == var || input_at(other).is_some_and(|at| at != own);
        let known = Polyhedron::projection(facts, keep, self.subject.budget).ok()?;
        if known.entails(&Constraint::le(&operand, 0), self.subject.budget) == Ok(true) {
            return Some(Bound::default());
        }
        // `rest - k*operand >= 0` with k >= 1 puts the operand at or below `nat(rest)`.
        let sides = known.constraints().iter().flat_map(|one| one.inequalities());
        let limits = sides.filter_map(|side| {
            let factor = side.expr.coefficient(var).filter(|k| k.signum() == -sign)?.clone();
            let rest = side.expr - var * factor;
            Some(Bound::nat(&rest).rename(|other| Var::at(input_at(other).unwrap_or(0))))
        });
        limits.min_by_key(|limit| (limit.is_vast(), limit.sizes().len()))
    }
}
