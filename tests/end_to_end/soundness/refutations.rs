//! Tests the test: the judge must refute false answers, and accept true ones that are exact.

use bytebound::World;
use bytebound::report::MethodReport;
use serde_json::{Value, json};

use super::family::Family;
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
    check(Family::Integers, MEMBERS, cases.into());
}

/// By javap, `walk` runs 3 + 6*depth(h) instructions.
const HEAP_MEMBERS: &str = "
    static void walk(Node h) {
        while (h != null) h = h.next;
    }
    static void grow(Node h, Node k) {
        for (; h != null; h = h.next) k = k.next = new Node(k.next);
    }
    static int size(Tree t) {
        return t == null ? 0 : size(t.left) + size(t.right);
    }";

#[test]
fn the_judge_holds_structures_to_exactly_the_listed_conditions() {
    let shaped = |texts: &[&str]| {
        let kind = |text: &str| if text.starts_with("following") { "acyclic" } else { "unshared" };
        texts.iter().map(|text| json!({ "kind": kind(text), "text": text })).collect::<Value>()
    };
    let ends = |method, texts| json!({ "id": method, "verdict": "conditional", "conditions": shaped(texts) });
    let (list, tree) = ("following next from h never leads back", "t is a tree along left, right");
    let (acyclic, apart) = ([list], [list, "h and k do not overlap"]);
    let dag = "following left, right from t never leads back";
    let node = json!({ "class": "Node", "args": [null], "fields": { "value": 1 } });
    let cases = [
        (bounded("walk", "3 + 6*depth(h)", shaped(&[list])), None),
        (bounded("walk", "2 + 6*depth(h)", shaped(&[list])), Some(Kind::RunAboveBound)),
        (bounded("walk", "999 + h.value", shaped(&[])), Some(Kind::ProvedRunHangs)),
        (ends("grow", &apart[..]), None),
        (ends("grow", &acyclic[..]), Some(Kind::ProvedRunGoesOn)),
        (bounded("size", "5 + 15*nodes(t)", shaped(&[tree])), None),
        (bounded("size", "5 + 15*nodes(t)", shaped(&[dag])), Some(Kind::RunAboveBound)),
        (hangs("walk", json!([node])), Some(Kind::WitnessEnds)),
    ];
    check(Family::Heap, HEAP_MEMBERS, cases.into());
}

/// `rise` ends when `n` wraps. `far` runs 3 instructions of its own.
const CALL_MEMBERS: &str = "
    static int stay(int n) {
        return n <= 0 ? 0 : stay(n);
    }
    static void rise(int n) {
        while (n > 0) n++;
    }
    static int far(int n) {
        return near(n);
    }
    static int near(int n) {
        return n;
    }";

#[test]
fn the_judge_lets_nothing_stand_for_code_in_view() {
    let callee = json!([{ "kind": "callee", "method": "near", "text": "" }]);
    let cases = [
        (json!({ "id": "stay", "verdict": "terminates" }), Some(Kind::ProvedRunGoesOn)),
        (json!({ "id": "rise", "verdict": "terminates" }), None),
        (bounded("far", "3 + cost(\"near\")", callee.clone()), Some(Kind::RunAboveBound)),
        (bounded("far", "5 + cost(\"near\")", callee), None),
    ];
    check(Family::Interprocedural, CALL_MEMBERS, cases.into());
}

/// Each case is an answer, and the violation that it is.
fn check(family: Family, members: &str, cases: Vec<(Value, Option<Kind>)>) {
    let (mut answers, mut expected, mut programs) = (Vec::new(), Vec::new(), Vec::new());
    for (seed, (answer, kind)) in (0..).zip(cases) {
        let mut answer: MethodReport = serde_json::from_value(answer).unwrap();
        answer.id = format!("P{seed}.{}(", answer.id);
        answers.push((World::Open, answer));
        expected.extend(kind.map(|kind| (seed, kind)));
        programs.push(Program::new(family, seed, members));
    }
    let mut findings = Findings::default();
    findings.judge(&Batch::compile(programs), &answers);
    let mut found: Vec<_> = findings.violations.iter().map(|v| (v.program.seed, v.kind)).collect();
    found.sort();
    assert_eq!(found, expected, "{:#?}", findings.violations);
}
