//! `audit`, and what `check`, `bounds` and `measure` take from its search.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use bytebound::report::{Audit, Verdict};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Outcome, bytebound, command, compile_source, compiled, javac};

static AUDITED: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/audited", &[]));

fn parsed(outcome: &Outcome) -> Audit {
    Audit::from_json(&outcome.stdout).unwrap_or_else(|error| panic!("{error} in {outcome:#?}"))
}

fn json(words: &str, input: &std::path::Path) -> Value {
    let outcome = bytebound(&format!("{words} --format json"), input);
    serde_json::from_str(&outcome.stdout).unwrap_or_else(|error| panic!("{error} in {outcome:#?}"))
}

/// The name of the method with this header or id.
fn name(text: &str) -> &str {
    text.split('(').next().unwrap().rsplit(['.', ' ']).next().unwrap()
}

#[test]
fn each_fault_is_found_with_any_number_of_threads() {
    let outcome = bytebound("audit --format json --jobs 2 --method Faults*", &AUDITED);
    assert_eq!(outcome, bytebound("audit --format json --jobs 1 --method Faults*", &AUDITED));
    assert_eq!((outcome.status, &*outcome.stderr), (1, ""));
    let (audit, lines) = (parsed(&outcome), include_str!("../audited/Faults.java").lines());
    let label = |(line, next): (&str, &'static str)| {
        Some((line.trim().strip_prefix("//! ")?.to_owned(), name(next)))
    };
    let labelled: BTreeSet<_> = lines.clone().zip(lines.skip(1)).filter_map(label).collect();
    let found = audit.findings.iter().map(|own| (own.kind.to_string(), name(&own.method)));
    assert_eq!(found.collect::<BTreeSet<_>>(), labelled);
    let inputs = ["text", "collection", "plain"];
    let rank = |input: &str| inputs.iter().position(|own| *own == input).unwrap();
    assert!(audit.findings.is_sorted_by_key(|own| rank(&own.input)));
    let suspects: Vec<_> =
        audit.suspects.iter().map(|own| (name(&own.method), &*own.why)).collect();
    assert_eq!(suspects, [("stuck", "nothing in the loop changes `tries`")]);
}

#[test]
fn what_only_looks_like_a_fault_is_none_and_no_file_is_touched() {
    let folder = TempDir::new().unwrap();
    let mut audit = command("audit --format json --method Sound.*", &AUDITED);
    let outcome = Outcome::of(audit.current_dir(&folder));
    let audit = parsed(&outcome);
    assert_eq!((outcome.status, audit.findings, audit.suspects), (0, vec![], vec![]));
    assert_eq!(audit.coverage.entries_called, audit.coverage.entries);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_jvm_confirms_each_kind() {
    let methods = ["saved", "nested", "matched", "block", "trimmed"];
    let methods = methods.map(|method| format!("--method Faults.{method}")).join(" ");
    let audit = parsed(&bytebound(&format!("audit --confirm --format json {methods}"), &AUDITED));
    let confirmed: Vec<_> = audit.findings.iter().map(|finding| finding.confirmed).collect();
    assert_eq!(confirmed, [Some(true); 5], "{audit:#?}");
}

#[test]
fn a_written_test_fails_until_the_fault_is_fixed() {
    let source = |limit: &str| {
        format!(
            "public class Blocks {{
               public static byte[] read(java.io.DataInput in) throws java.io.IOException {{
                 return new byte[in.readInt(){limit}];
               }}
             }}"
        )
    };
    let [faulty, fixed] = ["", " & 0xff"].map(|limit| compile_source("Blocks", &source(limit)));
    let folder = TempDir::new().unwrap();
    let outcome = Outcome::of(command("audit", faulty.path()).arg("--junit").arg(folder.path()));
    assert_eq!(outcome.status, 1, "{outcome:#?}");
    // These stand in for JUnit.
    for (name, source) in [
        ("Test", "package org.junit.jupiter.api; public @interface Test {}"),
        (
            "Assertions",
            "package org.junit.jupiter.api; public class Assertions {
               public static void assertNull(Object o) { if (o != null) throw new AssertionError(o); } }",
        ),
        (
            "Runner",
            "class Runner { public static void main(String[] args) throws Exception {
               new BlocksReadAllocationTest().isFixed(); } }",
        ),
    ] {
        fs::write(folder.path().join(format!("{name}.java")), source).unwrap();
    }
    let sources: Vec<_> = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().path()).collect();
    let options = ["-Xlint:all", "-Werror", "-cp", faulty.path().to_str().unwrap()];
    javac(&sources, folder.path(), &options).unwrap();
    let run = |classes: &TempDir| {
        let classpath = std::env::join_paths([folder.path(), classes.path()]).unwrap();
        Outcome::of(Command::new("java").args(["-Xmx64m", "-cp"]).arg(classpath).arg("Runner"))
    };
    assert!(run(&faulty).stderr.contains("AssertionError: it runs out of memory"));
    assert_eq!(run(&fixed).status, 0);
}

