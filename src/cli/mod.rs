//! Runs one command, and turns its outcome into messages and an exit status.

mod answer;
mod arguments;
mod diff;
mod measure;
mod output;
mod progress;
mod project;
mod sources;
mod verify;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::panic;
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};
use bytebound::report::Report;
use bytebound::{Analyzer, Error, Options, Stage};
use bytebound_report::{Escaped, Question};
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use arguments::{Arguments, Command, Common};
use output::{Output, Writer};
use project::Project;

#[derive(Clone, Copy, Debug)]
enum Status {
    Clean = 0,
    Findings = 1,
    /// Wrong usage or unreadable input. `clap` exits with the same number.
    Mistake = 2,
    Fault = 3,
}

/// Why a command gave no report.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Input(#[from] Error),
    #[error("cannot write {target}: {cause}")]
    Output { target: String, cause: io::Error },
    #[error("name an INPUT, or list `inputs` in bytebound.toml")]
    NoInput,
    #[error("diff takes two sides, OLD and NEW")]
    NotTwoSides,
    #[error("cannot compare: {0}")]
    Incomparable(String),
    #[error("explain needs --method or --main")]
    NothingSelected,
    #[error("verify takes neither --main nor --option: a specification covers every caller")]
    NotForVerify,
}

pub fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let status = match panic::catch_unwind(|| run(&command)) {
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => {
            error(&failure.to_string());
            if let Failure::Input(
                Error::NoMain | Error::BadMainClass { .. } | Error::SeveralMains { .. },
            ) = failure
            {
                say("help", AnsiColor::Cyan, "name the method to start at with --method");
            }
            Status::Mistake
        }
        Err(_) => {
            error("bytebound stopped on a fault of its own; please report it with the input");
            Status::Fault
        }
    };
    ExitCode::from(status as u8)
}

fn run(command: &Command) -> Result<Status, Failure> {
    match *command {
        Command::Check { ref common, deny, ref baseline, ref layout } => {
            let question = Question::Termination { deny: deny.into() };
            answer::run(common, &common.options(), question, layout, baseline.as_deref())
        }
        Command::Bounds { ref common, ref costs, ref layout } => {
            answer::run(common, &costs.options(common), Question::Bounds, layout, None)
        }
        Command::Diff(ref diff) => diff.run(),
        Command::Completions { shell } => completions(shell),
        Command::Verify(ref verify) => verify.run(),
        Command::Annotations(ref annotations) => annotations.run(),
        Command::Measure(ref measure) => measure.run(),
        Command::Explain { ref common, ref costs, stage } => {
            explain(common, &costs.options(common), stage.map(Stage::from))
        }
    }
}

/// Names each method that bytebound failed on.
fn has_faults(report: &Report) -> bool {
    let faulty = report.methods.iter().filter(|method| method.fault);
    for method in faulty.clone() {
        let reason = method.reason.as_deref().unwrap_or("no cause is known");
        error(&format!("{}: {reason}; please report this fault", method.id));
    }
    faulty.count() > 0
}

fn completions(shell: Shell) -> Result<Status, Failure> {
    // The generator panics if its pipe is closed.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "bytebound", &mut script);
    let written = Output::Standard.write(|out| out.write_all(&script));
    written.map_err(|cause| Failure::Output { target: "the completions".to_owned(), cause })?;
    Ok(Status::Clean)
}

fn explain(common: &Common, options: &Options, stage: Option<Stage>) -> Result<Status, Failure> {
    let (analyzer, output) = open(common, options)?;
    if !common.selects() && analyzer.method_count() > 0 {
        return Err(Failure::NothingSelected);
    }
    let proofs = analyzer.explain(stage).collect::<Result<Vec<_>, _>>()?.join("\n");
    let render =
        |out: &mut Writer| proofs.lines().try_for_each(|line| writeln!(out, "{}", Escaped(line)));
    output.write(render).map_err(|cause| unwritable(common, cause))?;
    Ok(Status::Clean)
}

fn open(common: &Common, options: &Options) -> Result<(ManuallyDrop<Analyzer>, Output), Failure> {
    let project = Project::load(common, options)?;
    Ok((project.analyzer(&project.inputs)?, project.output()?))
}

fn unwritable(common: &Common, cause: io::Error) -> Failure {
    let target = common.output.as_ref().map(|path| path.display().to_string());
    Failure::Output { target: target.unwrap_or_else(|| "the report".to_owned()), cause }
}

fn error(message: &str) {
    say("error", AnsiColor::Red, message);
}

fn warning(message: &str) {
    say("warning", AnsiColor::Yellow, message);
}

fn say(level: &str, colour: AnsiColor, message: &str) {
    let mut stderr = io::stderr();
    let style =
        if output::takes_colour(&stderr) { colour.on_default().bold() } else { Style::new() };
    // If standard error is closed there is nobody to tell.
    let _ = stderr.write_all(format!("{style}{level}:{style:#} {}\n", Escaped(message)).as_bytes());
}
