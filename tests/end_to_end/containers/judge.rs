//! Holds the sequences of a batch against what `verify` says of it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::container::Container;
use super::jvm::{Batch, Call, Sequence};
use crate::soundness::formula;
use crate::support::bytebound;

#[derive(Default)]
pub struct Ruling {
    /// Why the promises are rejected.
    pub rejection: Option<String>,
    pub violation: Option<String>,
    /// How many calls were held against their costs.
    pub calls: usize,
}

/// What is verified of a class.
struct Claim<'a> {
    /// By the method's name. A method without a cost is absent.
    methods: BTreeMap<&'a str, Cost<'a>>,
    /// All that the formulas read.
    sizes: Vec<String>,
    report: Vec<&'a Value>,
}

struct Cost<'a> {
    formula: &'a str,
    constant: Option<f64>,
    preconditions: Vec<&'a str>,
}

pub fn rulings(batch: &Batch, calls: usize) -> Vec<Ruling> {
    let outcome = bytebound("verify --format json", &batch.classes());
    assert!(outcome.status <= 1, "{outcome:#?}");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let claims: Vec<_> = batch.containers.iter().map(|own| Claim::of(own, &report)).collect();
    let mut rulings: Vec<Ruling> = claims
        .iter()
        .map(|claim| Ruling { rejection: claim.as_ref().err().cloned(), ..Ruling::default() })
        .collect();
    let sizes: Vec<_> = claims.iter().map(|own| Some(own.as_ref().ok()?.sizes.clone())).collect();
    batch.run(calls, &sizes, |at, sequence| {
        claims[at].as_ref().unwrap().judge(sequence, &mut rulings[at]);
    });
    for ((container, claim), ruling) in batch.containers.iter().zip(&claims).zip(&mut rulings) {
        let Ok(claim) = claim else { continue };
        if !container.is_true {
            ruling.violation.get_or_insert("a promise that is false is verified".to_owned());
        } else if ruling.calls == 0 {
            ruling.violation = Some("no sequence has a cost".to_owned());
        }
        if let Some(violation) = &mut ruling.violation {
            claim.report.iter().for_each(|method| *violation += &format!("\n{method}"));
        }
    }
    rulings
}

impl<'a> Claim<'a> {
    /// The error is the reason for a rejection.
    fn of(container: &Container, report: &'a Value) -> Result<Claim<'a>, String> {
        let list = |value: &'a Value| value.as_array().into_iter().flatten();
        let prefix = format!("{}.", container.name);
        let mut claim = Claim { methods: BTreeMap::new(), sizes: Vec::new(), report: Vec::new() };
        let read = RefCell::new(BTreeSet::new());
        let note = |size: &str| {
            read.borrow_mut().insert(size.to_owned());
            Some(1)
        };
        for method in list(&report["methods"]) {
            let Some(id) = method["id"].as_str().unwrap().strip_prefix(&prefix) else { continue };
            let name = id.split('(').next().unwrap();
            if container.promises(name) && method["result"] != "verified" {
                return Err(method["reason"].to_string());
            }
            claim.report.push(method);
            let own =
                list(&method["amortized"]).find(|own| own["metric"] == container.metric.name());
            let Some(cost) = own.and_then(|own| own["cost"].as_str()) else {
                assert!(!container.promises(name), "no cost is given in {method}");
                continue;
            };
            let conditions =
                list(&method["conditions"]).filter(|own| own["kind"] == "precondition");
            let preconditions: Vec<_> =
                conditions.filter_map(|own| own["formula"].as_str()).collect();
            formula::value(cost, &note, 0).unwrap();
            for precondition in &preconditions {
                formula::holds(precondition, &note).unwrap();
            }
            let constant = formula::value(cost, &|_| None, 0).ok();
            claim.methods.insert(name, Cost { formula: cost, constant, preconditions });
        }
        assert!(!claim.report.is_empty(), "the report leaves out {}", container.name);
        claim.sizes = read.into_inner().into_iter().collect();
        Ok(claim)
    }

    fn judge(&self, sequence: &Sequence, ruling: &mut Ruling) {
        let (mut spent, mut allowed) = (0, 0.0);
        for (at, call) in sequence.calls.iter().enumerate() {
            let Some(cost) = self.cost(call) else { return };
            (spent, allowed, ruling.calls) = (spent + call.cost, allowed + cost, ruling.calls + 1);
            if spent as f64 > allowed + 1e-6 {
                ruling.violation.get_or_insert(format!(
                    "under `{}`, call {at} of {} costs {}, and brings the total to {spent}, \
                     above {allowed}",
                    sequence.strategy, call.method, call.cost
                ));
                return;
            }
        }
    }

    /// None if nothing is claimed of this call, and so of all that follow.
    fn cost(&self, call: &Call) -> Option<f64> {
        let cost = self.methods.get(call.method)?;
        let size = |name: &str| {
            call.sizes.split(' ').nth(self.sizes.iter().position(|own| own == name)?)?.parse().ok()
        };
        let is_met = cost.preconditions.iter().all(|own| formula::holds(own, &size).unwrap());
        let value = || formula::value(cost.formula, &size, 0).unwrap();
        is_met.then(|| cost.constant.unwrap_or_else(value))
    }
}
