//! Strongly connected components of sets of equations.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, ProcId, strong_components};

/// Equations that can all lead to each other, or a single one that is on no cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    /// In ascending order.
    pub equations: Vec<usize>,
    pub is_cyclic: bool,
}

/// Groups equations, given with their indices, where one leads to all those of the locations that
/// it calls. No component leads to an earlier one.
pub fn components<'a>(
    equations: impl IntoIterator<Item = (usize, &'a Equation)>,
) -> Vec<Component> {
    let calls = |equation: &'a Equation| equation.calls.iter().map(|call| call.location);
    by_locations(equations.into_iter().map(|(index, e)| (index, e.source, calls(e))))
}

/// As [`components`], for anything that has an index, a source and targets.
pub(crate) fn by_locations<T: IntoIterator<Item = ProcId>>(
    equations: impl IntoIterator<Item = (usize, ProcId, T)>,
) -> Vec<Component> {
    // A node is an equation, or else a location.
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    let mut add = |node: Option<usize>| {
        nodes.push(node);
        nodes.len() - 1
    };
    let mut locations = BTreeMap::new();
    for (index, source, targets) in equations {
        let node = add(Some(index));
        edges.push((*locations.entry(source).or_insert_with(|| add(None)), node));
        for target in targets {
            edges.push((node, *locations.entry(target).or_insert_with(|| add(None))));
        }
    }
    let components = strong_components(nodes.len(), edges).into_iter().rev();
    let component = |members: Vec<usize>| {
        Component::of(members.iter().filter_map(|at| nodes[*at]), members.len() > 1)
    };
    components.map(component).filter(|component| !component.equations.is_empty()).collect()
}

/// As [`components`], given for each position in `equations` the positions that it leads to.
pub(crate) fn by_successors(equations: &[usize], follows: &[Vec<usize>]) -> Vec<Component> {
    let edges =
        (0..).zip(follows).flat_map(|(from, nexts)| nexts.iter().map(move |to| (from, *to)));
    let component = |members: Vec<usize>| {
        let is_cyclic = members.len() > 1 || follows[members[0]].contains(&members[0]);
        Component::of(members.iter().map(|at| equations[*at]), is_cyclic)
    };
    strong_components(equations.len(), edges).into_iter().rev().map(component).collect()
}

impl Component {
    fn of(equations: impl Iterator<Item = usize>, is_cyclic: bool) -> Component {
        let mut equations: Vec<_> = equations.collect();
        equations.sort_unstable();
        Component { equations, is_cyclic }
    }
}
