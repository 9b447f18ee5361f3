//! Confirms that a family recurses as deep as its input is long.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bytebound_vm::{Place, Stop, Vm};

use super::growth::has_excess;
use super::scale::{Sample, nears_limit, sample};
use super::{Bench, CONFIRMING_STEPS, SHRINKING_STEPS, Search};
use crate::finding::Kind;
use crate::input::{Builder, Input, shrink};

const SHRINK_ATTEMPTS: usize = 30;
const SMALL: usize = 32;
/// The depth is followed up to this size at least, and further while a limit is near.
const LARGE: usize = 1024;
/// The size at which a reproducer is meant to overflow the stack.
const HORIZON: usize = 60_000;
/// Enough for all calls but those of the recursion.
const LEAST_FRAMES: usize = 90;
const MOST_STEPS: u64 = 16_000_000;

/// What ends a look ahead in most formats.
const SEPARATORS: &[u8] = b"\n ,;";

struct Recursion {
    /// The call that recurses.
    place: Place,
    /// The frames for each element.
    rate: usize,
    /// Whether the time is linear, so that the depth can be followed far.
    is_linear: bool,
}

/// The family's recursion, if an overflow would end the run.
fn recursion(builder: &mut Builder, family: &Input, steps: u64) -> Option<Recursion> {
    let samples =
        [SMALL / 4, SMALL / 2, SMALL].map(|size| sample(builder, family, size, steps, false));
    let samples = samples.into_iter().collect::<Option<Vec<_>>>()?;
    let (half, full) = (samples[1].frames, samples[2].frames);
    let rate = full.checked_sub(half).filter(|more| *more >= SMALL / 4)?.div_ceil(SMALL / 2);
    let prepare = |vm: &mut Vm| {
        vm.grant(2 * steps);
        vm.max_frames = full;
    };
    let calls = builder.run((family, 2 * SMALL), 2 * steps, prepare, |vm, outcome| match outcome {
        Err(Stop::Threw(error)) if &*vm.class_name(error) == "java/lang/StackOverflowError" => {
            Ok(vm.probe.overflow.clone())
        }
        _ => Ok(Vec::new()),
    });
    let (calls, mut counts) = (calls.ok()?, BTreeMap::<Place, usize>::new());
    calls.iter().for_each(|call| *counts.entry(*call).or_default() += 1);
    let most = counts.values().copied().max()?;
    let place = if most >= SMALL / 8 {
        // Any call of the cycle would do. The first is the same whichever way the cycle was entered.
        counts.into_iter().min_by_key(|(place, count)| (Reverse(3 * count > most), *place))?.0
    } else {
        // The JDK recurses, as it does to match a repeated group of a regular expression.
        *calls.last()?
    };
    Some(Recursion { place, rate, is_linear: !has_excess(&samples) })
}

/// Whether nothing stops the recursion before it is deeper than a stack.
fn is_unlimited(builder: &mut Builder, family: &Input) -> bool {
    let mut samples = Vec::new();
    for size in (7..15).map(|power| 1 << power) {
        let Some(next) = sample(builder, family, size, MOST_STEPS, true) else { return false };
        let (has_overflowed, steps) = (next.has_overflowed, next.steps);
        let is_deeper =
            samples.last().is_none_or(|last: &Sample| 2 * next.frames > 3 * last.frames);
        samples.push(next);
        if !has_overflowed && !is_deeper {
            return false;
        }
        let is_far = has_overflowed || size >= LARGE || steps > MOST_STEPS / 8;
        if is_far && !nears_limit(&samples, HORIZON) {
            // On a JVM the input is far longer than the stack is deep. An earlier recursion may then
            // overflow first, and be caught, as that which compiles a regular expression is.
            builder.max_frames = samples.last().map(|last| (last.frames / 10).max(LEAST_FRAMES));
            let short = sample(builder, family, size, MOST_STEPS, false);
            builder.max_frames = None;
            return short.is_some_and(|own| own.has_overflowed);
        }
    }
    false
}

impl Search {
    /// `steps` are enough for the family at a small size.
    pub(super) fn try_recursion(&mut self, bench: &mut Bench, family: &Input, steps: u64) {
        let Some(mut found) = recursion(bench.builder, family, steps) else { return };
        let place = found.place;
        if !self.may_confirm(bench, Kind::DeepRecursion, place) {
            return;
        }
        bench.builder.allow(2 * SHRINKING_STEPS);
        let mut is_as_good = |other: &Input, must_be_linear: bool| {
            let is_fit = |own: &Recursion| own.is_linear || !must_be_linear && !found.is_linear;
            let own = recursion(bench.builder, other, steps)
                .filter(|own| own.place == place && is_fit(own));
            own.map(|own| found = own).is_some()
        };
        let separated = SEPARATORS.iter().map(|unit| family.with_piece_ending((*unit).into()));
        let linear =
            [family.clone()].into_iter().chain(separated).find(|own| is_as_good(own, true));
        let family = shrink(linear.as_ref().unwrap_or(family), SHRINK_ATTEMPTS, |own| {
            is_as_good(own, false)
        });
        let rate = found.rate;
        bench.builder.allow(CONFIRMING_STEPS);
        // Recursion on a number that the caller passes is no finding.
        if !family.has_growing_number() && is_unlimited(bench.builder, &family) {
            let frames = if rate == 1 { "a frame".to_owned() } else { format!("{rate} frames") };
            let why =
                format!("each repetition in the input adds {frames}, and nothing limits the depth");
            self.report(bench, (Kind::DeepRecursion, place), family, why);
        }
    }
}
