//! A parallel walk of the call graph that finishes callees before their callers, and parallel work
//! within one of its steps.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use bytebound_cache::trace;
use bytebound_frontend::MethodId;
use rayon::prelude::*;

use super::call_graph::CallGraph;

/// The results in the order of `items`. What other threads ask of the world on behalf of a cached
/// task counts as that task's, and what this thread does for others while it waits does not.
pub(super) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync + Send,
) -> Vec<R> {
    if !trace::is_recording() {
        return items.par_iter().map(work).collect();
    }
    let recorded = |item| trace::record(|| catch_unwind(AssertUnwindSafe(|| work(item))));
    let (results, logs): (Vec<_>, Vec<_>) =
        trace::unrecorded(|| items.par_iter().map(recorded).unzip());
    logs.into_iter().for_each(trace::Log::replay);
    results.into_iter().map(|result| result.unwrap_or_else(|panic| resume_unwind(panic))).collect()
}

impl CallGraph {
    /// Visits each group after all that it calls.
    pub(super) fn callees_first(&self, visit: impl Fn(&[MethodId]) + Sync) {
        let mut callers = vec![Vec::new(); self.groups.len()];
        let mut waiting = Vec::new();
        for (index, below) in self.groups_below.iter().enumerate() {
            below.iter().for_each(|below| callers[*below].push(index));
            waiting.push(AtomicUsize::new(below.len()));
        }
        let ready = (0..waiting.len()).filter(|group| waiting[*group].load(Ordering::Relaxed) == 0);
        let ready: Vec<usize> = ready.collect();
        let walk = Walk { groups: &self.groups, callers, waiting, visit: &visit };
        rayon::scope(|scope| ready.into_iter().for_each(|group| walk.start(scope, group)));
    }
}

struct Walk<'w> {
    groups: &'w [Vec<MethodId>],
    callers: Vec<Vec<usize>>,
    /// How many of the groups that each one calls are not done.
    waiting: Vec<AtomicUsize>,
    visit: &'w (dyn Fn(&[MethodId]) + Sync),
}

impl Walk<'_> {
    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, group: usize) {
        scope.spawn(move |scope| {
            (self.visit)(&self.groups[group]);
            for caller in &self.callers[group] {
                if self.waiting[*caller].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, *caller);
                }
            }
        });
    }
}
