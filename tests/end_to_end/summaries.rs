//! What crosses a call: joined targets, cycles, partial bounds, and the two worlds.

use bytebound::report::{ConditionKind, Verdict};

use crate::support::{CASES, answer, bytebound, compile_source};

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn many_targets_are_joined_with_their_costs_and_writes() {
    let class =
        |at| format!("static final class S{at} implements Step {{ public void go(int n) {{}} }}");
    let source = format!(
        "class Many {{
            static int left;
            interface Step {{ void go(int n); }}
            {}
            static final class Slow implements Step {{ public void go(int n) {{ left = 1; for (int i = 0; i < n; i++) {{}} }} }}
            static void square(Step step, int n) {{ for (int i = 0; i < n; i++) step.go(n); }}
            static void reset(Step step) {{ for (; left > 0; step.go(0)) left--; }}
        }}",
        repeated(30, class)
    );
    let classes = compile_source("Many", &source);
    let square = answer(&classes, "bounds", "square");
    assert_eq!((square.verdict, &*square.bound.unwrap().class), (Verdict::Terminates, "O(n^2)"));
    let reset = answer(&classes, "check", "reset").verdict;
    assert!(matches!(reset, Verdict::Unknown | Verdict::Diverges), "{reset}");
}

#[test]
fn a_large_cycle_is_proved_only_if_it_descends() {
    const METHODS: usize = 100;
    let verdict = |last: &str| {
        let method = |at| {
            let (next, arg) = ((at + 1) % METHODS, if at + 1 == METHODS { last } else { "n" });
            format!("static void m{at}(int n) {{ if (n > 0) m{next}({arg}); }}")
        };
        let source = format!("class Ring {{ {} }}", repeated(METHODS, method));
        answer(&compile_source("Ring", &source), "check", "m0").verdict
    };
    assert_eq!(verdict("n - 1"), Verdict::Terminates);
    assert!(matches!(verdict("n"), Verdict::Unknown | Verdict::Diverges));
}

#[test]
fn a_cycle_of_virtual_calls_is_no_condition_whatever_the_threads() {
    const STEPS: usize = 20;
    let step = |at| {
        let next = (at + 1) % STEPS;
        format!(
            "static abstract class S{at} {{ abstract void go(); }}
            static final class Last{at} extends S{at} {{ void go() {{}} }}
            static final class On{at} extends S{at} {{ S{next} next; void go() {{ next.go(); }} }}"
        )
    };
    let classes = compile_source("Ring", &format!("class Ring {{ {} }}", repeated(STEPS, step)));
    let run = |jobs| bytebound(&format!("bounds --format json --jobs {jobs}"), classes.path());
    let outcome = run(1);
    assert_eq!(outcome, run(2));
    let report = outcome.report();
    let is_link = |id: &str| id.starts_with("Ring$On") && id.contains(".go(");
    let links: Vec<_> = report.methods.iter().filter(|method| is_link(&method.id)).collect();
    assert_eq!(links.len(), STEPS);
    for link in links {
        assert_ne!(link.verdict, Verdict::Terminates, "{link:#?}");
        assert!(link.conditions.iter().all(|one| one.kind != ConditionKind::Callee), "{link:#?}");
    }
}

#[test]
fn long_code_without_loops_is_proved_and_bounded() {
    let source = format!(
        "class Wide {{ {} public String toString() {{ StringBuilder out = new StringBuilder(); {} return out.toString(); }}
            static void fill(int[] t, int n) {{ {} }} }}",
        repeated(50, |at| format!("String f{at};")),
        repeated(50, |at| format!("if (f{at} != null) out.append(\"f{at}=\").append(f{at});")),
        repeated(3000, |at| format!("t[{at}] = n;")),
    );
    let classes = compile_source("Wide", &source);
    for (method, class) in [("toString", "O(n)"), ("fill", "O(1)")] {
        let found = answer(&classes, "bounds", method);
        assert_eq!((found.verdict, &*found.bound.unwrap().class), (Verdict::Terminates, class));
    }
}

