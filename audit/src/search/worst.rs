//! Finds a family of inputs whose cost comes close to a bound.
//!
//! Families are drawn around the seeds of a short search, and ranked by what their cost gains
//! between two small sizes. The best are run at sizes that double, and their class is read off the
//! counts. That is a measurement and no proof: it holds as far as the sizes that were run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bytebound_report::Growth;
use serde::{Deserialize, Serialize};

use super::scale::{Sample, sample};
use super::{Bench, Search};
use crate::input::{Arguments, Builder, Input, Java, shrink};

const SEED_STEPS: u64 = 150_000;
const FAMILIES: usize = 160;
/// The steps for drawing families, and for one run at a small size.
const DRAWING_STEPS: u64 = 12_000_000;
const SMALL_STEPS: u64 = 1_500_000;
const SHRINK_ATTEMPTS: usize = 40;
const FINALISTS: usize = 3;
/// The sizes stop doubling once a run takes this many steps.
const ENOUGH_STEPS: u64 = 1_500_000;
const DOUBLINGS: std::ops::RangeInclusive<u32> = 2..=26;
/// An exponential cost is run at these sizes instead.
const EVEN_SIZES: [usize; 3] = [8, 12, 16];
/// The size at which the cost is set beside the bound, if the family can be run that far.
const SHOWN_SIZE: usize = 1100;

/// A method, and what its bound says.
#[derive(Serialize)]
pub struct Goal {
    pub method: bytebound_frontend::MethodId,
    pub class: Growth,
    /// The sizes that the bound names.
    pub sizes: Vec<String>,
    /// The values of n at which the arguments are wanted.
    pub points: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct WorstCase {
    /// Java statements that make the call, for a size `n`.
    pub call: String,
    /// The class that the cost reached, which is at most that of the bound.
    pub class: Growth,
    /// One n, the instructions that ran at it, and those of the bound's sizes that could be read.
    pub n: usize,
    pub instructions: u64,
    pub sizes: BTreeMap<String, i64>,
    /// For each of the goal's points.
    pub arguments: Vec<Arguments>,
}

const fn polynomial(half_powers: u32, logarithms: u32) -> Growth {
    Growth::Polynomial { half_powers, logarithms }
}

const CONSTANT: Growth = polynomial(0, 0);

/// The least prime from 2^power on. Code often has a short cut for sizes with small factors.
fn size(power: u32) -> usize {
    let is_prime = |n: &usize| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
    (1 << power..).find(is_prime).unwrap_or_default()
}

fn samples(
    builder: &mut Builder,
    family: &Input,
    sizes: impl Iterator<Item = usize>,
) -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    for size in sizes {
        let next = sample(builder, family, size, 10 * ENOUGH_STEPS, false);
        let Some(next) = next.filter(|own| !own.has_overflowed) else { break };
        let is_enough = next.work + next.setup > ENOUGH_STEPS
            || size > 1 << 13 && next.setup > size as u64 / 16;
        samples.push(next);
        if is_enough && samples.len() >= 5 {
            break;
        }
    }
    samples
}

/// The class of a cost, from its sizes and counts. Each size is about twice the one before.
fn class_of(points: &[(f64, f64)]) -> Growth {
    let Some(last) = points.len().checked_sub(1).filter(|last| *last >= 4) else { return CONSTANT };
    // A difference of counts has lost the constant part.
    let gain = |to: usize, span: usize| points[to].1 - points[to - span].1;
    let span = if last >= 8 { 3 } else { 2 };
    let stretch = points[last].0 / points[last - span].0;
    let power = (gain(last, span) / gain(last - span, span).max(1.0)).log(stretch);
    if gain(last, span) < points[last].1 / 2.0 || power < 0.3 {
        let third = last / 3;
        let (early, late) = (gain(last - third, third), gain(last, third));
        return polynomial(0, u32::from(early > 0.0 && late > 0.4 * early));
    }
    if power < 0.75 {
        return polynomial(1, 0);
    }
    // A logarithmic factor adds the same to this quotient at each doubling, and lower terms ever less.
    let (power, span) = ((power + 0.3).floor(), ((last - 2) / 3).max(1));
    let quotient =
        |at: usize| gain(at, 1) / (points[at].0.powf(power) - points[at - 1].0.powf(power));
    let [first, second, third] = [2, 1, 0].map(|back| quotient(last - back * span));
    let (early, late) = (second - first, third - second);
    let has_logarithm = early.min(late) > 0.025 * span as f64 * third && late > 0.6 * early;
    polynomial(2 * power as u32, has_logarithm.into())
}

