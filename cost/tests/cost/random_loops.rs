//! Runs random loops with polynomial updates, in exact integers, and holds them against their bounds.
//!
//! A second loop counts one of the values down, so that bounds on sizes are held against runs too.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, Relations};
use bytebound_cost::{solve, solve_thoroughly};
use bytebound_polyhedra::{Budget, Int, LinExpr};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const SYSTEMS: usize = 600;
const STEPS: u64 = 20_000_000;
/// A run is cut short here, which only understates its cost.
const LONGEST_RUN: i64 = 300;

const PRODUCTS: &str = "product xx = (x) * (x), product yy = (y) * (y), product zz = (z) * (z), \
    product yz = (y) * (z), product zzz = (z) * (zz)";

fn sum(terms: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    let term = (select(&["+", "-", "+ 2*", "- 3*"][..]), select(terms));
    let terms = prop::collection::vec(term.prop_map(|(k, term)| format!(" {k}{term}")), 1..=most);
    (-3..6_i64, terms).prop_map(|(constant, terms)| format!("{constant}{}", terms.concat()))
}

/// Triangular ones, and those that mix two variables.
fn update() -> impl Strategy<Value = String> {
    let factor = || select(&[1, 1, 1, 2, 3, 5, -1, -2, 0][..]);
    let x = || (factor(), sum(&["y", "z", "yy", "zz", "yz", "zzz"], 2));
    let z = || select(&["z", "z", "z + 1", "z - 1", "2*z", "-z"][..]);
    let triangular = (x(), factor(), sum(&["z", "zz"], 1), z())
        .prop_map(|((a, x), b, y, z)| format!("{x} + ({a})*x, {y} + ({b})*y, {z}"));
    let mixed = (prop::array::uniform4(-2..4_i64), z())
        .prop_map(|([a, b, c, d], z)| format!("({a})*x + ({b})*y, ({c})*x + ({d})*y + z, {z}"));
    prop_oneof![3 => triangular, 1 => mixed]
        .prop_map(|text| text.replace("+ (-", "- ").replace("(-", "-").replace(['(', ')'], ""))
}

/// The loop has one or two guards, for the same update.
fn system() -> impl Strategy<Value = String> {
    let test = || sum(&["x", "x", "y", "z", "xx", "yy", "yz"], 2).prop_map(|e| e + " >= 0");
    let guard = prop::collection::vec(test(), 1..3).prop_map(|tests| tests.join(", "));
    let guards = prop::collection::vec(guard, 1..3);
    let start = select(&["", "{z > 0},", "{z < 0},", "{x > 0, y > 0, z > 0},", "{y = 1},"][..]);
    let counted = select(&["0", "0", "x", "-x", "y", "x - y"][..]);
    (start, guards, update(), counted).prop_map(|(start, guards, update, counted)| {
        let round =
            |guard| format!("f(x, y, z) <- {PRODUCTS}, {{{guard}}}, spend 1, f({update}).\n");
        format!(
            "main(x, y, z) <- {start} f(x, y, z).\n{}f(x, y, z) <- g({counted}).\n\
             g(n) <- {{n > 0}}, spend 1, g(n - 1).",
            guards.iter().map(round).collect::<String>()
        )
    })
}

/// The arguments of the equation's call, if it applies.
fn apply(equation: &Equation, state: &[Int]) -> Option<Vec<Int>> {
    let mut values = state.to_vec();
    values.resize(equation.vars as usize, Int::ZERO);
    let value = |expr: &LinExpr, values: &[Int]| expr.evaluate(|var| values[var.index()].clone());
    for product in &equation.products {
        let result = &value(&product.left, &values) * &value(&product.right, &values);
        values[product.result.as_var().unwrap().index()] = result;
    }
    let holds = equation.guard.iter().all(|test| test.holds_at(|var| values[var.index()].clone()));
    holds.then(|| equation.calls[0].args.iter().map(|arg| value(arg, &values)).collect())
}

/// The first loop may be left in any round, for as many more as the counted value says.
fn dearest(relations: &Relations, input: &[Int]) -> Int {
    let [start, rounds @ .., exit, _] = &relations.equations[..] else { unreachable!() };
    let (mut state, mut dearest) = (apply(start, input), Int::ZERO);
    for done in 0..LONGEST_RUN {
        let Some(now) = state else { break };
        let counted = apply(exit, &now).unwrap().remove(0).max(Int::ZERO);
        dearest = dearest.max(&counted + &done.into());
        state = rounds.iter().find_map(|round| apply(round, &now));
    }
    dearest
}

#[test]
fn no_run_of_a_polynomial_loop_costs_more_than_the_bound() {
    let mut runner = TestRunner::deterministic();
    let size = || prop_oneof![3 => -4..5_i64, 2 => -40..41_i64, 1 => -100_000..100_000_i64];
    let inputs = prop::collection::vec([size(), size(), size()], 60);
    let mut gained = BTreeMap::new();
    for _ in 0..SYSTEMS {
        let text = system().new_tree(&mut runner).unwrap().current();
        let relations: Relations = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        let Ok(solution) = solve_thoroughly(&relations, &[], &Budget::new(STEPS)) else { continue };
        if solve(&relations, &[], &Budget::new(STEPS)).is_err() {
            *gained.entry(solution.bound.growth().to_string()).or_insert(0) += 1;
        }
        for input in inputs.new_tree(&mut runner).unwrap().current() {
            let input = input.map(Int::from);
            let Some(limit) = solution.bound.evaluate(&input) else { continue };
            let cost = dearest(&relations, &input);
            assert!(cost <= limit, "{input:?} costs {cost} in\n{text}\n{solution}");
        }
    }
    for class in ["O(1)", "O(log n)", "O(n)", "O(n^2)", "O(n^3)"] {
        assert!(gained.get(class).is_some_and(|n| *n >= 2), "too few of {class}: {gained:?}");
    }
}
