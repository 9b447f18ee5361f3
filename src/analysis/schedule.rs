//! A parallel walk of the call graph that finishes callees before their callers.

use std::sync::atomic::{AtomicUsize, Ordering};

use bytebound_frontend::MethodId;

use super::call_graph::CallGraph;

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
