//! The binary as its users meet it: exit statuses, both streams, and files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use bytebound::report::{ConditionKind, Ints, Verdict};
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::{CASES, Outcome, SAMPLES, bytebound, command, compiled};

static PROGRAMS: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/programs", &[]));

const COUNTDOWN: &str = "\
(GOAL COMPLEXITY)
(STARTTERM (FUNCTIONSYMBOLS start))
(VAR A)
(RULES
  start(A) -> Com_1(loop(A))
  loop(A) -> Com_1(loop(A - 1)) :|: A >= 1
)
";

/// A jar of the classes in `tests/programs`.
fn jar(folder: &TempDir, main_class: &str) -> PathBuf {
    let path = folder.path().join("app.jar");
    let mut jar = ZipWriter::new(File::create(&path).unwrap());
    jar.start_file("META-INF/MANIFEST.MF", SimpleFileOptions::default()).unwrap();
    write!(jar, "Manifest-Version: 1.0\r\nMain-Class: {main_class}\r\n\r\n").unwrap();
    for entry in fs::read_dir(PROGRAMS.join("app")).unwrap().map(Result::unwrap) {
        let name = format!("app/{}", entry.file_name().display());
        jar.start_file(name, SimpleFileOptions::default()).unwrap();
        jar.write_all(&fs::read(entry.path()).unwrap()).unwrap();
    }
    jar.finish().unwrap();
    path
}

fn file(folder: &TempDir, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    fs::write(&path, contents).unwrap();
    path
}

fn ids(outcome: &Outcome) -> Vec<String> {
    outcome.report().methods.into_iter().map(|method| method.id).collect()
}

/// The status and the first line of a command that has nothing to warn of.
fn answer(words: &str, input: &Path) -> (i32, String) {
    let Outcome { status, stdout, stderr } =
        bytebound(&format!("{words} --format termcomp"), input);
    assert_eq!(stderr, "");
    (status, stdout.lines().next().unwrap().to_owned())
}

#[track_caller]
fn assert_refused(outcome: Outcome, cause: &str) {
    assert_eq!((outcome.status, &*outcome.stdout), (2, ""), "{outcome:#?}");
    assert!(
        outcome.stderr.starts_with("error: ") && outcome.stderr.contains(cause),
        "{outcome:#?}"
    );
}

#[test]
fn a_hang_is_a_finding_of_check_but_not_of_bounds() {
    let check = bytebound("check --method capacityFor", &SAMPLES);
    assert_eq!((check.status, &*check.stderr), (1, ""), "{check:#?}");
    let lines: Vec<_> = check.stdout.lines().collect();
    assert_eq!(lines[0], "Pitfalls.java:5: diverges: Pitfalls.capacityFor(I)I");
    assert!(lines[1].starts_with("  hangs on: Pitfalls.capacityFor("), "{check:#?}");
    assert_eq!(lines.last(), Some(&"1 method: 1 diverges; 1 finding"));
    assert_eq!(bytebound("bounds --method capacityFor", &SAMPLES).status, 0);
}

#[test]
fn deny_sets_the_mildest_finding() {
    let statuses = |method: &str| {
        let check = |deny| format!("check --method {method} --deny {deny}");
        let input = PROGRAMS.join("app/Verdicts.class");
        ["diverges", "unknown", "conditional"].map(|deny| bytebound(&check(deny), &input).status)
    };
    assert_eq!(statuses("terminates"), [0, 0, 0]);
    assert_eq!(statuses("conditional"), [0, 0, 1]);
    assert_eq!(statuses("unknown"), [0, 1, 1]);
    assert_eq!(statuses("diverges"), [1, 1, 1]);
}

#[test]
fn only_bounds_reports_a_bound() {
    let has_bound = |name| {
        let report = bytebound(&format!("{name} --method gcd --format json"), &SAMPLES).report();
        assert_eq!((report.schema, report.ints, &*report.metric), (1, Ints::Jvm, "instructions"));
        report.methods[0].bound.is_some()
    };
    assert!(has_bound("bounds") && !has_bound("check"));
}

#[test]
fn unbounded_integers_do_not_wrap() {
    assert_eq!(answer("check --method sumUpTo", &SAMPLES), (1, "NO".into()));
    assert_eq!(answer("check --method sumUpTo --ints math", &SAMPLES), (0, "YES".into()));
}

