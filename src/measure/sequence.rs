//! Runs a sequence of calls on one new object, and sets their amortized costs beside the counts.

use std::collections::BTreeSet;
use std::iter::once;

use bytebound_frontend::{Classes, Lookup, MethodId};
use bytebound_measure::{
    Additive, Call, Ending, Invocation, Profiler, Promise, Script, Sequence, Settings,
};
use serde_json::Value;

use super::{choose, parse, wrong_arity};
use crate::report::AmortizedCost;
use crate::{Analyzer, Error};

/// The calls to make of the selected class.
#[derive(Debug)]
pub struct SequenceExperiment<'a> {
    analyzer: &'a Analyzer,
    metric: Additive,
    constructor: (MethodId, Vec<Value>),
    calls: Vec<(MethodId, Vec<Value>)>,
    order: Vec<usize>,
}

impl<'a> SequenceExperiment<'a> {
    /// `words` are the arguments of a selected constructor, in JSON.
    pub fn plan(
        analyzer: &'a Analyzer,
        words: &[String],
        script: &str,
        metric: Additive,
    ) -> Result<SequenceExperiment<'a>, Error> {
        let (classes, selected) = analyzer.selection();
        let Script { calls, order } =
            Script::parse(script).map_err(|cause| Error::Unmeasurable(cause.to_string()))?;
        let mut constructors = selected.to_vec();
        constructors.retain(|id| &*classes.method(*id).reference.name == "<init>");
        if constructors.is_empty() {
            let problem = "--sequence needs a constructor; select one as in --method 'Stack.*'";
            return Err(Error::Unmeasurable(problem.to_owned()));
        }
        let id = choose(classes, &constructors, words.len())?;
        let reference = &classes.method(id).reference;
        if reference.signature.params.len() != words.len() {
            return Err(wrong_arity(reference, words.len()));
        }
        let args = words.iter().map(|word| parse(word)).collect::<Result<_, _>>()?;
        let resolved =
            |call: Invocation| Ok((resolve(classes, &reference.class, &call)?, call.args));
        let calls = calls.into_iter().map(resolved).collect::<Result<_, Error>>()?;
        Ok(SequenceExperiment { analyzer, metric, constructor: (id, args), calls, order })
    }

    /// Verifies the class, and runs its code.
    pub fn run(self, settings: &Settings) -> Result<Sequence, Error> {
        let ((classes, _), promise) = (self.analyzer.selection(), self.promise());
        let id = |method: MethodId| classes.method(method).reference.to_string();
        let call = |(method, args): &(MethodId, Vec<Value>)| {
            let sizes = promise.sizes(&id(*method));
            Call { method: *method, receiver: None, args: args.clone(), sizes }
        };
        let all: Vec<Call> = once(&self.constructor).chain(&self.calls).map(call).collect();
        let (profile, steps) = Profiler::new(classes, &all)
            .run_sequence(&all[0], &all[1..], &self.order, self.metric, settings)
            .map_err(|cause| Error::Unmeasurable(cause.to_string()))?;
        if profile.ending == Ending::Refused {
            return Err(Error::Unmeasurable(format!("the sequence {}", profile.outcome())));
        }
        let ids: Vec<String> = all.iter().map(|call| id(call.method)).collect();
        let made = once(0).chain(self.order.iter().map(|at| at + 1)).map(|at| ids[at].as_str());
        Ok(Sequence::judge(self.metric, profile, made.zip(steps), promise))
    }

    fn promise(&self) -> Promise {
        let ((classes, _), metric) = (self.analyzer.selection(), self.metric.name());
        let called = once(&self.constructor).chain(&self.calls).map(|(method, _)| *method);
        let own = classes.methods_of(classes.owner(self.constructor.0));
        let methods: BTreeSet<MethodId> = own.chain(called.clone()).collect();
        let results = self.analyzer.verify_methods(&Vec::from_iter(methods));
        let mut promise = Promise::default();
        for method in called.collect::<BTreeSet<_>>() {
            let id = classes.method(method).reference.to_string();
            let Some((result, costs)) = results.iter().find(|own| own.0.id == id) else { continue };
            // A second one comes from a superclass's promises, and rests on another potential.
            let costs: Vec<_> = costs.iter().filter(|own| own.metric == metric).collect();
            let [AmortizedCost { cost: Some(cost), potential, .. }] = costs[..] else { continue };
            promise.costs.insert(id, cost.clone());
            promise.conditions.extend(result.conditions.iter().map(|own| own.text.clone()));
            if method == self.constructor.0 {
                promise.potential = Some(potential.clone());
            }
        }
        promise.conditions.sort();
        promise.conditions.dedup();
        if promise.potential.is_some() {
            return promise;
        }
        let mut reason = format!("the class has no verified @Amortized in {metric}");
        let rejected = results.iter().find_map(|(own, _)| Some((&own.id, own.reason.as_ref()?)));
        reason.extend(rejected.map(|(id, why)| format!("; {id} is rejected: {why}")));
        Promise { reason: Some(reason), ..Promise::default() }
    }
}

/// The method that this call runs on an object of exactly this class.
fn resolve(classes: &Classes, class: &str, call: &Invocation) -> Result<MethodId, Error> {
    let is_above = |id: &_| classes.is_subtype(class, classes.name(*id)) == Some(true);
    let owners = classes.class_ids().filter(|id| !classes.is_borrowed(*id)).filter(is_above);
    let mut fitting = Vec::new();
    for method in owners.flat_map(|owner| classes.methods_of(owner)).map(|id| classes.method(id)) {
        let (reference, access) = (&method.reference, method.access);
        let is_meant =
            |own: &String| reference.signature.descriptor.starts_with(&format!("({own})"));
        if *reference.name == call.name
            && reference.signature.params.len() == call.args.len()
            && call.parameters.as_ref().is_none_or(is_meant)
            && !(access.is_static() || access.is_private())
            && let Lookup::Found(id) = classes.select(class, reference)
            && !classes.method(id).access.is_synthetic()
        {
            fitting.push(id);
        }
    }
    fitting.sort();
    fitting.dedup();
    let (class, name, count) = (class.replace('/', "."), &call.name, call.args.len());
    let spelt = |id: &MethodId| {
        let descriptor = &classes.method(*id).reference.signature.descriptor;
        format!("`{name}:{}`", descriptor[1..].split(')').next().unwrap_or_default())
    };
    match fitting[..] {
        [only] => Ok(only),
        [] => Err(Error::Unmeasurable(format!(
            "{class} has no method `{name}` in view that a client can call on an object with {count} \
             argument{}",
            if count == 1 { "" } else { "s" }
        ))),
        _ => Err(Error::Unmeasurable(format!(
            "{class} has several methods `{name}`; write {}",
            fitting.iter().map(spelt).collect::<Vec<_>>().join(" or ")
        ))),
    }
}
