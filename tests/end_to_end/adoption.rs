//! bytebound as a gate: root causes, `diff`, baselines, `@MayDiverge`, `bytebound.toml` and SARIF.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::{Outcome, compiled, javac, sources};

static OLD: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/versions/old", &[]));
static NEW: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/versions/new", &[]));

/// A repository with the classes of two versions in `old` and `new`, and the source of the second.
struct Project(TempDir);

impl Project {
    fn new() -> Project {
        let project = Project(TempDir::new().unwrap());
        project.write(".git/HEAD", "");
        project
            .write("app/src/shop/Shop.java", fs::read(&sources("tests/versions/new")[0]).unwrap());
        for (name, classes) in [("old", &OLD), ("new", &NEW)] {
            let class = fs::read(classes.join("shop/Shop.class")).unwrap();
            project.write(&format!("{name}/Shop.class"), class);
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn run_in(&self, folder: &Path, words: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
        Outcome::of(command.args(words.split(' ')).current_dir(folder))
    }

    fn run(&self, words: &str) -> Outcome {
        self.run_in(self.0.path(), words)
    }
}

#[track_caller]
fn assert_says(outcome: &Outcome, status: i32, parts: &[&str]) {
    let said = format!("{}{}", outcome.stdout, outcome.stderr);
    assert_eq!(outcome.status, status, "{said}");
    for part in parts {
        assert!(said.contains(part), "no `{part}` in:\n{said}");
    }
}

#[test]
fn a_hang_is_reported_once_with_its_callers_and_its_lines() {
    let project = Project::new();
    let outcome = project.run("check new --sources .");
    let line = "38 | for (int left = items; left > 0; left -= size) {}\n";
    assert_says(&outcome, 1, &["affects: 1 more method: Shop.catalogue\n", line, "; 1 finding\n"]);

    let mut jar = ZipWriter::new(File::create(project.path("sources.jar")).unwrap());
    jar.start_file("shop/Shop.java", SimpleFileOptions::default()).unwrap();
    let text = fs::read_to_string(project.path("app/src/shop/Shop.java")).unwrap();
    write!(jar, "\u{feff}{}", text.replace('\n', "\r\n")).unwrap();
    jar.finish().unwrap();
    assert_eq!(project.run("check new --sources sources.jar"), outcome);
    assert_says(&project.run("check new --sources gone"), 2, &["cannot read gone"]);
}

#[test]
fn diff_names_the_loop_or_call_that_is_responsible() {
    let project = Project::new();
    let outcome = project.run("diff old new");
    let expected = [
        "dearer: shop.Shop.pairs([I)I: O(n) -> O(n^2)\n   because: the new loop at line 22, inside 1 loop\n",
        "because: the call of ArrayList.indexOf at line 32, inside 1 loop\n",
        "now hangs: shop.Shop.pages(II)V: terminates -> diverges\n",
        "cheaper: shop.Shop.total(I)I: O(n) -> O(1)\n",
        "4 regressions, 1 improvement; 4 methods unchanged, 0 added, 0 removed\n",
    ];
    assert_says(&outcome, 1, &expected);
    project.run("bounds old --format json -o old.json");
    project.run("bounds new --format json -o new.json");
    for sides in ["old.json new", "old new.json", "old.json new.json"] {
        assert_eq!(project.run(&format!("diff {sides}")), outcome, "{sides}");
    }
    assert_says(&project.run("diff old.json new --method total"), 0, &["0 regressions, 1 improv"]);
    assert_says(&project.run("diff old.json new --ints math"), 2, &["cannot compare"]);
    assert_says(&project.run("diff old.json new.json --method totl"), 2, &["matches `totl`"]);
    assert_says(&project.run("diff old"), 2, &["two sides"]);
}

#[test]
fn a_baseline_leaves_only_new_findings() {
    let project = Project::new();
    project.run("check old --format json -o old.json");
    project.run("check new --format json -o new.json");
    assert_says(&project.run("check new --baseline old.json"), 1, &["; 1 finding"]);
    assert_says(&project.run("check new --baseline new.json"), 0, &["2 methods accepted"]);
    project.write("other.json", "{}");
    assert_says(&project.run("check new --baseline other.json"), 2, &["not a JSON report"]);
}

#[test]
fn a_deliberate_loop_is_reported_but_is_no_finding() {
    let project = Project::new();
    project.run("annotations --output lib");
    let files = [sources("tests/deliberate"), vec![project.path("lib/bytebound/MayDiverge.java")]];
    javac(&files.concat(), &project.path("server"), &[]).unwrap();
    let accepted = "accepted: it serves until it is killed (@MayDiverge)";
    assert_says(&project.run("check server --method start"), 0, &["diverges", accepted]);
    let report = project.run("check server --deny unknown --format json").report();
    let open = report.methods.iter().filter(|m| m.cause.is_some() && m.accepted.is_none());
    assert_eq!(open.map(|method| &method.id).collect::<Vec<_>>(), ["Server.stuck()V"]);
}

const CONFIGURATION: &str = r#"inputs = ["new"]

[[suppress]]
method = "Shop.pages"
reason = "callers check the size"

[[limit]]
method = "shop.*"
class = "O(n log n)"

[[limit]]
method = "Shop.stocked"
class = "O(n^2)"
"#;

#[test]
fn the_configuration_silences_and_enforces() {
    let project = Project::new();
    project.write("bytebound.toml", CONFIGURATION);
    let outcome = project.run("check");
    let expected = ["limit: O(n^2) is above the limit of O(n log n)", "; 1 finding; 2 methods acc"];
    assert_says(&outcome, 1, &expected);
    assert_eq!(project.run_in(&project.path("app"), "check --config ../bytebound.toml"), outcome);
    assert_says(&project.run("check old"), 0, &["`Shop.pages` has nothing to suppress"]);
    assert_says(&project.run("check --no-config"), 2, &["name an INPUT"]);

    let windows = format!("\u{feff}{}", CONFIGURATION.replace('\n', "\r\n"));
    let wide = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, windows.into_bytes()] {
        project.write("bytebound.toml", bytes);
        assert_eq!(project.run("check"), outcome);
    }
}

#[test]
fn a_mistake_in_the_configuration_is_named_with_its_line() {
    let project = Project::new();
    for (right, wrong, message) in [
        ("inputs", "input", "line 1: there is no key `input`; did you mean `inputs`?"),
        ("reason", "raeson", "line 5: there is no key `raeson`; did you mean `reason`?"),
        ("[[suppress]]", "[[suppressions]]", "did you mean `suppress`?"),
        ("callers check the size", " ", "line 5: a suppression needs a reason"),
        ("O(n^2)", "square", "line 13: `square` is not a class"),
    ] {
        project.write("bytebound.toml", CONFIGURATION.replace(right, wrong));
        assert_says(&project.run("check"), 2, &["bytebound.toml", message]);
    }
}

#[test]
fn sarif_has_paths_from_the_root_of_the_repository() {
    let project = Project::new();
    let outcome = project.run_in(&project.path("new"), "check . --format sarif");
    let log: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let [result] = &log["runs"][0]["results"].as_array().unwrap()[..] else { panic!("{log:#}") };
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "app/src/shop/Shop.java");
    assert_eq!(location["region"]["startLine"], 38);
}

#[test]
fn completions_know_the_options() {
    assert_says(&Project::new().run("completions bash"), 0, &["--baseline", "complete -F"]);
}

#[test]
fn the_world_comes_from_the_command_line_the_configuration_or_the_other_side() {
    let project = Project::new();
    let world = |words: &str| {
        let report: Value = serde_json::from_str(&project.run(words).stdout).unwrap();
        assert_eq!(report["version"], env!("CARGO_PKG_VERSION"));
        report["world"].clone()
    };
    assert_eq!(world("check old --format json"), "open");
    project.run("bounds old --world closed --format json --output closed.json");
    assert_eq!(project.run("diff closed.json old").stderr, "");
    let mixed = project.run("diff closed.json old --world open").stderr;
    assert!(mixed.contains("OLD is of the closed world and NEW of the open one"), "{mixed}");
    let mixed = project.run("check old --baseline closed.json").stderr;
    assert!(mixed.contains("the baseline is of the closed world"), "{mixed}");
    project.write("bytebound.toml", "world = 'closed'");
    assert_eq!(world("check old --format json"), "closed");
    assert_eq!(world("check old --format json --world open"), "open");
}
