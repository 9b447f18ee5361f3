//! `verify` and `annotations`, and what specifications add to `bounds`.

use std::fs;
use std::path::Path;

use bytebound::report::{ConditionKind, Objection, Outcome, Verdict, Verification};
use tempfile::TempDir;

use crate::support::{bytebound, javac};

const PROMISES: &str = r#"
import bytebound.*;

class Promises {
  static class Node { int value; Node next; }

  @Requires(metric = "instructions", value = "{ | lseg(a, @arg p, null) | b }")
  static void walk(Node p) { while (p != null) p = p.next; }

  @Requires(metric = "heap-bytes", value = "{ | lseg(a, @arg p, null) | b }")
  static void bytes(Node p) { for (; p != null; p = p.next) new Node(); }

  @Requires(metric = "calls:Promises.walk", value = "{ | | b }")
  static void calls() { walk(null); walk(null); }

  @Requires(metric = "instructions", value = "{ @arg p != null | lseg(a, @arg p, null) | b }")
  static void rotates(Node p) {
    Node last = p;
    while (last.next != null) last = last.next;
    last.next = p;
    for (Node at = p.next; at != p; ) at = at.next;
  }

  @Requires("{ | | 0 }") static void poor() { Resource.consume(); }
  @Requires("{ | lsg(1, @arg p, null) | 0 }") static void misspelt(Node p) {}
  @Requires(metric = "stack", value = "{ | | 0 }") static void deep() {}

  @Bound("O(n)") static void linear(int n) { for (int i = 0; i < n; i++) {} }
  @Bound("20 + 20*nat(n)") static void within(int n) { linear(n); }
  @Bound("max(20, 40*ceil(n/2) + 20)") static void rounded(int n) { linear(n); }
  @Bound("20 + 20*min(nat(n), 1000)") static void capped(int n) { linear(n); }
  @Bound("20 + 20*log(n)") static void noFunction(int n) {}
  @Bound("50 + result(\"java.io.DataInput.readInt\")") static void signed() {}
  @Bound("O(log n)") static void beyondClass(int n) { linear(n); }
  @Bound("20 + nat(n)") static void beyondFormula(int n) { linear(n); }
}
"#;

fn compile(folder: &Path) {
    assert_eq!(bytebound("annotations --output", folder).status, 0);
    let package = fs::read_dir(folder.join("bytebound")).unwrap();
    let mut sources: Vec<_> = package.map(|entry| entry.unwrap().path()).collect();
    sources.push(folder.join("Promises.java"));
    fs::write(folder.join("Promises.java"), PROMISES).unwrap();
    javac(&sources, folder, &[]).unwrap();
}

#[test]
fn promises_are_checked_explained_and_used() {
    let folder = TempDir::new().unwrap();
    let classes = folder.path();
    compile(classes);

    let outcome = bytebound("verify --format json", classes);
    assert_eq!(outcome.status, 1);
    let report: Verification = serde_json::from_str(&outcome.stdout).unwrap();
    let method =
        |name: &str| report.methods.iter().find(|m| m.id.contains(&format!(".{name}("))).unwrap();
    let least = |name: &str, variable: &str| &method(name).solution.as_ref().unwrap()[variable];
    assert_eq!([least("walk", "a"), least("walk", "b")], ["6", "3"]);
    assert_eq!([least("bytes", "a"), least("calls", "b")], ["24", "2"]);
    assert_eq!([method("linear").result, method("within").result], [Outcome::Verified; 2]);
    assert_eq!(method("beyondClass").objection, Some(Objection::Bound));
    for name in ["beyondFormula", "capped", "signed"] {
        assert_eq!(method(name).objection, Some(Objection::Bound), "{name}");
    }
    assert_eq!(method("rounded").result, Outcome::Verified);
    assert!(matches!(method("noFunction").objection, Some(Objection::Syntax { column: 9, .. })));
    assert_eq!(method("deep").objection, Some(Objection::Unsupported));

    let text = bytebound("verify --method poor --method misspelt", classes).stdout;
    assert!(text.contains("enough: { | | 1 }"), "{text}");
    assert!(text.contains(" { | lsg(1, @arg p, null) | 0 }\n                ^\n"), "{text}");
    assert_eq!(bytebound("verify --method walk", classes).status, 0);

    let rotates =
        bytebound("bounds --format json --method rotates", classes).report().methods.remove(0);
    assert_eq!((rotates.verdict, &*rotates.bound.unwrap().class), (Verdict::Conditional, "O(n)"));
    assert!(rotates.conditions.iter().any(|condition| condition.kind == ConditionKind::Acyclic));
}