/// The class that a family reaches, and the runs that show it.
fn classify(builder: &mut Builder, family: &Input, most: Growth) -> (Growth, Vec<Sample>) {
    if most == Growth::Exponential {
        let samples = samples(builder, family, EVEN_SIZES.into_iter());
        // Equal steps multiply an exponential by equal factors, and a polynomial by ever smaller ones.
        if let [a, b, c] = samples.iter().map(|own| own.work as f64).collect::<Vec<_>>()[..]
            && c / b >= (0.92 * b / a).max(2.0)
        {
            return (Growth::Exponential, samples);
        }
    }
    let samples = samples(builder, family, DOUBLINGS.map(size));
    let class = |count: fn(&Sample) -> u64| {
        class_of(
            &samples.iter().map(|own| (own.size as f64, count(own) as f64)).collect::<Vec<_>>(),
        )
    };
    // The JDK's work can drown that of the method, or be all that grows.
    (class(|own| own.instructions).max(class(|own| own.work)).min(most), samples)
}

/// Two sizes, far enough apart for the class to show, at which it is still quick to run.
fn small_sizes(class: Growth) -> [usize; 2] {
    match class {
        Growth::Exponential => [5, 11],
        Growth::Polynomial { half_powers: 0 | 1, .. } => [7, 509],
        Growth::Polynomial { half_powers: 2..=4, .. } => [11, 67],
        Growth::Polynomial { .. } => [7, 23],
    }
}

/// The work that is added between the small sizes, and the instructions at the greater one.
fn gain(builder: &mut Builder, family: &Input, class: Growth) -> Option<(u64, u64)> {
    let mut run = |at: usize| sample(builder, family, small_sizes(class)[at], SMALL_STEPS, false);
    let (small, large) = (run(0)?, run(1)?);
    Some((large.work.saturating_sub(small.work), large.instructions))
}

/// A family that is shorter to write, and about as dear for its size.
fn simplified(
    builder: &mut Builder,
    family: Input,
    goal: &Goal,
    roots: &[String],
    package: &str,
) -> Input {
    let Growth::Polynomial { half_powers, .. } = goal.class else { return family };
    let (n, names) = (small_sizes(goal.class)[1], &builder.catalog.names);
    let mut density = |family: &Input| {
        let (work, instructions) = gain(builder, family, goal.class)?;
        let sizes = builder.measure((family, n), SMALL_STEPS, roots, &goal.sizes);
        let largest = sizes.into_values().fold(n as i64, i64::max) as f64;
        let cost = if goal.class == CONSTANT { instructions } else { work };
        Some(cost as f64 / largest.powf(f64::from(half_powers) / 2.0))
    };
    let Some(least) = density(&family).filter(|own| *own > 0.0) else { return family };
    let least = if goal.class == CONSTANT { least } else { 0.98 * least };
    shrink(&family, SHRINK_ATTEMPTS, |own| {
        own.is_writable_in(package, names) && density(own).is_some_and(|own| own >= least)
    })
}

