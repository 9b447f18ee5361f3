//! The proof of one method: its result, and where each term of its bound comes from.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use bytebound_abstract::{Breadth, Callee, Ceilings, Priced, Site};
use bytebound_clauses::{Role, SummaryId};
use bytebound_cost::{Growth, Origin, Solution};
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{Escaped, marked_class};

use super::attempt::{Attempt, Grant, Model, Subject};
use super::describe::source;
use super::narrator::{Narrator, short_name};
use super::solved::Memo;
use super::stages::{Stage, Staged, section};
use super::{Analysis, Settings, in_pool};

/// The callees whose own terms are shown are at most this far down, and this many.
const DEEPEST: usize = 4;
const MOST_CALLEES: usize = 8;

/// One stage, or else the result and the reasons for it.
pub fn explain(
    classes: &Classes,
    method: MethodId,
    settings: &Settings,
    stage: Option<Stage>,
) -> String {
    let rules =
        classes.rules(method).map_or_else(|error| format!("{error}\n"), ToString::to_string);
    if stage == Some(Stage::Rules) {
        return rules;
    }
    let explained = || Analysis::run(classes, &[method], settings).explain(method, stage);
    in_pool(settings, 1, explained)
}

impl Analysis<'_> {
    fn explain(&self, method: MethodId, stage: Option<Stage>) -> String {
        let stage = stage.and_then(|stage| {
            self.with_best_attempt(method, |best| {
                // The proof slices the result away, but a reader looks for it in the invariants.
                let model = Model { keeps_result: true, counts_frames: true, ..best.model.clone() };
                let mut text = best.subject.attempt(model).stage(stage);
                if let Some(proof) =
                    (stage == Stage::Transitions).then(|| best.prove().ok()).flatten()
                {
                    section(&mut text, "Termination", &proof.to_string());
                }
                Some(text)
            })
        });
        stage.unwrap_or_else(|| {
            let mut text = String::new();
            section(&mut text, "Result", &summary(&self.report(method).0));
            let terms = self.terms(method, &mut BTreeSet::from([method]), 0);
            if !terms.is_empty() {
                section(&mut text, "Cost", &terms);
            }
            text
        })
    }

    fn with_best_attempt<T>(
        &self,
        method: MethodId,
        read: impl FnOnce(&Attempt) -> Option<T>,
    ) -> Option<T> {
        let examined = self.best_proof(method).ok()?;
        let (flow, budget, memo) = (&examined.flow, &self.budget(), &Memo::default());
        let model =
            examined.outcome.map_or(Model::new(Breadth::Wide, &[]), |settled| settled.model);
        read(&Subject { analysis: self, flow, budget, memo, grant: Grant::Nothing }.attempt(model))
    }

    /// A line for each loop and each call that adds to the bound, with the terms of that callee below it.
    fn terms(&self, method: MethodId, shown: &mut BTreeSet<MethodId>, depth: usize) -> String {
        let lines = self.with_best_attempt(method, |best| {
            let best = best.subject.attempt(Model { counts_frames: true, ..best.model.clone() });
            best.prove().ok()?;
            let plain = best.solve().ok();
            let is_poor = plain
                .as_ref()
                .is_none_or(|(found, stand_ins)| *stand_ins > 0 || found.bound.is_vast());
            let sorts = Ceilings { non_linear: true, results: true };
            let capped =
                || best.with_ceilings(sorts, |_, own| Some(own.lines(&own.solve().ok()?.0)));
            is_poor.then(capped).flatten().or_else(|| Some(best.lines(&plain?.0)))
        });
        let (indent, mut text) = ("    ".repeat(depth), String::new());
        for Line { words, site, callee } in lines.unwrap_or_default() {
            text += &format!("{indent}  {}\n", Escaped(&words));
            if let Some(site) = site {
                let chain = self.chain(method, site.method);
                let narrator = Narrator { classes: self.world.classes, method };
                if chain.len() > 1 {
                    let names = Vec::from_iter(chain.iter().map(|own| narrator.name(*own)));
                    text += &format!("{indent}    through {}\n", Escaped(&names.join(" > ")));
                }
                if let Some(place) = source(self.world.classes, site.method, site.origin.line) {
                    text += &format!("{indent}    at {}\n", Escaped(&place.to_string()));
                }
            }
            let grows = |id: &MethodId| {
                let bounded = self.finding(*id).and_then(|own| own.proof()?.bounded());
                bounded.is_some_and(|own| own.bound.growth() > Growth::CONSTANT)
                    && !self.is_borrowed(*id)
            };
            if let Some(callee) = callee.filter(grows)
                && depth < DEEPEST
                && shown.len() <= MOST_CALLEES
                && shown.insert(callee)
            {
                text += &self.terms(callee, shown, depth + 1);
            }
        }
        text
    }

    /// The methods on a shortest way from `from` down to `to`, without `from`.
    fn chain(&self, from: MethodId, to: MethodId) -> Vec<MethodId> {
        let (mut callers, mut pending) = (BTreeMap::new(), VecDeque::from([from]));
        while let Some(caller) =
            pending.pop_front().filter(|_| from != to && !callers.contains_key(&to))
        {
            for callee in self.graph.callees(caller).iter().filter(|callee| **callee != from) {
                callers.entry(*callee).or_insert_with(|| {
                    pending.push_back(*callee);
                    caller
                });
            }
        }
        let mut chain = Vec::from_iter(
            std::iter::successors(Some(to), |own| callers.get(own).copied())
                .filter(|own| *own != from),
        );
        chain.reverse();
        chain
    }
}

