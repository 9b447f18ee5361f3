//! Holds the bound that was found against the limit of a `@Bound`.

use bytebound_cost::{Bound, Formula, FormulaError, Growth, Limit};
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::Var;
use bytebound_report::verification::{MethodVerification, Objection};
use bytebound_report::{BoundReport, MethodReport};

use super::sizes::SizeNames;
use super::{Results, analyse, reject};
use crate::analysis::Settings;

/// Each promise is a method and its limit, in the metric with this name.
pub(super) fn check_all(
    classes: &Classes,
    settings: &Settings,
    metric: &str,
    promises: &[(MethodId, String)],
    results: &mut Results,
) {
    let methods: Vec<MethodId> = promises.iter().map(|(method, _)| *method).collect();
    let reports = metric.parse().map(|metric| {
        analyse(classes, &methods, &Settings { metric, options: Vec::new(), ..settings.clone() })
    });
    for (at, (method, limit)) in promises.iter().enumerate() {
        let result = results.entry(*method).or_default();
        match &reports {
            Ok(reports) => {
                check(limit, &reports[at].0, result);
                if let Some(name) = super::hidden_cost(&reports[at].0, settings) {
                    let reason = format!("the work of {name} depends on a size that has no bound");
                    reject(result, Objection::Bound, reason);
                }
            }
            Err(problem) => reject(result, Objection::Unsupported, String::clone(problem)),
        }
    }
}

fn check(limit: &str, report: &MethodReport, result: &mut MethodVerification) {
    result.bound = report.bound.clone();
    result.conditions.extend(report.conditions.iter().cloned());
    let why = report.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
    match (is_within(report.bound.as_ref(), limit), &report.bound) {
        (Ok(true), _) => {}
        (Err(FormulaError { column, problem }), _) => {
            let reason = format!("in @Bound at column {column}, {problem}");
            reject(result, Objection::Syntax { text: limit.to_owned(), column }, reason);
        }
        (Ok(false), Some(bound)) => {
            let reason = format!("the bound {} is not shown to be within {limit}", bound.expr);
            reject(result, Objection::Bound, reason);
        }
        (Ok(false), None) => {
            let objection = if report.fault { Objection::Fault } else { Objection::Bound };
            reject(result, objection, format!("no bound was found{why}"));
        }
    }
}

/// Whether `found` is shown to be within the limit, which is a class or a formula.
pub(super) fn is_within(found: Option<&BoundReport>, limit: &str) -> Result<bool, FormulaError> {
    Ok(match (Limit::parse(limit)?, found) {
        (_, None) => false,
        (Limit::Class(class), Some(found)) => {
            Growth::named(&found.class).is_some_and(|own| own <= class)
        }
        (Limit::Formula(formula), Some(found)) => {
            is_within_termwise(&found.expr, limit)
                || Formula::parse(&found.expr).is_ok_and(|found| found.is_at_most(&formula))
        }
    })
}

/// It takes only limits that are bounds themselves, but copes with a long `found`.
fn is_within_termwise(found: &str, limit: &str) -> bool {
    let mut names = SizeNames::default();
    let (Ok(_), Ok(found)) = (names.parse(limit), names.parse(found)) else { return false };
    let naturals = |size: Var| Formula::is_natural(&names.0[size.index()]);
    let limit = Bound::parse_limit(limit, |name| names.find(name), &naturals);
    limit.is_ok_and(|limit| found.is_at_most(&limit, &naturals))
}
