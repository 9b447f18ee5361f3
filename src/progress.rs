//! How far an analysis has come.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bytebound_frontend::class::MethodRef;

use crate::timings::{Stopwatch, Timings, Work};

/// Counts the steps of the latest analysis that was given it. Its clones share the counts.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    done: AtomicUsize,
    total: AtomicUsize,
    stopwatch: OnceLock<Stopwatch>,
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

    /// Also measures CPU time from now on, which slows the work a little.
    pub fn keep_timings(&self) {
        self.0.stopwatch.get_or_init(Stopwatch::default);
    }

    /// Those of all analyses since [`Progress::keep_timings`], if that was called.
    pub fn timings(&self) -> Option<Timings> {
        self.0.stopwatch.get().map(Stopwatch::timings)
    }

    pub(crate) fn timed<T>(&self, stage: Work, work: impl FnOnce() -> T) -> T {
        match self.0.stopwatch.get() {
            Some(stopwatch) => stopwatch.stage(stage, work),
            None => work(),
        }
    }

    pub(crate) fn timed_method<T>(&self, method: &MethodRef, work: impl FnOnce() -> T) -> T {
        match self.0.stopwatch.get() {
            Some(stopwatch) => stopwatch.method(method.to_string(), work),
            None => work(),
        }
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
