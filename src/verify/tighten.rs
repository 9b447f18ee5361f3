//! Reports the tokens of a verified precondition as a method's bound, where that is of a lower class.
//!
//! Every turn of a loop and every call costs an instruction, so tokens for instructions also prove
//! that the method ends.

use bytebound_abstract::Metric;
use bytebound_amortized::{Annotations, Potential, Premise, Prices, Verifier};
use bytebound_clauses::Param;
use bytebound_cost::Growth;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{BoundReport, Condition, MethodDetails, MethodReport, Verdict};

use super::prices::MetricPrices;
use super::sizes::SizeNames;
use super::specification::conditions;
use crate::analysis::{self, Assumption, Settings};

/// As [`analysis::analyse`], improved by the specifications in the same metric.
pub fn analyse(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
) -> Vec<(MethodReport, MethodDetails)> {
    let mut reports = analysis::analyse(classes, selected, settings);
    let specified: Vec<_> = selected
        .iter()
        .zip(&mut reports)
        .filter_map(|(&method, (report, _))| {
            let can_improve = report.verdict == Verdict::Unknown
                || settings.bounds && class(&report.bound) != Some(Growth::CONSTANT);
            let annotations = can_improve.then(|| Annotations::of(classes, method).ok())??;
            Some((method, annotations.metric()?.to_owned(), report))
        })
        .collect();
    // A whole program has no caller that could meet a precondition.
    if specified.is_empty() || settings.whole_program {
        return reports;
    }
    let Ok(prices) = MetricPrices::new(classes, settings, settings.metric.clone()) else {
        return reports;
    };
    let mut verifier = Verifier::new(classes, &prices);
    for (method, _, report) in
        specified.into_iter().filter(|(_, metric, _)| prices.is_named(metric))
    {
        if let Ok(Ok(proof)) = analysis::guarded(|| verifier.verify(method))
            // A bound would need a `cost(..)` term for each of these.
            && proof.uncounted.is_empty()
            && let Some(potential) = &proof.potential
            && let Some(bound) = bound(potential, settings)
            && class(&report.bound).is_none_or(|old| Growth::named(&bound.class) < Some(old))
        {
            let premises = potential
                .premises
                .iter()
                .map(|premise| analysis::condition(classes, method, &assumption(premise)));
            let all = premises.chain(conditions(classes, method, &proof)).collect();
            adopt(report, bound, all, settings);
        }
    }
    reports
}

fn class(bound: &Option<BoundReport>) -> Option<Growth> {
    Growth::named(&bound.as_ref()?.class)
}

fn bound(potential: &Potential, settings: &Settings) -> Option<BoundReport> {
    let terms = potential.rates.iter().map(|(sizes, rate)| {
        sizes.iter().fold(format!(" + {rate}"), |term, size| format!("{term}*nat({size})"))
    });
    let mut names = SizeNames::default();
    let bound =
        names.parse(&format!("{}{}", potential.constant, terms.collect::<String>())).ok()?;
    // All but the integers are lengths, depths and counts of nodes.
    let size = |name: String| Param { natural: name.ends_with(')'), name };
    let sizes: Vec<Param> = names.0.into_iter().map(size).collect();
    Some(analysis::bound(&bound, &sizes, settings.at.as_ref()))
}

fn assumption(premise: &Premise) -> Assumption {
    match premise.clone() {
        Premise::Holds(formula) => Assumption::Precondition(formula),
        Premise::List { root, link } => {
            Assumption::Acyclic { root, links: link, along: Default::default() }
        }
        Premise::Tree { root, links } => Assumption::Tree { root, links: links.join(" and ") },
        Premise::Disjoint(roots) => Assumption::Disjoint(roots),
    }
}

fn adopt(
    report: &mut MethodReport,
    bound: BoundReport,
    conditions: Vec<Condition>,
    settings: &Settings,
) {
    if settings.metric == Metric::Instructions {
        report.conditions.clear();
        if matches!(report.verdict, Verdict::Unknown | Verdict::Conditional) {
            report.cause = None;
            report.verdict =
                if conditions.is_empty() { Verdict::Terminates } else { Verdict::Conditional };
        }
    }
    for condition in conditions {
        if !report.conditions.contains(&condition) {
            report.conditions.push(condition);
        }
    }
    report.reason.take_if(|_| report.verdict != Verdict::Unknown);
    report.bound = settings.bounds.then_some(bound);
}
