//! What a run has found out so far, by method. Each read is noted for the cache.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use bytebound_abstract::{Exit, Summary};
use bytebound_cache::Digest;
use bytebound_cache::trace::{ask, note};
use bytebound_frontend::MethodId;
use serde::Serialize;

use super::finding::Finding;
use super::question::{ExitQuestion, Part, StateQuestion};

/// Methods that really call each other, sorted.
pub(super) type Cycle = Arc<[MethodId]>;

/// By method. Most methods of a classpath are never reached.
pub(super) struct Known(Vec<OnceLock<Box<Slots>>>);

#[derive(Default)]
struct Slots {
    /// It holds for any input.
    finding: OnceLock<Hashed<Box<Finding>>>,
    /// Found when a caller first asks for it.
    exit: OnceLock<Option<Exit>>,
    /// Of a method in a group, before it has a finding.
    provisional: OnceLock<Hashed<Box<Summary>>>,
    cycle: RwLock<Option<Arc<Hashed<Cycle>>>>,
}

struct Hashed<T> {
    value: T,
    digest: OnceLock<Option<Digest>>,
}

impl<T: Serialize> Hashed<T> {
    fn new(value: T) -> Hashed<T> {
        Hashed { value, digest: OnceLock::new() }
    }

    fn digest(&self) -> Option<Digest> {
        *self.digest.get_or_init(|| Digest::of(&self.value))
    }
}

impl Known {
    pub(super) fn new(methods: usize) -> Known {
        Known((0..methods).map(|_| OnceLock::new()).collect())
    }

    fn slots(&self, method: MethodId) -> &Slots {
        self.0[method.index()].get_or_init(Box::default)
    }

    pub(super) fn finding(&self, method: MethodId) -> Option<&Finding> {
        let found = self.slots(method).finding.get();
        note(|| StateQuestion { method, part: Part::Finding, is_there: found.is_some() });
        found.map(|own| &*own.value)
    }

    pub(super) fn publish(&self, method: MethodId, finding: Finding) {
        self.slots(method).finding.get_or_init(|| Hashed::new(Box::new(finding)));
    }

    pub(super) fn revise(&mut self, method: MethodId, change: impl FnOnce(&mut Finding)) {
        let slots = self.0[method.index()].get_mut();
        if let Some(Hashed { value, digest }) = slots.and_then(|own| own.finding.get_mut()) {
            change(value);
            digest.take();
        }
    }

    pub(super) fn exit(
        &self,
        method: MethodId,
        find: impl FnOnce() -> Option<Exit>,
    ) -> Option<&Exit> {
        ask(|| ExitQuestion(method), || self.slots(method).exit.get_or_init(find)).as_ref()
    }

    pub(super) fn provisional(&self, method: MethodId) -> Option<&Summary> {
        let found = self.slots(method).provisional.get();
        note(|| StateQuestion { method, part: Part::Provisional, is_there: found.is_some() });
        found.map(|own| &*own.value)
    }

    pub(super) fn set_provisional(&self, method: MethodId, summary: Summary) {
        self.slots(method).provisional.get_or_init(|| Hashed::new(Box::new(summary)));
    }

    pub(super) fn cycle(&self, method: MethodId) -> Option<Cycle> {
        let found = self.slots(method).cycle.read().unwrap_or_else(PoisonError::into_inner);
        note(|| StateQuestion { method, part: Part::Cycle, is_there: found.is_some() });
        found.as_ref().map(|own| own.value.clone())
    }

    /// Says of these methods that they make one cycle, or that they are in none.
    pub(super) fn set_cycle(&self, part: &[MethodId], is_cycle: bool) {
        let cycle = is_cycle.then(|| Arc::new(Hashed::new(part.into())));
        for method in part {
            let own = self.slots(*method).cycle.write();
            own.unwrap_or_else(PoisonError::into_inner).clone_from(&cycle);
        }
    }

    pub(super) fn answer(&self, question: StateQuestion) -> Option<Digest> {
        let Slots { finding, provisional, cycle, exit: _ } = self.slots(question.method);
        let cycle = || cycle.read().unwrap_or_else(PoisonError::into_inner).clone();
        let digest = match question.part {
            Part::Finding => finding.get().map(Hashed::digest),
            Part::Provisional => provisional.get().map(Hashed::digest),
            Part::Cycle => cycle().map(|own| own.digest()),
        };
        (digest.is_some() == question.is_there).then(|| digest.unwrap_or(Some(Digest([0; 32]))))?
    }
}
