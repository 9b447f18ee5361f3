//! Tests the test: the judge must refute false answers, and accept true ones that are exact.

use bytebound::World;
use bytebound::report::MethodReport;
use serde_json::{Value, json};

use super::family::Family;
use super::judge::{Findings, Kind};
use super::jvm::Batch;
use super::metered::Answers;
use super::metric::Metric;
use super::program::Program;

const ABOVE: Kind = Kind::RunAboveBound(Metric::Instructions);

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
        (bounded("count", "6 + 5*nat(n)", json!([])), Some(ABOVE)),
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
        (bounded("walk", "2 + 6*depth(h)", shaped(&[list])), Some(ABOVE)),
        (bounded("walk", "999 + h.value", shaped(&[])), Some(Kind::ProvedRunHangs)),
        (ends("grow", &apart[..]), None),
        (ends("grow", &acyclic[..]), Some(Kind::ProvedRunGoesOn)),
        (bounded("size", "5 + 15*nodes(t)", shaped(&[tree])), None),
        (bounded("size", "5 + 15*nodes(t)", shaped(&[dag])), Some(ABOVE)),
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
        (bounded("far", "3 + cost(\"near\")", callee.clone()), Some(ABOVE)),
        (bounded("far", "5 + cost(\"near\")", callee), None),
    ];
    check(Family::Interprocedural, CALL_MEMBERS, cases.into());
}

/// A run makes `n` arrays of 32 bytes and 2 lambdas of 16, calls `tick` 2*n times, and is 3 frames deep.
const COUNTED_MEMBERS: &str = "
    static int tick(int x) {
        return x;
    }
    static int run(int n) {
        IntSupplier once = () -> tick(n), again = () -> tick(n);
        for (int i = 0; i < n; i++) (new long[] { once.getAsInt(), again.getAsInt() })[0]++;
        return 0;
    }";

/// The JDK makes a box of 16 bytes, and the program makes nothing.
const BOXING: &str = "static int run(int n) {\nreturn Integer.valueOf(1000 + n);\n}";

/// The JVM makes an exception, and the frame of `fail` is gone when `tick` is called.
const THROWING: &str = "
    static int fail(int n) {
        return n / 0;
    }
    static void tick() {}
    static int run(int n) {
        try { fail(n); } catch (ArithmeticException e) { tick(); }
        return 0;
    }";

#[test]
fn the_judge_counts_exactly_under_each_metric() {
    let exact = [
        (COUNTED_MEMBERS, Metric::Allocations, "2 + n"),
        (COUNTED_MEMBERS, Metric::HeapBytes, "32 + 32*n"),
        (COUNTED_MEMBERS, Metric::Stack, "3"),
        (COUNTED_MEMBERS, Metric::Calls, "2*n"),
        (BOXING, Metric::Instructions, "6"),
        (BOXING, Metric::Allocations, "1"),
        (BOXING, Metric::HeapBytes, "16"),
        (THROWING, Metric::Stack, "2"),
    ];
    let mut cases = vec![under(Metric::HeapBytes, THROWING, "0", None)];
    for (members, metric, expr) in exact {
        cases.push(under(metric, members, expr, None));
        cases.push(under(
            metric,
            members,
            &format!("{expr} - 1"),
            Some(Kind::RunAboveBound(metric)),
        ));
    }
    check_metered(cases);
}

#[test]
fn the_judge_lets_an_unknown_cost_stand_for_one_call() {
    let (each, frames) = ("cost(\"IntSupplier.getAsInt\")", Kind::RunAboveBound(Metric::Stack));
    let calls = Kind::RunAboveBound(Metric::Calls);
    check_metered(vec![
        under(Metric::Calls, COUNTED_MEMBERS, &format!("2*n*{each}"), None),
        under(Metric::Calls, COUNTED_MEMBERS, &format!("2*{each}"), Some(calls)),
        under(Metric::Stack, COUNTED_MEMBERS, &format!("1 + {each}"), None),
        under(Metric::Stack, COUNTED_MEMBERS, &format!("{each} - 1"), Some(frames)),
    ]);
}

/// It hangs in line 4 if `n` is 3 or more. Closing the writer fails twice, so the JDK throws another exception.
const SPINNING: &str = "
    static int run(int n) throws IOException {
        Writer writer = new BufferedWriter(new StringWriter() {
            public void write(char[] chars, int from, int count) { while (n >= 3) {} }
            public void close() {}
        });
        writer.write('x');
        writer.close();
        return 0;
    }";

