//! Runs the binary under test, with a time limit.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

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
}

impl Tool {
    /// Runs must not overlap, as their CPU time is read from one counter.
    pub fn run(&self, args: &[&OsStr]) -> Result<Run, String> {
        self.watch(args).map_err(|cause| format!("cannot run {}: {cause}", self.tool.display()))
    }

    fn watch(&self, args: &[&OsStr]) -> io::Result<Run> {
        let before = cpu_of_children()?;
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
        let status = Some(child.wait()?).filter(|_| output.is_some());
        let output = String::from_utf8_lossy(&output.transpose()?.unwrap_or_default()).into_owned();
        Ok(Run { status, output, cpu: cpu_of_children()? - before })
    }
}

#[cfg(unix)]
fn cpu_of_children() -> io::Result<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

#[cfg(not(unix))]
fn cpu_of_children() -> io::Result<f64> {
    Err(io::Error::other("CPU time can be measured only on Unix"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn run(tool: &str, argument: &str) -> Result<Run, String> {
        Tool { tool: tool.into(), limit: 2 }.run(&[argument.as_ref()])
    }

    #[test]
    fn a_run_answers_is_stopped_or_cannot_start() {
        let answered = run("echo", "YES").unwrap();
        assert_eq!((answered.status.unwrap().code(), &*answered.output), (Some(0), "YES\n"));
        assert!(run("sleep", "600").unwrap().status.is_none());
        assert!(run("no/such/tool", "").err().unwrap().starts_with("cannot run no/such/tool: "));
    }
}
