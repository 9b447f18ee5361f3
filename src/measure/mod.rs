//! Runs the selected method on a JVM, and sets its bound beside the counts.

mod sequence;

use bytebound_audit::Arguments;
use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::{Classes, MethodId};
use bytebound_measure::render::{Measurement, Run};
use bytebound_measure::{Call, Claim, Ending, Pattern, Profiler, Resource, Settings, generate};
use serde_json::Value;

use crate::audit::worst_arguments;
use crate::report::{MethodReport, Report};
use crate::{Analyzer, Error};
pub use sequence::SequenceExperiment;

/// How many sizes above 0 a sweep tries.
const STEPS: u64 = 16;
/// In a sweep, the argument that stands for a generated one.
const GENERATED: &str = "_";

/// A point of a sweep if there is one, and the arguments.
type Trial = (Option<(Pattern, u32)>, Vec<Value>);

/// The runs to make of the selected method.
#[derive(Debug)]
pub struct Experiment<'a> {
    analyzer: &'a Analyzer,
    method: MethodId,
    receiver: Option<Value>,
    trials: Vec<Trial>,
    /// Whether it is a sweep that chooses every argument, and so can try the worst case too.
    is_free: bool,
}

impl<'a> Experiment<'a> {
    /// `words` are the arguments in JSON, or plain strings for a program's `main`. `sweep` is the
    /// greatest size to generate.
    pub fn plan(
        analyzer: &'a Analyzer,
        receiver: Option<&str>,
        words: &[String],
        sweep: Option<u32>,
    ) -> Result<Experiment<'a>, Error> {
        let (classes, selected) = analyzer.selection();
        let id = choose(classes, selected, words.len())?;
        let method = classes.method(id);
        let (reference, params) = (&method.reference, &method.reference.signature.params);
        if receiver.is_some() && (method.access.is_static() || &*reference.name == "<init>") {
            return Err(Error::Unmeasurable(format!("{reference} takes no receiver")));
        }
        let takes_strings = reference.signature.descriptor.starts_with("([Ljava/lang/String;)");
        let generates_all = sweep.is_some() && words.is_empty();
        let trials = if classes.is_whole_program() && takes_strings && sweep.is_none() {
            vec![(None, vec![words.into()])]
        } else if words.len() != params.len() && !generates_all {
            return Err(wrong_arity(reference, words.len()));
        } else if let Some(greatest) = sweep {
            grow(classes, id, words, greatest)?
        } else {
            vec![(None, words.iter().map(|word| parse(word)).collect::<Result<_, _>>()?)]
        };
        let is_free =
            sweep.is_some() && receiver.is_none() && words.iter().all(|word| word == GENERATED);
        let receiver = receiver.map(parse).transpose()?;
        Ok(Experiment { analyzer, method: id, receiver, trials, is_free })
    }

    /// Runs the analysed code. `bounds` is the analyzer's report on `resource`.
    pub fn run(
        self,
        bounds: &Report,
        resource: Resource,
        settings: &Settings,
    ) -> Result<Measurement, Error> {
        let (classes, _) = self.analyzer.selection();
        let id = classes.method(self.method).reference.to_string();
        let report = bounds.methods.iter().find(|m| m.id == id).cloned().unwrap_or_default();
        let claim = Claim::of(&report, resource, bounds.ints);
        let sizes = claim.as_ref().map(Claim::sizes).unwrap_or_default();
        let call =
            |receiver, args| Call { method: self.method, receiver, args, sizes: sizes.clone() };
        let planned = self.trials.iter().cloned();
        let mut trials: Vec<_> =
            planned.map(|(point, args)| (point, call(self.receiver.clone(), args))).collect();
        for (size, worst) in self.worst_case(&report) {
            trials.push((Some((Pattern::Worst, size)), call(worst.receiver, worst.args)));
        }
        let (points, calls): (Vec<_>, Vec<Call>) = trials.into_iter().unzip();
        let profiles = Profiler::new(classes, &calls).run(&calls, settings);
        let mut runs = Vec::new();
        for (point, profile) in
            points.into_iter().zip(profiles.map_err(|e| Error::Unmeasurable(e.to_string()))?)
        {
            if profile.ending == Ending::Refused {
                // The user asked for no such input.
                if matches!(point, Some((Pattern::Worst, _))) {
                    continue;
                }
                return Err(Error::Unmeasurable(format!("{id} {}", profile.outcome())));
            }
            runs.push(Run {
                point,
                bound: claim.as_ref().map(|claim| claim.judge(&profile)),
                profile,
            });
        }
        Ok(Measurement { resource, verdict: report.verdict, reason: report.reason, runs })
    }

    /// The worst case at each size of the sweep, unless one of the patterns is that already.
    fn worst_case(&self, report: &MethodReport) -> Vec<(u32, Arguments)> {
        let points = self.trials.iter().filter_map(|(point, _)| *point);
        let sizes: Vec<u32> =
            points.filter(|own| own.0 == Pattern::ALL[0]).map(|own| own.1).collect();
        let wanted = sizes.iter().map(|size| *size as usize).collect();
        let found =
            self.is_free.then(|| worst_arguments(self.analyzer, (self.method, report), wanted));
        let is_known = |found: &Vec<Arguments>| {
            let is_alike =
                |(trial, own): (&Trial, &Arguments)| own.receiver.is_none() && trial.1 == own.args;
            self.trials.chunks(sizes.len()).any(|series| series.iter().zip(found).all(is_alike))
        };
        let found = found.flatten().filter(|found| !is_known(found)).unwrap_or_default();
        sizes.iter().copied().zip(found).collect()
    }
}

