//! The interpreter, and with it the lifted rules, against a real JVM.

mod jdk;

use std::process::Command;

use bytebound_frontend::Classes;
use bytebound_frontend::class::Type;
use bytebound_polyhedra::Budget;
use bytebound_witness::{Input, Invocation, Outcome, Query, Run, run};

const ASM: [&str; 2] = [
    "--add-exports=java.base/jdk.internal.org.objectweb.asm=ALL-UNNAMED",
    "--add-exports=java.base/jdk.internal.org.objectweb.asm.tree=ALL-UNNAMED",
];

fn interpret(classes: &Classes, name: &str, args: [i64; 2], wrapping: bool) -> Run {
    let method =
        classes.declared_method(classes.find("Semantics").unwrap(), name, "(II)J").unwrap();
    let query = Query { method, whole_program: classes.is_whole_program(), wrapping };
    let args = args.map(|value| Input::Integer(Type::Int, value)).into();
    run(classes, &query, &Invocation { receiver: None, args }, &Budget::new(1_000_000))
}

#[test]
fn results_exceptions_and_counts_equal_those_of_the_jvm() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    jdk::compile(folder, &ASM, &[jdk::source("Semantics.java"), jdk::source("Reference.java")]);
    let expected = jdk::output(
        Command::new("java").args(ASM).arg("-cp").arg(folder).arg("Reference").arg(folder),
    );
    let classes = jdk::classes(folder, true);
    let mut differences = Vec::new();
    for line in expected.lines() {
        let words: Vec<_> = line.split(' ').collect();
        let (name, [a, b]) = (words[0], [words[1], words[2]].map(|word| word.parse().unwrap()));
        let Run { outcome, instructions } = interpret(&classes, name, [a, b], true);
        let outcome = match outcome {
            Outcome::Returned(Some(Input::Integer(_, value))) => value.to_string(),
            Outcome::Threw(class) => class.to_string(),
            other => format!("{other:?}"),
        };
        if format!("{name} {a} {b} {outcome} {instructions}") != line {
            differences.push(format!("{line}, but interpreted: {outcome} {instructions}"));
        }
    }
    assert!(expected.lines().count() > 2000);
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn unbounded_runs_and_library_runs_never_guess() {
    let folder = tempfile::tempdir().unwrap();
    jdk::compile(folder.path(), &[], &[jdk::source("Semantics.java")]);
    let classes = jdk::classes(folder.path(), false);
    let outcome = |name, args| interpret(&classes, name, args, false).outcome;
    let returned = |value| Outcome::Returned(Some(Input::Integer(Type::Long, value)));
    assert_eq!(outcome("intShifts", [1 << 30, 4]), returned((1 << 34) + 10 * (1 << 26)));
    assert_eq!(outcome("intDivision", [-7, 2]), returned(-22));
    assert_eq!(outcome("enums", [1, 0]), returned(3));
    for (name, args) in [
        ("intShifts", [-1, 1]),
        ("intShifts", [1, 32]),
        ("narrowing", [200, 0]),
        ("initialisers", [0, 0]),
    ] {
        assert!(matches!(outcome(name, args), Outcome::GaveUp(_)), "{name}");
    }
}
