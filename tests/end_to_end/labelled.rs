//! Holds the answers for `tests/cases/` against the model-labelled truth above each method.
//!
//! | Label | On a real JVM the method |
//! | --- | --- |
//! | `//! ends CLASS` | ends on every input |
//! | `//! ends-if CLASS` | ends on ordinary inputs |
//! | `//! hangs` | hangs on some input |
//!
//! `CLASS` is the growth of its cost, and may be left out. `<=CLASS` accepts a lower one too.
//!
//! An answer that is true but weaker than the label is pinned on the next line, as
//! `//! pinned ANSWER: REASON`. Running this test with `UPDATE_PINS=1` rewrites the pins; read the
//! diff, and improve the reasons. An unsound answer cannot be pinned.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use bytebound::report::{Growth, MethodReport, Verdict};

use crate::support::{CASES, bytebound, compiled, sources};

const LABEL: &str = "//! ";
const PIN: &str = "//! pinned ";

#[derive(Debug, PartialEq)]
enum Grade {
    Met,
    Imprecise,
    Unsound,
}

/// A labelled method.
struct Case<'a> {
    label_line: &'a str,
    /// The pinned answer, and the reason for it.
    pin: Option<(&'a str, &'a str)>,
    answer: &'a MethodReport,
}

/// The failures of each kind.
type Failures = BTreeMap<&'static str, Vec<String>>;

#[test]
fn every_answer_is_sound_and_as_precise_as_expected() {
    review_folder("tests/cases", &CASES, "open");
}

#[test]
fn overrides_that_only_the_jdk_calls_are_not_overlooked() {
    review_folder("tests/overriding", &compiled("tests/overriding", &[]), "open");
}

#[test]
fn answers_cross_calls_in_a_closed_world() {
    review_folder("tests/closed", &compiled("tests/closed", &[]), "closed");
}

fn review_folder(folder: &str, classes: &Path, world: &str) {
    let report = bytebound(&format!("bounds --format json --world {world}"), classes).report();
    let faults: Vec<_> = report.methods.iter().filter(|method| method.fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    let (mut failures, updating) = (Failures::new(), env::var_os("UPDATE_PINS").is_some());
    for file in sources(folder) {
        let class = file.file_stem().unwrap().to_str().unwrap();
        let source = fs::read_to_string(&file).unwrap();
        let repinned = review(class, &source, &report.methods, &mut failures);
        if updating && repinned != source {
            fs::write(&file, repinned).unwrap();
        }
    }
    failures.retain(|&kind, _| !updating || kind == "UNSOUND");
    assert!(failures.is_empty(), "{failures:#?}");
}

/// Grades the cases of one file. Returns the file with the pins that it should have.
fn review(class: &str, source: &str, answers: &[MethodReport], failures: &mut Failures) -> String {
    let mut repinned = String::new();
    let mut lines = source.lines().peekable();
    while let Some(line) = lines.next() {
        repinned += &format!("{line}\n");
        if !line.trim_start().starts_with(LABEL) {
            continue;
        }
        let pin = lines.next_if(|line| line.contains(PIN)).map(|line| {
            line.trim_start()[PIN.len()..].split_once(": ").expect("a pin gives a reason")
        });
        let (header, _) = lines.peek().and_then(|line| line.split_once('(')).expect("a method");
        let start = format!("{class}.{}(", header.rsplit(' ').next().unwrap());
        let named: Vec<_> = answers.iter().filter(|answer| answer.id.starts_with(&start)).collect();
        let [answer] = named[..] else { panic!("{} methods start with {start}", named.len()) };
        repinned.extend(Case { label_line: line, pin, answer }.review(failures));
    }
    repinned
}

impl Case<'_> {
    /// Records what is amiss. Returns the line that pins the answer, if it needs one.
    fn review(&self, failures: &mut Failures) -> Option<String> {
        let (indent, label) = self.label_line.split_once(LABEL).unwrap();
        let (verdict, class) = (self.answer.verdict, self.answer.bound.as_ref().map(|b| &*b.class));
        let given = class.map_or(verdict.to_string(), |class| format!("{verdict} {class}"));
        // The class takes an unknown cost as constant, so it says nothing of the true growth.
        let is_closed = self.answer.bound.as_ref().is_some_and(|b| !b.expr.contains("cost("));
        let grade = grade(label, verdict, class.filter(|_| is_closed));
        let failure = match (&grade, self.pin) {
            (Grade::Unsound, _) => Some("UNSOUND"),
            (Grade::Met, Some(_)) => Some("met, so the pin must go"),
            (Grade::Imprecise, None) => Some("imprecise"),
            (Grade::Imprecise, Some((pinned, _))) if pinned != given => Some("not as pinned"),
            _ => None,
        };
        if let Some(kind) = failure {
            let message = format!("{} is `{given}`, and labelled `{label}`", self.answer.id);
            failures.entry(kind).or_default().push(message);
        }
        let kept = self.pin.filter(|pin| pin.0 == given).map(|pin| pin.1);
        let condition =
            || self.answer.conditions.first().map(|c| format!("it needs that {}", c.text));
        let reason = kept.map(str::to_owned).or(self.answer.reason.clone()).or_else(condition);
        let reason = reason.unwrap_or("the bound is too coarse".to_owned());
        (grade == Grade::Imprecise).then(|| format!("{indent}{PIN}{given}: {reason}\n"))
    }
}

