//! Asks the binary about a batch of programs.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use bytebound::report::MethodReport;

use super::family::Family;
use super::jvm::{Batch, STRUCTURES};
use crate::support::Outcome;

pub fn answers(batch: &Batch) -> Vec<MethodReport> {
    let classes = [batch.classes()];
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
        Some(Family::Collections) => alone(&["--method", "*.run"]),
    }
}

fn bounds(inputs: &[PathBuf], options: &[&str]) -> Vec<MethodReport> {
    let binary = env::var_os("SOUNDNESS_BINARY").unwrap_or(env!("CARGO_BIN_EXE_bytebound").into());
    let mut command = Command::new(binary);
    command.args(["bounds", "--format", "json", "--classpath"]).arg(&*STRUCTURES);
    let report = Outcome::of(command.args(options).args(inputs)).report();
    assert_eq!(report.errors, []);
    report.methods
}
