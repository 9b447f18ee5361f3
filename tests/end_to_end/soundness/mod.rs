//! Generates programs, analyses them in both worlds, and runs them on a real JVM to refute the answers.
//!
//! The long mode is set by the environment:
//!
//! | Variable | Meaning |
//! | --- | --- |
//! | `SOUNDNESS_PROGRAMS` | How many programs in all, shared evenly among the families and shapes |
//! | `SOUNDNESS_SEED` | The first seed |
//! | `SOUNDNESS_FAMILY` | Only `Integers`, `Heap`, `WholePrograms`, `Collections`, `Interprocedural` or `SelfContained` |
//! | `SOUNDNESS_SHAPE` | Only this `Shape` of `family.rs`, such as `Shallow`, `HigherOrder` or `Streams` |
//! | `SOUNDNESS_METRIC` | These besides `Instructions`, such as `Stack,HeapBytes`, but not for `WholePrograms`. Unset, `SelfContained` has all and the rest have none |
//! | `SOUNDNESS_BINARY` | The analyser to test, such as a release build |
//! | `SOUNDNESS_REDUCED` | How many violations of each kind are reduced, which is slow |
//! | `SOUNDNESS_SHOWN` | How many violations of each kind are printed |
//!
//! ```sh
//! SOUNDNESS_PROGRAMS=20000 cargo test --test end_to_end soundness::long -- --ignored --nocapture
//! ```
//!
//! A seed means the same program for as long as the grammar stays the same.

mod analyser;
mod entry;
mod family;
pub mod formula;
mod generate;
mod grammar;
mod heap;
mod inputs;
mod interpreted;
mod judge;
mod jvm;
mod metered;
mod metric;
mod profiled;
mod program;
mod refutations;
mod regressions;

use std::collections::BTreeMap;
use std::env;
use std::fmt::Debug;
use std::ops::Range;

use family::{Family, Shape};
use judge::{Findings, Violation};
use jvm::Batch;
use metric::Metric;

/// Starting javac and java costs as much as a few hundred programs do.
const BATCH: usize = 2000;
const INSTRUCTIONS: &[Metric] = &[Metric::Instructions];

#[test]
fn quick() {
    expect(
        Family::Integers,
        Shape::Shallow,
        120,
        &[("runs within their bound", 1500), ("witnesses that repeat a state", 5)],
    );
}

#[test]
fn quick_heap() {
    expect(
        Family::Heap,
        Shape::Shallow,
        80,
        &[("runs within their bound", 300), ("methods: diverges", 3)],
    );
}

#[test]
fn quick_whole_programs() {
    expect(Family::WholePrograms, Shape::Shallow, 30, &[("runs within their bound", 40)]);
}

#[test]
fn quick_collections() {
    expect(Family::Collections, Shape::Shallow, 40, &[("runs within their bound", 150)]);
}

#[test]
fn quick_call_chains() {
    for family in Family::ALL.into_iter().filter(|one| one.shapes().contains(&Shape::Chained)) {
        expect(family, Shape::Chained, 6, &[("runs within their bound", 10)]);
    }
}

#[test]
fn quick_higher_order() {
    expect(Family::Interprocedural, Shape::HigherOrder, 12, &[("runs within their bound", 50)]);
}

#[test]
fn quick_many_targets() {
    expect(Family::Interprocedural, Shape::ManyTargets, 6, &[("runs within their bound", 50)]);
}

#[test]
fn quick_cycles() {
    expect(Family::Interprocedural, Shape::Cycle, 10, &[("runs within their bound", 50)]);
}

#[test]
fn quick_steps() {
    for shape in [Shape::Wrappers, Shape::ReturnedStep] {
        expect(Family::Interprocedural, shape, 6, &[("runs within their bound", 20)]);
    }
}

#[test]
fn quick_streams() {
    expect_metered(Family::SelfContained, Shape::Streams, 12, &Metric::ALL);
}

#[test]
fn quick_views() {
    expect_metered(Family::SelfContained, Shape::Views, 12, &Metric::ALL);
}

#[test]
fn quick_wrapped_io() {
    expect_metered(Family::SelfContained, Shape::WrappedIo, 12, &Metric::ALL);
}

#[test]
fn quick_callbacks() {
    expect_metered(Family::SelfContained, Shape::Callbacks, 12, &Metric::ALL);
}

#[test]
fn quick_elements() {
    let within = format!("instructions: {}", metered::WITHIN);
    expect(Family::SelfContained, Shape::Elements, 40, &[(&within, 40)]);
}

#[test]
fn quick_contents() {
    let within = format!("instructions: {}", metered::WITHIN);
    expect(Family::SelfContained, Shape::Contents, 30, &[(&within, 40)]);
}

#[test]
fn quick_searches() {
    let within = format!("instructions: {}", metered::WITHIN);
    expect(Family::SelfContained, Shape::Searches, 30, &[(&within, 40)]);
}

#[test]
fn quick_heap_metrics() {
    let metrics = [Metric::Instructions, Metric::Allocations, Metric::HeapBytes, Metric::Stack];
    expect_metered(Family::Heap, Shape::Shallow, 20, &metrics);
}

