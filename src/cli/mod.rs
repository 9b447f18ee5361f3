//! Runs one command, and turns its outcome into messages and an exit status.

mod answer;
mod arguments;
mod audit;
mod diff;
mod explain;
mod measure;
mod messages;
mod outcome;
mod output;
mod progress;
mod project;
mod sources;
mod verify;

use std::io::Write;
use std::panic;
use std::process::ExitCode;

use bytebound::{Error, Stage};
use bytebound_report::Question;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use arguments::{Arguments, Command};
use messages::{error, has_warned, help};
use outcome::{Failure, Status};
use output::Output;

pub fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let timed = command.common().filter(|common| common.timings).map(|common| &common.progress);
    timed.inspect(|progress| progress.keep_timings());
    let status = match panic::catch_unwind(|| run(&command)) {
        Ok(Ok(status)) if has_warned() && command.common().is_some_and(|c| c.deny_warnings) => {
            error("there are warnings, and --deny-warnings is given");
            status.max(Status::Mistake)
        }
        Ok(Ok(status)) => status,
        Ok(Err(failure)) => {
            error(&failure.to_string());
            advice(&command, &failure).into_iter().for_each(help);
            Status::Mistake
        }
        Err(_) => {
            error("bytebound stopped on a fault of its own; please report it with the input");
            Status::Fault
        }
    };
    if let Some(timings) = timed.and_then(|progress| progress.timings()) {
        // A closed standard error is no reason to fail.
        let _ = write!(std::io::stderr(), "{timings}");
    }
    ExitCode::from(status as u8)
}

fn run(command: &Command) -> Result<Status, Failure> {
    match *command {
        Command::Check { ref common, deny, ref baseline, ref layout } => {
            let question = Question::Termination { deny: deny.into() };
            answer::run(common, &common.options(), question, layout, baseline.as_deref())
        }
        Command::Bounds { ref common, ref costs, worst_case, ref layout } => {
            let mut options = costs.options(common);
            options.worst_case = worst_case;
            answer::run(common, &options, Question::Bounds, layout, None)
        }
        Command::Audit(ref audit) => audit.run(),
        Command::Diff(ref diff) => diff.run(),
        Command::Completions { shell } => completions(shell),
        Command::Verify(ref verify) => verify.run(),
        Command::Annotations(ref annotations) => annotations.run(),
        Command::Measure(ref measure) => measure.run(),
        Command::Explain { ref common, ref costs, stage, ref sources } => {
            explain::run(common, &costs.options(common), stage.map(Stage::from), sources)
        }
    }
}

/// What the user probably meant, in the terms of the command line, which the library does not know.
fn advice(command: &Command, failure: &Failure) -> Option<&'static str> {
    let Failure::Input(error) = failure else { return None };
    match (error, command) {
        (Error::NoMain | Error::BadMainClass { .. } | Error::SeveralMains { .. }, _) => {
            Some("name the method to start at with --method")
        }
        (Error::NoClasses, _) => Some("bytebound reads class files, so compile the sources first"),
        (Error::Unreadable { input, .. }, Command::Measure(measure))
            if measure.may_be_argument(input) =>
        {
            Some("the arguments of the method go after `--`")
        }
        _ => None,
    }
}

fn completions(shell: Shell) -> Result<Status, Failure> {
    // The generator panics if its pipe is closed.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "bytebound", &mut script);
    Output::standard().write(|out| out.write_all(&script))?;
    Ok(Status::Clean)
}