#[test]
fn methods_are_selected_once_each_and_in_the_order_of_the_classes() {
    let patterns = "--method Sorting.*Sort --method Arithmetic.gcd(II)I --method gcd";
    let outcome = bytebound(&format!("check --format json {patterns}"), &SAMPLES);
    assert_eq!(ids(&outcome), ["Arithmetic.gcd(II)I", "Sorting.insertionSort([I)V"]);
}

#[test]
fn the_classpath_is_analysed_but_not_reported() {
    let input = PROGRAMS.join("app/Verdicts.class");
    let alone = bytebound("check --format json --method conditional", &input).report();
    assert_eq!(alone.methods[0].conditions[0].kind, ConditionKind::Callee);
    let outcome =
        Outcome::of(command("check --format json", &input).arg("--classpath").arg(&*PROGRAMS));
    assert!(ids(&outcome).iter().all(|id| id.starts_with("app.Verdicts.")), "{outcome:#?}");
    let caller = outcome.report().methods.into_iter().find(|m| m.id == alone.methods[0].id);
    assert_eq!(caller.unwrap().verdict, Verdict::Terminates);
}

#[test]
fn timings_name_stages_and_methods_and_leave_the_report_alone() {
    let [plain, timed] =
        ["", "--timings"].map(|flag| bytebound(&format!("bounds --method gcd {flag}"), &SAMPLES));
    assert_eq!((plain.status, &plain.stdout), (timed.status, &timed.stdout));
    for part in ["reading the inputs", "ranking functions", ".gcd("] {
        assert!(timed.stderr.contains(part) && !plain.stderr.contains(part), "{timed:#?}");
    }
}

#[test]
fn a_call_beyond_the_room_for_the_classpath_is_unknown() {
    // A tree of 11,110 calls, of which the last hangs.
    let mut source = String::from("public class App { public static void run() { T0.m0(); } }\n");
    for (depth, width) in [1, 10, 100, 1000, 10_000].into_iter().enumerate() {
        source += &format!("class T{depth} {{\n");
        for at in 0..width {
            let call = |next| format!("T{}.m{}();", depth + 1, 10 * at + next);
            let body = match (depth, at) {
                (4, 9999) => "while (true) {}".to_owned(),
                (4, _) => String::new(),
                _ => (0..10).map(call).collect(),
            };
            source += &format!("static void m{at}() {{ {body} }}\n");
        }
        source += "}\n";
    }
    let classes = crate::support::compile_source("App", &source);
    let mut check = command("check --format json --method run", &classes.path().join("App.class"));
    let report = Outcome::of(check.arg("--classpath").arg(classes.path())).report();
    assert_eq!(report.methods[0].verdict, Verdict::Unknown);
    assert!(report.methods[0].cause.as_ref().unwrap().text.contains("too far"), "{report:#?}");
}

#[test]
fn an_input_may_be_on_the_classpath_too() {
    let words = "check --method gcd";
    let outcome = Outcome::of(command(words, &SAMPLES).arg("--classpath").arg(SAMPLES.join(".")));
    assert_eq!(outcome, bytebound(words, &SAMPLES));
}

#[test]
fn a_whole_program_starts_where_the_manifest_or_the_user_says() {
    let folder = TempDir::new().unwrap();
    let jar = jar(&folder, "app.Countdown");
    let main = ["app.Countdown.main([Ljava/lang/String;)V"];
    assert_eq!(ids(&bytebound("check --main --format json", &jar)), main);
    assert_eq!(
        ids(&bytebound("check --main --format json", &PROGRAMS.join("app/Countdown.class"))),
        main
    );
    assert_eq!(answer("check --main", &jar), (0, "YES".into()));
    assert_eq!(answer("bounds --main", &jar), (0, "WORST_CASE(?, O(n^1))".into()));
    assert_eq!(answer("check --main --method StuckInitialiser", &jar), (1, "NO".into()));
    assert!(bytebound("explain --main", &jar).stdout.contains("Countdown.main"));
}

#[test]
fn a_whole_program_needs_exactly_one_start() {
    let folder = TempDir::new().unwrap();
    assert_refused(bytebound("check --main", &SAMPLES), "no class of the inputs has a method");
    assert_refused(bytebound("check --main", &PROGRAMS), "it could be app.Countdown.main");
    assert_refused(bytebound("check --main", &jar(&folder, "app.Gone")), "`app.Gone` is not among");
    assert_refused(bytebound("check --main", &jar(&folder, "app.Verdicts")), "declares no method");
}

