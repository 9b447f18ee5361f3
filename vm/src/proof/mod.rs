//! Proofs that a run never ends.
//!
//! The run is recorded from the head of a loop, or the entry of a method, until it is there again.
//! The *pattern* is what it read of the first state: some objects, their classes and links, and
//! numbers. A number is *stable* if it is the same in the second state, and was computed from stable
//! numbers alone. The proof holds if
//!
//! - the second state has the pattern too, with other objects in the same roles ([`pattern`]), and
//! - every decision on the way follows from the stable numbers, whatever the others are ([`range`]).
//!
//! Any state with the pattern then takes the same path to another such state, for ever. So a counter
//! that only accumulates hides nothing, and nor does a list that only grows ([`Sink`]).

mod exactness;
mod pattern;
mod range;
mod recording;
mod sink;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub(crate) use recording::Recording;
pub(crate) use sink::Sink;

use crate::machine::Watch;
use crate::{MethodId, Place, Step, Stop, Value, Vm, unsupported};

/// The most rounds after which a state is expected back.
const MAX_PERIOD: usize = 40;
const MAX_NODES: usize = 60_000;
/// How often a proof starts again, to follow what it had treated as a sink.
const MAX_REFINEMENTS: usize = 6;
/// How many backward jumps are looked at to find the outermost loop that runs.
const HEADS_SAMPLED: usize = 64;
/// A method with this many frames is suspected of recursing for ever.
const DEEP: usize = 24;
/// The steps within which an error has to leave the call.
const UNWINDING_STEPS: u64 = 100_000;

/// A run that never ends, unless it fills the stack or the heap.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Hang {
    /// The loop or the recursive call, or else the call in the inputs that leads to it.
    pub place: Place,
    pub is_recursion: bool,
    /// After how many rounds, or nested calls, all that the run tests is the same again.
    pub period: usize,
    /// Whether each round advances an iterator that is not the JDK's.
    pub iterates: bool,
}

/// What is claimed to go on for ever.
#[derive(Clone, Copy)]
enum Claim {
    /// The loop with this head, in the last of `depth` frames.
    Loop {
        depth: usize,
        head: usize,
    },
    Recursion(MethodId),
}

