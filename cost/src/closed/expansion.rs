//! Finds the closed form of a polynomial's values from round to round.
//!
//! Its values after 0, 1, 2, .. periods are polynomials of the first state. Once one of them is a
//! linear combination of the earlier ones, so is every later one, with the same factors: the values
//! meet a linear recurrence. If the roots of that are natural numbers, they are the bases of the
//! closed form, and the coefficients follow by linear algebra.

use bytebound_polyhedra::{Budget, Int, Rational};

use super::check::is_expansion;
use super::round::Round;
use crate::polynomial::{Monomial, Polynomial, work_on};

/// The numbers of rounds that may count as one. Two undo a change of sign, and more a rotation.
const PERIODS: [usize; 7] = [1, 2, 3, 4, 6, 8, 12];

const LONGEST_RECURRENCE: usize = 32;
const MOST_NEWTON_STEPS: usize = 2000;

/// After n periods it is `coefficient * C(n, order) * base^(n - order)`, and 0 while n is below the
/// order.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub base: Int,
    pub order: u32,
    /// Of the first state.
    pub coefficient: Polynomial,
}

/// A sum of terms, sorted by base and then by order, so that the last grows fastest.
pub(super) type Expansion = Vec<Term>;

impl Round {
    /// The least number of rounds at whose multiples the polynomial has a closed form.
    pub(super) fn period(&self, polynomial: &Polynomial, budget: &Budget) -> Option<usize> {
        for period in PERIODS {
            if roots(self.recurrence(polynomial, period, budget)?, budget).is_some() {
                return Some(period);
            }
        }
        None
    }

    /// For each r below the period, the polynomial's value after `n * period + r` rounds. It is checked.
    pub(super) fn expansions(
        &self,
        polynomial: &Polynomial,
        period: usize,
        budget: &Budget,
    ) -> Option<Vec<Expansion>> {
        let mut all = vec![self.expansion(polynomial, period, budget)?];
        is_expansion(self, polynomial, period, &all[0], budget).then_some(())?;
        while all.len() < period {
            let delayed = |term: &Term| {
                Some(Term {
                    coefficient: self.later(&term.coefficient, 1, budget)?,
                    ..term.clone()
                })
            };
            all.push(all.last()?.iter().map(delayed).collect::<Option<_>>()?);
        }
        Some(all)
    }

    /// The characteristic polynomial of the shortest recurrence, highest power first.
    fn recurrence(&self, first: &Polynomial, period: usize, budget: &Budget) -> Option<Vec<Int>> {
        let (mut span, mut value) = (Span::default(), first.clone());
        for _ in 0..=LONGEST_RECURRENCE {
            if let Some(factors) = span.insert(&value, budget)? {
                let lower = factors.iter().rev().map(|factor| Some(-factor.as_int()?));
                return [Some(Int::ONE)].into_iter().chain(lower).collect();
            }
            value = self.later(&value, period, budget)?;
        }
        None
    }

    fn expansion(&self, first: &Polynomial, period: usize, budget: &Budget) -> Option<Expansion> {
        let roots = roots(self.recurrence(first, period, budget)?, budget)?;
        // Takes a coefficient to that of the next order, and the last of a base to 0.
        let next = |coefficient: &Polynomial, base: &Int| {
            let later = self.later(coefficient, period, budget)?;
            Some(later.minus(&coefficient.scaled(&base.clone().into())))
        };
        // Removing the other bases leaves parts of one base, of which `first` is a combination.
        let (mut span, mut parts) = (Span::default(), Vec::new());
        let bases = || roots.chunk_by(Int::eq).map(|same| (&same[0], same.len()));
        for (base, multiplicity) in bases() {
            let mut others = roots.iter().filter(|other| *other != base);
            let mut part = others.try_fold(first.clone(), |part, other| next(&part, other))?;
            for _ in 0..multiplicity {
                span.insert(&part, budget)?.is_none().then_some(())?;
                parts.push(part.clone());
                part = next(&part, base)?;
            }
        }
        let mut shares = parts.iter().zip(span.insert(first, budget)??);
        let mut terms = Vec::new();
        for (base, multiplicity) in bases() {
            let mut coefficient = Polynomial::default();
            for (part, factor) in shares.by_ref().take(multiplicity) {
                coefficient.add_scaled(part, &factor);
            }
            for order in 0..multiplicity as u32 {
                terms.push(Term { base: base.clone(), order, coefficient: coefficient.clone() });
                coefficient = next(&coefficient, base)?;
            }
        }
        Some(terms)
    }
}

/// The roots in ascending order, each as often as it counts, if all are natural numbers.
fn roots(mut coefficients: Vec<Int>, budget: &Budget) -> Option<Vec<Int>> {
    let mut found = Vec::new();
    // Their sum is at least the greatest, and from above Newton's method never passes that.
    let mut guess = coefficients.get(1).map_or(Int::ZERO, |sum| -sum);
    for _ in 0..MOST_NEWTON_STEPS {
        if coefficients.len() == 1 {
            found.reverse();
            return Some(found);
        }
        let (quotient, value) = divided(&coefficients, &guess);
        let (_, slope) = divided(&quotient, &guess);
        budget.spend(10 * coefficients.len() as u64 * (1 + value.extra_words())).ok()?;
        if guess.signum() < 0 || value.signum() < 0 {
            return None;
        } else if value.is_zero() {
            found.push(guess.clone());
            coefficients = quotient;
        } else {
            (slope.signum() > 0).then_some(())?;
            guess = &guess - &value.div_ceil(&slope);
        }
    }
    None
}

/// The quotient by `t - point`, and the remainder, which is the value at the point.
fn divided(coefficients: &[Int], point: &Int) -> (Vec<Int>, Int) {
    let mut sums: Vec<Int> = Vec::new();
    for coefficient in coefficients {
        sums.push(sums.last().map_or(coefficient.clone(), |last| &(last * point) + coefficient));
    }
    let value = sums.pop().unwrap_or_default();
    (sums, value)
}

/// The linear combinations of some independent polynomials, in echelon form.
#[derive(Default)]
struct Span(Vec<Row>);

struct Row {
    /// No later row has it, and this one has it once.
    pivot: Monomial,
    polynomial: Polynomial,
    /// The multiples of the inserted polynomials that it is the sum of.
    factors: Vec<Rational>,
}

impl Span {
    /// The factors that make it of the earlier ones. If there are none, it is added to them.
    fn insert(&mut self, new: &Polynomial, budget: &Budget) -> Option<Option<Vec<Rational>>> {
        let (mut rest, mut factors) = (new.clone(), vec![Rational::ZERO; self.0.len()]);
        for row in &self.0 {
            let Some(times) = rest.coefficient(&row.pivot).cloned() else { continue };
            let numbers: u64 = factors.iter().chain(&row.factors).map(work_on).sum();
            budget.spend(row.polynomial.work() + rest.work() + numbers).ok()?;
            rest.add_scaled(&row.polynomial, &-&times);
            for (sum, own) in factors.iter_mut().zip(&row.factors) {
                *sum = &*sum + &(own * &times);
            }
        }
        let Some((pivot, lead)) = rest.terms().last() else { return Some(Some(factors)) };
        let scale = &Rational::ONE / lead;
        let factors = factors.iter().map(|own| -(own * &scale)).chain([scale.clone()]).collect();
        self.0.push(Row { pivot: pivot.clone(), polynomial: rest.scaled(&scale), factors });
        Some(None)
    }
}
