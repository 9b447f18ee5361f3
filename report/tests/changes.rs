//! Root causes, `diff`, baselines and SARIF, on reports that are read from JSON.

use bytebound_report::diff::{self, Diff, Kind};
use bytebound_report::{Question, Report, Sources, Verdict, baseline, json, sarif, text};
use serde_json::{Value, from_value, json};

const CHECK: Question = Question::Termination { deny: Verdict::Diverges };
/// A report as the first release wrote it. Never regenerate it.
const SCHEMA_1: &str = include_str!("data/schema-1.json");

fn report(methods: &[Value]) -> Report {
    from_value(json!({ "schema": 1, "ints": "jvm", "metric": "instructions", "methods": methods }))
        .unwrap()
}

fn with(mut method: Value, key: &str, value: Value) -> Value {
    method[key] = value;
    method
}

fn costing(id: &str, class: &str) -> Value {
    json!({ "id": id, "verdict": "terminates", "bound": { "expr": class, "class": class } })
}

fn assuming(conditions: Value) -> Value {
    with(with(costing("A.f()V", "O(n)"), "verdict", json!("conditional")), "conditions", conditions)
}

/// A method that hangs at this line of `holder`.
fn hanging(id: &str, holder: &str, line: u32) -> Value {
    let source = json!({ "file": "a b/A.java", "line": line });
    json!({
        "id": id, "verdict": "diverges", "visibility": "public",
        "witness": { "args": [], "call": "f(new int[0])" },
        "cause": { "method": holder, "source": source, "offset": line, "text": "it loops" },
    })
}

