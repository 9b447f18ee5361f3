//! Grows inputs into families, and confirms those whose cost is superlinear.
//!
//! For a cost c, the *excess* at size n is `c(n) - 3 c(n/2) + 2 c(n/4)`. The constant and the linear
//! part of c cancel in it, so a quadratic part shows long before it dominates. When n doubles, the
//! excess doubles for n log n, and grows fourfold for a square.

use std::cell::Cell;

use bytebound_vm::{Place, Stop, Vm};

use super::scale::{Sample, nears_limit, sample};
use super::{Bench, CONFIRMING_STEPS, SCREENING_STEPS, SHRINKING_STEPS, Search};
use crate::finding::Kind;
use crate::input::{Builder, Input, shrink};

const FIRST_SIZE: usize = 8;
/// A family is followed up to this size, if its steps allow, and further while a limit is near.
const LARGE: usize = 512;
const LARGEST: usize = 16_384;
const BEYOND_BUFFERS: usize = 9_000;
/// The size by which a reproducer is meant to be slow.
const HORIZON: usize = 1 << 19;
/// At half that size, a run of this many steps is long enough to show the class of its cost.
const ENOUGH_STEPS: u64 = 600_000;
const MOST_STEPS: u64 = 25_000_000;
/// The least factor by which the excess grows when the size doubles.
const SUPERLINEAR: f64 = 3.4;
/// The greatest such factor for the memory in use. Beyond it the heap fills before the time matters.
const LINEAR_MEMORY: f64 = 2.7;
/// So many cells for each element are linear, whatever caches and spare room make of that factor.
const FEW_CELLS: f64 = 16.0;
/// An exponential cost has to take a tenth of these steps before this size.
const EXPONENTIAL_STEPS: u64 = 3_000_000;
const SLOW_SIZE: usize = 40;
const SHRINK_ATTEMPTS: usize = 30;
/// How often one search tries to confirm one root cause.
const MAX_RETRIES: u8 = 8;

fn excess(samples: &[Sample]) -> Option<f64> {
    let [.., quarter, half, full] = samples else { return None };
    Some(full.work as f64 - 3.0 * half.work as f64 + 2.0 * quarter.work as f64)
}

/// Whether the excess is as large as that of a square with a small factor.
pub(super) fn has_excess(samples: &[Sample]) -> bool {
    let least = samples.last().map_or(0, |last| last.size.pow(2) / 16 + 8);
    excess(samples).is_some_and(|excess| excess > least as f64)
}

/// By what factor the excess grew, `back` doublings before the last.
fn ratio(samples: &[Sample], back: usize) -> Option<f64> {
    let end = samples.len().checked_sub(back + 1)?;
    Some(excess(&samples[..=end])? / excess(&samples[..end]).filter(|own| *own > 0.0)?)
}

/// Adds the sample at the next size, if it stays within the steps that its class would need.
fn extend(
    builder: &mut Builder,
    family: &Input,
    samples: &mut Vec<Sample>,
    keeps_margins: bool,
) -> Option<()> {
    let last = samples.last()?;
    let steps = (20 * last.steps + 4 * last.setup + 20_000).min(if keeps_margins {
        MOST_STEPS
    } else {
        SCREENING_STEPS
    });
    let next = sample(builder, family, 2 * last.size, steps, keeps_margins)?;
    (!next.has_overflowed).then(|| samples.push(next))
}

/// Where a run spends the middle of its time.
struct Profile {
    /// The innermost call in the inputs that lasts all that while.
    place: Place,
    /// Whether the run was in that call's own code whenever it was looked at.
    is_plain_nest: bool,
    memory: usize,
}

