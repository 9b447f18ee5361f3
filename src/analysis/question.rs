//! The analysis as tasks whose results the cache may supply, and what those ask of the driver.
//!
//! A task may read four things. The settings are in its key. The classes, the world and the driver's
//! own state note a question in each accessor. `docs/cache.md` says what to do for anything new.

use bytebound_cache::{Asked, Digest, Question, Timing};
use bytebound_frontend::MethodId;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Analysis, Settings};

/// What is done for a method, with all other arguments.
#[derive(Serialize)]
pub(super) enum Task<'t> {
    Examine,
    /// For the first method of a group.
    Effects(&'t [MethodId]),
    /// For the first method of a cycle.
    Cycle(&'t [MethodId]),
    Exit,
    LocalProof,
    Report,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum GraphQuestion {
    Callees(MethodId),
    Reaches(MethodId, MethodId),
    Callers(MethodId),
}

impl Question for GraphQuestion {
    const TAG: u8 = b'g';
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct StateQuestion {
    pub method: MethodId,
    pub part: Part,
    /// As the task saw it. Were it to appear before the task ends, the result is not kept.
    pub is_there: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Part {
    Finding,
    Provisional,
    Cycle,
}

impl Question for StateQuestion {
    const TAG: u8 = b's';
    const TIMING: Timing = Timing::Changing;
}

/// An exit depends on the findings that there are when it is first asked for. So it must be asked
/// for at the same point as without the cache.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct ExitQuestion(pub MethodId);

impl Question for ExitQuestion {
    const TAG: u8 = b'e';
    const TIMING: Timing = Timing::InTurn;
}

impl Analysis<'_> {
    /// What `compute` gives. It may capture nothing but `self`, `method` and what is in `task`. It
    /// changes no state, and uses other threads only through [`super::schedule::in_parallel`].
    pub(super) fn cached<T: Serialize + DeserializeOwned>(
        &self,
        method: MethodId,
        task: Task,
        compute: impl FnOnce() -> T,
    ) -> T {
        match self.recall {
            Some(recall) => {
                let class = self.world.classes.name(self.world.classes.owner(method));
                recall.task((class, (method, task)), &|asked| self.answer(asked), compute)
            }
            None => compute(),
        }
    }

    /// The pattern names every field, so that a new one cannot be added without its question.
    fn answer(&self, asked: &Asked) -> Option<Digest> {
        let Analysis { world, graph, known, settings: _, recall: _ } = self;
        if let Some(question) = asked.as_a() {
            return known.answer(question);
        }
        if let Some(ExitQuestion(method)) = asked.as_a() {
            return Digest::of(&self.exit_of(method));
        }
        match asked.as_a() {
            Some(GraphQuestion::Callees(method)) => Digest::of(graph.callees(method)),
            Some(GraphQuestion::Reaches(from, to)) => Digest::of(&graph.reaches(from, to)),
            Some(GraphQuestion::Callers(method)) => Digest::of(&graph.nests.callers_of(method)),
            None => world.answer(asked),
        }
    }
}

impl Settings {
    /// All that a task may read of them.
    pub(super) fn key(&self) -> String {
        let Settings {
            wrapping,
            whole_program,
            closed_world,
            bounds,
            for_promises,
            metric,
            options,
            at,
            backend,
            // The cache has the digests of their files.
            contracts: _,
            // These have no effect on a result.
            jobs: _,
            progress: _,
            cache: _,
        } = self;
        format!(
            "{:?}",
            (
                wrapping,
                whole_program,
                closed_world,
                bounds,
                for_promises,
                metric,
                options,
                at,
                backend
            )
        )
    }
}
