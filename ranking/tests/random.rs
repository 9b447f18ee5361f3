//! Holds proofs and refinements of small random systems against their enumerated runs.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{Charge, Equation, Location, Param, ProcId, Product, Relations, Target};
use bytebound_polyhedra::{Budget, Constraint, Int, LinExpr, Var};
use bytebound_ranking::{Detail, longest_chain, prove, refine, unroll};
use petgraph::algo::is_cyclic_directed;
use petgraph::graph::DiGraph;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// States are enumerated within this distance of the origin.
const RADIUS: i64 = 5;
const STEPS: u64 = 20 * Budget::STEPS_PER_MILLISECOND;

type State = (ProcId, Vec<Int>);

/// Over two parameters and one variable of the equation's own.
fn expr() -> impl Strategy<Value = LinExpr> {
    let coefficient = || prop::sample::select(vec![0, 0, 0, 1, 1, -1, -1, 2]);
    let own = prop::sample::select(vec![0, 0, 0, 0, 0, 0, 1, -2]);
    (coefficient(), coefficient(), own, -3i64..=3)
        .prop_map(|(x, y, z, c)| Var(0) * x + Var(1) * y + Var(2) * z + c)
}

fn update(param: u32) -> impl Strategy<Value = LinExpr> {
    prop_oneof![3 => (-2i64..=2).prop_map(move |step| Var(param) + step), 2 => expr()]
}

fn equation(source: impl Strategy<Value = u32>) -> impl Strategy<Value = Equation> {
    let test = (expr(), prop::bool::weighted(0.15))
        .prop_map(|(expr, is_equality)| Constraint { expr, is_equality });
    let product = prop::option::weighted(0.1, (0u32..2, 0u32..2));
    let target = prop::sample::select(vec![1, 1, 2]);
    (source, prop::collection::vec(test, 1..=3), product, target, update(0), update(1)).prop_map(
        |(source, guard, product, target, x, y)| Equation {
            source: ProcId(source),
            vars: 3,
            guard,
            products: Vec::from_iter(product.map(|(left, right)| Product {
                result: Var(2).into(),
                left: Var(left).into(),
                right: Var(right).into(),
            })),
            charges: Vec::new(),
            calls: vec![Target { location: ProcId(target), args: vec![x, y] }],
        },
    )
}

fn systems(count: usize) -> Vec<Relations> {
    let others = prop::collection::vec(equation(prop::sample::select(vec![1, 1, 2])), 1..=4);
    let strategy = (equation(Just(0)), others).prop_map(|(first, others)| {
        let params =
            ["x", "y"].map(|name| Param { name: name.to_owned(), natural: false }).to_vec();
        let location = |name: &str| Location {
            name: name.to_owned(),
            place: None,
            params: params.clone(),
            invariant: Vec::new(),
        };
        let mut equations = [vec![first], others].concat();
        // The charge tells which equation a refined one came from.
        for (number, equation) in (0..).zip(&mut equations) {
            equation.charges.push(Charge::Units(number));
        }
        Relations { locations: ["m", "f", "g"].map(location).to_vec(), entry: ProcId(0), equations }
    });
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// The values of the variables for each step from a state that stays near the origin.
fn steps<'a>(
    relations: &'a Relations,
    (at, params): &State,
) -> Vec<(&'a Equation, Vec<Int>, State)> {
    let mut steps = Vec::new();
    for equation in relations.equations.iter().filter(|equation| equation.source == *at) {
        for own in -RADIUS..=RADIUS {
            let values = [&params[..], &[own.into()]].concat();
            let value = |expr: &LinExpr| expr.evaluate(|var| values[var.index()].clone());
            let multiplies = |p: &Product| value(&p.result) == &value(&p.left) * &value(&p.right);
            if equation.guard.iter().all(|test| test.holds_at(|var| values[var.index()].clone()))
                && equation.products.iter().all(multiplies)
            {
                let call = &equation.calls[0];
                let args: Vec<_> = call.args.iter().map(value).collect();
                if args.iter().all(|arg| arg.abs() <= RADIUS.into()) {
                    steps.push((equation, values, (call.location, args)));
                }
            }
        }
    }
    steps
}

fn starts() -> impl Iterator<Item = State> {
    let range = || (-RADIUS..=RADIUS).map(Int::from);
    range().flat_map(move |x| range().map(move |y| (ProcId(0), vec![x.clone(), y])))
}

