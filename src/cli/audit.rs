//! The command `audit`.

use std::fs;
use std::path::{Path, PathBuf};

use bytebound::report::{Audit as Report, Ints};
use bytebound::{confirm, junit_tests, read_audit};
use bytebound_report::audit::{html, sarif, text};
use bytebound_report::json;
use clap::{Args, ValueEnum};

use super::answer::title;
use super::arguments::Common;
use super::messages::{error, warning};
use super::outcome::{Failure, Status};
use super::output::{Writer, leads_to};
use super::progress;
use super::project::Project;
use super::sources::{SourceTree, repository};

const EFFORTS: std::ops::RangeInclusive<f64> = 0.01..=1000.0;

const EXAMPLES: &str = "\
Findings:
  hang            It never ends, or fills the stack or the heap, on one input
  deep-recursion  It overflows the stack on an input of about n elements
  allocation      It runs out of a 128 MB heap on a few bytes of input
  superlinear     It takes four times as long, or more, when n doubles

The code runs in an interpreter that has no files, sockets or processes. Only --confirm runs it on
a JVM, with all your rights.

Examples:
  bytebound audit parser.jar --classpath 'lib/*'
  bytebound audit parser.jar --method 'Json.parse*' --effort 10
  bytebound audit target/classes --baseline known.json --format sarif
  bytebound audit target/classes --confirm --junit src/test/java";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Audit {
    #[command(flatten)]
    pub(super) common: Common,
    /// How long to search, as a multiple of the default
    #[arg(long, default_value = "1", value_name = "FACTOR", value_parser = effort)]
    effort: f64,
    /// A JSON report of audit whose findings are known, so that only new ones fail
    #[arg(long, value_name = "REPORT")]
    baseline: Option<PathBuf>,
    /// Write a JUnit 5 test for each finding into this folder; it fails until the fault is fixed
    #[arg(long, value_name = "DIR")]
    junit: Option<PathBuf>,
    /// Replay each finding on a JVM, under limits of time and memory
    #[arg(long)]
    confirm: bool,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// In text, show each reproducer, and why runs could not go on
    #[arg(long, short)]
    verbose: bool,
    /// A folder of source code, to give SARIF results their paths; may be repeated
    #[arg(long, value_name = "PATH")]
    sources: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

fn effort(text: &str) -> Result<f64, String> {
    let effort = text.parse().ok().filter(|effort| EFFORTS.contains(effort));
    effort.ok_or_else(|| {
        format!("it has to be a number from {} to {}", EFFORTS.start(), EFFORTS.end())
    })
}

impl Audit {
    pub(super) fn run(&self) -> Result<Status, Failure> {
        let options = self.common.options();
        if options.whole_program || options.ints == Ints::Math || !options.switches.is_empty() {
            return Err(Failure::NotForAudit);
        }
        // All that can be refused is read before the search, which may be long.
        let project = Project::load(&self.common, &options)?;
        let baseline = self.baseline.as_deref().map(read_audit).transpose()?;
        let mut roots = [&self.sources[..], &project.config.sources].concat();
        if self.format == Format::Sarif && roots.is_empty() {
            roots.extend(repository());
        }
        let (tree, analyzer) = (SourceTree::open(&roots)?, project.analyzer(&project.inputs)?);
        let spared = self.baseline.as_deref().filter(|_| self.format != Format::Json);
        let output = project.output_sparing(&|file| match spared {
            Some(baseline) if leads_to(baseline, file) => {
                Some("the baseline, which only `--format json` renews")
            }
            _ => tree.holds(file).then_some("among the sources"),
        })?;
        if let Some(folder) = &self.junit {
            fs::create_dir_all(folder).map_err(|cause| unwritable(folder, cause))?;
        }

        let progress = &project.options.progress;
        let mut audit = progress::shown(progress, || analyzer.audit(self.effort))?;
        project.config.apply_to_audit(&mut audit);
        baseline.iter().for_each(|baseline| audit.accept_known(baseline));
        if self.confirm {
            let classpath = [&project.inputs[..], &project.options.classpath].concat();
            progress::shown(progress, || confirm(&mut audit, &classpath, progress))?;
        }
        if let Some(folder) = &self.junit {
            for (name, source) in junit_tests(&audit) {
                fs::write(folder.join(&name), source)
                    .map_err(|cause| unwritable(&folder.join(name), cause))?;
            }
        }
        let colour = output.takes_colour();
        output.write(|out: &mut Writer| match self.format {
            Format::Text => text::write(&audit, self.verbose, colour, out),
            Format::Json => json::write(&audit, out),
            Format::Html => html::write(&audit, &title(&project.inputs), out),
            Format::Sarif => {
                let base = repository().or_else(|| Path::new(".").canonicalize().ok());
                sarif::write(&audit, &|file| tree.locate(file, base.as_ref()?), out)
            }
        })?;
        Ok(status(&audit).max(project.status_of_reading(analyzer.has_unreadable_input())))
    }
}

fn unwritable(path: &Path, cause: std::io::Error) -> Failure {
    Failure::Output { target: path.display().to_string(), cause }
}

/// Says what makes the report less than it seems.
fn status(audit: &Report) -> Status {
    for finding in audit.findings.iter().filter(|finding| finding.confirmed == Some(false)) {
        warning(&format!("a JVM did not show the {} in {}", finding.kind, finding.method));
    }
    if audit.coverage.targets > 0 && audit.coverage.entries_called == 0 {
        warning("no public method that leads to a loop could be called, so nothing was searched");
    }
    for entry in &audit.faults {
        error(&format!("the search from {entry} failed; please report this fault"));
    }
    match () {
        () if !audit.faults.is_empty() => Status::Fault,
        () if audit.has_findings() => Status::Findings,
        () => Status::Clean,
    }
}
