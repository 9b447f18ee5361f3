//! The world, partial bounds and open bounds, in each format.

use bytebound_report::{
    ExtendedReport, Question, Sources, World, diff, html, json, termcomp, text,
};
use serde_json::{Value, json};

/// A report as the first release wrote it.
const SCHEMA_1: &str = include_str!("data/schema-1.json");

fn open(class: &str) -> Value {
    json!({ "expr": "3*nat(n)*cost(\"B.g\")", "order": "O(n)", "class": class, "degree": 1, "open": true })
}

fn bounded(id: &str, bound: Value) -> Value {
    json!({ "id": id, "verdict": "terminates", "bound": bound })
}

fn partly_bounded() -> Value {
    json!({
        "id": "A.f(I)V", "source": null, "verdict": "unknown", "witness": null, "conditions": [],
        "bound": null, "loops": [{ "line": 4, "ranking": "nat(n - i)" }],
        "reason": "B.g is not proved to end", "partial": open("O(n)"),
    })
}

fn document(methods: &[Value]) -> Value {
    json!({
        "schema": 1, "version": "9.9.9", "ints": "jvm", "world": "closed",
        "metric": "instructions", "methods": methods, "errors": [],
    })
}

fn report(methods: &[Value]) -> ExtendedReport {
    json::read(&document(methods).to_string()).unwrap()
}

fn as_text(report: &ExtendedReport) -> String {
    let (sources, mut out) = (&Sources::default(), Vec::new());
    let options =
        text::Options { question: Question::Bounds, verbose: false, colour: false, sources };
    text::write(report, options, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn the_additions_are_written_as_they_were_read() {
    let methods = [partly_bounded()];
    assert_eq!(serde_json::to_value(report(&methods)).unwrap(), document(&methods));
}

#[test]
fn a_report_of_the_first_release_is_read_whole() {
    let read = json::read(SCHEMA_1).unwrap();
    assert_eq!((read.world, &read.version), (World::Open, &None));
    let mut written = serde_json::to_value(&read).unwrap();
    written.as_object_mut().unwrap().remove("world");
    for method in written["methods"].as_array_mut().unwrap() {
        if let Some(bound) = method["bound"].as_object_mut() {
            assert!(bound.remove("open").is_some() && bound.remove("order").is_some());
        }
    }
    assert_eq!(written, serde_json::from_str::<Value>(SCHEMA_1).unwrap());
}

#[test]
fn details_stay_with_their_method_when_others_are_removed() {
    let mut read = report(&[bounded("A.e()V", open("O(n)")), partly_bounded()]);
    assert!(read.details(&read.report.methods[0]).partial.is_none());
    read.report.methods.remove(0);
    assert!(read.details(&read.report.methods[0]).partial.is_some());
}

#[test]
fn an_unknown_method_shows_its_partial_bound_and_its_rankings_in_a_long_report() {
    let mut methods = vec![json!({ "id": "A.plain()V", "verdict": "terminates" }); 20];
    methods.push(partly_bounded());
    let expected = "\
unknown: A.f(I)V
   because: B.g is not proved to end
   partial: O(n) (open)  3*nat(n)*cost(\"B.g\")
      loop: line 4 is ranked by nat(n - i)

21 methods: 20 terminate, 1 unknown; 0 have bounds; 1 has a partial bound
";
    let text = as_text(&report(&methods));
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn no_format_gives_the_class_of_an_open_bound_bare() {
    let mut caller = bounded("A.caller()V", open("O(n)"));
    let call = |id| json!({ "method": id, "line": 3, "depth": 0, "class": "O(n)" });
    caller["calls"] = json!([call("A.callee()V"), call("C.unreported()V")]);
    caller["exceeds"] = json!("O(1)");
    let both = report(&[caller, bounded("A.callee()V", open("O(n)")), partly_bounded()]);
    let mut page = Vec::new();
    html::write(&both, "", &Sources::default(), &mut page).unwrap();
    for shown in [as_text(&both), String::from_utf8(page).unwrap()] {
        assert!(shown.contains("A.callee, which is O(n) (open)") && shown.contains("partial"));
        assert_eq!(shown.matches("O(n)").count(), shown.matches("O(n) (open)").count(), "{shown}");
    }

    let [old, new] =
        ["O(n)", "O(n^2)"].map(|class| report(&[bounded("A.f()V", open(class))]).report);
    assert_eq!(termcomp::answer(&old, Question::Bounds), "MAYBE");
    let change = diff::compare(&old, &new).unwrap().regressions.remove(0);
    assert_eq!(change.new, "O(n^2)");
    assert!(change.because[0].starts_with("both bounds are open"), "{change:?}");
}
