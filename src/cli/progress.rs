//! A progress bar on standard error, if that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bytebound::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Also how long a run must take to get a bar at all.
const REDRAW: Duration = Duration::from_millis(200);
const TEMPLATE: &str = "analysing {wide_bar} {percent:>3}% {elapsed:>4}";

/// Shows `progress` while `work` runs, and then leaves the terminal as it was.
pub fn shown<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        // It is dropped when the work ends, even in a panic.
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template(TEMPLATE).expect("the template is fixed");
            let bar = ProgressBar::new(1).with_style(style);
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                bar.set_length(progress.total().max(1) as u64);
                bar.set_position(progress.done() as u64);
            }
            bar.finish_and_clear();
        });
        work()
    })
}