fn compare(old: &[Value], new: &[Value]) -> Diff {
    diff::compare(&report(old), &report(new)).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn as_text(methods: &[Value]) -> String {
    let sources = &Sources::default();
    let options = text::Options { question: CHECK, verbose: false, colour: false, sources };
    written(|out| text::write(&report(methods).into(), options, out))
}

#[test]
fn each_hang_comes_once_and_the_likeliest_first() {
    let inner = |id| with(hanging(id, id, 1), "visibility", json!("package"));
    let mut extreme = hanging("A.extreme()V", "A.extreme()V", 1);
    extreme["witness"]["extreme"] = json!(true);
    let caller = hanging("A.caller()V", "A.helper()V", 1);
    let text = as_text(&[inner("A.inner()V"), extreme, inner("A.helper()V"), caller]);
    let headings: Vec<_> =
        text.lines().filter_map(|line| line.strip_prefix("diverges: ")).collect();
    assert_eq!(headings, ["A.caller()V", "A.extreme()V", "A.inner()V"]);
    for part in ["affects: 1 more method: A.helper\n", "needs: an extreme value\n", "; 3 findings"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn an_excerpt_ends_where_its_loop_does() {
    let report = report(&[hanging("A.f()V", "A.f()V", 2)]);
    let shown = |code: &str| {
        let sources = &Sources::gather(&report, |_| Some(code.to_owned()));
        let options = text::Options { question: CHECK, verbose: false, colour: false, sources };
        let text = written(|out| text::write(&report.clone().into(), options, out));
        text.lines().filter_map(|line| Some(line.split_once(" | ")?.1)).collect::<String>()
    };
    assert_eq!(shown("{\n\twhile (b) {\n\t\tg();\n\t}\n\th();\n}"), "while (b) {    g();}");
    assert_eq!(shown("{\n  while (b) g();\n}"), "while (b) g();");
    assert_eq!(shown("a file that is too short"), "");
}

#[test]
fn many_callees_are_summed_up() {
    let callee =
        |i| json!({ "kind": "callee", "method": format!("p.B.m{i}()V"), "text": "it ends" });
    let text = as_text(&[assuming((0..30).map(callee).collect())]);
    assert!(text.contains(": B.m0, B.m1, B.m2, B.m3 and 26 more\n     bound: "), "{text}");
}

#[test]
fn each_regression_is_an_improvement_in_reverse() {
    let linear = costing("A.f()V", "O(n)");
    let cases = [
        (hanging("A.f()V", "A.f()V", 1), Kind::Hangs, Kind::NoHang),
        (json!({ "id": "A.f()V", "verdict": "unknown" }), Kind::LostProof, Kind::Proved),
        (costing("A.f()V", "O(n log n)"), Kind::Dearer, Kind::Cheaper),
        (with(linear.clone(), "bound", Value::Null), Kind::LostBound, Kind::GainedBound),
        (
            assuming(json!([{ "kind": "acyclic", "text": "" }])),
            Kind::GainedCondition,
            Kind::LostCondition,
        ),
    ];
    let kinds = |diff: Diff| {
        [diff.regressions, diff.improvements].map(|all| all.first().map(|one| one.kind))
    };
    for (worse, regression, improvement) in cases {
        let [old, new] = [linear.clone(), worse].map(|method| [method, costing("A.g()V", "O(1)")]);
        assert_eq!(kinds(compare(&old, &new)), [Some(regression), None]);
        assert_eq!(kinds(compare(&new, &old)), [None, Some(improvement)]);
    }
}

#[test]
fn moved_lines_and_renamed_variables_change_no_condition() {
    let version = |line: u32, formula: &str| {
        [assuming(json!([
            { "kind": "no-overflow", "line": line, "text": format!("line {line} is safe") },
            { "kind": "precondition", "formula": formula, "text": formula },
        ]))]
    };
    assert_eq!(compare(&version(3, "step >= 1"), &version(9, "stride >= 1")).unchanged, 1);
    let stricter = compare(&version(3, "step >= 1"), &version(9, "step >= 2"));
    assert_eq!(stricter.regressions[0].because, ["step >= 2"]);
}

#[test]
fn a_new_lambda_renumbers_the_others_and_hides_no_regression() {
    let lambdas = |classes: &[&str]| -> Vec<Value> {
        let lambda = |(i, class): (_, &&str)| costing(&format!("A${i}.lambda$f${i}()V"), class);
        classes.iter().enumerate().map(lambda).collect()
    };
    let old = lambdas(&["O(1)", "O(n)"]);
    let added = compare(&old, &lambdas(&["O(n^2)", "O(1)", "O(n)"]));
    assert_eq!((added.regressions.len(), added.unchanged, added.added), (0, 2, 1));
    let dearer = compare(&old, &lambdas(&["O(n^2)", "O(1)"]));
    assert_eq!((&*dearer.regressions[0].old, &*dearer.regressions[0].new), ("O(n)", "O(n^2)"));
}

#[test]
fn a_new_loop_around_an_old_one_is_to_blame() {
    let one = |line, depth, ranking| json!({ "line": line, "depth": depth, "ranking": ranking });
    let old = with(costing("A.f()V", "O(n)"), "loops", json!([one(3, 1, "n - i")]));
    let loops = json!([one(7, 1, "m - j"), one(8, 2, "n - i")]);
    let new = with(costing("A.f()V", "O(n^2)"), "loops", loops);
    assert_eq!(compare(&[old], &[new]).regressions[0].because, ["the new loop at line 7"]);
}

#[test]
fn markdown_keeps_a_name_inside_its_cell() {
    let id = "A.a|b`@c\n()V";
    let diff = compare(&[costing(id, "O(1)")], &[costing(id, "O(n)")]);
    let row = r"| `A.a\u007cb\u0060@c\u000a` |  | dearer: `O(1)` → `O(n)` |  |";
    assert_eq!(written(|out| diff::write_markdown(&(&diff).into(), out)).lines().last(), Some(row));
}

#[test]
fn a_report_of_the_first_release_is_read_and_a_later_schema_is_refused() {
    let old = json::read(SCHEMA_1).unwrap().report;
    let diff = diff::compare(&old, &report(&[costing("Sorting.binarySearch([II)I", "O(n)")]));
    assert_eq!(diff.unwrap().regressions[0].old, "O(log n)");
    assert!(old.methods.iter().any(|method| method.witness.is_some()));
    assert!(json::read(r#"{ "schema": 2 }"#).unwrap_err().contains("its schema is 2"));
}

#[test]
fn a_baseline_accepts_nothing_that_got_worse() {
    let limited = |id, class| with(costing(id, class), "exceeds", json!("O(1)"));
    let hang = |id| hanging(id, id, 1);
    let unknown = json!({ "id": "A.b()V", "verdict": "unknown" });
    let old =
        report(&[hang("A.a()V"), unknown, limited("A.c()V", "O(n)"), limited("A.d()V", "O(n)")]);
    let (same, dearer) = (limited("A.c()V", "O(n)"), limited("A.d()V", "O(n^2)"));
    let mut new = report(&[hang("A.a()V"), hang("A.b()V"), same, dearer, hang("A.e()V")]);
    baseline::accept_known(&mut new, &old, CHECK);
    let findings: Vec<bool> = new.methods.iter().map(|method| CHECK.is_finding(method)).collect();
    assert_eq!(findings, [false, true, false, true, true]);
}

#[test]
fn sarif_fingerprints_tell_loops_apart_and_survive_a_move() {
    let results = |holder: &str, line| {
        let report =
            report(&[hanging("A.f()V", holder, line), hanging("A.g()V", holder, line + 5)]);
        let log = written(|out| {
            sarif::write(&report, CHECK, &|file| Some(format!("src/{file}")), out).map(drop)
        });
        serde_json::from_str::<Value>(&log).unwrap()["runs"][0]["results"].take()
    };
    let (old, new) = (results("A.lambda$f$0()V", 3), results("A.lambda$f$4()V", 30));
    let prints = |results: &Value| [0, 1].map(|at| results[at]["partialFingerprints"].clone());
    assert_eq!(prints(&old), prints(&new));
    assert_ne!(prints(&old)[0], prints(&old)[1]);
    let file = &old[0]["locations"][0]["physicalLocation"]["artifactLocation"];
    assert_eq!(file["uri"], "src/a%20b/A.java");
}