const REFILLING: &str = "
    static int run(int n) {
        Queue<Integer> queue = new ArrayDeque<>(List.of(1));
        while (queue.poll() != null) {
            for (int i = 0; i < 200; i++) {}
            Stream.of(1).forEach(queue::add);
        }
        return 0;
    }";

#[test]
fn only_a_condition_on_numbers_excuses_a_self_contained_hang() {
    let ends_if = |members, condition: Value, kind| {
        let answer = json!({ "id": "run", "verdict": "conditional", "conditions": [condition] });
        (members, vec![(Metric::Instructions, answer)], kind)
    };
    let requires = |formula| json!({ "kind": "precondition", "formula": formula, "text": "" });
    let no_overflow = json!({ "kind": "no-overflow", "line": 3, "text": "" });
    let rising = "static int run(int n) {\nwhile (n >= 0) n++;\nreturn 0;\n}";
    let mut cases = vec![
        ends_if(SPINNING, requires("n <= 2"), None),
        ends_if(SPINNING, requires("n >= 1"), Some(Kind::ProvedRunHangs)),
        ends_if(SPINNING, no_overflow.clone(), Some(Kind::ProvedRunHangs)),
        ends_if(rising, no_overflow, None),
    ];
    for kind in ["callee", "finite", "unshared", "acyclic"] {
        let condition = json!({ "kind": kind, "text": "" });
        cases.push(ends_if(REFILLING, condition, Some(Kind::ProvedRunGoesOn)));
    }
    check_metered(cases);
}

#[test]
fn the_judge_wants_one_verdict_under_all_metrics() {
    let said = |verdict| json!({ "id": "run", "verdict": verdict });
    let both =
        |other| vec![(Metric::Instructions, said("terminates")), (Metric::Stack, said(other))];
    let witness = vec![(Metric::Instructions, hangs("run", json!([2])))];
    check_metered(vec![
        (BOXING, both("terminates"), None),
        (BOXING, both("unknown"), Some(Kind::VerdictsDiffer)),
        (BOXING, witness, Some(Kind::WitnessEnds)),
    ]);
}

/// A self-contained program, the answers for it, and the violation that they are.
type MeteredCase = (&'static str, Vec<(Metric, Value)>, Option<Kind>);

fn under(metric: Metric, members: &'static str, expr: &str, kind: Option<Kind>) -> MeteredCase {
    (members, vec![(metric, bounded("run", expr, json!([])))], kind)
}

fn check_metered(cases: Vec<MeteredCase>) {
    let (mut answers, mut expected, mut programs) = (Vec::new(), Vec::new(), Vec::new());
    for (seed, (members, said, kind)) in (0..).zip(cases) {
        let by_metric = said.into_iter().map(|(metric, answer)| (metric, report(seed, answer)));
        answers.push(Answers { world: World::Open, by_metric: by_metric.collect() });
        expected.extend(kind.map(|kind| (seed, kind)));
        programs.push(Program::new(Family::SelfContained, seed, members));
    }
    let (batch, mut findings) = (Batch::compile(programs), Findings::default());
    assert!(batch.complaints.is_empty(), "{}", batch.complaints);
    findings.judge_metered(&batch, &answers);
    assert_found(&findings, &expected);
}

/// Each case is an answer, and the violation that it is.
fn check(family: Family, members: &str, cases: Vec<(Value, Option<Kind>)>) {
    let (mut answers, mut expected, mut programs) = (Vec::new(), Vec::new(), Vec::new());
    for (seed, (answer, kind)) in (0..).zip(cases) {
        answers.push((World::Open, report(seed, answer)));
        expected.extend(kind.map(|kind| (seed, kind)));
        programs.push(Program::new(family, seed, members));
    }
    let mut findings = Findings::default();
    findings.judge(&Batch::compile(programs), &answers);
    assert_found(&findings, &expected);
}

fn report(seed: u64, answer: Value) -> MethodReport {
    let answer: MethodReport = serde_json::from_value(answer).unwrap();
    MethodReport { id: format!("P{seed}.{}(", answer.id), ..answer }
}

fn assert_found(findings: &Findings, expected: &[(u64, Kind)]) {
    let mut found: Vec<_> = findings.violations.iter().map(|v| (v.program.seed, v.kind)).collect();
    found.sort();
    assert_eq!(found, expected, "{:#?}", findings.violations);
}
