//! One pass over a class's writers, and the fixpoint within each method.
//!
//! A state is kept for each rule, after its guard, so that the two outcomes of a call or the exits
//! of a loop are told apart before they are joined.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::{End, Jump, MethodRules, Operand, ProcId};

use super::state::State;
use super::survey::{CONSTRUCTOR, INITIALISER, Survey};
use super::value::{This, Value};
use super::{Contents, Place};

/// How often a state at the head of a loop grows before it is widened.
const EXACT_VISITS: usize = 2;

pub(super) struct Pass<'a> {
    pub survey: &'a Survey<'a>,
    pub wrapping: bool,
    assumed: &'a Contents,
    written: Contents,
    steps: &'a mut usize,
    /// Whether the unassigned fields are static, so that any code can read them.
    pub in_initialiser: bool,
    /// How many calls are being followed.
    pub depth: usize,
    /// The static initialisers of other classes that are being followed.
    pub initialising: Vec<MethodId>,
}

/// The ways in which a method ends. The variables of each state are the method's outputs.
#[derive(Default)]
pub(super) struct Outcomes {
    pub returned: Option<State>,
    pub thrown: Option<State>,
}

impl<'a> Pass<'a> {
    /// All that is written while reads give what is `assumed`. `None` if the steps run out.
    pub fn collect(
        survey: &'a Survey<'a>,
        wrapping: bool,
        assumed: &'a Contents,
        steps: &'a mut usize,
    ) -> Option<Contents> {
        let written = Contents::new();
        let mut pass = Pass {
            survey,
            wrapping,
            assumed,
            written,
            steps,
            in_initialiser: false,
            depth: 0,
            initialising: Vec::new(),
        };
        for (index, field) in survey.fields() {
            if let Some(initial) = field.initial.as_ref().filter(|_| field.access.is_static()) {
                pass.write(Place::Field(index), &Value::constant(initial, wrapping));
            }
            if survey.shows_default(field) {
                pass.expose(&[index]);
            }
        }
        survey.writers.iter().try_for_each(|&writer| pass.run_writer(writer))?;
        Some(pass.written)
    }

    /// `None` while nothing is known to reach the place. What this pass wrote only gives the next
    /// one a head start: the last pass writes to no place that lacks an assumption.
    pub fn read(&self, place: Place) -> Option<Value> {
        self.assumed.get(&place).or_else(|| self.written.get(&place)).cloned()
    }

    pub fn write(&mut self, place: Place, value: &Value) {
        let value = Value { this: This::No, copy_of: None, ..value.clone() };
        self.written.entry(place).or_insert_with(|| value.clone()).absorb(&value, false);
    }

    /// Lets the default values of these fields be seen.
    pub fn expose(&mut self, fields: &[u16]) {
        for &index in fields {
            let kind = self.survey.class.fields[usize::from(index)].reference.ty.kind();
            self.write(Place::Field(index), &Value::literal(Operand::default_of(kind)));
        }
    }

    fn run_writer(&mut self, id: MethodId) -> Option<()> {
        let survey = self.survey;
        let method = survey.classes.method(id);
        let mut args = Vec::new();
        if !method.access.is_static() && &*method.reference.name != INITIALISER {
            args.push(Value { this: This::Yes, ..Value::object() });
        }
        for (position, ty) in method.reference.signature.params.iter().enumerate() {
            let argument = match survey.enclosed.contains(&id) {
                true => self.read(Place::Parameter(id, position)),
                false => Some(Value::of_type(ty, self.wrapping)),
            };
            let Some(argument) = argument else { return Some(()) };
            args.push(argument);
        }
        let is_own =
            |name| survey.classes.owner(id) == survey.id && &*method.reference.name == name;
        self.in_initialiser = is_own(INITIALISER);
        let unassigned = survey.fields().filter(|(_, field)| match field.access.is_static() {
            true => self.in_initialiser && field.initial.is_none(),
            false => is_own(CONSTRUCTOR),
        });
        let entry = State::new(args, unassigned.map(|(index, _)| index).collect());
        let Outcomes { returned, thrown } = self.run(survey.classes.rules(id).ok()?, entry)?;
        // A failure leaves nothing to read, unless the new object is itself what is thrown.
        let thrown = thrown.filter(|state| state.vars.iter().any(Value::may_be_this));
        returned.iter().chain(&thrown).for_each(|state| self.expose(&state.unassigned));
        Some(())
    }

