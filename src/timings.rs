//! Where the CPU time of a run goes, by stage and by method. It never affects a result.

use std::cell::Cell;
use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use cpu_time::{ProcessTime, ThreadTime};
use rustc_hash::FxHashMap;

/// How many methods the text names.
const DEAREST_METHODS: usize = 15;

/// A part of the work whose time is counted apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Work {
    Reading,
    CallGraph,
    Exploring,
    Lowering,
    Chaining,
    Invariants,
    Ranking,
    Bounds,
    Hangs,
    InterpretedHangs,
}

impl Work {
    fn name(self) -> &'static str {
        match self {
            Work::Reading => "reading the inputs and the classpath",
            Work::CallGraph => "building the call graph",
            Work::Exploring => "exploring",
            Work::Lowering => "slicing and lowering",
            Work::Chaining => "chaining",
            Work::Invariants => "invariants",
            Work::Ranking => "ranking functions",
            Work::Bounds => "closed-form bounds",
            Work::Hangs => "searching for hangs",
            Work::InterpretedHangs => "searching for hangs with the JDK's code",
        }
    }

    /// Whether all threads do it at once, and nothing else meanwhile.
    fn is_phase(self) -> bool {
        matches!(self, Work::Reading | Work::CallGraph | Work::InterpretedHangs)
    }
}

/// The CPU time of the stages and of the methods, each with the dearest first.
///
/// Its `Display` is what `--timings` prints. The names of stages may change in any release.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timings {
    /// No time counts twice.
    pub stages: Vec<(&'static str, Duration)>,
    /// By id. A method's time includes that of the callees which it inlines.
    pub methods: Vec<(String, Duration)>,
    /// That of the whole process so far.
    pub total: Duration,
}

#[derive(Debug, Default)]
pub(crate) struct Stopwatch {
    stages: Mutex<FxHashMap<Work, Duration>>,
    methods: Mutex<FxHashMap<String, Duration>>,
}

thread_local! {
    /// What this thread has booked to stages, so that a stage can leave out those inside it.
    static BOOKED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

fn thread_time() -> Duration {
    ThreadTime::try_now().map_or(Duration::ZERO, |now| now.as_duration())
}

fn process_time() -> Duration {
    ProcessTime::try_now().map_or(Duration::ZERO, |now| now.as_duration())
}

impl Stopwatch {
    pub(crate) fn stage<T>(&self, stage: Work, work: impl FnOnce() -> T) -> T {
        let clock = if stage.is_phase() { process_time } else { thread_time };
        let (start, booked) = (clock(), BOOKED.get());
        let result = work();
        let own = clock().saturating_sub(start).saturating_sub(BOOKED.get() - booked);
        BOOKED.set(BOOKED.get() + own);
        *self.stages.lock().unwrap_or_else(PoisonError::into_inner).entry(stage).or_default() +=
            own;
        result
    }

    pub(crate) fn method<T>(&self, id: String, work: impl FnOnce() -> T) -> T {
        let start = thread_time();
        let result = work();
        let own = thread_time().saturating_sub(start);
        *self.methods.lock().unwrap_or_else(PoisonError::into_inner).entry(id).or_default() += own;
        result
    }

    pub(crate) fn timings(&self) -> Timings {
        let stages = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
        let mut stages = Vec::from_iter(stages.iter().map(|(stage, time)| (stage.name(), *time)));
        let mut methods =
            Vec::from_iter(self.methods.lock().unwrap_or_else(PoisonError::into_inner).clone());
        stages.sort_by_key(|&(name, time)| (std::cmp::Reverse(time), name));
        methods.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
        Timings { stages, methods, total: process_time() }
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |f: &mut fmt::Formatter<'_>, name: &str, time: Duration| {
            let share = 100.0 * time.div_duration_f64(self.total.max(Duration::from_nanos(1)));
            writeln!(f, "{:>9.3} s {share:>5.1}%  {name}", time.as_secs_f64())
        };
        writeln!(f, "CPU time by stage, of {:.3} s:", self.total.as_secs_f64())?;
        self.stages.iter().try_for_each(|(name, time)| row(f, name, *time))?;
        let named = self.stages.iter().map(|(_, time)| *time).sum();
        row(f, "all else", self.total.saturating_sub(named))?;
        if !self.methods.is_empty() {
            writeln!(f, "The dearest methods, of {} that were analysed:", self.methods.len())?;
        }
        self.methods.iter().take(DEAREST_METHODS).try_for_each(|(id, time)| row(f, id, *time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPELL: Duration = Duration::from_millis(40);

    fn spin() {
        let start = thread_time();
        while thread_time() - start < SPELL {}
    }

    #[test]
    fn a_stage_leaves_out_those_inside_it_and_a_method_does_not() {
        let watch = Stopwatch::default();
        watch.method("m".into(), || {
            watch.stage(Work::Exploring, || watch.stage(Work::Chaining, spin))
        });
        let Timings { stages, methods, .. } = watch.timings();
        assert!(
            matches!(stages[..], [("chaining", inner), ("exploring", outer)] if inner >= SPELL && outer < SPELL)
        );
        assert!(methods[0].1 >= SPELL);
    }
}
