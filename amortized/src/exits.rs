//! How the sizes at a method's exit stand to those at its entry, as in `|result| = |sorted| + 1`.
//!
//! A specification does not say so, but the tokens that a caller keeps during a call are a polynomial
//! in the sizes from before it. This relation lets them pay for the sizes afterwards, which is what
//! a recursion of more than linear cost needs. It is the least fixpoint of runs without tokens.

use std::collections::BTreeMap;

use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, LinExpr};

use crate::arithmetic::is_integer;
use crate::execute::{Precision, Run, Stop};
use crate::group::Group;
use crate::heap::Value;
use crate::invariant::Invariant;
use crate::ledger::Ledger;
use crate::specification::Specification;
use crate::state::State;
use crate::verifier::{ARITHMETIC_STEPS, SEARCH_STEPS, Verifier};

/// Of the groups whose relations wait for each other.
const DEEPEST_NESTING: usize = 16;

/// A method, a case of its precondition and one of its postcondition.
pub(crate) type Cases = (MethodId, usize, usize);

/// Facts over the integer arguments, the precondition's structures, the result if it is an integer,
/// and the postcondition's structures. No run returns in cases that are missing.
pub(crate) type Exits = BTreeMap<Cases, Invariant>;

impl Group {
    /// None if they were not found.
    fn exits(&self, verifier: &Verifier) -> Option<&Exits> {
        let depth = verifier.nesting.get();
        if depth >= DEEPEST_NESTING {
            return None;
        }
        verifier.nesting.set(depth + 1);
        let exits = self.exits.get_or_init(|| {
            let precision = Precision { follows_numbers: true, ..self.precision };
            let (search, simplex) = (Budget::new(SEARCH_STEPS), Budget::new(ARITHMETIC_STEPS));
            let (mut exits, start) = (Exits::new(), Ledger::default());
            verifier.run(self, precision, &start, Some(&mut exits), [&search, &simplex]).ok()?;
            Some(exits)
        });
        verifier.nesting.set(depth);
        exits.as_ref()
    }
}

impl Specification {
    /// The integers among the values of these slots, and then the sizes of some structures.
    pub fn measures(
        &self,
        state: &State,
        slots: std::ops::Range<usize>,
        nodes: &[LinExpr],
    ) -> Vec<LinExpr> {
        let integers = slots.filter(|slot| self.scope.slots[*slot].kind.is_some_and(is_integer));
        let values = integers.map(|slot| state.bindings[slot].unwrap_or(Value::Null).expr());
        values.chain(nodes.iter().cloned()).collect()
    }

    fn has_sized_exit(&self) -> bool {
        self.ensures.structures().next().is_some()
            || self.scope.slots[self.scope.result()].kind.is_some_and(is_integer)
    }
}

impl Run<'_> {
    /// Notes a return in this case of the postcondition, if the run looks for the relation.
    pub fn record_exit(
        &mut self,
        state: &State,
        case: usize,
        nodes: &[LinExpr],
    ) -> Result<(), Stop> {
        let Some(exits) = &mut self.exits else { return Ok(()) };
        let specification = &self.own.specification;
        let result = specification.scope.result();
        if !state.numbers.is_possible(self.simplex)? {
            return Ok(());
        }
        let outputs = specification.measures(state, result..result + 1, nodes);
        let known = state.numbers.image(&[&state.inputs[..], &outputs].concat(), self.simplex)?;
        let cases = (self.own.method, state.origin.0, case);
        self.findings.is_stale |= match exits.get_mut(&cases) {
            Some(invariant) => invariant.admit(&known, self.simplex)?,
            None => exits.insert(cases, Invariant::new(known, self.simplex)?).is_none(),
        };
        Ok(())
    }

    /// Assumes what is known of a return from a member of `group`. False if there is no such return.
    pub fn assume_exit(
        &self,
        state: &mut State,
        group: &Group,
        cases: Cases,
        measures: &[LinExpr],
    ) -> bool {
        let is_sized = group.member(cases.0).is_some_and(|own| own.specification.has_sized_exit());
        let exits = match &self.exits {
            _ if !self.precision.follows_numbers || !is_sized => None,
            Some(exits) if std::ptr::eq(group, self.group) => Some(&**exits),
            _ => group.exits(self.verifier),
        };
        let Some(exits) = exits else { return true };
        let Some(exit) = exits.get(&cases) else { return false };
        exit.numbers.facts.iter().for_each(|fact| state.numbers.assume(fact.at(measures)));
        true
    }
}
