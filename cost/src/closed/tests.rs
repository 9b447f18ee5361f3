//! Holds thresholds and refutations against enumeration, and gives the checker damaged proofs.

use bytebound_polyhedra::{Budget, Constraint, Int, Rational, Var};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::check::{is_expansion, is_refutation};
use super::expansion::Term;
use super::facts::Fact;
use super::refute::{Refutation, refute};
use super::round::Round;
use super::signs::{Formula, is_impossible};
use super::size::Signs;
use super::threshold::Threshold;
use crate::polynomial::Polynomial;

/// A sum of multiples of products of unknowns.
fn polynomial(terms: &[(i64, &[usize])]) -> Polynomial {
    terms.iter().fold(Polynomial::default(), |sum, (factor, unknowns)| {
        let times = |all: Polynomial, own: &usize| all.times(&Polynomial::unknown(*own)).unwrap();
        sum.plus(&unknowns.iter().fold(Polynomial::number(*factor), times))
    })
}

fn value(polynomial: &Polynomial, point: &[i64]) -> Rational {
    polynomial.substitute(|at| Some(Polynomial::number(point[at]))).unwrap().as_number().unwrap()
}

/// `C(n, order) * base^(n - order)`.
fn factor(term: &Term, n: i64) -> Rational {
    let order = i64::from(term.order);
    let choices = (0..order).fold(Rational::ONE, |all, k| all * Rational::new(n - k, k + 1));
    (order..n).fold(choices, |all, _| all * term.base.clone().into())
}

fn samples<T: std::fmt::Debug>(count: usize, strategy: impl Strategy<Value = T>) -> Vec<T> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

#[test]
fn a_sum_is_negative_from_its_threshold_on() {
    let size = prop_oneof![0..4_i64, 0..60_i64];
    let terms = prop::collection::btree_map((0..6_i64, 0..4_u32), size, 1..5);
    for (sizes, lead) in samples(1500, (terms, 1..4_i64)) {
        // Coefficient i is unknown i, so that nothing is folded before the bound is evaluated.
        let term = |(at, (base, order)): (usize, &(i64, u32))| Term {
            base: (*base).into(),
            order: *order,
            coefficient: Polynomial::unknown(at),
        };
        let mut terms: Vec<Term> = sizes.keys().enumerate().map(term).collect();
        let point: Vec<i64> = sizes.values().copied().collect();
        let leader = terms.last_mut().unwrap();
        leader.coefficient = Polynomial::number(-lead);
        if leader.base.is_zero() {
            continue;
        }
        let mut threshold = Threshold::default();
        threshold.outlast(&terms);
        threshold.cover(&terms, &Signs(vec![vec![1]; terms.len()])).unwrap();
        let sizes: Vec<Int> = point.iter().map(|size| Int::from(*size)).collect();
        let first = threshold.bound().evaluate(&sizes).unwrap().to_i64().unwrap();
        for n in (first..first + 4).filter(|n| *n < 400) {
            let each = terms.iter().map(|term| value(&term.coefficient, &point) * factor(term, n));
            let sum = each.fold(Rational::ZERO, |sum, own| sum + own);
            assert!(sum.signum() < 0, "{terms:?} at {point:?} is {sum} after {n}");
        }
    }
}

#[test]
fn no_formula_with_a_solution_is_refuted() {
    let term = (-3..4_i64, prop::collection::vec(0..3_usize, 0..4));
    let fact = (0..4_usize, prop::collection::vec(term, 1..4)).prop_map(|(kind, terms)| {
        let terms: Vec<_> = terms.iter().map(|(factor, all)| (*factor, &all[..])).collect();
        [Fact::Zero, Fact::Natural, Fact::Positive, Fact::Positive][kind](polynomial(&terms))
    });
    let facts = || prop::collection::vec(fact.clone(), 1..4);
    let mut refuted = 0;
    for (known, cases) in samples(1500, (facts(), facts())) {
        let formula = Formula::Any(cases.iter().cloned().map(Formula::Holds).collect());
        if !is_impossible(&known, &formula, &Budget::new(1_000_000)) {
            continue;
        }
        refuted += 1;
        for point in (0..7 * 7 * 7).map(|at| [at % 7 - 3, at / 7 % 7 - 3, at / 49 - 3]) {
            let holds = |fact: &Fact| match (fact, value(fact.polynomial(), &point).signum()) {
                (Fact::Zero(_), sign) => sign == 0,
                (Fact::Natural(_), sign) => sign >= 0,
                (Fact::Positive(_), sign) => sign > 0,
            };
            let solves = known.iter().all(holds) && cases.iter().any(holds);
            assert!(!solves, "{point:?} meets {known:?} and one of {cases:?}");
        }
    }
    assert!(refuted >= 200, "{refuted}");
}

#[test]
fn the_sign_of_a_power_of_a_sum_is_seen() {
    let sum = polynomial(&[(2, &[0]), (-3, &[1]), (1, &[])]);
    let cube = sum.times(&sum).unwrap().times(&sum).unwrap();
    let known = [Fact::Positive(sum)];
    let refutes = |fact| is_impossible(&known, &Formula::Holds(fact), &Budget::unlimited());
    assert!(refutes(Fact::Natural(cube.negated())));
    assert!(!refutes(Fact::Natural(cube)));
}

#[test]
fn a_damaged_closed_form_is_rejected() {
    let update = [polynomial(&[(3, &[0]), (1, &[1, 1])]), polynomial(&[(1, &[1]), (1, &[])])];
    let round = Round { equations: vec![], cases: vec![], update: update.map(Some).into() };
    let (first, budget) = (Polynomial::unknown(0), Budget::unlimited());
    let terms = round.expansions(&first, 1, &budget).unwrap().remove(0);
    let shape: Vec<_> =
        terms.iter().map(|term| (term.base.to_i64().unwrap(), term.order)).collect();
    assert_eq!(shape, [(1, 0), (1, 1), (1, 2), (3, 0)]);
    let damages: [fn(&mut Vec<Term>); 5] = [
        |terms| drop(terms.pop()),
        |terms| drop(terms.remove(2)),
        |terms| terms[3].base = 2.into(),
        |terms| terms[1].coefficient = terms[1].coefficient.plus_number(1),
        |terms| terms.rotate_right(1),
    ];
    for damage in damages {
        let mut damaged = terms.clone();
        damage(&mut damaged);
        assert!(!is_expansion(&round, &first, 1, &damaged, &budget), "{damaged:?}");
    }
}

#[test]
fn a_damaged_refutation_is_rejected() {
    let (x, budget) = (Var(0), Budget::unlimited());
    let outside = |limit: i64| {
        let cases = [Constraint::lt(x, 0), Constraint::gt(x, limit)].map(Formula::Holds);
        let inside = Formula::all([Constraint::ge(x, 0), Constraint::le(x, 5)]);
        Formula::All(vec![inside, Formula::Any(cases.into())])
    };
    let proof = refute(&outside(5), &budget).unwrap();
    assert!(is_refutation(&outside(5), &proof, &budget));
    assert!(!is_refutation(&outside(4), &proof, &budget));
    let one_case = Refutation::Cases(0, vec![Refutation::Contradiction]);
    for damaged in [Refutation::Contradiction, one_case, Refutation::Cases(1, vec![])] {
        assert!(!is_refutation(&outside(5), &damaged, &budget), "{damaged:?}");
    }
}
