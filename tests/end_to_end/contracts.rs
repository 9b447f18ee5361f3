//! Holds the shipped contracts against real calls, with the checker in `tests/contracts/`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use bytebound::report::{ConditionKind, Verdict};
use tempfile::TempDir;

use crate::support::{Outcome, QUICK_JVM, command, compiled, files, javac};

/// Reflection in native code allocates the same for every call, and generates no classes.
const OPTIONS: [&str; 4] = [
    "-Xmx512m",
    "-Xmn128m",
    "-Dsun.reflect.inflationThreshold=2147483647",
    "-Djdk.reflect.useNativeAccessorOnly=true",
];

fn default_java() -> PathBuf {
    let path = env::var_os("PATH").unwrap_or_default();
    let java = env::split_paths(&path).map(|bin| bin.join("java")).find(|java| java.exists());
    java.expect("java is on PATH").canonicalize().unwrap()
}

/// The `java` on PATH, and that of every other JDK from 17 on.
fn javas() -> BTreeSet<PathBuf> {
    let homes = fs::read_dir("/usr/lib/jvm").into_iter().flatten().map(|home| home.unwrap().path());
    let others = homes.filter(|home| home.join("bin/javac").exists() && release(home) >= Some(17));
    let all = others.map(|home| home.join("bin/java")).chain([default_java()]);
    all.map(|java| java.canonicalize().unwrap()).collect()
}

fn release(home: &Path) -> Option<u32> {
    let text = fs::read_to_string(home.join("release")).ok()?;
    let (_, version) = text.split_once("JAVA_VERSION=\"")?;
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// One in this many probes is analysed, unless `PROBES_EVERY` says otherwise.
const PROBES_EVERY: usize = 8;

#[test]
fn no_call_of_the_jdk_refutes_its_contract() {
    let checker = compiled("tests/contracts", &["-Xlint:all", "-Werror"]);
    let probes = TempDir::new().unwrap();
    for java in javas() {
        // The wide alignment turns the JVM's count of bytes into a count of objects.
        for alignment in [8, 256] {
            let mut command = Command::new(&java);
            command.args(QUICK_JVM).args(OPTIONS);
            command.arg(format!("-XX:ObjectAlignmentInBytes={alignment}"));
            if alignment == 8 && java == default_java() {
                command.arg(format!("-Dprobes={}", probes.path().display()));
            }
            command.arg("-cp").arg(&checker).arg("Main");
            let Outcome { status, stdout, stderr } =
                Outcome::of(command.args(files("abstract/contracts", "contracts")));
            assert_eq!(status, 0, "{command:?}\n{stdout}{stderr}");
        }
    }
    no_probe_is_said_to_end(probes.path());
}

/// Each program is analysed alone, since one that spins would spoil the answers for the others.
fn no_probe_is_said_to_end(folder: &Path) {
    let every = env::var("PROBES_EVERY").map_or(PROBES_EVERY, |text| text.parse().unwrap());
    let folder = folder.to_str().unwrap();
    let sources = Vec::from_iter(files(folder, "java").into_iter().step_by(every));
    javac(&sources, Path::new(folder), &["-nowarn"]).unwrap();
    let (classes, mut probes, mut wrong) = (files(folder, "class"), 0, Vec::new());
    for source in &sources {
        let name = |file: &Path| file.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_own = |class: &&PathBuf| name(class).split('$').next() == Some(&name(source));
        let own = Vec::from_iter(classes.iter().filter(is_own));
        let mut check = command("check --world closed --format json --method *.probe*", own[0]);
        for answer in Outcome::of(check.args(&own[1..])).report().methods {
            let has_excuse = answer.conditions.iter().any(|one| one.kind == ConditionKind::Callee);
            if matches!(answer.verdict, Verdict::Terminates | Verdict::Conditional) && !has_excuse {
                wrong.push(answer.id);
            }
            probes += 1;
        }
    }
    assert!(wrong.is_empty() && probes * every > 5_000, "{probes} probes, of which {wrong:#?}");
}
