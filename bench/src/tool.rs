//! Runs the binary under test, with a time limit.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use wait4::{ResUse, Wait4};

#[derive(clap::Args)]
pub struct Tool {
    /// The binary to measure
    #[arg(long, value_name = "PATH", default_value = "target/release/bytebound")]
    tool: PathBuf,
    /// The wall time allowed for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    limit: u64,
}

pub struct Run {
    /// `None` if the time ran out.
    pub status: Option<ExitStatus>,
    pub output: String,
    /// User and system time of all threads, in seconds.
    pub cpu: f64,
    pub wall: f64,
    pub peak_bytes: u64,
}

impl Tool {
    pub fn new(program: impl Into<PathBuf>, limit: u64) -> Tool {
        Tool { tool: program.into(), limit }
    }

    /// Another program, with the same limit.
    pub fn replaced_by(&self, program: &str) -> Tool {
        Tool::new(program, self.limit)
    }

    pub fn run_to_success(&self, args: &[&OsStr]) -> Result<Run, String> {
        let (run, tool) = (self.run(args)?, self.tool.display());
        match run.status {
            Some(status) if status.success() => Ok(run),
            Some(status) => Err(format!("{tool} failed with {status}")),
            None => Err(format!("{tool} took more than {} seconds; raise --limit", self.limit)),
        }
    }

    pub fn run(&self, args: &[&OsStr]) -> Result<Run, String> {
        self.watch(args).map_err(|cause| format!("cannot run {}: {cause}", self.tool.display()))
    }

    fn watch(&self, args: &[&OsStr]) -> io::Result<Run> {
        let start = Instant::now();
        let (mut reader, writer) = io::pipe()?;
        let mut child =
            Command::new(&self.tool).args(args).stdin(Stdio::null()).stdout(writer).spawn()?;
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut bytes = Vec::new();
            sender.send(reader.read_to_end(&mut bytes).map(|_| bytes))
        });
        let output = receiver.recv_timeout(Duration::from_secs(self.limit)).ok();
        if output.is_none() {
            child.kill()?;
        }
        let ResUse { status, rusage } = child.wait4()?;
        let (cpu, wall) =
            ((rusage.utime + rusage.stime).as_secs_f64(), start.elapsed().as_secs_f64());
        let status = output.is_some().then_some(status);
        let output = String::from_utf8_lossy(&output.transpose()?.unwrap_or_default()).into_owned();
        Ok(Run { status, output, cpu, wall, peak_bytes: rusage.maxrss })
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn run(tool: &str, argument: &str) -> Result<Run, String> {
        Tool::new(tool, 2).run(&[argument.as_ref()])
    }

    #[test]
    fn a_run_answers_is_stopped_or_cannot_start() {
        let answered = run("echo", "YES").unwrap();
        assert_eq!((answered.status.unwrap().code(), &*answered.output), (Some(0), "YES\n"));
        assert!(run("sleep", "600").unwrap().status.is_none());
        assert!(run("no/such/tool", "").err().unwrap().starts_with("cannot run no/such/tool: "));
    }
}
