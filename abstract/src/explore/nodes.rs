//! The points where paths are cut, and the shapes that cover the states which reach them.

use super::Explorer;
use super::context::{Place, Step};
use crate::flow::Term;
use crate::state::{Shape, Trace};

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
    pub shape: Shape,
    pub changes: u32,
    pub paths: Vec<(Trace, Target)>,
    /// How many exceptions from here got no path.
    pub escapes: usize,
}

impl Node {
    pub(super) fn new(point: Point, shape: Shape) -> Node {
        Node { point, shape, changes: 0, paths: Vec::new(), escapes: 0 }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Node(usize),
    /// The method itself ends, with this result.
    End(Option<Term>),
    /// The path ends in a call that does not return.
    Stuck,
}

impl Explorer<'_, '_> {
    /// Ends the current path at a cut.
    pub(super) fn arrive(&mut self, mut trace: Trace, point: Point) {
        let splits = self.request.heap.splits && !matches!(point, Point::Exit { .. });
        let pattern = if splits { trace.state.pattern(self.world.is_whole_program()) } else { 0 };
        let node = self.cover(&mut trace, point, pattern);
        self.nodes[self.current].paths.push((trace, Target::Node(node)));
    }

    /// Ends the current path in a call that never returns, which must stay in the graph.
    pub(super) fn get_stuck(&mut self, trace: Trace) {
        self.nodes[self.current].paths.push((trace, Target::Stuck));
    }

    /// Makes the shape at `point` cover a state, and schedules what depends on it.
    pub(super) fn cover(&mut self, trace: &mut Trace, point: Point, pattern: u64) -> usize {
        trace.state.settle_cuts();
        let nodes = self.nodes_at.entry(point).or_default();
        let alike = nodes.iter().find(|(known, _)| *known == pattern);
        let index = match alike.or(nodes.get(MOST_PATTERNS - 1)) {
            Some(&(_, index)) => {
                let node = &mut self.nodes[index];
                let shape = node.shape.join(trace, self.memory, node.changes < COMPLETING_JOINS);
                if shape == node.shape {
                    return index;
                }
                (node.shape, node.changes) = (shape, node.changes + 1);
                index
            }
            None => {
                let shape = Shape::of(trace, self.memory);
                self.nodes.push(Node::new(point, shape));
                nodes.push((pattern, self.nodes.len() - 1));
                self.nodes.len() - 1
            }
        };
        self.schedule(index);
        index
    }

    /// The node of a point whose states are never split.
    pub(super) fn node_at(&self, point: Point) -> Option<&Node> {
        Some(&self.nodes[self.nodes_at.get(&point)?.first()?.1])
    }

    pub(super) fn schedule(&mut self, node: usize) {
        let order = match self.nodes[node].point {
            Point::Procedure(place) => self.contexts.order_of(place, None),
            Point::Rule(step) => self.contexts.order_of(step.place, Some(step.rule)),
            Point::Exit { routine, .. } => return self.schedule_callers(routine),
        };
        self.queue.insert((order, node));
    }
}
