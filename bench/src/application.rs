//! The targets for one jar of a large application, each against a run of that jar alone.

use std::ffi::OsString;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::table;
use crate::tool::{Run, Tool};

const GIB: f64 = (1u64 << 30) as f64;

#[derive(clap::Args)]
#[command(mut_arg("limit", |limit| limit.default_value("14400")))]
pub struct Options {
    /// One jar of the application
    jar: PathBuf,
    /// The folder of all its jars
    folder: PathBuf,
    /// A glob for one class of the jar
    #[arg(long, value_name = "GLOB")]
    method: String,
    /// Also run all the jars as inputs, and compare the time for each method
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    tool: Tool,
}

/// A run, and what is asked of it.
struct Target {
    name: &'static str,
    run: Run,
    /// The wall time that it is held against, and the greatest ratio to that.
    against: f64,
    most: f64,
    most_gib: Option<f64>,
}

impl Target {
    fn gib(&self) -> f64 {
        self.run.peak_bytes as f64 / GIB
    }

    fn is_met(&self) -> bool {
        self.run.wall <= self.most * self.against
            && self.most_gib.is_none_or(|most| self.gib() <= most)
    }

    fn row(&self) -> Vec<String> {
        let figures = [self.run.wall, self.run.cpu, self.run.wall / self.against, self.most];
        let figures = figures.into_iter().chain([self.gib()]).map(|own| format!("{own:.2}"));
        let most_gib = self.most_gib.map_or(String::new(), |most| format!("{most:.2}"));
        let verdict = if self.is_met() { "met" } else { "missed" }.to_owned();
        [self.name.to_owned()].into_iter().chain(figures).chain([most_gib, verdict]).collect()
    }
}

/// Prints the results, and says whether every target is met.
pub fn run(options: &Options) -> Result<bool, String> {
    let scratch = tempfile::tempdir().map_err(|cause| format!("cannot make a folder: {cause}"))?;
    let report = scratch.path().join("report.json");
    let bounds = |input: &Path, flags: &[&[OsString]]| {
        let words = ["bounds", "--no-config", "--format", "json", "--output"].map(OsString::from);
        let args = [&words[..], &[report.clone().into(), input.into()], &flags.concat()].concat();
        options.tool.run_to_success(&Vec::from_iter(args.iter().map(OsString::as_os_str)))
    };
    let classpath = &["--classpath".into(), options.folder.join("*").into()];
    let method = &["--method".into(), options.method.clone().into()];
    let target = |name, run, against, most, most_gib| Target { name, run, against, most, most_gib };

    let alone = bounds(&options.jar, &[])?;
    let (base, own_methods) = (alone.wall, methods_in(&report)?);
    let class = bounds(&options.jar, &[classpath, method])?;
    let whole = bounds(&options.jar, &[classpath])?;
    let mut targets = vec![
        target("the jar alone", alone, base, 1.0, None),
        target("one class, with the classpath", class, base, 1.0, Some(1.0)),
        target("the jar, with the classpath", whole, base, 3.0, Some(2.0)),
    ];
    if options.all {
        let all = bounds(&options.folder, &[])?;
        let scaled = base * methods_in(&report)? as f64 / own_methods.max(1) as f64;
        targets.push(target("all jars as inputs, for each method", all, scaled, 1.5, Some(4.0)));
    }
    let heading = ["", "wall, s", "CPU, s", "ratio", "most", "peak, GiB", "most", ""];
    let mut rows = vec![heading.map(String::from).to_vec()];
    rows.extend(targets.iter().map(Target::row));
    print!("{}", table::render(&rows));
    Ok(targets.iter().all(Target::is_met))
}

/// It keeps none of them, because a child starts with the memory of its parent as its peak.
fn methods_in(report: &Path) -> Result<usize, String> {
    #[derive(Deserialize)]
    struct Report {
        methods: Vec<IgnoredAny>,
    }
    let file = File::open(report).map_err(|cause| format!("no report was written: {cause}"))?;
    let report = serde_json::from_reader::<_, Report>(BufReader::new(file));
    Ok(report.map_err(|cause| format!("cannot read a report: {cause}"))?.methods.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_missed_on_time_or_on_memory() {
        let is_met = |wall, gib: u64| {
            let (status, output, peak_bytes) = (None, String::new(), gib << 30);
            let run = Run { status, output, cpu: 0.0, wall, peak_bytes };
            Target { name: "", run, against: 10.0, most: 3.0, most_gib: Some(2.0) }.is_met()
        };
        assert_eq!([is_met(30.0, 2), is_met(31.0, 2), is_met(30.0, 3)], [true, false, false]);
    }
}
