//! `measure`, on the methods of `tests/measured/`. Expected counts are read from `javap -c`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use bytebound::report::{BoundReport, Condition, ConditionKind, Ints, MethodReport};
use bytebound_measure::render::{self, Measurement, Run};
use bytebound_measure::{Call, Claim, Ending, Profile, Profiler, Resource, Settings, Standing};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{self, Outcome, QUICK_JVM};

static RUNS: LazyLock<PathBuf> = LazyLock::new(|| support::compiled("tests/measured", &[]));

/// Calls by the method's simple name, with a JSON array of arguments, all in one JVM.
pub fn profiles(folders: &[&Path], limit: u64, calls: &[(&str, Value)]) -> Vec<Profile> {
    let folders: Vec<PathBuf> = folders.iter().map(PathBuf::from).collect();
    let classes = bytebound_frontend::load(&folders, &[]).unwrap().classes;
    let call = |(name, args): &(&str, Value)| {
        let id = |&id: &_| classes.method(id).reference.to_string();
        Call {
            method: classes.method_ids().find(|m| id(m).starts_with(&format!("{name}("))).unwrap(),
            receiver: None,
            args: args.as_array().unwrap().clone(),
            sizes: ["n", "step", "depth(p)", "cyclic(p)"].map(String::from).to_vec(),
        }
    };
    let jvm_options = QUICK_JVM.map(String::from).to_vec();
    let settings =
        Settings { limit: Some(limit), isolate: true, jvm_options, ..Settings::default() };
    let calls: Vec<_> = calls.iter().map(call).collect();
    Profiler::new(&classes, &calls).run(&calls, &settings).unwrap()
}

const LIMIT: u64 = 10_000_000;

static PROFILES: LazyLock<Vec<Profile>> = LazyLock::new(|| {
    let state = json!({ "class": "java.lang.Thread$State", "constant": "NEW" });
    let calls = [
        ("Runs.sum", json!([10])),
        ("Runs.twice", json!([10])),
        ("Runs.stride", json!([1, 0])),
        ("Runs.divide", json!([1, 0])),
        ("Runs.recover", json!([0])),
        ("Runs.swallowed", json!([])),
        ("Runs.lambda", json!([1])),
        ("Runs.arrays", json!([3])),
        ("Runs.table", json!([])),
        ("Runs.fib", json!([25])),
        ("Runs.down", json!([5000])),
        ("Runs.threads", json!([100_000])),
        ("Runs.stubborn", json!([])),
        ("Runs.exit", json!([])),
        ("Runs.halt", json!([])),
        ("Runs.length", json!([[4, 5, 6]])),
        ("Runs.length", json!([[]])),
        ("Runs.fits", json!([65, "NaN", i64::MIN, [1], [["é"]], state])),
        ("Runs.holds", json!([[2, 1], [3], { "b": 1, "a": 2 }, "text"])),
        ("Runs.total", json!([[1, 1u64 << 31]])),
    ];
    profiles(&[&RUNS], LIMIT, &calls)
});

fn profile(name: &str) -> &'static Profile {
    PROFILES.iter().find(|p| p.method.starts_with(&format!("Runs.{name}("))).unwrap()
}

/// The instructions of `sum(n)`.
fn sum(n: u64) -> u64 {
    9 + 9 * n
}

#[test]
fn counts_are_exact() {
    let expected = [
        ("sum", Ending::Returned, [sum(10), 1, 0, 1]),
        ("twice", Ending::Returned, [6 + sum(10) + sum(1), 3, 0, 2]),
        ("divide", Ending::Threw, [3, 1, 0, 1]),
        ("recover", Ending::Returned, [3 + 3 + 4 + sum(0), 3, 0, 2]),
        ("swallowed", Ending::Returned, [9 + 6 + sum(0), 3, 3, 2]),
        ("lambda", Ending::Returned, [7 + 4, 2, 1, 2]),
        ("arrays", Ending::Returned, [15, 1, 1 + (1 + 3) + 1, 1]),
        ("table", Ending::Returned, [3, 1, 0, 1]),
        ("down", Ending::Returned, [5 + 9 * 5000, 5001, 0, 5001]),
        ("stride", Ending::Limit, [LIMIT, 1, 0, 1]),
        ("exit", Ending::Exited, [5 + sum(2), 2, 0, 2]),
        ("halt", Ending::Exited, [6 + sum(2), 2, 0, 2]),
    ];
    for (name, ending, counts) in expected {
        let Profile { total, stack, .. } = profile(name);
        let found = [total.instructions, total.invocations, total.allocations, *stack];
        assert_eq!((profile(name).ending, found), (ending, counts), "{name}");
    }
    assert_eq!(profile("exit").outcome(), "exited with status 7");
}

