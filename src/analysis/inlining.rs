//! Which callees are inlined, and which are replaced by their summaries.
//!
//! A summary holds for any input, so it is cheap but knows nothing of the caller. A callee is
//! analysed again in its caller's context only where its summary is not enough.

use std::cell::RefCell;
use std::collections::BTreeSet;

use bytebound_abstract::{ExploreError, Flow, Heap, Request, Size, Summaries, Summary, explore};
use bytebound_frontend::MethodId;
use rustc_hash::FxHashSet;

use super::Analysis;
use super::finding::{Finding, Proved};

/// The weight of an accessor or a small test, which loops need to see through.
const SMALL: usize = 16;
/// The weight above which a method is never inlined.
const HEAVY: usize = 400;
/// If this many callers in a row could not mend a result, those above them do not try.
pub(super) const FARTHEST: u32 = 2;

const LIBRARY_STEPS: usize = 12_000;
const PROGRAM_STEPS: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// Only what is mutually recursive with the method.
    None,
    /// Also what has no proof for all inputs, and small methods if the caller has a loop.
    Shallow,
    /// Also what an option can reach, and what would spoil the settings that do not call it.
    Options,
    /// Whatever is not too heavy.
    Deep,
}

/// A method whose calls are recorded, its sizes, and the methods that lead to it.
pub(super) struct Watch<'w> {
    pub method: MethodId,
    pub sizes: &'w [Size],
    pub through: &'w BTreeSet<MethodId>,
}

struct Inlining<'i> {
    analysis: &'i Analysis<'i>,
    root: MethodId,
    depth: Depth,
    has_loop: bool,
    through: Option<&'i BTreeSet<MethodId>>,
    /// The methods that the call graph puts below the root. Only their findings are sure to be
    /// ready, whatever the order in which threads run.
    below: RefCell<FxHashSet<MethodId>>,
}

impl Summaries for Inlining<'_> {
    fn summary(&self, caller: MethodId, callee: MethodId) -> Option<&Summary> {
        let finding = self.ready(caller, callee)?;
        let is_watched = self.through.is_some_and(|through| through.contains(&callee));
        (!is_watched && !self.inlines(callee, finding)).then_some(&finding.summary)
    }

    fn finished(&self, caller: MethodId, callee: MethodId) -> Option<&Summary> {
        let finding = self.ready(caller, callee)?;
        let classes = self.analysis.world.classes;
        // Conditions on the JDK's internals would tell a user less than one on the method itself.
        let is_borrowed = classes.is_borrowed(classes.owner(callee));
        let proved = finding.general_proof()?;
        (!is_borrowed || proved.assumptions.is_empty()).then_some(&finding.summary)
    }
}

impl Inlining<'_> {
    fn ready(&self, caller: MethodId, callee: MethodId) -> Option<&Finding> {
        let graph = &self.analysis.graph;
        let mut below = self.below.borrow_mut();
        if below.contains(&caller) && graph.callees(caller).binary_search(&callee).is_ok() {
            below.insert(callee);
        }
        let is_ready = below.contains(&callee) && !graph.are_mutually_recursive(self.root, callee);
        self.analysis.finding(callee).filter(|_| is_ready)
    }

    fn inlines(&self, id: MethodId, callee: &Finding) -> bool {
        let is_small = callee.weight <= SMALL && !callee.repeats;
        let may_mend = callee.general_proof().is_none() && callee.distance < FARTHEST;
        callee.weight <= HEAVY
            && match self.depth {
                Depth::None => false,
                Depth::Shallow => may_mend || is_small && self.has_loop,
                Depth::Options => {
                    is_small
                        || callee.reads_options
                        || self.analysis.takes_boolean(id)
                        || !callee.outcome.as_ref().is_ok_and(Proved::is_complete)
                }
                Depth::Deep => true,
            }
    }
}

impl Analysis<'_> {
    pub(super) fn explore(
        &self,
        method: MethodId,
        depth: Depth,
        heap: &Heap,
        watch: Option<&Watch>,
    ) -> Result<Flow, ExploreError> {
        let procedures = self.world.classes.rules(method).into_iter().flat_map(|r| &r.procedures);
        let mut callees = self.graph.callees(method).iter();
        let has_loop = procedures.into_iter().any(|procedure| procedure.is_loop)
            || callees.any(|callee| self.graph.are_mutually_recursive(method, *callee));
        let summaries = &Inlining {
            analysis: self,
            root: method,
            depth,
            has_loop,
            through: watch.map(|watch| watch.through),
            below: RefCell::new(FxHashSet::from_iter([method])),
        };
        let steps = if self.settings.whole_program { PROGRAM_STEPS } else { LIBRARY_STEPS };
        let watch = watch.map(|watch| (watch.method, watch.sizes));
        explore(&self.world, Request { method, summaries, steps, heap, watch })
    }
}
