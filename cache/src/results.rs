//! Reuses the result of a task for as long as all that it asked has the same answers.
//!
//! A task is deterministic, and learns of the world only by questions. So if each question of an
//! earlier run has the same answer now, a new run would take the same steps, to the same result.
//! A task whose new result equals its old one changes no answer, so a change spreads no further.
//! The literature on build systems calls these constructive traces with early cutoff.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::question::{Asked, Oracle, Questions, Timing};
use crate::shelf::{Shelf, Version};
use crate::trace::{self, Log};
use crate::{Digest, Store, decode, encode};

/// For one run on one world, since it remembers the answers that are fixed.
pub struct Results {
    store: Store,
    questions: Questions,
    /// Each is read when it is first needed.
    shelves: Mutex<FxHashMap<Digest, Arc<OnceLock<Mutex<Shelf>>>>>,
    counts: Arc<Counts>,
}

/// Of tasks.
#[derive(Debug, Default)]
pub struct Counts {
    pub reused: AtomicUsize,
    pub computed: AtomicUsize,
}

impl Results {
    /// The scope of `store` must cover whatever tasks read without a question.
    pub fn new(store: Store, counts: Arc<Counts>) -> Results {
        Results { store, questions: Questions::default(), shelves: Mutex::default(), counts }
    }

    /// What `compute` gives. `task` says which that is, with its arguments. Tasks with the same
    /// `shelf` are stored together. Within another task, the questions count as that one's too.
    pub fn recall<T: Serialize + DeserializeOwned>(
        &self,
        (shelf, task): (Digest, Digest),
        oracle: Oracle,
        compute: impl FnOnce() -> T,
    ) -> T {
        let slot = locked(&self.shelves).entry(shelf).or_default().clone();
        let load = || Shelf::load(&self.store, shelf, &self.questions).unwrap_or_default().into();
        let shelf = slot.get_or_init(load);
        let versions = locked(shelf).versions(task);
        for version in versions.iter().filter(|own| trace::unrecorded(|| holds(own, oracle))) {
            if let Some(result) = decode(&version.result) {
                version.is_used.store(true, Relaxed);
                self.counts.reused.fetch_add(1, Relaxed);
                if trace::is_recording() {
                    let in_turn = version.in_turn.iter().map(|(asked, _)| asked);
                    Log::of(version.questions.iter().chain(in_turn)).replay();
                }
                return result;
            }
        }
        self.counts.computed.fetch_add(1, Relaxed);
        let (result, log) = trace::record(compute);
        if let Some(version) = trace::unrecorded(|| self.version(&result, &log, oracle)) {
            locked(shelf).add(task, version);
        }
        log.replay();
        result
    }

    fn version(&self, result: &impl Serialize, log: &Log, oracle: Oracle) -> Option<Version> {
        let asked = log.interned(&self.questions)?.into_iter();
        let (in_turn, questions): (Vec<_>, Vec<_>) = asked.partition(|own| own.has(Timing::InTurn));
        let with_answer = |own: Arc<Asked>| own.answer(oracle).map(|answer| (own, answer));
        Some(Version {
            answers: answers(&questions, oracle)?,
            questions: questions.into(),
            in_turn: in_turn.into_iter().map(with_answer).collect::<Option<_>>()?,
            result: encode(result)?.into(),
            is_used: true.into(),
        })
    }

    /// Writes what was computed.
    pub fn save(self) {
        for (key, shelf) in locked(&self.shelves).drain() {
            shelf.get().into_iter().for_each(|own| locked(own).save_if_changed(&self.store, key));
        }
    }
}

fn holds(version: &Version, oracle: Oracle) -> bool {
    answers(&version.questions, oracle) == Some(version.answers)
        && version.in_turn.iter().all(|(asked, answer)| asked.answer(oracle) == Some(*answer))
}

fn answers(questions: &[Arc<Asked>], oracle: Oracle) -> Option<Digest> {
    let all = questions.iter().map(|asked| Some(asked.answer(oracle)?.0));
    Some(Digest::of_bytes(all.collect::<Option<Vec<_>>>()?.as_flattened()))
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
