//! Compiles a batch of programs, and runs calls of them under the harness.

use std::fmt;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use super::heap::Heap;
use super::metric::{COUNTED, Usage};
use super::program::Program;
use crate::support::{self, ASM, QUICK_JVM};

static HARNESS: LazyLock<PathBuf> =
    LazyLock::new(|| support::compiled("tests/end_to_end/soundness/harness", &ASM));

/// The classes that the programs build their structures from.
pub static STRUCTURES: LazyLock<PathBuf> =
    LazyLock::new(|| support::compiled("tests/end_to_end/soundness/structures", &[]));

/// Programs of one family.
pub struct Batch {
    pub programs: Vec<Program>,
    /// What javac said of the programs that it refused, which are left out.
    pub complaints: String,
    folder: TempDir,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub class: String,
    pub method: String,
    pub arguments: Vec<Value>,
    /// The values of the class's static fields.
    pub fields: Vec<(String, Value)>,
    pub heap: Heap,
    /// The run is stopped at the first instruction beyond this many.
    pub limit: u64,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Run {
    pub end: End,
    pub instructions: u64,
    /// The greatest magnitude of any result of `int` arithmetic.
    pub peak: u64,
    pub wrapped_lines: Vec<u32>,
    pub usage: Option<Usage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum End {
    /// It returned or threw.
    Ended,
    /// It passed its limit.
    Stopped,
    /// It came back to an earlier state, so it never ends.
    Repeated,
    /// The arguments do not fit the parameters.
    Refused,
}

impl Batch {
    pub fn compile(programs: Vec<Program>) -> Batch {
        let mut batch =
            Batch { programs, complaints: String::new(), folder: TempDir::new().unwrap() };
        let (folder, classes) = (batch.folder.path().to_owned(), batch.classes());
        let file = |program: &Program| folder.join(format!("{}.java", program.name));
        for program in &batch.programs {
            fs::write(file(program), program.source()).unwrap();
        }
        let options = ["-nowarn", "-Xmaxerrs", "9999", "-cp", STRUCTURES.to_str().unwrap()];
        while !batch.programs.is_empty()
            && let sources = batch.programs.iter().map(file).collect::<Vec<_>>()
            && let Err(said) = support::javac(&sources, &classes, &options)
        {
            batch.programs.retain(|program| !said.contains(&format!("{}.java:", program.name)));
            assert!(batch.programs.len() < sources.len(), "javac failed: {said}");
            batch.complaints += &said;
            // Some classes may have been written before the error.
            fs::remove_dir_all(&classes).ok();
        }
        batch
    }

    pub fn classes(&self) -> PathBuf {
        self.folder.path().join("classes")
    }

    /// The class files of one program, with those of its nested classes.
    pub fn classes_of(&self, program: &Program) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.classes()).unwrap().map(Result::unwrap);
        let is_own = |entry: &fs::DirEntry| {
            entry.file_name().to_string_lossy().split(['.', '$']).next() == Some(&program.name)
        };
        let mut files: Vec<_> = entries.filter(is_own).map(|entry| entry.path()).collect();
        files.sort();
        files
    }

    pub fn run<'a>(&self, calls: impl Iterator<Item = &'a Call>) -> Vec<Run> {
        self.run_with(calls, &[])
    }

    /// Runs that also have their `usage`, which is slower.
    pub fn trace<'a>(&self, calls: impl Iterator<Item = &'a Call>) -> Vec<Run> {
        self.run_with(calls, &[format!("-Dcounted={COUNTED}")])
    }

    fn run_with<'a>(&self, calls: impl Iterator<Item = &'a Call>, options: &[String]) -> Vec<Run> {
        let lines: Vec<_> = calls.map(Call::request).collect();
        let requests = self.folder.path().join("calls");
        fs::write(&requests, lines.concat()).unwrap();
        let mut java = Command::new("java");
        java.args(ASM).args(QUICK_JVM).args(["-XX:-StackTraceInThrowable", "-Xmx512m"]);
        java.args(options)
            .arg("-cp")
            .arg(&*HARNESS)
            .arg("Harness")
            .arg(self.classes())
            .arg(&*STRUCTURES);
        let output = java.stdin(File::open(requests).unwrap()).output().expect("java is on PATH");
        let runs = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let runs: Vec<Run> = runs.map(Result::unwrap).collect();
        if let Some(unanswered) = lines.get(runs.len()) {
            panic!("the harness died at {unanswered}{}", String::from_utf8_lossy(&output.stderr));
        }
        runs
    }
}

impl Call {
    fn request(&self) -> String {
        let arguments = self.arguments.iter().map(|value| format!(" {value}"));
        let fields = self.fields.iter().map(|(name, value)| format!(" {name}={value}"));
        let inputs: String = arguments.chain(fields).collect();
        format!("{} {} {}{}{inputs}\n", self.class, self.method, self.limit, self.heap.words())
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<_> = self.arguments.iter().map(Value::to_string).collect();
        write!(f, "{}({})", self.method, arguments.join(", "))?;
        self.fields.iter().try_for_each(|(name, value)| write!(f, " with {name} = {value}"))?;
        f.write_str(&self.heap.words())
    }
}
