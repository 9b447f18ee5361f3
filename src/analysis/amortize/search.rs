//! Looks for a potential of one class, under ever fewer assumptions.
//!
//! Arithmetic is first taken not to overflow. What cannot be proved of that is given its wrapping
//! cases if a potential is still found, and is otherwise a condition. An invariant rests on all
//! operations that write, and so brings their conditions too. A potential that needs none does not.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_abstract::{Kept, Site, World};
use bytebound_cost::potential::{
    Demand, Price, Template, dear_case, find_potential, guess_terms, invariant_of,
};
use bytebound_cost::{Bound, Growth, Piecewise};
use bytebound_frontend::MethodId;
use bytebound_frontend::rules::Origin;
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Var};

use super::operation::{LONGEST, Operation, Premises, Runs};
use super::{Amortization, Question, Refusal};
use crate::analysis::finding::Assumption;

/// Up to so many operations, the invariant is sought even if no promise needs it.
const FEW_OPERATIONS: usize = 24;
/// The most overflows that are given their wrapping cases one at a time.
const MOST_SINGLES: usize = 6;

pub(super) struct Class<'c> {
    pub world: &'c World<'c>,
    pub kept: Kept,
    pub operations: Vec<Operation>,
    pub question: &'c Question<'c>,
    pub budget: &'c Budget,
}

pub(super) struct Solution {
    pub premises: Premises,
    pub potential: Piecewise,
    /// The operations whose costs the potential was chosen for, with what each was to cost.
    pub met: Vec<(usize, Price)>,
    /// What the operations that matter rest on.
    pub assumptions: BTreeSet<Assumption>,
    /// How many of those get no cost.
    unpriced: usize,
}

impl Solution {
    fn improves_on(&self, other: &Solution) -> bool {
        let rank = |own: &Solution| (own.unpriced, Reverse(own.met.len()), own.assumptions.len());
        rank(self) < rank(other)
    }

    fn overflows(&self) -> BTreeSet<Site> {
        let site = |one: &Assumption| match one {
            Assumption::NoOverflow(site) => Some(*site),
            _ => None,
        };
        self.assumptions.iter().filter_map(site).collect()
    }
}

