//! Ranks the calls of a cycle, by the size-change principle.
//!
//! Each method is given one of its parameters as a measure, such that no call of the cycle makes the
//! measure grow. An endless chain of calls cannot both make it less and find it above a limit
//! infinitely often. So such calls are set aside, and the cycles that remain get measures of their own.

use bytebound_frontend::MethodId;
use rustc_hash::FxHashMap;

use crate::analysis::call_graph::components;

/// A well-founded quantity of a call, by the index of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// An integer that falls towards a limit.
    Down(usize),
    /// An integer that rises towards a limit.
    Up(usize),
    /// How young an object is.
    Age(usize),
    /// How far down the children of an object go.
    Height(usize),
}

/// The callee's measure `to` is at most the caller's measure `from`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub from: Measure,
    pub to: Measure,
    pub step: Step,
}

/// What one call does to a measure, which it does not make grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub is_less: bool,
    /// The call is made only while the measure is greater than minus this.
    pub limit: Option<u64>,
}

impl Step {
    pub(super) fn falls(self) -> bool {
        self.is_less && self.limit.is_some()
    }
}

#[derive(Debug)]
pub(super) struct Edge {
    pub caller: MethodId,
    pub callee: MethodId,
    /// Those that fall come first.
    pub changes: Vec<Change>,
}

/// The outermost measures of a cycle that ends.
pub(super) struct Ranking {
    pub measures: FxHashMap<MethodId, Measure>,
    /// For each edge, how it changes them.
    pub steps: Vec<Step>,
    /// Whether no cycle needs another measure.
    pub is_enough: bool,
}

/// Measures nest no deeper than a method has parameters, and mostly far less.
const DEEPEST: usize = 8;

/// Fails with the methods of a cycle for which no measure was found.
pub(super) fn rank(cycle: &[MethodId], edges: &[&Edge]) -> Result<Ranking, Vec<MethodId>> {
    rank_within(cycle, edges, DEEPEST)
}

fn rank_within(
    cycle: &[MethodId],
    edges: &[&Edge],
    depth: usize,
) -> Result<Ranking, Vec<MethodId>> {
    let first = edges.first().filter(|_| depth > 0);
    let mut starts =
        first.into_iter().flat_map(|edge| edge.changes.iter().map(move |c| (edge, c.from)));
    let found = starts.find_map(|(edge, start)| thread(edges, edge.caller, start));
    let mut ranking = found.ok_or_else(|| cycle.to_vec())?;
    let kinds: &[fn(Step) -> bool] = match ranking.steps.iter().any(|step| step.falls()) {
        true => &[Step::falls],
        false => &[|step| step.is_less, |step| step.limit.is_some()],
    };
    for is_set_aside in kinds {
        let rest = edges.iter().zip(&ranking.steps).filter(|(_, step)| !is_set_aside(**step));
        let rest: Vec<&Edge> = rest.map(|(edge, _)| *edge).collect();
        for (part, inner) in cycles_of(cycle, &rest) {
            ranking.is_enough = false;
            rank_within(&part, &inner, depth - 1)?;
        }
    }
    Ok(ranking)
}

fn by_caller<'e>(edges: &[&'e Edge]) -> FxHashMap<MethodId, Vec<&'e Edge>> {
    let mut by_caller: FxHashMap<MethodId, Vec<&Edge>> = FxHashMap::default();
    edges.iter().for_each(|edge| by_caller.entry(edge.caller).or_default().push(edge));
    by_caller
}

/// The strongly connected parts that have an edge, each with its edges.
pub(super) fn cycles_of<'e>(
    methods: &[MethodId],
    edges: &[&'e Edge],
) -> Vec<(Vec<MethodId>, Vec<&'e Edge>)> {
    let by_caller = by_caller(edges);
    let from = |method: MethodId| by_caller.get(&method).into_iter().flatten().copied();
    let with_edges = |part: Vec<MethodId>| {
        let own = part.iter().flat_map(|method| from(*method));
        let inner: Vec<_> = own.filter(|edge| part.binary_search(&edge.callee).is_ok()).collect();
        (!inner.is_empty()).then_some((part, inner))
    };
    let parts = components(methods, |method| from(method).map(|edge| edge.callee));
    parts.into_iter().filter_map(with_edges).collect()
}

/// Follows one measure along the calls. None unless no call makes it grow, and the calls can make it fall.
fn thread(edges: &[&Edge], method: MethodId, start: Measure) -> Option<Ranking> {
    let by_caller = by_caller(edges);
    let mut measures = FxHashMap::from_iter([(method, start)]);
    let mut pending = vec![method];
    while let Some(caller) = pending.pop() {
        for edge in by_caller.get(&caller).into_iter().flatten() {
            if !measures.contains_key(&edge.callee) {
                let change = edge.changes.iter().find(|change| change.from == measures[&caller])?;
                measures.insert(edge.callee, change.to);
                pending.push(edge.callee);
            }
        }
    }
    let step = |edge: &&Edge| {
        let ends = (measures.get(&edge.caller)?, measures.get(&edge.callee)?);
        Some(edge.changes.iter().find(|change| (&change.from, &change.to) == ends)?.step)
    };
    let steps: Vec<Step> = edges.iter().map(step).collect::<Option<_>>()?;
    let can_fall =
        steps.iter().any(|step| step.is_less) && steps.iter().any(|step| step.limit.is_some());
    can_fall.then_some(Ranking { measures, steps, is_enough: true })
}
