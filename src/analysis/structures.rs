//! Looks for measures of linked structures under which the loops that are in the way end.
//!
//! Each such loop suggests measures from the fields that it reads. One that lets the proof get past
//! that loop is kept, and the next loop in the way adds its own.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use bytebound_abstract::{Flow, Heap, Measure, Site};

use super::Analysis;
use super::finding::{Bounded, Finding, Obstacle, Unbounded};
use super::inlining::Depth;
use super::overflow::Settled;
use super::prove::{Examined, improves};
use super::retry::Inquiry;
use super::shapes::{can_be_met, shape_conditions};

const MOST_EXPLORATIONS: usize = 24;
/// In a library, no more than these are tried for one loop.
const FEW_MEASURES: usize = 4;
/// In a library, states are split by their references only in a method up to this weight.
const HEAVIEST_SPLIT: usize = 60;
/// Up to this weight, a method that writes links gets every measure although the likeliest failed.
const HEAVIEST_RELINKED: usize = 30;

struct Search<'s, 'i> {
    inquiry: &'s mut Inquiry<'i>,
    tried: Vec<Heap>,
}

impl Inquiry<'_> {
    /// Of the callee that has this loop, if that is sure to be finished.
    fn finding_of_owner(&self, site: Site) -> Option<&Finding> {
        let is_finished = self.analysis.graph.is_near_below(self.method, site.method)
            && !self.analysis.are_mutually_recursive(self.method, site.method);
        is_finished.then(|| self.analysis.finding(site.method)).flatten()
    }

    /// Tries the measures under which the callee whose loop is in the way was proved. Says whether
    /// that leaves nothing to search for.
    pub(super) fn follow_links_as_callee_does(&mut self) -> bool {
        let Err(Obstacle::Loop { site, .. }) = self.best.outcome else { return false };
        let callee = self.finding_of_owner(site);
        let Some(heap) = callee.and_then(|callee| callee.heap.as_deref()) else { return false };
        if heap.is_closed {
            return false;
        }
        let heap = Heap { acyclic: None, ..heap.clone() };
        let search = Search { inquiry: self, tried: Vec::new() };
        let Some(examined) = search.examine(&heap).filter(|found| is_good(&found.outcome)) else {
            return false;
        };
        self.best = search.with_fewer_conditions(&heap, examined);
        true
    }

    /// A summary passes on a bound over a callee's structure only if that is an input. If it needs no condition, the
    /// callee is inlined under its measures.
    pub(super) fn follow_wrappers_as_callee_does(&mut self) {
        let Ok(Settled { proved, .. }) = &self.best.outcome else { return };
        let Some(Err(Unbounded::Callee(callee) | Unbounded::Argument(Some(callee)))) = proved.bound
        else {
            return;
        };
        let is_free = |heap: &&Heap| {
            !heap.measures.is_empty()
                && heap.measures.iter().all(|own| own.is_always_acyclic(&self.analysis.world))
        };
        let heap =
            self.analysis.finding(callee).and_then(|own| own.heap.as_deref()).filter(is_free);
        let Some(heap) = heap.filter(|_| self.can_retry()) else { return };
        let (heap, depth) = (
            Heap { acyclic: None, ..heap.clone() },
            std::mem::replace(&mut self.depth, Depth::Deep),
        );
        let found = Search { inquiry: self, tried: Vec::new() }.examine(&heap);
        match found.filter(|found| improves(&found.outcome, &self.best.outcome)) {
            Some(found) => self.best = found,
            None => self.depth = depth,
        }
    }

    /// Improves on a result that knows nothing of structures.
    pub(super) fn follow_links(&mut self) {
        let site = match &self.best.outcome {
            Err(Obstacle::Loop { site, .. }) => *site,
            Ok(settled) => match settled.proved.bound {
                Some(Err(Unbounded::Loop(site))) => site,
                _ => return,
            },
            Err(_) => return,
        };
        let candidates = self.analysis.extensions(&Heap::default(), &self.best.flow, site);
        let is_whole_program = self.analysis.settings.whole_program;
        let mut search = Search { inquiry: self, tried: Vec::new() };
        match is_whole_program {
            true => search.run(candidates, &[site]),
            false => search.run_sparingly(candidates, site),
        }
    }
}