fn profile(builder: &mut Builder, family: &Input, sample: &Sample) -> Option<Profile> {
    const LOOKS: u64 = 6;
    let (memory, own_looks) = (Cell::new(0), Cell::new(0));
    let prepare = |vm: &mut Vm| vm.grant(sample.steps * 2 / 5);
    let place =
        builder.run((family, sample.size), 2 * sample.setup + 1000, prepare, |vm, outcome| {
            vm.probe.shallowest = vm.depth();
            let (mut outcome, mut depths) = (outcome.map(drop), Vec::new());
            let (mut place, mut holder) = (vm.place_within(vm.depth()), vm.depth());
            for _ in 0..LOOKS {
                if outcome != Err(Stop::Exhausted) {
                    break;
                }
                memory.set(memory.get().max(vm.live_cells()));
                depths.push(vm.depth());
                (place, holder) = (vm.place_within(vm.probe.shallowest), vm.probe.shallowest);
                outcome = vm.resume(sample.steps / 10);
            }
            if outcome == Err(Stop::Exhausted) {
                outcome = vm.resume(sample.steps);
            }
            memory.set(memory.get().max(vm.probe.longest));
            let is_bulky = 2 * sample.steps < sample.work;
            own_looks.set(if is_bulky {
                0
            } else {
                depths.iter().filter(|own| **own == holder).count()
            });
            outcome
                .or_else(|stop| if let Stop::Threw(_) = stop { Ok(()) } else { Err(stop) })
                .map(|()| place)
        });
    let is_plain_nest = 2 * own_looks.get() > LOOKS as usize;
    Some(Profile { place: place.ok()??, is_plain_nest, memory: memory.get() })
}

/// The samples at three small sizes, if they have an excess.
fn screen(builder: &mut Builder, family: &Input, steps: u64) -> Option<Vec<Sample>> {
    let mut samples = vec![sample(builder, family, 2 * FIRST_SIZE, steps, false)?];
    (0..2).try_for_each(|_| extend(builder, family, &mut samples, false))?;
    has_excess(&samples).then_some(samples)
}

/// Whether the cost is still far above linear once the input no longer fits an ordinary buffer. Code
/// may then take a path of which no smaller run gave a sign.
fn holds_beyond_buffers(builder: &mut Builder, family: &Input, small: &Sample) -> bool {
    // A family whose elements are dear gets a smaller size, as a linear run must have steps enough.
    let affordable = (MOST_STEPS / 4 / small.steps.max(1)).max(1) as usize;
    let factor = affordable.min(BEYOND_BUFFERS / small.size);
    let linear = |count: u64| 2 * count * factor as u64;
    let prepare = |vm: &mut Vm| vm.grant(linear(small.steps));
    let outcome =
        builder.run((family, factor * small.size), MOST_STEPS / 2, prepare, |_, outcome| outcome);
    match (outcome, builder.at_call) {
        (Ok(_) | Err(Stop::Threw(_)), Some([_, bulk, _])) => {
            builder.vm.probe.bulk - bulk > linear(small.work)
        }
        (outcome, _) => matches!(outcome, Err(Stop::Exhausted | Stop::HeapFull)),
    }
}

/// Whether a superlinear family is over quickly, or cannot be made, at a size that 16 bits do not
/// hold. Many formats stop there, before the time matters. This is too slow to ask of every family.
pub fn is_capped(builder: &mut Builder, family: &Input) -> bool {
    let prepare = |vm: &mut Vm| vm.grant(ENOUGH_STEPS);
    // The second size is for inputs that take too long to make, and whose elements have several bytes.
    for size in [70_000, 17_500] {
        match builder.run((family, size), MOST_STEPS, prepare, |_, outcome| outcome) {
            Err(Stop::Exhausted) if builder.at_call.is_none() => {}
            outcome => return matches!(outcome, Ok(_) | Err(Stop::Threw(_))),
        }
    }
    false
}

