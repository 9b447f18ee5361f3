//! The proof of one method, stage by stage.

use bytebound_abstract::{Breadth, Callee, Priced};
use bytebound_clauses::{Role, SummaryId};
use bytebound_cost::Solution;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::Escaped;

use super::attempt::{Attempt, Grant, Model, Subject};
use super::narrator::{Narrator, short_name};
use super::solved::Memo;
use super::stages::{Stage, Staged, section};
use super::{Analysis, Settings, in_pool};

/// One stage, or all of them and the proof that they lead to.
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
    let explained = || Analysis::run(classes, &[method], settings).explain(method, &rules, stage);
    in_pool(settings, 1, explained)
}

impl Analysis<'_> {
    fn explain(&self, method: MethodId, rules: &str, stage: Option<Stage>) -> String {
        let mut text = String::new();
        section(&mut text, Stage::Rules.title(), rules);
        if let Ok(examined) = self.best_proof(method) {
            let subject = Subject {
                analysis: self,
                flow: &examined.flow,
                budget: &self.budget(),
                memo: &Memo::default(),
                grant: Grant::Nothing,
            };
            let model =
                examined.outcome.map_or(Model::new(Breadth::Wide, &[]), |settled| settled.model);
            // The proof slices the result away, but a reader looks for it in the invariants.
            let shown =
                subject.attempt(Model { keeps_result: true, counts_frames: true, ..model.clone() });
            if let Some(stage) = stage {
                return shown.stage(stage);
            }
            shown.write_stages(&mut text);
            let attempt = subject.attempt(model);
            if let Ok(proof) = attempt.prove() {
                section(&mut text, "Termination", &proof.to_string());
                let attempt = subject.attempt(Model { counts_frames: true, ..attempt.model });
                if let Ok((solution, _)) = attempt.solve() {
                    section(&mut text, "Cost", &attempt.terms(method, &solution));
                }
            }
        }
        section(&mut text, "Result", &summary(&self.report(method).0));
        text
    }
}

impl Attempt<'_> {
    /// Where the terms of the bound come from, in the words of the source.
    fn terms(&self, method: MethodId, solution: &Solution) -> String {
        let narrator = Narrator { classes: self.subject.analysis.world.classes, method };
        let place = |name: &str| {
            let found = self.program().procedures.iter().find(|procedure| procedure.name == name);
            let Some((role, Some(place))) = found.map(|found| (found.role, found.place)) else {
                return narrator.name(method);
            };
            let site = self.lowered.place(place);
            match role {
                Role::Method => narrator.name(site.method),
                Role::Loop => format!("the loop at {}", narrator.place(site)),
                _ => format!("the code at {}", narrator.place(site)),
            }
        };
        let callee = |id: SummaryId| match &self.subject.flow.costs[id.0 as usize] {
            Priced::Call(Callee::Summarised(id)) => format!("a call of {}", narrator.name(*id)),
            Priced::Call(Callee::Assumed(method, _)) => format!("a call of {}", short_name(method)),
            Priced::Formula { of: Some(method), .. } => {
                format!("a call of {}", short_name(method))
            }
            Priced::Max(targets) => {
                let names = Vec::from_iter(targets.iter().map(|(id, _)| narrator.name(*id)));
                format!("a call of one of {}", names.join(", "))
            }
            Priced::Sum(_) => "the calls whose cost depends on no size".to_owned(),
            Priced::Formula { of: None, .. } => "an allocation".to_owned(),
        };
        let mut text = String::new();
        let _ = solution.explain(&mut text, &|name| Escaped(&place(name)).to_string(), &|id| {
            Escaped(&callee(id)).to_string()
        });
        text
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
