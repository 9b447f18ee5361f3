//! The command `measure`.

use std::path::Path;
use std::sync::Arc;

use bytebound::{Analyzer, Experiment, SequenceExperiment};
use bytebound_measure::render::{self, Measurement};
use bytebound_measure::{Additive, Resource, Sequence, Settings, Standing};
use clap::{Args, ValueEnum};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::Common;
use super::messages::{announce_faults, error, warning};
use super::outcome::{Failure, Status};
use super::output::{Output, Writer};
use super::project::Project;

/// A generated input may hang the method.
const SWEEP_LIMIT: u64 = 100_000_000;

const EXAMPLES: &str = "\
This command runs the analysed code on a JVM. That code has all your rights, so measure only
what you would run. What it prints goes to standard error.

Examples:
  bytebound measure target/classes --method Sort.quick -- '[3,1,2]' 0 2
  bytebound measure target/classes --method Sums.stride --limit 1000000 -- 1 0
  bytebound measure target/classes --method Sort.bubble --sweep --format html -o sweep.html
  bytebound measure target/classes --method 'Stack.*' --sequence 'push(1)*64, (pop(), push(1))*50'
  bytebound measure app.jar --main --fold -- input.txt";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct Measure {
    #[command(flatten)]
    pub(super) common: Common,
    /// The arguments, in the JSON of a witness; with --main, plain strings
    #[arg(last = true, value_name = "ARG")]
    args: Vec<String>,
    /// The value of `this`, in JSON [default: what the simplest constructor makes]
    #[arg(long, value_name = "JSON")]
    receiver: Option<String>,
    /// The count to set beside its bound; heap-bytes needs --sequence
    #[arg(long, default_value = "instructions")]
    #[arg(value_parser = ["instructions", "allocations", "stack", "heap-bytes"])]
    metric: String,
    /// Stop a run after N instructions [default: never; 100000000 with --sweep]
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Charge recursive calls to the first call, so that the tree stays small
    #[arg(long)]
    fold: bool,
    /// Run on generated inputs that grow to this size; an ARG other than `_` stays fixed
    #[arg(long, value_name = "SIZE", num_args = 0..=1, default_missing_value = "64")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000))]
    sweep: Option<u32>,
    /// Make these calls on one new object of the selected class, such as 'add(1)*100, clear()'
    #[arg(long, value_name = "CALLS", conflicts_with_all = ["sweep", "receiver", "main"])]
    sequence: Option<String>,
    /// An option for the JVM, such as -Xmx4g; may be repeated
    #[arg(long = "jvm-option", value_name = "OPTION", allow_hyphen_values = true)]
    jvm_options: Vec<String>,
    /// The form of the report; folded is the input of flame graph tools
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Text,
    Json,
    Folded,
    Html,
}

impl Measure {
    /// Whether this input looks like an argument that lacks its `--`.
    pub(super) fn may_be_argument(&self, input: &Path) -> bool {
        self.args.is_empty() && self.common.inputs.iter().skip(1).any(|later| later == input)
    }

    pub(super) fn run(&self) -> Result<Status, Failure> {
        let common = &self.common;
        if !common.selects() {
            return Err(Failure::NothingSelected { command: "measure" });
        }
        let mut options = common.options();
        options.metric = self.metric.parse()?;
        let project = Project::load(common, &options)?;
        let (analyzer, output) = project.open()?;
        match &self.sequence {
            Some(script) => self.run_sequence(script, &project, &analyzer, output),
            None => self.run_method(&project, &analyzer, output),
        }
    }

