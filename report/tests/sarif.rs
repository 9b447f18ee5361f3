//! What SARIF and its readers require of a log: escapes in messages, and a limit on results.

use bytebound_report::{Question, Verdict, sarif};
use serde_json::{Value, from_value, json};

/// The log's one run, and the warning.
fn run(methods: Vec<Value>, errors: Value) -> (Value, Option<String>) {
    let report = json!({
        "schema": 1, "ints": "jvm", "metric": "instructions", "methods": methods, "errors": errors
    });
    let (question, mut log) = (Question::Termination { deny: Verdict::Unknown }, Vec::new());
    let warning =
        sarif::write(&from_value(report).unwrap(), question, &|_| None, &mut log).unwrap();
    (serde_json::from_slice::<Value>(&log).unwrap()["runs"][0].take(), warning)
}

fn notification(run: &Value) -> &Value {
    &run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"]
}

#[test]
fn braces_are_doubled_and_brackets_and_backslashes_escaped() {
    let witness = json!({ "args": [], "call": r#"f(new int[] {0}, "\\")"# });
    let hang = json!({ "id": "A.f()V", "verdict": "diverges", "witness": witness });
    let (run, _) = run(vec![hang], json!([{ "input": r"out\[a](1)", "message": "{0}" }]));
    let text = run["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains(r#"f(new int\[\] {{0}}, "\\\\")"#), "{text}");
    assert_eq!(notification(&run), r"out\\\[a\](1): {{0}}");
}

#[test]
fn of_too_many_results_the_new_and_severe_ones_stay() {
    let unknown = |number| json!({ "id": format!("B.m{number}()V"), "verdict": "unknown" });
    let mut methods: Vec<_> = (0..24_999).map(unknown).collect();
    methods.push(json!({ "id": "Z.hang()V", "verdict": "diverges" }));
    let (full, warning) = run(methods.clone(), json!([]));
    assert_eq!((full["results"].as_array().unwrap().len(), warning), (25_000, None));

    let accepted = json!({ "by": "baseline", "reason": "" });
    methods.push(json!({ "id": "A.known()V", "verdict": "diverges", "accepted": accepted }));
    methods.push(unknown(24_999));
    let (cut, warning) = run(methods, json!([]));
    let results = cut["results"].as_array().unwrap();
    let has = |id: &str| {
        let mut places =
            results.iter().map(|result| &result["locations"][0]["logicalLocations"][0]);
        places.any(|place| place["fullyQualifiedName"] == id)
    };
    assert_eq!((results.len(), has("Z.hang()V"), has("A.known()V")), (25_000, true, false));
    let expected = "SARIF holds only the 25000 most pressing of 25002 results";
    assert_eq!((warning.as_deref(), notification(&cut).as_str()), (Some(expected), Some(expected)));
}
