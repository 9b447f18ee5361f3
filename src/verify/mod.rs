//! Holds methods to their annotations, and lets verified specifications improve other reports.

mod prices;
mod promise;
mod sizes;
mod specification;
mod tighten;

use std::collections::BTreeMap;

use bytebound_amortized::Annotations;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::verification::{MethodVerification, Objection, Outcome};

use crate::analysis::{self, Settings};
pub use tighten::analyse;

/// Each is verified until a check rejects it.
type Results = BTreeMap<MethodId, MethodVerification>;

/// The results for those of `selected` that have annotations, in that order.
pub fn verify(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
) -> Vec<MethodVerification> {
    let mut results = Results::new();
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
        specification::check_all(classes, settings, metric, methods, &mut results);
    }
    for (metric, promises) in &promised {
        promise::check_all(classes, settings, metric, promises, &mut results);
    }
    selected.iter().filter_map(|method| results.remove(method)).collect()
}

/// The first objection stands.
fn reject(result: &mut MethodVerification, objection: Objection, reason: String) {
    result.result = Outcome::Rejected;
    result.objection.get_or_insert(objection);
    result.reason.get_or_insert(reason);
}
