//! Holds the answers for a program's entry, one under each metric, against runs on a JVM.
//!
//! A self-contained program makes all its objects itself, and the JDK's methods end. So a `callee`, `finite`,
//! `unshared` or `acyclic` condition that fails does so by the program's own doing, and excuses
//! nothing. Only a `precondition` or a `no-overflow` condition does. Of any other family
//! only the bounds are judged here, under all their conditions.

use bytebound::World;
use bytebound::report::{BoundReport, Condition, ConditionKind, MethodReport, Verdict};

use super::entry::Entry;
use super::family::Family;
use super::heap::Heap;
use super::inputs;
use super::judge::{
    self, Claim, DRIFT, Findings, Kind, RUN_LIMIT, SMALL_INPUT_LIMIT, Subject, TOLERANCE,
};
use super::jvm::{Batch, Call, End, Run};
use super::metric::Metric;
use super::program::Program;

/// The method that is judged.
pub const ENTRY: &str = "run";
/// Under each metric, the tally of runs that end and use something, but no more than their bound.
pub const WITHIN: &str = "runs within their bound";
const RUNS: u64 = 10;
/// A run that seems to hang is given so many times its limit, since nested callbacks can reach a high degree.
const PATIENCE: u64 = 30;

/// What is said of one program's entry.
pub struct Answers {
    pub world: World,
    /// The first is under `instructions`.
    pub by_metric: Vec<(Metric, MethodReport)>,
}

impl Answers {
    fn subjects<'a>(&'a self, program: &'a Program) -> Vec<(Metric, Subject<'a>)> {
        let subject = |answer| Subject { program, method: ENTRY, world: self.world, answer };
        self.by_metric.iter().map(|(metric, answer)| (*metric, subject(answer))).collect()
    }
}

impl Findings {
    /// The answers are in the order of the batch's programs.
    pub fn judge_metered(&mut self, batch: &Batch, answers: &[Answers]) {
        let all = batch.programs.iter().zip(answers).map(|(program, said)| said.subjects(program));
        let all: Vec<_> = all.collect();
        let (mut witnesses, mut trials) = (Vec::new(), Vec::new());
        for subjects in &all {
            self.compare_answers(subjects);
            let first = subjects[0].1;
            match first.trial_of_witness(&first.program.parameters(ENTRY).unwrap()) {
                Ok(call) => witnesses.extend(call.map(|call| (first, call))),
                Err(defect) => self.blame(first, Kind::MalformedAnswer, defect),
            }
            if subjects.iter().any(|(_, subject)| claims_end(subject.answer)) {
                trials.extend((0..RUNS).map(|round| (subjects, drawn_call(first, round))));
            }
        }
        let calls = witnesses.iter().map(|one| &one.1).chain(trials.iter().map(|one| &one.1));
        let mut runs = batch.trace(calls).into_iter();
        for ((subject, call), run) in witnesses.iter().zip(&mut runs) {
            self.record(*subject, call, judge::compare(*subject, Claim::Hangs, &run));
        }
        for ((subjects, call), mut run) in trials.iter_mut().zip(runs) {
            let (metric, first) = subjects[0];
            if claims_end(first.answer)
                && matches!(compare(metric, first, call, &run), Err((Kind::ProvedRunGoesOn, _)))
            {
                call.limit *= PATIENCE;
                run = batch.trace([&*call].into_iter()).remove(0);
            }
            for &(metric, subject) in subjects.iter().filter(|one| claims_end(one.1.answer)) {
                let outcome = compare(metric, subject, call, &run);
                self.record(
                    subject,
                    call,
                    outcome.map(|what| format!("{}: {what}", metric.name())),
                );
            }
        }
    }

    fn compare_answers(&mut self, subjects: &[(Metric, Subject)]) {
        let verdict = subjects[0].1.answer.verdict;
        self.count(format!("methods: {verdict}"));
        for &(metric, subject @ Subject { answer, .. }) in subjects {
            if let Some(bound) = &answer.bound {
                let sort = if is_open(bound) { "an open" } else { "a closed" };
                self.count(format!("{}: methods with {sort} bound", metric.name()));
            }
            if answer.fault {
                self.blame(subject, Kind::InternalFault, answer.reason.clone().unwrap_or_default());
            }
            if answer.verdict != verdict {
                let evidence = format!("{verdict}, but {} under {}", answer.verdict, metric.name());
                self.blame(subject, Kind::VerdictsDiffer, evidence);
            }
        }
    }
}

