//! Which callees are inlined, and which are replaced by their summaries.
//!
//! A summary holds for any input, so it is cheap but knows nothing of the caller. A callee is
//! analysed again in its caller's context only where its summary is not enough.

use std::cell::RefCell;
use std::collections::BTreeSet;

use bytebound_abstract::{
    Exit, ExploreError, Flow, Heap, Known, Prepayment, Request, Size, Summaries, Summary, explore,
};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::Budget;
use rustc_hash::FxHashMap;

use super::Analysis;
use super::finding::{Finding, Obstacle, Proved};
use super::known::Cycle;
use crate::timings::Work;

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

/// The most procedures of an inherited method that is inlined for the class of its receiver.
const SHORT: usize = 8;

/// What a step of an exploration takes, in the steps of a budget.
const STEPS_PER_RULE: u64 = 200;
/// The most steps of an exploration.
const LIBRARY_RULES: usize = 8_000;
const STEPS_PER_OWN_RULE: usize = 100;
const PROGRAM_RULES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// Nothing.
    Alone,
    /// Only small methods, if the caller has a loop or is in a cycle.
    Flat,
    /// Only the methods of its own cycle, if that is small. So do all the depths below.
    Recursion,
    /// Also small methods, if the caller has a loop or is in a cycle.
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
    /// The methods that are inlined whatever their summaries.
    routines: Option<Cycle>,
    /// The summaries of the root's group, while its effects are being found.
    effects: Option<&'i FxHashMap<MethodId, Summary>>,
    /// While the root's own exit is being found, only the callees below this height give theirs.
    exits_below: Option<u32>,
    /// Whether the call graph puts a method below the root. Only the findings of those that it does
    /// are the same whatever the order in which threads run.
    below: RefCell<FxHashMap<MethodId, bool>>,
}

impl Summaries for Inlining<'_> {
    fn summary(&self, caller: MethodId, callee: MethodId, known: Known) -> Option<&Summary> {
        let is_routine = self.routines.as_ref().is_some_and(|all| all.contains(&callee));
        let is_watched = self.through.is_some_and(|through| through.contains(&callee));
        if !self.is_below(caller, callee) || is_routine || is_watched {
            return None;
        }
        match self.analysis.finding(callee) {
            Some(finding) => (!self.inlines(callee, finding, known)).then_some(&finding.summary),
            None => self.provisional(callee),
        }
    }

    fn finished(&self, caller: MethodId, callee: MethodId) -> Option<&Summary> {
        self.is_below(caller, callee).then_some(())?;
        let finding = self.analysis.finding(callee);
        if self.analysis.is_borrowed(callee) {
            // Conditions on the JDK's internals would tell a user less than one on the method itself.
            let is_plain =
                |own: &&Finding| own.outcome.as_ref().is_ok_and(|p| p.assumptions.is_empty());
            return finding.filter(is_plain).map(|finding| &finding.summary);
        }
        finding.map(|finding| &finding.summary).or_else(|| self.provisional(callee))
    }

    fn exit(&self, callee: MethodId) -> Option<&Exit> {
        let is_due = |finding: &&Finding| match self.exits_below {
            Some(height) => finding.height < height,
            None => matches!(self.depth, Depth::Flat | Depth::Deep),
        };
        self.analysis.finding(callee).filter(is_due)?;
        self.analysis.exit_of(callee)
    }

    fn avoids(&self, caller: MethodId, callee: MethodId) -> bool {
        self.depth <= Depth::Least && !self.is_below(caller, callee)
    }
}