    /// `None` if the steps run out.
    pub fn run(&mut self, rules: &MethodRules, entry: State) -> Option<Outcomes> {
        if entry.vars.len() != rules.procedure(ProcId::ENTRY).inputs.len() {
            return None;
        }
        let (states, pending, loops, outcomes) = Default::default();
        let mut method = Fixpoint { rules, states, pending, loops, outcomes };
        method.enter(ProcId::ENTRY, None, &entry, false);
        while let Some(at) = method.pending.pop_first() {
            let procedure = rules.procedure(at.0);
            let rule = &procedure.rules[at.1];
            let Reached { state, around, .. } = method.states[&at].clone();
            let size = state.vars.len() + state.current.len() + state.unassigned.len() / 16;
            *self.steps = self.steps.checked_sub(1 + rule.body.len() + size / 4)?;
            // Widening may have undone the guard.
            let Some(state) = state.guarded(&rule.guard, &procedure.inputs) else { continue };
            for state in self.execute(&rule.body, state)? {
                method.leave(at, around, &rule.end, state);
            }
        }
        Some(method.outcomes)
    }
}

/// A procedure, and the position of one of its rules.
type RuleId = (ProcId, usize);

#[derive(Clone)]
struct Reached {
    state: State,
    /// The head of the innermost loop around the rule.
    around: Option<ProcId>,
    visits: usize,
}

#[derive(Default)]
struct Loop {
    entered_by: BTreeSet<RuleId>,
    /// By the first output, where that is a constant.
    exits: BTreeMap<Option<i64>, Option<State>>,
}

struct Fixpoint<'r> {
    rules: &'r MethodRules,
    states: BTreeMap<RuleId, Reached>,
    pending: BTreeSet<RuleId>,
    loops: BTreeMap<ProcId, Loop>,
    outcomes: Outcomes,
}

impl Fixpoint<'_> {
    /// Only a jump that `repeats` a loop widens, so an inner loop keeps an outer counter's range.
    fn enter(&mut self, target: ProcId, around: Option<ProcId>, state: &State, repeats: bool) {
        let procedure = self.rules.procedure(target);
        for (position, rule) in procedure.rules.iter().enumerate() {
            let Some(state) = state.clone().guarded(&rule.guard, &procedure.inputs) else {
                continue;
            };
            let at = (target, position);
            if let Some(old) = self.states.get_mut(&at) {
                if !old.state.absorb(&state, repeats && old.visits >= EXACT_VISITS) {
                    continue;
                }
                old.visits += 1;
            } else {
                self.states.insert(at, Reached { state, around, visits: 0 });
            }
            self.pending.insert(at);
        }
    }

    fn jump(&mut self, jump: &Jump, around: Option<ProcId>, state: &State) {
        self.enter(jump.target, around, &state.passing(&jump.args), around == Some(jump.target));
    }

    fn leave(&mut self, at: RuleId, around: Option<ProcId>, end: &End, mut state: State) {
        match (end, around) {
            (End::Jump(jump), _) => self.jump(jump, around, &state),
            (End::Loop { head, then }, _) => {
                self.enter(head.target, Some(head.target), &state.passing(&head.args), false);
                let inner = self.loops.entry(head.target).or_default();
                inner.entered_by.insert(at);
                let exits: Vec<State> = inner.exits.values().flatten().cloned().collect();
                state.forget(|_| true);
                for mut exit in exits {
                    exit.vars.splice(..0, state.vars.iter().cloned());
                    self.jump(then, around, &exit);
                }
            }
            (End::Return(outputs), Some(head)) => {
                let own = self.loops.entry(head).or_default();
                let exit = own.exits.entry(outputs.first().and_then(|first| first.integer()));
                if include(exit.or_default(), state.passing(outputs)) {
                    self.pending.extend(&own.entered_by);
                }
            }
            (End::Return(outputs), None) => {
                let exception = outputs.last().copied().unwrap_or(Operand::Null);
                let Outcomes { returned, thrown } = &mut self.outcomes;
                for (outcome, is_null) in [(returned, true), (thrown, false)] {
                    let mut state = state.clone();
                    if state.assume_null(exception, is_null).is_some() {
                        include(outcome, state.passing(outputs));
                    }
                }
            }
        }
    }
}

/// Says whether `all` grew.
fn include(all: &mut Option<State>, state: State) -> bool {
    match all {
        Some(all) => all.absorb(&state, false),
        None => all.replace(state).is_none(),
    }
}
