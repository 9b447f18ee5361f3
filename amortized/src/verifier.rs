//! Verifies methods callees first, and finds the groups of those that call each other. Each group is
//! tried with one guess and one precision after another.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::{Budget, Exhausted, Rational};

use crate::absent::Survey;
use crate::annotations::Annotations;
use crate::execute::{Findings, Precision, Stop};
use crate::group::Group;
use crate::layout::Layout;
use crate::ledger::Ledger;
use crate::potential::Potential;
use crate::prices::Prices;
use crate::rejection::{Cause, Rejection};
use crate::specification::Specification;

pub(crate) const SEARCH_STEPS: u64 = 4_000_000;
pub(crate) const ARITHMETIC_STEPS: u64 = 200_000_000;
const SIMPLEX_STEPS: u64 = 400_000_000;

/// Verifies the specifications that are written in one metric.
pub struct Verifier<'a> {
    pub(crate) classes: &'a Classes,
    pub(crate) prices: &'a dyn Prices,
    pub(crate) summaries: BTreeMap<MethodId, Result<Summary, Rejection>>,
    /// By class, the first layout that a written specification gives its nodes.
    layouts: RefCell<BTreeMap<Name, Rc<Layout>>>,
    surveys: RefCell<BTreeMap<MethodId, Result<Rc<Survey>, Exhausted>>>,
    /// How many searches for exits are under way.
    pub(crate) nesting: Cell<usize>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// The least value of each resource variable, in the order of their first use.
    pub solution: Vec<(String, Rational)>,
    /// The precondition's tokens as a formula, where they can be written as one.
    pub potential: Option<Potential>,
    /// The proof covers the overrides of these that are in view, and there could be others.
    pub overridable: Vec<MethodRef>,
    /// It takes what these run out of view to cost nothing, and to leave alone what it reads.
    pub uncounted: Vec<MethodRef>,
    /// It takes each call of these to make progress.
    pub progressing: Vec<MethodRef>,
}

/// What callers know of a method.
pub(crate) struct Summary {
    /// A written one is solved. An inferred one keeps its unknowns, so that each call can choose them.
    pub specification: Specification,
    /// What those unknowns must meet.
    pub ledger: Ledger,
    pub findings: Findings,
    pub solution: Vec<(String, Rational)>,
    /// The values of what the solution makes least, in that order.
    pub minima: Vec<Rational>,
    pub group: Rc<Group>,
}

