//! Generates programs, analyses them, and runs them on a real JVM to refute the answers.
//!
//! The long mode takes its size and its first seed from the environment:
//!
//! ```sh
//! SOUNDNESS_PROGRAMS=20000 SOUNDNESS_SEED=0 \
//!     cargo test --release --test end_to_end soundness::long -- --ignored --nocapture
//! ```
//!
//! A seed means the same program for as long as the grammar stays the same.

mod formula;
mod generate;
mod grammar;
mod inputs;
mod judge;
mod jvm;
mod program;
mod refutations;

use std::collections::BTreeMap;
use std::env;
use std::ops::Range;

use bytebound::{Analyzer, Options};

use judge::{Findings, Violation};
use jvm::Batch;

/// Starting javac and java costs as much as a few hundred programs do.
const BATCH: usize = 500;
/// How many violations of each kind are reduced and printed.
const SHOWN: usize = 2;

#[test]
fn quick() {
    let findings = examine(0..120);
    // An analyser that said nothing, or a grammar beyond its reach, would never be refuted.
    let floors = [("runs within their bound", 1500), ("witnesses that repeat a state", 5)];
    for (what, floor) in floors {
        assert!(findings.tally.get(what).is_some_and(|&count| count >= floor), "too few {what}");
    }
}

#[test]
#[ignore = "takes minutes"]
fn long() {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("SOUNDNESS_SEED", 0);
    examine(first..first + setting("SOUNDNESS_PROGRAMS", 20_000));
}

/// Panics if any answer for these programs is refuted.
fn examine(seeds: Range<u64>) -> Findings {
    let mut findings = Findings::default();
    for first in seeds.clone().step_by(BATCH) {
        let batch =
            Batch::compile((first..seeds.end).take(BATCH).map(generate::generate).collect());
        assert!(batch.complaints.is_empty(), "the grammar gave bad Java:\n{}", batch.complaints);
        analyse_and_judge(&batch, &mut findings);
        println!("seeds from {first} are done: {} violations so far", findings.violations.len());
    }
    for (what, count) in &findings.tally {
        println!("{count:>9} {what}");
    }
    let mut by_kind = BTreeMap::<_, Vec<_>>::new();
    for violation in &findings.violations {
        by_kind.entry(violation.kind).or_default().push(violation);
    }
    for (kind, violations) in by_kind {
        let seeds: Vec<_> = violations.iter().map(|violation| violation.program.seed).collect();
        println!("\n{kind:?} at seeds {seeds:?}");
        violations.into_iter().take(SHOWN).for_each(show_reduced);
    }
    assert!(findings.violations.is_empty(), "{} answers are wrong", findings.violations.len());
    findings
}

fn analyse_and_judge(batch: &Batch, findings: &mut Findings) {
    if !batch.programs.is_empty() {
        let analyzer = Analyzer::open(&[batch.classes()], &Options::default()).unwrap();
        assert_eq!(analyzer.errors(), []);
        findings.judge(batch, &analyzer.bounds().unwrap().methods);
    }
}

/// Prints the violation, in the smallest program that deleting code leads to.
fn show_reduced(original: &Violation) {
    let smallest = std::iter::successors(reduce(original), reduce).last();
    let Violation { program, answer, evidence, .. } = smallest.as_ref().unwrap_or(original);
    println!("\nseed {}: {evidence}\n{}", program.seed, serde_json::to_string(answer).unwrap());
    for (number, line) in (1..).zip(program.source().lines()) {
        println!("{number:>3} {line}");
    }
}

fn reduce(violation: &Violation) -> Option<Violation> {
    let mut findings = Findings::default();
    analyse_and_judge(&Batch::compile(violation.program.reductions()), &mut findings);
    let alike = findings.violations.into_iter().filter(|found| found.kind == violation.kind);
    alike.min_by_key(|found| found.program.source().len())
}
