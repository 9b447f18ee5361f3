//! The strongly connected parts of a set of equations.

use std::cell::{OnceCell, RefCell};

use bytebound_clauses::{ProcId, Target, strong_components};

use crate::closed::Round;
use crate::counter::CounterMemo;
use crate::cut::Cut;
use crate::form::Measure;
use crate::maximum::MaximumMemo;
use crate::synthesis::Search;
use crate::system::{CostSystem, EqId};

/// Locations that call each other, or one that lies on no cycle.
pub(crate) struct Part<'a> {
    pub locations: Vec<ProcId>,
    /// The equations that stay inside, if there are any.
    pub region: Option<Box<Region<'a>>>,
    /// The equations that start here and have no call inside.
    pub exits: Vec<EqId>,
}

/// Equations that form a loop or a recursion. A *visit* is all that follows one call from outside,
/// for as long as only these equations apply.
pub(crate) struct Region<'a> {
    /// Sorted.
    pub locations: Vec<ProcId>,
    /// Sorted.
    pub equations: Vec<EqId>,
    /// The calls that other equations make into it.
    pub entering: Vec<(EqId, &'a Target)>,
    /// The locations that those calls reach.
    pub entries: Vec<ProcId>,
    /// Whether an equation has several calls inside, so that a visit is a tree and not a path.
    pub branches: bool,
    pub cut: OnceCell<Option<Cut<'a>>>,
    /// By [`Sharing`](crate::claims::Sharing).
    pub searches: [OnceCell<Option<(Search, Measure)>>; 2],
    /// What one round does to the parameters of its head, once that was asked.
    pub round: OnceCell<Option<Round>>,
    pub counters: RefCell<CounterMemo>,
    pub maxima: RefCell<MaximumMemo>,
}

impl Region<'_> {
    /// The position of one of its locations.
    pub fn position(&self, location: ProcId) -> usize {
        self.locations.partition_point(|other| *other < location)
    }

    pub fn contains(&self, location: ProcId) -> bool {
        self.locations.binary_search(&location).is_ok()
    }

    /// The location that stands for it in messages.
    pub fn head(&self) -> ProcId {
        self.entries[0]
    }
}

impl<'a> CostSystem<'a> {
    /// Splits `equations`, which are sorted, into parts, callees first.
    pub fn parts(&self, equations: &[EqId]) -> Vec<Part<'a>> {
        let mut sources: Vec<ProcId> =
            equations.iter().map(|id| self.equation(*id).source).collect();
        sources.sort_unstable();
        sources.dedup();
        let node = |location: ProcId| sources.binary_search(&location).ok();
        let ends = |id: EqId| {
            let equation = self.equation(id);
            let from = sources.partition_point(|other| *other < equation.source);
            (from, equation.calls.iter().filter_map(|call| node(call.location)))
        };
        let edges = equations
            .iter()
            .map(|id| ends(*id))
            .flat_map(|(from, to)| to.map(move |to| (from, to)));
        let components = strong_components(sources.len(), edges);

        let mut component_of = vec![0; sources.len()];
        for (index, component) in components.iter().enumerate() {
            component.iter().for_each(|node| component_of[*node] = index);
        }
        let mut inside_and_exits = vec![(Vec::new(), Vec::new()); components.len()];
        for &id in equations {
            let (from, mut to) = ends(id);
            let (inside, exits) = &mut inside_and_exits[component_of[from]];
            if to.any(|to| component_of[to] == component_of[from]) { inside } else { exits }
                .push(id);
        }
        let part = |(component, (inside, exits)): (Vec<usize>, (Vec<EqId>, Vec<EqId>))| {
            let mut locations: Vec<ProcId> =
                component.into_iter().map(|node| sources[node]).collect();
            locations.sort_unstable();
            let region =
                (!inside.is_empty()).then(|| Box::new(self.region(locations.clone(), inside)));
            Part { locations, region, exits }
        };
        components.into_iter().zip(inside_and_exits).map(part).collect()
    }

    fn region(&self, locations: Vec<ProcId>, equations: Vec<EqId>) -> Region<'a> {
        let calls = locations.iter().flat_map(|location| &self.callers[location.index()]);
        let entering: Vec<_> =
            calls.filter(|(caller, _)| equations.binary_search(caller).is_err()).copied().collect();
        let mut entries: Vec<ProcId> = entering.iter().map(|(_, call)| call.location).collect();
        entries.dedup();
        let mut region = Region {
            locations,
            equations,
            entering,
            entries,
            branches: false,
            cut: OnceCell::new(),
            searches: Default::default(),
            round: OnceCell::new(),
            counters: RefCell::default(),
            maxima: RefCell::default(),
        };
        region.branches = region.equations.iter().any(|id| self.calls_in(&region, *id).count() > 1);
        region
    }

    /// The calls of an equation that lead into the region.
    pub fn calls_in<'r>(
        &self,
        region: &'r Region<'a>,
        id: EqId,
    ) -> impl Iterator<Item = &'a Target> + use<'a, 'r> {
        self.equation(id).calls.iter().filter(|call| region.contains(call.location))
    }
}
