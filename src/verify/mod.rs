//! Holds methods to their annotations, and lets verified specifications improve other reports.

mod mishaps;
mod prices;
mod promise;
mod refute;
mod sequences;
mod sizes;
mod specification;
mod tighten;

use std::collections::{BTreeMap, BTreeSet};

use bytebound_amortized::Annotations;
use bytebound_frontend::{ClassId, Classes, MethodId};
use bytebound_report::MethodReport;
use bytebound_report::amortized::AmortizedCost;
use bytebound_report::verification::{MethodVerification, Objection, Outcome};

use crate::AmortizedPromise;
use crate::analysis::{self, Settings};
use crate::select::Pattern;
pub use tighten::analyse;

/// Each is verified until a check rejects it.
type Results = BTreeMap<MethodId, MethodVerification>;

/// The results for those of `selected` that have annotations or amortized costs, in that order.
pub fn verify(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
    configured: &[AmortizedPromise],
) -> Vec<(MethodVerification, Vec<AmortizedCost>)> {
    let mut results = Results::new();
    // By the name of the metric, so that methods share what is known of their callees.
    let mut specified: BTreeMap<String, Vec<MethodId>> = BTreeMap::new();
    let mut promised: BTreeMap<String, Vec<(MethodId, String)>> = BTreeMap::new();
    for &method in selected {
        let blank = || blank(classes, method);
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
    let mut costs = BTreeMap::new();
    for ((class, metric), all) in &amortized_promises(classes, selected, configured) {
        let promises = sequences::Promises { classes, settings, class: *class, metric, all };
        promises.check(&mut results, &mut costs);
    }
    let result = |method| Some((results.remove(method)?, costs.remove(method).unwrap_or_default()));
    selected.iter().filter_map(result).collect()
}

fn blank(classes: &Classes, method: MethodId) -> MethodVerification {
    MethodVerification {
        id: classes.method(method).reference.to_string(),
        source: analysis::source(classes, method, classes.method(method).line),
        ..MethodVerification::default()
    }
}

/// By class and metric. They stand or fall together, so selecting one of them selects the others.
fn amortized_promises(
    classes: &Classes,
    selected: &[MethodId],
    configured: &[AmortizedPromise],
) -> BTreeMap<(ClassId, String), Vec<(MethodId, AmortizedPromise)>> {
    let patterns: Vec<Pattern> = configured.iter().map(|own| Pattern::new(&own.method)).collect();
    let owners: BTreeSet<ClassId> = selected.iter().map(|method| classes.owner(*method)).collect();
    let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let methods = owners.into_iter().flat_map(|class| classes.methods_of(class));
    for method in methods.filter(|own| !classes.method(*own).access.is_abstract()) {
        let declared = classes.method(method);
        let written = Annotations::of(classes, method).map_or(Vec::new(), |own| own.amortized);
        let written =
            written.into_iter().map(|own| AmortizedPromise::new("", &own.limit, &own.metric));
        let is_fit = !declared.access.is_static() && !declared.access.is_synthetic();
        let matches = |own: &Pattern| is_fit && own.matches_id(&declared.reference.to_string());
        let given = configured.iter().zip(&patterns).filter(|(_, own)| matches(own));
        for promise in written.chain(given.map(|(promise, _)| promise.clone())) {
            let key = (classes.owner(method), promise.metric.clone());
            all.entry(key).or_default().push((method, promise));
        }
    }
    let chosen: BTreeSet<&MethodId> = selected.iter().collect();
    all.retain(|_, promises| promises.iter().any(|(method, _)| chosen.contains(method)));
    all
}

/// A `cost(..)` term that stands for a call whose sizes have no bound. Unlike that of code which a
/// caller supplies, it may not count as a constant.
fn hidden_cost<'r>(report: &'r MethodReport, settings: &Settings) -> Option<&'r str> {
    let terms = report.bound.as_ref()?.expr.split("cost(\"").skip(1);
    let is_assumed = |name: &str| {
        let named = report.conditions.iter().filter_map(|own| own.method.as_ref()?.split_once('('));
        named.into_iter().any(|(own, _)| own == name)
    };
    let mut names = terms.filter_map(|rest| Some(rest.split_once('"')?.0));
    names.find(|name| !is_assumed(name) && !settings.contracts.has_cost_term(name))
}

/// The first objection stands.
fn reject(result: &mut MethodVerification, objection: Objection, reason: String) {
    result.result = Outcome::Rejected;
    result.objection.get_or_insert(objection);
    result.reason.get_or_insert(reason);
}
