//! The shares of a jar's methods with loops that get an answer which a user can act on.

use std::ffi::OsStr;
use std::path::PathBuf;

use bytebound_report::{ConditionKind, MethodReport, Verdict, json};

use crate::table::{self, median};
use crate::tool::Tool;

/// The starts of the names of the methods that a caller really supplies.
const SUPPLIED: [&str; 16] = [
    "java.util.function.",
    "java.lang.reflect.",
    "java.lang.Object.equals",
    "java.lang.Object.hashCode",
    "java.lang.Object.toString",
    "java.lang.Runnable.",
    "java.lang.Comparable.",
    "java.lang.Iterable.",
    "java.lang.Appendable.",
    "java.util.Comparator.",
    "java.util.Iterator.",
    "java.util.concurrent.Callable.",
    "java.io.InputStream.",
    "java.io.OutputStream.",
    "java.io.Reader.",
    "java.io.Writer.",
];
/// A number with so many digits is taken for the width of a type.
const WIDTH_DIGITS: usize = 9;

#[derive(clap::Args)]
pub struct Options {
    #[arg(value_name = "JAR", required = true)]
    jars: Vec<PathBuf>,
    /// More arguments for `bounds`, separated by spaces
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// The binary to measure
    #[arg(long, value_name = "PATH", default_value = "target/release/bytebound")]
    tool: PathBuf,
    /// The wall time allowed for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 3600)]
    limit: u64,
}

pub fn run(options: &Options) -> Result<bool, String> {
    let header = ["jar", "with loops", "plain", "priced", "ranked", "median formula", "longest"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for jar in &options.jars {
        let words =
            ["bounds", "--format", "json"].into_iter().chain(options.flags.split_whitespace());
        let args: Vec<&OsStr> = words.map(OsStr::new).chain([jar.as_os_str()]).collect();
        let run = Tool::new(&options.tool, options.limit).run_to_success(&args)?;
        let name = jar.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        rows.push([vec![name], figures(&json::read(&run.output)?.report.methods)].concat());
    }
    print!("{}", table::render(&rows));
    Ok(true)
}

fn figures(all: &[MethodReport]) -> Vec<String> {
    let looping = || all.iter().filter(|own| own.loops.iter().any(|one| one.depth != Some(0)));
    let count = looping().count();
    let share = |test: fn(&MethodReport) -> bool| {
        format!(
            "{:.0}%",
            100.0 * looping().filter(|own| test(own)).count() as f64 / count.max(1) as f64
        )
    };
    let length = |method: &MethodReport| Some(method.bound.as_ref()?.expr.chars().count());
    let typical = median(looping().filter_map(length).map(|own| own as f64).collect());
    let longest = all.iter().filter_map(length).max();
    vec![
        count.to_string(),
        share(is_plain),
        share(is_priced),
        share(is_ranked),
        typical.unwrap_or(0.0).to_string(),
        longest.unwrap_or(0).to_string(),
    ]
}

fn is_supplied(method: &str) -> bool {
    SUPPLIED.iter().any(|start| method.starts_with(start))
}

/// It has a verdict, with no `callee` condition but on what a caller supplies.
fn is_plain(method: &MethodReport) -> bool {
    let mut callees = method.conditions.iter().filter(|own| own.kind == ConditionKind::Callee);
    method.verdict != Verdict::Unknown
        && callees.all(|own| own.method.as_deref().is_some_and(is_supplied))
}

/// It has a bound whose `cost(..)` terms name only those, and with no type's width for a size.
fn is_priced(method: &MethodReport) -> bool {
    method.bound.as_ref().is_some_and(|bound| {
        bound.expr.split("cost(\"").skip(1).all(is_supplied)
            && bound
                .expr
                .split(|c: char| !c.is_ascii_digit())
                .all(|number| number.len() < WIDTH_DIGITS)
    })
}

/// Each of its own loops has a proof, whatever becomes of its callees.
fn is_ranked(method: &MethodReport) -> bool {
    method.verdict != Verdict::Unknown || method.loops.iter().all(|own| own.ranking.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_counts_only_what_a_caller_supplies() {
        let method = |verdict: &str, callee: &str, expr: &str| {
            let text = serde_json::json!({
                "id": "A.f()V", "source": null, "verdict": verdict, "witness": null, "reason": null,
                "conditions": [{ "kind": "callee", "method": callee, "text": "" }],
                "bound": { "expr": expr, "class": "O(1)", "degree": 0 },
                "loops": [{ "line": 1, "depth": 1, "ranking": null }],
            });
            serde_json::from_value::<MethodReport>(text).unwrap()
        };
        let all = [
            method(
                "conditional",
                "java.lang.Runnable.run()V",
                "1 + cost(\"java.lang.Runnable.run\")",
            ),
            method("conditional", "java.lang.Runnable.run()V", "2147483647"),
            method("conditional", "java.util.List.size()I", "cost(\"java.util.List.size\")"),
            method("unknown", "java.lang.Runnable.run()V", "cost(\"a.B.c\")"),
        ];
        assert_eq!(figures(&all)[..4], ["4", "50%", "25%", "75%"]);
    }
}