/// The degree of the family's cost and the profile of its largest run, if a JVM would show it.
fn confirm(builder: &mut Builder, family: &Input, steps: u64) -> Option<(u32, Profile)> {
    let mut samples = vec![sample(builder, family, FIRST_SIZE / 2, steps, true)?];
    loop {
        extend(builder, family, &mut samples, true)?;
        let last = samples.last()?;
        // A steady factor tells a power from a jump, such as that to numbers with one more digit.
        let is_steep = ratio(&samples, 0).zip(ratio(&samples, 1)).is_some_and(|(now, before)| {
            now.min(before) >= SUPERLINEAR && now.max(before) <= 1.5 * now.min(before)
        });
        let is_far =
            last.size >= LARGE || last.steps * last.size as u64 >= ENOUGH_STEPS * LARGE as u64 / 2;
        if is_far && is_steep && !nears_limit(&samples, HORIZON) {
            break;
        }
        if last.size >= LARGEST || last.size > 64 && !has_excess(&samples) {
            return None;
        }
    }
    let [.., quarter, half, full] = &samples[..] else { return None };
    // A recursion as deep as the input overflows the stack first.
    if full.frames > half.frames + full.size / 8 {
        return None;
    }
    let (before, now) = (profile(builder, family, half)?, profile(builder, family, full)?);
    let fixed = profile(builder, family, &samples[1]).map_or(0, |small| small.memory);
    let added = |own: &Profile| own.memory.saturating_sub(fixed) as f64;
    // A buffer that doubles can hide a square over one doubling of the size, but not over two.
    let is_linear = added(&now) <= FEW_CELLS * full.size as f64
        || added(&now) <= LINEAR_MEMORY * added(&before)
            && added(&now) <= LINEAR_MEMORY.powi(2) * added(&profile(builder, family, quarter)?);
    (is_linear && holds_beyond_buffers(builder, family, &samples[2]))
        .then_some((ratio(&samples, 0)?.log2().round() as u32, now))
}

/// Where the time goes, if equal steps in the size multiply it by equal factors.
fn exponential(builder: &mut Builder, family: &Input, steps: u64) -> Option<Place> {
    let mut samples: Vec<Sample> = Vec::new();
    while samples.last().is_none_or(|last| last.steps < EXPONENTIAL_STEPS / 10) {
        let size = Some(2 * samples.len() + 2).filter(|size| *size < SLOW_SIZE)?;
        samples.push(sample(builder, family, size, steps, false)?);
    }
    let [.., a, b, c, d] = &samples[..] else { return None };
    let gains = [(a, b), (b, c), (c, d)].map(|(from, to)| to.work as f64 - from.work as f64);
    let (before, now) = (gains[1] / gains[0].max(1.0), gains[2] / gains[1].max(1.0));
    if before < 1.8 || now < 0.95 * before || d.size < 2 * FIRST_SIZE && now < before {
        return None;
    }
    let (early, late) = (profile(builder, family, b)?, profile(builder, family, d)?);
    // A limit on the length of the input would end the larger run at once.
    let goes_on = sample(builder, family, 2 * SLOW_SIZE, steps, false).is_none()
        && builder.vm.steps_left() == 0;
    (goes_on && late.memory < 2 * early.memory + 64).then_some(late.place)
}

impl Search {
    /// Tries one family.
    pub(super) fn grow(&mut self, bench: &mut Bench) {
        let draws = if self.rng.u8(..4) == 0 { 8 } else { 1 };
        let seeds: Vec<usize> = (0..draws).filter_map(|_| self.choose_seed()).collect();
        let deepest = seeds.into_iter().max_by_key(|at| self.corpus[*at].depth);
        let Some(at) = deepest.filter(|at| self.corpus[*at].has_called()) else { return };
        let seed = &self.corpus[at];
        let (input, pieces, steps) = (
            seed.input.clone(),
            seed.pieces.clone(),
            (40 * seed.steps + 60_000).min(SCREENING_STEPS),
        );
        let family = self.generator(bench).family(&input, &pieces, false);
        let Some(family) = family.filter(|family| self.is_new(family)) else { return };
        let builder = &mut *bench.builder;
        let Some(first) = sample(builder, &family, FIRST_SIZE, steps, false) else { return };
        let mut samples = vec![first];
        let grows =
            |samples: &[Sample]| matches!(samples, [.., a, b] if b.work > a.work + a.size as u64);
        if extend(builder, &family, &mut samples, false).is_none() {
            return self.try_exponential(bench, &family, &samples[0]);
        }
        if !grows(&samples) {
            return;
        }
        let steps = 10 * (samples[1].steps + samples[1].setup) + 20_000;
        // At first the frames of a recursion may hide behind those of other calls.
        let deepens =
            |samples: &[Sample]| matches!(samples, [.., a, b] if b.frames >= a.frames + a.size / 2);
        // Two small excesses are enough to go on with, and a linear family seldom has both.
        while !deepens(&samples) {
            if samples.len() > 2 && !has_excess(&samples) {
                return;
            }
            if let [_, _, _, last] = &samples[..] {
                return self.try_superlinear(bench, &family, last, steps);
            }
            if extend(bench.builder, &family, &mut samples, false).is_none() {
                return self.try_exponential(bench, &family, &samples[0]);
            }
        }
        self.try_recursion(bench, &family, steps);
    }

