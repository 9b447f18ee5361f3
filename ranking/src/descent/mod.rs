//! The search for a function that descends along a set of transitions.

mod guards;

mod pace;
mod synthesis;

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr};

use crate::moving;
use crate::premise::Premise;
use crate::proof::{Function, Pace};
use crate::system::{TransitionSystem, target};

/// A [`crate::proof::Descent`] whose remaining goals are still to be proved.
pub struct Measure {
    pub function: Function,
    pub decreasing: Vec<usize>,
    pub bounded: Vec<usize>,
    pub pace: Pace,
}

impl Measure {
    /// Whether it alone shows that the decreasing transitions stop.
    pub fn is_ranking(&self) -> bool {
        self.decreasing == self.bounded
    }
}

/// Transitions that can all lead to each other.
pub struct Cycle<'a> {
    system: &'a TransitionSystem<'a>,
    indices: &'a [usize],
    transitions: Vec<&'a Equation>,
    premises: Vec<Premise<'a>>,
    locations: Vec<ProcId>,
    moving: moving::Params,
    budget: &'a Budget,
}

impl<'a> Cycle<'a> {
    pub fn new(
        system: &'a TransitionSystem<'a>,
        indices: &'a [usize],
        budget: &'a Budget,
    ) -> Cycle<'a> {
        let transitions: Vec<_> = system.select(indices).collect();
        let premises = transitions.iter().map(|t| Premise::new(&t.guard, budget)).collect();
        let (locations, moving) = (system.sources(indices), moving::moving(system, &transitions));
        Cycle { system, indices, transitions, premises, locations, moving, budget }
    }

    /// What `function` does on each transition, if it decreases on some and increases on none.
    fn measure(&mut self, function: Function) -> Result<Option<Measure>, Exhausted> {
        let mut decreasing = Vec::new();
        for (at, transition) in self.transitions.iter().enumerate() {
            let (before, after) = values(&function, transition);
            if self.premises[at].entails(&Constraint::gt(&before, &after))? {
                decreasing.push(self.indices[at]);
            } else if !self.premises[at].entails(&Constraint::ge(before, after))? {
                return Ok(None);
            }
        }
        if decreasing.is_empty() {
            return Ok(None);
        }
        let mut bounded = Vec::new();
        for (at, transition) in self.transitions.iter().enumerate() {
            if self.premises[at].entails(&Constraint::gt(&function[&transition.source], 0))? {
                bounded.push(self.indices[at]);
            }
        }
        if decreasing.iter().any(|index| bounded.contains(index)) {
            decreasing.retain(|index| bounded.contains(index));
            bounded.clone_from(&decreasing);
        }
        Ok(Some(Measure { function, decreasing, bounded, pace: Pace::Steady }))
    }
}

/// A function before and after a transition.
fn values(function: &Function, transition: &Equation) -> (LinExpr, LinExpr) {
    let after = function[&target(transition)].at(&transition.calls[0].args);
    (function[&transition.source].clone(), after)
}

fn map(function: &Function, change: impl Fn(ProcId, &LinExpr) -> LinExpr) -> Function {
    function.iter().map(|(location, expr)| (*location, change(*location, expr))).collect()
}
