//! Proof by a set of states that cannot be left: a recurrent set (Gupta et al. 2008).
//!
//! The set is a union of cases. A case is a *shape*, which is a snapshot with holes for its numbers,
//! and a region for those numbers. Symbolic execution follows every path from a case to the next
//! *cut*: the head of a loop, or a recursive call that the claim names. If each path ends inside a
//! case, and none leaves the bottom activation or gives up, then a run that is in the set stays in it.
//! The activations below a recursive call are dropped, as they never run again if it never returns.
//!
//! The search starts from the states of a concrete run and weakens the regions until that holds.
//! [`Prover::check`] then confirms the result on its own, and only it has to be right.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::template::{Direction, Numbers, Real, Region};
use super::{ESCAPES, Prover};
use crate::Certificate;
use crate::machine::{Machine, State, Step, Stop, Symbols, Value};
use crate::symbolic::{Branching, Guide, Symbolic};

const MAX_CASES: usize = 48;
const MAX_PATHS: usize = 400;

const TOO_LARGE: Stop = Stop::GaveUp("the set has too many cases");
const INTEGER_HOLE: Value = Value::Term(0);
const REAL_HOLE: Value = Value::Term(1);

/// How states are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub split: Split,
    /// Whether inner loops are run to their ends instead of being cut.
    pub unroll: bool,
    /// Whether the objects of each class are summarised, which suits a heap that grows.
    pub summarise: bool,
}

/// What tells the cases of one shape apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    Nothing,
    /// The path from the cut before.
    Path,
    /// The number of iterations, modulo this.
    Phase(u64),
}

/// The end of a path.
pub struct Arrival {
    pub shape: State,
    pub label: u64,
    pub numbers: Numbers,
}

pub struct Case {
    pub shape: State,
    label: u64,
    integers: usize,
    pub directions: Vec<Direction>,
    pub region: Region,
    changes: u32,
}

#[derive(Default)]
struct Cases {
    list: Vec<Case>,
    positions: FxHashMap<(State, u64), usize>,
}

impl Cases {
    fn position(&self, arrival: &Arrival) -> Option<usize> {
        self.positions.get(&(arrival.shape.clone(), arrival.label)).copied()
    }
}

/// Fills the holes of a shape.
pub fn instance(shape: &State, numbers: &Numbers, symbols: &mut Symbolic<impl Guide>) -> State {
    let mut state = shape.clone();
    let (mut integers, mut reals) = (numbers.integers.iter(), numbers.reals.iter());
    for value in state.values_mut() {
        if let Some(expr) = (*value == INTEGER_HOLE).then(|| integers.next()).flatten() {
            *value = symbols.integer(expr.clone());
        } else if let Some(real) = (*value == REAL_HOLE).then(|| reals.next()).flatten() {
            *value = real.value(symbols);
        }
    }
    state
}

/// Whether this value of a shape is a hole, and if so whether it is for an integer.
pub fn hole_is_integer(value: &Value) -> Option<bool> {
    matches!(value, Value::Term(_)).then(|| *value == INTEGER_HOLE)
}

impl<'a> Prover<'a> {
    pub(super) fn find_closed_set(&mut self) -> Option<Certificate> {
        let plain = Strategy { split: Split::Nothing, unroll: false, summarise: false };
        let samples = self.remembering(|prover| prover.sample(plain)).ok()?;
        let shapes: FxHashSet<_> = samples.iter().map(|sample| &sample.shape).collect();
        let summarise = shapes.len() > MAX_CASES / 3;
        let has_inner_loops =
            shapes.iter().any(|shape| shape.stack.iter().any(|own| own.rule.is_some()));
        let cutting = [Split::Nothing, Split::Path, Split::Phase(2), Split::Phase(6)]
            .map(|split| (split, false));
        let unrolling = has_inner_loops.then_some((Split::Nothing, true));
        cutting.into_iter().chain(unrolling).find_map(|(split, unroll)| {
            let strategy = Strategy { split, unroll, summarise };
            let cases = self.remembering(|prover| prover.search(strategy)).ok()?;
            self.check(&cases, strategy).ok()?;
            Some(self.certificate(&cases.list))
        })
    }

    fn search(&self, strategy: Strategy) -> Step<Cases> {
        let samples = self.sample(strategy)?;
        let mut cases = Cases::default();
        for sample in &samples {
            self.include(&mut cases, sample, &mut self.no_facts(), &samples, strategy)?;
        }
        let mut pending: BTreeSet<usize> = (0..cases.list.len()).collect();
        cases.list.iter_mut().for_each(|case| case.changes = 0);
        while let Some(position) = pending.pop_first() {
            for (arrival, mut path) in self.successors(&cases.list[position], strategy)? {
                let known = cases.position(&arrival);
                let before = known.map(|known| cases.list[known].region.clone());
                let position = self.include(&mut cases, &arrival, &mut path, &samples, strategy)?;
                let case = &mut cases.list[position];
                if before.as_ref() != Some(&case.region) {
                    before.inspect(|before| {
                        case.region.widen(before, &case.directions, case.changes)
                    });
                    case.changes += 1;
                    pending.insert(position);
                }
            }
        }
        Ok(cases)
    }

