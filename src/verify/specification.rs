//! Verifies `@Requires`, `@Ensures` and `@Invariant`, and puts the outcomes into words.

use bytebound_abstract::Trust;
use bytebound_amortized::{CONSUME, Cause, Proof, Rejection, Verifier};
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::Condition;
use bytebound_report::verification::{MethodVerification, Objection};

use super::prices::MetricPrices;
use super::{Results, reject};
use crate::analysis::{self, Assumption, Settings};

/// Each of `methods` has a specification in the metric with this name.
pub(super) fn check_all(
    classes: &Classes,
    settings: &Settings,
    metric: &str,
    methods: &[MethodId],
    results: &mut Results,
) {
    let prices = match metric {
        CONSUME => Ok(MetricPrices::of_consume(classes, settings)),
        name => name.parse().and_then(|metric| MetricPrices::new(classes, settings, metric)),
    };
    let mut verifier = prices.as_ref().map(|prices| Verifier::new(classes, prices));
    for &method in methods {
        let result = results.entry(method).or_default();
        match verifier.as_mut().map(|verifier| analysis::guarded(|| verifier.verify(method))) {
            Ok(Ok(Ok(proof))) => accept(classes, method, result, &proof),
            Ok(Ok(Err(rejection))) => explain(classes, method, result, rejection),
            Ok(Err(fault)) => reject(
                result,
                Objection::Fault,
                format!("bytebound failed on this method: {fault}"),
            ),
            Err(problem) => reject(result, Objection::Unsupported, problem.to_string()),
        }
    }
}

fn accept(classes: &Classes, method: MethodId, result: &mut MethodVerification, proof: &Proof) {
    let values = proof.solution.iter().map(|(name, value)| (name.clone(), value.to_string()));
    result.solution = Some(values.collect());
    result.conditions = conditions(classes, method, proof);
}

/// What the proof assumes of code that is not in view.
pub(super) fn conditions(classes: &Classes, method: MethodId, proof: &Proof) -> Vec<Condition> {
    let on = |callee: &MethodRef, trust| {
        analysis::condition(classes, method, &Assumption::Callee(callee.clone(), trust))
    };
    let uncounted = proof.uncounted.iter().map(|callee| Condition {
        text: format!(
            "what {callee} runs out of view costs no tokens, and leaves alone the fields and lengths that the proof reads"
        ),
        ..on(callee, Trust::Harmless)
    });
    let overridable = proof.overridable.iter().filter(|callee| !proof.uncounted.contains(callee));
    let progressing = proof.progressing.iter().map(|callee| on(callee, Trust::Finite));
    overridable
        .map(|callee| on(callee, Trust::Faithful))
        .chain(uncounted)
        .chain(progressing)
        .collect()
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
