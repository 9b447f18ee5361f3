//! Methods that once got an answer which a run on a JVM contradicts. Each file of `tests/refuted/` is
//! analysed alone, in both worlds, and `unknown` is always acceptable. The labels are model-labelled.
//!
//! | Label | On a real JVM the method |
//! | --- | --- |
//! | `//! hangs` | hangs, though it makes its own objects. So only a condition on numbers is an excuse |
//! | `//! ends` | ends on every input |
//! | `//! ends costs=N size=S metric=M` | also costs N when every size is S. Each `cost(..)` counts as 2 |
//!
//! A method named `main` is analysed as a whole program.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use bytebound::report::{ConditionKind, MethodReport, Verdict};

use crate::support::{Outcome, answer, command, compile_source, compiled, files, sources};

const FOLDER: &str = "tests/refuted";

struct Case<'s> {
    hangs: bool,
    options: BTreeMap<&'s str, &'s str>,
    /// As `--method` takes it.
    method: String,
}

fn cases<'s>(file: &str, source: &'s str) -> Vec<Case<'s>> {
    let lines: Vec<&str> = source.lines().map(str::trim).collect();
    let case = |(at, line): (usize, &&'s str)| {
        let label = line.strip_prefix("//! ")?;
        let name = lines[at + 1].split_once('(')?.0.rsplit(' ').next()?;
        // A nested class that holds a program opens just above the label.
        let nested =
            lines[at - 1].strip_prefix("static class ").and_then(|rest| rest.strip_suffix(" {"));
        let class = nested.map_or(file.to_owned(), |nested| format!("{file}${nested}"));
        let options = label.split(' ').filter_map(|word| word.split_once('=')).collect();
        Some(Case { hangs: label.starts_with("hangs"), options, method: format!("{class}.{name}") })
    };
    lines.iter().enumerate().filter_map(case).collect()
}

impl Case<'_> {
    fn answer(&self, classes: &[PathBuf], world: &str, at: &[String]) -> MethodReport {
        let metric = self.options.get("metric").unwrap_or(&"instructions");
        let main = if self.method.ends_with(".main") { "--main" } else { "" };
        let words = format!(
            "bounds --format json --world {world} --metric {metric} {main} --method {}",
            self.method
        );
        let mut command = command(&words, &classes[0]);
        command.args(&classes[1..]).args(["--at", &[at, &["unused=0".into()]].concat().join(",")]);
        Outcome::of(&mut command).report().methods.remove(0)
    }

    fn objection(&self, classes: &[PathBuf], world: &str) -> Option<MethodReport> {
        let found = self.answer(classes, world, &[]);
        let is_on_numbers =
            |kind| matches!(kind, ConditionKind::Precondition | ConditionKind::NoOverflow);
        let is_wrong = match (found.verdict, self.options.get("costs"), &found.bound) {
            (Verdict::Diverges, ..) => !self.hangs,
            (Verdict::Unknown, ..) => false,
            _ if self.hangs => !found.conditions.iter().any(|one| is_on_numbers(one.kind)),
            (_, Some(costs), Some(bound)) => {
                let size = self.options.get("size").unwrap_or(&"0");
                let given = |name: &String| {
                    format!("{name}={}", if name.starts_with("cost(") { "2" } else { size })
                };
                let at = Vec::from_iter(bound.missing.iter().map(given));
                let value = self.answer(classes, world, &at).bound.unwrap().value.unwrap();
                value.to_string().parse::<f64>().unwrap() < costs.parse().unwrap()
            }
            _ => false,
        };
        is_wrong.then_some(found)
    }
}

