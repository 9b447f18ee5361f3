//! Holds what a report claims against runs on a JVM.

use std::collections::BTreeMap;

use bytebound::report::{Condition, ConditionKind, MethodReport, Verdict};
use serde_json::{Value, json};

use super::formula::{self, Sizes};
use super::inputs;
use super::jvm::{Batch, Call, End, Run};
use super::program::{Program, Variable};

const RUNS_PER_METHOD: u64 = 40;
/// A run that is still within its bound after this many instructions shows nothing.
const RUN_LIMIT: u64 = 50_000;
/// Enough for a 16-bit counter to go all the way round. A false witness that ends later is missed.
const WITNESS_LIMIT: u64 = 2_000_000;
/// Covers the rounding of logarithms and roots.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    RunAboveBound,
    /// A run repeats a state, though the method is said to end on its input.
    ProvedRunHangs,
    WitnessEnds,
    /// A formula cannot be evaluated, or a witness is missing or does not fit the parameters.
    MalformedAnswer,
    InternalFault,
}

#[derive(Debug)]
pub struct Violation {
    pub kind: Kind,
    pub program: Program,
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
struct Subject<'a> {
    program: &'a Program,
    method: &'a str,
    answer: &'a MethodReport,
}

/// What a call is expected to do.
#[derive(Clone, Copy)]
enum Claim {
    Ends { bound: Option<f64> },
    Hangs,
}

impl Findings {
    pub fn judge(&mut self, batch: &Batch, answers: &[MethodReport]) {
        let programs: BTreeMap<_, _> = batch.programs.iter().map(|p| (&*p.name, p)).collect();
        let mut trials = Vec::new();
        for answer in answers {
            let (class, method) = answer.id.split_once('(').unwrap().0.split_once('.').unwrap();
            let subject = Subject { program: programs[class], method, answer };
            if answer.fault {
                self.blame(subject, Kind::InternalFault, answer.reason.clone().unwrap_or_default());
            }
            let Some(parameters) = subject.program.parameters(method) else { continue };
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
            match compare(subject.answer, *claim, &run) {
                Ok(outcome) => self.count(outcome),
                Err((kind, what)) => self.blame(*subject, kind, format!("{call} {what}")),
            }
        }
    }

    fn count(&mut self, what: impl Into<String>) {
        *self.tally.entry(what.into()).or_default() += 1;
    }

    /// Records one violation of each kind for a method, however many runs show it.
    fn blame(&mut self, Subject { program, answer, .. }: Subject, kind: Kind, evidence: String) {
        if !self.violations.iter().any(|known| known.kind == kind && known.answer.id == answer.id) {
            let (program, answer) = (program.clone(), answer.clone());
            self.violations.push(Violation { kind, program, answer, evidence });
        }
    }
}

impl Subject<'_> {
    fn trials(self, parameters: &[Variable]) -> Result<Vec<(Call, Claim)>, String> {
        let (answer, mut trials) = (self.answer, Vec::new());
        if answer.verdict == Verdict::Diverges {
            let witness = answer.witness.as_ref().ok_or("it diverges without a witness")?;
            let unset = self.program.fields().iter().map(|_| json!(0)).collect();
            trials.push((self.call(witness.args.clone(), unset, WITNESS_LIMIT), Claim::Hangs));
        }
        let is_proved = match answer.verdict {
            Verdict::Terminates | Verdict::Conditional => true,
            Verdict::Diverges => !answer.conditions.is_empty(),
            Verdict::Unknown => false,
        };
        if is_proved || answer.bound.is_some() {
            for round in 0..RUNS_PER_METHOD {
                trials.extend(self.trial_of_proof(parameters, round)?);
            }
        }
        Ok(trials)
    }

    /// A call on drawn inputs, if they meet the preconditions.
    fn trial_of_proof(
        self,
        parameters: &[Variable],
        round: u64,
    ) -> Result<Option<(Call, Claim)>, String> {
        let draw = |variables| inputs::draw(self.program.seed, round, variables);
        let fields = self.program.fields();
        let mut call = self.call(draw(parameters), draw(&fields), RUN_LIMIT);
        let sizes = sizes(&call, parameters);
        let unreadable = |formula: &str, defect| format!("cannot evaluate {formula}: {defect}");
        for Condition { kind, formula, .. } in &self.answer.conditions {
            if *kind == ConditionKind::Precondition {
                let formula = formula.as_ref().ok_or("a precondition has no formula")?;
                if !formula::holds(formula, &sizes).map_err(|e| unreadable(formula, e))? {
                    return Ok(None);
                }
            }
        }
        let evaluate = |expr| formula::value(expr, &sizes).map_err(|e| unreadable(expr, e));
        let bound = self.answer.bound.as_ref().map(|bound| evaluate(&bound.expr)).transpose()?;
        // Stopping at the bound keeps a later overflow from excusing the run.
        call.limit = bound.map_or(RUN_LIMIT, |bound| RUN_LIMIT.min((bound + TOLERANCE) as u64));
        Ok(Some((call, Claim::Ends { bound })))
    }

    fn call(self, arguments: Vec<Value>, fields: Vec<Value>, limit: u64) -> Call {
        let names = self.program.fields().into_iter().map(|field| field.name.to_owned());
        let (class, method) = (self.program.name.clone(), self.method.to_owned());
        Call { class, method, arguments, fields: names.zip(fields).collect(), limit }
    }
}

fn sizes(call: &Call, parameters: &[Variable]) -> Sizes {
    let arguments = parameters.iter().map(|p| p.name.to_owned()).zip(&call.arguments);
    let fields = call.fields.iter().map(|(name, value)| (format!("{}.{name}", call.class), value));
    let size = |(name, value): (String, &Value)| match value {
        Value::Bool(truth) => (name, i64::from(*truth)),
        Value::Number(number) => (name, number.as_i64().unwrap()),
        _ => (format!("len({name})"), value.as_array().map_or(0, Vec::len) as i64),
    };
    arguments.chain(fields).map(size).collect()
}

/// How the run bears the claim out, or how it refutes it.
fn compare(answer: &MethodReport, claim: Claim, run: &Run) -> Result<&'static str, (Kind, String)> {
    let excuses = |condition: &Condition| {
        let is_named = |line: &u32| condition.line.is_none_or(|named| named == *line);
        condition.kind == ConditionKind::NoOverflow && run.wrapped_lines.iter().any(is_named)
    };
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
            Err((Kind::RunAboveBound, format!("runs more than {bound} instructions; {wraps}")))
        }
        (_, End::Stopped) => Ok("runs that reach the limit"),
        (Claim::Ends { bound: Some(_) }, End::Ended) => Ok("runs within their bound"),
        (Claim::Ends { bound: None }, End::Ended) => Ok("runs that end without a bound"),
    }
}
