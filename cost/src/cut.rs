//! Splits a region into a group of equations that can be counted, and the rest.
//!
//! The rest has fewer cycles: its regions are the inner loops. So the nesting follows the counters,
//! as a lexicographic ranking function does, and not the syntax.

use std::rc::Rc;

use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Budget, Int, LinExpr};
use bytebound_ranking::longest_chain;

use crate::Bound;
use crate::claims::Sharing;
use crate::counter::{Counter, Pace};
use crate::form::{Function, Measure};
use crate::region::{Part, Region};
use crate::system::{CostSystem, EqId};

pub(crate) struct Cut<'a> {
    /// Sorted. They start at one location, so that one round of the loop takes one of them.
    pub group: Vec<EqId>,
    pub counter: Rc<Counter>,
    /// What the counter counts, where the region branches.
    pub sharing: Sharing,
    /// The number of linear functions that it takes to count the loop, if any do.
    pub phases: u64,
    pub rest: Vec<Part<'a>>,
}

const MOST_PHASES: u64 = 6;

/// Phases are sought for single equations only in regions with at most this many.
const MOST_EQUATIONS_FOR_PHASES: usize = 12;

/// The longest visit that is found by trying all, and the steps that this may take.
const MOST_FEW_ROUNDS: usize = 24;
const FEW_ROUNDS_STEPS: u64 = 5 * Budget::STEPS_PER_MILLISECOND;

type Choice = (Vec<EqId>, Rc<Counter>, Sharing);

impl<'a> CostSystem<'a> {
    pub fn cut<'r>(&self, region: &'r Region<'a>) -> Option<&'r Cut<'a>> {
        let cut = region.cut.get_or_init(|| {
            let by_source = self.by_source(region);
            let plain = self.choose_group(region, &by_source).map(|choice| (choice, 1));
            let linear = plain.or_else(|| self.choose_phases(region, &by_source));
            let known = linear.as_ref().map(|((_, counter, _), _)| &**counter);
            let closer = self.choose_thoroughly(region, &by_source[0], known);
            let phases = linear.as_ref().map_or(1, |(_, phases)| *phases);
            let (group, counter, sharing) = closer.or(linear.map(|(choice, _)| choice))?;
            let outside = |id: &EqId| group.binary_search(id).is_err();
            let rest: Vec<EqId> = region.equations.iter().copied().filter(outside).collect();
            Some(Cut { group, counter, sharing, phases, rest: self.parts(&rest) })
        });
        cut.as_ref()
    }

    /// The equations of each location, those of the entries first.
    fn by_source(&self, region: &Region) -> Vec<Vec<EqId>> {
        let inner = region.locations.iter().filter(|location| !region.entries.contains(location));
        let from = |source: &ProcId| -> Vec<EqId> {
            region
                .equations
                .iter()
                .copied()
                .filter(|id| self.equation(*id).source == *source)
                .collect()
        };
        region.entries.iter().chain(inner).map(from).collect()
    }

    fn choose_group(&self, region: &Region<'a>, by_source: &[Vec<EqId>]) -> Option<Choice> {
        let modes = &[Sharing::Divided, Sharing::Copied][..1 + usize::from(region.branches)];
        let mut best: Option<Choice> = None;
        for (&sharing, siblings) in
            modes.iter().flat_map(|mode| by_source.iter().map(move |from| (mode, from)))
        {
            for group in groups(siblings) {
                let Some(counter) = self.counter(region, group, sharing) else { continue };
                if self.is_modest(counter.estimate) {
                    return Some(self.widened(
                        region,
                        siblings,
                        (group.to_vec(), counter, sharing),
                    ));
                }
                if best.as_ref().is_none_or(|(_, best, _)| counter.estimate < best.estimate) {
                    best = Some((group.to_vec(), counter, sharing));
                }
            }
        }
        best
    }

    /// Adds the other equations from the same location that the same function counts.
    fn widened(&self, region: &Region<'a>, siblings: &[EqId], choice: Choice) -> Choice {
        let (group, counter, sharing) = &choice;
        if group.len() == siblings.len() {
            return choice;
        }
        let f = Measure::Given(counter.function.clone());
        let belongs = |id: &EqId| group.contains(id) || self.counts(region, &f, *id, *sharing);
        let wider: Vec<EqId> = siblings.iter().copied().filter(belongs).collect();
        match self.counter(region, &wider, *sharing) {
            Some(shared) if shared.estimate <= 2.0 * counter.estimate => (wider, shared, *sharing),
            _ => choice,
        }
    }

    /// A count of the rounds from the head that rests on no linear function, if it beats `known`.
    fn choose_thoroughly(
        &self,
        region: &Region<'a>,
        from_head: &[EqId],
        known: Option<&Counter>,
    ) -> Option<Choice> {
        let is_constant = |counter: &Counter| counter.count.iter().all(|c| c.sizes().is_empty());
        if !self.is_thorough || region.branches || known.is_some_and(is_constant) {
            return None;
        }
        let solved = || {
            known.is_none_or(|known| !self.is_modest(known.estimate)).then_some(())?;
            self.count_by_closed_form(region)
        };
        let count = self.few_rounds(region).or_else(solved)?;
        let none = Function {
            numerators: vec![LinExpr::default(); region.locations.len()],
            unit: Int::ONE,
        };
        let count = vec![count; region.entries.len()];
        let counter = self.new_counter(region, count, Pace::Irregular, none);
        let growth = |counter: &Counter| counter.count.iter().map(Bound::growth).max();
        let is_better = known.is_none_or(|known| {
            counter.estimate < known.estimate && growth(&counter) < growth(known)
        });
        is_better.then(|| (from_head.to_vec(), Rc::new(counter), Sharing::Copied))
    }

    /// The length of the longest visit, if all are short whatever the sizes are.
    fn few_rounds(&self, region: &Region<'a>) -> Option<Bound> {
        let longest = self.budget.capped(FEW_ROUNDS_STEPS.min(self.budget.remaining() / 16), |b| {
            longest_chain(self.relations, &region.entering, &region.equations, MOST_FEW_ROUNDS, b)
        });
        Some(Bound::constant(longest? as u64))
    }

    fn choose_phases(&self, region: &Region<'a>, by_source: &[Vec<EqId>]) -> Option<(Choice, u64)> {
        let tries =
            if region.equations.len() <= MOST_EQUATIONS_FOR_PHASES { usize::MAX } else { 1 };
        let candidates = || by_source.iter().flat_map(|siblings| groups(siblings).take(tries));
        (2..=MOST_PHASES).find_map(|depth| {
            candidates().find_map(|group| {
                let counter = Rc::new(self.phases(region, group, depth)?);
                Some(((group.to_vec(), counter, Sharing::Copied), depth))
            })
        })
    }
}

/// All together, and then each alone.
fn groups(siblings: &[EqId]) -> impl Iterator<Item = &[EqId]> {
    [siblings].into_iter().chain(siblings.chunks(1).filter(|_| siblings.len() > 1))
}
