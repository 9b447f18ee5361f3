//! The results of neighbouring tasks, which share one entry of the store and one list of questions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_bytes::{ByteBuf, Bytes};

use crate::question::{Asked, Questions};
use crate::{Digest, Store};

/// Of one task, besides those that the current run has used. They serve the other side of a `diff`,
/// another branch, or a change that is undone.
const MOST_SPARE_VERSIONS: usize = 3;
/// A run that selects a few methods must not push out the results of their neighbours.
const LEAST_ROOM: usize = 1024;

/// One result of a task, and when it may be reused.
pub(crate) struct Version {
    /// All but those that are asked in turn.
    pub questions: Box<[Arc<Asked>]>,
    /// Of their answers together.
    pub answers: Digest,
    pub in_turn: Vec<(Arc<Asked>, Digest)>,
    /// Encoded.
    pub result: Box<[u8]>,
    pub is_used: AtomicBool,
}

#[derive(Default)]
pub(crate) struct Shelf {
    /// By task, the latest first.
    versions: FxHashMap<Digest, Vec<Arc<Version>>>,
    has_changed: bool,
}

/// The entry: the questions, and then the versions, which refer to those by position.
type Stored<B> = (Vec<B>, Vec<StoredVersion<B>>);

#[derive(Serialize, Deserialize)]
struct StoredVersion<B>(Digest, Vec<usize>, Digest, Vec<(usize, Digest)>, B);

impl Shelf {
    pub fn load(store: &Store, key: Digest, all: &Questions) -> Option<Shelf> {
        let (questions, versions): Stored<ByteBuf> = store.load(key)?;
        let questions = Vec::from_iter(questions.iter().map(|bytes| all.intern(bytes)));
        let question = |at: usize| questions.get(at).cloned();
        let mut shelf = Shelf::default();
        for StoredVersion(task, asked, answers, in_turn, result) in versions {
            let in_turn = in_turn.into_iter().map(|(at, answer)| Some((question(at)?, answer)));
            shelf.versions.entry(task).or_default().push(Arc::new(Version {
                questions: asked.into_iter().map(question).collect::<Option<_>>()?,
                answers,
                in_turn: in_turn.collect::<Option<_>>()?,
                result: result.into_vec().into(),
                is_used: false.into(),
            }));
        }
        Some(shelf)
    }

    pub fn versions(&self, task: Digest) -> Vec<Arc<Version>> {
        self.versions.get(&task).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, task: Digest, version: Version) {
        self.versions.entry(task).or_default().insert(0, Arc::new(version));
        self.has_changed = true;
    }

    pub fn save_if_changed(&self, store: &Store, key: Digest) {
        if !self.has_changed {
            return;
        }
        let (mut questions, mut positions) = (Vec::new(), FxHashMap::default());
        let mut versions = Vec::new();
        for (task, own) in self.kept() {
            let mut position = |asked: &'_ Arc<Asked>| {
                *positions.entry(Arc::as_ptr(asked)).or_insert_with(|| {
                    questions.push(asked.bytes.clone());
                    questions.len() - 1
                })
            };
            let asked = own.questions.iter().map(&mut position).collect();
            let in_turn = own.in_turn.iter().map(|(asked, answer)| (position(asked), *answer));
            let result = Bytes::new(&own.result);
            versions.push(StoredVersion(task, asked, own.answers, in_turn.collect(), result));
        }
        let stored: Stored<&Bytes> =
            (questions.iter().map(|own| Bytes::new(own)).collect(), versions);
        store.save(key, &stored);
    }

    /// Those that were used come first. A task that has gone leaves its versions behind, so those
    /// that were not used are limited in all too.
    fn kept(&self) -> Vec<(Digest, &Version)> {
        let (mut used, mut spare) = (Vec::new(), Vec::new());
        for (task, versions) in &self.versions {
            let is_used = |own: &&Arc<Version>| own.is_used.load(Ordering::Relaxed);
            let (own, others): (Vec<_>, Vec<_>) = versions.iter().partition(is_used);
            let is_gone = own.is_empty();
            used.extend(own.into_iter().map(|own| (*task, &**own)));
            let latest = others.into_iter().take(MOST_SPARE_VERSIONS).enumerate();
            spare.extend(latest.map(|(age, own)| ((age, is_gone), (*task, &**own))));
        }
        spare.sort_by_key(|(rank, _)| *rank);
        spare.truncate(MOST_SPARE_VERSIONS * used.len() + LEAST_ROOM);
        used.into_iter().chain(spare.into_iter().map(|(_, own)| own)).collect()
    }
}
