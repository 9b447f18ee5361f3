//! What happens at the head of a loop: a written invariant is checked, and the state joins its shape.
//!
//! Every state that arrives must entail the facts of its shape, and pay for the shape's tokens. So
//! a run from the shape stands for all of them. Where an arrival weakens the facts, the proof is
//! repeated, and only a pass in which none does counts.

use std::collections::BTreeMap;

use bytebound_frontend::rules::End;
use bytebound_polyhedra::{Constraint, Var};

use crate::abstraction::shape_of;
use crate::assertion::Assertion;
use crate::certificate::template;
use crate::entail::Remainder;
use crate::execute::{Run, Stop};
use crate::heap::Value;
use crate::invariant::Invariant;
use crate::numbers::Numbers;
use crate::state::{Frame, State};
use crate::tokens::Tokens;
use crate::worth::Worth;

/// The states that share an invariant. Facts are convex and tokens are polynomials, so these keep
/// apart what `nat(..)` does.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Partition {
    shape: State,
    arrival: Arrival,
    /// The integers that are known not to be negative, or to be.
    signs: Vec<(Var, bool)>,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arrival {
    /// Whether it enters a loop, whose guard may then never have held.
    pub is_entry: bool,
    /// Which sizes of the written invariant are not negative.
    pub signs: Vec<bool>,
}

pub(crate) type Invariants = BTreeMap<Partition, Invariant>;

impl Run<'_> {
    /// Checks a written invariant, and puts it in the place of the cells that it covers and of all
    /// the tokens but those on other nodes. The other cells and the equalities are inferred as usual.
    pub fn weaken_to(
        &mut self,
        mut state: State,
        invariant: &Assertion,
        is_entry: bool,
    ) -> Result<(), Stop> {
        state.bindings = state.entry.clone();
        let scope = &self.own.specification.scope;
        for (slot, local) in scope.slots.iter().enumerate().filter(|(_, slot)| slot.is_local) {
            let at_entry = || state.entry[scope.argument(&local.name)?];
            state.bindings[slot] = self.local(&state, &local.name).or_else(at_entry);
        }
        for Remainder { mut state, case, sizes: old } in
            self.establish(&state, scope, invariant, "the loop's invariant")?
        {
            let mut others = Numbers::default();
            state.heap.spans.iter().for_each(|span| others.assume(Constraint::ge(&span.size, 0)));
            let mut kept = template(self.ledger, &others, self.precision.degree, self.simplex)?;
            kept.terms.remove(&Vec::new());
            let mut left = std::mem::replace(&mut state.tokens, kept);
            left.subtract(&state.tokens);
            self.demand(&state, left)?;
            let case = &invariant.cases[case];
            let sizes = state.receive(case);
            for (new, old) in sizes.iter().zip(old).filter(|_| self.precision.follows_numbers) {
                state.numbers.assume(Constraint::eq(new, old));
            }
            for Worth { mut state, tokens, signs } in
                self.worth(state, scope, case, &sizes, false)?
            {
                state.tokens.add(&tokens);
                for mut state in state.meeting(case) {
                    state.bindings.clear();
                    self.merge(state, Arrival { is_entry, signs: signs.clone() })?;
                }
            }
        }
        Ok(())
    }

    /// The value of a source variable at a loop's head, if the loop or the code after it reads it.
    fn local(&self, state: &State, name: &str) -> Option<Value> {
        let rules = self.rules(state.place.method).ok()?;
        let positions = |procedure| {
            let inputs = rules.procedure(procedure).inputs.iter().enumerate().rev();
            inputs.filter(|(_, input)| input.name.as_deref() == Some(name)).map(|(at, _)| at)
        };
        let after_loop = |frame: &Frame| {
            let End::Loop { then, .. } = &self.rule(frame.place).ok()?.end else { return None };
            positions(then.target)
                .find_map(|at| frame.values.get(then.args[at].var()?.index()).copied())
        };
        let in_loop = positions(state.place.procedure).next().map(|at| state.values[at]);
        in_loop.or_else(|| state.frames.iter().rev().find_map(after_loop))
    }

    /// Lets the state pay for its shape, and goes on from that shape if it is new or has changed.
    pub fn merge(&mut self, mut state: State, arrival: Arrival) -> Result<(), Stop> {
        self.budget.spend((8 + state.heap.cells.len() as u64).pow(2) / 4)?;
        if !state.numbers.is_possible(self.simplex)? {
            return Ok(());
        }
        let (mut tokens, numbers) =
            (std::mem::take(&mut state.tokens), std::mem::take(&mut state.numbers));
        let (shape, meanings) = shape_of(state, &self.progress.layouts, self.precision);
        let mut partition = Partition { shape, arrival: Arrival::default(), signs: Vec::new() };
        let mut known = Numbers::default();
        if self.precision.follows_numbers {
            known = numbers.image(&meanings, self.simplex)?;
            partition.arrival = arrival;
            partition.signs = self.signs(&mut known)?;
        }
        partition.shape.heap.spans.iter().for_each(|s| known.assume(Constraint::ge(&s.size, 0)));
        if self.precision.follows_numbers {
            known = self.invariant_with(&partition, known)?;
        }
        if !self.progress.shapes.contains_key(&partition) {
            let tokens = match self.wants_demands() {
                true => template(self.ledger, &known, self.precision.degree, self.simplex)?,
                false => Tokens::default(),
            };
            self.progress.shapes.insert(partition.clone(), tokens.clone());
            self.progress.pending.push(State { numbers: known, tokens, ..partition.shape.clone() });
        }
        let due = &self.progress.shapes[&partition];
        tokens.subtract(&due.substitute(|var| meanings[var.index()].clone()));
        self.demand(&State { numbers, ..partition.shape }, tokens)
    }

    /// The known signs of the integers, which are also added to their facts.
    fn signs(&self, known: &mut Numbers) -> Result<Vec<(Var, bool)>, Stop> {
        let mut signs = Vec::new();
        for var in known.widths.keys().copied().filter(|var| known.mentions(*var)) {
            signs.extend(known.sign(&var.into(), self.simplex)?.map(|sign| (var, sign)));
        }
        for (var, is_natural) in signs.iter().copied() {
            known.assume(if is_natural { Constraint::ge(var, 0) } else { Constraint::lt(var, 0) });
        }
        Ok(signs)
    }

    /// The facts of a partition, once they hold of this arrival too.
    fn invariant_with(&mut self, partition: &Partition, known: Numbers) -> Result<Numbers, Stop> {
        match self.invariants.get_mut(partition) {
            Some(invariant) => {
                if invariant.admit(&known, self.simplex)? {
                    self.findings.is_stale = true;
                    self.progress.shapes.remove(partition);
                }
            }
            None => {
                _ = self.invariants.insert(partition.clone(), Invariant::new(known, self.simplex)?)
            }
        }
        Ok(self.invariants[partition].numbers.clone())
    }
}
