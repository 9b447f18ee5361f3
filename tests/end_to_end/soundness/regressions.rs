//! Programs that once got a false answer. Each is analysed alone and run, like a generated one.

use bytebound::World;
use bytebound::report::Verdict;

use super::family::Family;
use super::judge::Findings;
use super::jvm::Batch;
use super::program::Program;
use super::{analyser, show};

/// Each starts with a line `program` that says what it shows. No run can refute a condition on a
/// callee, so a line that starts with `NEEDS` names one that a proof must list.
const PROGRAMS: &str = include_str!("regressions.txt");
const NEEDS: &str = "// needs ";

#[test]
fn no_false_answer_comes_back() {
    let texts = PROGRAMS.split("\nprogram ").skip(1);
    let program = |(seed, text)| Program::new(Family::Collections, seed, &format!("// {text}"));
    let batch = Batch::compile((0..).zip(texts).map(program).collect());
    assert!(batch.complaints.is_empty(), "{}", batch.complaints);
    let (answers, mut findings) = (analyser::answers(&batch), Findings::default());
    findings.judge(&batch, &answers);
    findings.violations.iter().for_each(show);
    assert!(findings.violations.is_empty(), "{} answers are wrong", findings.violations.len());
    // A callee that only a client could supply is no condition in the closed world.
    let open: Vec<_> = answers.iter().filter(|(world, _)| *world == World::Open).collect();
    assert_eq!(open.len(), batch.programs.len());
    for (program, (_, answer)) in batch.programs.iter().zip(open) {
        let source = program.source();
        for needed in source.lines().filter_map(|line| line.trim().strip_prefix(NEEDS)) {
            let is_listed = answer.conditions.iter().any(|one| one.text.contains(needed));
            let is_unproved = matches!(answer.verdict, Verdict::Unknown | Verdict::Diverges);
            assert!(is_listed || is_unproved, "{answer:#?}\n{source}");
        }
    }
}
