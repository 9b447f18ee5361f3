//! Compiles a batch of containers, and runs sequences of calls on them under the harness.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use tempfile::TempDir;

use super::container::Container;
use crate::support::{self, ASM, QUICK_JVM};

static HARNESS: LazyLock<PathBuf> =
    LazyLock::new(|| support::compiled("tests/end_to_end/containers/harness", &ASM));

pub struct Batch {
    pub containers: Vec<Container>,
    folder: TempDir,
}

/// The calls on one object, its constructor's first. What outsiders did between them is left out.
pub struct Sequence<'a> {
    pub strategy: &'a str,
    pub calls: Vec<Call<'a>>,
}

pub struct Call<'a> {
    pub method: &'a str,
    pub cost: u64,
    /// The sizes at entry that were asked for, between spaces, with `?` where there is none.
    pub sizes: &'a str,
}

impl Batch {
    pub fn compile(containers: Vec<Container>) -> Batch {
        let batch = Batch { containers, folder: TempDir::new().unwrap() };
        let folder = batch.folder.path();
        assert_eq!(support::bytebound("annotations --output", folder).status, 0);
        let mut sources = vec![folder.join("bytebound/Amortized.java")];
        for container in &batch.containers {
            sources.push(folder.join(format!("{}.java", container.name)));
            fs::write(sources.last().unwrap(), container.source()).unwrap();
        }
        let compiled = support::javac(&sources, &batch.classes(), &["-parameters"]);
        compiled.unwrap_or_else(|said| panic!("the generator gave bad Java:\n{said}"));
        batch
    }

    pub fn classes(&self) -> PathBuf {
        self.folder.path().join("classes")
    }

    /// Runs the containers for which `sizes` has the names to read, and gives each sequence to
    /// `visit` with the position of its container.
    pub fn run(
        &self,
        calls: usize,
        sizes: &[Option<Vec<String>>],
        mut visit: impl FnMut(usize, &Sequence),
    ) {
        let request = |(at, (container, sizes)): (usize, (&Container, &Option<Vec<String>>))| {
            let (name, metric) = (&container.name, container.metric.name());
            Some(format!("{at} {name} {metric} {calls} {}\n", sizes.as_ref()?.join(" ")))
        };
        let requests: String =
            self.containers.iter().zip(sizes).enumerate().filter_map(request).collect();
        let file = self.folder.path().join("requests");
        fs::write(&file, requests).unwrap();
        let mut java = Command::new("java");
        java.args(ASM).args(QUICK_JVM).args(["-XX:-StackTraceInThrowable", "-Xmx512m", "-cp"]);
        java.arg(&*HARNESS).arg("Driver").arg(self.classes()).stdin(File::open(file).unwrap());
        let mut java = java.stdout(Stdio::piped()).spawn().expect("java is on PATH");
        for line in BufReader::new(java.stdout.take().unwrap()).lines().map(Result::unwrap) {
            let mut parts = line.split(';');
            let (at, strategy) = parts.next().and_then(|head| head.split_once(' ')).unwrap();
            let calls = parts.map(Call::read).collect();
            visit(at.parse().unwrap(), &Sequence { strategy, calls });
        }
        assert!(java.wait().unwrap().success(), "the harness died");
    }
}

impl Call<'_> {
    fn read(text: &str) -> Call<'_> {
        let mut words = text.splitn(3, ' ');
        let (method, cost) = (words.next().unwrap(), words.next().unwrap());
        Call { method, cost: cost.parse().unwrap(), sizes: words.next().unwrap_or("") }
    }
}
