//! The command `diff`.

use std::path::{Path, PathBuf};
use std::slice;

use bytebound::report::{ExtendedReport, InputError, Ints};
use bytebound::{Error, Metric, read_extended_report, retain_matching};
use bytebound_report::{diff, json};
use clap::{Args, ValueEnum};

use super::arguments::Common;
use super::messages::{announce_faults, warning};
use super::outcome::{Failure, Status};
use super::output::Writer;
use super::project::Project;

const EXAMPLES: &str = "\
Exits with 1 if a method's class rose, it lost a proof or a bound, gained a condition, or now hangs.
An input that is compared with a report is analysed as that report was.

Examples:
  bytebound diff app-1.0.jar app-1.1.jar
  bytebound diff bounds.json target/classes --format markdown";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES, override_usage = "bytebound diff [OPTIONS] <OLD> <NEW>")]
#[command(mut_arg("inputs", |arg| arg.help("OLD and then NEW, each an input or a JSON report")))]
pub struct Diff {
    #[command(flatten)]
    pub(super) common: Common,
    /// What to count: instructions, allocations, heap-bytes, stack or calls:GLOB
    #[arg(long, default_value = "instructions")]
    metric: Metric,
    /// The form of the list; markdown suits a comment on a pull request
    #[arg(long, default_value = "text")]
    format: DiffFormat,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DiffFormat {
    Text,
    Markdown,
    Json,
}

impl Diff {
    pub(super) fn run(&self) -> Result<Status, Failure> {
        let [old, new] = &self.common.inputs[..] else { return Err(Failure::NotTwoSides) };
        let mut project = Project::load(&self.common, &self.common.options())?;
        project.options.metric = self.metric.clone();
        let stored = |path| is_report(path).then(|| read_extended_report(path)).transpose();
        let (old_report, new_report) = (stored(old)?, stored(new)?);
        // An input is analysed as the report on the other side was.
        let model = old_report.as_ref().or(new_report.as_ref());
        let bounds = model.is_none_or(|model| diff::has_bounds(&model.report));
        if let Some(ExtendedReport { report: model, world, .. }) = model {
            if self.common.world().or(project.config.world).is_none() {
                project.options.world = *world;
            }
            if project.options.ints == Ints::default() {
                project.options.ints = model.ints;
            }
            if project.options.metric == Metric::default() {
                project.options.metric = model.metric.parse()?;
            }
        }
        let output = project.output()?;
        let mut has_unreadable_input = false;
        let mut side = |path: &PathBuf, stored: Option<ExtendedReport>| match stored {
            Some(mut stored) => {
                // A report does not say which of its errors were on the classpath.
                for InputError { input, message } in &stored.report.errors {
                    warning(&format!("{} was made without {input}: {message}", path.display()));
                    has_unreadable_input = true;
                }
                retain_matching(&mut stored.report, &project.options.methods);
                Ok(stored)
            }
            None => {
                let analyzer = project.analyzer(slice::from_ref(path))?;
                has_unreadable_input |= analyzer.has_unreadable_input();
                project.report(&analyzer, bounds)
            }
        };
        let (old, new) = (side(old, old_report)?, side(new, new_report)?);
        if old.world != new.world {
            warning(&format!(
                "OLD is of the {} world and NEW of the {} one, so results may differ where the code does not",
                old.world, new.world
            ));
        }
        let (old, mut new) = (old.report, new.report);
        // An input refuses a mistyped pattern itself. Two reports would seem to be the same.
        if let Some(pattern) = project.options.methods.first()
            && old.methods.is_empty()
            && new.methods.is_empty()
        {
            return Err(Error::NoMatch { pattern: pattern.clone(), nearest: Vec::new() }.into());
        }
        project.config.apply(&mut new);
        let changes = diff::compare(&old, &new).map_err(Failure::Incomparable)?;
        if !diff::has_bounds(&old) || !diff::has_bounds(&new) {
            warning("one side has no bounds, so only verdicts and conditions are compared");
        }
        if !diff::share_a_method(&old, &new) {
            warning("OLD and NEW have no method in common");
        }
        let colour = output.takes_colour();
        let render = |out: &mut Writer| match self.format {
            DiffFormat::Text => diff::write_text(&changes, colour, out),
            DiffFormat::Markdown => diff::write_markdown(&changes, out),
            DiffFormat::Json => json::write(&changes, out),
        };
        output.write(render)?;
        let status = match changes.regressions.is_empty() {
            _ if announce_faults(&new) => Status::Fault,
            true => Status::Clean,
            false => Status::Findings,
        };
        Ok(status.max(project.status_of_reading(has_unreadable_input)))
    }
}

/// A pipe, as in `<(git show main:bounds.json)`, can be no input.
fn is_report(path: &Path) -> bool {
    let is_json = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
    !path.is_dir() && (is_json || path.exists() && !path.is_file())
}
