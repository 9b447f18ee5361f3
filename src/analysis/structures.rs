//! Looks for measures of linked structures under which the loops that are in the way end.
//!
//! Each such loop suggests measures from the fields that it reads. One that lets the proof get past
//! that loop is kept, and the next loop in the way adds its own.

use std::cmp::Reverse;

use bytebound_abstract::{Flow, Heap, Site, measures_for};

use super::Analysis;
use super::finding::{ANY_OBJECT, Assumption, Bounded, Obstacle, Unbounded};
use super::overflow::Settled;
use super::prove::{Examined, improves};
use super::retry::Inquiry;

const MOST_EXPLORATIONS: usize = 24;
/// In a library, no more than these are tried for one loop.
const FEW_MEASURES: usize = 4;
/// In a library, states are split by their references only in a method up to this weight.
const HEAVIEST_SPLIT: usize = 60;

struct Search<'s, 'i> {
    inquiry: &'s mut Inquiry<'i>,
    tried: Vec<Heap>,
}

impl Inquiry<'_> {
    /// Tries the measures under which the callee whose loop is in the way was proved. Says whether
    /// that leaves nothing to search for.
    pub(super) fn follow_links_as_callee_does(&mut self) -> bool {
        let Err(Obstacle::Loop { site, .. }) = self.best.outcome else { return false };
        let is_finished = self.analysis.graph.is_near_below(self.method, site.method);
        let callee = is_finished.then(|| self.analysis.finding(site.method)).flatten();
        let Some(heap) = callee.and_then(|callee| callee.heap.as_deref()) else { return false };
        let heap = Heap { acyclic: None, ..heap.clone() };
        let search = Search { inquiry: self, tried: Vec::new() };
        let Some(examined) = search.examine(&heap).filter(|found| is_good(&found.outcome)) else {
            return false;
        };
        self.best = search.with_fewer_conditions(&heap, examined);
        true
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
        let measures = measures_for(&self.world, flow, site).into_iter();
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

    /// A library has many loops that no measure helps, so those are given up early.
    fn run_sparingly(&mut self, candidates: Vec<Heap>, site: Site) {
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
            let trusting = |heap: &Heap| Heap { all_acyclic: true, ..heap.clone() };
            self.run(chosen.into_iter().map(trusting).collect(), &[site]);
        }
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
                Err(_) if examined.flow.closes_cycles => {
                    candidates.extend(self.around_cycles(heap))
                }
                Ok(_) if improves(&examined.outcome, &self.inquiry.best.outcome) => {
                    self.inquiry.best = self.with_fewer_conditions(&heap, examined);
                }
                _ => {}
            }
        }
    }

    fn around_cycles(&self, heap: Heap) -> Vec<Heap> {
        let measures = heap.measures.iter().map(|measure| measure.cutting_targets()).collect();
        let apart = (!self.inquiry.analysis.settings.whole_program)
            .then(|| Heap { disjoint: true, ..heap.clone() });
        apart.into_iter().chain([Heap { measures, ..heap }]).collect()
    }

    fn examine(&self, heap: &Heap) -> Option<Examined> {
        let flow = self.inquiry.explore(self.inquiry.depth, heap)?;
        let mut outcome = self.inquiry.subject(&flow).prove(&[]);
        if let Ok(settled) = &mut outcome {
            settled.proved.assumptions.extend(self.conditions(heap, &flow));
        }
        Some(Examined { flow, outcome, heap: Some(Box::new(heap.clone())), effort: 0 })
    }

    /// At first every input is taken to be acyclic. Mostly only those whose size is read need be.
    fn with_fewer_conditions(&self, heap: &Heap, examined: Examined) -> Examined {
        let Ok(settled) = &examined.outcome else { return examined };
        let reads = self.inquiry.subject(&examined.flow).lower(&settled.model).reads;
        let structures =
            examined.flow.inputs.iter().zip(reads).filter(|(input, _)| input.size.is_structure());
        let (read, unread): (Vec<_>, Vec<_>) = structures.partition(|(_, is_read)| *is_read);
        if unread.is_empty() {
            return examined;
        }
        let acyclic = Some(read.into_iter().map(|(input, _)| input.size.clone()).collect());
        let fewer = self.examine(&Heap { acyclic, ..heap.clone() });
        fewer.filter(|fewer| improves(&fewer.outcome, &examined.outcome)).unwrap_or(examined)
    }

    fn conditions(&self, heap: &Heap, flow: &Flow) -> Vec<Assumption> {
        let (mut conditions, mut roots) = (Vec::new(), Vec::new());
        for measure in heap.measures.iter().filter(|_| heap.all_acyclic) {
            let links = measure.link_names(&self.inquiry.analysis.world);
            conditions.push(Assumption::Acyclic { root: ANY_OBJECT.to_owned(), links });
        }
        for input in flow.inputs.iter().filter(|input| input.size.is_structure()) {
            let Some((sizing, root)) = input.name.trim_end_matches(')').split_once('(') else {
                continue;
            };
            let is_tree = sizing == "nodes";
            for measure in heap.measures.iter().filter(|measure| measure.needs_trees() == is_tree) {
                let (root, links) =
                    (root.to_owned(), measure.link_names(&self.inquiry.analysis.world));
                conditions.extend(
                    is_tree.then(|| Assumption::Tree { root: root.clone(), links: links.clone() }),
                );
                conditions.push(Assumption::Acyclic { root, links });
            }
            roots.extend(
                (!root.contains('.') && !roots.contains(&root.to_owned())).then(|| root.to_owned()),
            );
        }
        conditions
            .extend((heap.disjoint && roots.len() > 1).then_some(Assumption::Disjoint(roots)));
        conditions
    }
}
