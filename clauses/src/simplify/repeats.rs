//! Drops the constraints of a rule that an earlier one plainly entails.

use std::rc::Rc;

use bytebound_polyhedra::Constraint;

use super::path::{Path, Segment, is_plainly_natural};
use crate::Procedure;

impl Path {
    /// Also tightens and sorts the constraints of each segment.
    pub fn drop_repeats(&mut self, head: &Procedure) {
        let mut seen = Seen::default();
        let mut repeats = Vec::new();
        for at in 0..self.segments.len() {
            let (earlier, rest) = self.segments.split_at_mut(at);
            let segment = &mut rest[0];
            for is_hint in [false, true] {
                if !is_ordered(segment.facts_of(is_hint)) {
                    order(segment.facts_of_mut(is_hint));
                }
                let is_known = |fact: &Constraint| {
                    let entails = |facts: &[Constraint]| facts.iter().any(|old| old.subsumes(fact));
                    let states = |old: &Rc<Segment>| {
                        entails(&old.assumptions) || (is_hint && entails(&old.hints))
                    };
                    (is_hint && entails(&segment.assumptions)) || earlier.iter().any(states)
                };
                for (position, fact) in segment.facts_of(is_hint).iter().enumerate() {
                    if goes_without_saying(fact, head) || (seen.insert(fact) && is_known(fact)) {
                        repeats.push(position);
                    }
                }
                while let Some(position) = repeats.pop() {
                    segment.facts_of_mut(is_hint).remove(position);
                }
            }
        }
    }
}

fn goes_without_saying(fact: &Constraint, head: &Procedure) -> bool {
    if fact.is_equality { fact.truth() == Some(true) } else { is_plainly_natural(&fact.expr, head) }
}

/// Tightens and sorts them, and keeps the strongest of parallel ones.
fn order(facts: &mut Vec<Constraint>) {
    facts.iter_mut().for_each(Constraint::tighten);
    facts.sort_unstable();
    facts.dedup_by(|later, earlier| earlier.subsumes(later));
}

/// Only if [`order`] would change nothing.
fn is_ordered(facts: &[Constraint]) -> bool {
    facts.iter().all(Constraint::is_plainly_tight)
        && facts.is_sorted_by(|a, b| a.expr.terms() < b.expr.terms())
}

/// A Bloom filter of the variables and signs of constraints.
#[derive(Default)]
struct Seen([u64; 16]);

impl Seen {
    /// Adds a constraint. `false` is certain: none before it had the same terms.
    fn insert(&mut self, fact: &Constraint) -> bool {
        let hash = fact.expr.terms().iter().fold(0_usize, |hash, (var, coefficient)| {
            let term = 2 * var.index() + usize::from(coefficient.signum() > 0);
            hash.wrapping_mul(83).wrapping_add(term + 1)
        });
        let (word, bit) = (&mut self.0[(hash >> 6) % 16], 1 << (hash % 64));
        std::mem::replace(word, *word | bit) & bit != 0
    }
}
