//! The total cost of a set of equations, from the inside out.
//!
//! Every equation carries a cost, over its own variables. A part is summed into one bound for each
//! location at which it is entered, and that bound is added to the cost of every equation that calls
//! there. In a region, the rest of its cut is summed first, which moves the cost of inner loops onto
//! the counted group; then the group's cost is summed over its applications.
//!
//! An inner group that can also be counted over a whole visit to an enclosing region is summed
//! there instead, once. That amortizes it.

use std::cell::RefCell;
use std::rc::Rc;

use bytebound_clauses::ProcId;
use rustc_hash::FxHashMap;

use crate::Bound;
use crate::claims::Sharing;
use crate::counter::Counter;
use crate::cut::Cut;
use crate::region::{Part, Region};
use crate::system::{CostSystem, EqId};

/// By location, a bound over its parameters on all that follows a call of it. Missing means zero.
pub(crate) type Summaries = FxHashMap<ProcId, Bound>;

/// One summation.
pub(crate) struct Tally<'s, 'a> {
    pub system: &'s CostSystem<'a>,
    /// By equation.
    pub costs: Vec<Bound>,
    /// Whether this is the cost that was asked for, and not a step towards a size.
    pub is_explained: bool,
}

/// A region whose inner loops are being summed.
pub(crate) struct Enclosing<'r, 'a> {
    region: &'r Region<'a>,
    /// A guess at how often one visit to it enters an inner loop.
    rounds: f64,
    /// By entry, what inner groups cost over one visit to it.
    amortized: RefCell<Vec<Bound>>,
    outer: Option<&'r Enclosing<'r, 'a>>,
}

impl<'s, 'a> Tally<'s, 'a> {
    pub fn new(system: &'s CostSystem<'a>, is_explained: bool) -> Tally<'s, 'a> {
        Tally {
            system,
            costs: vec![Bound::default(); system.relations.equations.len()],
            is_explained,
        }
    }

