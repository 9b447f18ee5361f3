//! Which callees are inlined, and which are replaced by their summaries.
//!
//! A summary holds for any input, so it is cheap but knows nothing of the caller. A callee is
//! analysed again in its caller's context only where its summary is not enough.

use std::cell::RefCell;
use std::collections::BTreeSet;

use bytebound_abstract::{
    Binding, Callee, ExploreError, Flow, Heap, Params, Request, Size, Summaries, Summary, explore,
};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;
use rustc_hash::FxHashSet;

use super::Analysis;
use super::finding::{Finding, Proved};

/// The weight of an accessor or a small test, which loops need to see through.
const SMALL: usize = 16;
/// The weight above which a method is never inlined.
const HEAVY: usize = 400;
/// The bulk above which it is not inlined merely in the hope of a better result.
const BULKY: usize = 2_000;
/// If this many callers in a row could not mend a result, those above them do not try.
pub(super) const FARTHEST: u32 = 2;

/// The weight up to which a private method is analysed again although it failed at great effort.
const HELPER: usize = 60;
const CHEAP: u64 = 4 * Budget::STEPS_PER_MILLISECOND;

/// The weight up to which a method is inlined because the classes of its arguments are known.
const LIGHT: usize = 40;

/// What a step of an exploration takes, in the steps of a budget.
const STEPS_PER_RULE: u64 = 200;
/// The most steps of an exploration.
const LIBRARY_RULES: usize = 8_000;
const PROGRAM_RULES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// Only what is firmly bound and mutually recursive with the method. Other virtual calls that
    /// have no summary become conditions.
    None,
    /// Also small methods, if the caller has a loop.
    Least,
    /// Also what has no proof for all inputs, and virtual calls that have no summary.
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
    fn summary(&self, caller: MethodId, callee: MethodId, known: Params) -> Option<&Summary> {
        let finding = self.ready(caller, callee)?;
        let is_watched = self.through.is_some_and(|through| through.contains(&callee));
        (!is_watched && !self.inlines(callee, finding, known)).then_some(&finding.summary)
    }

    fn finished(&self, caller: MethodId, callee: MethodId) -> Option<&Summary> {
        let finding = self.ready(caller, callee)?;
        // Conditions on the JDK's internals would tell a user less than one on the method itself.
        let is_borrowed = self.analysis.is_borrowed(callee);
        let proved = finding.general_proof()?;
        (!is_borrowed || proved.assumptions.is_empty()).then_some(&finding.summary)
    }

    fn avoids(&self, caller: MethodId, callee: MethodId, binding: Binding) -> bool {
        let graph = &self.analysis.graph;
        let is_recursion =
            binding == Binding::Firm && graph.are_mutually_recursive(self.root, callee);
        graph.is_severed(caller, callee)
            || self.depth <= Depth::Least && !is_recursion && self.ready(caller, callee).is_none()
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

    fn inlines(&self, id: MethodId, callee: &Finding, known: Params) -> bool {
        let is_small = callee.weight <= SMALL && !callee.repeats;
        let may_mend = callee.general_proof().is_none()
            && callee.distance < FARTHEST
            && !callee.inheritable_proof().is_some_and(Proved::trusts_whole_heap);
        let may_drop_condition = callee.weight <= LIGHT
            && !callee.repeats
            && callee.summary.behaviour.open_params.overlaps(known);
        (self.analysis.is_worth_inlining(id, callee)
            || self.depth == Depth::Options && callee.weight <= HEAVY)
            && match self.depth {
                Depth::None => false,
                Depth::Least => is_small && self.has_loop && callee.general_proof().is_some(),
                Depth::Shallow => may_mend || may_drop_condition || is_small && self.has_loop,
                Depth::Options => {
                    is_small
                        || callee.reads_options
                        || self.analysis.takes_boolean(id)
                        || !callee.outcome.as_ref().is_ok_and(Proved::is_complete)
                }
                Depth::Deep => may_mend || is_small || callee.bulk <= BULKY,
            }
    }
}