#[test]
fn no_handler_outlasts_the_limit() {
    let run = profile("stubborn");
    assert_eq!((run.ending, run.total.instructions), (Ending::Limit, LIMIT));
}

#[test]
fn call_sites_are_told_apart_and_threads_are_merged() {
    let rows = profile("twice").tree.iter().map(|c| (c.parent, c.site, c.total.instructions));
    let below = |site, n| (Some(0), Some(site), sum(n));
    assert_eq!(rows.skip(1).collect::<Vec<_>>(), [below(1, 10), below(5, 1)]);
    let sums = profile("threads").tree.iter().filter(|c| c.method == "Runs.sum(I)I");
    assert_eq!(sums.map(|c| c.own.instructions).sum::<u64>(), 2 * sum(100_000));
}

#[test]
fn a_huge_tree_is_abridged_and_keeps_its_totals() {
    let fib = profile("fib");
    assert!(fib.is_abridged && fib.tree.len() < 101_000);
    assert_eq!((fib.total.invocations, fib.stack, fib.tree[0].total), (242_785, 25, fib.total));
}

#[test]
fn arguments_take_their_declared_types() {
    assert_eq!(profile("fits").outcome(), "returned");
    assert_eq!(profile("holds").outcome(), "returned");
    assert_eq!(profile("length").sizes["depth(p)"], 3);
    let empty = PROFILES.iter().find(|run| run.args == [json!([])]).unwrap();
    assert_eq!((empty.ending, empty.sizes["depth(p)"]), (Ending::Returned, 0));
    let refusal = "could not be called: argument 1 of total: 2147483648 does not fit the type int";
    assert_eq!(profile("total").outcome(), refusal);
}

#[test]
fn only_a_run_within_the_conditions_refutes_a_bound() {
    let judge = |name, expr: &str, kind: Option<ConditionKind>, text: &str| {
        let bound = json!({ "expr": expr, "class": "O(n)", "degree": 1 });
        let bound: BoundReport = serde_json::from_value(bound).unwrap();
        let (formula, text) = (Some(text.to_owned()), text.to_owned());
        let conditions =
            kind.map(|kind| Condition { kind, formula, line: None, method: None, text });
        let conditions = Vec::from_iter(conditions);
        let report = MethodReport { bound: Some(bound), conditions, ..MethodReport::default() };
        let found =
            Claim::of(&report, Resource::Instructions, Ints::Jvm).unwrap().judge(profile(name));
        (found.is_violation(), found.conditions)
    };
    use ConditionKind::*;
    assert_eq!(judge("sum", "9 + 9*nat(n)", None, ""), (false, Standing::Held));
    assert_eq!(judge("sum", "8 + 9*nat(n)", None, ""), (true, Standing::Held));
    assert_eq!(judge("sum", "1", Some(Precondition), "n >= 1"), (true, Standing::Held));
    assert_eq!(judge("stride", "1", Some(Precondition), "step >= 1"), (false, Standing::Failed));
    assert_eq!(judge("sum", "1", Some(NoOverflow), ""), (false, Standing::Unchecked));
    assert_eq!(judge("sum", "cost(\"A.b\")", None, ""), (false, Standing::Unchecked));
    assert_eq!(judge("threads", "1", None, ""), (false, Standing::Unchecked));
    let acyclic = "following next from p never leads back";
    assert_eq!(judge("length", "depth(p)", Some(Acyclic), acyclic), (true, Standing::Held));
}

#[test]
fn names_cannot_break_out_of_a_page_or_a_folded_line() {
    let mut profile = profile("twice").clone();
    profile.tree[1].method = "<script>\"a; b\n()V".to_owned();
    let runs = vec![Run { point: None, profile, bound: None }];
    let (resource, verdict) = Default::default();
    let measurement = Measurement { resource, verdict, reason: None, runs };
    let (mut page, mut lines) = (Vec::new(), Vec::new());
    render::html(&measurement, &mut page).unwrap();
    render::folded(&measurement, &mut lines).unwrap();
    assert!(
        String::from_utf8(page).unwrap().contains("title=\"&#60;script&#62;&#34;a; b\\u000a()V")
    );
    let line = String::from_utf8(lines).unwrap().lines().nth(1).unwrap().to_owned();
    assert_eq!(line, "Runs.twice;<script>\"a__b\\u000a@23+1 99");
}

