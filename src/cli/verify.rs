//! The commands `verify` and `annotations`.

use std::fs;
use std::path::PathBuf;

use bytebound::report::Objection;
use bytebound_amortized::JAVA_SOURCES;
use bytebound_report::{json, text};
use clap::{Args, ValueEnum};

use super::arguments::Common;
use super::messages::warning;
use super::outcome::{Failure, Status};
use super::output::Writer;
use super::project::Project;

const EXAMPLES: &str = "\
A method is checked if it has @Amortized, @Bound, @Requires, @Ensures or @Invariant, or an
[[amortized]] entry in bytebound.toml. Compile with `javac -g`.

Examples:
  bytebound annotations --output src/main/java
  bytebound verify target/classes
  bytebound verify app.jar --method 'Queue.*' --format json";

macro_rules! packaged {
    ($($root:literal / $path:literal),*) => {
        [$(($path, include_str!(concat!("../../plugins/annotations/src/main/", $root, "/", $path)))),*]
    };
}

/// The path and the text of each file of the annotation processor.
const PROCESSOR: [(&str, &str); 6] = packaged![
    "java" / "bytebound/processor/AssertionSyntax.java",
    "java" / "bytebound/processor/Cursor.java",
    "java" / "bytebound/processor/FormulaSyntax.java",
    "java" / "bytebound/processor/Mistake.java",
    "java" / "bytebound/processor/SyntaxProcessor.java",
    "resources" / "META-INF/services/javax.annotation.processing.Processor"
];

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("main", |arg| arg.hide(true)), mut_arg("switches", |arg| arg.hide(true)))]
pub struct Verify {
    #[command(flatten)]
    pub(super) common: Common,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: VerifyFormat,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum VerifyFormat {
    Text,
    Json,
}

#[derive(Debug, Args)]
pub struct Annotations {
    /// The root of the sources, in which the folder `bytebound` is written
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    /// Also write the annotation processor, with which javac reports syntax errors
    #[arg(long)]
    processor: bool,
}

impl Verify {
    pub(super) fn run(&self) -> Result<Status, Failure> {
        let options = self.common.options();
        if options.whole_program || !options.switches.is_empty() {
            return Err(Failure::NotForVerify);
        }
        let project = Project::load(&self.common, &options)?;
        let (analyzer, output) = project.open()?;
        analyzer.annotation_warnings().iter().for_each(|text| warning(text));
        let (extended, colour) = (analyzer.verify_extended(), output.takes_colour());
        let report = &extended.verification;
        if report.methods.is_empty() {
            warning(
                "nothing is verified, as no method has @Amortized, @Requires, @Ensures, @Invariant or @Bound",
            );
        }
        let render = |out: &mut Writer| match self.format {
            VerifyFormat::Text => text::write_verification(&extended, colour, out),
            VerifyFormat::Json => json::write(&extended, out),
        };
        output.write(render)?;
        let status = match report.rejected() {
            0 => Status::Clean,
            _ if report.methods.iter().any(|m| m.objection == Some(Objection::Fault)) => {
                Status::Fault
            }
            _ => Status::Findings,
        };
        Ok(status.max(project.status_of_reading(analyzer.has_unreadable_input())))
    }
}

impl Annotations {
    pub(super) fn run(&self) -> Result<Status, Failure> {
        let processor = if self.processor { &PROCESSOR[..] } else { &[] };
        for (name, text) in JAVA_SOURCES.iter().chain(processor) {
            let path = self.output.join(name);
            fs::create_dir_all(path.parent().unwrap_or(&self.output))
                .and_then(|()| fs::write(&path, text))
                .map_err(|cause| Failure::Output { target: path.display().to_string(), cause })?;
        }
        Ok(Status::Clean)
    }
}
