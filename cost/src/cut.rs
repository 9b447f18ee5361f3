//! Splits a region into a group of equations that can be counted, and the rest.
//!
//! The rest has fewer cycles: its regions are the inner loops. So the nesting follows the counters,
//! as a lexicographic ranking function does, and not the syntax.

use std::rc::Rc;

use bytebound_clauses::ProcId;

use crate::claims::Sharing;
use crate::counter::Counter;
use crate::form::Measure;
use crate::region::{Part, Region};
use crate::system::{CostSystem, EqId};

pub(crate) struct Cut<'a> {
    /// Sorted. They start at one location, so that one round of the loop takes one of them.
    pub group: Vec<EqId>,
    pub counter: Rc<Counter>,
    /// What the counter counts, where the region branches.
    pub sharing: Sharing,
    /// The number of functions that the counter rests on.
    pub phases: u64,
    pub rest: Vec<Part<'a>>,
}

const MOST_PHASES: u64 = 6;

/// Phases are sought for single equations only in regions with at most this many.
const MOST_EQUATIONS_FOR_PHASES: usize = 12;

type Choice = (Vec<EqId>, Rc<Counter>, Sharing);

impl<'a> CostSystem<'a> {
    pub fn cut<'r>(&self, region: &'r Region<'a>) -> Option<&'r Cut<'a>> {
        let cut = region.cut.get_or_init(|| {
            let by_source = self.by_source(region);
            let plain = self.choose_group(region, &by_source).map(|choice| (choice, 1));
            let ((group, counter, sharing), phases) =
                plain.or_else(|| self.choose_phases(region, &by_source))?;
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
