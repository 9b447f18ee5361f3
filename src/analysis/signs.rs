//! A bound, or a lower one, from telling apart whether a parameter is negative.
//!
//! A loop that counts up to n leaves the greater of n and 0, and one that divides n comes to 0 from either
//! side. No convex invariant can say that, but on each side of 0 it can. The two sides cover all inputs, so
//! the greater of their bounds holds of every run.

use bytebound_abstract::{Input, Range};
use bytebound_cost::{Bound, Growth};
use bytebound_polyhedra::{Budget, Constraint, Var};

use super::attempt::Subject;
use super::finding::{Bounded, Proved, Unbounded};
use super::retry::Inquiry;
use super::solved::Memo;

/// To lower a bound, and to find one.
const LOWER_STEPS: u64 = 20 * Budget::STEPS_PER_MILLISECOND;
const FIRST_STEPS: u64 = 150 * Budget::STEPS_PER_MILLISECOND;
/// A heavier method is not tried.
const HEAVIEST: usize = 60;

impl Inquiry<'_> {
    pub(super) fn split_by_sign(&mut self) {
        let found = self.bound_by_sign();
        if let (Some(found), Ok(best)) = (found, &mut self.best.outcome) {
            best.proved.bound = Some(Ok(found));
        }
    }

    /// The one input whose sign is worth telling.
    fn signed_input<'p>(&'p self, best: &'p Proved) -> Option<&'p Input> {
        let is_number = |own: &&Input| [Range::INT, Range::LONG].contains(&own.range);
        let inputs = match best.bound.as_ref()? {
            Ok(known) if known.stand_ins == 0 && known.bound.growth() > Growth::LINEAR => {
                &known.sizes
            }
            Err(Unbounded::Loop(site)) if site.method == self.method => &self.best.flow.inputs,
            Err(Unbounded::OutOfBudget) => &self.best.flow.inputs,
            _ => return None,
        };
        inputs.first().filter(|_| inputs.len() == 1).filter(is_number)
    }

    fn bound_by_sign(&self) -> Option<Bounded> {
        let (flow, best) = (&self.best.flow, &self.best.outcome.as_ref().ok()?.proved);
        let number = self.signed_input(best)?;
        let is_fit = best.precondition.is_empty() && flow.weight() <= HEAVIEST;
        (is_fit && !flow.is_recursive()).then_some(())?;
        let known = best.bounded().map(|own| own.bound.growth());
        let index =
            |own: &Input| flow.inputs.iter().position(|one| one.size == own.size).map(Var::at);
        let subject = Subject {
            budget: &Budget::new(if known.is_some() { LOWER_STEPS } else { FIRST_STEPS }),
            memo: &Memo::default(),
            ..self.subject(flow)
        };
        let is_gain =
            |own: &Bound| known.is_none_or(|known| own.growth() < known) && !own.is_vast();
        let side = |tests: [Constraint; 2]| {
            let proved = subject.prove(&tests).ok()?.proved;
            let found = proved.bounded().filter(|own| own.stand_ins == 0 && is_gain(&own.bound))?;
            let inputs: Vec<Var> = found.sizes.iter().map(index).collect::<Option<_>>()?;
            let is_as_sure = proved.assumptions.is_subset(&best.assumptions);
            is_as_sure.then(|| found.bound.rename(|var| inputs[var.index()]))
        };
        let (Range { least, greatest }, number) = (number.range, index(number)?);
        let within =
            |low: i64, high: i64| [Constraint::ge(number, low), Constraint::le(number, high)];
        let bound = side(within(0, greatest))?.max(&side(within(least, -1))?);
        Some(subject.bounded(&bound, 0))
    }
}
