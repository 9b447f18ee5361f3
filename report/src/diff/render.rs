//! A comparison as text, and as Markdown for a pull request.

use std::io::{self, Write};

use anstyle::AnsiColor;

use super::{Change, Diff, Kind};
use crate::names;
use crate::phrases::counted;
use crate::terminal::{Escaped, Prefix, highlight};

/// With the next two, this keeps a comment within GitHub's limit of 65,536 characters.
const MOST_ROWS: usize = 40;
pub(super) const MOST_REASONS: usize = 3;
const MOST_CELL_CHARACTERS: usize = 300;

/// The regressions come last, where they are still on the screen.
pub fn write_text(diff: &Diff, colour: bool, out: &mut impl Write) -> io::Result<()> {
    let sections = [(&diff.improvements, AnsiColor::Green), (&diff.regressions, AnsiColor::Red)];
    for (changes, hue) in sections.into_iter().filter(|(changes, _)| !changes.is_empty()) {
        let style = highlight(hue, colour);
        for change @ Change { kind, id, source, old, new, .. } in changes {
            let what = format!("{id}: {old} -> {new}");
            writeln!(
                out,
                "{}{style}{}{style:#}: {}",
                Prefix(source),
                label(*kind),
                Escaped(&what)
            )?;
            for (position, reason) in reasons(change).iter().enumerate() {
                let label = if position == 0 { "because" } else { "and" };
                writeln!(out, "{label:>10}: {}", Escaped(reason))?;
            }
        }
        writeln!(out)?;
    }
    writeln!(out, "{}", summary(diff))
}

pub fn write_markdown(diff: &Diff, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "### bytebound\n\n{}.", summary(diff))?;
    for (title, changes) in
        [("Regressions", &diff.regressions), ("Improvements", &diff.improvements)]
    {
        if changes.is_empty() {
            continue;
        }
        writeln!(out, "\n#### {title}\n\n| Method | Source | Change | Because |")?;
        writeln!(out, "| --- | --- | --- | --- |")?;
        for change in changes.iter().take(MOST_ROWS) {
            let source = change.source.as_ref().map(ToString::to_string).unwrap_or_default();
            let (method, because) = (names::short(&change.id), reasons(change).join("; "));
            let [method, source, old, new, because] =
                [method, &source, &change.old, &change.new, &because].map(code);
            writeln!(
                out,
                "| {method} | {source} | {}: {old} → {new} | {because} |",
                label(change.kind)
            )?;
        }
        if changes.len() > MOST_ROWS {
            writeln!(out, "\nAnd {} more.", changes.len() - MOST_ROWS)?;
        }
    }
    Ok(())
}

/// A code span for a table. Inside one a name can be no link, tag or mention.
fn code(text: &str) -> String {
    let text: String = Escaped(text).to_string().chars().take(MOST_CELL_CHARACTERS).collect();
    match text.is_empty() {
        true => text,
        false => format!("`{}`", text.replace('`', "\\u0060").replace('|', "\\u007c")),
    }
}

fn reasons(change: &Change) -> Vec<String> {
    let (shown, rest) = change.because.split_at(change.because.len().min(MOST_REASONS));
    let rest = (!rest.is_empty()).then(|| format!("{} more", rest.len()));
    shown.iter().cloned().chain(rest).collect()
}

fn label(kind: Kind) -> &'static str {
    match kind {
        Kind::Hangs => "now hangs",
        Kind::LostProof => "lost its proof",
        Kind::Dearer => "dearer",
        Kind::LostBound => "lost its bound",
        Kind::GainedCondition => "gained a condition",
        Kind::NoHang => "no hang found",
        Kind::Proved => "now proved",
        Kind::Cheaper => "cheaper",
        Kind::GainedBound => "now bounded",
        Kind::LostCondition => "lost a condition",
    }
}

fn summary(diff: &Diff) -> String {
    format!(
        "{}, {}; {} unchanged, {} added, {} removed",
        counted(diff.regressions.len(), "regression", "regressions"),
        counted(diff.improvements.len(), "improvement", "improvements"),
        counted(diff.unchanged, "method", "methods"),
        diff.added,
        diff.removed
    )
}