#[test]
fn a_transition_system_is_an_input() {
    let folder = TempDir::new().unwrap();
    let system = file(&folder, "countdown.koat", COUNTDOWN);
    assert_eq!(answer("bounds", &system), (0, "WORST_CASE(?, O(n^1))".into()));
    assert!(bytebound("explain", &system).stdout.contains("loop"));
    let malformed = file(&folder, "malformed.koat", COUNTDOWN.replace(":|:", "?"));
    assert_refused(bytebound("bounds", &malformed), "line 6");
}

#[test]
fn wrong_usage_and_unreadable_input_name_their_cause() {
    let folder = TempDir::new().unwrap();
    assert_refused(bytebound("check --jobs 0", &SAMPLES), "--jobs");
    assert_refused(bytebound("bounds --metric joules", &SAMPLES), "joules");
    assert_refused(bytebound("explain", &SAMPLES), "needs --method or --main");
    assert_refused(
        bytebound("check --method gcd --method gdc", &SAMPLES),
        "nearest is Arithmetic.gcd",
    );
    assert_refused(
        bytebound("check", &folder.path().join("gone.jar")),
        "gone.jar: there is no such",
    );
    assert_refused(bytebound("check", folder.path()), "no classes\nhelp: ");
    assert_refused(bytebound("check", &file(&folder, "notes.jar", "no archive")), "notes.jar");
    file(&folder, "Only.class", b"\xca\xfe\xba\xbe");
    assert_refused(bytebound("check", folder.path()), "Only.class: the file ends inside");
}

#[test]
fn a_broken_class_costs_no_other_result() {
    let folder = TempDir::new().unwrap();
    let intact = fs::read(SAMPLES.join("Sorting.class")).unwrap();
    let expected = bytebound("bounds --format json", &file(&folder, "Sorting.class", &intact));
    let broken = file(&folder, "Broken.class", &intact[..40]).display().to_string();
    let outcome = bytebound("bounds --format json", folder.path());
    let report = outcome.report();
    assert_eq!((outcome.status, report.methods), (0, expected.report().methods));
    assert_eq!(report.errors.iter().map(|error| &error.input).collect::<Vec<_>>(), [&broken]);
    assert_eq!(
        outcome.stderr,
        format!("warning: skipping {broken}: {}\n", report.errors[0].message)
    );
}

#[test]
fn an_output_file_is_replaced_only_by_a_complete_report() {
    let folder = TempDir::new().unwrap();
    let output = file(&folder, "report.txt", "old");
    let run = |words, input: &Path, output: &Path| {
        Outcome::of(command(words, input).arg("--output").arg(output))
    };
    let malformed = file(&folder, "malformed.koat", "(RULES");
    assert_refused(run("bounds", &malformed, &output), "malformed.koat");
    assert_eq!(fs::read_to_string(&output).unwrap(), "old");

    let outcome = run("bounds --method gcd", &SAMPLES, &output);
    assert_eq!(outcome, Outcome { status: 0, stdout: String::new(), stderr: String::new() });
    let expected = bytebound("bounds --method gcd", &SAMPLES).stdout;
    assert_eq!(fs::read_to_string(&output).unwrap(), expected);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "a draft was left behind");

    assert_refused(run("check", &SAMPLES, &folder.path().join("gone/report.txt")), "cannot write");
    assert_refused(run("check", &malformed, &malformed), "it is one of the inputs");
}

#[test]
fn a_closed_pipe_changes_neither_the_status_nor_standard_error() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let outcome = Outcome::of(command("check --method Pitfalls", &SAMPLES).stdout(writer));
    assert_eq!((outcome.status, &*outcome.stderr), (1, ""));
}

#[test]
fn the_report_is_the_same_for_any_number_of_threads() {
    let words = "bounds --format json --method Nested --method Heap --method Paper";
    let with = |jobs| bytebound(&format!("{words} --jobs {jobs}"), &CASES);
    let alone = with(1);
    assert!(ids(&alone).len() > 30);
    for jobs in [2, 7] {
        assert!(with(jobs) == alone, "{jobs} threads give another report than one");
    }
}

#[test]
fn help_shows_examples() {
    for name in ["", "check", "bounds", "explain", "diff", "completions"] {
        let help = bytebound(name, Path::new("--help"));
        assert_eq!((help.status, &*help.stderr), (0, ""));
        assert!(help.stdout.contains(&format!("Examples:\n  bytebound {name}")), "{help:#?}");
    }
}
