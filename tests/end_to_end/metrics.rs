//! Each metric against counts from real runs, `--at`, and the sources of a bound's terms.
//! `soundness` holds `instructions` against real runs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use bytebound::report::{BoundReport, Report};

use crate::support::{Outcome, QUICK_JVM, SAMPLES, bytebound, compile_source, compiled};

static CLASSES: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/metrics", &[]));

const METRICS: [&str; 4] = ["allocations", "heap-bytes", "stack", "calls:tick"];
const SIZES: [&str; 4] = ["0", "1", "5", "24"];

/// The class under each of [`METRICS`].
const GROWTH: [(&str, [&str; 4]); 12] = [
    ("loop", ["O(1)", "O(1)", "O(1)", "O(n)"]),
    ("triangle", ["O(1)", "O(1)", "O(1)", "O(n^2)"]),
    ("linear", ["O(n)", "O(n)", "O(n)", "O(n)"]),
    ("fibonacci", ["O(1)", "O(1)", "O(n)", "O(1)"]),
    ("halve", ["O(1)", "O(1)", "O(log n)", "O(log n)"]),
    ("bothHalves", ["O(1)", "O(1)", "O(log n)", "O(n)"]),
    ("recursesInLoop", ["O(n^2)", "O(n^2)", "O(n)", "O(n^2)"]),
    ("even", ["O(1)", "O(1)", "O(n)", "O(n)"]),
    ("objects", ["O(n)", "O(n)", "O(1)", "O(1)"]),
    ("arrays", ["O(1)", "O(n)", "O(1)", "O(1)"]),
    ("rows", ["O(n)", "O(n^2)", "O(1)", "O(1)"]),
    ("matrix", ["O(n)", "O(n^2)", "O(1)", "O(1)"]),
];

fn bound<'r>(report: &'r Report, name: &str) -> &'r BoundReport {
    let method = report.methods.iter().find(|m| m.id.starts_with(&format!("Metered.{name}(")));
    method.unwrap().bound.as_ref().unwrap_or_else(|| panic!("no bound: {method:#?}"))
}