    fn try_superlinear(&mut self, bench: &mut Bench, family: &Input, sample: &Sample, steps: u64) {
        let Some(Profile { place, .. }) = profile(bench.builder, family, sample) else { return };
        if !self.may_confirm(bench, Kind::Superlinear, place) {
            return;
        }
        bench.builder.allow(CONFIRMING_STEPS);
        let Some(found) = confirm(bench.builder, family, steps) else { return };
        if !self.wants(bench, Kind::Superlinear, found.1.place) {
            return;
        }
        bench.builder.allow(SHRINKING_STEPS);
        let simple =
            shrink(family, SHRINK_ATTEMPTS, |own| screen(bench.builder, own, steps).is_some());
        let is_alike = |own: &(u32, Profile)| own.1.place.method == found.1.place.method;
        bench.builder.allow(CONFIRMING_STEPS);
        let again = (simple != *family).then(|| confirm(bench.builder, &simple, steps)).flatten();
        let (family, (degree, profile)) = match again.filter(is_alike) {
            Some(again) => (simple, again),
            None => (family.clone(), found),
        };
        let source = if profile.is_plain_nest { "its loops take" } else { "what it calls takes" };
        let why =
            format!("when n doubles, {source} about {} times as long", 1u32 << degree.min(20));
        let finding = self.report(bench, (Kind::Superlinear, profile.place), family, why);
        (finding.growth, finding.is_plain_nest) =
            (Some(format!("O(n^{degree})")), profile.is_plain_nest);
    }

    /// The last run of the family, whose `first` sample ended, did not.
    fn try_exponential(&mut self, bench: &mut Bench, family: &Input, first: &Sample) {
        // A number that the caller passes is often meant as an exponent.
        if bench.builder.vm.steps_left() > 0
            || family.has_growing_number()
            || !(0..MAX_RETRIES).any(|attempt| self.is_new(("exponential", attempt)))
        {
            return;
        }
        let steps = EXPONENTIAL_STEPS + 4 * first.setup;
        bench.builder.allow(SCREENING_STEPS);
        let found = exponential(bench.builder, family, steps);
        let Some(place) = found.filter(|own| self.wants(bench, Kind::Superlinear, *own)) else {
            return;
        };
        bench.builder.allow(SHRINKING_STEPS);
        let is_alike = |own: Place| own.method == place.method;
        let family = shrink(family, SHRINK_ATTEMPTS / 3, |own| {
            exponential(bench.builder, own, steps).is_some_and(is_alike)
        });
        let why = "each repetition in the input multiplies the time".to_owned();
        self.report(bench, (Kind::Superlinear, place), family, why).growth = Some("EXP".into());
    }

    /// Counts an attempt to confirm a root cause, and tells whether it may be made.
    pub(super) fn may_confirm(&mut self, bench: &Bench, kind: Kind, place: Place) -> bool {
        let cause = (kind, place.method);
        let is_affordable = bench.ledger.steps.get(&cause).is_none_or(|own| *own < bench.allowance);
        let may_confirm = self.wants(bench, kind, place)
            && (is_affordable
                || place.method == self.entry && !self.ledger.steps.contains_key(&cause))
            && (0..MAX_RETRIES).any(|attempt| self.is_new((cause, attempt)));
        self.confirming = may_confirm.then_some(cause);
        may_confirm
    }
}
