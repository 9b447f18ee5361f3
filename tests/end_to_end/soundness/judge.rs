//! Holds what a report claims against runs on a JVM.

use std::collections::BTreeMap;

use bytebound::World;
use bytebound::report::{Condition, ConditionKind, MethodReport, Verdict};
use serde_json::{Value, json};

use super::entry::Entry;
use super::family::Family;
use super::heap::Heap;
use super::inputs;
use super::jvm::{Batch, Call, End, Run};
use super::metric::Metric;
use super::program::{Program, Variable};

const RUNS_PER_METHOD: u64 = 40;
/// For a method whose only input is one small number.
const RUNS_PER_SIZE: u64 = 8;
/// A run that is still within its bound after this many instructions shows nothing.
pub const RUN_LIMIT: u64 = 50_000;
/// Enough for a 16-bit counter to go all the way round. A false witness that ends later is missed.
const WITNESS_LIMIT: u64 = 2_000_000;
/// Far beyond what a heap or interprocedural program that ends can do on its small inputs.
pub const SMALL_INPUT_LIMIT: u64 = 3_000_000;
/// A number that grows from a small input to this may be on its way to wrap, and so end the run.
pub const DRIFT: u64 = 1000;
/// Covers the rounding of logarithms and roots.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    RunAboveBound(Metric),
    /// A run repeats a state, though the method is said to end on its input.
    ProvedRunHangs,
    /// The same for a run on small inputs that passes `SMALL_INPUT_LIMIT`. This is evidence and not a proof:
    /// a recursion, or a loop that writes or allocates, is never seen to repeat.
    ProvedRunGoesOn,
    WitnessEnds,
    /// The verdict depends on the metric.
    VerdictsDiffer,
    /// A formula cannot be evaluated, or a witness is missing or does not fit the parameters.
    MalformedAnswer,
    InternalFault,
}

#[derive(Debug)]
pub struct Violation {
    pub kind: Kind,
    pub program: Program,
    pub world: World,
    pub answer: MethodReport,
    pub evidence: String,
}

/// What was seen, to show that the test has something to bite on.
#[derive(Debug, Default)]
pub struct Findings {
    pub violations: Vec<Violation>,
    pub tally: BTreeMap<String, u64>,
}

/// A method of a program, and what is claimed of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub method: &'a str,
    pub world: World,
    pub answer: &'a MethodReport,
}

/// What a call is expected to do.
#[derive(Clone, Copy)]
pub enum Claim {
    Ends { bound: Option<f64> },
    Hangs,
}

impl Findings {
    pub fn judge(&mut self, batch: &Batch, answers: &[(World, MethodReport)]) {
        let programs: BTreeMap<_, _> = batch.programs.iter().map(|p| (&*p.name, p)).collect();
        let mut trials = Vec::new();
        for &(world, ref answer) in answers {
            let (class, method) = answer.id.split_once('(').unwrap().0.split_once('.').unwrap();
            // A whole program's report also covers the structures' methods.
            let Some(&program) = class.split('$').next().and_then(|outer| programs.get(outer))
            else {
                continue;
            };
            let subject = Subject { program, method, world, answer };
            if answer.fault {
                self.blame(subject, Kind::InternalFault, answer.reason.clone().unwrap_or_default());
            }
            if class != program.name || program.family == Family::WholePrograms && method != "main"
            {
                continue;
            }
            let Some(parameters) = subject.program.parameters(method) else { continue };
            // A method that takes a function is judged through the callers that make one.
            if program.family == Family::Interprocedural && parameters.iter().any(|p| p.ty != "int")
            {
                continue;
            }
            self.count(format!("methods: {}", answer.verdict));
            if answer.bound.is_some() {
                self.count("methods with a bound");
            }
            match subject.trials(&parameters) {
                Ok(own) => {
                    trials.extend(own.into_iter().map(|(call, claim)| (subject, call, claim)))
                }
                Err(defect) => self.blame(subject, Kind::MalformedAnswer, defect),
            }
        }
        let runs = batch.run(trials.iter().map(|(_, call, _)| call));
        for ((subject, call, claim), run) in trials.iter().zip(runs) {
            self.record(*subject, call, compare(*subject, *claim, &run));
        }
    }

