//! Puts a finding into the shape of a report.

use std::collections::BTreeSet;

use bytebound_clauses::Param;
use bytebound_cost::Bound;
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::Int;
use bytebound_report::{BoundReport, Condition, MethodReport, Source, Verdict};

use super::finding::{Assumption, Bounded, Finding, Obstacle, Proved};
use super::narrator::Narrator;
use super::{Analysis, outline};
use crate::Sizes;

impl Analysis<'_> {
    pub(super) fn describe(&self, method: MethodId, finding: &Finding) -> MethodReport {
        let (classes, at) = (self.world.classes, self.settings.at.as_ref());
        let narrator = Narrator { classes, method };
        // A condition on a table says little more than that the witness is left out.
        let is_moot = |own: &&Proved| {
            finding.witness.is_some() && own.assumptions.iter().any(Assumption::is_on_table)
        };
        let proved = finding.outcome.as_ref().ok().filter(|own| !is_moot(own));
        let conditions =
            proved.map_or(Vec::new(), |proved| narrator.conditions(&proved.assumptions));
        let verdict = match proved {
            _ if finding.witness.is_some() => Verdict::Diverges,
            Some(_) if conditions.is_empty() => Verdict::Terminates,
            Some(_) => Verdict::Conditional,
            None => Verdict::Unknown,
        };
        let reason = match &finding.outcome {
            Ok(_) => proved
                .and_then(|own| own.bound.as_ref()?.as_ref().err())
                .map(|why| narrator.unbounded(why)),
            Err(obstacle) => (verdict == Verdict::Unknown).then(|| narrator.obstacle(obstacle)),
        };
        MethodReport {
            id: classes.method(method).reference.to_string(),
            source: source(classes, method, classes.method(method).line),
            verdict,
            witness: finding.witness.clone(),
            conditions,
            bound: proved.and_then(|proved| proved.bounded()).map(|found| bounded(found, at)),
            visibility: Some(outline::visibility(classes, method)),
            loops: outline::loops(classes, method, proved.map_or(&[], |proved| &proved.rankings)),
            calls: self.non_constant_calls(method, finding),
            cause: self.cause(method, finding),
            reason,
            fault: matches!(finding.outcome, Err(Obstacle::Fault(_))),
            ..MethodReport::default()
        }
    }
}

pub fn condition(classes: &Classes, method: MethodId, assumption: &Assumption) -> Condition {
    Narrator { classes, method }.condition(assumption)
}

pub fn conditions(
    classes: &Classes,
    method: MethodId,
    assumptions: &BTreeSet<Assumption>,
) -> Vec<Condition> {
    Narrator { classes, method }.conditions(assumptions)
}

pub fn source(classes: &Classes, method: MethodId, line: Option<u32>) -> Option<Source> {
    let class = classes.class(classes.owner(method));
    let file = match (class.package(), class.source_file.as_ref()?) {
        ("", file) => file.to_string(),
        (package, file) => format!("{package}/{file}"),
    };
    Some(Source { file, line })
}

pub(super) fn bounded(bounded: &Bounded, at: Option<&Sizes>) -> BoundReport {
    let sizes = bounded.sizes.iter();
    let names: Vec<Param> = sizes
        .map(|size| Param { name: size.name.clone(), natural: size.range.least >= 0 })
        .collect();
    bound(&bounded.bound, &names, at)
}

pub fn bound(bound: &Bound, names: &[Param], at: Option<&Sizes>) -> BoundReport {
    let (mut missing, (expr, bound)) = (Vec::new(), bound.written(names));
    let value = at.and_then(|at| {
        bound.evaluate_named(names, |name| {
            // A size that may be negative is named with its `nat`, and given without.
            let bare = name.strip_prefix("nat(").and_then(|rest| rest.strip_suffix(')'));
            let name = bare.unwrap_or(name);
            let value =
                at.get(name).map(|own| Int::from(if bare.is_some() { own.max(0) } else { own }));
            missing.extend(value.is_none().then(|| name.to_owned()));
            value
        })
    });
    let growth = bound.growth();
    BoundReport {
        expr,
        class: growth.to_string(),
        degree: growth.degree(),
        value: value.map(|value| value.to_string()),
        missing,
    }
}
