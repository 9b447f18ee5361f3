//! Verifies methods callees first, and finds the groups of those that call each other. Each group is
//! tried with one guess and one precision after another.

use std::collections::BTreeMap;

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::{Budget, Exhausted, Rational};

use crate::annotations::Annotations;
use crate::execute::{Findings, Precision, Stop};
use crate::ledger::Ledger;
use crate::potential::Potential;
use crate::prices::Prices;
use crate::rejection::{Cause, Rejection};
use crate::specification::Specification;

const SEARCH_STEPS: u64 = 4_000_000;
const SIMPLEX_STEPS: u64 = 400_000_000;
/// Each is tried when those before it give no proof.
const PRECISIONS: [Precision; 4] = [
    Precision { lookahead: 0, counts: 0 },
    Precision { lookahead: 1, counts: 0 },
    Precision { lookahead: 0, counts: 17 },
    Precision { lookahead: 2, counts: 0 },
];

/// Verifies the specifications that are written in one metric.
pub struct Verifier<'a> {
    pub(crate) classes: &'a Classes,
    pub(crate) prices: &'a dyn Prices,
    pub(crate) summaries: BTreeMap<MethodId, Result<Summary, Rejection>>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// The least value of each resource variable, in the order of their first use.
    pub solution: Vec<(String, Rational)>,
    /// The precondition's tokens as a formula, where they can be written as one.
    pub potential: Option<Potential>,
    /// The proof covers the overrides of these that are in view, and there could be others.
    pub overridable: Vec<MethodRef>,
}

/// What callers know of a method.
pub(crate) struct Summary {
    /// A written one is solved. An inferred one keeps its unknowns, so that each call can choose them.
    pub specification: Specification,
    /// What those unknowns must meet.
    pub ledger: Ledger,
    pub findings: Findings,
    pub solution: Vec<(String, Rational)>,
}

impl<'a> Verifier<'a> {
    pub fn new(classes: &'a Classes, prices: &'a dyn Prices) -> Verifier<'a> {
        Verifier { classes, prices, summaries: BTreeMap::new() }
    }

    /// `method` has a specification in this metric.
    pub fn verify(&mut self, method: MethodId) -> Result<Proof, Rejection> {
        // Each group waits for the next. A call back into one merges it with all those after it.
        let mut waiting = vec![vec![method]];
        while !self.summaries.contains_key(&method)
            && let Some(group) = waiting.last()
        {
            match self.prove(group) {
                Ok(summaries) => {
                    self.summaries.extend(group.iter().copied().zip(summaries.into_iter().map(Ok)));
                    waiting.pop();
                }
                Err(Stop::Rejected(why)) => {
                    self.summaries.extend(group.iter().map(|member| (*member, Err(why.clone()))));
                    waiting.pop();
                }
                Err(Stop::Needs(callee)) => {
                    match waiting.iter().position(|group| group.contains(&callee)) {
                        Some(at) => {
                            let mut merged = waiting.split_off(at).concat();
                            merged.sort();
                            waiting.push(merged);
                        }
                        None => waiting.push(vec![callee]),
                    }
                }
            }
        }
        let summary = self.summaries[&method].as_ref().map_err(Rejection::clone)?;
        Ok(Proof {
            solution: summary.solution.clone(),
            potential: Potential::of(&summary.specification, self.classes.method(method)),
            overridable: summary.findings.overridable.iter().cloned().collect(),
        })
    }

    fn annotations(&self, method: MethodId) -> Option<Annotations> {
        let annotations = Annotations::of(self.classes, method).ok();
        annotations.filter(|found| found.metric().is_some_and(|name| self.prices.is_named(name)))
    }

    pub(crate) fn is_specified(&self, method: MethodId) -> bool {
        self.annotations(method).is_some()
    }

    /// Tries each guess at the missing specifications, with ever finer shapes.
    fn prove(&self, group: &[MethodId]) -> Result<Vec<Summary>, Stop> {
        let choices = group.iter().map(|&method| match self.annotations(method) {
            Some(written) => {
                Specification::written(self.classes, method, &written).map(|only| vec![only])
            }
            None => Ok(Specification::guesses(self.classes, method)),
        });
        let choices = choices.collect::<Result<Vec<_>, _>>().map_err(Stop::Rejected)?;
        let (search, simplex) = (Budget::new(SEARCH_STEPS), Budget::new(SIMPLEX_STEPS));
        let guesses = choices.iter().map(Vec::len).max().unwrap_or(0);
        let mut best: Option<Rejection> = None;
        for (precision, guess) in PRECISIONS
            .into_iter()
            .flat_map(|precision| (0..guesses).map(move |guess| (precision, guess)))
        {
            let chosen = choices.iter().map(|choices| &choices[guess.min(choices.len() - 1)]);
            let chosen: Vec<_> = group.iter().copied().zip(chosen).collect();
            let outcome = self.collect(&chosen, precision, &search);
            match outcome.and_then(|(members, ledger, findings)| {
                self.settle(members, ledger, findings, &simplex)
            }) {
                Err(Stop::Rejected(why)) => {
                    let is_final = !matches!(why.cause, Cause::Shape { .. } | Cause::Tokens { .. });
                    if best.as_ref().is_none_or(|best| progress(&why) > progress(best)) {
                        best = Some(why);
                    }
                    if is_final {
                        break;
                    }
                }
                other => return other,
            }
        }
        Err(best.map_or(Exhausted.into(), Stop::Rejected))
    }
}

/// How far a failed attempt came.
fn progress(rejection: &Rejection) -> u8 {
    match &rejection.cause {
        Cause::Exhausted => 0,
        Cause::Shape { .. } => 1,
        Cause::Tokens { enough: None } => 2,
        _ => 3,
    }
}