impl<'a> Verifier<'a> {
    pub fn new(classes: &'a Classes, prices: &'a dyn Prices) -> Verifier<'a> {
        let (summaries, layouts, surveys, nesting) = Default::default();
        Verifier { classes, prices, summaries, layouts, surveys, nesting }
    }

    pub(crate) fn survey(&self, method: MethodId) -> Result<Rc<Survey>, Exhausted> {
        let mut surveys = self.surveys.borrow_mut();
        surveys
            .entry(method)
            .or_insert_with(|| Survey::of(self.classes, method).map(Rc::new))
            .clone()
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
                Err(stop @ (Stop::Rejected(_) | Stop::Numbers)) => {
                    let why = match stop {
                        Stop::Rejected(why) => why,
                        _ => Rejection::new(
                            Cause::Unsupported,
                            "an amount depends on a number that is not followed",
                        ),
                    };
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
            uncounted: summary.findings.uncounted.iter().cloned().collect(),
            progressing: summary.findings.progressing.iter().cloned().collect(),
        })
    }

    fn annotations(&self, method: MethodId) -> Option<Annotations> {
        let annotations = Annotations::of(self.classes, method).ok();
        annotations.filter(|found| found.metric().is_some_and(|name| self.prices.is_named(name)))
    }

    pub(crate) fn is_specified(&self, method: MethodId) -> bool {
        self.annotations(method).is_some()
    }

    /// Tries ever finer states: without numbers, with them, and with tokens of a higher degree. All
    /// of that is repeated with doubly linked lists, if there may be any.
    fn prove(&self, group: &[MethodId]) -> Result<Vec<Summary>, Stop> {
        let written = group.iter().map(|&method| {
            self.annotations(method)
                .map(|own| Specification::written(self.classes, method, &own))
                .transpose()
        });
        let written = written.collect::<Result<Vec<_>, _>>().map_err(Stop::Rejected)?;
        let cases = || written.iter().flatten().flat_map(Specification::cases);
        for layout in cases().flat_map(|case| &case.structures).map(|own| &own.layout) {
            self.layouts
                .borrow_mut()
                .entry(layout.class().clone())
                .or_insert_with(|| layout.clone());
        }
        let degree = written.iter().flatten().map(Specification::degree).fold(1, usize::max);
        let needs_back = cases().flat_map(|case| &case.structures).any(|own| own.back.is_some());
        let mut best = None;
        for links_back in [false, true] {
            if links_back != needs_back && (needs_back || !self.has_two_links(group[0])) {
                continue;
            }
            let plain =
                Precision { lookahead: 0, counts: 0, follows_numbers: false, degree, links_back };
            let numeric = Precision { follows_numbers: true, ..plain };
            let stages: [&[Precision]; 3] = [
                &[
                    plain,
                    Precision { lookahead: 1, ..plain },
                    Precision { counts: 17, ..plain },
                    Precision { lookahead: 2, ..plain },
                ],
                &[numeric, Precision { lookahead: 1, ..numeric }],
                &[Precision { degree: 2, ..numeric }],
            ];
            for (index, stage) in
                stages.into_iter().enumerate().take(if degree == 1 { 3 } else { 2 })
            {
                match self.try_each(group, &written, stage) {
                    Err(Stop::Numbers) => {}
                    Err(Stop::Rejected(why)) => {
                        let is_hopeless = match why.cause {
                            Cause::Tokens { .. } => false,
                            Cause::Shape { .. } => index > 0,
                            Cause::Exhausted => true,
                            _ => {
                                return Err(Stop::Rejected(
                                    best.filter(|best| progress(best) >= progress(&why))
                                        .unwrap_or(why),
                                ));
                            }
                        };
                        keep_best(&mut best, why);
                        if is_hopeless {
                            break;
                        }
                    }
                    Ok(found) if index == 0 => return Ok(self.lowered(group, &written, found)),
                    other => return other,
                }
            }
        }
        Err(best.map_or(Exhausted.into(), Stop::Rejected))
    }

    /// A loop that a counter limits as well as a list may need less than a proof without numbers finds.
    fn lowered(
        &self,
        group: &[MethodId],
        written: &[Option<Specification>],
        found: Vec<Summary>,
    ) -> Vec<Summary> {
        let first = &found[0];
        if !first.findings.counts
            || first.solution.iter().all(|(name, value)| name.is_empty() || value.is_zero())
        {
            return found;
        }
        let numeric = Precision { follows_numbers: true, ..first.group.precision };
        let second = self.try_each(group, written, &[numeric]).ok();
        second.filter(|second| second[0].minima < first.minima).unwrap_or(found)
    }

    fn has_two_links(&self, method: MethodId) -> bool {
        let is_tree =
            |class: &Name| self.layouts.borrow().get(class).is_some_and(|own| !own.is_list());
        let is_one =
            |class: &Name| Layout::doubly_linked(self.classes, class).is_some() && !is_tree(class);
        self.survey(method).is_ok_and(|survey| survey.classes.iter().any(is_one))
    }

    /// Tries each guess at the missing specifications, at each of these precisions.
    fn try_each(
        &self,
        group: &[MethodId],
        written: &[Option<Specification>],
        precisions: &[Precision],
    ) -> Result<Vec<Summary>, Stop> {
        let [search, arithmetic, simplex] =
            [SEARCH_STEPS, ARITHMETIC_STEPS, SIMPLEX_STEPS].map(Budget::new);
        let mut best = None;
        'precisions: for &precision in precisions {
            let layout_of = |class: &Name| {
                let inferred = Layout::inferred(self.classes, class, precision.links_back)?;
                Some(self.layouts.borrow().get(inferred.class()).cloned().unwrap_or(inferred))
            };
            let choices = group.iter().zip(written).map(|(method, written)| match written {
                Some(only) => vec![only.clone()],
                None => Specification::guesses(self.classes, *method, precision, layout_of),
            });
            let choices: Vec<_> = choices.collect();
            for guess in 0..choices.iter().map(Vec::len).max().unwrap_or(0) {
                let chosen = choices.iter().map(|choices| &choices[guess.min(choices.len() - 1)]);
                let chosen: Vec<_> = group.iter().copied().zip(chosen).collect();
                let outcome = self.collect(&chosen, precision, [&search, &arithmetic]);
                match outcome.and_then(|(group, ledger, findings)| {
                    self.settle(group, ledger, findings, &simplex)
                }) {
                    Err(Stop::Rejected(why)) => {
                        let is_final =
                            !matches!(why.cause, Cause::Shape { .. } | Cause::Tokens { .. });
                        keep_best(&mut best, why);
                        if is_final {
                            break 'precisions;
                        }
                    }
                    other => return other,
                }
            }
        }
        Err(best.map_or(Exhausted.into(), Stop::Rejected))
    }
}

fn keep_best(best: &mut Option<Rejection>, next: Rejection) {
    if best.as_ref().is_none_or(|best| progress(&next) > progress(best)) {
        *best = Some(next);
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