    pub fn record(
        &mut self,
        subject: Subject,
        call: &Call,
        outcome: Result<impl Into<String>, (Kind, String)>,
    ) {
        match outcome {
            Ok(outcome) => self.count(outcome),
            Err((kind, what)) => self.blame(subject, kind, format!("{call} {what}")),
        }
    }

    pub fn count(&mut self, what: impl Into<String>) {
        *self.tally.entry(what.into()).or_default() += 1;
    }

    /// Records one violation of each kind for a method, however many runs show it.
    pub fn blame(
        &mut self,
        Subject { program, world, answer, .. }: Subject,
        kind: Kind,
        evidence: String,
    ) {
        if !self.violations.iter().any(|known| known.kind == kind && known.answer.id == answer.id) {
            let (program, answer) = (program.clone(), answer.clone());
            self.violations.push(Violation { kind, program, world, answer, evidence });
        }
    }
}

impl Subject<'_> {
    fn trials(self, parameters: &[Variable]) -> Result<Vec<(Call, Claim)>, String> {
        let (answer, mut trials) = (self.answer, Vec::new());
        trials.extend(self.trial_of_witness(parameters)?.map(|call| (call, Claim::Hangs)));
        let is_proved = match answer.verdict {
            Verdict::Terminates | Verdict::Conditional => true,
            Verdict::Diverges => !answer.conditions.is_empty(),
            Verdict::Unknown => false,
        };
        // What a callee does is not checked, and the structures' own methods may well hang. A
        // program over numbers runs only code in view, so no condition on a callee excuses it.
        let trusts_callee =
            !matches!(self.program.family, Family::Integers | Family::Interprocedural)
                && answer
                    .conditions
                    .iter()
                    .any(|condition| condition.kind == ConditionKind::Callee);
        let trusts_source = self.program.has_endless_source()
            && answer.conditions.iter().any(|condition| condition.kind == ConditionKind::Finite);
        let rounds = match self.program.family {
            Family::WholePrograms => RUNS_PER_SIZE,
            Family::Collections | Family::Interprocedural => 2 * RUNS_PER_SIZE,
            Family::Heap if parameters.len() + self.program.fields().len() == 1 => {
                2 * RUNS_PER_SIZE
            }
            _ => RUNS_PER_METHOD,
        };
        if (is_proved || answer.bound.is_some()) && !trusts_callee && !trusts_source {
            for round in 0..rounds {
                trials.extend(self.trial_of_proof(parameters, round)?);
            }
        }
        Ok(trials)
    }

    /// The call that is said to hang, if there is one.
    pub fn trial_of_witness(self, parameters: &[Variable]) -> Result<Option<Call>, String> {
        if self.answer.verdict != Verdict::Diverges {
            return Ok(None);
        }
        let witness = self.answer.witness.as_ref().ok_or("it diverges without a witness")?;
        let mut heap = Heap::default();
        let types = parameters.iter().map(|parameter| parameter.ty).chain(std::iter::repeat(""));
        let arguments = types.zip(&witness.args).map(|(ty, arg)| heap.build(ty, arg)).collect();
        let limit = if self.program.family == Family::Integers { WITNESS_LIMIT } else { RUN_LIMIT };
        Ok(Some(self.call(arguments, self.unset_fields(), heap, limit)))
    }

    /// A call on drawn inputs, if they meet the conditions.
    fn trial_of_proof(
        self,
        parameters: &[Variable],
        round: u64,
    ) -> Result<Option<(Call, Claim)>, String> {
        let (family, mut heap) = (self.program.family, Heap::default());
        let mut draw = |variables| inputs::draw(self.program, round, variables, &mut heap);
        let (arguments, fields) = (draw(parameters), self.program.fields());
        let fields =
            if family == Family::WholePrograms { self.unset_fields() } else { draw(&fields) };
        let mut call = self.call(arguments, fields, heap, RUN_LIMIT);
        let entry = Entry { call: &call, parameters };
        for condition in &self.answer.conditions {
            if !entry.meets(condition)? {
                return Ok(None);
            }
        }
        // A `cost(..)` is read as 0, which is too little if the JDK calls the program back.
        let is_open = |expr: &str| names_calling_method(expr) && self.program.has_callbacks();
        let bound = self.answer.bound.as_ref().filter(|bound| !is_open(&bound.expr));
        let bound = bound.map(|bound| entry.evaluate(&bound.expr, 0)).transpose()?;
        call.limit = match bound {
            // Stopping at the bound keeps a later overflow from excusing the run.
            Some(bound) => RUN_LIMIT.min((bound + TOLERANCE) as u64),
            None if family == Family::Integers => RUN_LIMIT,
            None => SMALL_INPUT_LIMIT,
        };
        Ok(Some((call, Claim::Ends { bound })))
    }

    fn unset_fields(self) -> Vec<Value> {
        let zero = |field: &Variable| if field.ty == "int" { json!(0) } else { Value::Null };
        self.program.fields().iter().map(zero).collect()
    }

    pub fn call(self, arguments: Vec<Value>, fields: Vec<Value>, heap: Heap, limit: u64) -> Call {
        let names = self.program.fields().into_iter().map(|field| field.name.to_owned());
        let (class, method) = (self.program.name.clone(), self.method.to_owned());
        Call { class, method, arguments, fields: names.zip(fields).collect(), heap, limit }
    }
}

