//! The growth gate, on pairs of versions.
//!
//! A file in `tests/changes/` holds two versions: a line marked `/*old*/` or `/*new*/` is in that one
//! alone. Each nested class is one change, with a model-labelled `//! harmful` or `//! harmless`.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Outcome, javac, sources};

/// The classes of both versions of some sources, in `old` and `new`.
struct Versions(TempDir);

impl Versions {
    fn of(files: &[(String, String)]) -> Versions {
        let folder = TempDir::new().unwrap();
        for (side, other) in [("old", "/*new*/"), ("new", "/*old*/")] {
            let classes = folder.path().join(side);
            fs::create_dir(&classes).unwrap();
            let write = |(name, text): &(String, String)| {
                // Both versions keep the lines of the file.
                let lines = text.lines().map(|line| if line.contains(other) { "" } else { line });
                let file = classes.join(format!("{name}.java"));
                fs::write(&file, lines.collect::<Vec<_>>().join("\n")).unwrap();
                file
            };
            javac(&files.iter().map(write).collect::<Vec<_>>(), &classes, &[]).unwrap();
        }
        Versions(folder)
    }

    fn run(&self, words: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
        Outcome::of(command.args(words.split(' ')).current_dir(&self.0))
    }

    fn json(&self, words: &str) -> Value {
        let outcome = self.run(&format!("{words} --format json"));
        serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome:#?}"))
    }

    fn write(&self, name: &str, contents: impl ToString) {
        fs::write(self.0.path().join(name), contents.to_string()).unwrap();
    }
}

fn list<'v>(value: &'v Value, key: &str) -> &'v [Value] {
    value[key].as_array().map_or(&[], Vec::as_slice)
}