impl Analysis<'_> {
    fn extensions(&self, heap: &Heap, flow: &Flow, site: Site) -> Vec<Heap> {
        let measures = flow.measures_for(&self.world, site).into_iter();
        let extended = measures.filter(|measure| !heap.measures.contains(measure)).map(|measure| {
            let kept = heap.measures.iter().filter(|old| old.combines() && measure.combines());
            Heap { measures: kept.chain([&measure]).cloned().collect(), ..heap.clone() }
        });
        let may_split = !heap.splits
            && (self.settings.whole_program
                || flow.weight() <= HEAVIEST_SPLIT && flow.tests_references);
        extended.chain(may_split.then(|| Heap { splits: true, ..heap.clone() })).collect()
    }
}

/// Whether other measures have nothing to gain.
fn is_good(outcome: &Result<Settled, Obstacle>) -> bool {
    outcome.as_ref().is_ok_and(|Settled { proved, .. }| {
        let is_polynomial = |bounded: &Bounded| bounded.bound.growth().degree().is_some();
        proved.bound.as_ref().is_none_or(|bound| bound.as_ref().is_ok_and(is_polynomial))
            && !proved.trusts_whole_heap()
    })
}

impl Search<'_, '_> {
    fn is_done(&self) -> bool {
        is_good(&self.inquiry.best.outcome)
            || self.tried.len() >= MOST_EXPLORATIONS
            || !self.inquiry.can_retry()
    }

    /// Not if only a bound is missing, which is not worth conditions on the inputs, nor if the loop
    /// is a callee's that has had the same search.
    fn may_gain_by_measures(&self, site: Site) -> bool {
        let has_failed = |callee: &Finding| match callee.outcome {
            Err(Obstacle::Loop { site: own, out_of_budget, .. }) => own == site && !out_of_budget,
            _ => false,
        };
        match &self.inquiry.best.outcome {
            Ok(best) => best.proved.restricts_inputs(),
            Err(_) => !self.inquiry.finding_of_owner(site).is_some_and(has_failed),
        }
    }

    /// A library has many loops that no measure helps, so those are given up early.
    fn run_sparingly(&mut self, mut candidates: Vec<Heap>, site: Site) {
        if !self.may_gain_by_measures(site) {
            candidates.retain(|heap| heap.measures.is_empty());
        }
        let (plain, rest): (Vec<Heap>, Vec<Heap>) =
            candidates.into_iter().partition(Heap::has_plain_measures);
        let relinks = plain.iter().any(|heap| self.inquiry.best.flow.relinks(heap));
        self.run(plain.iter().take(1).cloned().collect(), &[site]);
        // Where the widest measure fails although every structure is trusted, the narrower do too.
        // It also serves a chain that hangs from where no size has a name, such as an array's cell.
        if self.inquiry.best.outcome.is_err() {
            let widest = plain.iter().min_by_key(|heap| Reverse(heap.links()));
            // A write is more likely to close a cycle along more fields.
            let chosen =
                if relinks { plain.iter().take(2).collect() } else { Vec::from_iter(widest) };
            let is_closed = !self.inquiry.best.flow.cells.meets_strangers;
            let trusting = |heap: &Heap| Heap { all_acyclic: true, is_closed, ..heap.clone() };
            self.run(chosen.into_iter().map(trusting).collect(), &[site]);
            // The likeliest is plainer to read, and may have a bound.
            if self.inquiry.best.outcome.is_ok() {
                self.run(plain.iter().take(1).map(trusting).collect(), &[site]);
            }
        }
        let relinks = relinks && self.inquiry.best.flow.weight() <= HEAVIEST_RELINKED;
        if self.inquiry.best.outcome.is_ok() || relinks {
            self.run(plain.into_iter().take(FEW_MEASURES).collect(), &[site]);
        }
        let may_help = |heap: &Heap| relinks || heap.measures.is_empty();
        self.run(rest.into_iter().filter(may_help).collect(), &[site]);
    }