/// An analyser that said nothing, or a grammar beyond its reach, would never be refuted. So there
/// are floors under what is seen.
fn expect(family: Family, shape: Shape, programs: u64, floors: &[(&str, u64)]) {
    assert_sound(&examine(family, shape, 0..programs, INSTRUCTIONS), floors);
}

/// There is a floor for each metric.
fn expect_metered(family: Family, shape: Shape, programs: u64, metrics: &[Metric]) {
    let tallies = metrics.iter().map(|metric| format!("{}: {}", metric.name(), metered::WITHIN));
    let tallies: Vec<_> = tallies.collect();
    let floors: Vec<_> = tallies.iter().map(|what| (what.as_str(), programs / 2)).collect();
    assert_sound(&examine(family, shape, 0..programs, metrics), &floors);
}

fn assert_sound(findings: &Findings, floors: &[(&str, u64)]) {
    assert!(findings.violations.is_empty(), "{} answers are wrong", findings.violations.len());
    for (what, floor) in floors {
        assert!(findings.tally.get(*what).is_some_and(|count| count >= floor), "too few {what}");
    }
}

#[test]
#[ignore = "takes minutes"]
fn long() {
    let mut kinds = Vec::new();
    for family in Family::ALL.into_iter().filter(|family| is_chosen("SOUNDNESS_FAMILY", family)) {
        let shapes = family.shapes().iter().filter(|shape| is_chosen("SOUNDNESS_SHAPE", shape));
        kinds.extend(shapes.map(|shape| (family, *shape)));
    }
    assert!(!kinds.is_empty(), "no program is of that SOUNDNESS_FAMILY and SOUNDNESS_SHAPE");
    let first = setting("SOUNDNESS_SEED", 0);
    let each = setting("SOUNDNESS_PROGRAMS", 20_000).div_ceil(kinds.len() as u64);
    let mut wrong = 0;
    for (family, shape) in kinds {
        wrong +=
            examine(family, shape, first..first + each, &chosen_metrics(family)).violations.len();
    }
    assert_eq!(wrong, 0, "some answers are wrong");
}

/// Each metric takes an analysis of its own, so only one family has all of them unasked.
fn chosen_metrics(family: Family) -> Vec<Metric> {
    let has_others = match family {
        Family::SelfContained => true,
        Family::WholePrograms => false,
        _ => env::var_os("SOUNDNESS_METRIC").is_some(),
    };
    let others =
        Metric::ALL[1..].iter().filter(|one| has_others && is_chosen("SOUNDNESS_METRIC", one));
    INSTRUCTIONS.iter().chain(others).copied().collect()
}

/// Whether this variable lists the choice, between commas, or is not set.
fn is_chosen(variable: &str, choice: &impl Debug) -> bool {
    let choice = format!("{choice:?}");
    env::var(variable).ok().is_none_or(|names| names.split(',').any(|name| name == choice))
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// Prints what was seen, and the answers that were refuted.
fn examine(family: Family, shape: Shape, seeds: Range<u64>, metrics: &[Metric]) -> Findings {
    let mut findings = Findings::default();
    for first in seeds.clone().step_by(BATCH) {
        let batch = Batch::compile(
            (first..seeds.end)
                .take(BATCH)
                .map(|seed| generate::generate(family, shape, seed))
                .collect(),
        );
        assert!(batch.complaints.is_empty(), "the grammar gave bad Java:\n{}", batch.complaints);
        analyse_and_judge(&batch, metrics, &mut findings);
        println!(
            "{family:?}, {shape:?}, from seed {first}: {} violations so far",
            findings.violations.len()
        );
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
        let reduce = |violation: &Violation| reduce(violation, metrics);
        let reduced = setting("SOUNDNESS_REDUCED", 1) as usize;
        let shown = setting("SOUNDNESS_SHOWN", 8) as usize;
        for (number, violation) in violations.into_iter().enumerate().take(shown) {
            let reductions = (number < reduced).then(|| reduce(violation)).flatten();
            show(std::iter::successors(reductions, reduce).last().as_ref().unwrap_or(violation));
        }
    }
    findings
}

fn analyse_and_judge(batch: &Batch, metrics: &[Metric], findings: &mut Findings) {
    let Some(program) = batch.programs.first() else { return };
    if program.family != Family::SelfContained && metrics == INSTRUCTIONS {
        findings.judge(batch, &analyser::answers(batch));
    } else {
        findings.judge_metered(batch, &analyser::metered_answers(batch, metrics));
    }
}

fn show(Violation { program, world, answer, evidence, .. }: &Violation) {
    let answer = serde_json::to_string(answer).unwrap();
    println!("\nseed {}, {world} world: {evidence}\n{answer}", program.seed);
    for (number, line) in (1..).zip(program.source().lines()) {
        println!("{number:>3} {line}");
    }
}

/// The same kind of violation in a program with less code.
fn reduce(violation: &Violation, metrics: &[Metric]) -> Option<Violation> {
    let mut findings = Findings::default();
    let mut reductions = violation.program.reductions();
    reductions.retain(|program| program.parameters(metered::ENTRY).is_some());
    analyse_and_judge(&Batch::compile(reductions), metrics, &mut findings);
    let alike = findings.violations.into_iter().filter(|found| found.kind == violation.kind);
    alike.min_by_key(|found| found.program.source().len())
}