    fn run_method(
        &self,
        project: &Project,
        analyzer: &Analyzer,
        output: Output,
    ) -> Result<Status, Failure> {
        let resource = Resource::named(&self.metric)
            .ok_or_else(|| self.refuse_metric("is counted only with --sequence"))?;
        let experiment =
            Experiment::plan(analyzer, self.receiver.as_deref(), &self.args, self.sweep)?;
        let bounds = project.report(analyzer, true)?.report;
        let measurement = experiment.run(&bounds, resource, &self.settings(project))?;
        let render = |out: &mut Writer| match self.format {
            Format::Text => render::text(&measurement, out),
            Format::Json => render::json(&measurement, out),
            Format::Folded => render::folded(&measurement, out),
            Format::Html => render::html(&measurement, out),
        };
        output.write(render)?;
        let is_refuted = is_refuted(&measurement);
        Ok(if announce_faults(&bounds) || is_refuted { Status::Fault } else { Status::Clean })
    }

    fn run_sequence(
        &self,
        script: &str,
        project: &Project,
        analyzer: &Analyzer,
        output: Output,
    ) -> Result<Status, Failure> {
        let metric = Additive::named(&self.metric)
            .ok_or_else(|| self.refuse_metric("does not add up over a --sequence"))?;
        let experiment = SequenceExperiment::plan(analyzer, &self.args, script, metric)?;
        let sequence = experiment.run(&self.settings(project))?;
        output.write(|out: &mut Writer| match self.format {
            Format::Text => render::sequence::text(&sequence, out),
            Format::Json => render::sequence::json(&sequence, out),
            Format::Folded => render::sequence::folded(&sequence, out),
            Format::Html => render::sequence::html(&sequence, out),
        })?;
        Ok(if is_broken(&sequence) { Status::Fault } else { Status::Clean })
    }

    fn refuse_metric(&self, why: &str) -> bytebound::Error {
        bytebound::Error::Unmeasurable(format!("the metric {} {why}", self.metric))
    }

    /// Until this is called a signal may end the process at once, as there is nothing to clear away.
    fn settings(&self, project: &Project) -> Settings {
        let settings = Settings {
            paths: [&project.inputs[..], &project.options.classpath].concat(),
            limit: self.limit.or(self.sweep.map(|_| SWEEP_LIMIT)),
            whole_program: project.options.whole_program,
            fold: self.fold,
            isolate: true,
            jvm_options: self.jvm_options.clone(),
            interrupt: Arc::default(),
        };
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the JVM still notices that its parent is gone, and clears up.
            signal_hook::flag::register(signal, settings.interrupt.clone()).ok();
        }
        settings
    }
}

/// Whether the sequence proves the amortized costs wrong. Says so, or warns if they are only suspect.
fn is_broken(sequence: &Sequence) -> bool {
    let Some(at) = sequence.first_excess() else { return false };
    let excess = format!("after call {at}, the total is above the sum of the amortized costs");
    if sequence.standing() == Standing::Held {
        error(&format!("{excess}; please report this fault"));
    } else {
        warning(&format!("{excess}, which holds only if {}", sequence.unchecked.join(" and ")));
    }
    sequence.standing() == Standing::Held
}

/// Whether a run proves the bound wrong. Says so, and warns of what is only suspect.
fn is_refuted(measurement: &Measurement) -> bool {
    let runs = measurement.runs.iter();
    if let Some(uncounted) = runs.clone().find_map(|run| run.profile.uncounted.first()) {
        warning(&format!("the counts leave out {}: {}", uncounted.method, uncounted.reason));
    }
    let judged = runs.filter_map(|run| Some((&run.profile, run.bound.as_ref()?)));
    let above = judged.filter(|(_, bound)| bound.exceeded);
    let Some((profile, bound)) = above.min_by_key(|(_, bound)| bound.conditions) else {
        return false;
    };
    if bound.is_violation() {
        let (count, resource) = (profile.count(measurement.resource), measurement.resource.name());
        error(&format!(
            "{} counted {count} {resource} on {}, above its bound {}; please report this fault",
            profile.method,
            serde_json::Value::from(profile.args.clone()),
            bound.expr
        ));
    } else {
        let needed = [&bound.failed[..], &bound.unchecked].concat().join(" and ");
        warning(&format!("a count is above the bound, which holds only if {needed}"));
    }
    bound.is_violation()
}
