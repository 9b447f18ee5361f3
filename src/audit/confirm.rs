//! Replays findings on a real JVM, under limits of time and memory.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use bytebound_frontend::Jdk;

use super::junit::SYMPTOM;
use crate::report::{Audit, Finding, FindingKind};
use crate::{Error, Progress};

/// The status with which `Symptom` says that the fault shows.
const SHOWS: i32 = 42;
/// `Symptom` gives up long before this, unless the JVM is too short of memory to run it.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(10);
const QUICK: [&str; 3] = ["-XX:-UsePerfData", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];

/// Sets `confirmed` in each finding that is not accepted. `classpath` holds the inputs and all that
/// they need. Unlike an audit, this runs their code with the rights of the user.
pub fn confirm(audit: &mut Audit, classpath: &[PathBuf], progress: &Progress) -> Result<(), Error> {
    let failed =
        |cause: io::Error| Error::Unauditable(format!("its findings cannot be replayed: {cause}"));
    let java = Jdk::locate().map_or("java".into(), |jdk| jdk.home().join("bin").join("java"));
    let folder = tempfile::Builder::new().prefix("bytebound-").tempdir().map_err(failed)?;
    let paths = classpath.iter().flat_map(fs::canonicalize).chain([PathBuf::from(".")]);
    let classpath = env::join_paths(paths).map_err(|cause| failed(io::Error::other(cause)))?;
    let jvm = Jvm { java, folder: folder.path(), classpath };
    fs::write(jvm.folder.join(SYMPTOM.0), SYMPTOM.1).map_err(failed)?;
    if !jvm.compiles(SYMPTOM.0).map_err(failed)? {
        return Err(failed(io::Error::other("that needs JDK 17 or later, and not a JRE")));
    }
    let open = audit.findings.iter_mut().filter(|own| own.accepted.is_none());
    let mut open: Vec<_> =
        open.enumerate().map(|(at, own)| (format!("Reproducer{at}"), own)).collect();
    progress.set(0, open.len());
    let mut list = String::new();
    for (class, finding) in &open {
        let source = finding.reproducer.replacen("class Reproducer", &format!("class {class}"), 1);
        let source = source.replace("(Reproducer.class.", &format!("({class}.class."));
        fs::write(jvm.folder.join(format!("{class}.java")), source).map_err(failed)?;
        list += &format!("{class}.java\n");
    }
    // Starting the compiler takes longer than most replays, so it gets all sources at once if it can.
    fs::write(jvm.folder.join("sources"), list).map_err(failed)?;
    let are_compiled = open.is_empty() || jvm.compiles("@sources").map_err(failed)?;
    for (class, finding) in &mut open {
        let is_compiled = are_compiled || jvm.compiles(&format!("{class}.java")).map_err(failed)?;
        finding.confirmed = Some(is_compiled && jvm.shows(class, finding).map_err(failed)?);
        progress.advance();
    }
    Ok(())
}

struct Jvm<'j> {
    java: PathBuf,
    folder: &'j Path,
    classpath: OsString,
}

impl Jvm<'_> {
    fn compiles(&self, name: &str) -> io::Result<bool> {
        let mut javac = self.command();
        javac.arg("-Xmx1g");
        javac.args(["-m", "jdk.compiler/com.sun.tools.javac.Main", "-proc:none", "-implicit:none"]);
        Ok(finish(javac.args(["-d", ".", "-cp"]).arg(&self.classpath).arg(name))? == Some(0))
    }

    fn shows(&self, class: &str, finding: &Finding) -> io::Result<bool> {
        let heap = match finding.kind {
            FindingKind::Hang | FindingKind::Allocation => "-Xmx128m",
            _ => "-Xmx1g",
        };
        let mut java = self.command();
        java.args([heap, "-cp"]).arg(&self.classpath);
        Ok(finish(java.args(["Symptom", &finding.kind.to_string(), class]))? == Some(SHOWS))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.java);
        command.args(QUICK).current_dir(self.folder);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }
}

/// The exit status, unless the process had to be killed.
fn finish(command: &mut Command) -> io::Result<Option<i32>> {
    let (mut child, start) = (command.spawn()?, Instant::now());
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait()? {
            return Ok(status.code());
        }
        thread::sleep(POLL);
    }
    child.kill().and_then(|()| child.wait()).map(|_| None)
}
