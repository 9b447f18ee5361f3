//! Holds the shipped contracts against real calls, with the checker in `tests/contracts/`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, QUICK_JVM, compiled, files};

/// Reflection in native code allocates the same for every call, and generates no classes.
const OPTIONS: [&str; 4] = [
    "-Xmx512m",
    "-Xmn128m",
    "-Dsun.reflect.inflationThreshold=2147483647",
    "-Djdk.reflect.useNativeAccessorOnly=true",
];

/// The `java` on PATH, and that of every other JDK from 17 on.
fn javas() -> BTreeSet<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let default =
        std::env::split_paths(&path).map(|bin| bin.join("java")).find(|java| java.exists());
    let homes = fs::read_dir("/usr/lib/jvm").into_iter().flatten().map(|home| home.unwrap().path());
    let others = homes.filter(|home| home.join("bin/javac").exists() && release(home) >= Some(17));
    let all = others.map(|home| home.join("bin/java")).chain([default.expect("java is on PATH")]);
    all.map(|java| java.canonicalize().unwrap()).collect()
}

fn release(home: &Path) -> Option<u32> {
    let text = fs::read_to_string(home.join("release")).ok()?;
    let (_, version) = text.split_once("JAVA_VERSION=\"")?;
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

#[test]
fn no_call_of_the_jdk_refutes_its_contract() {
    let checker = compiled("tests/contracts", &["-Xlint:all", "-Werror"]);
    for java in javas() {
        // The wide alignment turns the JVM's count of bytes into a count of objects.
        for alignment in [8, 256] {
            let mut command = Command::new(&java);
            command.args(QUICK_JVM).args(OPTIONS);
            command.arg(format!("-XX:ObjectAlignmentInBytes={alignment}"));
            command.arg("-cp").arg(&checker).arg("Main");
            let Outcome { status, stdout, stderr } =
                Outcome::of(command.args(files("abstract/contracts", "contracts")));
            assert_eq!(status, 0, "{command:?}\n{stdout}{stderr}");
        }
    }
}