impl Analysis<'_> {
    pub(super) fn is_borrowed(&self, method: MethodId) -> bool {
        self.world.classes.is_borrowed(self.world.classes.owner(method))
    }

    pub(super) fn repeats_through_others(&self, method: MethodId) -> bool {
        let mut callees = self.graph.callees(method).iter();
        callees
            .any(|callee| *callee != method && self.graph.are_mutually_recursive(method, *callee))
    }

    pub(super) fn has_loop(&self, method: MethodId) -> bool {
        let rules = self.world.classes.rules(method);
        rules.is_ok_and(|rules| rules.procedures.iter().any(|procedure| procedure.is_loop))
    }

    /// Whether it has a loop of its own, or is recursive.
    pub(super) fn repeats_itself(&self, method: MethodId) -> bool {
        self.has_loop(method)
            || self.graph.callees(method).contains(&method)
            || self.repeats_through_others(method)
    }

    pub(super) fn bulk(&self, flow: &Flow) -> usize {
        let inlined = flow.calls.iter().filter_map(|(callee, _)| match callee {
            Callee::Summarised(callee) => Some(self.finding(*callee)?.bulk),
            Callee::Assumed(..) => None,
        });
        flow.steps + inlined.filter(|bulk| *bulk <= BULKY).sum::<usize>()
    }

    /// A dear failure is seldom mended by its caller, unless it was written for that caller.
    pub(super) fn is_worth_inlining(&self, id: MethodId, callee: &Finding) -> bool {
        let is_helper = self.world.classes.method(id).access.is_private() && callee.distance == 0;
        let is_bounded =
            callee.outcome.as_ref().is_ok_and(|proved| !matches!(proved.bound, Some(Err(_))));
        callee.weight <= HEAVY
            && (is_bounded || callee.effort <= CHEAP || is_helper && callee.weight <= HELPER)
    }

    fn most_rules(&self, depth: Depth) -> usize {
        match depth {
            _ if self.settings.whole_program => PROGRAM_RULES,
            // There is nothing coarser to fall back on.
            Depth::None | Depth::Options => 2 * LIBRARY_RULES,
            _ => LIBRARY_RULES,
        }
    }

    /// Explores, and charges the budget for it.
    pub(super) fn explore_on(
        &self,
        budget: &Budget,
        method: MethodId,
        depth: Depth,
        heap: &Heap,
        recursive: &[MethodId],
    ) -> Result<Flow, ExploreError> {
        let flow = self.explore_with(method, depth, heap, recursive, None);
        let steps = flow.as_ref().map_or(self.most_rules(depth), |flow| flow.steps) as u64;
        // The first exploration is owed whatever it costs, so it may not starve the first proof.
        let _ = budget.spend((steps * STEPS_PER_RULE).min(budget.remaining() / 2));
        flow
    }

    /// Explores with no measures, and at no charge.
    pub(super) fn explore(
        &self,
        method: MethodId,
        depth: Depth,
        watch: Option<&Watch>,
    ) -> Result<Flow, ExploreError> {
        self.explore_with(method, depth, &Heap::default(), &[], watch)
    }

    fn explore_with(
        &self,
        method: MethodId,
        depth: Depth,
        heap: &Heap,
        recursive: &[MethodId],
        watch: Option<&Watch>,
    ) -> Result<Flow, ExploreError> {
        let has_loop = self.repeats_itself(method);
        let summaries = &Inlining {
            analysis: self,
            root: method,
            depth,
            has_loop,
            through: watch.map(|watch| watch.through),
            below: RefCell::new(FxHashSet::from_iter([method])),
        };
        let steps = self.most_rules(depth);
        let watch = watch.map(|watch| (watch.method, watch.sizes));
        explore(&self.world, Request { method, summaries, steps, heap, recursive, watch })
    }
}