#[test]
fn a_baseline_or_a_suppression_accepts_a_finding() {
    let folder = TempDir::new().unwrap();
    let run = |words: &str| Outcome::of(command(words, &AUDITED).current_dir(&folder));
    assert_eq!(run("audit --method Faults.block --format json -o known.json").status, 1);
    assert_eq!(run("audit --method Faults.block --baseline known.json").status, 0);
    let both = "audit --method Faults.block --method Faults.nested --baseline known.json";
    let outcome = run(both);
    assert!(outcome.stdout.ends_with("1 finding: 1 deep-recursion; 1 accepted\n"), "{outcome:#?}");
    let suppression = "[[suppress]]\nmethod = 'Faults.nested'\nreason = 'our own files'\n";
    fs::write(folder.path().join("bytebound.toml"), suppression).unwrap();
    let outcome = run(both);
    assert!(outcome.status == 0 && outcome.stdout.contains("our own files"), "{outcome:#?}");
}

#[test]
fn sarif_and_html_show_the_call() {
    let log = json("audit --method Faults.nested", &AUDITED);
    let call = "Faults.nested(new java.io.StringReader(\"(\".repeat(n)));";
    assert_eq!(log["findings"][0]["call"], call);
    let sarif = bytebound("audit --method Faults.nested --format sarif", &AUDITED).stdout;
    let result = &serde_json::from_str::<Value>(&sarif).unwrap()["runs"][0]["results"][0];
    assert_eq!(result["ruleId"], "deep-recursion");
    assert!(result["message"]["text"].as_str().unwrap().contains(call));
    let page = bytebound("audit --method Faults.saved --format html", &AUDITED).stdout;
    assert!(page.contains("Faults.saved(stub(") && page.contains("static &lt;T&gt; T stub("));
}

#[test]
fn mistakes_are_named() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("other.json"), "{\"schema\": 1, \"methods\": []}").unwrap();
    for (words, message) in [
        ("audit --effort 0", "a number from 0.01 to 1000"),
        ("audit --ints math", "audit takes none of"),
        ("audit --baseline other.json", "not a JSON report of bytebound audit"),
        ("bounds --worst-case --metric stack --method Faults.block", "counts the instructions"),
    ] {
        let outcome = Outcome::of(command(words, &AUDITED).current_dir(&folder));
        assert!(outcome.status == 2 && outcome.stderr.contains(message), "{outcome:#?}");
    }
}

#[test]
fn check_finds_a_hang_beside_a_logger_and_none_that_ends() {
    let report = bytebound("check --format json", &AUDITED).report();
    let method = |id: &str| report.methods.iter().find(|own| own.id.starts_with(id)).unwrap();
    assert_eq!(method("Faults.logged").witness.as_ref().unwrap().args, [json!([""])]);
    assert_eq!(method("Faults.saved").verdict, Verdict::Diverges);
    let hangs = report.methods.iter().filter(|own| own.verdict == Verdict::Diverges);
    let wrong: Vec<_> = hangs.filter(|own| own.id.starts_with("Sound.")).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn check_names_the_suspect_loop_of_an_unknown_method() {
    let classes = compile_source(
        "Retry",
        "class Retry { static void send(int tries) { absent(); while (tries < 3) absent(); }
           static native void absent(); }",
    );
    let method = &json("check --method Retry.send", classes.path())["methods"][0];
    assert_eq!(method["suspects"][0]["why"], "nothing in the loop changes `tries`");
    let text = bytebound("check --method Retry.send", classes.path()).stdout;
    assert!(text.contains("suspect: line 1: nothing in the loop changes `tries`"), "{text}");
}

const COSTS: &str = "class Costs {
  static final class Link { final Link next; Link(Link next) { this.next = next; } }
  static int length(Link link) { int n = 0; for (; link != null; link = link.next) n++; return n; }
  static int halves(int n) { int s = 0; for (int i = 0; i < n; i++) for (int j = i; j > 0; j /= 2) s++; return s; }
  static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
  static void clear(int bits) { while (bits > 0) bits &= bits - 1; }
  static int marked(int[] a) { int s = 0; for (int v : a) if (v == 4711) for (int w : a) s += w; return s; }
}";

#[test]
fn a_worst_case_says_whether_the_class_is_tight() {
    let classes = compile_source("Costs", COSTS);
    let report = json("bounds --worst-case", classes.path());
    let worst = |wanted: &str| {
        let mut methods = report["methods"].as_array().unwrap().iter();
        &methods.find(|own| name(own["id"].as_str().unwrap()) == wanted).unwrap()["worst_case"]
    };
    for (method, class) in
        [("length", "O(n)"), ("halves", "O(n log n)"), ("fibonacci", "EXP"), ("marked", "O(n^2)")]
    {
        assert_eq!(
            (&worst(method)["class"], &worst(method)["tight"]),
            (&json!(class), &json!(true))
        );
        assert!(
            (1.0..2.0).contains(&worst(method)["ratio"].as_f64().unwrap()),
            "{}",
            worst(method)
        );
    }
    assert_eq!(worst("clear")["tight"], false);
}

#[test]
fn a_sweep_runs_the_worst_case_on_a_jvm() {
    let classes = compile_source("Costs", COSTS);
    let report = json("measure --method Costs.marked --sweep 16", classes.path());
    let runs = report["sweep"].as_array().unwrap().iter();
    let dearest = runs.max_by_key(|run| run["total"]["instructions"].as_u64().unwrap()).unwrap();
    assert_eq!((&dearest["pattern"], &dearest["size"]), (&json!("worst"), &json!(16)));
}
