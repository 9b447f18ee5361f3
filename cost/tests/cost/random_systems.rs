//! Runs random small systems on small inputs, and holds their dearest runs against their bounds.

use std::collections::BTreeMap;

use bytebound_clauses::{
    Charge, Equation, Location, Param, ProcId, Product, Relations, SummaryId, Target,
};
use bytebound_cost::{solve, solve_thoroughly};
use bytebound_polyhedra::{Budget, Constraint, Int, LinExpr, Var};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::runs::{Runs, SUMMARIES, summaries};

const SYSTEMS: usize = 2000;
const PARAMS: [Var; 3] = [Var(0), Var(1), Var(2)];
/// The one variable that is an equation's own.
const OWN: Var = Var(3);
const LOCATIONS: u32 = 3;

fn param() -> impl Strategy<Value = Var> {
    select(&PARAMS[..])
}

fn test() -> impl Strategy<Value = Constraint> {
    prop_oneof![
        4 => (param(), -1..3_i64).prop_map(|(x, least)| Constraint::ge(x, least)),
        3 => (param(), param()).prop_map(|(x, y)| Constraint::lt(x, y)),
        1 => (param(), 0..6_i64).prop_map(|(x, most)| Constraint::le(x, most)),
    ]
}

/// What an equation's own variable is: zero, a quotient, a choice below a value, or a product.
fn definition() -> impl Strategy<Value = (Vec<Constraint>, Vec<Product>)> {
    let quotient =
        |(x, k): (Var, i64)| vec![Constraint::le(OWN * k, x), Constraint::lt(x, OWN * k + k)];
    let product =
        |(x, y): (Var, Var)| vec![Product { result: OWN.into(), left: x.into(), right: y.into() }];
    prop_oneof![
        1 => Just((vec![Constraint::eq(OWN, 0)], vec![])),
        3 => (param(), 2..4_i64).prop_map(move |of| (quotient(of), vec![])),
        2 => param().prop_map(|x| (vec![Constraint::ge(OWN, 0), Constraint::lt(OWN, x)], vec![])),
        1 => (param(), param()).prop_map(move |of| (vec![], product(of))),
        1 => (param(), param()).prop_map(move |(x, y)| (vec![Constraint::le(OWN, y)], product((x, x)))),
    ]
}

fn update(x: Var) -> impl Strategy<Value = LinExpr> {
    prop_oneof![
        10 => Just(x.into()),
        6 => (1..3_i64).prop_map(move |step| x - step),
        3 => (1..3_i64).prop_map(move |step| x + step),
        2 => param().prop_map(LinExpr::from),
        2 => (param(), select(&[-1_i64, 1][..])).prop_map(move |(y, sign)| x + y * sign),
        1 => (0..3_i64).prop_map(LinExpr::from),
        1 => Just(x * 2),
        2 => Just(OWN.into()),
        1 => (0..2_i64).prop_map(move |less| x - OWN - less),
    ]
}

fn target() -> impl Strategy<Value = Target> {
    let location = prop_oneof![3 => Just(1), 2 => 1..=LOCATIONS];
    (location, PARAMS.map(update))
        .prop_map(|(to, args)| Target { location: ProcId(to), args: args.into() })
}

fn charge() -> impl Strategy<Value = Charge> {
    let summary = |(id, arg)| Charge::Summary(SummaryId(id), vec![arg]);
    prop_oneof![
        3 => (0..4_u64).prop_map(Charge::Units),
        1 => (0..SUMMARIES.len() as u32, param().prop_flat_map(update)).prop_map(summary),
    ]
}

/// Most get a guard that their first call works against, or few systems would end.
fn equation(source: impl Strategy<Value = u32>) -> impl Strategy<Value = Equation> {
    let calls = prop_oneof![1 => Just(0), 8 => Just(1), 2 => Just(2)];
    let calls = calls.prop_flat_map(|count| prop::collection::vec(target(), count));
    let tests = prop::collection::vec(test(), 0..3);
    (source, tests, definition(), charge(), calls, param()).prop_map(
        |(source, mut guard, (facts, products), charge, calls, limit)| {
            let moved =
                |x: &Var| calls.first().is_some_and(|call| call.args[x.index()] != (*x).into());
            if let Some(x) = PARAMS.into_iter().find(moved).filter(|_| source > 0) {
                let arg = &calls[0].args[x.index()];
                let rises = arg.constant().signum() > 0 || *arg == x * 2;
                guard.push(if rises { Constraint::lt(x, limit) } else { Constraint::gt(x, 0) });
            }
            guard.extend(facts);
            Equation {
                source: ProcId(source),
                vars: 4,
                guard,
                products,
                charges: vec![charge],
                calls,
            }
        },
    )
}

fn system() -> impl Strategy<Value = Relations> {
    let source = prop_oneof![2 => Just(1), 2 => 1..=LOCATIONS];
    (equation(Just(0)), prop::collection::vec(equation(source), 1..5)).prop_map(|(start, rest)| {
        let params = ["x", "y", "z"].map(|name| Param { name: name.into(), natural: false });
        let location = |id| Location {
            name: format!("l{id}"),
            place: None,
            params: params.to_vec(),
            invariant: vec![],
        };
        let equations = [vec![start], rest].concat();
        Relations {
            locations: (0..=LOCATIONS).map(location).collect(),
            entry: ProcId(0),
            equations,
        }
    })
}

#[test]
fn no_run_costs_more_than_the_bound() {
    let summaries = summaries();
    let mut runner = TestRunner::deterministic();
    let (systems, inputs) = (system(), prop::collection::vec([-3..12_i64, -3..12, -3..12], 25));
    let mut classes = BTreeMap::new();
    for solve in [solve, solve_thoroughly].into_iter().cycle().take(SYSTEMS) {
        let relations = systems.new_tree(&mut runner).unwrap().current();
        let Ok(solution) = solve(&relations, &summaries, &Budget::new(10_000_000)) else {
            continue;
        };
        *classes.entry(solution.bound.growth().to_string()).or_insert(0) += 1;
        let mut runs = Runs::new(&relations);
        for input in inputs.new_tree(&mut runner).unwrap().current() {
            let Some(limit) = solution.bound.evaluate(&input.map(Int::from)) else { continue };
            let cost = runs.dearest(&input);
            assert!(cost <= limit, "{input:?} costs {cost} in\n{relations}\n{solution}");
        }
    }
    for class in ["O(log n)", "O(n)", "O(n log n)", "O(n^2)", "O(n^3)", "EXP"] {
        assert!(
            classes.get(class).is_some_and(|count| *count >= 3),
            "too few of {class}: {classes:?}"
        );
    }
}