/// One source of cost.
struct Line {
    words: String,
    site: Option<Site>,
    callee: Option<MethodId>,
}

impl Attempt<'_> {
    /// Where the terms of the bound come from, in the words of the source.
    fn lines(&self, solution: &Solution) -> Vec<Line> {
        let flow = self.subject.flow;
        let narrator =
            Narrator { classes: self.subject.analysis.world.classes, method: flow.method };
        let find = |name: &str| {
            let found =
                self.program().procedures.iter().find(|procedure| procedure.name == name)?;
            Some((found.role, self.lowered.place(found.place?)))
        };
        let place = |name: &str| match find(name) {
            None => narrator.name(flow.method),
            Some((Role::Method, site)) => narrator.name(site.method),
            Some((Role::Loop, site)) => format!("the loop at {}", narrator.place(site)),
            Some((_, site)) => format!("the code at {}", narrator.place(site)),
        };
        let priced = |id: SummaryId| &flow.costs[id.0 as usize];
        let line = |(origin, words): (Origin, String)| match origin {
            Origin::Loop(name) => {
                Line { words, site: find(&name).map(|(_, site)| site), callee: None }
            }
            Origin::Summary(id) => {
                let called = match priced(id) {
                    Priced::Call(callee) | Priced::Formula { times: Some(callee), .. } => {
                        Some(callee)
                    }
                    _ => None,
                };
                let site =
                    flow.calls.iter().find(|(own, _)| Some(own) == called).map(|(_, site)| *site);
                let callee = called.and_then(|own| {
                    if let Callee::Summarised(id) = own { Some(*id) } else { None }
                });
                Line { words, site, callee }
            }
        };
        solution
            .lines(&place, &|id| what_is_priced(&narrator, priced(id)))
            .into_iter()
            .map(line)
            .collect()
    }
}

fn what_is_priced(narrator: &Narrator, priced: &Priced) -> String {
    match priced {
        Priced::Call(Callee::Summarised(id)) => format!("a call of {}", narrator.name(*id)),
        Priced::Formula { times: Some(Callee::Summarised(id)), of, .. } => {
            let by = of.as_ref().map(|method| format!(" by {}", short_name(method)));
            format!("calling {}{}", narrator.name(*id), by.unwrap_or_default())
        }
        Priced::Call(Callee::Assumed(method, _)) | Priced::Formula { of: Some(method), .. } => {
            format!("a call of {}", short_name(method))
        }
        Priced::Max(targets) => {
            let names = Vec::from_iter(targets.iter().map(|(id, _)| narrator.name(*id)));
            format!("a call of one of {}", names.join(", "))
        }
        Priced::Sum(_) => "the calls whose cost depends on no size".to_owned(),
        Priced::Formula { of: None, .. } => "an allocation".to_owned(),
    }
}

pub(super) fn summary(report: &bytebound_report::MethodReport) -> String {
    let mut lines = vec![format!("{}: {}", report.id, report.verdict)];
    lines.extend(report.witness.iter().map(|witness| format!("hangs on {}", witness.call)));
    lines.extend(
        report.conditions.iter().map(|condition| format!("assumes that {}", condition.text)),
    );
    for repeated in &report.loops {
        let line = repeated.line.map_or_else(String::new, |line| format!(" at line {line}"));
        lines.extend(repeated.ranking.iter().map(|ranking| format!("ranking{line}: {ranking}")));
    }
    lines.extend(
        report
            .bound
            .iter()
            .map(|bound| format!("order: {}", marked_class(&bound.order(), &bound.expr))),
    );
    lines.extend(
        report
            .bound
            .iter()
            .map(|bound| format!("bound: {}, which is {}", bound.expr, bound.marked_class())),
    );
    let value = report.bound.iter().filter_map(|bound| bound.value.as_ref());
    lines.extend(value.map(|value| format!("value: {value}")));
    lines.extend(report.reason.clone());
    for group in &report.configurations {
        let bound = group.bound.as_ref().map(|bound| format!(", within {}", bound.expr));
        lines.push(format!("when {}: {}{}", group.when, group.verdict, bound.unwrap_or_default()));
    }
    Vec::from_iter(lines.iter().map(|line| Escaped(line).to_string())).join("\n")
}
