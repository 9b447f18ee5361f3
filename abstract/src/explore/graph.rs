//! The graph that is being built: the points where paths are cut, the shapes that cover the states
//! which reach them, and the worklist of the nodes whose paths are out of date.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::ProcId;
use rustc_hash::FxHashMap;

use super::context::{ContextId, Contexts, Place, Step};
use crate::flow::{Item, Term};
use crate::state::{Footprint, Memory, Shape, Trace};
use crate::writes::Writes;

/// After this many changes a shape stops gaining slots.
const COMPLETING_JOINS: u32 = 12;

/// The most shapes at one point. The last takes all further states.
const MOST_PATTERNS: usize = 6;

/// Where a path can be cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Point {
    Procedure(Place),
    /// After the guard. A call or loop that can end in several ways is cut here and not sooner, so
    /// that its ways of ending are not mixed.
    Rule(Step),
    Exit {
        routine: usize,
        throws: bool,
    },
}

impl Point {
    pub(super) fn place(self) -> Option<Place> {
        match self {
            Point::Procedure(place) | Point::Rule(Step { place, .. }) => Some(place),
            Point::Exit { .. } => None,
        }
    }
}

pub(super) struct Node {
    pub point: Point,
    pub routine: usize,
    pub shape: Shape,
    pub paths: Vec<(Trace, Target)>,
    /// How many exceptions from here got no path.
    pub escapes: usize,
    changes: u32,
    /// Its place in the worklist. An exit has none, as it has no paths.
    order: Option<Vec<u32>>,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Node(usize),
    /// The method itself ends, with this result.
    End(Option<Term>),
    /// The path ends in a call that does not return.
    Stuck,
}

/// The explored method, or a copy of a recursive method that it reaches.
pub(super) struct Routine {
    pub entry: Place,
    /// The call, outside any recursion, that this copy of the method serves.
    family: Option<(ContextId, ProcId)>,
    pub writes: Writes,
    pub footprint: Footprint,
    callers: BTreeSet<usize>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub routines: Vec<Routine>,
    /// The nodes of each point, with the patterns of references that they are for.
    nodes_at: FxHashMap<Point, Vec<(u64, usize)>>,
    worklist: BTreeSet<(Vec<u32>, usize)>,
    /// The node whose paths are being explored.
    current: usize,
}

impl Graph {
    /// Adds the first routine and the first node, which no path leads to.
    pub(super) fn start(&mut self, entry: Place, shape: Shape, contexts: &Contexts) {
        self.add_routine(entry, None);
        let node = self.add_node(Point::Procedure(entry), shape, contexts);
        self.schedule(node);
    }

    /// Makes the first node of the worklist the current one, and drops its paths.
    pub(super) fn next_node(&mut self) -> Option<(usize, Point)> {
        self.current = self.worklist.pop_first()?.1;
        let node = &mut self.nodes[self.current];
        node.paths.clear();
        node.escapes = 0;
        Some((self.current, node.point))
    }

    pub(super) fn current_mut(&mut self) -> &mut Node {
        &mut self.nodes[self.current]
    }

    pub(super) fn current_routine(&self) -> usize {
        self.nodes[self.current].routine
    }

    pub(super) fn end_path(&mut self, trace: Trace, target: Target) {
        self.current_mut().paths.push((trace, target));
    }

    /// Ends the current path in a call that never returns, which must stay in the graph.
    pub(super) fn get_stuck(&mut self, trace: Trace) {
        self.end_path(trace, Target::Stuck);
    }

    /// Makes the shape at `point` cover a state, and schedules what depends on it.
    pub(super) fn cover(
        &mut self,
        trace: &mut Trace,
        point: Point,
        pattern: u64,
        memory: &mut Memory,
        contexts: &Contexts,
    ) -> usize {
        trace.state.settle_cuts();
        let nodes = self.nodes_at.entry(point).or_default();
        let alike = nodes.iter().find(|(known, _)| *known == pattern);
        let index = match alike.or(nodes.get(MOST_PATTERNS - 1)) {
            Some(&(_, index)) => {
                let node = &mut self.nodes[index];
                let shape = node.shape.join(trace, memory, node.changes < COMPLETING_JOINS);
                if shape == node.shape {
                    return index;
                }
                (node.shape, node.changes) = (shape, node.changes + 1);
                index
            }
            None => {
                nodes.push((pattern, self.nodes.len()));
                self.add_node(point, Shape::of(trace, memory), contexts)
            }
        };
        self.schedule(index);
        index
    }

