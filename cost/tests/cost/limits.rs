//! Holds formulas against limits.

use bytebound_cost::{Formula, Limit};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

fn within(bound: &str, limit: &str) -> bool {
    Formula::parse(bound).unwrap().is_at_most(&Formula::parse(limit).unwrap())
}

#[test]
fn true_limits_are_shown() {
    for (bound, limit) in [
        ("5 + 6*nat(n)", "max(5, 6*n + 5)"),
        ("5 + 6*nat(n)", "5 + 12*ceil(nat(n)/2)"),
        ("len(a)", "2*floor(len(a)/2) + 1"),
        ("len(a) + len(b)", "2*max(len(a), len(b))"),
        ("7", "min(7 + len(a), 9)"),
        ("nat(n - nat(n - m))", "nat(min(n, m))"),
        ("len(a)*nat(len(a) - 1)", "len(a)^2 - len(a)"),
        ("nat(n)*nat(m)", "max(n, m, 0)^2"),
        ("nat(n)*nat(m)*nat(k)", "max(n, m, k, 0)^3"),
        ("3*len(a)*log2(len(a))", "3*len(a)*ceil(log2(len(a) + 1))"),
        ("log2(2*n + 1)", "1 + log2(nat(n) + 1)"),
        ("sqrt(n)", "floor(sqrt(n)) + 1"),
        ("2^nat(n)", "max(1, 3^max(n, 0))"),
        ("49/2", "ceil(49/2)"),
        ("len(rows[*].cells)*cost(\"A.f\")", "max(1, len(rows[*].cells))*cost(\"A.f\")"),
        ("nat(result(\"A.f\"))", "max(result(\"A.f\"), len(result(\"A.g\").items))"),
    ] {
        assert!(within(bound, limit), "{bound} <= {limit}");
    }
}

#[test]
fn false_limits_are_not() {
    for (bound, limit) in [
        ("5 + 6*nat(n)", "5 + 6*n"),
        ("len(a)", "2*floor(len(a)/2)"),
        ("len(a)", "min(len(a), 1000)"),
        ("len(a) + len(b)", "2*min(len(a), len(b))"),
        ("0", "n*m"),
        ("0", "result(\"A.f\")"),
        ("1", "2^n"),
        ("2^n", "3^n"),
        ("log2(n)", "floor(log2(n))"),
        ("cost(\"A.f\")", "1000*cost(\"A.g\")"),
        ("0", "1/(1 - 1)"),
    ] {
        assert!(!within(bound, limit), "{bound} <= {limit}");
    }
}

#[test]
fn vast_formulas_are_given_up() {
    let tower = format!("{}9{}", "(".repeat(30), "^16)".repeat(30));
    assert!(!within(&tower, "1"));
    assert!(bytebound_cost::Bound::parse(&tower, |_| None).is_err());
    let cases: Vec<String> = (0..60).map(|at| format!("nat(x{at})")).collect();
    assert!(!within(&cases.join(" + "), &format!("{} - 1/2*nat(y - x0)", cases.join(" + "))));
}

#[test]
fn bad_limits_name_their_column() {
    for (text, message) in [
        ("O(m)", "expected a class such as `O(1)`, `O(n log n)` or `O(n^2)`, at column 1"),
        ("2 + log(n)", "there is no function `log`, at column 5"),
        ("1.5*n", "`1.5` is not an integer, at column 1"),
        ("len(a + b)", "expected `)`, at column 7"),
        ("nat(n, 1)", "expected `)`, at column 6"),
        ("n/m", "a divisor must be a positive number, at column 4"),
        ("n^m", "a power needs a number as its base or as its exponent, at column 4"),
    ] {
        assert_eq!(Limit::parse(text).unwrap_err().to_string(), message);
    }
}

/// Divisors are powers of two, so that floating point rounds nothing before a `floor`.
fn formulas() -> impl Strategy<Value = String> {
    let leaves = prop::sample::select(vec!["0", "1", "2", "3", "n", "m", "len(a)"]);
    let shapes = prop::sample::select(
        "(A + B);(A + B);(A - B);A*B;A/2;A/4;nat(A);max(A, B);min(A, B);floor(A/2);ceil(A/4);\
         floor(A);log2(A);sqrt(A);(2^(A));(3^(A));((A)^2)"
            .split(';')
            .collect::<Vec<_>>(),
    );
    leaves.prop_map(String::from).prop_recursive(3, 8, 2, move |inner| {
        (shapes.clone(), inner.clone(), inner)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    })
}

#[test]
fn what_is_shown_holds_at_every_point() {
    const VALUES: [i64; 8] = [-7, -2, -1, 0, 1, 2, 3, 9];
    let (mut runner, pairs, mut shown) = (TestRunner::deterministic(), (formulas(), formulas()), 0);
    for _ in 0..3000 {
        let texts = pairs.new_tree(&mut runner).unwrap().current();
        let [low, high] = [&texts.0, &texts.1].map(|text| Formula::parse(text).unwrap());
        if !low.is_at_most(&high) {
            continue;
        }
        shown += 1;
        for point in 0..VALUES.len().pow(3) {
            let [n, m, length] = [point % 8, point / 8 % 8, point / 64].map(|at| VALUES[at]);
            let size = |name: &str| match name {
                "n" => Some(n),
                "m" => Some(m),
                _ => Some(length.abs()),
            };
            if let (Some(low), Some(high)) = (low.value(&size), high.value(&size)) {
                assert!(low <= high + 1e-9 * (1.0 + high.abs()), "{texts:?} at {n}, {m}, {length}");
            }
        }
    }
    assert!(shown >= 500, "only {shown} were shown");
}
