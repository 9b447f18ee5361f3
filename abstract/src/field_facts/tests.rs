//! Each field of `Cases.java` with a comment `//= fact` must get exactly that fact.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use bytebound_frontend::rules::BinaryOp::*;
use bytebound_frontend::{Class, Classes};

use super::interval::Interval;
use super::{FieldFact, FieldFacts};
use crate::jvm_arithmetic::on_a_jvm;
use crate::range::Range;

const SOURCE: &str = include_str!("Cases.java");

/// With nests, and with the synthetic accessors that came before them.
static COMPILED: LazyLock<[Vec<Vec<u8>>; 2]> = LazyLock::new(|| ["17", "8"].map(compile));

fn compile(release: &str) -> Vec<Vec<u8>> {
    let output = tempfile::tempdir().unwrap();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/src/field_facts/Cases.java");
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-nowarn", "--release", release, source, "-d"]);
    assert!(javac.arg(output.path()).status().unwrap().success());
    fs::read_dir(&output).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap()).collect()
}

fn load(files: &[Vec<u8>]) -> Classes {
    let all = files.iter().map(|bytes| Class::parse(bytes.clone()).unwrap());
    Classes::new(all.filter(|class| !class.name.ends_with("Absent")).collect(), Vec::new())
}

fn describe(fact: &FieldFact) -> String {
    let end = |end: i64| match end.unsigned_abs() >= i32::MAX as u64 {
        true => String::new(),
        false => end.to_string(),
    };
    let range = fact.range.map(|range| format!("{}..{}", end(range.least), end(range.greatest)));
    let classes = fact.classes.as_ref().map(|classes| format!("{{{}}}", classes.join(" ")));
    let parts = [range, classes, fact.non_null.then(|| "non-null".to_owned())];
    let text = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
    if text.is_empty() { "nothing".to_owned() } else { text }
}

/// A comment may go on with `| mode: fact`, which then counts in that mode.
fn check(classes: &Classes, mode: &str) {
    let facts = FieldFacts::new(classes, mode != "unbounded");
    let (mut class, mut wrong) = (None, Vec::new());
    for line in SOURCE.lines() {
        if let Some(rest) = line.strip_prefix("class ") {
            class = classes.find(rest.split(' ').next().unwrap());
        }
        let Some((code, comment)) = line.split_once("//= ") else { continue };
        let special = comment.split(" | ").find_map(|part| part.strip_prefix(&format!("{mode}: ")));
        let expected = special.or(comment.split(" | ").next()).unwrap();
        let name = code.split(['=', ';']).next().unwrap().split_whitespace().last().unwrap();
        let owner = classes.class(class.unwrap());
        let index = owner.fields.iter().position(|field| &*field.reference.name == name).unwrap();
        let infer = || facts.infer(classes, class.unwrap(), None);
        let found = describe(facts.get(class.unwrap(), index as u16, infer));
        if found != expected {
            wrong.push(format!("{}.{name} is {found}, not {expected}", owner.name));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn in_a_library() {
    check(&load(&COMPILED[0]), "library");
}

#[test]
fn with_unbounded_integers() {
    check(&load(&COMPILED[0]), "unbounded");
}

#[test]
fn with_synthetic_accessors() {
    check(&load(&COMPILED[1]), "accessors");
}

#[test]
fn in_a_whole_program() {
    let mut classes = load(&COMPILED[0]);
    classes.set_whole_program(true);
    check(&classes, "program");
}

#[test]
fn a_method_that_does_not_lift_may_write_anything() {
    // `sipush 12345` becomes an opcode that does not exist.
    let mut files = COMPILED[0].clone();
    for bytes in &mut files {
        if let Some(at) = bytes.windows(3).position(|code| code == [0x11, 0x30, 0x39]) {
            bytes[at] = 0xfd;
        }
    }
    let classes = load(&files);
    let damaged = classes.find("Damaged").unwrap();
    let facts = FieldFacts::new(&classes, true);
    assert_eq!(describe(facts.get(damaged, 0, || facts.infer(&classes, damaged, None))), "nothing");
}

#[test]
fn intervals_cover_the_jvm_s_arithmetic() {
    let points = [i32::MIN, -33, -2, -1, 0, 1, 3, 31, 32, i32::MAX];
    let spans = (0..points.len()).flat_map(|low| (low..points.len()).map(move |high| low..=high));
    let spans: Vec<&[i32]> = spans.map(|span| &points[span]).collect();
    let hull = |span: &[i32]| Interval::new(span[0].into(), span[span.len() - 1].into());
    for op in [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr] {
        for (xs, ys) in spans.iter().flat_map(|xs| spans.iter().map(move |ys| (xs, ys))) {
            let result = hull(xs).apply(op, hull(ys), 32).wrapped(hull(&points));
            for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                let is_covered = y == 0 && matches!(op, Div | Rem)
                    || (result.low..=result.high)
                        .contains(&on_a_jvm(op, x.into(), y.into(), Range::INT).into());
                assert!(is_covered, "{op:?} of {x} in {xs:?} and {y} in {ys:?}");
            }
        }
    }
}
