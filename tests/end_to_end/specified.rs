//! Specifications of code that calls the JDK or calls back, and polynomial ones in `bounds`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{bytebound, javac, sources};

const ROTATING: &str = r#"
import bytebound.*;

class Rotating {
  static class Node { Node next; }

  @Requires(metric = "allocations", value = "{ @arg p != null | lseg([a, b], @arg p, null) | c * nat(@arg n) }")
  static void pairs(Node p, int n) {
    for (int i = 0; i < n; i++) new Object();
    Node last = p;
    while (last.next != null) last = last.next;
    last.next = p;
    for (Node at = p.next; at != p; at = at.next) for (Node t = at; t != p; t = t.next) new Object();
  }
}
"#;

fn compile(folder: &Path, files: Vec<PathBuf>) {
    assert_eq!(bytebound("annotations --output", folder).status, 0);
    let package = fs::read_dir(folder.join("bytebound")).unwrap();
    let package = package.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    javac(&package.chain(files).collect::<Vec<_>>(), folder, &[]).unwrap();
}

/// The name of the method with this id.
fn name(id: &Value) -> &str {
    id.as_str().unwrap().split('(').next().unwrap().rsplit('.').next().unwrap()
}

/// The kind of a rejection, or else the solution and the methods that conditions are about.
fn label(method: &Value) -> String {
    let Some(solution) = method["solution"].as_object().filter(|_| method["result"] == "verified")
    else {
        return method["objection"]["kind"].as_str().unwrap().to_owned();
    };
    let mut words = vec!["verified".to_owned()];
    words
        .extend(solution.iter().map(|(name, value)| format!("{name}={}", value.as_str().unwrap())));
    let conditions = method["conditions"].as_array().into_iter().flatten();
    let mut assumed: Vec<_> = conditions.map(|own| name(&own["method"]).to_owned()).collect();
    assumed.sort();
    words.extend((!assumed.is_empty()).then(|| format!("if {}", assumed.join(" "))));
    words.join(" ")
}

#[test]
fn calls_of_absent_code_are_priced_assumed_or_refused() {
    let (folder, files) = (TempDir::new().unwrap(), sources("tests/specified"));
    let text: String = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    compile(folder.path(), files);
    let report: Value =
        serde_json::from_str(&bytebound("verify --format json", folder.path()).stdout).unwrap();
    let methods = report["methods"].as_array().unwrap();
    for method in methods {
        let line = format!("//! {}: {}\n", name(&method["id"]), label(method));
        assert!(text.contains(&line), "{line}{method:#}");
    }
    assert_eq!(methods.len(), text.matches("//! ").count());
}

#[test]
fn tokens_on_pairs_and_integers_become_a_bound() {
    let folder = TempDir::new().unwrap();
    let source = folder.path().join("Rotating.java");
    fs::write(&source, ROTATING).unwrap();
    compile(folder.path(), vec![source]);
    let command = "bounds --format json --metric allocations --method pairs --at depth(p)=10,n=7";
    let report: Value = serde_json::from_str(&bytebound(command, folder.path()).stdout).unwrap();
    let bound = &report["methods"][0]["bound"];
    assert_eq!(bound["class"], "O(n^2)", "{report:#}");
    assert_eq!(bound["value"].to_string().trim_matches('"'), "52", "{bound:#}");
}
