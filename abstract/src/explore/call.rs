//! A call that is being made.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{MethodRef, Signature};
use smallvec::SmallVec;

use super::context::Step;
use crate::contracts::Subject;
use crate::members::Site;
use crate::state::{ObjectId, Trace, Value};
use crate::summary::Summary;

/// How many fields away from an argument a lambda is looked for.
const LAMBDA_DEPTH: usize = 3;

/// A method that a call may run, with its summary.
pub(super) type Target<'s> = (MethodId, &'s Summary);

#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub step: Step,
    pub site: Site,
    pub args: &'c [Value],
    /// As the instruction names it.
    pub method: &'c MethodRef,
    pub signature: &'c Signature,
    /// Whether it has other targets, whose paths meet this one's afterwards.
    pub merged: bool,
}

impl Call<'_> {
    /// The receiver or an argument, as a contract names it.
    pub(super) fn argument(&self, subject: Subject) -> Option<Value> {
        match subject {
            Subject::This => self.receiver(),
            Subject::Param(index) => {
                self.args.get(self.args.len() - self.signature.params.len() + index).copied()
            }
            Subject::Result | Subject::Held(_) => None,
        }
    }

    pub(super) fn receiver(&self) -> Option<Value> {
        self.args.first().copied().filter(|_| self.args.len() > self.signature.params.len())
    }
}

/// An object, and those that it is known to hold within a few fields.
pub(super) fn near(trace: &Trace, value: Value) -> SmallVec<[ObjectId; 8]> {
    let (mut found, mut next) = (SmallVec::from_iter(value.object()), 0);
    for _ in 0..LAMBDA_DEPTH {
        let level = std::mem::replace(&mut next, found.len())..next;
        for at in level {
            for held in trace.state[found[at]].slots.iter().filter_map(|(_, held)| held.object()) {
                if !found.contains(&held) {
                    found.push(held);
                }
            }
        }
    }
    found
}
