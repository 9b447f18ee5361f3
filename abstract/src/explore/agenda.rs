//! The paths that are under way from one node, and the steps that are left for them.

use super::context::{ContextId, Place, Step};
use super::request::{ExploreError, Stop};
use crate::state::{Trace, Value};

/// A rule takes longer in a larger state.
const OBJECTS_PER_STEP: usize = 12;

/// What a trace does next.
pub(super) enum Task {
    Start(Place),
    /// `merged` says that other paths, which forked in a call or loop, may come this way too.
    Enter {
        place: Place,
        merged: bool,
    },
    Choose {
        place: Place,
        merged: bool,
    },
    Apply(Step),
    /// Takes the end of a rule, whose call has put its outputs on the stack.
    Continue {
        step: Step,
        merged: bool,
    },
    Leave {
        context: ContextId,
        outputs: Vec<Value>,
    },
}

pub(super) struct Agenda<'s> {
    tasks: Vec<(Trace, Task)>,
    steps: &'s mut usize,
}

impl<'s> Agenda<'s> {
    pub(super) fn new(steps: &'s mut usize) -> Agenda<'s> {
        Agenda { tasks: Vec::new(), steps }
    }

    pub(super) fn push(&mut self, trace: Trace, task: Task) {
        self.tasks.push((trace, task));
    }

    /// Takes the latest task, and pays for it.
    pub(super) fn pop(&mut self) -> Result<Option<(Trace, Task)>, Stop> {
        let Some((trace, task)) = self.tasks.pop() else { return Ok(None) };
        let steps = 1 + trace.state.ids().len() / OBJECTS_PER_STEP;
        *self.steps = self.steps.checked_sub(steps).ok_or(Stop::Failed(ExploreError::TooLarge))?;
        Ok(Some((trace, task)))
    }

    /// The traces that wait, oldest first.
    pub(super) fn traces(&self) -> impl ExactSizeIterator<Item = &Trace> {
        self.tasks.iter().map(|(trace, _)| trace)
    }
}