    /// Makes the case of `arrival` large enough for it, and gives the case's position.
    fn include(
        &self,
        cases: &mut Cases,
        arrival: &Arrival,
        path: &mut Branching,
        samples: &[Arrival],
        strategy: Strategy,
    ) -> Step<usize> {
        if let Some(position) = cases.position(arrival) {
            let case = &mut cases.list[position];
            self.budget.spend(16 * case.directions.len() as u64 + case.shape.size())?;
            case.region =
                case.region.joined(&Region::of(&arrival.numbers, &case.directions, path)?)?;
            return Ok(position);
        }
        if cases.list.len() == MAX_CASES {
            return Err(TOO_LARGE);
        }
        let sibling = cases.list.iter().find(|case| case.shape == arrival.shape);
        let directions = match sibling {
            Some(sibling) => sibling.directions.clone(),
            None => self.directions(arrival, samples, strategy)?,
        };
        let region = Region::of(&arrival.numbers, &directions, path)?;
        let (shape, label, integers) =
            (arrival.shape.clone(), arrival.label, arrival.numbers.integers.len());
        cases.positions.insert((shape.clone(), label), cases.list.len());
        cases.list.push(Case { shape, label, integers, directions, region, changes: 0 });
        Ok(cases.list.len() - 1)
    }

    /// Confirms that the set has the first state, and the end of every path from any of its cases.
    fn check(&self, cases: &Cases, strategy: Strategy) -> Step<()> {
        let contains = |arrival: &Arrival, path: &mut Branching| {
            let case = &cases.list[cases.position(arrival).ok_or(ESCAPES)?];
            let needed = Region::of(&arrival.numbers, &case.directions, path)?;
            if case.region.joined(&needed)? == case.region { Ok(()) } else { Err(ESCAPES) }
        };
        let first = self.first_arrival(strategy)?;
        contains(&first, &mut self.no_facts())?;
        let mut comes_back = false;
        for case in &cases.list {
            for (arrival, mut path) in self.successors(case, strategy)? {
                contains(&arrival, &mut path)?;
                comes_back |= arrival.shape.stack.len() == 1
                    && arrival.shape.stack[0].procedure == first.shape.stack[0].procedure;
            }
        }
        // Otherwise the run is caught in an inner loop, and that one is to blame.
        if comes_back { Ok(()) } else { Err(ESCAPES) }
    }

    /// The end of every path from a case.
    fn successors(&self, case: &Case, strategy: Strategy) -> Step<Vec<(Arrival, Branching<'a>)>> {
        self.budget.spend((case.directions.len() * (16 + case.integers)) as u64)?;
        let start = case.region.parametrised(&case.directions, case.integers);
        let numbers = Numbers { integers: start.integers, reals: case.region.reals.clone() };
        let (mut pending, mut arrivals) = (vec![Vec::new()], Vec::new());
        for _ in 0..MAX_PATHS {
            let Some(decisions) = pending.pop() else { return Ok(arrivals) };
            self.budget.spend(case.shape.size() + 8 * start.facts.len() as u64)?;
            let path = Branching::new(start.variables, start.facts.clone(), decisions, self.budget);
            let mut symbols = Symbolic::new(path, self.program.wrapping);
            let state = instance(&case.shape, &numbers, &mut symbols);
            let mut machine = Machine::new(self.program, state, symbols, self.budget);
            let arrival = self.advance(&mut machine, case.label, strategy);
            let mut path = machine.symbols.guide;
            pending.append(&mut path.alternatives);
            if !path.is_impossible() {
                arrivals.push((arrival?, path));
            }
        }
        Err(TOO_LARGE)
    }

    /// Runs from a cut with this label to the next cut.
    pub(super) fn advance<G: Guide>(
        &self,
        machine: &mut Machine<Symbolic<G>>,
        label: u64,
        strategy: Strategy,
    ) -> Step<Arrival> {
        let (restarts, path) = self.run_to_cut(machine, strategy)?;
        let label = match strategy.split {
            Split::Nothing => 0,
            Split::Path => path,
            Split::Phase(phases) => (label + u64::from(restarts)) % phases,
        };
        let base = if restarts { machine.state.stack.len() - 1 } else { 0 };
        self.arrival(&mut machine.state, base, &machine.symbols, label, strategy)
    }

    /// Whether the claim's loop or method begins anew at the cut, and a hash of the way there.
    fn run_to_cut(
        &self,
        machine: &mut Machine<impl Symbols>,
        strategy: Strategy,
    ) -> Step<(bool, u64)> {
        let mut path = FxHasher::default();
        for _ in 0..self.horizon {
            if machine.step()?.is_some() {
                return Err(ESCAPES);
            }
            while self.skip_call(machine)? {}
            let (top, restarts) = (machine.top()?, self.claim.restarts(&machine.state));
            (top.method, top.procedure, machine.instructions).hash(&mut path);
            if restarts || top.at_loop_head() && !strategy.unroll {
                return Ok((restarts, path.finish()));
            }
        }
        Err(Stop::Exhausted)
    }

    pub(super) fn first_arrival(&self, strategy: Strategy) -> Step<Arrival> {
        self.budget.spend(self.start.size())?;
        let symbols = Symbolic::new(self.no_facts(), self.program.wrapping);
        self.arrival(&mut self.start.clone(), 0, &symbols, 0, strategy)
    }

    fn arrival(
        &self,
        state: &mut State,
        base: usize,
        symbols: &Symbolic<impl Guide>,
        label: u64,
        strategy: Strategy,
    ) -> Step<Arrival> {
        let mut shape = self.memory.snapshot(state, base, strategy.summarise)?;
        let mut numbers = Numbers::default();
        for value in shape.values_mut() {
            if let Some(expr) = symbols.expr(value) {
                numbers.integers.push(expr);
                *value = INTEGER_HOLE;
            } else if let Value::Real(bits) = *value {
                numbers.reals.push(Real::Exactly(bits));
                *value = REAL_HOLE;
            } else if let Some(interval) = symbols.interval(value) {
                numbers.reals.push(Real::Within(interval));
                *value = REAL_HOLE;
            }
        }
        Ok(Arrival { shape, label, numbers })
    }

    pub(super) fn no_facts(&self) -> Branching<'a> {
        Branching::new(0, Vec::new(), Vec::new(), self.budget)
    }
}
