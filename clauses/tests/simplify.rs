//! What simplification makes of small programs.

use bytebound_clauses::{Program, simplify};
use bytebound_polyhedra::Budget;

fn simplified(text: &str) -> Program {
    let program = simplify(&text.parse().unwrap(), &Budget::unlimited());
    program.validate().unwrap();
    program
}

/// Compares the rules, without the declarations.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let printed = simplified(text).to_string();
    let rules: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("  ")).collect();
    assert_eq!(rules, expected);
}

#[test]
fn a_branch_on_an_unknown_value_leaves_one_rule() {
    check(
        "m(n) <- {s = 0}, w(0, n, s).
         loop w(i, n, s) <- {i >= n}, spend 3.
         w(i, n, s) <- {i < n}, spend 3, test(i, n, s).
         test(i, n, s) <- hint {-128 <= a <= 127}, {a > 0, t = s + 1}, spend 5, next(i, n, t).
         test(i, n, s) <- hint {-128 <= a <= 127}, {a <= 0}, spend 4, next(i, n, s).
         next(i, n, s) <- {j = i + 1}, check 1 {j <= 127}, spend 2, w(j, n, s).",
        &[
            "m(n) <- w(0, n).",
            "w(i, n) <- {i >= n}, spend 3.",
            "w(i, n) <- {n >= i + 1}, check 1 {i <= 126}, spend 10, w(i + 1, n).",
        ],
    );
}

#[test]
fn adjoining_guards_merge_and_others_do_not() {
    check(
        "m(x) <- {x < 0}, spend 1. m(x) <- {x > 0}, spend 3. m(x) <- {x = 0}.",
        &["m(x) <- spend 3."],
    );
    check("m(x) <- {x < 0}. m(x) <- {x > 0}.", &["m(x) <- {x <= -1}.", "m(x) <- {x >= 1}."]);
}

#[test]
fn a_hint_on_a_dead_local_passes_to_what_it_bounds() {
    check(
        "m(i) <- hint {a <= 127}, {i < a}, check 1 {i + 1 <= 127}.",
        &["m(i) <- hint {i <= 126}, check 1 {i <= 126}."],
    );
}

#[test]
fn calls_and_checks_outlive_a_later_contradiction() {
    check(
        "m(x) <- {x > 0}, b(x).  b(x) <- check 1 {x > 5}, f(x), {x < 0}, f(x).  b(x) <- {x < 0}, f(x).
         method f(x) <- f(x).",
        &["m(x) <- {x >= 1}, check 1 {x >= 6}, f(x), {0 >= 1}.", "f(x) <- f(x)."],
    );
}

#[test]
fn a_check_does_not_learn_a_later_equality() {
    check("m(x) <- check 1 {t >= x}, {t = x}.", &["m(x) <- check 1 {v1 >= x}, {v1 = x}."]);
}

#[test]
fn a_cycle_of_blocks_keeps_one() {
    check(
        "m(x) <- a(x). a(x) <- {x > 0}, b(x - 1). b(x) <- a(x - 1).",
        &["m(x) <- {x >= 1}, b(x - 1).", "b(x) <- {x >= 2}, b(x - 2)."],
    );
}

#[test]
fn small_operations_unfold_and_unused_ones_go() {
    check(
        "m(<nat x>, <r>) <- half(<x>, <unused>), half(<x>, <r>).
         operation half(<x>, <q>) <- {x >= 0, 0 <= x - 2*q <= 1}.  half(<x>, <q>) <- {x < 0, 0 <= 2*q - x <= 1}.",
        &["m(<x>, <out0>) <- {2*out0 >= x - 1, x >= 2*out0}."],
    );
}

#[test]
fn long_bodies_keep_few_rules_and_few_joins() {
    let mut text =
        "m(<x, n>, <e>) <- b0(<x, n>, <e>). loop b0(<x, n>, <e>) <- b1(<x, n>, <e>).".to_string();
    for at in 1..=200 {
        let (head, next) = (format!("b{at}(<x, n>, <e>)"), (at + 1) % 201);
        text += &format!("{head} <- {{t < n}}, check {at} {{x < n}}, b{next}(<x + t, n>, <e>).");
        text += &format!("{head} <- {{x > n + {at}, e = 1}}.");
        if at % 10 == 0 {
            text += &format!("{head} <- b{next}(<x - 1, n>, <e>).");
        }
    }
    let program = simplified(&text);
    assert!(program.procedures.len() <= 8, "{}", program.procedures.len());
    assert!(program.procedures.iter().all(|procedure| procedure.rules.len() <= 64));
}

#[test]
fn a_case_is_dropped_only_if_the_bounds_exclude_it() {
    check(
        "m(x, y) <- {0 <= x <= 3, y >= 4}, b(x - y, x).
         b(d, x) <- {d >= 0}, f(1).  b(d, x) <- {d = -1}, f(2).  b(d, x) <- {x = 4}, f(3).
         method f(x) <- spend 1.",
        &["m(x, y) <- {x <= 3, y = x + 1, x >= 0, y >= 4}, f(2).", "f(x) <- spend 1."],
    );
}

#[test]
fn a_bound_at_the_end_of_a_word_excludes_no_case() {
    let text = "m(x) <- {x >= 9223372036854775807}, b(x).
                b(x) <- {x >= 9223372036854775808}, f(1).  b(x) <- {x <= 0}, f(2).
                method f(x) <- spend 1.";
    let printed = simplified(text).to_string();
    assert!(printed.contains("f(1)") && !printed.contains("f(2)"), "{printed}");
}

#[test]
fn a_cycle_of_strict_orders_has_no_point() {
    check(
        "m(x, y, z) <- {x < y, y < z, z < x}, spend 9. m(x, y, z) <- spend 1.",
        &["m(x, y, z) <- spend 1."],
    );
}
