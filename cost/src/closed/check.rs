//! Checks closed forms and refutations, in exact arithmetic and with nothing of their searches.

use bytebound_polyhedra::{Budget, Constraint, Solver};

use super::expansion::Term;
use super::refute::Refutation;
use super::round::Round;
use super::signs::Formula;
use crate::polynomial::Polynomial;

/// Whether the terms sum to the polynomial's value after n periods, for every n.
///
/// At n = 0 only the terms of order 0 are left. By Pascal's rule, the sum at n + 1 is the sum at n
/// with each coefficient replaced by `base` times itself plus that of the next order. So if that is
/// what one period does to each coefficient, the claim follows by induction.
pub(super) fn is_expansion(
    round: &Round,
    polynomial: &Polynomial,
    period: usize,
    terms: &[Term],
    budget: &Budget,
) -> bool {
    let mut at_start = Polynomial::default();
    let chains: Vec<&[Term]> = terms.chunk_by(|a, b| a.base == b.base).collect();
    for chain in &chains {
        at_start = at_start.plus(&chain[0].coefficient);
        for (at, Term { base, order, coefficient }) in chain.iter().enumerate() {
            let next = chain.get(at + 1).map(|next| next.coefficient.clone()).unwrap_or_default();
            let expected = coefficient.scaled(&base.clone().into()).plus(&next);
            if *order as usize != at
                || base.signum() < 0
                || round.later(coefficient, period, budget) != Some(expected)
            {
                return false;
            }
        }
    }
    chains.is_sorted_by_key(|chain| &chain[0].base) && at_start == *polynomial
}

/// Whether the refutation shows that no point meets the formula.
pub(super) fn is_refutation(
    formula: &Formula<Constraint>,
    refutation: &Refutation,
    budget: &Budget,
) -> bool {
    closes(formula, Vec::new(), Vec::new(), refutation, budget)
}

fn closes<'f>(
    assumed: &'f Formula<Constraint>,
    mut facts: Vec<Constraint>,
    mut choices: Vec<&'f [Formula<Constraint>]>,
    refutation: &Refutation,
    budget: &Budget,
) -> bool {
    assumed.take_apart(&mut facts, &mut choices);
    match refutation {
        Refutation::Contradiction => matches!(Solver::new(&facts, budget), Ok(None)),
        Refutation::Cases(choice, each) => choices.get(*choice).is_some_and(|cases| {
            let refutes = |(case, own)| closes(case, facts.clone(), choices.clone(), own, budget);
            cases.len() == each.len() && cases.iter().zip(each).all(refutes)
        }),
    }
}
