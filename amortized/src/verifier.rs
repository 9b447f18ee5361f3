//! Verifies methods callees first. Methods that call each other share one ledger, and each assumes
//! the specifications of all, which is sound by induction on the length of a run.

use std::collections::BTreeMap;

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::{Budget, Exhausted, Rational};

use crate::amount::{Amount, Unknown};
use crate::annotations::Annotations;
use crate::execute::{Findings, Precision, Progress, Run, Stop};
use crate::ledger::Ledger;
use crate::potential::Potential;
use crate::prices::Prices;
use crate::rejection::{Cause, Rejection, Site};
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
    solution: Vec<(String, Rational)>,
}

/// A method that is being verified, with its amounts in the unknowns of its group's ledger.
pub(crate) struct Member {
    pub method: MethodId,
    pub specification: Specification,
    /// Whether calls of it are taken to throw.
    pub throws: bool,
    /// That of its first resource variable.
    first: Unknown,
    /// One is added to each amount of a written precondition, to find out what is missing there.
    shortfalls: Vec<Unknown>,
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

    fn site(&self, method: MethodId) -> Site {
        Site { method, line: self.classes.method(method).line }
    }

    /// Proves the shapes, and returns the demands on the amounts.
    fn collect(
        &self,
        chosen: &[(MethodId, &Specification)],
        precision: Precision,
        budget: &Budget,
    ) -> Result<(Vec<Member>, Ledger, Findings), Stop> {
        let mut start = Ledger::default();
        let mut group: Vec<Member> =
            chosen.iter().map(|(method, own)| self.enrol(*method, own, &mut start)).collect();
        loop {
            let (mut ledger, mut findings) = (start.clone(), Findings::default());
            for own in &group {
                let (ledger, findings, progress) =
                    (&mut ledger, &mut findings, Progress::default());
                Run {
                    verifier: self,
                    group: &group,
                    own,
                    ledger,
                    budget,
                    precision,
                    findings,
                    progress,
                }
                .prove()?;
            }
            if !findings.throws || group.iter().all(|member| member.throws) {
                return Ok((group, ledger, findings));
            }
            group.iter_mut().for_each(|member| member.throws = true);
        }
    }

    fn enrol(
        &self,
        method: MethodId,
        specification: &Specification,
        ledger: &mut Ledger,
    ) -> Member {
        let first = ledger.reserve(specification.scope.unknowns.len());
        let mut specification = specification.with_amounts(|amount| {
            ledger.demand(amount.shifted(first), self.site(method));
            amount.shifted(first)
        });
        let mut shortfalls = Vec::new();
        if self.is_specified(method) {
            for written in specification.requires.amounts_mut() {
                let shortfall = ledger.reserve(1);
                written.amount.add(&Amount::of(shortfall));
                shortfalls.push(shortfall);
            }
        }
        Member { method, specification, throws: false, first, shortfalls }
    }

    fn settle(
        &self,
        group: Vec<Member>,
        ledger: Ledger,
        findings: Findings,
        budget: &Budget,
    ) -> Result<Vec<Summary>, Stop> {
        let site = self.site(group[0].method);
        let shortfall =
            Amount::sum_of(group.iter().flat_map(|member| member.shortfalls.iter().copied()));
        let written: Vec<&Member> =
            group.iter().filter(|member| !member.shortfalls.is_empty()).collect();
        let cases = || written.iter().flat_map(|member| &member.specification.requires.cases);
        let per_node =
            cases().flat_map(|case| &case.structures).flat_map(|s| s.rate.amount.terms.keys());
        let constant = cases().flat_map(|case| case.tokens.amount.terms.keys());
        let objectives = [
            Amount::sum_of(per_node.copied()),
            Amount::sum_of(constant.copied()),
            Amount::sum_of(
                written.iter().flat_map(|member| member.variables().map(|(_, unknown)| unknown)),
            ),
        ];
        let mut as_written = ledger.clone();
        as_written.demand(Amount::default().minus(&shortfall), site);
        let Ok(values) = as_written.solve(&objectives, site, budget)? else {
            let rejection = match ledger.solve(&objectives, site, budget)? {
                Ok(values) => {
                    let lacks = |member: &&&Member| {
                        member.shortfalls.iter().any(|unknown| !values[*unknown].is_zero())
                    };
                    let poor = written.iter().find(lacks);
                    let enough = poor.map(|member| member.precondition_at(&values));
                    let site = poor.map_or(site, |member| self.site(member.method));
                    Rejection::new(Cause::Tokens { enough }, "the precondition has too few tokens")
                        .at(site)
                }
                Err(site) => {
                    let message = "the tokens run out, whatever amounts the precondition has";
                    Rejection::new(Cause::Tokens { enough: None }, message).at(site)
                }
            };
            return Err(Stop::Rejected(rejection));
        };
        let summary = |member: &Member| {
            let solution =
                member.variables().map(|(name, at)| (name.clone(), values[at].clone())).collect();
            let (specification, ledger) = match written.is_empty() {
                true => (member.specification.clone(), ledger.clone()),
                false => (
                    member.specification.with_amounts(|amount| amount.value(&values).into()),
                    Ledger::default(),
                ),
            };
            Summary { specification, ledger, findings: findings.clone(), solution }
        };
        Ok(group.iter().map(summary).collect())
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

impl Member {
    fn variables(&self) -> impl Iterator<Item = (&String, Unknown)> {
        self.specification.scope.unknowns.iter().zip(self.first..)
    }

    /// The text of the precondition, with each amount replaced by its value.
    fn precondition_at(&self, values: &[Rational]) -> String {
        let mut requires = self.specification.requires.clone();
        let mut text = requires.text.clone();
        for written in requires.amounts_mut().collect::<Vec<_>>().into_iter().rev() {
            text.replace_range(written.at.clone(), &written.amount.value(values).to_string());
        }
        text
    }
}
