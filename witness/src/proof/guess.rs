//! Guesses at a closed set, from a concrete run. A poor guess loses a proof and nothing else.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_polyhedra::{Int, LinExpr, Var};

use super::Prover;
use super::closed_set::{Arrival, Strategy, instance};
use super::template::{Direction, Numbers};
use crate::machine::numbers::Range;
use crate::machine::{Machine, Step, Stop};
use crate::symbolic::{Concolic, Guide, Symbolic};

const MAX_SAMPLES: usize = 48;
/// The samples of one shape whose guards are looked at.
const MAX_GUARD_SAMPLES: usize = 6;
const MAX_GUARD_DIRECTIONS: usize = 12;
/// With more integers that vary, their sums and differences are left out.
const MAX_PAIRED: usize = 7;

impl Prover<'_> {
    /// The first cuts of the run.
    pub(super) fn sample(&self, strategy: Strategy) -> Step<Vec<Arrival>> {
        let mut samples = vec![self.first_arrival(strategy)?];
        while let Some(last) = samples.last().filter(|_| samples.len() < MAX_SAMPLES) {
            let mut symbols = Symbolic::new(self.no_facts(), self.program.wrapping);
            let state = instance(&last.shape, &last.numbers, &mut symbols);
            match self.advance(
                &mut Machine::new(self.program, state, symbols, self.budget),
                last.label,
                strategy,
            ) {
                Ok(next) => samples.push(next),
                Err(Stop::Exhausted) => break,
                Err(stop) => return Err(stop),
            }
        }
        Ok(samples)
    }

    /// The sums to bound in the cases of a shape: each integer, the sums and differences of those
    /// that vary, and what the guards test.
    pub(super) fn directions(
        &self,
        arrival: &Arrival,
        samples: &[Arrival],
        strategy: Strategy,
    ) -> Step<Vec<Direction>> {
        let samples: Vec<_> =
            samples.iter().filter(|sample| sample.shape == arrival.shape).collect();
        let integers = &arrival.numbers.integers;
        self.budget.spend((16 * integers.len() + samples.len() * integers.len()) as u64)?;
        let varies = |&at: &usize| {
            integers[at].as_constant().is_none()
                || samples.iter().any(|own| own.numbers.integers[at] != integers[at])
        };
        // Few samples say little, as when one inner loop takes them all.
        let varying: Vec<usize> =
            (0..integers.len()).filter(|at| samples.len() < 3 || varies(at)).collect();

        let mut thresholds = BTreeMap::<LinExpr, BTreeSet<Int>>::new();
        let limits = [Range::INT, Range::LONG].into_iter().flat_map(|range| [range.min, range.max]);
        let limits: BTreeSet<Int> =
            limits.filter(|_| self.program.wrapping).map(Int::from).collect();
        thresholds.extend((0..integers.len()).map(|at| (Var::at(at).into(), limits.clone())));
        for (position, &first) in varying.iter().enumerate().filter(|_| varying.len() <= MAX_PAIRED)
        {
            for &second in &varying[..position] {
                let (first, second) = (Var::at(first), Var::at(second));
                thresholds
                    .extend([(first - second, BTreeSet::new()), (first + second, BTreeSet::new())]);
            }
        }
        let most = thresholds.len() + MAX_GUARD_DIRECTIONS;
        for sample in samples.iter().take(MAX_GUARD_SAMPLES) {
            for guard in self.guards(sample, &varying, strategy) {
                let sign = guard.terms().last().map_or(1, |(_, coefficient)| coefficient.signum());
                let edge = &Int::from(-sign) * guard.constant();
                let sum = guard * sign + edge.clone();
                if thresholds.len() < most || thresholds.contains_key(&sum) {
                    thresholds
                        .entry(sum)
                        .or_default()
                        .extend([-1, 0, 1].map(|offset| &edge + &offset.into()));
                }
            }
        }
        let mut directions: Vec<_> = (thresholds.into_iter())
            .map(|(sum, own)| Direction {
                sum,
                thresholds: own.into_iter().chain([-1, 0, 1].map(Int::from)).collect(),
            })
            .collect();
        // Equalities are solved in this order, and the simplest should come first.
        directions.sort_by_key(|direction| direction.sum.terms().len());
        Ok(directions)
    }

    /// What the path from a sample to the next cut tests of the integers that vary, as `guard >= 0`.
    fn guards(&self, sample: &Arrival, varying: &[usize], strategy: Strategy) -> Vec<LinExpr> {
        let mut symbols = Symbolic::new(Concolic::new(self.budget), self.program.wrapping);
        let mut integers = sample.numbers.integers.clone();
        for (at, integer) in integers.iter_mut().enumerate() {
            let var = symbols.guide.fresh(integer.as_constant().cloned());
            if varying.binary_search(&at).is_ok() {
                *integer = var.into();
            }
        }
        let numbers = Numbers { integers, reals: sample.numbers.reals.clone() };
        let state = instance(&sample.shape, &numbers, &mut symbols);
        let mut machine = Machine::new(self.program, state, symbols, self.budget);
        // A path that stops early still shows its guards.
        let _ = self.advance(&mut machine, 0, strategy);
        let decisions = machine.symbols.guide.facts.into_iter().filter(|fact| fact.is_decision);
        let guards = decisions.map(|fact| fact.constraint.expr);
        guards
            .filter(|guard| guard.vars().all(|var| var.index() < numbers.integers.len()))
            .collect()
    }
}
