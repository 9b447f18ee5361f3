//! Compiles and runs the tests' Java.

use std::path::{Path, PathBuf};
use std::process::Command;

use bytebound_frontend::{Classes, load};

pub fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/java").join(name)
}

/// What a tool of the JDK prints. It must succeed.
pub fn output(command: &mut Command) -> String {
    let output = command.output().expect("the tests need a JDK on the PATH");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn compile(folder: &Path, options: &[&str], sources: &[PathBuf]) {
    let mut javac = Command::new("javac");
    javac.args(["-g", "-J-XX:TieredStopAtLevel=1"]).args(options).arg("-cp").arg(folder);
    output(javac.arg("-d").arg(folder).args(sources));
}

pub fn classes(folder: &Path, whole_program: bool) -> Classes {
    let mut classes = load(&[folder.to_owned()], &[]).unwrap().classes;
    classes.set_whole_program(whole_program);
    classes
}
