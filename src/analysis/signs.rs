//! A lower bound from telling apart whether a parameter is negative.
//!
//! A loop that counts up to n leaves the greater of n and 0, which no convex invariant can say. On each
//! side of 0 it can. The two sides cover all inputs, so the greater of their bounds holds of every run.

use bytebound_abstract::{Input, Range};
use bytebound_cost::Growth;
use bytebound_polyhedra::{Budget, Constraint, Var};

use super::attempt::Subject;
use super::finding::Bounded;
use super::retry::Inquiry;
use super::solved::Memo;

const SIGN_STEPS: u64 = 20 * Budget::STEPS_PER_MILLISECOND;
/// A heavier method is not tried.
const HEAVIEST: usize = 60;

impl Inquiry<'_> {
    pub(super) fn split_by_sign(&mut self) {
        let found = self.bound_by_sign();
        if let (Some(found), Ok(best)) = (found, &mut self.best.outcome) {
            best.proved.bound = Some(Ok(found));
        }
    }

    fn bound_by_sign(&self) -> Option<Bounded> {
        let (flow, best) = (&self.best.flow, &self.best.outcome.as_ref().ok()?.proved);
        let known = best
            .bounded()
            .filter(|own| own.stand_ins == 0 && own.bound.growth() > Growth::LINEAR)?;
        let [number] = &known.sizes[..] else { return None };
        let is_fit =
            number.range == Range::INT && best.precondition.is_empty() && flow.weight() <= HEAVIEST;
        (is_fit && !flow.is_recursive()).then_some(())?;
        let index =
            |own: &Input| flow.inputs.iter().position(|one| one.size == own.size).map(Var::at);
        let subject = Subject {
            budget: &Budget::new(SIGN_STEPS),
            memo: &Memo::default(),
            ..self.subject(flow)
        };
        let side = |test: Constraint| {
            let proved = subject.prove(&[test]).ok()?.proved;
            let found = proved
                .bounded()
                .filter(|own| own.stand_ins == 0 && own.bound.growth() < known.bound.growth())?;
            let inputs: Vec<Var> = found.sizes.iter().map(index).collect::<Option<_>>()?;
            let is_as_sure =
                proved.assumptions.is_subset(&best.assumptions) && !found.bound.is_vast();
            is_as_sure.then(|| found.bound.rename(|var| inputs[var.index()]))
        };
        let number = index(number)?;
        let bound = side(Constraint::ge(number, 0))?.max(&side(Constraint::lt(number, 0))?);
        Some(subject.bounded(&bound, 0))
    }
}
