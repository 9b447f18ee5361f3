//! Holds the prover against the systems in `systems.txt`.

use bytebound_clauses::Relations;
use bytebound_polyhedra::Budget;
use bytebound_ranking::{Detail, prove, refine};

const STEPS: u64 = 200 * Budget::STEPS_PER_MILLISECOND;

/// The name, expectation and system of each case.
fn cases() -> impl Iterator<Item = (&'static str, &'static str, Relations)> {
    include_str!("systems.txt").split("\n== ").skip(1).map(|case| {
        let (header, text) = case.split_once('\n').unwrap();
        let (name, expectation) = header.split_once(": ").unwrap();
        (name, expectation, text.parse().unwrap_or_else(|error| panic!("{name}: {error}")))
    })
}

fn case(name: &str) -> Relations {
    cases().find(|case| case.0 == name).unwrap().2
}

fn answer(relations: &Relations) -> String {
    let name = |location: bytebound_clauses::ProcId| &relations.locations[location.index()].name;
    match prove(relations, &Budget::new(STEPS)) {
        Ok(proof) => {
            let rankings =
                proof.rankings().into_iter().map(|(at, f)| format!("{} = {f}", name(at)));
            format!("ends {}", rankings.collect::<Vec<_>>().join("; "))
        }
        Err(failure) if failure.out_of_budget => "out of budget".to_owned(),
        Err(failure) => format!("hangs {}", name(failure.location)),
    }
}

fn mismatches(kind: &str) -> Vec<String> {
    let of_kind = cases().filter(|(_, expectation, _)| expectation.starts_with(kind));
    let mismatch = |(name, expectation, relations)| {
        let answer = answer(&relations);
        let is_met = answer == expectation || expectation == "ends" && answer.starts_with("ends");
        (!is_met).then(|| format!("{name}: {answer}"))
    };
    of_kind.filter_map(mismatch).collect()
}

#[test]
fn systems_that_hang_get_no_proof() {
    assert_eq!(mismatches("hangs"), [""; 0], "unsound, or the wrong loop is blamed");
}

#[test]
fn systems_that_end_get_their_rankings() {
    assert_eq!(mismatches("ends"), [""; 0], "imprecise");
}

#[test]
fn a_small_budget_is_named_as_the_cause() {
    let relations = case("three phases");
    let failure = prove(&relations, &Budget::new(300)).unwrap_err();
    assert!(failure.out_of_budget);
    assert_eq!(relations.locations[failure.location.index()].name, "f");
}

#[test]
fn a_proof_reads_as_text() {
    let proof = prove(&case("nested loops"), &Budget::new(STEPS)).unwrap();
    let expected = "\
a ranking function ends #3 inner -> outer
  at outer: nat(n - i)
  at inner: nat(n - i)
  a ranking function ends #2 inner -> inner
    at inner: nat(i - j)
";
    assert_eq!(proof.to_string(), expected);
}

#[test]
fn refinement_separates_phases() {
    let relations = case("up and then down");
    let refined = refine(&relations, Detail::Tests, &Budget::new(STEPS)).unwrap();
    let equations = refined.relations().equations.iter().enumerate();
    let loops = bytebound_ranking::components(equations).into_iter().filter(|c| c.is_cyclic);
    let sizes: Vec<_> = loops.map(|component| component.equations.len()).collect();
    assert_eq!(sizes, [1, 1], "{}", refined.relations());
    assert_eq!(refined.check(&relations, &Budget::new(STEPS)), Ok(()));
}
