//! The tokens that an assertion stands for, and the prices that depend on sizes.
//!
//! `nat(e)` is `e` or 0, so the state is split on the sign of `e` wherever its facts leave that open.
//! In each part the tokens are a polynomial.

use bytebound_frontend::class::Name;
use bytebound_polyhedra::{Constraint, Exhausted, LinExpr, Rational};

use crate::assertion::{Assertion, Case, Measure, Size, Term, Written};
use crate::certificate;
use crate::entail::{Remainder, subtract};
use crate::execute::{Run, Stop};
use crate::layout::class_of;
use crate::prices::{Container, Formula};
use crate::state::State;
use crate::syntax::Scope;
use crate::tokens::Tokens;

/// A part of a state, and what a case of an assertion is worth in it.
pub(crate) struct Worth {
    pub state: State,
    pub tokens: Tokens,
    /// Which of the case's sizes are not negative.
    pub signs: Vec<bool>,
}

impl Run<'_> {
    /// Whether the ledger of this pass can still be used.
    pub fn wants_demands(&self) -> bool {
        self.exits.is_none() && !self.findings.is_stale
    }

    /// Demands that `tokens` are not negative in this state.
    pub fn demand(&mut self, state: &State, tokens: Tokens) -> Result<(), Stop> {
        if self.wants_demands() {
            let site = self.site(state);
            certificate::demand(self.ledger, tokens, &state.numbers, site, self.simplex)?;
        }
        Ok(())
    }

    pub fn pay(&self, state: &mut State, units: u64) -> Result<(), Stop> {
        let units = i64::try_from(units).map_err(|_| Exhausted)?;
        state.tokens.subtract(&Rational::from(units).into());
        Ok(())
    }

    /// The parts of the state after paying a price, in which variable i stands for `args[i]`.
    pub fn pay_formula(
        &self,
        state: State,
        price: &Formula,
        args: &[LinExpr],
    ) -> Result<Vec<State>, Stop> {
        let factors = price.terms.iter().flat_map(|(_, factors)| factors);
        let factors: Vec<LinExpr> = factors.map(|factor| factor.at(args)).collect();
        let pay = |(mut state, signs): (State, Vec<bool>)| {
            let mut values = positive_parts(&factors, &signs);
            for (coefficient, own) in &price.terms {
                let own = values.by_ref().take(own.len());
                state.tokens.subtract(&product(coefficient.clone().into(), own));
            }
            state
        };
        Ok(self.by_signs(state, &factors)?.into_iter().map(pay).collect())
    }

    /// Takes the cells and tokens of an assertion out of the state.
    pub fn establish(
        &mut self,
        state: &State,
        scope: &Scope,
        assertion: &Assertion,
        what: &str,
    ) -> Result<Vec<Remainder>, Stop> {
        if !state.numbers.is_possible(self.simplex)? {
            return Ok(Vec::new());
        }
        let unproved = |run: &Self| {
            run.wrong_shape(state, format!("{what} is not proved"), assertion.text.clone())
        };
        let mut paid = Vec::new();
        for Remainder { state, case, sizes } in
            subtract(state, assertion, self.budget)?.ok_or_else(|| unproved(self))?
        {
            let own = &assertion.cases[case];
            for Worth { mut state, tokens, .. } in self.worth(state, scope, own, &sizes, false)? {
                state.tokens.subtract(&tokens);
                self.demand(&state, state.tokens.clone())?;
                paid.push(Remainder { state, case, sizes: sizes.clone() });
            }
        }
        Ok(paid)
    }

    /// Of a case whose structures have these numbers of `nodes`. A slot without a value gets a new
    /// one, of which nothing is known. With `is_entry`, the case is the method's own precondition.
    pub fn worth(
        &self,
        mut state: State,
        scope: &Scope,
        case: &Case,
        nodes: &[LinExpr],
        is_entry: bool,
    ) -> Result<Vec<Worth>, Stop> {
        if case.sizes().next().is_some() && !self.precision.follows_numbers {
            return Err(Stop::Numbers);
        }
        let mut measured = |size: &Size| {
            let mut sum = LinExpr::from(size.constant);
            for (factor, measure) in &size.parts {
                let value = state.bind(measure.term());
                let part = match *measure {
                    Measure::Value(_) => value.expr(),
                    Measure::Length(term) => {
                        let class = declared_class(scope, case, term);
                        let container = class
                            .map_or(Container::Other, |c| Container::of(c, self.verifier.prices));
                        state.length_of(value, container, is_entry)
                    }
                };
                sum.add_scaled(&part, &(*factor).into());
            }
            sum
        };
        let sizes: Vec<LinExpr> = case.sizes().map(&mut measured).collect();
        let worth = |(state, signs): (State, Vec<bool>)| {
            let mut values = positive_parts(&sizes, &signs);
            let mut value = |written: &Written| {
                let mut sum = Tokens::default();
                for (own, amount) in &written.terms {
                    sum.add(&product(amount.clone().into(), values.by_ref().take(own.len())));
                }
                sum
            };
            let mut tokens = Tokens::default();
            for (structure, nodes) in case.structures.iter().zip(nodes) {
                for (count, rate) in (1..).zip(&structure.rates) {
                    tokens.add(&value(rate).times_choose(nodes, count));
                }
            }
            tokens.add(&value(&case.tokens));
            Worth { state, tokens, signs }
        };
        Ok(self.by_signs(state, &sizes)?.into_iter().map(worth).collect())
    }

    /// The parts of the state in which each expression is at least 0, or else at most 0.
    fn by_signs(&self, state: State, exprs: &[LinExpr]) -> Result<Vec<(State, Vec<bool>)>, Stop> {
        let mut parts = vec![(state, Vec::new())];
        for expr in exprs {
            for (state, signs) in std::mem::take(&mut parts) {
                self.budget.spend(1 + state.heap.cells.len() as u64)?;
                let holds = |claim: Constraint| match claim.truth() {
                    Some(truth) => Ok(truth),
                    None if !self.precision.follows_numbers => Err(Stop::Numbers),
                    None => Ok(state.numbers.entails(&claim, self.simplex)?),
                };
                let cases = match () {
                    () if holds(Constraint::ge(expr, 0))? => vec![(true, Constraint::ge(expr, 0))],
                    () if holds(Constraint::le(expr, 0))? => vec![(false, Constraint::le(expr, 0))],
                    () => vec![(true, Constraint::ge(expr, 0)), (false, Constraint::lt(expr, 0))],
                };
                for (mut state, (sign, fact)) in std::iter::repeat_n(state, cases.len()).zip(cases)
                {
                    state.numbers.assume(fact);
                    parts.push((state, [&signs[..], &[sign]].concat()));
                }
            }
        }
        Ok(parts)
    }
}

fn positive_parts(exprs: &[LinExpr], signs: &[bool]) -> std::vec::IntoIter<LinExpr> {
    let part =
        |(expr, is_natural): (&LinExpr, &bool)| if *is_natural { expr.clone() } else { 0.into() };
    exprs.iter().zip(signs).map(part).collect::<Vec<_>>().into_iter()
}

fn product(coefficient: Tokens, factors: impl Iterator<Item = LinExpr>) -> Tokens {
    factors.fold(coefficient, |product, factor| product.times(&factor))
}

/// The type that the code gives a term, or the field that holds it.
fn declared_class<'s>(scope: &'s Scope, case: &'s Case, term: Term) -> Option<&'s Name> {
    match term {
        Term::Slot(slot) if slot <= scope.result() || scope.slots[slot].is_local => {
            scope.slots[slot].class.as_ref()
        }
        _ => class_of(&case.cells.iter().find(|cell| cell.value == term)?.field.ty),
    }
}
