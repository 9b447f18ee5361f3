//! Tests the test: the judge must refute false answers, and accept true ones that are exact.

use bytebound::report::MethodReport;
use serde_json::{Value, json};

use super::judge::{Findings, Kind};
use super::jvm::Batch;
use super::program::Program;

/// By javap, `count` runs 7 + 5*nat(n) instructions. The class's header is line 1.
const MEMBERS: &str = "
    static int count(int n) {
        int i = 0;
        while (i < n) i++;
        return i;
    }
    static void stride(int n, int m) {
        while (n > 0) n -= m;
    }
    static void narrow(int n) {
        for (byte i = 0; i < n; i++) {}
    }
    static void stubborn(long w) {
        while (w != 0) try { w = w / 2 + 1; } finally { continue; }
    }";

fn bounded(method: &str, expr: &str, conditions: Value) -> Value {
    let verdict = if conditions == json!([]) { "terminates" } else { "conditional" };
    let bound = json!({ "expr": expr, "class": "O(n)" });
    json!({ "id": method, "verdict": verdict, "bound": bound, "conditions": conditions })
}

fn hangs(method: &str, args: Value) -> Value {
    json!({ "id": method, "verdict": "diverges", "witness": { "args": args } })
}

#[test]
fn the_judge_refutes_exactly_the_false_answers() {
    let requires = |formula| json!([{ "kind": "precondition", "formula": formula, "text": "" }]);
    let exact_at = |line| json!([{ "kind": "no-overflow", "line": line, "text": "" }]);
    let cases = [
        (bounded("count", "7 + 5*nat(n)", json!([])), None),
        (bounded("count", "6 + 5*nat(n)", json!([])), Some(Kind::RunAboveBound)),
        (bounded("count", "nat(i)", json!([])), Some(Kind::MalformedAnswer)),
        (bounded("stride", "3 + 7*nat(n)", requires("m >= 1")), None),
        (bounded("stride", "99 + 7*nat(n)", requires("m == 0")), Some(Kind::ProvedRunHangs)),
        (bounded("narrow", "6 + 9*nat(n)", exact_at(11)), None),
        (bounded("narrow", "99999 + 9*nat(n)", exact_at(8)), Some(Kind::ProvedRunHangs)),
        (json!({ "id": "stubborn", "verdict": "terminates" }), Some(Kind::ProvedRunHangs)),
        (hangs("stubborn", json!([5])), None),
        (hangs("narrow", json!([128])), None),
        (hangs("narrow", json!([127])), Some(Kind::WitnessEnds)),
        (hangs("narrow", json!([1_u64 << 31])), Some(Kind::MalformedAnswer)),
        (json!({ "id": "count", "verdict": "unknown", "fault": true }), Some(Kind::InternalFault)),
    ];
    let (mut answers, mut expected, mut programs) = (Vec::new(), Vec::new(), Vec::new());
    for (seed, (answer, kind)) in (0..).zip(cases) {
        let mut answer: MethodReport = serde_json::from_value(answer).unwrap();
        answer.id = format!("P{seed}.{}(", answer.id);
        answers.push(answer);
        expected.extend(kind.map(|kind| (seed, kind)));
        programs.push(Program::new(seed, MEMBERS));
    }
    let mut findings = Findings::default();
    findings.judge(&Batch::compile(programs), &answers);
    let mut found: Vec<_> = findings.violations.iter().map(|v| (v.program.seed, v.kind)).collect();
    found.sort();
    assert_eq!(found, expected, "{:#?}", findings.violations);
}