    fn add_node(&mut self, point: Point, shape: Shape, contexts: &Contexts) -> usize {
        let at = |place: Place, rule| {
            (contexts.get(place.context).routine, Some(contexts.order_of(place, rule)))
        };
        let (routine, order) = match point {
            Point::Procedure(place) => at(place, None),
            Point::Rule(step) => at(step.place, Some(step.rule)),
            Point::Exit { routine, .. } => (routine, None),
        };
        let paths = Vec::new();
        self.nodes.push(Node { point, routine, shape, paths, escapes: 0, changes: 0, order });
        self.nodes.len() - 1
    }

    /// The node of a point whose states are never split.
    fn node_at(&self, point: Point) -> Option<&Node> {
        Some(&self.nodes[self.nodes_at.get(&point)?.first()?.1])
    }

    pub(super) fn exit_shape(&self, routine: usize, throws: bool) -> Option<&Shape> {
        self.node_at(Point::Exit { routine, throws }).map(|node| &node.shape)
    }

    fn schedule(&mut self, node: usize) {
        match self.nodes[node].order.clone() {
            Some(order) => drop(self.worklist.insert((order, node))),
            None => self.schedule_callers(self.nodes[node].routine),
        }
    }

    fn schedule_callers(&mut self, routine: usize) {
        for caller in self.routines[routine].callers.clone() {
            self.schedule(caller);
        }
    }

    fn add_routine(&mut self, entry: Place, family: Option<(ContextId, ProcId)>) -> usize {
        let (writes, footprint, callers) = Default::default();
        self.routines.push(Routine { entry, family, writes, footprint, callers });
        self.routines.len() - 1
    }

    /// The copy of `method` that serves a call from `from` with `given` references. With `is_shared`, one
    /// copy serves all calls.
    pub(super) fn routine_for(
        &mut self,
        from: Place,
        method: MethodId,
        given: usize,
        is_shared: bool,
        contexts: &mut Contexts,
    ) -> usize {
        let Place { context, procedure, .. } = from;
        let family = self.routines[self.current_routine()].family.or(Some((context, procedure)));
        let family = family.filter(|_| !is_shared);
        let is_it = |known: &Routine| known.entry.method == method && known.family == family;
        (1..self.routines.len()).find(|at| is_it(&self.routines[*at])).unwrap_or_else(|| {
            let context = contexts.routine(self.routines.len(), given, Some(from));
            self.add_routine(Place { context, method, procedure: ProcId::ENTRY }, family)
        })
    }

    /// Makes the entry of a routine cover a call from the current node. Gives the entry's node.
    pub(super) fn enter_routine(
        &mut self,
        routine: usize,
        inside: &mut Trace,
        memory: &mut Memory,
        contexts: &Contexts,
    ) -> usize {
        let point = Point::Procedure(self.routines[routine].entry);
        let before = self.node_at(point).map(|node| node.changes);
        let entry = self.cover(inside, point, 0, memory, contexts);
        if before != Some(self.nodes[entry].changes) {
            self.schedule_callers(routine);
        }
        self.routines[routine].callers.insert(self.current);
        entry
    }

    /// Adds to what the current routine writes.
    pub(super) fn note_writes(&mut self, writes: &Writes) {
        let routine = self.current_routine();
        if !self.routines[routine].writes.includes(writes) {
            self.routines[routine].writes.add(writes);
            self.schedule_callers(routine);
        }
    }

    pub(super) fn note_footprint(&mut self, footprint: &Footprint) {
        let routine = self.current_routine();
        let known = &mut self.routines[routine].footprint;
        let joined =
            Footprint { roams: known.roams | footprint.roams, cuts: known.cuts || footprint.cuts };
        if std::mem::replace(known, joined.clone()) != joined {
            self.schedule_callers(routine);
        }
    }

    /// The nodes that the final paths still reach, in the order in which they were found.
    pub(super) fn reachable(&self) -> Vec<usize> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            let is_exit = matches!(self.nodes[node].point, Point::Exit { .. });
            if is_exit || std::mem::replace(&mut reached[node], true) {
                continue;
            }
            for (trace, target) in &self.nodes[node].paths {
                pending.extend(trace.items.iter().filter_map(|item| match item {
                    Item::Call { block, .. } => Some(*block),
                    _ => None,
                }));
                if let Target::Node(next) = target {
                    pending.push(*next);
                }
            }
        }
        (0..self.nodes.len()).filter(|node| reached[*node]).collect()
    }
}
