//! Records the questions that the current thread asks.
//!
//! Whatever holds a part of the world calls [`note`] or [`ask`] in its accessors, so the code that
//! reads through them needs to know nothing of the cache. Outside [`record`] both cost one test.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::question::{Asked, Question, Questions, bytes_of};

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    /// One for each call of [`record`] that is under way. The last is the one that is added to.
    static LOGS: RefCell<Vec<Log>> = const { RefCell::new(Vec::new()) };
}

/// Questions, in the order in which they were first asked.
#[derive(Default)]
pub struct Log {
    entries: Vec<Box<dyn Entry>>,
    /// A set for each type of question.
    seen: Vec<Box<dyn Any + Send>>,
}

trait Entry: Send {
    fn interned(&self, all: &Questions) -> Option<Arc<Asked>>;
}

impl<Q: Question> Entry for Q {
    fn interned(&self, all: &Questions) -> Option<Arc<Asked>> {
        Some(all.intern(&bytes_of(self)?))
    }
}

/// A question of a task whose result was reused.
struct Inherited(Arc<Asked>);

impl Entry for Inherited {
    fn interned(&self, _: &Questions) -> Option<Arc<Asked>> {
        Some(self.0.clone())
    }
}

impl Log {
    fn add<Q: Question>(&mut self, question: Q) {
        match self.seen.iter_mut().find_map(|set| set.downcast_mut::<FxHashSet<Q>>()) {
            Some(seen) if seen.contains(&question) => return,
            Some(seen) => _ = seen.insert(question.clone()),
            None => self.seen.push(Box::new(FxHashSet::from_iter([question.clone()]))),
        }
        self.entries.push(Box::new(question));
    }

    pub(crate) fn of<'q>(questions: impl Iterator<Item = &'q Arc<Asked>>) -> Log {
        let entries = questions.map(|own| Box::new(Inherited(own.clone())) as _).collect();
        Log { entries, seen: Vec::new() }
    }

    /// Counts its questions as asked by the current task.
    pub fn replay(self) {
        if is_recording() {
            LOGS.with_borrow_mut(|logs| {
                logs.last_mut().map(|log| log.entries.extend(self.entries))
            });
        }
    }

    /// Each once. None if one cannot be encoded.
    pub(crate) fn interned(&self, all: &Questions) -> Option<Vec<Arc<Asked>>> {
        let mut questions: Vec<_> =
            self.entries.iter().map(|entry| entry.interned(all)).collect::<Option<_>>()?;
        let mut seen = FxHashSet::default();
        questions.retain(|own| seen.insert(Arc::as_ptr(own)));
        Some(questions)
    }
}

#[inline]
pub fn is_recording() -> bool {
    IS_RECORDING.get()
}

/// Says that the current task depends on the answer to a question.
#[inline]
pub fn note<Q: Question>(question: impl FnOnce() -> Q) {
    if is_recording() {
        add(question());
    }
}

#[cold]
fn add<Q: Question>(question: Q) {
    LOGS.with_borrow_mut(|logs| logs.last_mut().map(|log| log.add(question)));
}

/// Says that the current task depends on the answer, and not on what `answer` reads to find it. So
/// the question's [`Oracle`](crate::Oracle) must cover all that `answer` returns.
#[inline]
pub fn ask<Q: Question, T>(question: impl FnOnce() -> Q, answer: impl FnOnce() -> T) -> T {
    note(question);
    unrecorded(answer)
}

#[inline]
pub fn unrecorded<T>(work: impl FnOnce() -> T) -> T {
    let _restore = Restore(IS_RECORDING.replace(false));
    work()
}

/// What `work` asks on this thread. Work that it hands to another must be recorded there, and its
/// log [replayed](Log::replay) here.
pub fn record<T>(work: impl FnOnce() -> T) -> (T, Log) {
    let restore = Restore(IS_RECORDING.replace(true));
    LOGS.with_borrow_mut(|logs| logs.push(Log::default()));
    let _close = Close { is_nested: restore.0 };
    let result = work();
    (result, LOGS.with_borrow_mut(|logs| logs.last_mut().map(std::mem::take).unwrap_or_default()))
}

/// Acts after a panic too, which a task may catch and go on from.
struct Restore(bool);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        IS_RECORDING.set(self.0);
    }
}

/// After a panic, leaves the questions that led to it with the task around.
struct Close {
    is_nested: bool,
}

impl Drop for Close {
    fn drop(&mut self) {
        LOGS.with_borrow_mut(|logs| {
            if let (Some(own), Some(outer)) =
                (logs.pop(), logs.last_mut().filter(|_| self.is_nested))
            {
                outer.entries.extend(own.entries);
            }
        });
    }
}