#[test]
fn a_method_too_large_for_probes_is_named_if_it_runs() {
    let folder = TempDir::new().unwrap();
    let (long, far) = ("a[0]++;".repeat(5000), "a[0]++;".repeat(2000));
    let source = format!(
        "class Big {{ static void big(int[] a) {{ {long} small(); }} static void small() {{}}
           static void far(int[] a) {{ if (a != null) {{ {far} }} }} }}"
    );
    let file = folder.path().join("Big.java");
    fs::write(&file, source).unwrap();
    support::javac(&[file], folder.path(), &[]).unwrap();
    let calls = [("Big.big", json!([[0]])), ("Big.far", json!([[0]])), ("Big.small", json!([]))];
    let runs = profiles(&[folder.path()], LIMIT, &calls);
    let reasons =
        |run: &Profile| run.uncounted.iter().map(|u| u.reason.clone()).collect::<String>();
    assert!(reasons(&runs[0]).contains("64 KB") && reasons(&runs[1]).contains("32 KB"));
    assert_eq!((runs[0].total.instructions, reasons(&runs[2])), (1, String::new()));
}

/// The command, with a folder of its own for temporary files.
fn command(options: &str, args: &[&str]) -> (Command, TempDir) {
    let scratch = TempDir::new().unwrap();
    let mut command = support::command(&format!("measure {options}"), &RUNS);
    command.arg("--").args(args).env("TMPDIR", scratch.path());
    (command, scratch)
}

fn measure(options: &str, args: &[&str]) -> Outcome {
    let (mut command, scratch) = command(options, args);
    let outcome = Outcome::of(&mut command);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    outcome
}

#[test]
fn the_bound_stands_beside_the_count() {
    let outcome = measure("--method Runs.own --receiver {\"size\":10}", &[]);
    let expected = "  instructions: 103\n";
    assert!(outcome.status == 0 && outcome.stdout.contains(expected), "{outcome:#?}");
    let expected = "103 instructions at this.size=10; 1.00 times the count";
    assert!(outcome.stdout.contains(expected), "{outcome:#?}");
}

#[test]
fn sizes_of_elements_and_of_results_are_read() {
    let source = "import java.io.*; import java.util.*;
        class Sized {
            static final class Order { int[] lines; }
            static int lines(Order[] orders) {
                int sum = 0;
                for (Order order : orders) for (int line : order.lines) sum += line;
                return sum;
            }
            static void header(byte[] bytes) throws IOException {
                int count = new DataInputStream(new ByteArrayInputStream(bytes)).readInt();
                while (count > 0) count--;
            }
        }";
    let classes = support::compile_source("Sized", source);
    let cases = [
        ("lines", r#"[{"lines":[1]},{"lines":[1,2,3]}]"#, "len(orders[*].lines)", 3),
        ("header", "[0,0,1,2]", "result(\"java.io.DataInputStream.readInt\")", 258),
    ];
    for (method, argument, size, value) in cases {
        let words = format!("measure --format json --method Sized.{method}");
        let outcome = Outcome::of(support::command(&words, classes.path()).args(["--", argument]));
        let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(report["sizes"][size], json!(value), "{outcome:#?}");
        assert_eq!(report["bound"]["exceeded"], json!(false), "{outcome:#?}");
    }
}

#[test]
fn a_program_is_counted_to_its_last_thread_and_prints_elsewhere() {
    let outcome = measure("--main --format json", &["word"]);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(outcome.stderr.contains("printed word") && report["ended"] == true, "{outcome:#?}");
    let mut methods = report["tree"].as_array().unwrap().iter().map(|context| &context["method"]);
    assert!(methods.any(|method| method == "Runs$Table.<clinit>()V"), "{outcome:#?}");
}

#[test]
fn recursion_folds() {
    let outcome = measure("--method Runs.down --fold --format folded", &["3"]);
    assert_eq!(outcome.stdout, "Runs.down 32\n");
}

#[test]
fn a_sweep_is_plotted() {
    let page = measure("--method Runs.total --sweep 8 --format html", &[]).stdout;
    assert_eq!(
        (page.matches("stroke-dasharray").count(), page.matches(">equal<").count()),
        (6, 10)
    );
}

#[test]
fn mistakes_are_named() {
    for (options, args, message) in [
        ("", &[][..], "needs --method"),
        ("--method Runs.s*", &[], "runs one method"),
        ("--method Runs.sum", &[], "takes 1 argument after `--`, and not 0"),
        ("--method Runs.sum", &["ten"], "`ten` is not JSON"),
        ("--method Runs.fits --sweep 4", &[], "cannot generate"),
        ("--method Runs.sum --sweep 4", &["3"], "no argument to grow"),
        ("--method Runs.sum tests/measured 3", &[], "go after `--`"),
    ] {
        let outcome = measure(options, args);
        assert!(outcome.status == 2 && outcome.stderr.contains(message), "{outcome:#?}");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_nothing_behind() {
    for (signal, reports) in [("INT", true), ("KILL", false)] {
        let (mut command, scratch) = command("--method Runs.spin", &[]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(said.any(|line| line == "spinning"));
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        // The JVM holds this pipe open for as long as it lives.
        said.for_each(drop);
        let report = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(report.starts_with("Runs.spin()V was interrupted"), reports, "{report}");
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    }
}
