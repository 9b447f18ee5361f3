//! The cycles that a class ties as it sets itself or its objects up, such as `next = this`.
//!
//! A condition that some links have no cycle must be one that a caller can meet. It is not, where the
//! method follows a field that an initialiser leads to such a cycle. Those are found by running the
//! initialisers on a few sample arguments. That only withholds conditions, so no proof rests on it.

mod run;

use std::collections::BTreeSet;
use std::sync::Arc;

use bytebound_frontend::class::Name;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::flow::Flow;
use crate::lambda::class_of;
use crate::members::FieldId;
use crate::question::WorldQuestion;
use crate::slot::Region;
use crate::world::World;

/// The fields, and the sorts of elements, along which a structure is walked.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Links(pub(crate) BTreeSet<Region>);

impl FromIterator<Links> for Links {
    fn from_iter<I: IntoIterator<Item = Links>>(all: I) -> Links {
        Links(all.into_iter().flat_map(|links| links.0).collect())
    }
}

/// An object of a sample run. The static fields are one too.
type Node = u32;
/// An object, where it keeps a reference, and what that leads to.
type Edge = (Node, Region, Node);

/// The references that a sample run leaves, if they have a cycle.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Knot(Vec<Edge>);

/// The objects that lie on a cycle of these edges.
fn on_cycles<'e>(edges: impl Iterator<Item = &'e Edge>) -> FxHashSet<Node> {
    let graph: DiGraphMap<Node, ()> = edges.map(|(from, _, to)| (*from, *to)).collect();
    let is_cycle = |part: &Vec<Node>| part.len() > 1 || graph.contains_edge(part[0], part[0]);
    tarjan_scc(&graph).into_iter().filter(is_cycle).flatten().collect()
}

impl Knot {
    /// Whether `followed` fields, and any elements, lead from an initialised class or object to a cycle of `links`.
    fn is_met(&self, followed: &BTreeSet<FieldId>, links: &Links) -> bool {
        let cyclic = on_cycles(self.0.iter().filter(|(_, region, _)| links.0.contains(region)));
        let is_followed = |region: &Region| match region {
            Region::Field(field) => followed.contains(field) || links.0.contains(region),
            _ => true,
        };
        let edges = self.0.iter().filter(|(_, region, _)| is_followed(region));
        let graph: DiGraphMap<Node, ()> = edges.map(|(from, _, to)| (*from, *to)).collect();
        run::ROOTS.into_iter().filter(|root| graph.contains_node(*root)).any(|root| {
            let mut search = petgraph::visit::Dfs::new(&graph, root);
            std::iter::from_fn(|| search.next(&graph)).any(|node| cyclic.contains(&node))
        })
    }
}

pub(crate) fn knots_of(world: &World, class: &Name) -> Arc<[Knot]> {
    let find = |class: &Name| {
        let heaps = world.classes.find(class).into_iter().flat_map(|id| run::samples(world, id));
        heaps.filter(|edges| !on_cycles(edges.iter()).is_empty()).map(Knot).collect()
    };
    world.knots.get_or_find(world, class.clone(), WorldQuestion::Knots, find)
}

impl Flow {
    /// Whether it may come upon a cycle of these links that an initialiser has tied.
    pub fn meets_knot(&self, world: &World, links: &Links) -> bool {
        let linking = links.0.iter().filter_map(|region| match region {
            Region::Field(field) => Some(field),
            _ => None,
        });
        let method = &world.classes.method(self.method).reference;
        let given = method.signature.params.iter().filter_map(class_of).chain([&method.class]);
        let mut owners = BTreeSet::from_iter(given.filter_map(|class| world.classes.find(class)));
        owners.extend(self.followed.iter().chain(linking).map(|own| own.class));
        owners.into_iter().any(|owner| {
            let knots = knots_of(world, world.classes.name(owner));
            knots.iter().any(|knot| knot.is_met(&self.followed, links))
        })
    }
}
