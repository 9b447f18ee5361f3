//! Runs a method's rules on symbolic heaps, from its precondition to its postcondition.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{End, Jump, MethodRules, Operand, Rule};
use bytebound_polyhedra::{Budget, Exhausted, Rational};

use crate::amount::Unknown;
use crate::assertion::Assertion;
use crate::entail::{Remainder, subtract};
use crate::group::Member;
use crate::heap::Value;
use crate::layout::Layout;
use crate::ledger::Ledger;
use crate::rejection::{Cause, Rejection, Site};
use crate::specification::Specification;
use crate::state::{Frame, Place, State};
use crate::verifier::Verifier;

/// Paths that reach one point are kept apart until there are this many.
const SEPARATE_PATHS: usize = 24;
const MOST_CELLS: usize = 400;
const LARGEST_LEDGER: usize = 40_000;

/// Why a run gave no ledger.
pub(crate) enum Stop {
    /// This method has to be verified first, or together with the current ones.
    Needs(MethodId),
    Rejected(Rejection),
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Rejected(Rejection::new(Cause::Exhausted, "the search for a proof ran out of steps"))
    }
}

/// The proof of one member of a group of methods that call each other.
pub(crate) struct Run<'a> {
    pub verifier: &'a Verifier<'a>,
    pub group: &'a [Member],
    pub own: &'a Member,
    pub ledger: &'a mut Ledger,
    pub budget: &'a Budget,
    pub precision: Precision,
    pub findings: &'a mut Findings,
    pub progress: Progress,
}

/// How finely the states at a loop's head are told apart.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The nodes beyond each named one that stay unfolded.
    pub lookahead: usize,
    /// Sums of constants are followed while they are below this, which unrolls short loops.
    pub counts: u64,
}

/// What a proof learns besides its demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub throws: bool,
    /// The methods that are called, and that code out of view could override.
    pub overridable: BTreeSet<MethodRef>,
}

#[derive(Default)]
pub(crate) struct Progress {
    pub pending: Vec<State>,
    /// The line that was run last.
    line: Option<u32>,
    /// Those that nodes are folded into, the specification's own first.
    pub layouts: Vec<Rc<Layout>>,
    arrivals: BTreeMap<Vec<Place>, usize>,
    /// For each shape the first of its unknowns: its free tokens, and then the rate of each span.
    pub shapes: BTreeMap<State, Unknown>,
    /// By call, the callee's inferred specification with unknowns of its own.
    pub instances: BTreeMap<(Vec<Place>, MethodId), Rc<Specification>>,
}

impl<'a> Run<'a> {
    pub fn prove(mut self) -> Result<(), Stop> {
        let (method, specification) = (self.own.method, &self.own.specification);
        self.notice_layouts(specification);
        let mut state = State::at_entry(method);
        state.values = (0..specification.scope.arguments).map(|_| state.fresh()).collect();
        if !self.verifier.classes.method(method).access.is_static() {
            state.values[0] = state.fresh_object();
        }
        state.bindings = state.values.iter().copied().map(Some).collect();
        state.bindings.resize(specification.scope.slots.len(), None);
        for mut state in state.granted(&specification.requires) {
            state.entry = std::mem::take(&mut state.bindings);
            for (slot, known) in specification.scope.slots.iter().enumerate() {
                let is_read = specification.assertions().skip(1).any(|later| later.mentions(slot));
                let as_local = specification
                    .scope
                    .slots
                    .iter()
                    .any(|other| other.is_local && other.name == known.name);
                state.entry[slot].take_if(|_| !is_read && !as_local);
            }
            self.progress.pending.push(state);
        }
        if self.progress.pending.is_empty() {
            let message = "the precondition can never hold";
            return Err(Stop::Rejected(Rejection::new(Cause::Unsupported, message)));
        }
        while let Some(state) = self.progress.pending.pop() {
            self.budget.spend(1 + (state.heap.cells.len() + state.heap.unequal.len()) as u64)?;
            if state.heap.cells.len() > MOST_CELLS || self.ledger.size() > LARGEST_LEDGER {
                return Err(Exhausted.into());
            }
            self.step(state)?;
        }
        Ok(())
    }

