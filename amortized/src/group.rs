//! One attempt at a group of methods that call each other: their runs fill one ledger, and its least
//! solution gives their summaries. Each run assumes the specifications of all, which is sound by
//! induction on the length of a run.

use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Rational};

use crate::amount::{Amount, Unknown};
use crate::execute::{Findings, Precision, Progress, Run, Stop};
use crate::ledger::Ledger;
use crate::rejection::{Cause, Rejection, Site};
use crate::specification::Specification;
use crate::verifier::{Summary, Verifier};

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

impl Verifier<'_> {
    fn site(&self, method: MethodId) -> Site {
        Site { method, line: self.classes.method(method).line }
    }

    /// Proves the shapes, and returns the demands on the amounts.
    pub(crate) fn collect(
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

    /// Gives the unknowns of a specification their places in the ledger.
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

    /// Finds the least amounts, or else what the preconditions lack.
    pub(crate) fn settle(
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
