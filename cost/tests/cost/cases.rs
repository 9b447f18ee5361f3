//! Solves the relations in `cases.txt` and `thorough.txt`. A bound below a run is unsound; one that differs from the
//! expected formula is a change in precision.

use bytebound_clauses::Relations;
use bytebound_cost::{Bound, Cause, Solution, Unbounded, solve, solve_thoroughly};
use bytebound_polyhedra::{Budget, Int};

use crate::runs::{Runs, summaries};

const SIZES: [i64; 5] = [-2, 0, 1, 5, 12];

type Solver = fn(&Relations, &[Bound], &Budget) -> Result<Solution, Unbounded>;

/// The formula and its class, or the cause of failure.
fn answer(relations: &Relations, solve: Solver) -> String {
    let bound = match solve(relations, &summaries(), &Budget::new(50_000_000)).map_err(|e| e.cause)
    {
        Ok(solution) => solution.bound,
        Err(Cause::Loop(id)) => {
            return format!("no bound for {}", relations.locations[id.index()].name);
        }
        Err(cause) => return format!("no bound for {cause:?}"),
    };
    let params = &relations.locations[relations.entry.index()].params;
    let longer = |inputs: Vec<Vec<i64>>, _| {
        inputs.iter().flat_map(|input| SIZES.map(|size| [&input[..], &[size]].concat())).collect()
    };
    for input in params.iter().fold(vec![Vec::new()], longer) {
        let sizes: Vec<Int> = input.iter().map(|size| Int::from(*size)).collect();
        let (cost, limit) = (Runs::new(relations).dearest(&input), bound.evaluate(&sizes).unwrap());
        if cost > limit {
            return format!("UNSOUND: {input:?} costs {cost}, above {}", bound.display(params));
        }
    }
    format!("{}: {}", bound.growth(), bound.display(params))
}

#[test]
fn every_case_gets_its_bound() {
    review(include_str!("cases.txt"), solve);
}

#[test]
fn every_hard_case_gets_its_bound_from_a_thorough_search() {
    review(include_str!("thorough.txt"), solve_thoroughly);
}

fn review(cases: &str, solve: Solver) {
    let mut failures = String::new();
    for case in cases.split("\n\n") {
        let (text, expected) = case.split_once("\n=> ").expect("a case ends with its answer");
        let given =
            answer(&text.parse().unwrap_or_else(|error| panic!("{error} in\n{text}")), solve);
        if given != expected.trim() {
            failures += &format!("{case}\nbut got {given}\n\n");
        }
    }
    assert!(failures.is_empty(), "\n{failures}");
}

#[test]
fn an_empty_budget_is_named() {
    let relations = "main(n) <- f(n). f(n) <- {n > 0}, spend 1, f(n - 1).".parse().unwrap();
    assert_eq!(solve(&relations, &[], &Budget::new(5)).unwrap_err().cause, Cause::OutOfBudget);
}

#[test]
fn repeated_squaring_is_given_up_on() {
    let square = |k| format!("f{k}(x, y) <- product p = (x + y + 1) * (x + 1), f{}(p, y).", k + 1);
    let text = (0..40).map(square).collect::<String>() + "f40(x, y) <- spend summary 0(x).";
    assert!(solve(&text.parse().unwrap(), &summaries(), &Budget::new(50_000_000)).is_err());
}

#[test]
fn the_explanation_names_each_loop_and_summary() {
    let text = "main(n) <- spend summary 1(n), outer(n, 0).
        outer(n, h) <- {n > 0}, spend 2, drain(n, h + 1).
        drain(n, h) <- {h > 0, n > 0}, spend 3, drain(n, h - 1).
        drain(n, h) <- {n > 0, h >= 0}, halve(n), outer(n - 1, h).
        halve(n) <- {1 <= 2*m <= n}, spend 1, halve(m).";
    let solution = solve(&text.parse().unwrap(), &summaries(), &Budget::unlimited()).unwrap();
    let lines: Vec<String> = solution.to_string().lines().map(String::from).collect();
    assert_eq!(
        lines,
        [
            "bound: 6*nat(n) + nat(n)*log2(n) + nat(n)^2, which is O(n^2)",
            "  outer: at most nat(n) rounds, which cost 3*nat(n) + nat(n)*log2(n)",
            "  drain: at most nat(n + h) rounds in all of outer, which cost 3*nat(n + h)",
            "  halve: at most 1 + log2(n) rounds, as n changes by a factor, which cost 1 + log2(n)",
            "  in main, summary 1 costs nat(n)^2"
        ]
    );
}