    pub fn notice_layouts(&mut self, specification: &Specification) {
        for structure in specification.assertions().flat_map(Assertion::structures) {
            if !self.progress.layouts.contains(&structure.layout) {
                self.progress.layouts.push(structure.layout.clone());
            }
        }
    }

    pub fn rules(&self, method: MethodId) -> Result<&'a MethodRules, Stop> {
        let rules = self.verifier.classes.rules(method);
        rules.map_err(|error| Stop::Rejected(Rejection::new(Cause::Unsupported, error.to_string())))
    }

    pub fn rule(&self, place: Place) -> Result<&'a Rule, Stop> {
        let procedure = self.rules(place.method)?.procedure(place.procedure);
        Ok(&procedure.rules[place.step.map_or(0, |(rule, _)| rule)])
    }

    pub fn site(&self, state: &State) -> Site {
        Site { method: state.place.method, line: self.progress.line }
    }

    pub fn reject(&self, state: &State, cause: Cause, message: impl Into<String>) -> Stop {
        Stop::Rejected(Rejection::new(cause, message).at(self.site(state)))
    }

    /// The name of a value in the source, or else in the specification.
    pub fn name(&self, state: &State, value: Value) -> Option<String> {
        let inputs = &self.rules(state.place.method).ok()?.procedure(state.place.procedure).inputs;
        let mut locals = inputs.iter().zip(&state.values).filter(|(_, own)| **own == value);
        locals.find_map(|(input, _)| input.name.as_deref().map(str::to_owned)).or_else(|| {
            let (scope, slot) = (
                &self.own.specification.scope,
                state.entry.iter().position(|own| *own == Some(value))?,
            );
            Some(format!(
                "{}{}",
                if slot < scope.arguments { "@arg " } else { "" },
                scope.slots[slot].name
            ))
        })
    }

    pub fn wrong_shape(&self, state: &State, message: String, needed: String) -> Stop {
        let known = state.heap.describe(|value| self.name(state, value));
        self.reject(state, Cause::Shape { needed, known }, message)
    }

    pub fn pay(&self, state: &mut State, units: u64) -> Result<(), Stop> {
        let units = i64::try_from(units).map_err(|_| Exhausted)?;
        state.tokens.subtract(&Rational::from(units).into());
        Ok(())
    }

    /// Takes the cells and tokens of an assertion out of the state.
    pub fn establish(
        &mut self,
        state: &State,
        assertion: &Assertion,
        what: &str,
    ) -> Result<Vec<Remainder>, Stop> {
        let remainders = subtract(state, assertion, self.budget)?.ok_or_else(|| {
            self.wrong_shape(state, format!("{what} is not proved"), assertion.text.clone())
        })?;
        let site = self.site(state);
        for remainder in &remainders {
            let amounts = remainder.surpluses.iter().chain([&remainder.state.tokens]);
            amounts.for_each(|amount| self.ledger.demand(amount.clone(), site));
        }
        Ok(remainders)
    }

    fn step(&mut self, mut state: State) -> Result<(), Stop> {
        let procedure = self.rules(state.place.method)?.procedure(state.place.procedure);
        let Some((index, next)) = state.place.step else {
            // The first rule is taken up first, so that a mistake is reported where it first shows.
            let copies = std::iter::repeat_n(state, procedure.rules.len());
            for ((index, rule), mut state) in procedure.rules.iter().enumerate().rev().zip(copies) {
                state.place.step = Some((index, 0));
                self.pay(&mut state, self.verifier.prices.instructions(rule.instructions))?;
                let passed = rule.guard.iter().fold(vec![state], |states, test| {
                    states
                        .into_iter()
                        .flat_map(|state| self.passing(state, test, &procedure.inputs))
                        .collect()
                });
                self.progress.pending.extend(passed);
            }
            return Ok(());
        };
        let rule = &procedure.rules[index];
        let nearest = rule.body.get(next).or(rule.body.last());
        self.progress.line = nearest.map_or(procedure.origin, |statement| statement.origin).line;
        match (rule.body.get(next), &rule.end) {
            (Some(statement), _) => self.execute(state, statement),
            (None, End::Jump(jump)) => {
                let args = state.operands(&jump.args);
                self.jump(state, jump, args)
            }
            (None, End::Loop { head, then }) => {
                let args = state.operands(&head.args);
                suspend(&mut state, true, &then.args);
                self.jump(state, head, args)
            }
            (None, End::Return(outputs)) => {
                let outputs = state.operands(outputs);
                self.leave(state, outputs)
            }
        }
    }

    /// Goes on after the current statement, which has defined these values.
    pub fn proceed(&mut self, mut state: State, results: impl IntoIterator<Item = Value>) {
        state.values.extend(results);
        state.place.step = state.place.step.map(|(rule, statement)| (rule, statement + 1));
        self.progress.pending.push(state);
    }

    fn jump(&mut self, mut state: State, jump: &Jump, args: Vec<Value>) -> Result<(), Stop> {
        let target = self.rules(state.place.method)?.procedure(jump.target);
        (state.place.procedure, state.place.step, state.values) = (jump.target, None, args);
        self.progress.line = target.origin.line;
        let invariants = &self.own.specification.invariants;
        let written = invariants
            .iter()
            .find(|(head, _)| *head == jump.target && state.place.method == self.own.method);
        if let Some((_, invariant)) = written {
            return self.weaken_to(state, invariant);
        }
        let arrivals = self.progress.arrivals.entry(path(&state)).or_default();
        *arrivals += 1;
        if target.is_loop || *arrivals > SEPARATE_PATHS {
            return self.merge(state);
        }
        self.progress.pending.push(state);
        Ok(())
    }

    /// Hands the outputs of a loop or a method to whatever waits for them.
    fn leave(&mut self, mut state: State, outputs: Vec<Value>) -> Result<(), Stop> {
        let Some(frame) = state.frames.pop() else { return self.finish(state, &outputs) };
        (state.place, state.values) = (frame.place, frame.values);
        match &self.rule(frame.place)?.end {
            End::Loop { then, .. } if frame.is_loop => {
                state.values.extend(outputs);
                let args = state.operands(&then.args);
                self.jump(state, then, args)?;
            }
            _ => self.proceed(state, outputs),
        }
        Ok(())
    }

    /// A run that throws must have stayed within its tokens, but owes no postcondition.
    fn finish(&mut self, mut state: State, outputs: &[Value]) -> Result<(), Stop> {
        let specification = &self.own.specification;
        let Some((&thrown, result)) = outputs.split_last() else { return Ok(()) };
        if thrown != Value::Null {
            self.findings.throws = true;
            self.ledger.demand(state.tokens.clone(), self.site(&state));
        }
        state.bindings = state.entry.clone();
        state.bindings[specification.scope.result()] = result.first().copied();
        for state in state.assuming(true, thrown, Value::Null) {
            self.establish(&state, &specification.ensures, "the postcondition")?;
        }
        Ok(())
    }

    /// Runs a callee's rules as a part of the current run.
    pub fn inline(
        &mut self,
        mut state: State,
        callee: MethodId,
        args: Vec<Value>,
    ) -> Result<(), Stop> {
        let live = match &self.rule(state.place)?.end {
            End::Return(outputs) => outputs.clone(),
            end => end.jumps().flat_map(|jump| &jump.args).copied().collect(),
        };
        suspend(&mut state, false, &live);
        (state.place, state.values) = (State::at_entry(callee).place, args);
        self.progress.pending.push(state);
        Ok(())
    }
}

/// The state's place, with those of the rules that wait for it.
pub(crate) fn path(state: &State) -> Vec<Place> {
    state.frames.iter().map(|frame| frame.place).chain([state.place]).collect()
}

fn suspend(state: &mut State, is_loop: bool, live: &[Operand]) {
    let mut values = vec![Value::Null; state.values.len()];
    for at in live.iter().filter_map(|operand| operand.var()).map(|var| var.index()) {
        if let Some(value) = state.values.get(at) {
            values[at] = *value;
        }
    }
    state.frames.push(Frame { place: state.place, is_loop, values });
}
