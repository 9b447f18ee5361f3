//! Runs on small inputs that go on and on, though no hang is proved. They prove nothing, but a proof
//! under conditions on the heap is not to be trusted beside one.

use std::sync::Arc;

use bytebound_frontend::class::Type;
use bytebound_frontend::is_jdk_class;
use bytebound_vm::Place;

use super::hang::spinning_place;
use super::{Bench, Search};
use crate::input::{Form, Input};

/// How long a run must go on.
pub const RUNAWAY_STEPS: u64 = 1_000_000;
/// The greatest number in a small input.
const SMALL: u64 = 16;
/// How many runs of one search are followed that far.
const MOST_FOLLOWED: usize = 2;

/// Whether the constructors of their declared classes alone make the arguments. A subclass, a factory, a
/// constant or a setter may break a condition that other arguments meet.
fn is_fresh(input: &Input) -> bool {
    input.nodes().skip(1).all(|node| match &node.form {
        Form::Call(own) if is_jdk_class(&own.reference.class) => true,
        Form::Call(own) => own.is_constructor() && node.shape.name() == Some(&own.reference.class),
        Form::Constant(field) => is_jdk_class(&field.class),
        form => !matches!(form, Form::Step(_)),
    })
}

impl Search {
    /// `input` is that of the last run, which used up its stack or these `steps`.
    pub(super) fn follow_unended(&mut self, bench: &mut Bench, input: &Arc<Input>, steps: u64) {
        let is_small = |node: &Input| node.magnitude() <= SMALL || node.shape.ty == Type::Char;
        let is_fresh = is_fresh(input);
        // A stub may be a source that makes no progress.
        let is_tame = |node: &Input| is_small(node) && !matches!(node.form, Form::Stub(_));
        if is_fresh && self.unended.len() < MOST_FOLLOWED && input.nodes().all(is_tame) {
            self.unended.push(input.clone());
        }
        if is_fresh || !self.wants_fresh_inputs {
            self.try_hang(bench, input, steps);
        }
    }

    /// A small input on which the call stays in one place for a long time, and that place.
    pub fn runaway(&self, bench: &mut Bench) -> Option<(Arc<Input>, Place)> {
        let frames = bench.builder.max_frames.replace(usize::MAX);
        let stays = |input: &Arc<Input>| {
            Some((input.clone(), spinning_place(bench.builder, input, RUNAWAY_STEPS)?))
        };
        let found = self.unended.iter().find_map(stays);
        bench.builder.max_frames = frames;
        found
    }
}
