//! What a run takes from the cache, and leaves in it.
//!
//! A whole answer is kept under the options and the contents of every file that the run may read.
//! Nothing is kept of a run during which one of those changed, or in which something failed that
//! another run might get past.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use bytebound_cache::{Digest, Store};
use bytebound_frontend::{Jdk, files_of};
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
        Ok(Cache { store, inputs, options: options.clone(), files, is_spoilt: false.into() })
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
        let answer = key.and_then(|key| self.store.load(key)).map(Ok).unwrap_or_else(|| {
            let answer = find()?;
            if let Some(key) = key.filter(|_| self.may_keep()) {
                self.store.save_checked(key, &answer);
            }
            Ok(answer)
        });
        self.store.trim();
        answer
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
