//! Whether the cost of an analysis grows in step with the depth of the call graph.

use std::ffi::OsStr;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::table;
use crate::tool::Tool;

/// The large program has this many times the methods of the small one.
const GROWTH: usize = 10;
/// The most that the large program may cost, as a multiple of the small one.
const MOST_RATIO: f64 = 12.0;
const FIGURES: [&str; 3] = ["CPU, s", "peak, MiB", "report, KiB"];

/// In the order of [`FIGURES`].
type Figures = [f64; 3];

#[derive(clap::Args)]
#[command(mut_arg("limit", |limit| limit.default_value("600")))]
pub struct Options {
    /// More arguments for the binary, separated by spaces
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// How often each program is analysed; the least of each figure counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    #[command(flatten)]
    tool: Tool,
}

#[derive(Clone, Copy)]
enum Shape {
    /// Each method calls the next, and the last calls one that can hang.
    Chain,
    /// Each method counts down and calls the next, and the last calls the first.
    Cycle,
}

/// Prints the figures, and says whether every ratio is within the limit.
pub fn run(options: &Options) -> Result<bool, String> {
    let mut rows = vec![[""].into_iter().chain(FIGURES).map(String::from).collect()];
    let mut failures = Vec::new();
    for (shape, name, small) in [(Shape::Chain, "chain", 200), (Shape::Cycle, "cycle", 100)] {
        let mut measured = Vec::new();
        for length in [small, GROWTH * small] {
            let label = format!("{name} of {length}");
            match options.measure(&shape.source(length))? {
                Ok(figures) => {
                    rows.push(row(label, figures));
                    measured.push(figures);
                }
                Err(cause) => failures.push(format!("{label}: {cause}")),
            }
        }
        if let [small, large] = measured[..] {
            let ratios = std::array::from_fn(|at| large[at] / small[at]);
            rows.push(row("ratio".to_owned(), ratios));
            failures.extend(excesses(ratios).map(|excess| format!("{name}: {excess}")));
        }
    }
    print!("{}", table::render(&rows));
    failures.iter().for_each(|failure| println!("FAILS: {failure}"));
    Ok(failures.is_empty())
}

impl Options {
    /// The outer error is one of the benchmark's own, and the inner one is a failure of the binary.
    fn measure(&self, source: &str) -> Result<Result<Figures, String>, String> {
        let scratch =
            tempfile::tempdir().map_err(|cause| format!("cannot make a folder: {cause}"))?;
        let [java, class, report] =
            ["Calls.java", "Calls.class", "report.json"].map(|name| scratch.path().join(name));
        fs::write(&java, source).map_err(|cause| format!("cannot write a program: {cause}"))?;
        self.tool.replaced_by("javac").run_to_success(&["-g".as_ref(), java.as_ref()])?;

        let words = ["bounds", "--no-config", "--format", "json", "--jobs", "1"];
        let words = words.into_iter().chain(self.flags.split_whitespace()).chain(["--output"]);
        // The report stays in its file, because a child starts with its parent's memory as its peak.
        let args: Vec<_> = words.map(OsStr::new).chain([report.as_ref(), class.as_ref()]).collect();
        let mut least = [f64::INFINITY; 3];
        for _ in 0..self.runs {
            let run = self.tool.run(&args)?;
            match run.status {
                Some(status) if status.success() => {}
                Some(status) => return Ok(Err(format!("the analysis failed with {status}"))),
                None => return Ok(Err("the analysis ran out of time".to_owned())),
            }
            let figures = [run.cpu, run.peak_bytes as f64 / f64::from(1 << 20), kib(&report)?];
            least = std::array::from_fn(|at| least[at].min(figures[at]));
        }
        Ok(Ok(least))
    }
}

impl Shape {
    /// The class `Calls`. All its methods' names have one width, whatever the length.
    fn source(self, length: usize) -> String {
        let mut source = "public class Calls {\n".to_owned();
        for at in 0..length {
            let next = (at + 1) % length;
            let result = match self {
                Shape::Chain if next == 0 => "1 + stride(n, step)".to_owned(),
                Shape::Chain => format!("1 + m{next:04}(n, step)"),
                Shape::Cycle => format!("n <= 0 ? 0 : 1 + m{next:04}(n - 1, step)"),
            };
            let header = format!("public static int m{at:04}(int n, int step)");
            let _ = writeln!(source, "  {header} {{ return {result}; }}");
        }
        if let Shape::Chain = self {
            source += "  public static int stride(int n, int step) {\n";
            source += "    while (n > 0) n -= step;\n    return n;\n  }\n";
        }
        source + "}\n"
    }
}

fn kib(report: &Path) -> Result<f64, String> {
    let metadata = fs::metadata(report).map_err(|cause| format!("no report was written: {cause}"));
    Ok(metadata?.len() as f64 / 1024.0)
}

fn row(label: String, figures: Figures) -> Vec<String> {
    [label].into_iter().chain(figures.map(|figure| format!("{figure:.3}"))).collect()
}

/// A sentence for each ratio that is above the limit.
fn excesses(ratios: Figures) -> impl Iterator<Item = String> {
    let above = FIGURES.into_iter().zip(ratios).filter(|(_, ratio)| *ratio > MOST_RATIO);
    above.map(|(name, ratio)| format!("`{name}` grows {ratio:.1} times, and may {MOST_RATIO}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_ends_at_the_hang_and_a_cycle_at_its_start() {
        let (chain, cycle) = (Shape::Chain.source(3), Shape::Cycle.source(3));
        assert!(chain.contains("m0001(int n, int step) { return 1 + m0002(n, step); }"));
        assert!(chain.contains("m0002(int n, int step) { return 1 + stride(n, step); }"));
        assert!(cycle.contains("m0002(int n, int step) { return n <= 0 ? 0 : 1 + m0000(n - 1, "));
        assert_eq!([chain, cycle].map(|source| source.matches("static").count()), [4, 3]);
    }

    #[test]
    fn any_one_figure_above_the_limit_fails() {
        assert_eq!(excesses([12.0, 1.0, 10.0]).count(), 0);
        let found: Vec<_> = excesses([9.0, 1.0, 12.5]).collect();
        assert_eq!(found, ["`report, KiB` grows 12.5 times, and may 12"]);
    }
}
