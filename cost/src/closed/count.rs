//! The number of rounds of a loop, from the closed forms of its tests.
//!
//! A test that holds at or after its threshold is not negative in the end: its leading coefficient is
//! positive, or all are 0. Suppose that a whole period runs after the greatest threshold. Then in
//! each of its rounds, all tests of some case are not negative in the end. If no first state allows
//! that, the loop has stopped before.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_polyhedra::Budget;

use super::expansion::{Expansion, Term};
use super::facts::{Fact, facts_of, shifted};
use super::round::Round;
use super::signs::{Formula, is_impossible};
use super::size::Signs;
use super::threshold::Threshold;
use crate::Bound;
use crate::polynomial::Polynomial;
use crate::region::Region;
use crate::system::CostSystem;

/// With more calls into a loop, it is taken to start in any state.
const MOST_STARTS: usize = 16;

/// By polynomial that a case needs to be at least 0, its closed form for each round of the period.
type Tests = BTreeMap<Polynomial, Vec<Expansion>>;

struct Argument<'r> {
    round: &'r Round,
    period: usize,
    /// Facts on the first state, one set of which holds if the loop runs at all.
    starts: Vec<Vec<Fact>>,
}

impl<'a> CostSystem<'a> {
    /// Over the parameters of the region's only entry, how often an equation from there applies.
    pub fn count_by_closed_form(&self, region: &Region<'a>) -> Option<Bound> {
        self.budget.capped(self.budget.remaining() / 4, |budget| {
            let round = self.round(region, budget)?;
            let (period, mut tests) = solved_tests(round, budget)?;
            let always = shared(&round.cases);
            let mut argument = Argument { round, period, starts: vec![always.clone()] };
            if !argument.ends(&tests, budget) {
                argument.starts = self.starts(region, &always)?;
                argument.ends(&tests, budget).then_some(())?;
            }
            let signs = self.signs(region, &round.equations);
            let estimate = |threshold: Threshold| self.estimate(region, &[threshold.bound()]);
            let price = |forms: &[Expansion]| {
                threshold(forms, &signs, |_| true).map_or(f64::INFINITY, estimate)
            };
            argument.drop_needless(&mut tests, price, budget);

            let may_lead = |terms: &[Term]| {
                budget.capped(budget.remaining() / 8, |share| argument.may_lead(terms, share))
            };
            let periods = threshold(tests.values().flatten(), &signs, may_lead)?.bound();
            // One more for rounding up, and one for the period that cannot be completed.
            Some(periods.add(&Bound::constant(2)).mul(&Bound::constant(period as u64)))
        })
    }

    /// For each call into the region, what it says of the first state.
    fn starts(&self, region: &Region<'a>, always: &[Fact]) -> Option<Vec<Vec<Fact>>> {
        (region.entering.len() <= MOST_STARTS).then_some(())?;
        let arity = self.arity(region.head());
        let starts = region.entering.iter().map(|(id, call)| {
            let passed = call.args.iter().enumerate().map(|(param, arg)| {
                Fact::Zero(Polynomial::unknown(param).minus(&shifted(arg, arity)))
            });
            passed.chain(facts_of(self.equation(*id), arity)).chain(always.to_vec()).collect()
        });
        Some(starts.collect())
    }
}

/// A period that serves all tests that have a closed form, and those forms.
fn solved_tests(round: &Round, budget: &Budget) -> Option<(usize, Tests)> {
    let all: BTreeSet<Polynomial> = round.cases.iter().flat_map(|case| tests_of(case)).collect();
    let (mut period, mut solvable) = (1, Vec::new());
    for test in all {
        let own = budget.capped(budget.remaining() / 8, |share| round.period(&test, share));
        let Some(own) = own else { continue };
        period = (1..=own).map(|times| times * period).find(|both| both % own == 0)?;
        solvable.push(test);
    }
    let solved = |test: Polynomial| Some((test.clone(), round.expansions(&test, period, budget)?));
    let tests: Tests = solvable.into_iter().filter_map(solved).collect();
    (!tests.is_empty()).then_some((period, tests))
}

