//! Ranks the calls of a cycle, by the size-change principle.
//!
//! Each method is given one of its parameters as a measure, such that no call of the cycle makes the
//! measure grow. An endless chain of calls can take only finitely many that make it fall, so those
//! are set aside, and the cycles that remain get measures of their own.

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
}

/// The callee's measure `to` is at most the caller's measure `from`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub from: Measure,
    pub to: Measure,
    /// If it is less, and an integer was within this distance of passing zero.
    pub falls: Option<u64>,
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
    pub falls: Vec<Option<u64>>,
    /// Whether every cycle has a call that makes them fall.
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
    let level = edges.iter().zip(&ranking.falls).filter(|(_, falls)| falls.is_none());
    let level: Vec<&Edge> = level.map(|(edge, _)| *edge).collect();
    for (part, inner) in cycles_of(cycle, &level) {
        ranking.is_enough = false;
        rank_within(&part, &inner, depth - 1)?;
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

/// Follows one measure along the calls. None unless no call makes it grow, and one makes it fall.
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
    let falls = |edge: &&Edge| {
        let ends = (measures.get(&edge.caller)?, measures.get(&edge.callee)?);
        Some(edge.changes.iter().find(|change| (&change.from, &change.to) == ends)?.falls)
    };
    let falls: Vec<Option<u64>> = edges.iter().map(falls).collect::<Option<_>>()?;
    falls.iter().any(Option::is_some).then_some(Ranking { measures, falls, is_enough: true })
}