#[test]
fn each_metric_bounds_real_runs_closely() {
    // Compiled code may leave allocations out, and a large heap has wider references.
    let mut java = Command::new("java");
    java.args(QUICK_JVM).args(["-Xint", "-Xmx64m", "-cp"]).arg(&*CLASSES).arg("Counts").args(SIZES);
    let counts = Outcome::of(&mut java).stdout;
    let mut faults = Vec::new();
    for (column, metric) in METRICS.into_iter().enumerate() {
        for n in SIZES {
            let words =
                format!("bounds --format json --method Metered --metric {metric} --at n={n}");
            let report = bytebound(&words, &CLASSES).report();
            assert_eq!(report.metric, metric);
            for (name, classes) in GROWTH {
                let key = format!("{name} {n} {metric} ");
                let real = counts.lines().find_map(|line| line.strip_prefix(&key)).unwrap();
                let (real, bound): (u64, _) = (real.parse().unwrap(), bound(&report, name));
                let value: u64 = bound.value.as_ref().unwrap().parse().unwrap();
                let is_loose = n == SIZES[3] && value > real + real / 2 + 3;
                if value < real || is_loose || bound.class != classes[column] {
                    faults.push(format!("{key}is {real}, but the bound is {bound:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_call_that_the_jdk_makes_is_counted_by_the_method_that_runs() {
    let words = "bounds --format json --method Hashed.fill --metric calls:Key.hashCode --at n=10";
    let report = bytebound(words, &CLASSES).report();
    let value = report.methods[0].bound.as_ref().and_then(|bound| bound.value.as_ref());
    assert!((10..=11).contains(&value.unwrap().parse::<u64>().unwrap()), "{value:?}");
}

#[test]
fn every_metric_gives_the_verdict_of_the_default_one() {
    let source = "import java.util.*;
        class Agreed {
            static int ticks;
            static void tick() { ticks++; }
            static void lazily(Object given, int n) {
                Objects.requireNonNull(given, () -> { for (int i = 0; i < n; i++) tick(); return null; });
            }
            static void copy(List<Integer> from, List<Integer> to) { PADDING for (int i = 0; i < from.size(); i++) to.add(i); }
            static void apart(int n) { copy(new ArrayList<>(List.of(n)), new ArrayList<>()); }
            static void fill(int[][] grid, int r, int c) {
                if (r < 0 || c < 0 || r >= grid.length || c >= grid[r].length || grid[r][c] != 0) return;
                grid[r][c] = 1;
                fill(grid, r + 1, c); fill(grid, r - 1, c); fill(grid, r, c + 1); fill(grid, r, c - 1);
            }
            static void floods(int n) { fill(new int[n & 7][n & 7], 0, 0); }
        }";
    let padding = "if (ticks == 77) tick(); ".repeat(20);
    let classes = compile_source("Agreed", &source.replace("PADDING", &padding));
    let under = |metric: &str| {
        bytebound(&format!("bounds --format json --metric {metric} --at n=9"), classes.path())
            .report()
    };
    let verdicts = |report: &Report| Vec::from_iter(report.methods.iter().map(|own| own.verdict));
    let default = under("instructions");
    for metric in METRICS {
        let report = under(metric);
        assert_eq!(verdicts(&report), verdicts(&default), "{metric}");
        let lazily = report.methods.iter().find(|own| own.id.contains(".lazily(")).unwrap();
        let value: u64 = lazily.bound.as_ref().unwrap().value.as_ref().unwrap().parse().unwrap();
        let least = match metric {
            "calls:tick" => 9,
            "stack" => 4,
            _ => 1,
        };
        assert!(value >= least, "{metric}: {value}");
    }
}

#[test]
fn a_bound_has_a_value_only_if_all_its_sizes_are_given() {
    let text = |at| bytebound(&format!("bounds --method ceilLog --at {at}"), &SAMPLES).stdout;
    assert!(text("x=1024,len(other)=3").contains("value: 111\n"));
    assert!(text("base=2").contains("no value: --at does not give x\n"));
}

#[test]
fn malformed_sizes_are_refused() {
    for at in ["n", "n=", "=3", "n=1.5", "n=1,", "n=1,n=2", "len(a)=-1", "len(a=1"] {
        let Outcome { status, stdout, stderr } = bytebound(&format!("bounds --at {at}"), &SAMPLES);
        assert!(status == 2 && stdout.is_empty() && stderr.contains("--at"), "{at}: {stderr}");
    }
}

#[test]
fn a_transition_system_counts_only_its_transitions() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("down.koat");
    let rules = "(RULES start(x) -> f(x)\n f(x) -> f(x - 1) :|: x > 0)";
    fs::write(&file, format!("(GOAL COMPLEXITY)(STARTTERM (FUNCTIONSYMBOLS start))(VAR x){rules}"))
        .unwrap();
    assert!(bytebound("bounds --at x=10", &file).stdout.contains("value: 11\n"));
    assert_eq!(bytebound("bounds --metric stack", &file).status, 2);
}

#[test]
fn explain_names_the_loops_and_calls_behind_a_bound() {
    let text = bytebound("explain --method Metered.triangle", &CLASSES).stdout;
    for part in ["  the loop at line 22: at most", "a call of Metered.loop costs"] {
        assert!(text.contains(part), "`{part}` is missing from\n{text}");
    }
}

#[test]
fn explain_quotes_the_source_of_each_term() {
    let words = "explain --method Metered.triangle --sources tests/metrics";
    let text = bytebound(words, &CLASSES).stdout;
    let quoted = |line: &&str| line.contains("at Metered.java:") && line.contains("for (");
    assert!(text.lines().filter(quoted).count() >= 1 && text.contains("order: O(n^2)"), "{text}");
}
