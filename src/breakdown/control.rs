//! Which edges of a method are taken in every round, and which only seldom.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{Effect, Relation};

use super::graph::{Comparison, Definition, Edge, Graph, Node};
use super::reader::Reader;
use super::value::{Dependence, Value};

/// Code that fills a cache, and so runs once for each owner of that cache.
#[derive(Clone)]
pub struct Once<'a> {
    pub owner: Value<'a>,
    /// How many loops are around the test of the cache.
    pub depth: usize,
}

impl Graph<'_> {
    /// By edge, whether it can lead back to the head of its innermost loop, or outside all loops to a
    /// normal return. The `dead_ends` call a method that never returns.
    pub fn continuing(&self, dead_ends: &[usize]) -> Vec<bool> {
        let mut procedures = vec![false; self.nests.len()];
        let mut edges = vec![false; self.edges.len()];
        for (at, edge) in self.edges.iter().enumerate().rev() {
            edges[at] = !dead_ends.contains(&at)
                && match edge.targets.last() {
                    Some(&next) => next <= edge.from || procedures[next],
                    None => self.nests[edge.from].is_empty() && !edge.is_exceptional,
                };
            procedures[edge.from] |= edges[at];
        }
        edges
    }

    /// By edge, whether every path to it takes one of which `is_gate` holds.
    pub fn behind(&self, is_gate: impl Fn(usize, &Edge) -> bool) -> Vec<bool> {
        let mut procedures = vec![true; self.nests.len()];
        procedures.iter_mut().take(1).for_each(|entry| *entry = false);
        let is_behind = |(at, edge): (usize, &Edge)| {
            let is_behind = procedures[edge.from] || is_gate(at, edge);
            let later = edge.targets.iter().filter(|own| **own > edge.from);
            later.for_each(|own| procedures[*own] &= is_behind);
            is_behind
        };
        self.edges.iter().enumerate().map(is_behind).collect()
    }
}

impl<'a> Reader<'_, 'a> {
    /// By edge, whether it is taken only while a cache is empty: behind a test of a variable for null,
    /// or of a field for null or as a flag, which is then set.
    pub fn cache_misses(&mut self) -> Vec<Option<Once<'a>>> {
        let graph = self.graph;
        let mut misses = vec![None; graph.edges.len()];
        for (at, edge) in graph.edges.iter().enumerate() {
            for test in &edge.guard {
                let Some((field, owner)) = self.cache(test) else { continue };
                let region = graph.behind(|own, _| own == at);
                let sets = |name| {
                    self.writes.iter().any(|(edge, writes)| region[*edge] && writes.contains(name))
                };
                if field.is_none_or(sets) {
                    let once = Once { owner, depth: graph.nests[edge.from].len() };
                    let inside = misses.iter_mut().zip(region).filter(|own| own.1);
                    inside.for_each(|(miss, _)| *miss = Some(once.clone()));
                }
            }
        }
        misses
    }

    /// The field that a test reads, if it is one, and whose it is.
    fn cache(&mut self, test: &Comparison) -> Option<(Option<&'a str>, Value<'a>)> {
        let graph = self.graph;
        let is_literal = |node: Node| matches!(graph.definitions[node], Definition::Literal(_));
        let is_null = is_literal(test.right)
            && graph.integer(test.right).is_none()
            && test.relation == Relation::Eq;
        match &graph.definitions[test.left] {
            Definition::Statement { effect: Effect::GetField { field, .. }, args, .. }
                if (is_null || field.ty == Type::Boolean)
                    && self.summary.writes.contains(&field.name) =>
            {
                Some((
                    Some(&field.name),
                    args.first().map_or(Value::constant(), |own| self.value(*own)),
                ))
            }
            Definition::Phi { sources, head: Some(_) }
                if is_null && is_literal(*sources.first()?) =>
            {
                let (_, outside) = graph.nest_of(test.left).split_last()?;
                Some((None, Value::constant().varying(Dependence::on_rounds(outside))))
            }
            _ => None,
        }
    }
}
