//! The shipped contracts, held against the JDK on the PATH by `contracts/Check.java`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn output(command: &mut Command) -> String {
    let output = command.output().expect("the tests need a JDK on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn compiled() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-d"]).arg(folder.path());
    output(javac.args(files_in("tests/contracts")));
    folder
}

/// The faults, and how many of how many named methods returned in some call.
fn check(classes: &Path, files: &[PathBuf]) -> (Vec<String>, usize, usize) {
    let mut java = Command::new("java");
    // Otherwise Java 18 and later take some failures of the callee for those of reflection itself.
    java.arg("-Djdk.reflect.useNativeAccessorOnly=true");
    java.args(["-XX:TieredStopAtLevel=1", "-Xmx256m", "-cp"]).arg(classes);
    let report = output(java.arg("Check").args(files));
    let mut faults: Vec<_> = report.lines().map(str::to_owned).collect();
    let last = faults.pop().unwrap();
    let (returned, named) = last.split_once(" of ").unwrap();
    (faults, returned.parse().unwrap(), named.parse().unwrap())
}

#[test]
fn the_jdk_keeps_the_shipped_contracts_and_breaks_wrong_ones() {
    let classes = compiled();
    let (faults, returned, named) = check(classes.path(), &files_in("contracts"));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(100 * returned >= 90 * named, "only {returned} of {named} methods were exercised");

    let file = classes.path().join("wrong.contracts");
    fs::write(&file, WRONG).unwrap();
    let (faults, ..) = check(classes.path(), &[file]);
    for expected in [
        "List.sise()I: no such method",
        "List.get(int): undeclared java.lang.IndexOutOfBoundsException",
        "List.isEmpty(): requires",
        "Collection.add(Object): ensures",
        "List.clear(): resizes this",
        "List.indexOf(Object): calls equals",
        "Arrays.fill(int[],int): writes arg0",
        "String.trim(): returns new",
    ] {
        assert!(faults.iter().any(|fault| fault.contains(expected)), "{expected}: {faults:#?}");
    }
}

const WRONG: &str = "
class java.util.Collection
  method add(Ljava/lang/Object;)Z
    ensures len'(this) == len(this) + 1
class java.util.List
  method sise()I get(I)Ljava/lang/Object; clear()V
  method isEmpty()Z
    requires len(this) >= 1
  method indexOf(Ljava/lang/Object;)I
    calls java.lang.Object.equals(Ljava/lang/Object;)Z on arg0 times 1
class java.util.Arrays
  method fill([II)V
class java.lang.String
  method trim()Ljava/lang/String;
    returns new
";
