//! What a run takes from the cache, and leaves in it.
//!
//! A whole answer is kept under the options and the contents of every file that the run may read.
//! Failing that, the tasks of the analysis are kept one by one (see `analysis/question.rs`).
//! Nothing is kept of a run during which one of those changed, or in which something failed that
//! another run might get past.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytebound_cache::{Counts, Digest, Results, Store};
use bytebound_frontend::{Classes, Index, IndexStore, Jdk, Recall, files_of};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Options, Progress};

/// In bytes.
const DEFAULT_LIMIT: u64 = 1 << 30;

#[derive(Debug)]
pub struct Cache {
    store: Store,
    inputs: Vec<PathBuf>,
    options: Options,
    /// As they were before any was read for the analysis.
    files: Files,
    is_spoilt: AtomicBool,
    counts: Arc<Counts>,
}

/// How much an [`Analyzer`](crate::Analyzer) has taken from its cache so far, in tasks. A task is a
/// whole answer, or one step for a method, for a cycle of calls or for a class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheUse {
    /// The tasks whose results were there.
    pub reused: usize,
    /// The others.
    pub computed: usize,
}

/// The digests of all that a run may read.
#[derive(Debug, PartialEq, Serialize)]
struct Files {
    /// The inputs and the classpath, with their paths. None if one cannot be read twice, as a pipe.
    code: Option<Digest>,
    /// The contracts and the JDK.
    environment: Digest,
}

impl Cache {
    /// Comes before the inputs are read.
    pub fn open(folder: &Path, inputs: Vec<PathBuf>, options: &Options) -> io::Result<Cache> {
        let store = Store::open(folder, options.cache_limit.unwrap_or(DEFAULT_LIMIT))?;
        let files = Files::of(&store, &inputs, options)?;
        let (options, (is_spoilt, counts)) = (options.clone(), Default::default());
        Ok(Cache { store, inputs, options, files, is_spoilt, counts })
    }

    /// What `find` gives, or gave in an earlier run on the same files and options. `question` has
    /// all else that it depends on.
    pub fn answer<T: Serialize + DeserializeOwned + PartialEq, E>(
        &self,
        question: impl Serialize,
        find: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        // Any option that is not named here counts, those that are added later too.
        let (jobs, progress, cache, cache_limit) = (None, Progress::default(), None, None);
        let options = Options { jobs, progress, cache, cache_limit, ..self.options.clone() };
        let key = Digest::of(&(question, format!("{:?} {options:?}", self.inputs), &self.files));
        let key = key.filter(|_| self.files.code.is_some());
        let stored = key.and_then(|key| self.store.load(key));
        let count = if stored.is_some() { &self.counts.reused } else { &self.counts.computed };
        count.fetch_add(1, Ordering::Relaxed);
        let answer = stored.map(Ok).unwrap_or_else(|| {
            let answer = find()?;
            if let Some(key) = key.filter(|_| self.may_keep()) {
                self.store.save_checked(key, &answer);
            }
            Ok(answer)
        });
        self.store.trim();
        answer
    }

    pub fn trim(&self) {
        self.store.trim();
    }

    pub fn usage(&self) -> CacheUse {
        let Counts { reused, computed } = &*self.counts;
        CacheUse {
            reused: reused.load(Ordering::Relaxed),
            computed: computed.load(Ordering::Relaxed),
        }
    }

    /// Keeps the results from now on out of the cache, since another run might find others.
    pub fn spoil(&self) {
        self.is_spoilt.store(true, Ordering::Relaxed);
    }

    fn may_keep(&self) -> bool {
        !self.is_spoilt.load(Ordering::Relaxed)
            && Files::of(&self.store, &self.inputs, &self.options)
                .is_ok_and(|now| now == self.files)
    }
}

/// Lets `work` reuse single tasks. `settings` has all that they read without a question, apart
/// from the contracts and the JDK.
pub fn with_tasks<T>(
    cache: Option<&Cache>,
    classes: &Classes,
    settings: &str,
    work: impl FnOnce(Option<&Recall>) -> T,
) -> T {
    let Some(cache) = cache else { return work(None) };
    let store = cache.store.within(cache.files.environment.then(settings.as_bytes()));
    let recall = Recall::new(classes, Results::new(store, cache.counts.clone()));
    let result = work(recall.as_ref());
    if let Some(recall) = recall.filter(|_| cache.may_keep()) {
        recall.into_results().save();
        cache.store.trim();
    }
    result
}

impl IndexStore for Cache {
    fn index(&self, archive: &[u8], release: u32, build: &dyn Fn() -> Index) -> Index {
        let key = Digest::of_bytes(archive).then(b"index").then(&release.to_le_bytes());
        self.store.load(key).unwrap_or_else(|| {
            let index = build();
            self.store.save(key, &index);
            index
        })
    }
}

impl Files {
    fn of(store: &Store, inputs: &[PathBuf], options: &Options) -> io::Result<Files> {
        let contents = |file: &PathBuf| match store.digest_of_file(file) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            digest => digest.map(Some),
        };
        let all = |files: &[PathBuf]| files.iter().map(contents).collect::<io::Result<Vec<_>>>();
        let code =
            Vec::from_iter(inputs.iter().chain(&options.classpath).flat_map(|p| files_of(p)));
        let code = all(&code).ok().and_then(|own| Digest::of(&(format!("{code:?}"), own)));
        let jdk = Jdk::locate().map(|jdk| jdk.files()).unwrap_or_default();
        let environment = Digest::of(&(all(&options.contracts)?, all(&jdk)?));
        Ok(Files { code, environment: environment.ok_or(io::ErrorKind::InvalidData)? })
    }
}