/// Of overloads, the number of arguments may single one out.
fn choose(classes: &Classes, selected: &[MethodId], arity: usize) -> Result<MethodId, Error> {
    let reference = |id: &MethodId| &classes.method(*id).reference;
    let fitting: Vec<_> =
        selected.iter().filter(|id| reference(id).signature.params.len() == arity).collect();
    match (selected, &fitting[..]) {
        ([], _) => Err(Error::Unmeasurable("the inputs hold no method to run".to_owned())),
        (&[only], _) => Ok(only),
        (_, &[&only]) if selected.iter().all(|id| reference(id).name == reference(&only).name) => {
            Ok(only)
        }
        _ => Err(Error::SeveralMethods {
            candidates: selected.iter().map(|id| reference(id).to_string()).collect(),
        }),
    }
}

fn wrong_arity(method: &MethodRef, given: usize) -> Error {
    let wanted = method.signature.params.len();
    Error::Unmeasurable(format!(
        "{method} takes {wanted} argument{} after `--`, and not {given}",
        if wanted == 1 { "" } else { "s" }
    ))
}

fn parse(word: &str) -> Result<Value, Error> {
    serde_json::from_str(word).map_err(|cause| {
        let hint = "a string needs its quotes, as in '\"text\"'";
        Error::Unmeasurable(format!("`{word}` is not JSON ({cause}); {hint}"))
    })
}

/// The trials of a sweep: each pattern at each size.
fn grow(
    classes: &Classes,
    id: MethodId,
    words: &[String],
    greatest: u32,
) -> Result<Vec<Trial>, Error> {
    let params = &classes.method(id).reference.signature.params;
    if words.len() == params.len() && words.iter().all(|word| word != GENERATED) {
        return Err(Error::Unmeasurable(format!(
            "--sweep has no argument to grow; `{GENERATED}` stands for one"
        )));
    }
    let mut sizes: Vec<u32> =
        (0..=STEPS).map(|step| (step * u64::from(greatest) / STEPS) as u32).collect();
    sizes.dedup();
    let mut series: Vec<Vec<Trial>> = Vec::new();
    for pattern in Pattern::ALL {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut argument = |at: usize, size| match words.get(at) {
            Some(word) if word != GENERATED => parse(word),
            _ => generate(classes, &params[at], size, pattern, &mut rng)
                .ok_or_else(|| cannot_generate(&params[at], size)),
        };
        let mut trials = Vec::new();
        for &size in &sizes {
            let args = (0..params.len()).map(|at| argument(at, size));
            trials.push((Some((pattern, size)), args.collect::<Result<_, _>>()?));
        }
        // Numbers alone have no pattern.
        if !series.iter().any(|known| known.iter().zip(&trials).all(|(a, b)| a.1 == b.1)) {
            series.push(trials);
        }
    }
    Ok(series.concat())
}

fn cannot_generate(ty: &Type, size: u32) -> Error {
    Error::Unmeasurable(format!(
        "--sweep cannot generate a {} of size {size}: give that argument after `--`, with \
         `{GENERATED}` for each of the others",
        ty.java_name()
    ))
}
