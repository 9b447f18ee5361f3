//! The interpreter against a real JVM.

use std::path::{Path, PathBuf};
use std::process::Command;

use bytebound_frontend::{Classes, Jdk, Method, load};
use bytebound_vm::{Library, Vm};
use tempfile::TempDir;

const STEPS: u64 = 20_000_000;

fn output(command: &mut Command) -> String {
    let output = command.output().expect("the tests need a JDK");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn tool(name: &str) -> Command {
    Command::new(Jdk::locate().unwrap().home().join("bin").join(name))
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/java").join(name)
}

fn compile(source: &Path) -> (TempDir, Classes) {
    let folder = TempDir::new().unwrap();
    output(tool("javac").arg("-J-XX:TieredStopAtLevel=1").arg("-d").arg(folder.path()).arg(source));
    let classes = load(&[folder.path().to_owned()], &[]).unwrap().classes;
    (folder, classes)
}

/// The public methods of a class that take nothing and give a string.
fn cases<'a>(classes: &'a Classes, class: &str) -> Vec<&'a Method> {
    let methods = classes.class(classes.find(class).unwrap()).methods.iter();
    let is_case = |method: &&Method| {
        method.access.is_public()
            && &*method.reference.signature.descriptor == "()Ljava/lang/String;"
    };
    methods.filter(is_case).collect()
}

/// What each case gives, or why it stops.
fn interpret(classes: &Classes, cases: &[&Method]) -> Vec<String> {
    let library = Library::new(classes, &Jdk::locate().unwrap()).unwrap();
    let mut vm = Vm::new(&library).unwrap();
    let run = |case: &&Method| {
        let outcome = vm.attempt(STEPS, |vm| {
            let method = vm.resolve(&case.reference)?;
            vm.call(method, &[]).and_then(|text| vm.units(text))
        });
        outcome.map_or_else(|stop| vm.describe(&stop), |units| String::from_utf16_lossy(&units))
    };
    cases.iter().map(run).collect()
}

fn assert_agreement(source: &Path, class: &str) {
    let (folder, classes) = compile(source);
    let cases = cases(&classes, class);
    let names = cases.iter().map(|case| &*case.reference.name);
    let real = output(tool("java").arg("-cp").arg(folder.path()).arg(class).args(names.clone()));
    assert_eq!(real.lines().count(), cases.len());
    let results = names.zip(real.lines()).zip(interpret(&classes, &cases));
    let differences: Vec<_> = results.filter(|((_, real), own)| real != own).collect();
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn the_everyday_classes_of_the_jdk_give_what_they_give_on_a_jvm() {
    assert_agreement(&source("Everyday.java"), "Everyday");
}