/// A method that diverges is said to end only where conditions on numbers set its hangs apart.
fn claims_end(answer: &MethodReport) -> bool {
    let is_on_numbers = |condition: &Condition| {
        matches!(condition.kind, ConditionKind::Precondition | ConditionKind::NoOverflow)
    };
    match answer.verdict {
        Verdict::Terminates | Verdict::Conditional => true,
        Verdict::Diverges => {
            !answer.conditions.is_empty() && answer.conditions.iter().all(is_on_numbers)
        }
        Verdict::Unknown => false,
    }
}

fn is_open(bound: &BoundReport) -> bool {
    bound.expr.contains("cost(")
}

fn drawn_call(subject: Subject, round: u64) -> Call {
    let (program, mut heap) = (subject.program, Heap::default());
    let arguments = inputs::draw(program, round, &program.parameters(ENTRY).unwrap(), &mut heap);
    let fields = inputs::draw(program, round, &program.fields(), &mut heap);
    let limit = if program.family == Family::SelfContained { SMALL_INPUT_LIMIT } else { RUN_LIMIT };
    subject.call(arguments, fields, heap, limit)
}

/// How the run bears out the answer under this metric, or how it refutes it.
fn compare(
    metric: Metric,
    Subject { program, answer, .. }: Subject,
    call: &Call,
    run: &Run,
) -> Result<&'static str, (Kind, String)> {
    let malformed = |defect| (Kind::MalformedAnswer, defect);
    let entry = Entry { call, parameters: &program.parameters(ENTRY).unwrap() };
    let of_kind = |kind| answer.conditions.iter().filter(move |condition| condition.kind == kind);
    let is_self_contained = program.family == Family::SelfContained;
    for condition in &answer.conditions {
        let is_met = match condition.kind {
            ConditionKind::Precondition => entry.meets(condition).map_err(malformed)?,
            _ if is_self_contained => true,
            ConditionKind::Callee | ConditionKind::Finite => false,
            _ => entry.meets(condition).map_err(malformed)?,
        };
        if !is_met {
            return Ok("runs that may break a condition");
        }
    }
    let may_wrap = run.end == End::Stopped && run.peak > DRIFT;
    if of_kind(ConditionKind::NoOverflow).any(|one| may_wrap || judge::breaks(run, one)) {
        return Ok("runs that may break a condition");
    }
    let usage = run.usage.as_ref().expect("the run is traced");
    // The dearest call is not known until all have ended.
    let bound = answer.bound.as_ref().filter(|bound| !is_open(bound) || run.end == End::Ended);
    if bound.is_some_and(|bound| bound.expr.contains("result(")) && run.end == End::Ended {
        return Ok("runs whose bound has a size that is not measured");
    }
    let bound = bound.map(|bound| entry.evaluate(&bound.expr, usage.unknown_cost(metric)));
    let bound = bound.transpose().map_err(malformed)?;
    // The verdict is the same under every metric, so a hang is held against the first alone.
    let judges_end = is_self_contained && metric == Metric::Instructions;
    match (run.end, usage.total(metric), bound) {
        (End::Refused, ..) => Err(malformed("does not fit the parameters".to_owned())),
        (End::Repeated, ..) if judges_end => {
            Err((Kind::ProvedRunHangs, "repeats a state".to_owned()))
        }
        (_, Some(used), Some(bound)) if used as f64 > bound + TOLERANCE => Err((
            Kind::RunAboveBound(metric),
            format!("uses {used} under {}, and the bound is {bound}", metric.name()),
        )),
        (End::Stopped, _, None) if judges_end => {
            Err((Kind::ProvedRunGoesOn, format!("still runs after {} instructions", call.limit)))
        }
        (End::Stopped | End::Repeated, ..) => Ok("runs that are stopped"),
        (End::Ended, None, _) => Ok("runs that throw"),
        (End::Ended, _, None) => Ok("runs that end without a bound"),
        (End::Ended, Some(0), _) => Ok("runs that use nothing"),
        (End::Ended, ..) => Ok(WITHIN),
    }
}
