//! Holds methods to their annotations, and lets verified specifications improve other reports.

mod prices;
mod promise;
mod tighten;

use std::collections::BTreeMap;

use bytebound_abstract::Trust;
use bytebound_amortized::{
    Annotations, CONSUME, Cause, Consume, Prices, Proof, Rejection, Verifier,
};
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::Condition;
use bytebound_report::verification::{MethodVerification, Objection, Outcome};

use crate::analysis::{self, Assumption, Settings};
use prices::MetricPrices;
pub use tighten::analyse;

/// The results for those of `selected` that have annotations, in that order.
pub fn verify(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
) -> Vec<MethodVerification> {
    let mut results = BTreeMap::new();
    // By the name of the metric, so that methods share what is known of their callees.
    let mut specified: BTreeMap<String, Vec<MethodId>> = BTreeMap::new();
    let mut promised: BTreeMap<String, Vec<(MethodId, String)>> = BTreeMap::new();
    for &method in selected {
        let blank = || MethodVerification {
            id: classes.method(method).reference.to_string(),
            source: analysis::source(classes, method, classes.method(method).line),
            ..MethodVerification::default()
        };
        match Annotations::of(classes, method) {
            Ok(annotations) => {
                if let Some(metric) = annotations.metric() {
                    specified.entry(metric.to_owned()).or_default().push(method);
                    results.insert(method, blank());
                }
                if let Some(promise) = annotations.promise {
                    promised.entry(promise.metric).or_default().push((method, promise.limit));
                    results.insert(method, blank());
                }
            }
            Err(error) => reject(
                results.entry(method).or_insert_with(blank),
                Objection::Unsupported,
                error.to_string(),
            ),
        }
    }
    for (metric, methods) in &specified {
        let prices: Result<Box<dyn Prices>, String> = match metric.as_str() {
            CONSUME => Ok(Box::new(Consume)),
            name => name
                .parse()
                .and_then(|metric| MetricPrices::new(classes, settings, metric))
                .map(|prices| Box::new(prices) as _),
        };
        let mut verifier = prices.as_ref().map(|prices| Verifier::new(classes, &**prices));
        for method in methods {
            let result = results.entry(*method).or_default();
            match verifier.as_mut().map(|verifier| analysis::guarded(|| verifier.verify(*method))) {
                Ok(Ok(Ok(proof))) => accept(classes, *method, result, &proof),
                Ok(Ok(Err(rejection))) => explain(classes, *method, result, rejection),
                Ok(Err(fault)) => reject(
                    result,
                    Objection::Fault,
                    format!("bytebound failed on this method: {fault}"),
                ),
                Err(problem) => reject(result, Objection::Unsupported, problem.to_string()),
            }
        }
    }
    for (metric, promises) in &promised {
        let methods: Vec<MethodId> = promises.iter().map(|(method, _)| *method).collect();
        let reports = metric.parse().map(|metric| {
            analyse(
                classes,
                &methods,
                &Settings { metric, options: Vec::new(), ..settings.clone() },
            )
        });
        for (at, (method, limit)) in promises.iter().enumerate() {
            let result = results.entry(*method).or_default();
            match &reports {
                Ok(reports) => promise::check(limit, &reports[at], result),
                Err(problem) => reject(result, Objection::Unsupported, String::clone(problem)),
            }
        }
    }
    selected.iter().filter_map(|method| results.remove(method)).collect()
}

/// The first objection stands.
fn reject(result: &mut MethodVerification, objection: Objection, reason: String) {
    result.result = Outcome::Rejected;
    result.objection.get_or_insert(objection);
    result.reason.get_or_insert(reason);
}

fn accept(classes: &Classes, method: MethodId, result: &mut MethodVerification, proof: &Proof) {
    let values = proof.solution.iter().map(|(name, value)| (name.clone(), value.to_string()));
    result.solution = Some(values.collect());
    result.conditions = overrides(classes, method, proof);
}

fn overrides(classes: &Classes, method: MethodId, proof: &Proof) -> Vec<Condition> {
    let assumed =
        proof.overridable.iter().map(|callee| Assumption::Callee(callee.clone(), Trust::Faithful));
    assumed.map(|assumption| analysis::condition(classes, method, &assumption)).collect()
}

fn explain(
    classes: &Classes,
    method: MethodId,
    result: &mut MethodVerification,
    rejection: Rejection,
) {
    let Rejection { cause, mut message, site } = rejection;
    if let Some(site) = site {
        let line = site.line.map(|line| format!("at line {line}"));
        let callee = (site.method != method)
            .then(|| format!("in {}", classes.method(site.method).reference));
        let place: Vec<String> = line.into_iter().chain(callee).collect();
        if !place.is_empty()
            && !matches!(cause, Cause::Tokens { enough: Some(_) } if site.method == method)
        {
            message = format!("{}, {message}", place.join(" "));
        }
        result.source = analysis::source(classes, site.method, site.line);
    }
    let objection = match cause {
        Cause::Syntax { text, column } => Objection::Syntax { text, column },
        Cause::Shape { needed, known } => Objection::Shape { needed, known },
        Cause::Tokens { enough } => Objection::Tokens { enough },
        Cause::Callee => Objection::Callee,
        Cause::Unsupported => Objection::Unsupported,
        Cause::Exhausted => Objection::Exhausted,
    };
    reject(result, objection, message);
}
