//! Compiles Java, and runs the `bytebound` binary.

use std::ffi::OsStr;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use bytebound::report::{MethodReport, Report};
use tempfile::TempDir;

/// Options that suit a JVM which lives for seconds.
pub const QUICK_JVM: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/// The harnesses rewrite classes with the copy of ASM inside JDK 17.
pub const ASM: [&str; 2] = [
    "--add-exports=java.base/jdk.internal.org.objectweb.asm=ALL-UNNAMED",
    "--add-exports=java.base/jdk.internal.org.objectweb.asm.tree=ALL-UNNAMED",
];

/// The classes of `samples/`.
pub static SAMPLES: LazyLock<PathBuf> = LazyLock::new(|| compiled("samples", &[]));
/// The classes of `tests/cases/`.
pub static CASES: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/cases", &[]));

/// The Java files in a folder of the project, in order.
pub fn sources(folder: &str) -> Vec<PathBuf> {
    files(folder, "java")
}

pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension() == Some(OsStr::new(extension)));
    files.sort();
    files
}

/// The classes of a folder of the project. They are kept until its sources change.
pub fn compiled(folder: &str, options: &[&str]) -> PathBuf {
    let (files, mut hasher) = (sources(folder), DefaultHasher::new());
    files.iter().for_each(|file| (file, fs::read(file).unwrap(), options).hash(&mut hasher));
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let classes = cache.join(format!("classes-{:016x}", hasher.finish()));
    if !classes.exists() {
        let draft = TempDir::new_in(cache).unwrap();
        javac(&files, draft.path(), options).unwrap_or_else(|said| panic!("{said}"));
        // Another test process may get there first, with the same classes.
        assert!(fs::rename(draft.path(), &classes).is_ok() || classes.exists());
    }
    classes
}

/// Compiles with debug information. The error is what javac printed.
pub fn javac(sources: &[PathBuf], classes: &Path, options: &[&str]) -> Result<(), String> {
    let mut javac = Command::new("javac");
    javac.args(QUICK_JVM.map(|option| format!("-J{option}"))).args(options);
    javac.args(["-g", "-proc:none", "-encoding", "UTF-8", "-d"]).arg(classes).args(sources);
    let output = javac.output().expect("javac is on PATH");
    output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
}

/// What a command did.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("it is not killed by a signal");
        Outcome { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn report(&self) -> Report {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }
}

/// The binary with these words as arguments, and then one input.
pub fn command(words: &str, input: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
    command.args(words.split_whitespace()).arg(input);
    command
}

pub fn bytebound(words: &str, input: &Path) -> Outcome {
    Outcome::of(&mut command(words, input))
}

/// A folder with the classes of one source file.
pub fn compile_source(name: &str, source: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join(format!("{name}.java"));
    fs::write(&file, source).unwrap();
    javac(&[file], folder.path(), &[]).unwrap();
    folder
}

/// The answer for the one method with this name.
pub fn answer(classes: &TempDir, words: &str, method: &str) -> MethodReport {
    let words = format!("{words} --format json --method {method}");
    let [answer] = bytebound(&words, classes.path()).report().methods.try_into().unwrap();
    answer
}
