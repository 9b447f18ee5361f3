//! Runs a method's rules on symbolic heaps, from its precondition to its postcondition.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{End, Jump, MethodRules, Operand, Rule};
use bytebound_polyhedra::{Budget, Exhausted};

use crate::arithmetic::is_integer;
use crate::assertion::Assertion;
use crate::entail::Remainder;
use crate::exits::Exits;
use crate::group::{Group, Member};
use crate::heap::Value;
use crate::layout::Layout;
use crate::ledger::Ledger;
use crate::loops::{Arrival, Invariants, Partition};
use crate::rejection::{Cause, Rejection, Site};
use crate::specification::Specification;
use crate::state::{Frame, Place, State};
use crate::tokens::Tokens;
use crate::verifier::Verifier;
use crate::worth::Worth;

/// Paths that reach one point are kept apart until there are this many.
const SEPARATE_PATHS: usize = 24;
const MOST_CELLS: usize = 400;
const LARGEST_LEDGER: usize = 40_000;

/// Why a run gave no ledger.
pub(crate) enum Stop {
    /// This method has to be verified first, or together with the current ones.
    Needs(MethodId),
    /// A price or an amount depends on a number, and the run follows none.
    Numbers,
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
    pub group: &'a Group,
    pub own: &'a Member,
    pub ledger: &'a mut Ledger,
    pub budget: &'a Budget,
    /// For the linear facts.
    pub simplex: &'a Budget,
    pub precision: Precision,
    pub invariants: &'a mut Invariants,
    /// Those found so far, if the run looks for them and not for amounts.
    pub exits: Option<&'a mut Exits>,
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
    /// Whether linear facts about integers and sizes are followed.
    pub follows_numbers: bool,
    /// That of the tokens at a loop's head, and in inferred specifications.
    pub degree: usize,
    /// Whether nodes with two links are taken to form doubly linked lists.
    pub links_back: bool,
}

/// What a proof learns besides its demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub throws: bool,
    /// Whether it computes with an integer constant, as a loop that counts does.
    pub counts: bool,
    /// Whether a member of the group calls one.
    pub recurses: bool,
    /// The methods that are called, and that code out of view could override.
    pub overridable: BTreeSet<MethodRef>,
    /// Those whose code out of view is taken to cost nothing and to change nothing that is read.
    pub uncounted: BTreeSet<MethodRef>,
    /// Those whose contracts assume that each call makes progress.
    pub progressing: BTreeSet<MethodRef>,
    /// Those that are called on objects which a caller may supply.
    pub callbacks: BTreeSet<MethodRef>,
    /// Whether absent code gets objects of which it may call any method.
    pub hands_over: bool,
    /// Whether it may change the length of a collection or a text that it did not make.
    pub resizes: bool,
    /// Whether it relies on lengths that can change.
    pub reads_lengths: bool,
    /// Whether facts that this pass had relied on were weakened later.
    pub is_stale: bool,
}

impl Findings {
    /// Takes over what a callee's proof rests on.
    pub fn include(&mut self, callee: &Findings) {
        self.overridable.extend(callee.overridable.iter().cloned());
        self.uncounted.extend(callee.uncounted.iter().cloned());
        self.progressing.extend(callee.progressing.iter().cloned());
        self.callbacks.extend(callee.callbacks.iter().cloned());
        self.hands_over |= callee.hands_over;
        self.reads_lengths |= callee.reads_lengths;
    }
}

#[derive(Default)]
pub(crate) struct Progress {
    pub pending: Vec<State>,
    /// The line that was run last.
    line: Option<u32>,
    /// Those that nodes are folded into, the specification's own first.
    pub layouts: Vec<Rc<Layout>>,
    arrivals: BTreeMap<Vec<Place>, usize>,
    /// The tokens of each shape that is being run.
    pub shapes: BTreeMap<Partition, Tokens>,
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
        for (value, slot) in state.values.clone().into_iter().zip(&specification.scope.slots) {
            let kind = slot.kind.filter(|kind| is_integer(*kind) && self.precision.follows_numbers);
            kind.into_iter().for_each(|kind| _ = state.integer(value, kind));
        }
        for mut state in self.entry_states(state)? {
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

    /// The states that meet the precondition.
    fn entry_states(&self, start: State) -> Result<Vec<State>, Stop> {
        let (specification, mut states) = (&self.own.specification, Vec::new());
        for (index, case) in specification.requires.cases.iter().enumerate() {
            let mut state = start.clone();
            let nodes = state.receive(case);
            if self.exits.is_some() {
                state.inputs =
                    specification.measures(&state, 0..specification.scope.arguments, &nodes);
            }
            for Worth { mut state, tokens, signs } in
                self.worth(state, &specification.scope, case, &nodes, true)?
            {
                state.tokens = tokens;
                if self.precision.follows_numbers {
                    state.origin = (index, signs);
                }
                states.extend(state.meeting(case));
            }
        }
        Ok(states)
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

    fn step(&mut self, mut state: State) -> Result<(), Stop> {
        let procedure = self.rules(state.place.method)?.procedure(state.place.procedure);
        let Some((index, next)) = state.place.step else {
            // The first rule is taken up first, so that a mistake is reported where it first shows.
            let copies = std::iter::repeat_n(state, procedure.rules.len());
            for ((index, rule), mut state) in procedure.rules.iter().enumerate().rev().zip(copies) {
                state.place.step = Some((index, 0));
                self.pay(&mut state, self.verifier.prices.instructions(rule.instructions))?;
                let passed = self.guarded(state, &rule.guard, &procedure.inputs)?;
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
                self.jump(state, jump, args, false)
            }
            (None, End::Loop { head, then }) => {
                let args = state.operands(&head.args);
                suspend(&mut state, true, &then.args);
                self.jump(state, head, args, true)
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

    fn jump(
        &mut self,
        mut state: State,
        jump: &Jump,
        args: Vec<Value>,
        is_entry: bool,
    ) -> Result<(), Stop> {
        let target = self.rules(state.place.method)?.procedure(jump.target);
        (state.place.procedure, state.place.step, state.values) = (jump.target, None, args);
        self.progress.line = target.origin.line;
        let invariants = &self.own.specification.invariants;
        let written = invariants
            .iter()
            .find(|(head, _)| *head == jump.target && state.place.method == self.own.method);
        if let Some((_, invariant)) = written {
            return self.weaken_to(state, invariant, is_entry);
        }
        let arrivals = self.progress.arrivals.entry(path(&state)).or_default();
        *arrivals += 1;
        // The first test of a loop's guard may be what relates its counter to the tokens.
        let is_peeled = is_entry && self.precision.follows_numbers;
        if target.is_loop && !is_peeled || *arrivals > SEPARATE_PATHS {
            return self.merge(state, Arrival { is_entry, signs: Vec::new() });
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
                self.jump(state, then, args, false)?;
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
            self.demand(&state, state.tokens.clone())?;
        }
        state.bindings = state.entry.clone();
        state.bindings[specification.scope.result()] = result.first().copied();
        for state in state.assuming(true, thrown, Value::Null) {
            let (scope, ensures) = (&specification.scope, &specification.ensures);
            for Remainder { state, case, sizes } in
                self.establish(&state, scope, ensures, "the postcondition")?
            {
                self.record_exit(&state, case, &sizes)?;
            }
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
