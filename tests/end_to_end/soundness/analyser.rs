//! Asks the binary about a batch of programs.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::process::Command;

use bytebound::World;
use bytebound::report::MethodReport;

use super::family::Family;
use super::jvm::{Batch, STRUCTURES};
use super::metered::{Answers, ENTRY};
use super::metric::Metric;
use super::program::Program;
use crate::support::Outcome;

/// The answers in the open world, and then those of the closed world that differ from them.
pub fn answers(batch: &Batch) -> Vec<(World, MethodReport)> {
    let [open, closed] = [World::Open, World::Closed].map(|world| answers_in(world, batch));
    let by_id: BTreeMap<_, _> = open.iter().map(|answer| (&answer.id, answer)).collect();
    let differs = |answer: &MethodReport| by_id.get(&answer.id) != Some(&answer);
    let closed: Vec<_> = closed.into_iter().filter(differs).collect();
    let open = open.into_iter().map(|answer| (World::Open, answer));
    open.chain(closed.into_iter().map(|answer| (World::Closed, answer))).collect()
}

/// The answers for each program's entry under these metrics. Its seed picks the world.
pub fn metered_answers(batch: &Batch, metrics: &[Metric]) -> Vec<Answers> {
    let answers = |program: &Program| {
        let world = if program.seed.is_multiple_of(2) { World::Open } else { World::Closed };
        let (classes, entry) = (batch.classes_of(program), format!("{}.{ENTRY}", program.name));
        let under = |metric: Metric| {
            let options = ["--jobs", "1", "--method", &entry, "--metric", &metric.name()];
            let [answer] = bounds(world, &classes, &options).try_into().unwrap();
            (metric, answer)
        };
        Answers { world, by_metric: metrics.iter().copied().map(under).collect() }
    };
    batch.programs.iter().map(answers).collect()
}

fn answers_in(world: World, batch: &Batch) -> Vec<MethodReport> {
    let classes = [batch.classes()];
    let bounds = |inputs: &[PathBuf], options: &[&str]| bounds(world, inputs, options);
    // What one program overrides would put conditions on the others.
    let alone = |options: &[&str]| {
        let options = [options, &["--jobs", "1"]].concat();
        batch.programs.iter().flat_map(|one| bounds(&batch.classes_of(one), &options)).collect()
    };
    match batch.programs.first().map(|program| program.family) {
        None => Vec::new(),
        Some(Family::Integers) => bounds(&classes, &[]),
        // The other methods are private, and vary little from one program to the next.
        Some(Family::Heap) => bounds(&classes, &["--method", "*.run"]),
        Some(Family::WholePrograms) => alone(&["--main"]),
        Some(Family::Collections | Family::SelfContained) => alone(&["--method", "*.run"]),
        Some(Family::Interprocedural) => alone(&[]),
    }
}

fn bounds(world: World, inputs: &[PathBuf], options: &[&str]) -> Vec<MethodReport> {
    let binary = env::var_os("SOUNDNESS_BINARY").unwrap_or(env!("CARGO_BIN_EXE_bytebound").into());
    let mut command = Command::new(binary);
    command.args(["bounds", "--format", "json", "--classpath"]).arg(&*STRUCTURES);
    command.args(["--world", &world.to_string()]);
    let report = Outcome::of(command.args(options).args(inputs)).report();
    assert_eq!(report.errors, []);
    report.methods
}
