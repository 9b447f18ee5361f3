//! `--option`: the result for each group of settings.

use std::path::PathBuf;
use std::sync::LazyLock;

use bytebound::report::{Configuration, MethodReport, Verdict};

use crate::support::{bytebound, compiled};

static CLASSES: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/configurations", &[]));

fn analysed(method: &str) -> MethodReport {
    let options = "--option Config.* --option Many.O* --option exact";
    let words = format!("bounds --format json {options} --method {method}");
    bytebound(&words, &CLASSES).report().methods.remove(0)
}

fn result(group: &Configuration) -> String {
    match (group.verdict, &group.bound) {
        (Verdict::Terminates, Some(bound)) => bound.class.clone(),
        (verdict, _) => verdict.to_string(),
    }
}

#[test]
fn an_option_is_followed_through_calls_and_locals() {
    for (method, expected) in [
        ("direct", "!Config.FAST: O(n); Config.FAST: O(1)"),
        ("throughCallee", "!Config.FAST: O(n); Config.FAST: O(1)"),
        ("throughLocal", "!Config.FAST: O(n); Config.FAST: O(1)"),
        ("byParameter", "!exact: O(1); exact: O(n)"),
        ("throughArgument", "!Config.LOG: O(1); Config.LOG: O(n)"),
        ("constantExtra", "!Config.LOG: O(1); Config.LOG: O(1)"),
        ("spins", "!Config.SPIN: O(1); Config.SPIN: diverges"),
        ("spinsByParameter", "!exact: diverges; exact: O(1)"),
        ("overwrites", ""),
        ("scan", ""),
    ] {
        let groups = analysed(&format!("Few.{method}")).configurations;
        let shown: Vec<_> = groups.iter().map(|g| format!("{}: {}", g.when, result(g))).collect();
        assert_eq!(shown.join("; "), expected, "{method}");
    }
}

#[test]
fn a_branch_of_constant_cost_is_charged_only_where_it_is_on() {
    let groups = analysed("constantExtra").configurations;
    let costs: Vec<_> = groups.iter().map(|group| &group.bound.as_ref().unwrap().expr).collect();
    // By javap.
    assert_eq!(costs, ["4", "11"]);
}

#[test]
fn a_hang_under_an_option_is_a_finding() {
    let outcome = bytebound("check --option SPIN --method Few.spins", &CLASSES);
    assert_eq!(outcome.status, 1);
    for part in ["hangs on: Config.SPIN = true; Few.spins(1);", "when: !Config.SPIN: terminates"] {
        assert!(outcome.stdout.contains(part), "{}", outcome.stdout);
    }
}

#[test]
fn an_option_that_affects_nothing_gets_a_warning() {
    let said =
        |option| bytebound(&format!("bounds --option {option} --method direct"), &CLASSES).stderr;
    assert_eq!(said("FAST"), "");
    assert!(said("FSAT").starts_with("warning: no reported method depends on"));
}

#[test]
fn thirty_options_give_a_few_groups_that_cover_each_setting_once() {
    let groups = analysed("Many.run").configurations;
    assert!(groups.len() <= 24, "{groups:#?}");
    let settings = |group: &Configuration| 1u64 << (30 - group.when.split(" && ").count());
    assert_eq!(groups.iter().map(settings).sum::<u64>(), 1 << 30);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let on: [bool; 30] = std::array::from_fn(|_| random.bool());
        let holds = |literal: &str| {
            on[literal[literal.len() - 2..].parse::<usize>().unwrap()] != literal.starts_with('!')
        };
        let matching = groups.iter().filter(|group| group.when.split(" && ").all(holds));
        let expected = match () {
            () if on[20] && on[21] => "diverges",
            () if on[11] && on[12] && !on[25] => "O(n^2)",
            () if on[7] => "O(n)",
            () => "O(1)",
        };
        assert_eq!(matching.map(result).collect::<Vec<_>>(), [expected], "{on:?} in {groups:#?}");
    }
}