fn stem(file: &Path) -> &str {
    file.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn no_refuted_answer_comes_back() {
    let all = files(compiled(FOLDER, &["-nowarn"]).to_str().unwrap(), "class");
    let mut wrong = Vec::new();
    for file in sources(FOLDER) {
        let is_own = |class: &&PathBuf| stem(class).split('$').next() == Some(stem(&file));
        let classes = Vec::from_iter(all.iter().filter(is_own).cloned());
        let source = fs::read_to_string(&file).unwrap();
        let cases = cases(stem(&file), &source);
        assert!(!cases.is_empty(), "{} has no label", file.display());
        for (case, world) in cases.iter().flat_map(|case| [(case, "open"), (case, "closed")]) {
            wrong.extend(case.objection(&classes, world).map(|found| (world, found)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_summary_does_not_hold_where_a_lambda_writes() {
    // The padding makes the helpers too heavy to inline.
    let padding = "pad(); ".repeat(420);
    let source = format!(
        "class Heavy {{
            static class Box {{ int x; }}
            public static int k;
            static void pad() {{ if (k == 77) throw new Error(); }}
            static int after(Box b, Runnable r) {{ {padding} r.run(); return b.x; }}
            static void guarded(Box b, Runnable r) {{ {padding} b.x = 0; r.run(); while (b.x != 0) {{}} }}
            static void byResult() {{ Box b = new Box(); if (after(b, () -> b.x = 1) == 1) for (;;) {{}} }}
            static void byPath() {{ Box b = new Box(); guarded(b, () -> b.x = 1); }}
        }}"
    );
    let classes = compile_source("Heavy", &source);
    for method in ["byResult", "byPath"] {
        let verdict = answer(&classes, "check", method).verdict;
        assert!(matches!(verdict, Verdict::Unknown | Verdict::Diverges), "{method}: {verdict}");
    }
}

#[test]
fn a_lambda_in_a_field_is_charged_where_a_callback_finds_it() {
    let padding = "pad(); ".repeat(420);
    let source = format!(
        "class Relayed {{
            static int k, left;
            static Runnable kept;
            static void pad() {{ if (k == 77) throw new Error(); }}
            static void drain(Runnable r) {{ {padding} while (left > 0) {{ left--; r.run(); }} }}
            static void relay() {{ {padding} drain(() -> kept.run()); }}
            static void run() {{ kept = () -> left++; relay(); }}
        }}"
    );
    let verdict = answer(&compile_source("Relayed", &source), "check", "run").verdict;
    assert!(matches!(verdict, Verdict::Unknown | Verdict::Diverges), "{verdict}");
}

#[test]
fn a_bound_that_names_a_size_twice_is_given_it_twice() {
    let padding = "pad(); ".repeat(420);
    let walk = |class| {
        format!("for (Object o : all) if (o instanceof {class} own) for (int x : own.cells) k++;")
    };
    let walks = ["A", "B", "B"].map(walk).concat();
    let source = format!(
        "import java.util.List;
        class Twice {{
            static class A {{ int[] cells; }}
            static class B {{ int[] cells; }}
            static int k;
            static void pad() {{ if (k == 77) throw new Error(); }}
            static void heavy(List<Object> all, int n) {{ {padding} {walks} for (; n > 0; n--) k++; }}
            static void run(List<Object> all, int n) {{ heavy(all, n); }}
        }}"
    );
    let bound = answer(&compile_source("Twice", &source), "bounds", "run").bound.unwrap();
    assert!(bound.expr.contains("nat(n)") && bound.expr.contains("cells"), "{bound:?}");
}

#[test]
fn the_entries_of_an_empty_map_are_not_taken_for_its_values() {
    let source = "import java.util.*;
        class Early {
            static void run(List<String> words) {
                Map<String, List<String>> map = new HashMap<>();
                Set<Map.Entry<String, List<String>>> entries = map.entrySet();
                map.put(\"a\", words);
                for (int i = entries.iterator().next().getValue().size(); i > 0; i--) {}
            }
        }";
    let bound = answer(&compile_source("Early", source), "bounds", "run").bound;
    assert!(bound.as_ref().is_none_or(|bound| !bound.expr.contains("maxlen")), "{bound:?}");
}

#[test]
fn the_stream_of_a_filter_is_what_its_maker_or_a_client_put_there() {
    let source = "import java.io.*;
        public class Filter extends FilterInputStream {
            public Filter(InputStream source) throws IOException { super(source); while (in.read() >= 0); }
            public final int depth() { return in instanceof Filter inner ? 1 + inner.depth() : 0; }
        }";
    let classes = compile_source("Filter", source);
    assert_ne!(answer(&classes, "check", "depth").verdict, Verdict::Terminates);
    let bound = answer(&classes, "bounds", "Filter.<init>").bound.unwrap();
    assert!(bound.expr.contains("len(source)"), "{bound:?}");
}

#[test]
fn a_method_of_object_may_run_an_override_of_another_method() {
    let cases = [
        ("extends BitSet { public int nextSetBit(int at) { for (;;); } }", "a.toString()"),
        (
            "extends AbstractMap.SimpleEntry<Byte, Byte> {
                Heir() { super(null, null); }
                public Byte getKey() { for (;;); }
            }",
            "a.equals(b)",
        ),
    ];
    for (heir, call) in cases {
        let source = format!(
            "import java.util.*;
            class General {{ static class Heir {heir} static void run(Object a, Heir b) {{ {call}; }} }}"
        );
        let verdict = answer(&compile_source("General", &source), "check", "run").verdict;
        assert_ne!(verdict, Verdict::Terminates, "{call}");
    }
}

#[test]
fn an_object_from_a_field_may_run_what_it_was_built_from() {
    let source = "import java.nio.CharBuffer; import java.util.*; import java.util.stream.Stream;
        class Built {
            static final class Text implements CharSequence {
                public int length() { return 1; }
                public char charAt(int at) { for (;;); }
                public CharSequence subSequence(int from, int to) { return this; }
            }
            static final class Day extends Date { public long getTime() { for (;;); } }
            static CharBuffer buffer = CharBuffer.wrap(new Text());
            static Stream<Integer> stream = Stream.of(1).onClose(() -> { for (;;); });
            static Object day = new Day();
            static Object boxed = buffer;
            static int hashesBuffer() { return boxed.hashCode(); }
            static final class Ring extends java.io.FilterInputStream { Ring() { super(null); in = this; } }
            static java.io.InputStream ring = new Ring();
            static int readsRing() throws Exception { return ring.read(); }
            static char reads() { return buffer.get(); }
            static void closes() { stream.close(); }
            static int hashes() { return day.hashCode(); }
        }";
    let classes = compile_source("Built", source);
    for method in ["reads", "closes", "hashes", "hashesBuffer", "readsRing"] {
        assert_ne!(answer(&classes, "check", method).verdict, Verdict::Terminates, "{method}");
    }
}

#[test]
fn a_stream_that_a_helper_returns_is_finite_under_every_metric() {
    let source = "import java.util.*; import java.util.stream.Stream;
        class Handed {
            static int s;
            static Stream<Integer> source(List<Integer> all, int n) { PADDING return all.stream(); }
            static void run(int n) { source(new ArrayList<>(), n).toList(); }
        }";
    let padding = "if ((n & 4) != 0) s ^= 1; ".repeat(60);
    let classes = compile_source("Handed", &source.replace("PADDING", &padding));
    for words in ["check", "bounds", "bounds --metric stack"] {
        assert_eq!(answer(&classes, words, "run").verdict, Verdict::Terminates, "{words}");
    }
}

#[test]
fn a_range_compares_keys_where_it_is_used() {
    let source = "import java.util.*;
        class Ranged {
            static boolean isStuck;
            static final TreeMap<Integer, Integer> ALL =
                new TreeMap<>((a, b) -> { while (isStuck); return a - b; });
            static SortedMap<Integer, Integer> head = ALL.headMap(5);
            static Set<Integer> keys = ALL.tailMap(5).keySet();
            static int sizeOfMap() { return head.size(); }
            static boolean hasNoKeys() { return keys.isEmpty(); }
            static int sizeOfList(List<Integer> list) { return list.size(); }
        }";
    let classes = compile_source("Ranged", source);
    for method in ["sizeOfMap", "hasNoKeys"] {
        assert_ne!(answer(&classes, "check", method).verdict, Verdict::Terminates, "{method}");
    }
    assert_eq!(answer(&classes, "check", "sizeOfList").verdict, Verdict::Terminates);
}