#[test]
fn harmful_changes_fail_and_harmless_ones_pass() {
    let read = |file: std::path::PathBuf| {
        (file.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(file).unwrap())
    };
    let files: Vec<_> = sources("tests/changes").into_iter().map(read).collect();
    let diff =
        Versions::of(&files).json("diff old new --world closed --gate growth --dear *Repo*.*");
    let (mut labels, mut wrong) = (0, Vec::new());
    for (file, text) in &files {
        for case in text.split("//! ").skip(1) {
            let name = case.split("class ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
            let counts_calls = case.lines().next().unwrap().contains("metric=calls:");
            let is_own = |entry: &&Value| {
                let rest = entry["id"].as_str().unwrap().strip_prefix(&format!("{file}${name}"));
                rest.is_some_and(|rest| rest.starts_with(['.', '$']))
                    && entry["counts"].is_string() == counts_calls
            };
            // One change is one root cause.
            let found = list(&diff, "regressions").iter().filter(is_own).count();
            labels += 1;
            if found != usize::from(case.starts_with("harmful")) {
                wrong.push(format!("{file}.{name} has {found}"));
            }
        }
    }
    assert!(labels >= 70 && wrong.is_empty(), "{wrong:#?}");
}

const SERVICE: &str = r#"import java.util.*;
public class Service {
  public interface OrderRepository { boolean exists(long id); }
  OrderRepository orders;
  List<Long> blocked = new ArrayList<>();
  /*old*/ public boolean isBlocked(long id) { return id < 0; }
  /*new*/ public boolean isBlocked(long id) { return blocked.contains(id); }
  public int count(long[] ids) { int n = 0; for (long id : ids) if (isBlocked(id)) n++; return n; }
  public long streamed(List<Long> ids) { return ids.stream().filter(this::isBlocked).count(); }
  /*old*/ public boolean known(long id) { return id > 0; }
  /*new*/ public boolean known(long id) { return orders.exists(id); }
  public int load(long[] ids) { int n = 0; for (long id : ids) if (known(id)) n++; return n; }
  public static int pairs(int[] a) { int n = 0; for (int x : a) for (int y : a) n += x * y; return n; }
  public static void spin(int n) { while (n != 0) n -= 0; }
  /*old*/ public static int[] ordered(int[] a) { return a; }
  /*new*/ public static int[] ordered(int[] a) { Arrays.sort(a); return a; }
}"#;

static SERVICES: LazyLock<Versions> =
    LazyLock::new(|| Versions::of(&[("Service".to_owned(), SERVICE.to_owned())]));

fn names(diff: &Value, key: &str) -> BTreeSet<String> {
    let name =
        |entry: &Value| entry["id"].as_str().unwrap().split(['.', '(']).nth(1).unwrap().to_owned();
    list(diff, key).iter().map(name).collect()
}

#[test]
fn a_regression_gives_its_path_once_for_each_root_cause() {
    let outcome = SERVICES.run("diff old new --world closed --gate growth");
    let wanted = "\
Service.java:7: dearer: Service.count([J)I: O(len(ids)) -> O(len(ids) * len(this.blocked))
   because: the loop at Service.java:8 repeats len(ids) times
       and: in each round, it calls Service.isBlocked at Service.java:8
       and: List.contains at Service.java:7 walks len(this.blocked), again in each round
   instead: keep the elements in a HashSet or a HashMap, built before the loop
   affects: Service.streamed

1 regression, ";
    assert!(outcome.status == 1 && outcome.stdout.contains(wanted), "{outcome:#?}");
    let diff = SERVICES.json("diff old new --world closed --gate growth");
    assert!(names(&diff, "notes").contains("ordered"), "{diff:#}");
    assert_eq!(SERVICES.run("diff new new --gate growth --deny-warnings").status, 0);
}

#[test]
fn sarif_has_the_path_as_a_code_flow() {
    let outcome = SERVICES.run("diff old new --world closed --gate growth --format sarif");
    let log: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let [result] = list(&log["runs"][0], "results") else { panic!("{log:#}") };
    let line = |location: &Value| location["physicalLocation"]["region"]["startLine"].clone();
    let flow = list(&result["codeFlows"][0]["threadFlows"][0], "locations");
    let lines: Value = flow.iter().map(|step| line(&step["location"])).collect();
    assert_eq!(
        (&result["ruleId"], line(&result["locations"][0]), lines),
        (&json!("dearer"), json!(7), json!([8, 8, 7]))
    );
}

#[test]
fn dear_calls_are_gated_beside_instructions_and_listed_by_check() {
    SERVICES.write("dear.toml", "world = 'closed'\ndear = ['*Repository.*']");
    SERVICES.write("dear.json", SERVICES.json("bounds old --config dear.toml"));
    let diff = SERVICES.json("diff dear.json new --config dear.toml --gate growth");
    assert_eq!(names(&diff, "regressions"), ["count", "load"].map(String::from).into());
    assert_eq!(diff["regressions"][1]["counts"], "*Repository.*");
    let listed = SERVICES.run("check new --config dear.toml --method Service.load");
    let wanted = "Service.java:11: call in a loop: Service.load([J)I: O(len(ids)) calls of Service$OrderRepository.exists";
    assert!(listed.status == 0 && listed.stdout.contains(wanted), "{listed:#?}");
    let misspelt =
        SERVICES.run("check new --dear *Repositry.* --method Service.load --deny-warnings");
    assert!(misspelt.status == 2 && misspelt.stderr.contains("match no method"), "{misspelt:#?}");
}

#[test]
fn a_suppression_covers_growth_only_if_it_says_so() {
    for (line, status) in [("", 1), ("growth = true", 0)] {
        SERVICES.write(
            "quiet.toml",
            format!("[[suppress]]\nmethod = 'Service.count'\nreason = 'few'\n{line}"),
        );
        assert_eq!(
            SERVICES.run("diff old new --world closed --gate growth --config quiet.toml").status,
            status
        );
    }
}

/// A report of the old version by a release that took every method to be constant, and to end.
fn flattering_baseline() -> Value {
    let mut report = SERVICES.json("bounds old --world closed");
    report["version"] = json!("0.0.1");
    for method in report["methods"].as_array_mut().unwrap() {
        (method["verdict"], method["witness"]) = (json!("terminates"), Value::Null);
        method["bound"] = json!({ "expr": "1", "class": "O(1)", "degree": 0 });
        method["breakdown"] = json!([]);
    }
    report
}

#[test]
fn code_that_did_not_change_is_no_regression() {
    SERVICES.write("flattering.json", flattering_baseline());
    for command in [
        "diff flattering.json old",
        "diff flattering.json old --gate growth",
        "check old --world closed --baseline flattering.json",
    ] {
        let outcome = SERVICES.run(&format!("{command} --deny-warnings"));
        assert!(outcome.status == 0 && outcome.stderr.contains("bytebound 0.0.1"), "{outcome:#?}");
    }
    // `count` is as it was, but its callee is not.
    let diff = SERVICES.json("diff flattering.json new --gate growth");
    assert_eq!(names(&diff, "regressions"), ["count".to_owned()].into());
}

#[test]
fn a_baseline_without_fingerprints_is_compared_by_its_orders() {
    let mut report = SERVICES.json("bounds old --world closed");
    report.as_object_mut().unwrap().remove("version");
    for method in report["methods"].as_array_mut().unwrap() {
        method.as_object_mut().unwrap().retain(|key, _| key != "fingerprint" && key != "breakdown");
    }
    SERVICES.write("dated.json", report);
    let same = SERVICES.run("diff dated.json old --gate growth --deny-warnings");
    assert!(same.status == 0 && same.stderr.contains("renew it"), "{same:#?}");
    let diff = SERVICES.json("diff dated.json new --gate growth");
    assert_eq!(names(&diff, "regressions"), ["count".to_owned()].into());
}
