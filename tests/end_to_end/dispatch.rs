//! Calls whose targets are not all followed: in a tangle, from a nest that is not whole, and into
//! absent code.

use std::fmt::Write;
use std::fs;

use bytebound::report::{ConditionKind, Verdict};
use tempfile::TempDir;

use crate::support::{bytebound, javac};

/// A folder with the classes of one source file.
fn compiled(name: &str, source: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join(format!("{name}.java"));
    fs::write(&file, source).unwrap();
    javac(&[file], folder.path(), &[]).unwrap();
    folder
}

#[test]
fn a_severed_call_is_a_condition_whatever_the_threads() {
    const STEPS: usize = 20;
    let mut source = String::from("class Ring {");
    for at in 0..STEPS {
        let next = (at + 1) % STEPS;
        let _ = write!(
            source,
            "static abstract class S{at} {{ abstract void go(); }}
            static final class Last{at} extends S{at} {{ void go() {{}} }}
            static final class On{at} extends S{at} {{ S{next} next; void go() {{ next.go(); }} }}"
        );
    }
    let classes = compiled("Ring", &(source + "}"));
    let run = |jobs| bytebound(&format!("bounds --format json --jobs {jobs}"), classes.path());
    let outcome = run(1);
    assert_eq!(outcome, run(2));
    let report = outcome.report();
    let is_link = |id: &str| id.starts_with("Ring$On") && id.contains(".go(");
    let links: Vec<_> = report.methods.iter().filter(|method| is_link(&method.id)).collect();
    assert_eq!(links.len(), STEPS);
    for link in links {
        assert_eq!(link.verdict, Verdict::Conditional, "{link:#?}");
        assert!(link.conditions.iter().all(|one| one.kind == ConditionKind::Callee), "{link:#?}");
    }
}

#[test]
fn a_private_method_is_judged_for_all_inputs_if_a_nestmate_is_absent() {
    let source = "class Outer {
        private static void stride(int step) { for (int i = 0; i < 10; i += step) {} }
        static void steady() { stride(1); }
        static class Inner { static void stuck() { stride(0); } }
    }";
    let classes = compiled("Outer", source);
    let alone = classes.path().join("Outer.class");
    let report = bytebound("check --format json --method stride", &alone).report();
    assert_ne!(report.methods[0].verdict, Verdict::Terminates);
}

#[test]
fn a_contract_removes_a_condition_in_whatever_encoding_it_was_saved() {
    let source = "class Client { static void go() { Absent.work(); } }
        class Absent { static void work() {} }";
    let classes = compiled("Client", source);
    let (client, file) =
        (classes.path().join("Client.class"), classes.path().join("own.contracts"));
    let verdict = |words: &str| bytebound(words, &client).report().methods[0].verdict;
    let check = "check --format json --method go";
    assert_eq!(verdict(check), Verdict::Conditional);
    let text = "\u{feff}class Absent\r\n  method work()V\r\n";
    for bytes in [text.into(), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))] {
        fs::write(&file, bytes).unwrap();
        let words = format!("{check} --contracts {}", file.display());
        assert_eq!(verdict(&words), Verdict::Terminates);
    }
}
