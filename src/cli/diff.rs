//! The command `diff`.

use std::path::{Path, PathBuf};
use std::slice;

use bytebound::report::{ExtendedReport, GrowthDiff, InputError, Ints, compare_growth};
use bytebound::{Error, Metric, read_extended_report, retain_matching};
use bytebound_report::{diff, gate, json};
use clap::{Args, ValueEnum};

use super::answer::note_on_renewing;
use super::arguments::Common;
use super::messages::{announce_faults, note, warning};
use super::outcome::{Failure, Status};
use super::output::Writer;
use super::project::Project;
use super::sources::{SourceTree, repository};

const EXAMPLES: &str = "\
The strict gate exits with 1 if a method's class rose, it lost a proof or a bound, gained a condition,
or now hangs. The growth gate does so only for a new hang, a new loop that looks endless, a cost that is
now multiplied by a size, and a dear call that is now made in a loop.
An input that is compared with a report is analysed as that report was.

Examples:
  bytebound diff app-1.0.jar app-1.1.jar
  bytebound diff bounds.json target/classes --gate growth --dear '*Repository.*'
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
    /// Which changes fail
    #[arg(long, default_value = "strict")]
    gate: Gate,
    /// A folder of source code, in which SARIF's paths are found; may be repeated
    #[arg(long, value_name = "PATH")]
    sources: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Gate {
    /// Whatever became dearer or stopped being proved
    Strict,
    /// New hangs, and costs that are now multiplied by a size; all else is a note
    Growth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum DiffFormat {
    Text,
    Markdown,
    Json,
    Sarif,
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
        if let Some(ExtendedReport { report: model, world, dear, .. }) = model {
            if project.options.dear.is_empty() {
                let is_metric = |glob: &String| model.metric == format!("calls:{glob}");
                project.options.dear = dear.iter().filter(|own| !is_metric(own)).cloned().collect();
            }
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
        let mut roots = Vec::new();
        if self.format == DiffFormat::Sarif {
            roots = [&self.sources[..], &project.config.sources].concat();
            roots.extend(repository().filter(|_| roots.is_empty()));
        }
        let tree = SourceTree::open(&roots)?;
        let output =
            project.output_sparing(&|file| tree.holds(file).then_some("among the sources"))?;
        let has_stored_side = model.is_some();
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
        let (old, mut new) = (side(old, old_report)?, side(new, new_report)?);
        if old.world != new.world {
            warning(&format!(
                "OLD is of the {} world and NEW of the {} one, so results may differ where the code does not",
                old.world, new.world
            ));
        }
        // An input refuses a mistyped pattern itself. Two reports would seem to be the same.
        if let Some(pattern) = project.options.methods.first()
            && old.report.methods.is_empty()
            && new.report.methods.is_empty()
        {
            return Err(Error::NoMatch { pattern: pattern.clone(), nearest: Vec::new() }.into());
        }
        project.config.apply(&mut new.report);
        let strict = match self.gate {
            Gate::Growth => None,
            // Two inputs are read by one release with one classpath, so each change is the code's.
            Gate::Strict if has_stored_side && old.world == new.world => {
                Some(diff::compare_changed(&old, &new))
            }
            Gate::Strict => Some(diff::compare(&old.report, &new.report)),
        };
        let strict = strict.transpose().map_err(Failure::Incomparable)?;
        let changes = match &strict {
            Some(strict) => GrowthDiff::from(strict),
            None => {
                let mut changes = compare_growth(&old, &new).map_err(Failure::Incomparable)?;
                project.config.apply_to_growth(&mut changes);
                changes
            }
        };
        self.warn_of_gaps(&old, &new, &project.options.dear);
        let colour = output.takes_colour();
        let render = |out: &mut Writer| match (self.format, &strict) {
            (DiffFormat::Text, _) => diff::write_text(&changes, colour, out),
            (DiffFormat::Markdown, _) => diff::write_markdown(&changes, out),
            (DiffFormat::Json, Some(strict)) => json::write(strict, out),
            (DiffFormat::Json, None) => json::write(&changes, out),
            (DiffFormat::Sarif, _) => {
                let base = repository().or_else(|| Path::new(".").canonicalize().ok());
                let locate = |file: &str| tree.locate(file, base.as_ref()?);
                diff::write_sarif(&changes, &locate, out)?.iter().for_each(|text| warning(text));
                Ok(())
            }
        };
        output.write(render)?;
        let status = match changes.regressions.is_empty() {
            _ if announce_faults(&new.report) => Status::Fault,
            true => Status::Clean,
            false => Status::Findings,
        };
        Ok(status.max(project.status_of_reading(has_unreadable_input)))
    }

    /// Says what the two sides leave unchecked.
    fn warn_of_gaps(&self, old: &ExtendedReport, new: &ExtendedReport, dear: &[String]) {
        if !diff::has_bounds(&old.report) || !diff::has_bounds(&new.report) {
            warning("one side has no bounds, so only verdicts and conditions are compared");
        }
        if !diff::share_a_method(&old.report, &new.report) {
            warning("OLD and NEW have no method in common");
        }
        note_on_renewing("OLD", old, new);
        if self.gate == Gate::Strict {
            if !dear.is_empty() {
                note("dear calls are compared only by `--gate growth`");
            }
            return;
        }
        if gate::has_fingerprints(old) && !gate::has_fingerprints(new) {
            warning("NEW is of an earlier release, so it has no loops and calls to compare");
        }
        for glob in dear {
            if !new.dear.contains(glob) {
                warning(&format!(
                    "NEW was made without the dear calls `{glob}`, so they are not compared"
                ));
            } else if !old.dear.contains(glob) {
                warning(&format!(
                    "OLD was made without the dear calls `{glob}`, so they fail only in new methods; renew it"
                ));
            }
        }
    }
}

/// A pipe, as in `<(git show main:bounds.json)`, can be no input.
fn is_report(path: &Path) -> bool {
    let is_json = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
    !path.is_dir() && (is_json || path.exists() && !path.is_file())
}
