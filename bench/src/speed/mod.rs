//! Speed and memory, each as a ratio of two measurements in one run.

mod archive;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::table;
use crate::tool::{Run, Tool};
use archive::Archive;

const COPIES: usize = 10;

#[derive(clap::Args)]
#[command(mut_arg("limit", |limit| limit.default_value("3600")))]
pub struct Options {
    measurement: Measurement,
    /// A jar. `threads` and `start` take any input, such as java.base.jmod or one small class
    input: PathBuf,
    /// How often each side runs; the run with the least wall time counts
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The greatest ratio of wall times that passes
    #[arg(long, value_name = "RATIO")]
    most: Option<f64>,
    #[command(flatten)]
    tool: Tool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Measurement {
    /// `bounds` against `javap -c -p -s` of the same classes
    Javap,
    /// One thread against two, which must give the same report
    Threads,
    /// Ten renamed copies of the classes against one, on one thread
    Scale,
    /// `bounds` of a small input against `java --version`
    Start,
}

/// Prints the results, and says whether the ratio passes and reports that must be equal are.
pub fn run(options: &Options) -> Result<bool, String> {
    let Options { measurement, input, tool, .. } = options;
    let scratch = tempfile::tempdir().map_err(|cause| format!("cannot make a folder: {cause}"))?;
    // Reports go to files, because a child starts with the memory of its parent as its peak.
    let reports = ["first.json", "second.json"].map(|name| scratch.path().join(name));
    let bounds = |input: &Path, report: &Path, jobs: Option<&str>| {
        let mut args = words(["bounds", "--no-config", "--format", "json", "--output"]);
        args.extend([report.into(), input.into()]);
        args.extend(jobs.into_iter().flat_map(|jobs| words(["--jobs", jobs])));
        options.fastest(tool, &args)
    };
    let sides = match measurement {
        Measurement::Javap => {
            let mut args = words(["-c", "-p", "-s", "-cp"]);
            args.push(input.into());
            args.extend(Archive::open(input)?.classes().iter().map(OsString::from));
            let ours = bounds(input, &reports[0], None)?;
            [("bytebound", ours), ("javap", options.fastest(&tool.replaced_by("javap"), &args)?)]
        }
        Measurement::Threads => [
            ("one thread", bounds(input, &reports[0], Some("1"))?),
            ("two threads", bounds(input, &reports[1], Some("2"))?),
        ],
        Measurement::Scale => {
            let (one, many) = (scratch.path().join("one"), scratch.path().join("many"));
            let mut archive = Archive::open(input)?;
            archive.unpack_copies(1, &one)?;
            archive.unpack_copies(COPIES, &many)?;
            [
                ("ten copies", bounds(&many, &reports[0], Some("1"))?),
                ("one copy", bounds(&one, &reports[1], Some("1"))?),
            ]
        }
        Measurement::Start => [
            ("bytebound", bounds(input, &reports[0], None)?),
            ("java --version", options.fastest(&tool.replaced_by("java"), &words(["--version"]))?),
        ],
    };
    print!("{}", summary(&sides));
    let read = |at: usize| {
        fs::read(&reports[at]).map_err(|cause| format!("no report was written: {cause}"))
    };
    match measurement {
        Measurement::Threads if read(0)? != read(1)? => {
            println!("the reports differ");
            return Ok(false);
        }
        Measurement::Threads => println!("the reports are equal"),
        Measurement::Scale => {
            println!("{} methods against {}", methods(&read(0)?)?, methods(&read(1)?)?)
        }
        Measurement::Javap | Measurement::Start => {}
    }
    let missed = options.most.filter(|most| sides[0].1.wall > most * sides[1].1.wall);
    missed.inspect(|most| println!("the ratio of wall times is above {most}"));
    Ok(missed.is_none())
}

impl Options {
    fn fastest(&self, tool: &Tool, args: &[OsString]) -> Result<Run, String> {
        let args: Vec<_> = args.iter().map(OsString::as_os_str).collect();
        let run = || tool.run_to_success(&args);
        (1..self.runs).try_fold(run()?, |best, _| {
            Ok(std::cmp::min_by(best, run()?, |a, b| a.wall.total_cmp(&b.wall)))
        })
    }
}

fn words<const N: usize>(words: [&str; N]) -> Vec<OsString> {
    words.map(OsString::from).to_vec()
}

fn methods(report: &[u8]) -> Result<usize, String> {
    let report = serde_json::from_slice::<bytebound_report::Report>(report);
    Ok(report.map_err(|cause| format!("cannot read a report: {cause}"))?.methods.len())
}

fn summary(sides: &[(&str, Run); 2]) -> String {
    let [first, second] = sides
        .each_ref()
        .map(|(_, run)| [run.wall, run.cpu, run.peak_bytes as f64 / f64::from(1 << 20)]);
    let ratios = std::array::from_fn(|at| first[at] / second[at]);
    let mut rows = vec![["", "wall, s", "CPU, s", "peak, MiB"].map(String::from).to_vec()];
    for (name, figures) in [(sides[0].0, first), (sides[1].0, second), ("ratio", ratios)] {
        rows.push(
            [name.to_owned()].into_iter().chain(figures.map(|f| format!("{f:.3}"))).collect(),
        );
    }
    table::render(&rows)
}
