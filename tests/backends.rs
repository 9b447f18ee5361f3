//! `--domain`, in a build with the feature `ppl` and in one without.

use std::process::{Command, Output};

/// The second loop is bounded only by an invariant of the first.
const SYSTEM: &str = "(GOAL COMPLEXITY) (STARTTERM (FUNCTIONSYMBOLS s)) (VAR i j n) (RULES
    s(i, j, n) -> Com_1(a(0, 1, n))
    a(i, j, n) -> Com_1(a(i + j, j + 1, n)) :|: i < n
    a(i, j, n) -> Com_1(b(0, j, n)) :|: i >= n
    b(i, j, n) -> Com_1(b(i + j, j, n)) :|: i < n
)";

fn explain(domain: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("steps.koat");
    std::fs::write(&input, SYSTEM).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
    command.args(["explain", "--domain", domain]).arg(input).output().unwrap()
}

fn assert_bounds(domain: &str) {
    let Output { status, stdout, .. } = explain(domain);
    let text = String::from_utf8(stdout).unwrap();
    assert!(status.success() && text.contains("j >= 1") && !text.contains("no bound"), "{text}");
}

fn assert_refused(domain: &str, cause: &str) {
    let Output { status, stderr, .. } = explain(domain);
    let message = String::from_utf8(stderr).unwrap();
    assert!(status.code() == Some(2) && message.contains(cause), "{message}");
}

#[test]
fn each_domain_finds_the_invariant_or_says_how_to_get_it() {
    assert_bounds("builtin");
    assert_refused("octagons", "builtin");
    if cfg!(feature = "ppl") {
        assert_bounds("ppl")
    } else {
        assert_refused("ppl", "--features ppl")
    }
}
