//! Holds the running total of a sequence of calls against the sum of their amortized costs.

use std::collections::BTreeMap;

use bytebound_cost::Formula;
use serde::Serialize;

use crate::{Profile, Resource, Standing};

/// Sums of fractions are taken in floating point.
const ROUNDING: f64 = 1e-9;

/// A count that adds up over calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Additive {
    Instructions,
    Allocations,
    HeapBytes,
}

impl Additive {
    pub fn name(self) -> &'static str {
        match self {
            Additive::Instructions => "instructions",
            Additive::Allocations => "allocations",
            Additive::HeapBytes => "heap-bytes",
        }
    }

    pub fn named(metric: &str) -> Option<Additive> {
        let all = [Additive::Instructions, Additive::Allocations, Additive::HeapBytes];
        all.into_iter().find(|own| own.name() == metric)
    }

    /// The nearest count that the calling-context tree has.
    pub fn resource(self) -> Resource {
        if self == Additive::Instructions { Resource::Instructions } else { Resource::Allocations }
    }
}

/// What one call of a sequence did.
#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
pub struct Step {
    pub cost: u64,
    /// The class of the exception.
    pub threw: Option<String>,
    /// At its entry.
    pub sizes: BTreeMap<String, i64>,
}

/// What is verified of a class in one metric.
#[derive(Clone, Debug, Default)]
pub struct Promise {
    /// The amortized cost of each method that has one, by its id.
    pub costs: BTreeMap<String, String>,
    pub potential: Option<String>,
    pub conditions: Vec<String>,
    /// Why there are no costs.
    pub reason: Option<String>,
}

impl Promise {
    /// What a run has to read at the entry of this method.
    pub fn sizes(&self, method: &str) -> Vec<String> {
        let formula = self.formula(method);
        formula.iter().flat_map(Formula::sizes).map(String::from).collect()
    }

    fn formula(&self, method: &str) -> Option<Formula> {
        Formula::parse(self.costs.get(method)?).ok()
    }
}

/// A line of the report.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Entry {
    pub method: String,
    pub cost: u64,
    pub total: u64,
    pub amortized: Option<f64>,
    /// The sum of the amortized costs so far. There is none from the first call without one.
    pub promised: Option<f64>,
    pub threw: Option<String>,
}

/// A sequence that was run, beside its promise.
#[derive(Clone, Debug)]
pub struct Sequence {
    pub metric: Additive,
    /// Of all calls together.
    pub profile: Profile,
    /// The constructor's is the first.
    pub entries: Vec<Entry>,
    pub promise: Promise,
    /// What the promise needs, and the run does not show.
    pub unchecked: Vec<String>,
}

impl Sequence {
    /// Each step has the id of its method.
    pub fn judge<'a>(
        metric: Additive,
        profile: Profile,
        steps: impl Iterator<Item = (&'a str, Step)>,
        promise: Promise,
    ) -> Sequence {
        let (mut entries, mut formulas) = (Vec::new(), BTreeMap::new());
        let (mut total, mut promised) = (0, Some(0.0));
        for (method, Step { cost, threw, sizes }) in steps {
            let formula = formulas.entry(method).or_insert_with(|| promise.formula(method));
            let size = |name: &str| sizes.get(name).copied();
            let amortized = formula.as_ref().and_then(|formula| formula.value(&size));
            total += cost;
            promised = promised.zip(amortized).map(|(sum, own)| sum + own);
            let method = method.to_owned();
            entries.push(Entry { method, cost, total, amortized, promised, threw });
        }
        let mut unchecked = promise.conditions.clone();
        unchecked.extend(profile.irregularities.iter().map(|text| text.to_string()));
        if promise.costs.values().any(|cost| cost.contains("cost(")) {
            unchecked.push("each cost(..) runs no counted code".to_owned());
        }
        if metric == Additive::HeapBytes {
            unchecked.push("this JVM and its JDK allocate no more than the model".to_owned());
        }
        Sequence { metric, profile, entries, promise, unchecked }
    }

    /// The position of the first call after which the total is above the promise.
    pub fn first_excess(&self) -> Option<usize> {
        let is_above = |entry: &Entry| {
            entry.promised.is_some_and(|sum| entry.total as f64 > sum + ROUNDING * sum.abs())
        };
        self.entries.iter().position(is_above)
    }

    pub fn standing(&self) -> Standing {
        if self.unchecked.is_empty() { Standing::Held } else { Standing::Unchecked }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Counts, Ending};

    #[test]
    fn each_prefix_is_held_against_the_exact_sum() {
        let profile = Profile {
            method: "new".to_owned(),
            args: Vec::new(),
            ending: Ending::Returned,
            detail: None,
            total: Counts::default(),
            stack: 1,
            tree: Vec::new(),
            is_abridged: false,
            uncounted: Vec::new(),
            sizes: BTreeMap::new(),
            irregularities: Vec::new(),
        };
        let costs = [("new", "3"), ("add", "5/2"), ("all", "2*len(a)")];
        let costs = costs.map(|(method, cost)| (method.to_owned(), cost.to_owned())).into();
        let sizes = BTreeMap::from([("len(a)".to_owned(), 4)]);
        let steps = [("new", 1), ("add", 4), ("add", 3), ("add", 3), ("all", 0), ("other", 99)]
            .map(|(method, cost)| (method, Step { cost, threw: None, sizes: sizes.clone() }));
        let promise = Promise { costs, ..Promise::default() };
        let sequence = Sequence::judge(Additive::Instructions, profile, steps.into_iter(), promise);
        let promised: Vec<_> = sequence.entries.iter().map(|entry| entry.promised).collect();
        assert_eq!(promised, [Some(3.0), Some(5.5), Some(8.0), Some(10.5), Some(18.5), None]);
        assert_eq!((sequence.first_excess(), sequence.standing()), (Some(3), Standing::Held));
    }
}
