//! The results of Alonso, Arenas and Genaim, "Handling non-linear operations in the value analysis
//! of COSTA", on the loops of `samples/Arithmetic.java`. The paper's integers are unbounded.

use crate::support::{Outcome, SAMPLES, bytebound};

fn explain(method: &str, options: &str) -> String {
    let words = format!("explain --ints math --method Arithmetic.{method} {options}");
    let Outcome { status, stdout, stderr } = bytebound(&words, &SAMPLES);
    assert_eq!((status, &*stderr), (0, ""));
    stdout
}

#[track_caller]
fn assert_shows(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is missing from\n{text}");
    }
}

fn without_proof(stage: &str) -> &str {
    stage.split("== Termination ==").next().unwrap()
}

/// The line of a stage on which the loop calls itself, in the last of its cases.
fn turn(method: &str, stage: &str) -> String {
    let text = explain(method, &format!("--stage {stage}"));
    let name = format!("{method}_loop");
    let turn = without_proof(&text).lines().rfind(|line| line.matches(&name).count() == 2);
    turn.unwrap_or_else(|| panic!("no loop in\n{text}")).to_owned()
}

#[test]
fn a_product_becomes_a_procedure_whose_cases_its_context_selects() {
    assert_shows(&explain("ceilLog", "--stage rules"), &["when power < x", "power * base"]);
    assert_shows(&turn("ceilLog", "abstract"), &["op_mul", "(<power, base>"]);
    assert_shows(
        &explain("ceilLog", "--stage invariants"),
        &["power >= exponent + 1", "exponent >= 0", "base >= 2"],
    );
    // So the paper's `power >= 1` holds. Its `power' >= 2*power` follows from each of two cases.
    let transitions = explain("ceilLog", "--stage transitions");
    let cases = without_proof(&transitions).lines();
    assert_eq!(cases.filter(|line| line.matches("_loop").count() == 2).count(), 2);
    assert_shows(&transitions, &["power = 1, x >= 2, base >= 2}", "(exponent + 1, base, x, base)"]);
    let doubles = ["x >= power + 1", "power' >= 2*power + 2*base - 4", "base >= 2"];
    assert_shows(&turn("ceilLog", "transitions"), &doubles);
    // By javap, a turn has nine instructions.
    assert_shows(&turn("ceilLog", "equations"), &["spend 9"]);
    assert_shows(
        &explain("ceilLog", ""),
        &[
            ": terminates",
            "line 10: log2(nat(x)/power)\n",
            "bound: 21 + 9*log2(x), which is O(log n)",
        ],
    );
}

#[test]
fn clearing_the_lowest_bit_lowers_a_positive_number() {
    // It allocates nothing, so under that metric the paper's rules are all that is tried.
    let plain = turn("countOnes", "transitions --metric allocations");
    assert_shows(&plain, &["x >= x' + 1", "x' >= 0"]);
    assert_shows(&explain("countOnes", ""), &[": terminates", "which is O(log n)"]);
}

#[test]
fn a_remainder_is_below_its_divisor() {
    assert_shows(&turn("gcd", "transitions"), &["b >= b' + 1"]);
    assert_shows(&explain("gcd", ""), &[": terminates", "line 28: nat(b)\n"]);
}

#[test]
fn dividing_a_negative_number_by_a_radix_is_logarithmic() {
    let invariants = explain("digits", "--stage invariants");
    assert_shows(&invariants, &["radix >= 2", "radix <= 32", "rest <= 0"]);
    assert_shows(
        &explain("digits", ""),
        &[
            ": terminates",
            "log2(nat(-rest) + 1)",
            "10*log2(max(number, -number)), which is O(log n)",
        ],
    );
}

#[test]
fn shifting_right_at_least_halves() {
    assert_shows(&turn("bitGroups", "transitions"), &["x >= 2*x'", "width >= 1", "width <= 4"]);
    assert_shows(&explain("bitGroups", ""), &[": terminates", "log2(nat(x) + 1)", "O(log n)"]);
}
