//! `@Amortized`: the labelled classes of `tests/sequences/`, and promises from the configuration.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Outcome, bytebound, command, compile_source, javac, sources};

static CLASSES: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    assert_eq!(bytebound("annotations --output", folder.path()).status, 0);
    let package = fs::read_dir(folder.path().join("bytebound")).unwrap();
    let package = package.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let all: Vec<_> = package.chain(sources("tests/sequences")).collect();
    javac(&all, folder.path(), &[]).unwrap();
    folder
});

static REPORT: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(&bytebound("verify --format json", CLASSES.path()).stdout).unwrap()
});

fn method<'r>(report: &'r Value, name: &str) -> &'r Value {
    let is_it = |own: &&Value| own["id"].as_str().unwrap().starts_with(&format!("{name}("));
    report["methods"].as_array().unwrap().iter().find(is_it).unwrap_or_else(|| panic!("no {name}"))
}

/// Each labelled method of a file, as `Outer$Inner.name`, with its label.
fn labels(file: &Path) -> Vec<(String, String)> {
    let top = file.file_stem().unwrap().to_str().unwrap();
    let (mut class, mut label, mut all) = (top.to_owned(), None, Vec::new());
    for line in fs::read_to_string(file).unwrap().lines() {
        let words = line.trim_start();
        if line == "  }" {
            class = top.to_owned();
        } else if let Some((_, rest)) =
            line.split_once("class ").filter(|_| line.starts_with("  static"))
        {
            class = format!("{top}${}", rest.split(['<', ' ']).next().unwrap());
        } else if let Some(own) = words.strip_prefix("//! ") {
            label = Some(own.to_owned());
        } else if let Some(label) = label.take_if(|_| !words.starts_with('@')) {
            let name = words.split('(').next().unwrap().rsplit(' ').next().unwrap();
            all.push((format!("{class}.{name}"), label));
        }
    }
    all
}

#[test]
fn true_promises_are_verified_and_false_ones_rejected() {
    let all: Vec<_> = sources("tests/sequences").iter().flat_map(|file| labels(file)).collect();
    assert!(all.len() > 40);
    for (name, label) in all {
        let found = method(&REPORT, &name);
        assert_eq!(found["result"], label, "{found:#}");
    }
}

#[test]
fn the_report_has_the_potential_and_the_least_costs() {
    let textbook = &method(&REPORT, "Growing$Textbook.add")["amortized"][0];
    assert_eq!(textbook["cost"], "3");
    assert_eq!(textbook["potential"], "nat(2*this.used - len(this.cells))");
    assert!(
        textbook["invariant"].as_array().unwrap().contains(&"len(this.cells) >= this.used".into())
    );
    let unpromised = &method(&REPORT, "Holding$Settable.set")["amortized"][0];
    assert_eq!([&unpromised["promise"], &unpromised["cost"]], [&Value::Null, &"nat(n)".into()]);
}

#[test]
fn a_cost_covers_the_subclasses() {
    assert_eq!(method(&REPORT, "Sharing$Idle.set")["amortized"][0]["cost"], "max(0, nat(n))");
}

#[test]
fn what_a_constructor_may_pay_for_is_not_called_false() {
    assert!(!method(&REPORT, "Sharing$Lazy.init")["reason"].as_str().unwrap().contains("false"));
}

#[test]
fn a_promise_without_code_gets_a_warning() {
    let folder = TempDir::new().unwrap();
    let source = folder.path().join("Task.java");
    fs::write(&source, r#"interface Task { @bytebound.Amortized("0") void run(); }"#).unwrap();
    javac(&[source], folder.path(), &["-cp", CLASSES.path().to_str().unwrap()]).unwrap();
    assert!(
        bytebound("verify", folder.path())
            .stderr
            .contains("the abstract Task.run()V is not checked")
    );
}

#[test]
fn a_call_is_charged_for_its_last_steps_too() {
    assert_eq!(method(&REPORT, "Growing$Boxes.wrap")["amortized"][0]["cost"], "1");
}

#[test]
fn a_rejection_says_what_is_in_the_way() {
    for (name, part) in [
        ("Growing$Thrashing.push", "n times push(i), then n times { drop(); push(i) }"),
        ("Growing$ChecksLate.add", "n times add(i), then n times { add(-1) }"),
        ("Growing$TooCheap.add", "is 3, which is not within 2"),
        ("Holding$Lends.drain", "this.waiting may be handed out by Holding$Lends.queue"),
        ("Holding$SavesTooLittle.owe", "the potential runs out at line"),
    ] {
        let reason = method(&REPORT, name)["reason"].as_str().unwrap();
        assert!(reason.contains(part), "{name}: {reason}");
    }
}

#[test]
fn the_configuration_promises_for_code_without_annotations() {
    let classes = compile_source(
        "Log",
        "class Log {
           private char[] text = new char[1];
           private int end;
           void put(char c) {
             if (end == text.length) text = java.util.Arrays.copyOf(text, 2 * end);
             text[end++] = c;
           }
         }",
    );
    let verify = |method: &str| {
        let config = classes.path().join("bytebound.toml");
        let entry =
            format!("[[amortized]]\nmethod = '{method}'\ncost = 'O(1)'\nmetric = 'heap-bytes'");
        fs::write(&config, entry).unwrap();
        Outcome::of(command("verify", classes.path()).arg("--config").arg(config))
    };
    let outcome = verify("Log.put");
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    assert!(
        outcome.stdout.contains("potential: 4*nat(2*this.end - len(this.text))"),
        "{outcome:#?}"
    );
    assert!(verify("Log.pot").stderr.contains("`Log.pot` matches no instance method"));
}