impl Vm<'_> {
    /// The place that a run, which has just run out of steps, stays in for `steps` more.
    pub fn spinning_place(&mut self, steps: u64) -> Step<Option<Place>> {
        self.probe.shallowest = self.frames.len();
        match self.resume(steps) {
            Err(Stop::Exhausted) => Ok(self.place_within(self.probe.shallowest)),
            outcome => outcome.map(|()| None),
        }
    }

    /// Proves that the call which `start` makes last never ends. It runs for about `steps` steps
    /// before a proof is tried, and no number of it may have a term.
    pub fn prove_hang(
        &mut self,
        steps: u64,
        mut start: impl FnMut(&mut Self) -> Step<Value>,
    ) -> Option<Hang> {
        let mut followed = FxHashSet::default();
        for _ in 0..MAX_REFINEMENTS {
            let outcome = self.attempt(steps, |vm| {
                // An overflow would end the run before the proof begins.
                vm.max_frames = usize::MAX;
                match start(vm) {
                    Err(Stop::Exhausted) => vm.prove_from_here(steps, &followed),
                    Err(stop @ Stop::Needs(_)) => Err(stop),
                    _ => unsupported("it ends"),
                }
            });
            match (outcome, self.recording.take()) {
                (Ok(hang), _) => return Some(hang),
                (_, Some(recording)) if !recording.blamed.is_empty() => {
                    followed.extend(recording.blamed);
                }
                _ => break,
            }
        }
        None
    }

    fn prove_from_here(&mut self, steps: u64, followed: &FxHashSet<u32>) -> Step<Hang> {
        let claim = self.suspect(steps)?;
        self.grant(4 * steps);
        self.advance_to(claim)?;
        let (depth, objects) = (self.frames.len(), self.memory.heap.objects.len());
        self.start_recording(MAX_NODES, followed)?;
        self.probe.shallowest = depth;
        for period in 1..=MAX_PERIOD {
            self.advance_to(claim)?;
            if self.probe.shallowest < depth || self.trace.is_incomplete {
                break;
            }
            if self.pattern_recurs()? {
                self.check_locks()?;
                let is_recursion = matches!(claim, Claim::Recursion(_));
                let iterates = self.recording.as_ref().is_some_and(|own| own.iterates);
                // A recursion is shown at its call, and not at the entry.
                let place = self.place_within(self.frames.len() - usize::from(is_recursion));
                if is_recursion {
                    self.check_uncaught("java/lang/StackOverflowError", 0)?;
                } else if self.memory.heap.objects.len() > objects || self.has_sunk() {
                    self.check_uncaught("java/lang/OutOfMemoryError", UNWINDING_STEPS)?;
                }
                self.check_exact()?;
                let Some(place) = place else { break };
                return Ok(Hang { place, is_recursion, period, iterates });
            }
        }
        unsupported("no state comes back")
    }

    /// Runs on, to see what the run stays in.
    fn suspect(&mut self, steps: u64) -> Step<Claim> {
        let before = self.frames.len();
        self.spinning_place(steps / 2)?;
        let depth = self.probe.shallowest;
        if self.frames.len() > before + DEEP {
            let methods = || self.frames[before..].iter().map(|frame| frame.code.method);
            let is_repeated = |own: &MethodId| methods().filter(|id| id == own).nth(3).is_some();
            if let Some(method) = methods().take(DEEP).find(is_repeated) {
                return Ok(Claim::Recursion(method));
            }
        }
        self.watch = Watch { loops_within: depth, calls_of: None };
        self.grant(steps);
        let mut heads = Vec::new();
        while heads.len() < HEADS_SAMPLED && depth > 0 {
            match self.run(0) {
                Err(Stop::Paused) if self.frames.len() == depth => {
                    heads.push(self.frames[depth - 1].at);
                }
                Err(Stop::Exhausted) => break,
                Err(stop @ Stop::Needs(_)) => return Err(stop),
                _ => return unsupported("it leaves the loop"),
            }
        }
        // A head that was seen only at first belongs to a loop that is over.
        let head = heads[heads.len() / 2..].iter().min();
        head.map_or_else(
            || unsupported("it does not loop"),
            |&head| Ok(Claim::Loop { depth, head }),
        )
    }

    /// Runs to the next time that the loop or the method begins.
    fn advance_to(&mut self, claim: Claim) -> Step<()> {
        self.watch = match claim {
            Claim::Loop { depth, .. } => Watch { loops_within: depth, calls_of: None },
            Claim::Recursion(method) => Watch { loops_within: 0, calls_of: Some(method) },
        };
        loop {
            match (self.run(0), claim) {
                (Err(Stop::Paused), Claim::Recursion(_)) => return Ok(()),
                (Err(Stop::Paused), Claim::Loop { depth, head }) if self.frames.len() == depth => {
                    if self.frames[depth - 1].at == head {
                        return Ok(());
                    }
                }
                (Err(stop @ Stop::Needs(_)), _) => return Err(stop),
                _ => return unsupported("it leaves the loop"),
            }
        }
    }

    /// On a JVM the stack or the heap may fill up, and a handler may make an ordinary run of that.
    /// Handlers may take `steps` to pass the error on. Those of a recursion get none, as what they
    /// do may depend on a depth that this run never reaches.
    fn check_uncaught(&mut self, error: &str, steps: u64) -> Step<()> {
        (self.watch, self.recording) = (Watch::default(), None);
        let raised = self.instantiate(error)?;
        let outcome = self.unwind(raised, 0).and_then(|()| match steps {
            0 => Ok(()),
            _ => self.resume(steps),
        });
        match outcome {
            Err(Stop::Threw(thrown)) if &*self.class_name(thrown) == error => Ok(()),
            Err(Stop::Exhausted) => Ok(()),
            Err(stop @ Stop::Needs(_)) => Err(stop),
            _ => unsupported("it recovers from the error"),
        }
    }
}