    pub fn sum_parts(
        &mut self,
        parts: &[Part<'a>],
        outer: Option<&Enclosing<'_, 'a>>,
    ) -> Option<Summaries> {
        let mut summaries = Summaries::default();
        for part in parts {
            self.add_callees(&part.exits, &summaries)?;
            let Some(region) = &part.region else {
                summaries.insert(part.locations[0], self.dearest(part.exits.iter().copied())?);
                continue;
            };
            self.add_callees(&region.equations, &summaries)?;
            let totals = self.sum_with_exits(region, &part.exits, outer)?;
            summaries.extend(region.entries.iter().copied().zip(totals));
        }
        Some(summaries)
    }

    /// Adds to each equation the summaries of its calls.
    pub fn add_callees(&mut self, equations: &[EqId], summaries: &Summaries) -> Option<()> {
        for &id in equations {
            for call in &self.system.equation(id).calls {
                let Some(summary) = summaries.get(&call.location) else { continue };
                self.system.spend(summary.work())?;
                let here = summary.substitute(|param| call.args[param.index()].clone());
                self.costs[id] = self.costs[id].add(&here);
            }
        }
        Some(())
    }

    /// The cost of one application of any of these equations, over the parameters of their source.
    pub fn dearest(&self, equations: impl Iterator<Item = EqId>) -> Option<Bound> {
        let costs =
            equations.map(|id| Some((id, self.system.over_params(id, &self.costs[id], None)?)));
        Some(self.system.join_branches(costs.collect::<Option<_>>()?))
    }

    fn sum_with_exits(
        &mut self,
        region: &Region<'a>,
        exits: &[EqId],
        outer: Option<&Enclosing<'_, 'a>>,
    ) -> Option<Vec<Bound>> {
        let mut ends = vec![Bound::default(); region.entries.len()];
        if region.branches {
            ends = self.charge_leaves(region, exits)?;
        } else {
            for &id in exits {
                join_each(&mut ends, &self.system.greatest_cost(region, id, &self.costs[id])?);
            }
        }
        add_each(&mut ends, &self.sum_region(region, outer)?);
        Some(ends)
    }

    /// By entry, the cost of one visit.
    pub fn sum_region(
        &mut self,
        region: &Region<'a>,
        outer: Option<&Enclosing<'_, 'a>>,
    ) -> Option<Vec<Bound>> {
        let nothing = vec![Bound::default(); region.entries.len()];
        if region.equations.iter().all(|id| self.costs[*id].is_zero()) {
            return Some(nothing);
        }
        let system = self.system;
        system.nested(|| {
            let Some(cut) = system.cut(region) else {
                system.uncounted.set(system.uncounted.get().or(Some(region.head())));
                return None;
            };
            let rounds = cut.counter.estimate + 1.0;
            let here = Enclosing { region, rounds, amortized: RefCell::new(nothing), outer };
            let first_round = self.sum_parts(&cut.rest, Some(&here))?;
            self.add_callees(&cut.group, &first_round)?;

            let mut totals = here.amortized.into_inner();
            for (total, entry) in totals.iter_mut().zip(&region.entries) {
                first_round.get(entry).into_iter().for_each(|cost| *total = total.add(cost));
            }
            for costs in self.batches(region, cut) {
                if !self.amortize(region, cut, &costs, outer) {
                    add_each(&mut totals, &self.sum_group(region, cut, &costs)?);
                }
            }
            Some(totals)
        })
    }

    /// The group's costs. Where only some equations have a cost that grows, and they are rarer than
    /// the others, they come in a batch of their own.
    fn batches(&self, region: &Region<'a>, cut: &Cut) -> Vec<Batch> {
        let paying = cut.group.iter().filter(|id| !self.costs[**id].is_zero());
        let all: Batch = paying.map(|id| (*id, self.costs[*id].clone())).collect();
        let steepest = all.iter().map(|(_, cost)| cost.growth()).max();
        let (costly, cheap): (Batch, Batch) =
            all.iter().cloned().partition(|(_, cost)| Some(cost.growth()) == steepest);
        let is_rare = || {
            let own = self.system.counter(region, &members(&costly), cut.sharing);
            own.is_some_and(|own| own.estimate * 4.0 < cut.counter.estimate)
        };
        let batches = if !cheap.is_empty() && is_rare() { vec![costly, cheap] } else { vec![all] };
        batches.into_iter().filter(|batch| !batch.is_empty()).collect()
    }

    /// The cut's counter, or a better one for just these equations.
    pub fn counter_for(&self, region: &Region<'a>, cut: &Cut, costs: &Batch) -> Rc<Counter> {
        let own = (costs.len() < cut.group.len())
            .then(|| self.system.counter(region, &members(costs), cut.sharing))
            .flatten();
        own.filter(|own| own.estimate < cut.counter.estimate).unwrap_or_else(|| cut.counter.clone())
    }

    fn sum_group(&self, region: &Region<'a>, cut: &Cut<'a>, costs: &Batch) -> Option<Vec<Bound>> {
        let counter = self.counter_for(region, cut, costs);
        let totals = if region.branches {
            self.system.sum_tree(region, cut, &counter, costs)?
        } else {
            self.system.sum_series(region, &counter, costs)?
        };
        self.note_loop(
            region,
            cut,
            &counter,
            &totals,
            region.branches && cut.sharing == Sharing::Copied,
        );
        Some(totals)
    }

    /// Sums a batch over an enclosing region, if that promises less, and tells whether it did.
    fn amortize(
        &self,
        region: &Region<'a>,
        cut: &Cut,
        costs: &Batch,
        outer: Option<&Enclosing<'_, 'a>>,
    ) -> bool {
        let system = self.system;
        if outer.is_none() || region.branches && cut.sharing == Sharing::Copied {
            return false;
        }
        let own = self.counter_for(region, cut, costs);
        let mut estimate = own.estimate;
        if estimate <= FEW_ROUNDS {
            return false;
        }
        let group = members(costs);
        let (mut best, mut needs_refills) = (None, false);
        for enclosing in std::iter::successors(outer, |enclosing| enclosing.outer) {
            let wider = enclosing.region;
            let plain = || match cut.phases {
                1 => system.counter(wider, &group, Sharing::Divided),
                _ if wider.branches => None,
                phases => system.phases(wider, &group, phases).map(Rc::new),
            };
            // What cannot be counted in a region cannot be in a larger one.
            let counter = if needs_refills { None } else { plain() };
            needs_refills = counter.is_none();
            let counter = counter.or_else(|| system.refilled(wider, region, &group));
            estimate *= enclosing.rounds;
            // Summing refills gains what summing the nest as a series would, which `estimate` leaves out.
            let margin =
                if needs_refills { 2.0 * (system.typical_size as f64).sqrt() } else { 2.0 };
            if let Some(counter) = counter.filter(|counter| counter.estimate * margin < estimate) {
                estimate = counter.estimate;
                best = Some((enclosing, counter));
            }
        }
        let harmonic = || {
            let nearest = outer?;
            let counter = system.harmonic(nearest.region, region, &group, &own)?;
            (counter.estimate * 2.0 < own.estimate * nearest.rounds).then_some((nearest, counter))
        };
        let Some((enclosing, counter)) = best.or_else(harmonic) else { return false };
        let Some(totals) = system.sum_series(enclosing.region, &counter, costs) else {
            return false;
        };
        self.note_loop(enclosing.region, cut, &counter, &totals, false);
        add_each(&mut enclosing.amortized.borrow_mut(), &totals);
        true
    }
}

/// A loop that is guessed to run no more often than this is not worth amortizing.
const FEW_ROUNDS: f64 = 4.0;

/// Equations in order, each with its cost.
pub(crate) type Batch = Vec<(EqId, Bound)>;

pub(crate) fn members(batch: &Batch) -> Vec<EqId> {
    batch.iter().map(|(id, _)| *id).collect()
}

pub(crate) fn add_each(totals: &mut [Bound], more: &[Bound]) {
    totals.iter_mut().zip(more).for_each(|(total, more)| *total = total.add(more));
}

pub(crate) fn join_each(greatest: &mut [Bound], other: &[Bound]) {
    greatest.iter_mut().zip(other).for_each(|(most, other)| *most = most.max(other));
}
