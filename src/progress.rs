//! How far an analysis has come.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Counts the steps of the latest analysis that was given it. Its clones share the counts.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Progress {
    /// The steps that are done.
    pub fn done(&self) -> usize {
        self.0.done.load(Relaxed)
    }

    /// The steps in all. It is 0 until the call graph has been built.
    pub fn total(&self) -> usize {
        self.0.total.load(Relaxed)
    }

    pub(crate) fn expect(&self, steps: usize) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(steps, Relaxed);
    }

    pub(crate) fn set(&self, done: usize, total: usize) {
        self.0.done.store(done, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self) {
        self.0.done.fetch_add(1, Relaxed);
    }
}
