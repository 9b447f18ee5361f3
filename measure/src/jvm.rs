//! Compiles the runtime with the user's JDK, and runs it, in a folder that is deleted afterwards.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use bytebound_frontend::Jdk;
use tempfile::TempDir;

macro_rules! sources {
    ($($name:literal),*) => {
        [$((concat!($name, ".java"), include_str!(concat!("../runtime/", $name, ".java")))),*]
    };
}

const RUNTIME: [(&str, &str); 15] = sources![
    "Arguments",
    "Context",
    "Frame",
    "Fuel",
    "Host",
    "Job",
    "Loader",
    "Recording",
    "Run",
    "Scale",
    "Sequence",
    "Sizes",
    "Structure",
    "Track",
    "Wire"
];

/// Without it a JVM that is killed leaves a file behind.
const NO_PERF_FILE: &str = "-XX:-UsePerfData";
const POLL: Duration = Duration::from_millis(5);
/// How long a JVM has to hand in its counts after an interrupt.
const GRACE: Duration = Duration::from_secs(5);

/// Why nothing could be measured.
#[derive(Debug, thiserror::Error)]
pub enum JvmError {
    #[error("cannot run {}: {cause}; measure needs JDK 17 or later, in JAVA_HOME or on PATH", java.display())]
    NoJava { java: PathBuf, cause: io::Error },
    #[error("{} cannot compile the counters; measure needs JDK 17 or later, and not a JRE: {said}", java.display())]
    NoCompiler { java: PathBuf, said: String },
    #[error("the JVM ended before it reported any count ({0})")]
    Died(ExitStatus),
    #[error("interrupted before the run began")]
    Interrupted,
    #[error("cannot use the folder for temporary files: {0}")]
    Folder(#[from] io::Error),
}

pub(crate) struct Jvm<'a> {
    java: PathBuf,
    folder: TempDir,
    interrupt: &'a AtomicBool,
}

impl<'a> Jvm<'a> {
    pub fn prepare(request: &[u8], interrupt: &'a AtomicBool) -> Result<Jvm<'a>, JvmError> {
        let java = Jdk::locate().map_or("java".into(), |jdk| jdk.home().join("bin").join("java"));
        let folder = tempfile::Builder::new().prefix("bytebound-").tempdir()?;
        let jvm = Jvm { java, folder, interrupt };
        fs::write(jvm.file("request"), request)?;
        let mut javac = Command::new(&jvm.java);
        javac.args([NO_PERF_FILE, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]);
        javac.args(["-m", "jdk.compiler/com.sun.tools.javac.Main", "-proc:none"]);
        // Concatenation by invokedynamic would slow the start of every run.
        javac.args(["-XDstringConcat=inline", "-cp", ".", "-d", "."]).current_dir(&jvm.folder);
        for (name, source) in RUNTIME {
            fs::write(jvm.file(name), source)?;
            javac.arg(name);
        }
        let log = File::create(jvm.file("log"))?;
        javac.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        let status = jvm.finish(&mut javac)?;
        if jvm.is_interrupted() {
            return Err(JvmError::Interrupted);
        }
        if !status.success() {
            let said = String::from_utf8_lossy(&fs::read(jvm.file("log"))?).into_owned();
            let said = said.lines().take(2).collect::<Vec<_>>().join(" ");
            return Err(JvmError::NoCompiler { java: jvm.java, said });
        }
        Ok(jvm)
    }

    /// The answers to the jobs from `first` on, as far as the JVM came, and how it ended.
    pub fn run(&self, first: usize, options: &[String]) -> Result<(String, ExitStatus), JvmError> {
        fs::write(self.file("answers"), "")?;
        let mut java = Command::new(&self.java);
        java.arg(NO_PERF_FILE).arg(format!("-XX:ErrorFile={}", self.file("crash").display()));
        java.args(options).arg("-cp").arg(self.folder.path()).arg("bytebound.runtime.Host");
        java.arg(self.folder.path()).args([first.to_string(), process::id().to_string()]);
        let status = self.finish(java.stdout(io::stderr()))?;
        Ok((String::from_utf8_lossy(&fs::read(self.file("answers"))?).into_owned(), status))
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn finish(&self, command: &mut Command) -> Result<ExitStatus, JvmError> {
        let unusable = |cause| JvmError::NoJava { java: self.java.clone(), cause };
        let mut child = command.spawn().map_err(unusable)?;
        let mut asked: Option<Instant> = None;
        loop {
            if let Some(status) = child.try_wait().map_err(unusable)? {
                return Ok(status);
            }
            if asked.is_none() && self.is_interrupted() {
                asked = Some(Instant::now());
                // If this fails, the JVM is killed after the grace.
                fs::write(self.file("stop"), "").ok();
            }
            if asked.is_some_and(|asked| asked.elapsed() > GRACE) {
                child.kill().map_err(unusable)?;
            }
            thread::sleep(POLL);
        }
    }
}
