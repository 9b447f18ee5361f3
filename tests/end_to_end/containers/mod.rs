//! Generates containers with `@Amortized("O(1)")`, verifies them, and runs sequences of calls on a real
//! JVM to refute the verified costs.
//!
//! The long mode takes `CONTAINERS_CLASSES` and the first seed, `CONTAINERS_SEED`, from the environment:
//!
//! ```sh
//! CONTAINERS_CLASSES=2000 cargo test --test end_to_end containers::long -- --ignored --nocapture
//! ```

mod arrays;
mod container;
mod judge;
mod jvm;
mod leaks;
mod others;

use std::collections::BTreeMap;
use std::env;
use std::ops::Range;

use container::Container;
use jvm::Batch;

const BATCH: usize = 60;
const CALLS: usize = 768;

#[test]
fn quick() {
    let tally = examine(0..30);
    assert_eq!(tally.violations, 0, "some verified promises are false");
    // A verifier that rejected everything would never be refuted.
    let (verified, all) = tally.share();
    assert!(3 * verified >= all, "only {verified} of {all} true promises are verified");
}

#[test]
#[ignore = "takes minutes"]
fn long() {
    let tally = examine(chosen_seeds());
    assert_eq!(tally.violations, 0, "some verified promises are false");
}

#[test]
fn quick_false_promises() {
    assert_eq!(unbroken(0..50), 0);
}

#[test]
#[ignore = "takes minutes"]
fn long_false_promises() {
    assert_eq!(unbroken(chosen_seeds()), 0);
}

fn chosen_seeds() -> Range<u64> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("CONTAINERS_SEED", 0);
    first..first + setting("CONTAINERS_CLASSES", 600)
}

/// Prints and counts the false promises whose mean cost does not grow with the length of a sequence.
/// Either the label is wrong then, or the sequences miss the worst case.
fn unbroken(seeds: Range<u64>) -> usize {
    let batch = Batch::compile(seeds.map(Container::generate).filter(|own| !own.is_true).collect());
    assert!(!batch.containers.is_empty());
    let dearest = |calls| {
        let mut means = vec![0.0; batch.containers.len()];
        batch.run(calls, &vec![Some(Vec::new()); means.len()], |at, sequence| {
            let promised =
                sequence.calls.iter().filter(|c| batch.containers[at].promises(c.method));
            let mean = promised.map(|call| call.cost).sum::<u64>() as f64 / calls as f64;
            means[at] = mean.max(means[at]);
        });
        means
    };
    let means = dearest(CALLS / 12).into_iter().zip(dearest(CALLS));
    // An array that grows exponentially reaches the harness's limit in a short sequence too.
    let is_flat = |(short, long): (f64, f64)| long <= 1.5 * short && long < CALLS as f64 / 4.0;
    let flat = batch.containers.iter().zip(means).filter(|(_, means)| is_flat(*means));
    flat.inspect(|(own, means)| println!("mean costs {means:?} in\n{}", own.source())).count()
}

#[derive(Default)]
struct Tally {
    violations: usize,
    /// Of the true promises, by family and metric: how many are verified, and how many there are.
    shares: BTreeMap<String, (usize, usize)>,
    false_promises: usize,
    calls: usize,
}

impl Tally {
    fn share(&self) -> (usize, usize) {
        self.shares.values().fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1))
    }
}

/// Prints the promises that were refuted, and what was seen.
fn examine(seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    for first in seeds.clone().step_by(BATCH) {
        let batch =
            Batch::compile((first..seeds.end).take(BATCH).map(Container::generate).collect());
        for (container, ruling) in batch.containers.iter().zip(judge::rulings(&batch, CALLS)) {
            tally.calls += ruling.calls;
            if container.is_true {
                let kind = format!("{}, {}", container.family, container.metric.name());
                let (verified, all) = tally.shares.entry(kind).or_default();
                (*verified, *all) = (*verified + usize::from(ruling.rejection.is_none()), *all + 1);
                ruling.rejection.inspect(|why| println!("missed {}: {why}", container.name));
            } else {
                tally.false_promises += 1;
            }
            if let Some(violation) = ruling.violation {
                println!("\nWRONG: {violation}\n{}", container.source());
                tally.violations += 1;
            }
        }
    }
    tally.shares.iter().for_each(|(kind, (verified, all))| println!("{verified:>5}/{all} {kind}"));
    let ((verified, all), Tally { false_promises, calls, .. }) = (tally.share(), &tally);
    println!("{verified} of {all} true promises are verified, and held against {calls} calls");
    println!("{false_promises} promises are false");
    tally
}
