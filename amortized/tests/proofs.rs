//! Verifies labelled cases and the samples, and runs the samples on a JVM. It needs JDK 17.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use bytebound_amortized::{
    Annotations, Cause, Consume, Formula, JAVA_SOURCES, Prices, Proof, Rejection, Verifier,
};
use bytebound_frontend::class::MethodRef;
use tempfile::TempDir;

struct Allocations;

impl Prices for Allocations {
    fn is_named(&self, name: &str) -> bool {
        name == "allocations"
    }

    fn object(&self, _: &str) -> u64 {
        1
    }

    fn array(&self, _: &str, _: usize) -> Option<Formula> {
        None
    }

    fn call(&self, _: &MethodRef, _: &MethodRef) -> u64 {
        0
    }
}

struct Checked {
    method: MethodRef,
    metric: String,
    result: Result<Proof, Rejection>,
}

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn samples() -> Vec<(String, String)> {
    let sample =
        |name| (format!("{name}.java"), read(&format!("../samples/amortized/{name}.java")));
    ["Lists", "Queue", "Trees"].map(sample).into()
}

fn run(command: &mut Command) -> String {
    let output = command.output().expect("a JDK is on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Compiles these files with the package `bytebound`, whose own files they may replace.
fn compile(files: Vec<(String, String)>, options: &[&str]) -> TempDir {
    let folder = TempDir::new().unwrap();
    let package = JAVA_SOURCES.map(|(name, text)| (name.to_owned(), text.to_owned()));
    let write = |(name, text): (String, String)| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    };
    let paths: Vec<PathBuf> = package.into_iter().chain(files).map(write).collect();
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-g", "-parameters", "-proc:none"]).args(options);
    run(javac.args(paths));
    folder
}

fn verify(folder: &TempDir) -> Vec<Checked> {
    let classes = bytebound_frontend::load(&[folder.path().to_owned()], &[]).unwrap().classes;
    let mut results = Vec::new();
    for prices in [&Consume as &dyn Prices, &Allocations] {
        let mut verifier = Verifier::new(&classes, prices);
        for id in classes.method_ids() {
            let annotations = Annotations::of(&classes, id).unwrap();
            if let Some(metric) = annotations.metric().filter(|name| prices.is_named(name)) {
                let (method, metric) = (classes.method(id).reference.clone(), metric.to_owned());
                results.push(Checked { method, metric, result: verifier.verify(id) });
            }
        }
    }
    results
}

fn assert_meet_labels(results: &[Checked], source: &str) {
    let label = |checked: &Checked| match &checked.result {
        Ok(proof) => proof
            .solution
            .iter()
            .fold("verified".to_owned(), |text, (name, value)| format!("{text} {name}={value}")),
        Err(Rejection { cause: Cause::Syntax { column, .. }, .. }) => format!("Syntax {column}"),
        Err(rejection) => format!("{:?}", rejection.cause).split(' ').next().unwrap().to_owned(),
    };
    let wrong = results.iter().filter(|checked| {
        !source.contains(&format!("//! {}: {}\n", checked.method.name, label(checked)))
    });
    let wrong: Vec<String> =
        wrong.map(|checked| format!("{}: {:?}", checked.method, checked.result)).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(results.len(), source.matches("//! ").count());
}

#[test]
fn cases_meet_their_labels_and_the_package_compiles_for_java_8() {
    let source = read("tests/java/Cases.java");
    let folder = compile(vec![("Cases.java".into(), source.clone())], &["--release", "8"]);
    assert_meet_labels(&verify(&folder), &source);
}

#[test]
fn cases_with_sizes_pairs_and_back_links_meet_their_labels() {
    let source = read("tests/java/Sizes.java");
    assert_meet_labels(
        &verify(&compile(vec![("Sizes.java".into(), source.clone())], &[])),
        &source,
    );
}

#[test]
fn no_run_of_a_sample_spends_more_than_its_potential() {
    let mut files = samples();
    files.push(("bytebound/Resource.java".into(), read("tests/java/Resource.java")));
    files.push(("Spender.java".into(), read("tests/java/Spender.java")));
    let folder = compile(files, &[]);
    let mut calls = Vec::new();
    for Checked { method, metric, result } in verify(&folder) {
        let potential = result.unwrap_or_else(|why| panic!("{method}: {why:?}")).potential.unwrap();
        let rates = potential
            .rates
            .iter()
            .map(|(size, rate)| format!(" {}={rate}", size[0].split(['(', ')']).nth(1).unwrap()));
        let call = format!(
            "{} {} {metric} {}{}",
            method.class,
            method.name,
            potential.constant,
            rates.collect::<String>()
        );
        calls.extend((&*method.name != "<init>").then_some(call));
    }
    let printed =
        run(Command::new("java").arg("-cp").arg(folder.path()).arg("Spender").args(&calls));
    assert_eq!((calls.len(), printed.lines().count()), (10, 10));
    for (call, left) in calls.iter().zip(printed.lines()) {
        assert!(left.parse::<i32>().unwrap() >= 0, "{call} overspends by {left}");
    }
}

#[test]
fn each_sample_is_rejected_with_one_token_less() {
    let (mut files, mut lowered) = (Vec::new(), Vec::new());
    for (name, source) in samples() {
        for (start, _) in source.match_indices("@Requires") {
            let line = source[start..].lines().next().unwrap();
            let head = source[start..].lines().find(|line| line.ends_with('{')).unwrap();
            let method = head.split('(').next().unwrap().rsplit(' ').next().unwrap();
            for (at, digit) in line.match_indices(|c| ('1'..='9').contains(&c)) {
                let (mut poorer, package) = (source.clone(), format!("p{}", files.len()));
                let less = digit.parse::<u8>().unwrap() - 1;
                poorer.replace_range(start + at..=start + at, &less.to_string());
                files.push((format!("{package}/{name}"), format!("package {package};{poorer}")));
                lowered.push((format!("{package}/"), method.to_owned(), line.to_owned()));
            }
        }
    }
    let results = verify(&compile(files, &[]));
    assert_eq!(lowered.len(), 16);
    for (package, name, original) in lowered {
        let is_it = |checked: &&Checked| {
            checked.method.class.starts_with(&package) && *checked.method.name == name
        };
        let result = &results.iter().find(is_it).unwrap().result;
        let Err(Rejection { cause: Cause::Tokens { enough: Some(enough) }, .. }) = result else {
            panic!("{package}{name}: {result:?}");
        };
        let written = original.rsplit('"').nth(1).unwrap();
        assert!(enough.ends_with(written), "{name} is offered {enough} for {written}");
    }
}

#[test]
fn an_override_below_an_absent_class_is_paid_for() {
    let source = r#"
        import bytebound.*;
        class Base { void work() {} }
        class Gone extends Base {}
        class Dear extends Gone { void work() { Resource.consume(); } }
        class User { @Requires("{ @arg base != null | | a }") static void use(Base base) { base.work(); } }
    "#;
    let folder = compile(vec![("User.java".into(), source.into())], &[]);
    fs::remove_file(folder.path().join("Gone.class")).unwrap();
    let proof = verify(&folder).remove(0).result.unwrap();
    assert_eq!(proof.solution, [("a".to_owned(), 1.into())]);
    assert_eq!(proof.overridable.iter().map(|own| &*own.name).collect::<Vec<_>>(), ["work"]);
}

#[test]
fn the_annotations_of_resa_are_read() {
    const PACKAGE: &str = "uk.ac.ed.inf.resa";
    let move_over = |(name, text): (&str, &str)| {
        let name = name.replace("bytebound", &PACKAGE.replace('.', "/"));
        (name, text.replace("package bytebound", &format!("package {PACKAGE}")))
    };
    let cases = read("tests/java/Cases.java");
    let mut files = JAVA_SOURCES.map(move_over).to_vec();
    files.push((
        "Cases.java".into(),
        cases.replace("import bytebound", &format!("import {PACKAGE}")),
    ));
    assert_meet_labels(&verify(&compile(files, &[])), &cases);
}