#[test]
fn an_open_world_adds_a_term_for_overrides_beside_the_code_in_view() {
    let source = "public class Shapes {
        public static class Open { public void draw(int n) { for (int i = 0; i < n; i++) {} } }
        public sealed interface Fixed permits Only { void draw(int n); }
        public record Only() implements Fixed { public void draw(int n) { for (int i = 0; i < n; i++) {} } }
        public interface Absent { void draw(int n); }
        static void open(Open s, int n) { for (int i = 0; i < n; i++) s.draw(n); }
        static void fixed(Fixed s, int n) { for (int i = 0; i < n; i++) s.draw(n); }
        static void absent(Absent s, int n) { s.draw(n); }
    }";
    let classes = compile_source("Shapes", source);
    let cases = [
        ("open", "open", Verdict::Conditional, "O(n^2)"),
        ("closed", "open", Verdict::Terminates, "O(n^2)"),
        ("open", "fixed", Verdict::Terminates, "O(n^2)"),
        ("closed", "absent", Verdict::Conditional, "O(1)"),
    ];
    for (world, method, verdict, class) in cases {
        let found = answer(&classes, &format!("bounds --world {world}"), method);
        let bound = found.bound.unwrap();
        assert_eq!((found.verdict, &*bound.class), (verdict, class), "{method}, {world}");
        assert_eq!(bound.expr.contains("cost("), verdict == Verdict::Conditional);
    }
}

#[test]
fn an_unproved_callee_or_loop_leaves_the_other_loops_their_answers() {
    let source = "class Parts {
        static void hard(double x) { while (x != 1) x = x / 2 + 0.5; }
        static void caller(int n) { for (int i = 0; i < n; i++) hard(i); }
        static void both(int n, double x) {
            for (int i = 0; i < n; i++) {}
            while (x != 1) x = x / 2 + 0.5;
        }
        static int left;
        static void refill(double x) { left = 5; hard(x); }
        static void undone(double x) { for (; left > 0; left--) refill(x); }
    }";
    let classes = compile_source("Parts", source);
    let json = bytebound("bounds --format json", classes.path()).stdout;
    let extended = bytebound_report::json::read(&json).unwrap();
    let named = |name: &str| extended.report.methods.iter().find(|m| m.id.contains(name)).unwrap();
    let ranked = |name| Vec::from_iter(named(name).loops.iter().map(|one| one.ranking.is_some()));
    assert_eq!(ranked(".caller("), [true]);
    assert_eq!(ranked(".both("), [true, false]);
    assert_eq!(ranked(".undone("), [false]);
    let partial = extended.details(named(".caller(")).partial.as_ref().unwrap();
    assert!(
        partial.expr.contains("cost(\"Parts.hard\")") && partial.class == "O(n)",
        "{partial:?}"
    );
    assert!(extended.details(named(".undone(")).partial.is_none());
}

#[test]
fn the_verdict_is_the_same_under_every_metric() {
    let verdicts = |words: &str| {
        let report = bytebound(&format!("{words} --format json"), &CASES).report();
        Vec::from_iter(report.methods.into_iter().map(|method| (method.id, method.verdict)))
    };
    let checked = verdicts("check");
    for metric in ["instructions", "allocations", "heap-bytes", "stack", "calls:*.next"] {
        let bounded = verdicts(&format!("bounds --metric {metric}"));
        let differing: Vec<_> = checked.iter().zip(&bounded).filter(|(a, b)| a != b).collect();
        assert!(differing.is_empty(), "{metric}: {differing:#?}");
    }
}

#[test]
fn a_ranking_beside_an_unproved_callee_names_the_absent_code_below_it() {
    let source = "class Hooked {
        static Runnable hook;
        static int count;
        static void step(double x) { while (x != 1) x = x / 2 + 0.5; hook.run(); }
        static void all(int n) { for (count = 0; count < n; count++) step(n); }
    }";
    let found = answer(&compile_source("Hooked", source), "check", "all");
    assert!(found.loops[0].ranking.is_some(), "{found:#?}");
    assert!(found.conditions.iter().any(|one| one.text.contains("Runnable.run")), "{found:#?}");
}

#[test]
fn a_call_with_countless_targets_on_the_classpath_is_unknown_unless_its_receiver_is_known() {
    let class = |at| format!("final class S{at} implements Step {{ public void go() {{}} }}");
    let source = format!(
        "interface Step {{ void go(); }} {}
        class User {{ static void any(Step step) {{ step.go(); }} static void one() {{ any(new S1()); }} }}",
        repeated(70, class)
    );
    let classes = compile_source("User", &source);
    assert_eq!(answer(&classes, "check", "any").verdict, Verdict::Terminates);
    let words = format!("check --format json --classpath {}", classes.path().display());
    let report = bytebound(&words, &classes.path().join("User.class")).report();
    let verdict = |name| report.methods.iter().find(|m| m.id.contains(name)).unwrap().verdict;
    assert_eq!((verdict(".any("), verdict(".one(")), (Verdict::Unknown, Verdict::Terminates));
}