impl Inlining<'_> {
    fn request(&self) -> Request<'_> {
        Request {
            method: self.root,
            summaries: self,
            steps: self.analysis.most_rules(self.root, self.depth),
            heap: Heap::PLAIN,
            recursive: &[],
            watch: None,
            probes_cycle: false,
            keeps_arguments: false,
            measures_result: false,
            kept: None,
            prepayment: None,
        }
    }

    fn is_below(&self, caller: MethodId, callee: MethodId) -> bool {
        let (graph, mut below) = (&self.analysis.graph, self.below.borrow_mut());
        let is_direct = below.get(&caller) == Some(&true) && graph.calls(caller, callee);
        *below.entry(callee).or_insert_with(|| is_direct || graph.reaches(self.root, callee))
    }

    fn provisional(&self, callee: MethodId) -> Option<&Summary> {
        match self.effects {
            Some(effects) => effects.get(&callee),
            None => self.analysis.known.provisional(callee),
        }
    }

    fn inlines(&self, id: MethodId, callee: &Finding, known: Known) -> bool {
        if matches!(callee.outcome, Err(Obstacle::TooFar)) {
            return false;
        }
        // A caller's own exploration does not count visits.
        let counts_visits = callee.heap.as_ref().is_some_and(|own| own.visits.is_some());
        if counts_visits
            && callee.proof().is_some_and(Proved::is_complete)
            && !known.lambdas.has_argument()
        {
            return false;
        }
        let is_small = callee.weight <= SMALL && !callee.repeats;
        let may_mend = callee.general_proof().is_none()
            && callee.distance < FARTHEST
            && !callee.proof().is_some_and(Proved::trusts_whole_heap);
        let may_drop_condition = callee.weight <= LIGHT
            && !callee.repeats
            && callee.summary.behaviour.open_params.overlaps(known.classes);
        let may_drop_term = callee.summary.behaviour.priced_params.overlaps(known.collections);
        // An inherited method's calls on `this` have fewer targets in a subclass.
        let is_settled = |proved: &Proved| proved.assumptions.is_empty() && proved.is_complete();
        let is_short = || {
            let rules = self.analysis.world.classes.rules(id);
            rules.is_ok_and(|own| own.procedures.len() <= SHORT) && !self.analysis.has_loop(id)
        };
        if known.is_on_subclass
            && self.depth >= Depth::Shallow
            && !callee.proof().is_some_and(is_settled)
            && is_short()
        {
            return true;
        }
        // Inlining one method of a cycle gains nothing, unless the classes of its arguments cut the cycle.
        if callee.is_from_cycle && (self.depth != Depth::Deep || !known.classes.has_argument()) {
            return false;
        }
        // A lambda is followed from where it is made, through the fields that keep it, to its calls.
        let behaviour = &callee.summary.behaviour;
        let calls_lambda = behaviour.open_params.overlaps(known.lambdas) && callee.weight <= HEAVY;
        let may_keep_lambda = known.lambdas.has_argument() && behaviour.writes_anything();
        let keeps_lambda = (behaviour.stores_function || may_keep_lambda)
            && callee.weight <= LIGHT
            && !callee.repeats;
        if (calls_lambda || keeps_lambda) && self.depth >= Depth::Least {
            return true;
        }
        (self.analysis.is_worth_inlining(id, callee)
            || self.depth == Depth::Options && callee.weight <= HEAVY)
            && match self.depth {
                Depth::Alone | Depth::Recursion => false,
                Depth::Flat | Depth::Least => {
                    is_small && self.has_loop && callee.general_proof().is_some()
                }
                Depth::Shallow => {
                    may_mend || may_drop_condition || may_drop_term || is_small && self.has_loop
                }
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

    pub(super) fn has_loop(&self, method: MethodId) -> bool {
        let rules = self.world.classes.rules(method);
        rules.is_ok_and(|rules| rules.procedures.iter().any(|procedure| procedure.is_loop))
    }

    /// Whether it has a loop of its own, or is recursive.
    pub(super) fn repeats_itself(&self, method: MethodId) -> bool {
        self.has_loop(method) || self.cycle_of(method).is_some()
    }

    pub(super) fn bulk(&self, flow: &Flow) -> usize {
        let inlined = flow.summarised().filter_map(|callee| Some(self.finding(callee)?.bulk));
        flow.steps + inlined.filter(|bulk| *bulk <= BULKY).sum::<usize>()
    }

    /// Inlining repeats the callee's analysis, so a callee that took much effort and still got no bound
    /// is left alone. A small private helper is the exception: its callers often supply what it lacks.
    pub(super) fn is_worth_inlining(&self, id: MethodId, callee: &Finding) -> bool {
        let is_helper = self.world.classes.method(id).access.is_private() && callee.distance == 0;
        let is_bounded =
            callee.outcome.as_ref().is_ok_and(|proved| !matches!(proved.bound, Some(Err(_))));
        callee.weight <= HEAVY
            && (is_bounded || callee.effort <= CHEAP || is_helper && callee.weight <= HELPER)
    }

    fn most_rules(&self, method: MethodId, depth: Depth) -> usize {
        match depth {
            _ if self.settings.whole_program => PROGRAM_RULES,
            // There is nothing coarser to fall back on, so the limit grows with the method.
            Depth::Alone | Depth::Flat => {
                let procedures =
                    self.world.classes.rules(method).map_or(&[][..], |own| &own.procedures);
                2 * LIBRARY_RULES
                    + STEPS_PER_OWN_RULE * procedures.iter().map(|p| p.rules.len()).sum::<usize>()
            }
            Depth::Recursion | Depth::Options => 2 * LIBRARY_RULES,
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
        let inlining = self.inlining(method, depth);
        let flow = self.explore_as(Request { heap, recursive, ..inlining.request() });
        let steps = flow.as_ref().map_or(self.most_rules(method, depth), |flow| flow.steps) as u64;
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
        let inlining =
            Inlining { through: watch.map(|watch| watch.through), ..self.inlining(method, depth) };
        let watch = watch.map(|watch| (watch.method, watch.sizes));
        self.explore_as(Request { watch, ..inlining.request() })
    }

    /// Inlines nothing, and takes the methods of its own group to have these effects.
    pub(super) fn explore_alone(
        &self,
        method: MethodId,
        effects: &FxHashMap<MethodId, Summary>,
    ) -> Result<Flow, ExploreError> {
        let inlining = Inlining { effects: Some(effects), ..self.inlining(method, Depth::Alone) };
        self.explore_as(inlining.request())
    }

    /// To find its exit, from those of the callees below `height`.
    pub(super) fn explore_for_exit(
        &self,
        method: MethodId,
        height: u32,
        measures_result: bool,
    ) -> Result<Flow, ExploreError> {
        let inlining =
            Inlining { exits_below: Some(height), ..self.inlining(method, Depth::Least) };
        self.explore_as(Request { measures_result, ..inlining.request() })
    }

    /// Charges these of its calls their amortized costs.
    pub(super) fn explore_prepaid(
        &self,
        method: MethodId,
        prepayment: &Prepayment,
    ) -> Result<Flow, ExploreError> {
        let inlining = self.inlining(method, Depth::Shallow);
        self.explore_as(Request { prepayment: Some(prepayment), ..inlining.request() })
    }

    /// Records the calls that it makes within its cycle.
    pub(super) fn explore_cycle_calls(
        &self,
        method: MethodId,
        keeps_arguments: bool,
    ) -> Result<Flow, ExploreError> {
        let inlining = self.inlining(method, Depth::Flat);
        self.explore_as(Request { probes_cycle: true, keeps_arguments, ..inlining.request() })
    }

    fn explore_as(&self, request: Request) -> Result<Flow, ExploreError> {
        self.timed(Work::Exploring, || explore(&self.world, request))
    }

    fn inlining(&self, method: MethodId, depth: Depth) -> Inlining<'_> {
        Inlining {
            analysis: self,
            root: method,
            depth,
            has_loop: self.repeats_itself(method),
            through: None,
            routines: self.routines_of(method).filter(|_| depth >= Depth::Recursion),
            effects: None,
            exits_below: None,
            below: RefCell::new(FxHashMap::from_iter([(method, !self.settings.whole_program)])),
        }
    }
}
