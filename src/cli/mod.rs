//! Runs one command, and turns its outcome into messages and an exit status.

mod arguments;
mod output;
mod verify;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::panic;
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};
use bytebound::report::Report;
use bytebound::{Analyzer, Error, Options, Stage};
use bytebound_report::{Escaped, Question, json, termcomp, text};
use clap::Parser;

use arguments::{Arguments, Command, Common, Format, Layout};
use output::{Output, Writer};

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
        Command::Check { ref common, deny, layout } => {
            answer(common, &common.options(), Question::Termination { deny: deny.into() }, layout)
        }
        Command::Bounds { ref common, ref costs, layout } => {
            answer(common, &costs.options(common), Question::Bounds, layout)
        }
        Command::Verify(ref verify) => verify.run(),
        Command::Annotations(ref annotations) => annotations.run(),
        Command::Explain { ref common, ref costs, stage } => {
            explain(common, &costs.options(common), stage.map(Stage::from))
        }
    }
}

fn answer(
    common: &Common,
    options: &Options,
    question: Question,
    layout: Layout,
) -> Result<Status, Failure> {
    let (analyzer, output) = open(common, options)?;
    let report = match question {
        Question::Termination { .. } => analyzer.check()?,
        Question::Bounds => analyzer.bounds()?,
    };
    let options = text::Options {
        question,
        verbose: layout.verbose,
        colour: output.takes_colour(),
        sources: &Default::default(),
    };
    let render = |out: &mut Writer| match layout.format {
        Format::Text => text::write(&report, options, out),
        Format::Json => json::write(&report, out),
        Format::Termcomp => {
            writeln!(out, "{}\n", termcomp::answer(&report, question))?;
            text::write(&report, options, out)
        }
    };
    output.write(render).map_err(|cause| unwritable(common, cause))?;
    for method in report.methods.iter().filter(|method| method.fault) {
        let reason = method.reason.as_deref().unwrap_or("no cause is known");
        error(&format!("{}: {reason}; please report this fault", method.id));
    }
    Ok(status(&report, question))
}

fn status(report: &Report, question: Question) -> Status {
    if report.methods.iter().any(|method| method.fault) {
        Status::Fault
    } else if report.methods.iter().any(|method| question.is_finding(method)) {
        Status::Findings
    } else {
        Status::Clean
    }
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

/// The analyzer is never dropped: the end of the process frees a large jar much faster.
fn open(common: &Common, options: &Options) -> Result<(ManuallyDrop<Analyzer>, Output), Failure> {
    let analyzer = Analyzer::open(&common.inputs, options)?;
    let skipped = analyzer.errors().iter().map(|e| format!("skipping {}: {}", e.input, e.message));
    for warning in skipped.chain(analyzer.warnings().iter().cloned()) {
        say("warning", AnsiColor::Yellow, &warning);
    }
    let output = Output::open(common.output.as_deref(), &common.inputs)
        .map_err(|cause| unwritable(common, cause))?;
    Ok((ManuallyDrop::new(analyzer), output))
}

fn unwritable(common: &Common, cause: io::Error) -> Failure {
    let target = common.output.as_ref().map(|path| path.display().to_string());
    Failure::Output { target: target.unwrap_or_else(|| "the report".to_owned()), cause }
}

fn error(message: &str) {
    say("error", AnsiColor::Red, message);
}

fn say(level: &str, colour: AnsiColor, message: &str) {
    let mut stderr = io::stderr();
    let style =
        if output::takes_colour(&stderr) { colour.on_default().bold() } else { Style::new() };
    // If standard error is closed there is nobody to tell.
    let _ = stderr.write_all(format!("{style}{level}:{style:#} {}\n", Escaped(message)).as_bytes());
}

#[cfg(test)]
mod tests {
    use bytebound::report::{Ints, MethodReport, SCHEMA, Verdict};

    use super::*;

    #[test]
    fn a_fault_outweighs_a_finding() {
        let hang = MethodReport { verdict: Verdict::Diverges, ..MethodReport::default() };
        let methods = vec![hang, MethodReport { fault: true, ..MethodReport::default() }];
        let (metric, errors) = (String::new(), Vec::new());
        let report = Report { schema: SCHEMA, ints: Ints::Jvm, metric, methods, errors };
        assert_eq!(status(&report, Question::Termination { deny: Verdict::Diverges }) as u8, 3);
    }
}
