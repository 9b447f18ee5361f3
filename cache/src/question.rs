//! What a task asks of the world, in a form that a later run can ask again.

use std::hash::Hash;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Digest, decode, encode};

/// Each part of the world has its own type of question. Encoded, a question means the same in every run.
pub trait Question: Clone + Eq + Hash + Send + Serialize + DeserializeOwned + 'static {
    /// No other type of question has it.
    const TAG: u8;
    const TIMING: Timing = Timing::Fixed;
}

/// When a question may be asked again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    /// It has one answer for the whole run.
    Fixed,
    /// Its answer changes as the run goes on, though not during one task.
    Changing,
    /// To ask it sets off other work. So it is asked only where the task would: once all that the
    /// task asked before has the same answer.
    InTurn,
}

/// Gives the digest of the answer, or None if no result that rests on it may be reused.
pub type Oracle<'o> = &'o dyn Fn(&Asked) -> Option<Digest>;

/// A question of any type.
pub struct Asked {
    /// The tag, the timing and the encoding.
    pub(crate) bytes: Arc<[u8]>,
    /// Only if it is fixed.
    answer: OnceLock<Option<Digest>>,
}

impl Asked {
    /// None unless it is of this type, and all that it names still exists.
    pub fn as_a<Q: Question>(&self) -> Option<Q> {
        decode(self.bytes.strip_prefix(&[Q::TAG, Q::TIMING as u8])?)
    }

    pub(crate) fn has(&self, timing: Timing) -> bool {
        self.bytes.get(1) == Some(&(timing as u8))
    }

    pub(crate) fn answer(&self, oracle: Oracle) -> Option<Digest> {
        if let Some(known) = self.answer.get() {
            return *known;
        }
        // No lock is held meanwhile, as the oracle may wait for other threads.
        let answer = oracle(self);
        if self.has(Timing::Fixed) { *self.answer.get_or_init(|| answer) } else { answer }
    }
}

pub(crate) fn bytes_of<Q: Question>(question: &Q) -> Option<Vec<u8>> {
    Some([&[Q::TAG, Q::TIMING as u8], &encode(question)?[..]].concat())
}

/// The questions of one run, each once, so that a fixed one is answered once.
#[derive(Default)]
pub(crate) struct Questions(RwLock<FxHashMap<Arc<[u8]>, Arc<Asked>>>);

impl Questions {
    pub(crate) fn intern(&self, bytes: &[u8]) -> Arc<Asked> {
        if let Some(known) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(bytes) {
            return known.clone();
        }
        let bytes = Arc::<[u8]>::from(bytes);
        let new = Arc::new(Asked { bytes: bytes.clone(), answer: OnceLock::new() });
        self.0.write().unwrap_or_else(PoisonError::into_inner).entry(bytes).or_insert(new).clone()
    }
}
