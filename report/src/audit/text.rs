//! An audit for people to read, in the manner of a compiler's diagnostics.

use std::io::{self, Write};

use anstyle::AnsiColor;

use super::Audit;
use crate::terminal::Prefix;
use crate::{Escaped, highlight};

/// With `verbose`, each finding has its reproducer, and the obstacles to the search are listed.
pub fn write(audit: &Audit, verbose: bool, colour: bool, out: &mut impl Write) -> io::Result<()> {
    for finding in &audit.findings {
        let hue = if finding.accepted.is_some() { AnsiColor::Cyan } else { AnsiColor::Red };
        let (style, place, kind) = (highlight(hue, colour), Prefix(&finding.source), finding.kind);
        writeln!(out, "{place}{style}{kind}{style:#}: {}", Escaped(&finding.method))?;
        for (label, note) in finding.notes() {
            writeln!(out, "{label:>10}: {}", Escaped(&note))?;
        }
        for line in finding.reproducer.lines().filter(|_| verbose) {
            writeln!(out, "{:>12}{}", "| ", Escaped(line))?;
        }
        writeln!(out)?;
    }
    let style = highlight(AnsiColor::Yellow, colour);
    for suspect in &audit.suspects {
        let (place, method) = (Prefix(&suspect.source), Escaped(&suspect.method));
        writeln!(out, "{place}{style}suspect{style:#}: {method}")?;
        writeln!(out, "{:>10}: {}\n", "why", Escaped(&suspect.why))?;
    }
    for (reason, entries) in audit.coverage.obstacles.iter().filter(|_| verbose) {
        writeln!(out, "runs from {entries} of the entry points stopped: {}", Escaped(reason))?;
    }
    writeln!(out, "{}\n{}", audit.coverage, audit.summary())
}
