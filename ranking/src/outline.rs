//! The names and the loop structure of a system, which is all that is needed to talk about it.

use std::collections::VecDeque;

use bytebound_clauses::{ProcId, Relations};

use crate::graph::by_locations;
use crate::system::target;

#[derive(Clone, Debug)]
pub struct Outline {
    /// Each location's name, and those of its parameters.
    pub names: Vec<(String, Vec<String>)>,
    /// Each transition's source and target.
    pub ends: Vec<(ProcId, ProcId)>,
    pub entry: ProcId,
}

/// Locations that can all reach each other.
pub struct Loop {
    /// The one that a run comes to first.
    pub head: ProcId,
    /// In ascending order, with those of inner loops.
    pub locations: Vec<ProcId>,
}

impl Loop {
    pub fn contains(&self, location: ProcId) -> bool {
        self.locations.binary_search(&location).is_ok()
    }
}

impl Outline {
    pub fn of(transitions: &Relations) -> Outline {
        let names = transitions.locations.iter().map(|location| {
            (location.name.clone(), location.params.iter().map(|p| p.name.clone()).collect())
        });
        let ends = transitions.equations.iter().map(|t| (t.source, target(t))).collect();
        Outline { names: names.collect(), ends, entry: transitions.entry }
    }

    /// Every loop comes before those inside it, which are the loops that avoid its head.
    pub fn loops(&self) -> Vec<Loop> {
        let distances = self.distances();
        let mut loops = Vec::new();
        let mut open = vec![(0..self.ends.len()).collect::<Vec<_>>()];
        while let Some(transitions) = open.pop() {
            let edges = transitions.iter().map(|&t| (t, self.ends[t].0, [self.ends[t].1]));
            for component in by_locations(edges).into_iter().filter(|c| c.is_cyclic) {
                let mut inner = component.equations;
                let mut locations: Vec<_> = inner.iter().map(|&t| self.ends[t].0).collect();
                locations.sort_unstable();
                locations.dedup();
                let nearest = locations.iter().min_by_key(|location| distances[location.index()]);
                let Some(&head) = nearest else { continue };
                inner.retain(|&t| self.ends[t].1 != head);
                open.push(inner);
                loops.push(Loop { head, locations });
            }
        }
        loops
    }

    /// The fewest transitions from the entry to each location.
    fn distances(&self) -> Vec<usize> {
        let mut targets = vec![Vec::new(); self.names.len()];
        for (source, target) in &self.ends {
            targets[source.index()].push(target.index());
        }
        let mut distances = vec![usize::MAX; self.names.len()];
        let mut queue = VecDeque::from([(self.entry.index(), 0)]);
        while let Some((location, distance)) = queue.pop_front() {
            if distances.get(location) == Some(&usize::MAX) {
                distances[location] = distance;
                queue.extend(targets[location].iter().map(|&next| (next, distance + 1)));
            }
        }
        distances
    }
}
