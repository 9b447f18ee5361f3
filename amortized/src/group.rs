//! One attempt at a group of methods that call each other: their runs fill one ledger, and its least
//! solution gives their summaries. Each run assumes the specifications of all, which is sound by
//! induction on the length of a run.

use std::cell::OnceCell;
use std::rc::Rc;

use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Rational};

use crate::amount::{Amount, Unknown};
use crate::assertion::{Case, Size, Written};
use crate::execute::{Findings, Precision, Progress, Run, Stop};
use crate::exits::Exits;
use crate::ledger::Ledger;
use crate::loops::Invariants;
use crate::rejection::{Cause, Rejection, Site};
use crate::specification::Specification;
use crate::verifier::{Summary, Verifier};

pub(crate) struct Group {
    members: Vec<Member>,
    pub precision: Precision,
    /// They are looked for when a call first needs them.
    pub exits: OnceCell<Option<Exits>>,
}

impl Group {
    pub fn member(&self, method: MethodId) -> Option<&Member> {
        self.members.iter().find(|member| member.method == method)
    }
}

/// A method that is being verified, with its amounts in the unknowns of its group's ledger.
pub(crate) struct Member {
    pub method: MethodId,
    pub specification: Specification,
    /// Whether calls of it are taken to throw.
    pub throws: bool,
    /// And to change the lengths of collections.
    pub resizes: bool,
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
        budgets: [&Budget; 2],
    ) -> Result<(Group, Ledger, Findings), Stop> {
        let mut start = Ledger::default();
        let members =
            chosen.iter().map(|(method, own)| self.enrol(*method, own, &mut start)).collect();
        let mut group = Group { members, precision, exits: OnceCell::new() };
        loop {
            let (ledger, findings) = self.run(&group, precision, &start, None, budgets)?;
            let is_foreseen = |member: &Member| {
                member.throws >= findings.throws && member.resizes >= findings.resizes
            };
            if group.members.iter().all(is_foreseen) || !findings.recurses {
                return Ok((group, ledger, findings));
            }
            for member in &mut group.members {
                member.throws |= findings.throws;
                member.resizes |= findings.resizes;
            }
            group.exits.take();
        }
    }

    /// Runs all the members, until a pass weakens none of the facts that it relies on.
    pub(crate) fn run(
        &self,
        group: &Group,
        precision: Precision,
        start: &Ledger,
        mut exits: Option<&mut Exits>,
        [budget, simplex]: [&Budget; 2],
    ) -> Result<(Ledger, Findings), Stop> {
        let mut invariants = vec![Invariants::new(); group.members.len()];
        loop {
            let (mut ledger, mut findings) = (start.clone(), Findings::default());
            for (own, invariants) in group.members.iter().zip(&mut invariants) {
                Run {
                    verifier: self,
                    group,
                    own,
                    ledger: &mut ledger,
                    budget,
                    simplex,
                    precision,
                    invariants,
                    exits: exits.as_deref_mut(),
                    findings: &mut findings,
                    progress: Progress::default(),
                }
                .prove()?;
            }
            if !findings.is_stale {
                return Ok((ledger, findings));
            }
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
            for (_, amount) in specification.requires.amounts_mut().flat_map(|own| &mut own.terms) {
                let shortfall = ledger.reserve(1);
                amount.add(&Amount::of(shortfall));
                shortfalls.push(shortfall);
            }
        }
        Member { method, specification, throws: false, resizes: false, first, shortfalls }
    }

    /// Finds the least amounts, or else what the preconditions lack.
    pub(crate) fn settle(
        &self,
        whole: Group,
        ledger: Ledger,
        findings: Findings,
        budget: &Budget,
    ) -> Result<Vec<Summary>, Stop> {
        let whole = Rc::new(whole);
        let group = &whole.members;
        let site = self.site(group[0].method);
        let shortfall =
            Amount::sum_of(group.iter().flat_map(|member| member.shortfalls.iter().copied()));
        let written: Vec<&Member> =
            group.iter().filter(|member| !member.shortfalls.is_empty()).collect();
        let cases = || written.iter().flat_map(|member| &member.specification.requires.cases);
        let coefficients = || cases().flat_map(Case::coefficients);
        let of_degree = |degree: usize| {
            let amounts = coefficients().filter(|(own, _)| *own == degree);
            Amount::sum_of(amounts.flat_map(|(_, amount)| amount.terms.keys().copied()))
        };
        let highest = coefficients().map(|(degree, _)| degree).max().unwrap_or(0);
        let all = written.iter().flat_map(|member| member.variables().map(|(_, unknown)| unknown));
        let objectives: Vec<Amount> =
            (0..=highest).rev().map(of_degree).chain([Amount::sum_of(all)]).collect();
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
            Summary {
                specification,
                ledger,
                findings: findings.clone(),
                solution,
                minima: objectives.iter().map(|objective| objective.value(&values)).collect(),
                group: whole.clone(),
            }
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
            text.replace_range(written.at.clone(), &text_at(written, values));
        }
        text
    }
}

fn text_at(written: &Written, values: &[Rational]) -> String {
    let terms = written.terms.iter().map(|(sizes, amount)| (sizes, amount.value(values)));
    let term = |(sizes, value): (&Vec<Size>, Rational)| {
        sizes.iter().fold(value.to_string(), |text, size| format!("{text} * {}", size.text))
    };
    let terms: Vec<String> = terms.filter(|(_, value)| !value.is_zero()).map(term).collect();
    if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") }
}
