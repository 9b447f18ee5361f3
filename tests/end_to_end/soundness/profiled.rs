//! The profiler of `measure` and the harness share no code, so each checks the other's counts.

use bytebound_measure::Ending;
use serde_json::Value;

use super::family::{Family, Shape};
use super::heap::Heap;
use super::jvm::{Batch, Call, End};
use super::program::words;
use super::{generate, inputs};
use crate::measure::profiles;

const LIMIT: u64 = 20_000;

#[test]
fn the_profiler_counts_as_the_harness_does() {
    let programs = (0..60).map(|seed| generate::generate(Family::Integers, Shape::Shallow, seed));
    // The harness keeps static fields from one call to the next.
    let batch = Batch::compile(programs.filter(|program| program.fields().is_empty()).collect());
    let mut calls = Vec::new();
    for program in &batch.programs {
        let source = program.source();
        let names: std::collections::BTreeSet<_> = words(&source).collect();
        for (name, parameters) in names.iter().filter_map(|n| Some((n, program.parameters(n)?))) {
            for round in 0..5 {
                let mut heap = Heap::default();
                let arguments = inputs::draw(program, round, &parameters, &mut heap);
                let (class, method) = (program.name.clone(), name.to_string());
                calls.push(Call {
                    class,
                    method,
                    arguments,
                    fields: Vec::new(),
                    heap,
                    limit: LIMIT,
                });
            }
        }
    }
    let names: Vec<_> =
        calls.iter().map(|call| format!("{}.{}", call.class, call.method)).collect();
    let arguments = calls.iter().map(|call| Value::from(call.arguments.clone()));
    let requests: Vec<_> = names.iter().map(String::as_str).zip(arguments).collect();
    let profiles = profiles(&[&batch.classes()], LIMIT, &requests);
    let mut ended = 0;
    for ((call, run), profile) in calls.iter().zip(batch.run(calls.iter())).zip(profiles) {
        let found = (profile.ending.has_ended(), profile.total.instructions);
        let context = format!("{}.{call} {}", call.class, profile.outcome());
        if run.end == End::Ended {
            assert_eq!(found, (true, run.instructions), "{context}");
            ended += 1;
        } else if profile.ending != Ending::Exhausted {
            assert_eq!(found, (false, LIMIT), "{context}");
        }
    }
    assert!(ended >= 100, "only {ended} runs ended");
}
