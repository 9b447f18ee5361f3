//! `measure --sequence`. Expected counts are read from `javap -c`.

use std::fs;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{self, Outcome};

const SOURCE: &str = r#"
import bytebound.*;

class Base { int one() { return 1; } }

class Doubling extends Base {
  private int[] items;
  private int size;

  Doubling() { items = new int[2]; }
  Doubling(int capacity) { items = new int[Math.max(capacity, 1)]; }

  @Amortized(value = "O(1)", metric = "heap-bytes")
  void add(int x) {
    if (size == items.length) items = java.util.Arrays.copyOf(items, 2 * size);
    items[size++] = x;
  }

  int get(int i) { return items[i]; }
  int get(long i) { return 0; }
  void spin() { while (true) {} }
}
"#;

static CLASSES: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    assert_eq!(support::bytebound("annotations --output", folder.path()).status, 0);
    let sources = ["Doubling.java", "bytebound/Amortized.java"].map(|own| folder.path().join(own));
    fs::write(&sources[0], SOURCE).unwrap();
    support::javac(&sources, folder.path(), &[]).unwrap();
    folder
});

fn measure(words: &str, calls: &str, args: &[&str]) -> Outcome {
    let mut command = support::command(&format!("measure {words}"), CLASSES.path());
    Outcome::of(command.args(["--method", "Doubling.*", "--sequence", calls, "--"]).args(args))
}

fn report(words: &str, calls: &str, args: &[&str]) -> Value {
    let outcome = measure(&format!("--format json {words}"), calls, args);
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn column(report: &Value, name: &str) -> Value {
    report["sequence"].as_array().unwrap().iter().map(|call| call[name].clone()).collect()
}

#[test]
fn bytes_are_held_against_the_promise() {
    let report = report("--metric heap-bytes", "add(7)*9", &["2"]);
    assert_eq!(column(&report, "cost"), json!([24, 0, 0, 32, 0, 48, 0, 0, 0, 80]));
    let last = &report["sequence"][9];
    assert_eq!((&last["total"], &report["amortized"]["exceeded"]), (&json!(184), &Value::Null));
    assert!(
        last["promised"].as_f64().is_some_and(|sum| (184.0..1000.0).contains(&sum)),
        "{report}"
    );
}

#[test]
fn a_sequence_outlasts_exceptions_but_not_the_limit() {
    let report = report("--limit 1000", "one(), get:I(9), get:J(0), spin(), one()", &[]);
    assert_eq!(column(&report, "cost"), json!([10, 2, 4, 2]));
    assert_eq!(report["sequence"][2]["threw"], "java.lang.ArrayIndexOutOfBoundsException");
    assert_eq!((&report["ending"], &report["amortized"]), (&json!("limit"), &Value::Null));
    assert!(report["reason"].as_str().unwrap().contains("@Amortized"), "{report}");
}

#[test]
fn text_and_html_plot_the_calls() {
    let text = measure("--metric heap-bytes", "add(1)*99", &[]).stdout;
    let peak = text.lines().find(|line| line.trim_start().starts_with("63-65 ")).expect(&text);
    assert!(peak.contains(" 528 ") && peak.ends_with(&"#".repeat(30)), "{text}");
    assert!(text.contains("never exceeded"), "{text}");
    let page = measure("--metric heap-bytes --format html", "add(1)*5000", &[]).stdout;
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(page.contains(">promised</text>") && page.len() < 200_000, "{page}");
}

#[test]
fn mistakes_are_explained() {
    for (words, calls, message) in [
        ("", "get(1)", "write `get:I` or `get:J`"),
        ("", "add()", "has no method `add`"),
        ("", "add(1", "at column 5"),
        ("", "add(\"x\")", "does not fit the type int"),
        ("--metric stack", "add(1)", "does not add up"),
        ("--sweep 4", "add(1)", "cannot be used with"),
    ] {
        let outcome = measure(words, calls, &[]);
        assert!(outcome.status == 2 && outcome.stderr.contains(message), "{outcome:#?}");
    }
}