fn has_concrete_cycle(relations: &Relations) -> bool {
    let mut graph = DiGraph::<(), ()>::new();
    let mut nodes: BTreeMap<_, _> = starts().map(|state| (state, graph.add_node(()))).collect();
    let mut open: Vec<_> = starts().collect();
    while let Some(state) = open.pop() {
        for (_, _, next) in steps(relations, &state) {
            let node = *nodes.entry(next.clone()).or_insert_with(|| {
                open.push(next);
                graph.add_node(())
            });
            graph.add_edge(nodes[&state], node, ());
        }
    }
    is_cyclic_directed(&graph)
}

#[test]
fn no_proof_beside_a_cycle() {
    let all = systems(1500);
    let (cyclic, others): (Vec<_>, Vec<_>) = all.iter().partition(|r| has_concrete_cycle(r));
    let proof = |relations: &Relations| prove(relations, &Budget::new(STEPS)).ok();
    for relations in &cyclic {
        assert!(proof(relations).is_none(), "{relations}");
    }
    let proofs: Vec<_> = others.iter().filter_map(|relations| proof(relations)).collect();

    assert!(cyclic.len() >= 100 && 10 * proofs.len() >= 7 * others.len());

    for relations in &cyclic {
        for proof in &proofs {
            assert!(proof.check(relations, &Budget::new(STEPS)).is_err(), "{relations}\n{proof}");
        }
    }
}

#[test]
fn refinement_keeps_every_run() {
    let mut refined_count = 0;
    let details = [Some(Detail::Tests), Some(Detail::Arrivals), None].into_iter().cycle();
    for (relations, detail) in systems(450).into_iter().zip(details) {
        let refined = match detail {
            Some(detail) => refine(&relations, detail, &Budget::new(STEPS)),
            None => unroll(&relations, &Budget::new(STEPS)),
        };
        let Some(refined) = refined else { continue };
        refined_count += 1;
        assert_eq!(refined.check(&relations, &Budget::new(STEPS)), Ok(()), "{relations}");
        let refined = refined.relations();
        let mut open: Vec<_> = starts().map(|state| (refined.entry, state)).collect();
        let mut seen = BTreeSet::new();
        while let Some((version, state)) = open.pop() {
            let name = |of: &Relations, at: ProcId| of.locations[at.index()].name.clone();
            assert_eq!(name(refined, version), name(&relations, state.0));
            for (equation, values, next) in steps(&relations, &state) {
                let copy = (refined.equations.iter())
                    .filter(|copy| copy.source == version && copy.charges == equation.charges)
                    .find(|copy| admits(copy, &values))
                    .unwrap_or_else(|| panic!("{relations}\n{}\n{values:?}", refined));
                let arrival = (copy.calls[0].location, next);
                if seen.insert(arrival.clone()) {
                    open.push(arrival);
                }
            }
        }
    }
    assert!(refined_count >= 100);
}

#[test]
fn no_run_is_longer_than_the_longest_chain() {
    let mut with_rounds = 0;
    for relations in systems(600) {
        let first = [(0, &relations.equations[0].calls[0])];
        let others = Vec::from_iter(1..relations.equations.len());
        let Some(longest) = longest_chain(&relations, &first, &others, 8, &Budget::new(STEPS))
        else {
            continue;
        };
        with_rounds += usize::from(longest > 1);
        let mut states: BTreeSet<State> = starts().collect();
        for _ in 0..longest + 2 {
            let next = states.iter().flat_map(|state| steps(&relations, state));
            states = next.map(|(.., state)| state).collect();
        }
        assert!(states.is_empty(), "{longest} in\n{relations}");
    }
    assert!(with_rounds >= 20, "{with_rounds}");
}

/// Whether the guard holds for these values and some quotients of strides.
fn admits(equation: &Equation, values: &[Int]) -> bool {
    let value =
        |var: Var| values.get(var.index()).map_or(LinExpr::from(var), |known| known.clone().into());
    let rest: Vec<_> = equation.guard.iter().map(|test| test.substitute(value)).collect();
    let point = bytebound_polyhedra::integer_point(&rest, &Budget::new(STEPS));
    matches!(point, bytebound_polyhedra::IntegerPoint::Found(_))
}