impl Class<'_> {
    pub(super) fn runs(&self, operation: &Operation, premises: &Premises) -> Rc<Runs> {
        operation.runs(self.world, &self.kept, premises, self.budget)
    }

    /// Some for an operation that matters, with its promise if it has one.
    pub(super) fn asked(&self, operation: &Operation) -> Option<Option<&str>> {
        let is_it = |(method, _): &&(_, _)| *method == operation.method;
        self.question.asked.iter().find(is_it).map(|(_, limit)| *limit)
    }

    pub(super) fn solve(&self) -> Result<Amortization, Refusal> {
        for operation in self.operations.iter().filter(|own| self.asked(own).is_some()) {
            let flow =
                operation.flow.as_ref().map_err(|why| self.in_words(operation.method, why))?;
            // It would change the potential of another object, and no one would pay for that.
            if self.question.from_any_state && self.kept.is_written_beside(flow) {
                return Err(self.runs_out(operation.method, None));
            }
        }
        if self.question.from_any_state {
            return self.priced(self.least_assumed(false)?);
        }
        let is_small = self.operations.len() <= FEW_OPERATIONS;
        let first = self.least_assumed(is_small);
        let best = match first {
            Ok(first) if first.unpriced == 0 && (!is_small || first.assumptions.is_empty()) => {
                first
            }
            Ok(first) => {
                let second = self.least_assumed(!is_small).ok();
                second.filter(|own| own.improves_on(&first)).unwrap_or(first)
            }
            Err(refusal) => self.least_assumed(!is_small).map_err(|_| refusal)?,
        };
        self.priced(best)
    }

    fn least_assumed(&self, infers_invariant: bool) -> Result<Solution, Refusal> {
        let attempt = |wraps: BTreeSet<Site>, limits_lengths| {
            let premises = Premises { invariant: Vec::new(), wraps, limits_lengths };
            self.attempt(premises, infers_invariant)
        };
        let mut best = attempt(BTreeSet::new(), false)
            .or_else(|refusal| attempt(BTreeSet::new(), true).map_err(|_| refusal))?;
        let all = best.overflows();
        let singles = all.iter().take(if all.len() > 1 { MOST_SINGLES } else { 0 });
        for sites in [all.clone()].into_iter().chain(singles.map(|site| [*site].into())) {
            if !sites.is_disjoint(&best.overflows())
                && let Ok(own) =
                    attempt(&best.premises.wraps | &sites, best.premises.limits_lengths)
                && own.improves_on(&best)
            {
                best = own;
            }
        }
        Ok(best)
    }

    fn attempt(&self, mut premises: Premises, infers_invariant: bool) -> Result<Solution, Refusal> {
        if infers_invariant {
            premises.invariant = self.invariant(&premises).unwrap_or_default();
        }
        let supports = |own: &&Operation| {
            self.asked(own).is_some()
                || !premises.invariant.is_empty() && (own.is_constructor || own.writes())
        };
        let supporting = self.operations.iter().filter(supports);
        let assumptions = supporting.flat_map(|own| self.assumptions(own, &premises)).collect();
        let (potential, met) = self.potential(&premises)?;
        let is_unpriced = |(at, own): &(usize, &Operation)| {
            self.asked(own).is_some()
                && met.iter().all(|(known, _)| known != at)
                && self.least(own, &premises, &potential, true).is_none()
        };
        let unpriced = self.operations.iter().enumerate().filter(is_unpriced).count();
        Ok(Solution { premises, potential, met, assumptions, unpriced })
    }

    pub(super) fn assumptions(&self, own: &Operation, premises: &Premises) -> BTreeSet<Assumption> {
        let mut all = own.assumptions();
        all.extend(self.runs(own, premises).unproved.iter().copied().map(Assumption::NoOverflow));
        let lengths = own.lengths(&self.kept).filter(|_| premises.limits_lengths);
        all.extend(
            lengths.map(|(_, name)| Assumption::Precondition(format!("{name} <= {LONGEST}"))),
        );
        all
    }

    fn invariant(&self, premises: &Premises) -> Result<Vec<Constraint>, Exhausted> {
        let writers = self.operations.iter().filter(|own| own.is_constructor || own.writes());
        let all: Vec<_> = writers.map(|own| (own, self.runs(own, premises))).collect();
        let [constructors, methods] = [true, false].map(|wanted| {
            let picked = all.iter().filter(|(own, _)| own.is_constructor == wanted);
            Vec::from_iter(
                picked.map(|(own, runs)| (own.layout, &runs.cases[..], &runs.ranges[..])),
            )
        });
        let find = |budget: &Budget| invariant_of(&constructors, &methods, budget);
        self.budget.capped(self.budget.remaining() / 4, find)
    }

    /// What an operation is to cost, if that bears on the choice of a potential.
    fn price(&self, operation: &Operation, premises: &Premises) -> Option<Price> {
        let promise = self.asked(operation);
        if let Some(limit) = promise.flatten().and_then(|limit| self.limit(operation, limit)) {
            return Some(limit);
        }
        let may_join = promise.is_some()
            || self.operations.len() <= FEW_OPERATIONS && operation.unknown_costs.is_empty();
        (may_join && operation.writes() && !operation.is_constructor).then_some(())?;
        let runs = self.runs(operation, premises);
        let is_dear = dear_case(operation.layout, &runs.cases, self.budget).ok()?.is_some();
        is_dear.then_some(Price::ConstantIfPossible)
    }

    /// A promise that is linear, and so can be a constraint.
    fn limit(&self, operation: &Operation, limit: &str) -> Option<Price> {
        if let Some(class) = Growth::named(limit) {
            return (class == Growth::CONSTANT).then_some(Price::Constant(None));
        }
        let names = self.names(operation);
        let find = |name: &str| names.iter().position(|own| own.name == name).map(Var::at);
        let bound = Bound::parse_limit(limit, find, &|var| names[var.index()].natural).ok()?;
        let limit = bound.piecewise().filter(|_| bound.unknown_costs().is_empty())?;
        Some(match limit.terms.is_empty() {
            true => Price::Constant(Some(limit.constant)),
            false => Price::Within(limit),
        })
    }

    fn stated(&self) -> Result<Option<Piecewise>, Refusal> {
        let Some(text) = self.question.potential else { return Ok(None) };
        let find =
            |name: &str| self.kept.sizes.iter().position(|own| own.name == name).map(Var::at);
        let bound = Bound::parse(text, find).map_err(Refusal::Potential)?;
        let linear = bound.piecewise().filter(|_| bound.unknown_costs().is_empty());
        let why = "a potential must be linear in the sizes, but for `nat(..)`";
        linear.map(Some).ok_or_else(|| Refusal::Unsupported(why.to_owned()))
    }

    fn potential(&self, premises: &Premises) -> Result<(Piecewise, Vec<(usize, Price)>), Refusal> {
        let priced = |(at, own)| Some((at, self.price(own, premises)?, self.runs(own, premises)));
        let all: Vec<_> = self.operations.iter().enumerate().filter_map(priced).collect();
        let demands = Vec::from_iter(all.iter().map(|(at, price, runs)| Demand {
            layout: self.operations[*at].layout,
            cases: &runs.cases,
            is_constructor: self.operations[*at].is_constructor,
            price: price.clone(),
        }));
        let exhausted = |_| Refusal::Exhausted(self.question.asked[0].0);
        let (stated, cases) = (self.stated()?, demands.iter().map(|own| (own.layout, own.cases)));
        let guesses = guess_terms(&Vec::from_iter(cases), self.budget).map_err(exhausted)?;
        let is_exact =
            |own: &Demand| matches!(own.price, Price::Constant(Some(_)) | Price::Within(_));
        let templates = match &stated {
            Some(stated) if demands.iter().any(is_exact) => vec![Template::Stated(stated)],
            Some(stated) => vec![Template::Stated(stated), Template::MultipleOf(stated)],
            None => guesses.iter().map(|terms| Template::Terms(terms)).collect(),
        };
        let (mut best, mut refusal) = (None::<(Piecewise, Vec<_>)>, exhausted(Exhausted));
        for template in templates {
            let find = |budget: &Budget| find_potential(&demands, template, budget);
            match self.budget.capped(self.budget.remaining() / 4, find) {
                Ok(Ok(found)) => {
                    let met = all.iter().zip(found.is_met).filter(|(_, is_met)| *is_met);
                    let met: Vec<_> = met.map(|((at, price, _), _)| (*at, price.clone())).collect();
                    if best.as_ref().is_none_or(|(_, known)| known.len() < met.len()) {
                        best = Some((found.potential, met));
                    }
                }
                Ok(Err(shortfall)) => {
                    let (at, _, runs) = &all[shortfall.demand];
                    let place =
                        runs.lowered.as_ref().map(|own| shortfall.place.map(|at| own.place(at)));
                    let operation = self.operations[*at].method;
                    refusal = match place {
                        Some(site) => self.runs_out(operation, site),
                        None => Refusal::Exhausted(operation),
                    };
                }
                Err(Exhausted) => {}
            }
            if best.as_ref().is_some_and(|(_, met)| met.len() == all.len()) {
                break;
            }
        }
        // With no promise to keep, a potential is worth having only if it pays for something.
        let has_promise = self.question.asked.iter().any(|(_, limit)| limit.is_some());
        best.filter(|(potential, _)| has_promise || !potential.terms.is_empty()).ok_or(refusal)
    }

    pub(super) fn runs_out(&self, method: MethodId, site: Option<Site>) -> Refusal {
        let origin = Origin { offset: 0, line: self.world.classes.method(method).line };
        let site = site.unwrap_or(Site { method, origin });
        Refusal::RunsOut { site, operation: method, doubts: Vec::new() }
    }
}
