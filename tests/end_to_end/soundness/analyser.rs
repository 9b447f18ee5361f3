//! Asks the binary about a batch of programs.

use std::env;
use std::path::Path;
use std::process::Command;

use bytebound::report::MethodReport;

use super::family::Family;
use super::jvm::{Batch, STRUCTURES};
use super::program::Program;
use crate::support::Outcome;

pub fn answers(batch: &Batch) -> Vec<MethodReport> {
    let classes = batch.classes();
    let whole = |program: &Program| {
        bounds(&classes.join(format!("{}.class", program.name)), &["--main", "--jobs", "1"])
    };
    match batch.programs.first().map(|program| program.family) {
        None => Vec::new(),
        Some(Family::Integers) => bounds(&classes, &[]),
        // The other methods are private, and vary little from one program to the next.
        Some(Family::Heap) => bounds(&classes, &["--method", "*.run"]),
        Some(Family::WholePrograms) => batch.programs.iter().flat_map(whole).collect(),
    }
}

fn bounds(input: &Path, options: &[&str]) -> Vec<MethodReport> {
    let binary = env::var_os("SOUNDNESS_BINARY").unwrap_or(env!("CARGO_BIN_EXE_bytebound").into());
    let mut command = Command::new(binary);
    command.args(["bounds", "--format", "json", "--classpath"]).arg(&*STRUCTURES);
    let report = Outcome::of(command.args(options).arg(input)).report();
    assert_eq!(report.errors, []);
    report.methods
}
