//! One copy of each name and signature for all parsed classes and their rules, which repeat them often.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::class::{Name, Signature};

/// Enough that threads seldom wait for each other.
const SHARDS: usize = 31;

#[derive(Debug, Default)]
pub(crate) struct Interner([Mutex<Shard>; SHARDS]);

#[derive(Debug, Default)]
struct Shard {
    names: FxHashSet<Name>,
    /// By descriptor.
    signatures: FxHashMap<Name, Arc<Signature>>,
}

impl Interner {
    fn shard(&self, text: &str) -> MutexGuard<'_, Shard> {
        let shard = &self.0[FxBuildHasher.hash_one(text) as usize % SHARDS];
        shard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn name(&self, text: &str) -> Name {
        let names = &mut self.shard(text).names;
        names.get(text).cloned().unwrap_or_else(|| {
            let name = Name::from(text);
            names.insert(name.clone());
            name
        })
    }

    /// `None` if the descriptor is malformed.
    pub(super) fn signature(&self, descriptor: &str) -> Option<Arc<Signature>> {
        let signatures = &mut self.shard(descriptor).signatures;
        signatures.get(descriptor).cloned().or_else(|| {
            let signature = Arc::new(Signature::parse(descriptor)?);
            signatures.insert(signature.descriptor.clone(), signature.clone());
            Some(signature)
        })
    }
}
