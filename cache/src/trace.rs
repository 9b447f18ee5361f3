//! Records the questions that the current thread asks.
//!
//! Whatever holds a part of the world calls [`note`] or [`ask`] in its accessors, so the code that
//! reads through them needs to know nothing of the cache. Outside [`record`] both cost one test.

use std::any::Any;
use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::question::{Question, bytes_of};

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    /// One for each call of [`record`] that is under way. The last is the one that is added to.
    static LOGS: RefCell<Vec<Log>> = const { RefCell::new(Vec::new()) };
}

/// Questions, each once. Those of one type keep the order in which they were first asked.
#[derive(Default)]
pub struct Log(Vec<Box<dyn Page>>);

/// The questions of one type.
trait Page: Any + Send {
    fn encoded(&self) -> Option<Vec<Vec<u8>>>;
    fn replay(&self);
}

/// With their positions.
impl<Q: Question> Page for FxHashMap<Q, usize> {
    fn encoded(&self) -> Option<Vec<Vec<u8>>> {
        in_order(self).map(bytes_of).collect()
    }

    fn replay(&self) {
        in_order(self).for_each(|question| note(|| question.clone()));
    }
}

fn in_order<Q>(page: &FxHashMap<Q, usize>) -> impl Iterator<Item = &Q> {
    let mut all = Vec::from_iter(page);
    all.sort_unstable_by_key(|(_, position)| **position);
    all.into_iter().map(|(question, _)| question)
}

impl Log {
    fn add<Q: Question>(&mut self, question: Q) {
        let mut pages = self.0.iter_mut().map(|page| &mut **page as &mut dyn Any);
        match pages.find_map(|page| page.downcast_mut::<FxHashMap<Q, usize>>()) {
            Some(page) => {
                let position = page.len();
                page.entry(question).or_insert(position);
            }
            None => self.0.push(Box::new(FxHashMap::from_iter([(question, 0usize)]))),
        }
    }

    /// Counts its questions as asked by the current thread.
    pub fn replay(&self) {
        self.0.iter().for_each(|page| page.replay());
    }

    pub(crate) fn encoded(&self) -> Option<impl Iterator<Item = Vec<u8>>> {
        let pages = self.0.iter().map(|page| page.encoded()).collect::<Option<Vec<_>>>()?;
        Some(pages.into_iter().flatten())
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
    let _restore = Restore(IS_RECORDING.replace(true));
    LOGS.with_borrow_mut(|logs| logs.push(Log::default()));
    let _close = Close;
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

struct Close;

impl Drop for Close {
    fn drop(&mut self) {
        LOGS.with_borrow_mut(Vec::pop);
    }
}