    /// `stuck` has the loops that were in the way so far, the current one last.
    fn run(&mut self, mut candidates: Vec<Heap>, stuck: &[Site]) {
        let mut next = 0;
        while let Some(heap) = candidates.get(next).cloned().filter(|_| !self.is_done()) {
            next += 1;
            if self.tried.contains(&heap) {
                continue;
            }
            self.tried.push(heap.clone());
            let Some(examined) = self.examine(&heap) else { continue };
            match examined.outcome {
                Err(Obstacle::Loop { site, .. }) if !stuck.contains(&site) => {
                    let further = self.inquiry.analysis.extensions(&heap, &examined.flow, site);
                    let most = if self.inquiry.analysis.settings.whole_program {
                        usize::MAX
                    } else {
                        FEW_MEASURES
                    };
                    self.run(further.into_iter().take(most).collect(), &[stuck, &[site]].concat());
                }
                Err(_) => candidates.extend(self.around_cycles(heap, &examined.flow)),
                Ok(_) if improves(&examined.outcome, &self.inquiry.best.outcome) => {
                    self.inquiry.best = self.with_fewer_conditions(&heap, examined);
                }
                _ => {}
            }
        }
    }

    /// The ways to get past a write that may close a cycle, if there is one.
    fn around_cycles(&self, heap: Heap, flow: &Flow) -> Vec<Heap> {
        let params = flow.inputs.iter().filter_map(|input| input.size.structure_param());
        let may_overlap = params.collect::<BTreeSet<_>>().len() > 1 && flow.relinks(&heap);
        let apart = may_overlap.then(|| Heap { disjoint: true, ..heap.clone() });
        let measures = heap.measures.iter().map(|measure| measure.cutting_targets()).collect();
        let cut_otherwise = flow.can_cut_targets.then_some(Heap { measures, ..heap });
        apart.into_iter().chain(cut_otherwise).collect()
    }

    /// None if it cannot be explored, or has nothing to offer.
    fn examine(&self, heap: &Heap) -> Option<Examined> {
        let flow = self.inquiry.explore(self.inquiry.depth, heap)?;
        let subject = self.inquiry.subject(&flow);
        let mut outcome = match &self.inquiry.best.outcome {
            Ok(best) if !best.proved.restricts_inputs() => {
                subject.prove_better_than(&best.proved)?
            }
            _ => subject.prove(&[]),
        };
        if let Ok(settled) = &mut outcome {
            let world = &self.inquiry.analysis.world;
            let conditions = shape_conditions(world, heap, &flow, flow.inputs.iter());
            can_be_met(world, &flow, &conditions).then_some(())?;
            settled.proved.assumptions.extend(conditions);
        }
        Some(Examined { heap: Some(Box::new(heap.clone())), ..Examined::new(flow, outcome) })
    }

    /// At first every input is taken to be acyclic. Mostly only those whose size is read need be.
    fn with_fewer_conditions(&self, heap: &Heap, mut examined: Examined) -> Examined {
        let Ok(settled) = &mut examined.outcome else { return examined };
        let reads = self.inquiry.subject(&examined.flow).lower(&settled.model).reads;
        let inputs = || {
            examined.flow.inputs.iter().zip(&reads).filter(|(input, _)| input.size.is_structure())
        };
        if inputs().all(|(_, is_read)| *is_read) {
            return examined;
        }
        let read = inputs().filter(|(_, is_read)| **is_read).map(|(input, _)| input);
        if heap.all_acyclic && !heap.disjoint && !heap.measures.iter().any(Measure::needs_trees) {
            // The condition on the whole heap covers the other inputs, so the proof stands.
            let world = &self.inquiry.analysis.world;
            let all = shape_conditions(world, heap, &examined.flow, examined.flow.inputs.iter());
            let needed = shape_conditions(world, heap, &examined.flow, read);
            settled.proved.assumptions.retain(|own| needed.contains(own) || !all.contains(own));
            return examined;
        }
        let acyclic = Some(read.map(|input| input.size.clone()).collect());
        let fewer = self.examine(&Heap { acyclic, ..heap.clone() });
        fewer.filter(|fewer| improves(&fewer.outcome, &examined.outcome)).unwrap_or(examined)
    }
}
