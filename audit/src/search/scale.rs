//! Runs a family at sizes that double, and says what it would do at the sizes that only a JVM can run.

use bytebound_vm::{Margin, Stop};
use rustc_hash::FxHashMap;

use crate::input::{Builder, Input};

/// What one input of a family cost, once it was made.
#[derive(Clone, Default)]
pub struct Sample {
    pub size: usize,
    pub steps: u64,
    /// The steps, with one for each element that was copied in bulk.
    pub work: u64,
    /// The instructions that ran outside the JDK.
    pub instructions: u64,
    /// The steps that it took to make the input.
    pub setup: u64,
    pub frames: usize,
    pub has_overflowed: bool,
    margins: FxHashMap<u32, Margin>,
}

/// `None` unless the call returns, or throws, within `steps` steps, and its input takes no more.
pub fn sample(
    builder: &mut Builder,
    family: &Input,
    size: usize,
    steps: u64,
    keeps_margins: bool,
) -> Option<Sample> {
    builder.vm.probe.margins = keeps_margins.then(FxHashMap::default);
    let setup = std::cell::Cell::new(0);
    let prepare = |vm: &mut bytebound_vm::Vm| {
        setup.set(steps.saturating_sub(vm.steps_left()));
        vm.grant(steps);
    };
    let outcome = builder.run((family, size), steps, prepare, |vm, outcome| match outcome {
        Err(Stop::Threw(thrown)) => match &*vm.class_name(thrown) {
            "java/lang/StackOverflowError" => Ok(true),
            error if error.ends_with("Error") => Err(Stop::Threw(thrown)),
            _ => Ok(false),
        },
        outcome => outcome.map(|_| false),
    });
    let (vm, at_call) = (&mut builder.vm, builder.at_call);
    let margins = vm.probe.margins.take().unwrap_or_default();
    let (has_overflowed, [steps, bulk, own]) = outcome.ok().zip(at_call)?;
    let (steps, frames) = (vm.steps() - steps, vm.probe.deepest);
    let work = steps + vm.probe.bulk - bulk;
    let instructions = vm.probe.own_steps - own;
    Some(Sample {
        size,
        steps,
        work,
        instructions,
        setup: setup.get(),
        frames,
        has_overflowed,
        margins,
    })
}

/// Whether some comparison, which has always gone one way, would go the other below the size
/// `horizon`. That is how a limit on depth or length shows before it is reached: the distance
/// between the operands shrinks as the size doubles, and by more each time.
pub fn nears_limit(samples: &[Sample], horizon: usize) -> bool {
    let [.., first, second, third] = samples else { return true };
    third.margins.iter().any(|(site, last)| {
        let distance = |sample: &Sample| {
            let own = sample.margins.get(site).filter(|own| own.outcomes == last.outcomes)?;
            Some(own.least_distance as f64)
        };
        let [Some(far), Some(nearer), Some(near)] = [first, second, third].map(distance) else {
            return false;
        };
        let (before, now) = (far - nearer, nearer - near);
        if last.outcomes == [true; 2] || before <= 0.0 || now < 1.5 * before {
            return false;
        }
        // The distance shrinks like a power of the size.
        let ratio = now / before;
        let doublings = (1.0 + near * (ratio - 1.0) / (now * ratio)).log(ratio);
        third.size as f64 * doublings.exp2() < horizon as f64
    })
}