/// Polynomials that are at least 0 where the facts hold.
fn tests_of(facts: &[Fact]) -> impl Iterator<Item = Polynomial> {
    facts.iter().flat_map(|fact| {
        let opposite = matches!(fact, Fact::Zero(_)).then(|| fact.polynomial().negated());
        [fact.polynomial().clone()].into_iter().chain(opposite)
    })
}

/// The facts that all cases have.
fn shared(cases: &[Vec<Fact>]) -> Vec<Fact> {
    let first = cases.iter().take(1).flatten();
    first.filter(|fact| cases.iter().all(|case| case.contains(fact))).cloned().collect()
}

/// The greatest threshold of these sums. `may_lead` is given the terms of one from some term on.
fn threshold<'e>(
    sums: impl IntoIterator<Item = &'e Expansion>,
    signs: &Signs,
    may_lead: impl Fn(&[Term]) -> bool,
) -> Option<Threshold> {
    let mut threshold = Threshold::default();
    for terms in sums {
        threshold.outlast(terms);
        for (at, term) in terms.iter().enumerate() {
            if !term.base.is_zero() && !term.coefficient.is_zero() && may_lead(&terms[at..]) {
                threshold.cover(&terms[..=at], signs)?;
            }
        }
    }
    Some(threshold)
}

/// That the last coefficient which is not 0 is positive, leaving out the terms that vanish.
fn natural_in_the_end(terms: &[Term]) -> Formula {
    let lasting = terms.iter().filter(|term| !term.base.is_zero());
    lasting.fold(Formula::all([]), |earlier, Term { coefficient, .. }| {
        let [natural, positive, zero] = [Fact::Natural, Fact::Positive, Fact::Zero]
            .map(|fact| Formula::Holds(fact(coefficient.clone())));
        Formula::All(vec![natural, Formula::Any(vec![positive, Formula::All(vec![zero, earlier])])])
    })
}

impl Argument<'_> {
    /// Whether it is shown that no first state lets these tests allow a whole period in the end.
    fn ends(&self, tests: &Tests, budget: &Budget) -> bool {
        let always = shared(&self.round.cases);
        let each_round = (0..self.period).flat_map(|round| {
            let in_the_end = |facts: &[Fact]| {
                let forms = tests_of(facts).filter_map(|test| tests.get(&test));
                Formula::All(forms.map(|forms| natural_in_the_end(&forms[round])).collect())
            };
            let cases = self.round.cases.iter().map(|case| {
                let own: Vec<_> = case.iter().filter(|f| !always.contains(f)).cloned().collect();
                in_the_end(&own)
            });
            [in_the_end(&always), Formula::Any(cases.collect())]
        });
        let formula = Formula::All(each_round.collect());
        budget.capped(budget.remaining() / 3, |share| self.excludes(formula, share))
    }

    /// Whether the first of these terms may be negative while all the later ones are 0.
    fn may_lead(&self, terms: &[Term], budget: &Budget) -> bool {
        let facts = terms.iter().enumerate().map(|(at, term)| match at {
            0 => Fact::Positive(term.coefficient.negated()),
            _ => Fact::Zero(term.coefficient.clone()),
        });
        !self.excludes(Formula::all(facts), budget)
    }

    /// Whether it is shown that the loop runs from no state that meets the formula.
    fn excludes(&self, formula: Formula, budget: &Budget) -> bool {
        let runs = self.round.cases.iter().map(|case| Formula::all(case.clone())).collect();
        let both = Formula::All(vec![formula, Formula::Any(runs)]);
        self.starts.iter().all(|known| is_impossible(known, &both, budget))
    }

    /// Leaves out the tests that the loop ends without, the dearest first.
    fn drop_needless(
        &self,
        tests: &mut Tests,
        price: impl Fn(&[Expansion]) -> f64,
        budget: &Budget,
    ) {
        let mut priced: Vec<_> =
            tests.iter().map(|(test, forms)| (price(forms), test.clone())).collect();
        priced.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        budget.capped(budget.remaining() / 2, |budget| {
            for (_, test) in priced.into_iter().filter(|(price, _)| *price > 0.0) {
                let dropped = tests.remove_entry(&test);
                if budget.remaining() == 0 || !self.ends(tests, budget) {
                    tests.extend(dropped);
                }
            }
        });
    }
}
