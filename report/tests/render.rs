//! Each format, on reports that are read from JSON.

use bytebound_report::{MethodReport, Question, Report, Sources, Verdict, json, termcomp, text};
use serde_json::{Value, from_value, json};

const CHECK: Question = Question::Termination { deny: Verdict::Diverges };

fn stride() -> Value {
    json!({
        "id": "demo.Sums.stride(II)I",
        "source": { "file": "demo/Sums.java", "line": 12 },
        "verdict": "diverges",
        "witness": {
            "args": [1, 0],
            "call": "Sums.stride(1, 0)",
            "method": "demo.Sums.stride(II)I",
            "source": { "file": "demo/Sums.java", "line": 13 },
            "why": "the state repeats"
        },
        "conditions": [
            { "kind": "precondition", "formula": "step >= 1", "text": "step is positive" },
            { "kind": "no-overflow", "line": 13, "text": "i += step does not overflow" }
        ],
        "bound": { "expr": "9 + 9*nat(n)", "order": "O(n)", "class": "O(n)", "degree": 1, "open": false },
        "loops": [{ "line": 13, "ranking": "nat(n - i)" }],
        "reason": null
    })
}

fn plain(id: &str, degree: Option<u32>) -> Value {
    let bound = json!({ "expr": "4", "class": "O(1)", "degree": degree });
    json!({ "id": id, "verdict": "terminates", "bound": bound })
}

fn conditional() -> Value {
    let mut method = stride();
    method["verdict"] = json!("conditional");
    method["witness"] = Value::Null;
    method
}

fn document(methods: Vec<Value>) -> Value {
    json!({ "schema": 1, "ints": "jvm", "metric": "instructions", "methods": methods, "errors": [] })
}

fn report(methods: Vec<Value>) -> Report {
    from_value(document(methods)).unwrap()
}

fn as_text(report: &Report, question: Question, verbose: bool, colour: bool) -> String {
    let mut out = Vec::new();
    text::write(
        &report.clone().into(),
        text::Options { question, verbose, colour, sources: &Sources::default() },
        &mut out,
    )
    .unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn json_is_written_as_it_was_read() {
    let mut out = Vec::new();
    json::write(&report(vec![stride()]), &mut out).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&out).unwrap(), document(vec![stride()]));
}

#[test]
fn a_hang_shows_its_call_its_loop_and_when_it_ends() {
    let expected = "\
demo/Sums.java:12: diverges: demo.Sums.stride(II)I
  hangs on: Sums.stride(1, 0)
        at: demo/Sums.java:13: the state repeats
   ends if: step >= 1
       and: i += step does not overflow (line 13)
     bound: O(n)  9 + 9*nat(n)
      loop: line 13 is ranked by nat(n - i)

1 method: 1 diverges; 1 has a bound
";
    assert_eq!(as_text(&report(vec![stride()]), Question::Bounds, false, false), expected);
}

#[test]
fn a_condition_names_its_line_once() {
    let mut method = conditional();
    method["conditions"][1]["text"] = json!("line 13 does not overflow");
    let text = as_text(&report(vec![method]), CHECK, false, false);
    assert!(text.contains("and: line 13 does not overflow\n"), "{text}");
}

#[test]
fn a_long_check_keeps_to_what_needs_attention() {
    let mut hang = stride();
    hang["bound"] = Value::Null;
    let unknown = json!({ "id": "A.f()V", "verdict": "unknown", "reason": "nothing falls" });
    let mut methods = vec![hang, conditional(), unknown];
    methods.extend((0..20).map(|i| plain(&format!("A.plain{i}()V"), Some(0))));
    let report = report(methods);
    let expected = "\
demo/Sums.java:12: conditional: Sums.stride: ends if step >= 1, and 1 more
unknown: A.f: nothing falls

demo/Sums.java:12: diverges: demo.Sums.stride(II)I
  hangs on: Sums.stride(1, 0)
        at: demo/Sums.java:13: the state repeats
   ends if: step >= 1
       and: i += step does not overflow (line 13)

23 methods: 20 terminate, 1 conditional, 1 unknown, 1 diverges; 1 finding
";
    assert_eq!(as_text(&report, CHECK, false, false), expected);
    for (question, verbose) in [(CHECK, true), (Question::Bounds, false)] {
        assert_eq!(as_text(&report, question, verbose, false).matches("A.plain").count(), 20);
    }
}

#[test]
fn a_fault_is_never_left_out() {
    let mut report = report((0..20).map(|_| plain("A.plain()V", Some(0))).collect());
    let reason = Some("index out of range".to_owned());
    report.methods[0] =
        MethodReport { id: "A.f()V".into(), reason, fault: true, ..Default::default() };
    let expected = "\
unknown: A.f()V
     fault: index out of range

20 methods: 19 terminate, 1 unknown; no findings; 1 internal fault
";
    assert_eq!(as_text(&report, CHECK, false, false), expected);
}

#[test]
fn only_colour_reaches_the_terminal_as_control_characters() {
    let mut method = stride();
    method["id"] = json!("Größe.a\u{1b}[2J\nb\u{202e}()V");
    method["source"]["file"] = json!("\r.java");
    method["witness"]["call"] = json!("\u{9b}");
    let report = report(vec![method]);
    let text = as_text(&report, CHECK, false, false);
    assert!(
        text.starts_with(r"\u000d.java:12: diverges: Größe.a\u001b[2J\u000ab\u202e()V"),
        "{text}"
    );
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text}");
    assert!(as_text(&report, CHECK, false, true).contains("\u{1b}[31mdiverges\u{1b}[0m"));
}

#[test]
fn the_competition_gets_only_unconditional_answers() {
    let of_degree = |degree| plain("A.f()V", degree);
    let cases = [
        (vec![of_degree(Some(0))], "YES", "WORST_CASE(?, O(1))"),
        (vec![of_degree(Some(1))], "YES", "WORST_CASE(?, O(n^1))"),
        (vec![of_degree(Some(3)), of_degree(Some(1))], "YES", "WORST_CASE(?, O(n^3))"),
        (vec![of_degree(Some(1)), of_degree(None)], "YES", "MAYBE"),
        (vec![conditional()], "MAYBE", "MAYBE"),
        (vec![of_degree(Some(0)), stride()], "NO", "MAYBE"),
        (vec![], "MAYBE", "MAYBE"),
    ];
    for (methods, termination, bounds) in cases {
        let report = report(methods);
        assert_eq!(termcomp::answer(&report, CHECK), termination);
        assert_eq!(termcomp::answer(&report, Question::Bounds), bounds);
    }
}
