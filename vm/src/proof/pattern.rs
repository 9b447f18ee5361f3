//! Checks that the state has the pattern that the recording read of the first state.
//!
//! Each object of the pattern gets a successor: the object that the same path leads to now. No two
//! may share one, and each must have its successor's class, so both states alias and dispatch alike.
//! Looking at a successor can read more of the first state, which then joins the pattern.

use bytebound_frontend::class::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::range::Ranges;
use crate::{Step, Term, Value, Vm, malformed};

/// The most values in a pattern.
const MAX_READS: usize = 20_000;

/// An injective map from the objects of the pattern, by their positions.
#[derive(Default)]
struct Successors {
    of: FxHashMap<usize, Value>,
    taken: FxHashSet<usize>,
}

impl Vm<'_> {
    /// Whether the run, which is where the recording began, is sure to get there again and again.
    pub(super) fn pattern_recurs(&mut self) -> Step<bool> {
        let frame = self.frames.last().ok_or_else(malformed)?;
        let base = frame.base;
        if self.top != base + frame.code.source.max_locals {
            return Ok(false);
        }
        let mut successors = Successors::default();
        for pinned in self.recorded()?.pinned.clone() {
            self.succeed(&mut successors, Value::reference(pinned), Value::reference(pinned))?;
        }
        // For each read, the number that is now in its place.
        let mut now = Vec::new();
        while let Some(read) = self.recorded()?.reads.get(now.len()).copied() {
            let value = match successors.of.get(&read.holder.index()) {
                _ if read.holder.is_null() => self.stack[base + read.slot],
                Some(holder) if self.memory.heap.cell(*holder, read.slot).is_some() => {
                    self.load(*holder, read.slot)?
                }
                _ => return Ok(false),
            };
            let is_reference = read.kind == Kind::Reference;
            if now.len() > MAX_READS
                || is_reference && !self.succeed(&mut successors, read.value, value)?
            {
                return Ok(false);
            }
            now.push(value);
        }
        self.fuel -= (now.len() + self.trace.nodes.len() / 4) as i64;
        Ok(!self.trace.is_incomplete
            && self.lengths_recur(&successors)?
            && self.path_recurs(&now)?)
    }

    fn recorded(&self) -> Step<&super::Recording> {
        self.recording.as_deref().ok_or_else(malformed)
    }

    /// Makes `new` the successor of `old`, if it can be.
    fn succeed(&self, successors: &mut Successors, old: Value, new: Value) -> Step<bool> {
        if old.is_null() || new.is_null() {
            return Ok(old.is_null() && new.is_null());
        }
        if let Some(known) = successors.of.get(&old.index()) {
            return Ok(known.index() == new.index());
        }
        successors.of.insert(old.index(), new);
        let heap = &self.memory.heap;
        Ok(successors.taken.insert(new.index())
            && heap.object(old)?.class == heap.object(new)?.class)
    }

    /// Whether each array that was measured has a successor of its length, and so on from that.
    fn lengths_recur(&self, successors: &Successors) -> Step<bool> {
        let (recording, heap) = (self.recorded()?, &self.memory.heap);
        let mut pending: Vec<usize> = recording.measured.iter().copied().collect();
        let mut seen = recording.measured.clone();
        while let Some(array) = pending.pop() {
            let Some(&next) = successors.of.get(&array) else { return Ok(false) };
            if heap.object(next)?.length != heap.object(Value::reference(array))?.length {
                return Ok(false);
            }
            if recording.is_old(next) && seen.insert(next.index()) {
                pending.push(next.index());
            }
        }
        Ok(true)
    }

    /// Finds the greatest set of stable numbers, and whether they settle every decision.
    fn path_recurs(&self, now: &[Value]) -> Step<bool> {
        let reads = &self.recorded()?.reads;
        let same = |(read, now): (&super::recording::Read, &Value)| read.value.bits == now.bits;
        let mut is_stable: Vec<bool> = reads.iter().zip(now).map(same).collect();
        loop {
            let ranges = Ranges::of(&self.trace, |leaf| (is_stable[leaf], reads[leaf].kind));
            if !self.trace.decisions.iter().all(|decision| ranges.settle(&decision.test)) {
                return Ok(false);
            }
            let mut has_changed = false;
            for (is_stable, now) in is_stable.iter_mut().zip(now) {
                if *is_stable && now.term != Term::NONE && !ranges.is_fixed(now.term) {
                    (*is_stable, has_changed) = (false, true);
                }
            }
            if !has_changed {
                return Ok(true);
            }
        }
    }
}