impl Search {
    pub fn worst_case(&mut self, bench: &mut Bench, goal: &Goal) -> Option<WorstCase> {
        self.advance(bench, SEED_STEPS);
        let (catalog, mut best) = (bench.builder.catalog, None::<(Input, WorstCase)>);
        let method = catalog.library.classes.method(self.entry);
        let params = method.param_names.iter().enumerate();
        let params =
            params.map(|(at, name)| name.as_deref().map_or(format!("arg{at}"), str::to_owned));
        let roots: Vec<_> =
            self.member.has_receiver.then(|| "this".to_owned()).into_iter().chain(params).collect();
        let package =
            catalog.library.classes.class(catalog.library.classes.owner(self.entry)).package();
        for family in self.finalists(bench, goal.class, package) {
            let family = simplified(bench.builder, family, goal, &roots, package);
            let (class, samples) = match goal.class {
                CONSTANT => (CONSTANT, samples(bench.builder, &family, [0].into_iter())),
                most => classify(bench.builder, &family, most),
            };
            let Some(shown) = samples.iter().rfind(|own| own.size <= SHOWN_SIZE) else { continue };
            let n = shown.size;
            let sizes = bench.builder.measure((&family, n), 10 * ENOUGH_STEPS, &roots, &goal.sizes);
            // A class speaks of inputs whose sizes are all about n.
            let is_too_large =
                |(name, size): (&String, &i64)| name.contains('(') && *size > 16 * n as i64 + 256;
            if !sizes.iter().any(is_too_large)
                && best.as_ref().is_none_or(|best| class > best.1.class)
            {
                let (call, instructions) =
                    (Java::of(&family, &catalog.names).call(), shown.instructions);
                let arguments = Vec::new();
                best = Some((family, WorstCase { call, class, n, instructions, sizes, arguments }));
                if class == goal.class {
                    break;
                }
            }
        }
        let (family, worst) = best?;
        let arguments = goal.points.iter().map(|n| Arguments::of(&family, *n, &catalog.names));
        Some(WorstCase { arguments: arguments.collect(), ..worst })
    }

    /// The families whose cost gains most, or for a constant bound the dearest inputs.
    fn finalists(&mut self, bench: &mut Bench, class: Growth, package: &str) -> Vec<Input> {
        let (catalog, start) = (bench.builder.catalog, bench.builder.vm.steps());
        let mut ranked = Vec::new();
        for draw in 0..FAMILIES {
            let seed = match self.corpus.get(draw) {
                Some(seed) => Some(seed),
                None if class == CONSTANT => break,
                None => self.choose_seed().map(|at| &self.corpus[at]),
            };
            let Some(seed) = seed.filter(|seed| seed.has_called()) else { continue };
            let (mut input, pieces) = (Input::clone(&seed.input), seed.pieces.clone());
            let (member, mut generator) = (self.member.clone(), self.generator(bench));
            if draw % 3 == 2 && class != CONSTANT {
                input = generator.call(&member, 0);
            }
            let pieces = if draw % 3 == 2 { &[][..] } else { &pieces };
            let grown = (class != CONSTANT).then(|| generator.family(&input, pieces, true));
            let family = grown.flatten().unwrap_or(input);
            if !family.is_writable_in(package, &catalog.names) || !self.is_new(("family", &family))
            {
                continue;
            }
            if let Some(gain) = gain(bench.builder, &family, class) {
                ranked.push((Reverse(gain), family.weight(), ranked.len(), family));
            }
            if bench.builder.vm.steps() - start > DRAWING_STEPS {
                break;
            }
        }
        ranked.sort_by_key(|own| (own.0, own.1, own.2));
        ranked.dedup_by_key(|own| own.0);
        ranked.into_iter().take(FINALISTS).map(|own| own.3).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_is_read_through_its_lower_terms() {
        type Cost = fn(f64) -> f64;
        let costs: [(Cost, u32, Growth); 8] = [
            (|_| 40.0, 26, CONSTANT),
            (|n| 90.0 + 9.0 * n.log10().floor(), 26, polynomial(0, 1)),
            (|n| 30.0 + 7.0 * n.sqrt(), 26, polynomial(1, 0)),
            (|n| 5000.0 + 9.0 * n, 13, polynomial(2, 0)),
            (|n| 90.0 * n - 40.0 * n.log2(), 13, polynomial(2, 0)),
            (|n| 60.0 * n + 9.0 * n * n.log2(), 13, polynomial(2, 1)),
            (|n| 300.0 * n + 4.0 * n * n, 10, polynomial(4, 0)),
            (|n| n * (n - 1.0) * (n - 2.0), 7, polynomial(6, 0)),
        ];
        for (cost, last, class) in costs {
            let points: Vec<_> =
                (2..=last).map(|power| size(power) as f64).map(|n| (n, cost(n))).collect();
            assert_eq!(class_of(&points), class, "{points:?}");
        }
    }
}
