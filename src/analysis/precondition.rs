//! Looks for weak and simple comparisons of the inputs under which a method ends.
//!
//! A strong guess is tried first, so that a hopeless method costs few attempts. Each of its parts is
//! then dropped or weakened for as long as the proof stands. A guess under which the loop in the way
//! never repeats says nothing of use, and is refused.

use bytebound_abstract::Site;
use bytebound_polyhedra::{Constraint, Polyhedron, Var};
use bytebound_ranking::Proof;

use super::attempt::{Attempt, Model};
use super::finding::Assumption;
use super::overflow::Settled;

/// Pairs of inputs are compared only if there are at most this many.
const MOST_COMPARED: usize = 4;
const MOST_INPUTS: usize = 10;

/// Ever stronger forms of one comparison.
type Ladder = Vec<Constraint>;

impl Attempt<'_> {
    /// `stuck` is the loop for which this attempt found no proof.
    pub(super) fn find_precondition(&self, stuck: Site) -> Option<Settled> {
        let prove = |chosen: &[Constraint]| {
            self.subject.can_retry().then_some(())?;
            let assumptions = [&self.model.assumptions, chosen].concat();
            let attempt = self.subject.attempt(Model { assumptions, ..self.model.clone() });
            let proof = attempt.prove().ok()?;
            attempt
                .rankings(&proof)
                .iter()
                .any(|(site, _)| *site == stuck)
                .then_some((attempt, proof))
        };
        let strongest = |guess: &[Ladder]| -> Vec<_> {
            guess.iter().filter_map(|l| l.last().cloned()).collect()
        };
        let mut guesses = self.guesses().into_iter();
        let (mut guess, mut found) =
            guesses.find_map(|guess| Some((guess.clone(), prove(&strongest(&guess))?)))?;
        for part in 0..guess.len() {
            let full = guess[part].clone();
            let weaker = (0..full.len()).find_map(|length| {
                guess[part] = full[..length].to_vec();
                let chosen = strongest(&guess);
                if chosen.is_empty() { None } else { prove(&chosen) }
            });
            match weaker {
                Some(weaker) => found = weaker,
                None => guess[part] = full,
            }
        }
        let (attempt, proof) = found;
        Some(attempt.settle_under(&proof, strongest(&guess)))
    }

    /// Hands the preconditions of callees that it cannot show on to its own callers, if it passes
    /// its inputs to them unchanged and some input meets them all.
    pub(super) fn restate_preconditions(&self) -> Option<Settled> {
        let (unmet, flow) = (self.unproved_checks(), self.subject.flow);
        let unmet = flow.obligations.iter().filter(|own| unmet.contains(&own.site));
        let restated = unmet.filter_map(|own| own.restated.clone()).flatten();
        let restated = Polyhedron::new(&Vec::from_iter(restated), self.subject.budget).ok()?;
        let limits = flow.inputs.iter().enumerate().flat_map(|(at, input)| {
            [
                Constraint::ge(Var::at(at), input.range.least),
                Constraint::le(Var::at(at), input.range.greatest),
            ]
        });
        let assumptions = [&self.model.assumptions, restated.constraints()].concat();
        let possible = Vec::from_iter(assumptions.iter().cloned().chain(limits));
        if restated.is_empty() || Polyhedron::new(&possible, self.subject.budget).ok()?.is_empty() {
            return None;
        }
        let attempt = self.subject.attempt(Model { assumptions, ..self.model.clone() });
        let proof = attempt.prove().ok()?;
        Some(attempt.settle_under(&proof, restated.into_constraints()))
    }

    fn settle_under(self, proof: &Proof, precondition: Vec<Constraint>) -> Settled {
        let names: Vec<String> =
            self.subject.flow.inputs.iter().map(|input| input.name.clone()).collect();
        let mut settled = self.settle(proof);
        let formulas = precondition.iter().map(|one| one.display(&names[..]));
        settled.proved.assumptions.extend(formulas.map(Assumption::Precondition));
        settled.proved.precondition = precondition;
        settled
    }

    fn guesses(&self) -> Vec<Vec<Ladder>> {
        let inputs = &self.subject.flow.inputs;
        let read = (0..inputs.len()).filter(|input| self.lowered.reads[*input]).take(MOST_INPUTS);
        let (flags, numbers): (Vec<Var>, Vec<Var>) =
            read.map(Var::at).partition(|var| inputs[var.index()].range.greatest == 1);
        let positive = |var: &Var| -> Ladder {
            let least = inputs[var.index()].range.least;
            (0..=2)
                .filter(|limit| *limit > least)
                .map(|limit| Constraint::ge(*var, limit))
                .collect()
        };
        let mut guesses = vec![numbers.iter().map(positive).collect::<Vec<_>>()];
        if numbers.len() <= MOST_COMPARED {
            for x in &numbers {
                if numbers.len() > 1 {
                    guesses.push(vec![positive(x)]);
                }
                if inputs[x.index()].range.least < 0 {
                    guesses.push(vec![vec![Constraint::le(*x, 0), Constraint::le(*x, -1)]]);
                }
                for y in numbers.iter().filter(|y| *y != x) {
                    guesses.push(vec![vec![Constraint::le(*x, *y), Constraint::lt(*x, *y)]]);
                }
            }
        }
        for flag in flags {
            guesses.extend([0, 1].map(|value| vec![vec![Constraint::eq(flag, value)]]));
        }
        guesses.retain(|guess| !guess.is_empty());
        guesses
    }
}
