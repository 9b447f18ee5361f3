//! What happens at the head of a loop: a written invariant is checked, and the state joins its shape.
//!
//! Every state that arrives must pay for the amounts of its shape. So a run from the shape stands
//! for all of them, and each shape is run only once.

use bytebound_frontend::rules::End;
use bytebound_polyhedra::Rational;

use crate::abstraction::shape_of;
use crate::amount::Amount;
use crate::assertion::Assertion;
use crate::entail::Remainder;
use crate::execute::{Run, Stop};
use crate::heap::Value;
use crate::state::{Frame, State};

impl Run<'_> {
    /// Checks a written invariant, and puts it in the place of the cells that it covers and of all
    /// the free tokens. The other cells and the equalities are inferred as usual.
    pub fn weaken_to(&mut self, mut state: State, invariant: &Assertion) -> Result<(), Stop> {
        state.bindings = state.entry.clone();
        let scope = &self.own.specification.scope;
        for (slot, local) in scope.slots.iter().enumerate().filter(|(_, slot)| slot.is_local) {
            let at_entry = || state.entry[scope.argument(&local.name)?];
            state.bindings[slot] = self.local(&state, &local.name).or_else(at_entry);
        }
        for Remainder { mut state, case, .. } in
            self.establish(&state, invariant, "the loop's invariant")?
        {
            state.tokens = Amount::default();
            let holding =
                Assertion { text: String::new(), cases: vec![invariant.cases[case].clone()] };
            for mut state in state.granted(&holding) {
                state.bindings.clear();
                self.merge(state)?;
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

    /// Lets the state pay for its shape, and goes on from that shape if it is new.
    pub fn merge(&mut self, state: State) -> Result<(), Stop> {
        self.budget.spend((8 + state.heap.cells.len() as u64).pow(2) / 4)?;
        let (site, mut tokens) = (self.site(&state), state.tokens.clone());
        let (mut shape, supplies) =
            shape_of(state, &self.progress.layouts, self.precision.lookahead);
        let first = self.progress.shapes.get(&shape).copied().unwrap_or_else(|| {
            let first = self.ledger.reserve(1 + supplies.len());
            self.progress.shapes.insert(shape.clone(), first);
            shape.tokens = Amount::of(first);
            shape
                .heap
                .spans
                .iter_mut()
                .zip(first + 1..)
                .for_each(|(span, rate)| span.rate = Amount::of(rate));
            self.progress.pending.push(shape);
            first
        });
        for (supply, rate) in supplies.iter().zip((first + 1..).map(Amount::of)) {
            supply.rates.iter().for_each(|given| self.ledger.demand(given.minus(&rate), site));
            tokens.add_scaled(&rate, &Rational::from(-supply.nodes));
        }
        self.ledger.demand(tokens.minus(&Amount::of(first)), site);
        Ok(())
    }
}