fn grade(label: &str, verdict: Verdict, class: Option<&str>) -> Grade {
    let (truth, wanted) = label.split_once(' ').map_or((label, None), |(t, c)| (t, Some(c)));
    let (met, wrong): (&[_], _) = match truth {
        "ends" => (&[Verdict::Terminates], Verdict::Diverges),
        "ends-if" => (&[Verdict::Conditional, Verdict::Diverges], Verdict::Terminates),
        "hangs" => (&[Verdict::Diverges], Verdict::Terminates),
        _ => panic!("`{truth}` is no label"),
    };
    let of_bound = match (wanted, class) {
        (None, _) => Grade::Met,
        (Some(_), None) => Grade::Imprecise,
        (Some(wanted), Some(given)) => grade_class(wanted, given),
    };
    match of_bound {
        _ if verdict == wrong => Grade::Unsound,
        Grade::Met if !met.contains(&verdict) => Grade::Imprecise,
        grade => grade,
    }
}

fn grade_class(wanted: &str, given: &str) -> Grade {
    let growth = |class: &str| class.parse::<Growth>().unwrap();
    match growth(given).cmp(&growth(wanted.trim_start_matches("<="))) {
        order if order.is_gt() => Grade::Imprecise,
        order if order.is_eq() || wanted.starts_with("<=") => Grade::Met,
        // The width of a type does bound a logarithmic loop, but that is not the useful answer.
        _ if wanted == "O(log n)" => Grade::Imprecise,
        _ => Grade::Unsound,
    }
}

#[test]
fn a_false_answer_is_told_from_a_weak_one() {
    use Verdict::{Conditional, Diverges, Terminates, Unknown};
    let cases = [
        ("ends O(n log n)", Terminates, Some("O(n log n)"), Grade::Met),
        ("ends <=O(n)", Terminates, Some("O(sqrt n)"), Grade::Met),
        ("ends-if O(n)", Diverges, Some("O(n)"), Grade::Met),
        ("ends O(n^2 log n)", Terminates, Some("O(n^2 log^2 n)"), Grade::Imprecise),
        ("ends O(n)", Conditional, Some("O(n)"), Grade::Imprecise),
        ("ends EXP", Terminates, None, Grade::Imprecise),
        ("hangs", Unknown, None, Grade::Imprecise),
        ("ends O(n log n)", Conditional, Some("O(n)"), Grade::Unsound),
        ("ends", Diverges, None, Grade::Unsound),
        ("hangs", Terminates, None, Grade::Unsound),
    ];
    for (label, verdict, class, expected) in cases {
        assert_eq!(grade(label, verdict, class), expected, "{label}: {verdict} {class:?}");
    }
}
