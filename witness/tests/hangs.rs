//! The search on methods that hang and on near misses, with each witness run on a real JVM.

mod jdk;

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::Budget;
use bytebound_witness::{Hang, Input, LIBRARY_BUDGET, Query, find_hang};

const SOURCE: &str = include_str!("java/Cases.java");

struct Compiled {
    library: Classes,
    program: Classes,
}

static COMPILED: LazyLock<Compiled> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    jdk::compile(folder.path(), &[], &[jdk::source("Cases.java")]);
    Compiled {
        library: jdk::classes(folder.path(), false),
        program: jdk::classes(folder.path(), true),
    }
});

fn method(classes: &Classes, class: &str, name: &str) -> MethodId {
    let mut methods = classes.methods_of(classes.find(class).unwrap());
    methods.find(|&id| &*classes.method(id).reference.name == name).unwrap()
}

fn search(name: &str, wrapping: bool) -> Option<Hang> {
    let classes = &COMPILED.library;
    let query = Query { method: method(classes, "Cases", name), whole_program: false, wrapping };
    find_hang(classes, &query, &Budget::new(6 * LIBRARY_BUDGET))
}

/// Holds the search against the labels, and gives the hangs that it found.
fn labelled_hangs(wrapping: bool) -> Vec<Hang> {
    let (mut hangs, mut faults) = (Vec::new(), Vec::new());
    for ((comment, code), line) in SOURCE.lines().zip(SOURCE.lines().skip(1)).zip(2..) {
        let Some(labels) = comment.strip_prefix("  // ") else { continue };
        let labels: Vec<_> = labels.split(' ').collect();
        let name = code.split('(').next().unwrap().rsplit(' ').next().unwrap();
        let hang = search(name, wrapping);
        let blamed = labels.get(3).map(|offset| line + offset.parse::<u32>().unwrap());
        match (labels[usize::from(!wrapping)], &hang) {
            ("-", _) | ("ends", None) => {}
            ("ends", Some(hang)) => faults.push(format!("UNSOUND: {}", hang.java_call())),
            (_, None) => faults.push(format!("missed: {name}")),
            (label, Some(hang)) if hang.is_extreme != (label == "extreme") => {
                faults.push(format!("not what `{label}` asks for: {}", hang.java_call()))
            }
            (_, Some(hang)) if blamed.is_some() && hang.origin.line != blamed => {
                faults.push(format!("{name} blames line {:?}", hang.origin.line))
            }
            _ => {}
        }
        hangs.extend(hang);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(hangs.len() > 25);
    hangs
}

#[test]
fn witnesses_with_wrapping_integers_compile_and_hang_on_the_jvm() {
    let watch = |hang: &Hang| {
        format!("Watchdog.watch(\"{}\", () -> {{ {} }});\n", hang.called.name, hang.java_call())
    };
    let calls: String = labelled_hangs(true).iter().map(watch).collect();
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("Main.java");
    fs::write(&main, format!("class Main {{ public static void main(String[] a) throws Exception {{ new Cases();\n{calls}}} }}")).unwrap();
    jdk::compile(
        folder.path(),
        &[],
        &[main, jdk::source("Cases.java"), jdk::source("Watchdog.java")],
    );
    assert_eq!(
        jdk::output(Command::new("java").args(["-Xint", "-cp"]).arg(folder.path()).arg("Main")),
        ""
    );
}

#[test]
fn unbounded_integers_hang_where_they_should() {
    labelled_hangs(false);
}

#[test]
fn a_hang_reads_as_java_and_as_a_sentence() {
    let text = |name| {
        search(name, true).map(|hang| format!("{} {}", hang.java_call(), hang.certificate)).unwrap()
    };
    assert_eq!(
        text("nestedClass"),
        "Cases.nestedClass(new Cases.Open()); each round leaves all that it tests unchanged"
    );
    assert_eq!(
        text("stepsOver"),
        "Cases.stepsOver(1); it cannot leave the states where n == 1 and i is 0 modulo 2"
    );
    assert_eq!(
        text("floatCounter"),
        "Cases.floatCounter(Integer.MAX_VALUE); it cannot leave the states where n == 2147483647 and 0 <= f <= 16777216"
    );
}

#[test]
fn the_chain_has_the_arguments_of_private_methods() {
    let hang = search("isEven", true).unwrap();
    let names: Vec<_> = hang
        .chain
        .iter()
        .map(|call| &*COMPILED.library.method(call.method).reference.name)
        .collect();
    assert_eq!(names, ["isEven", "isOdd"]);
    let [Input::Integer(ty, n)] = &hang.args[..] else { panic!("{:?}", hang.args) };
    assert_eq!(hang.chain[1].args, Some(vec![Input::Integer(ty.clone(), n - 2)]));
    assert!(hang.is_recursion);
}

#[test]
fn a_whole_program_runs_its_initialisers() {
    let classes = &COMPILED.program;
    let query =
        Query { method: method(classes, "Program", "main"), whole_program: true, wrapping: true };
    let hang = find_hang(classes, &query, &Budget::new(LIBRARY_BUDGET)).unwrap();
    assert_eq!(hang.java_call(), r#"Program.main(new String[] {"a".repeat(17)});"#);
    assert_eq!(hang.method, method(classes, "Program$Spinner", "<clinit>"));
}

#[test]
fn no_budget_is_too_small_to_be_sound() {
    let classes = &COMPILED.library;
    for name in ["growsUntilItWraps", "landsByWrapping", "floatCounterJustFits"] {
        let query =
            Query { method: method(classes, "Cases", name), whole_program: false, wrapping: true };
        for steps in (0..100_000).step_by(997) {
            assert_eq!(find_hang(classes, &query, &Budget::new(steps)), None);
        }
    }
}