/// Whether a `cost(..)` is of a method that may call back. The grammar's lists and maps, which are
/// what the others are called on, hold only numbers.
fn names_calling_method(expr: &str) -> bool {
    let plain = [".add", ".get", ".set", ".put", ".remove", ".offer", ".poll"];
    expr.split('"').skip(1).step_by(2).any(|name| !plain.iter().any(|end| name.ends_with(end)))
}

/// Whether this is a `no-overflow` condition on a line where the run wrapped.
pub fn breaks(run: &Run, condition: &Condition) -> bool {
    let is_named = |line: &u32| condition.line.is_none_or(|named| named == *line);
    condition.kind == ConditionKind::NoOverflow && run.wrapped_lines.iter().any(is_named)
}

/// How the run bears the claim out, or how it refutes it.
pub fn compare(subject: Subject, claim: Claim, run: &Run) -> Result<&'static str, (Kind, String)> {
    let Subject { program, answer, .. } = subject;
    let may_wrap = program.family == Family::Interprocedural && run.peak > DRIFT;
    let excuses = |condition| breaks(run, condition);
    let wraps = format!("lines that wrapped: {:?}", run.wrapped_lines);
    match (claim, run.end) {
        (_, End::Refused) => Err((Kind::MalformedAnswer, "does not fit the parameters".to_owned())),
        (Claim::Hangs, End::Ended) => {
            Err((Kind::WitnessEnds, format!("ends after {} instructions", run.instructions)))
        }
        (Claim::Hangs, End::Repeated) => Ok("witnesses that repeat a state"),
        (Claim::Hangs, End::Stopped) => Ok("witnesses that reach the limit"),
        _ if answer.conditions.iter().any(excuses) => Ok("runs that break a no-overflow condition"),
        (_, End::Repeated) => Err((Kind::ProvedRunHangs, format!("repeats a state; {wraps}"))),
        (Claim::Ends { bound: Some(bound) }, _) if run.instructions as f64 > bound + TOLERANCE => {
            Err((
                Kind::RunAboveBound(Metric::Instructions),
                format!("runs more than {bound} instructions; {wraps}"),
            ))
        }
        (_, End::Stopped) if run.instructions > SMALL_INPUT_LIMIT && !may_wrap => Err((
            Kind::ProvedRunGoesOn,
            format!("still runs after {SMALL_INPUT_LIMIT} instructions"),
        )),
        (_, End::Stopped) => Ok("runs that reach the limit"),
        (Claim::Ends { bound: Some(_) }, End::Ended) => Ok("runs within their bound"),
        (Claim::Ends { bound: None }, End::Ended) => Ok("runs that end without a bound"),
    }
}
