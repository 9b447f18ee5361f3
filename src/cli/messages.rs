//! Errors and warnings, on standard error.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::AnsiColor;
use bytebound::report::Report;
use bytebound_report::{Escaped, highlight};

use super::output::takes_colour;

/// Like standard error itself, this belongs to the process.
static HAS_WARNED: AtomicBool = AtomicBool::new(false);

pub fn error(message: &str) {
    say("error", AnsiColor::Red, message);
}

pub fn warning(message: &str) {
    HAS_WARNED.store(true, Ordering::Relaxed);
    say("warning", AnsiColor::Yellow, message);
}

pub fn has_warned() -> bool {
    HAS_WARNED.load(Ordering::Relaxed)
}

/// Unlike a warning, it is no error under `--deny-warnings`.
pub fn note(message: &str) {
    say("note", AnsiColor::Cyan, message);
}

pub fn help(message: &str) {
    say("help", AnsiColor::Cyan, message);
}

/// Names each method that bytebound failed on, and says whether there is one.
pub fn announce_faults(report: &Report) -> bool {
    let faulty = report.methods.iter().filter(|method| method.fault);
    for method in faulty.clone() {
        let reason = method.reason.as_deref().unwrap_or("no cause is known");
        error(&format!("{}: {reason}; please report this fault", method.id));
    }
    faulty.count() > 0
}

fn say(level: &str, hue: AnsiColor, message: &str) {
    let mut stderr = io::stderr();
    let style = highlight(hue, takes_colour(&stderr));
    // If standard error is closed there is nobody to tell.
    let _ = stderr.write_all(format!("{style}{level}:{style:#} {}\n", Escaped(message)).as_bytes());
}
