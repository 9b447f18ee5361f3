//! A comparison as text, and as Markdown for a pull request.

use std::io::{self, Write};

use anstyle::AnsiColor;

use super::Kind;
use crate::gate::{Entry, EntryKind, GrowthDiff};
use crate::names;
use crate::phrases::{counted, listed};
use crate::terminal::{Escaped, Prefix, highlight};

/// With the next two, this keeps a comment within GitHub's limit of 65,536 characters.
const MOST_ROWS: usize = 40;
pub(super) const MOST_REASONS: usize = 3;
const MOST_CELL_CHARACTERS: usize = 300;
/// How many notes text and Markdown show. The JSON has them all.
const FEW_NOTES: usize = 10;

/// The regressions come last, where they are still on the screen.
pub fn write_text(diff: &GrowthDiff, colour: bool, out: &mut impl Write) -> io::Result<()> {
    let sections = [
        (&diff.improvements, "", usize::MAX, AnsiColor::Green),
        (&diff.notes, "note: ", FEW_NOTES, AnsiColor::Cyan),
        (&diff.regressions, "", usize::MAX, AnsiColor::Red),
    ];
    for (entries, mark, most, hue) in sections.into_iter().filter(|own| !own.0.is_empty()) {
        let style = highlight(hue, colour);
        for entry @ Entry { kind, id, source, .. } in entries.iter().take(most) {
            let (label, what) = (label(*kind), format!("{id}: {}", change(entry)));
            writeln!(out, "{}{style}{mark}{label}{style:#}: {}", Prefix(source), Escaped(&what))?;
            for (label, text) in details(entry) {
                writeln!(out, "{label:>10}: {}", Escaped(&text))?;
            }
        }
        if entries.len() > most {
            writeln!(out, "... and {} more, which --format json lists", entries.len() - most)?;
        }
        writeln!(out)?;
    }
    writeln!(out, "{}", summary(diff))
}

pub fn write_markdown(diff: &GrowthDiff, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "### bytebound\n\n{}.", summary(diff))?;
    let notes = diff.notes.len().min(FEW_NOTES);
    let sections = [
        ("Regressions", &diff.regressions, MOST_ROWS),
        ("Notes", &diff.notes, FEW_NOTES),
        ("Improvements", &diff.improvements, MOST_ROWS - notes),
    ];
    for (title, entries, most) in sections.into_iter().filter(|own| !own.1.is_empty()) {
        writeln!(out, "\n#### {title}\n\n| Method | Source | Change | Because |")?;
        writeln!(out, "| --- | --- | --- | --- |")?;
        for entry in entries.iter().take(most) {
            let source = entry.source.as_ref().map(ToString::to_string).unwrap_or_default();
            let (method, because) = (names::short(&entry.id), reasons(entry).join("; "));
            let [method, source, old, new, because] =
                [method, &source, &entry.old, &entry.new, &because].map(code);
            let advice = entry.advice.as_ref().map(|own| format!(" Instead: {}", code(own)));
            let counts = entry.counts.as_ref().map(|glob| format!(" calls of {}", code(glob)));
            let (label, advice, counts) =
                (label(entry.kind), advice.unwrap_or_default(), counts.unwrap_or_default());
            writeln!(
                out,
                "| {method} | {source} | {label}: {old} → {new}{counts} | {because}{advice} |"
            )?;
        }
        if entries.len() > most {
            writeln!(out, "\nAnd {} more.", entries.len() - most)?;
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

/// `O(1) -> O(len(orders)) calls of *Repository.*`.
pub(super) fn change(Entry { old, new, counts, .. }: &Entry) -> String {
    let counts = counts.as_ref().map(|glob| format!(" calls of {glob}"));
    format!("{old} -> {new}{}", counts.unwrap_or_default())
}

/// The reasons of a path are its steps, and are all given.
fn reasons(entry: &Entry) -> Vec<String> {
    let most = if entry.steps.is_empty() { MOST_REASONS } else { usize::MAX };
    let (shown, rest) = entry.because.split_at(entry.because.len().min(most));
    let rest = (!rest.is_empty()).then(|| format!("{} more", rest.len()));
    shown.iter().cloned().chain(rest).collect()
}

fn details(entry: &Entry) -> Vec<(&'static str, String)> {
    let labels = ["because"].into_iter().chain(std::iter::repeat("and"));
    let mut details: Vec<_> = labels.zip(reasons(entry)).collect();
    details.extend(entry.advice.clone().map(|advice| ("instead", advice)));
    if !entry.affects.is_empty() {
        details.push(("affects", listed(entry.affects.iter().map(String::as_str))));
    }
    details
}

pub(super) fn label(kind: EntryKind) -> &'static str {
    match kind {
        EntryKind::Hangs | EntryKind::Other(Kind::Hangs) => "now hangs",
        EntryKind::Suspect => "looks endless",
        EntryKind::Dearer | EntryKind::Other(Kind::Dearer) => "dearer",
        EntryKind::Other(Kind::LostProof) => "lost its proof",
        EntryKind::Other(Kind::LostBound) => "lost its bound",
        EntryKind::Other(Kind::GainedCondition) => "gained a condition",
        EntryKind::Other(Kind::NoHang) => "no hang found",
        EntryKind::Other(Kind::Proved) => "now proved",
        EntryKind::Other(Kind::Cheaper) => "cheaper",
        EntryKind::Other(Kind::GainedBound) => "now bounded",
        EntryKind::Other(Kind::LostCondition) => "lost a condition",
    }
}

fn summary(diff: &GrowthDiff) -> String {
    let notes = (!diff.notes.is_empty()).then(|| counted(diff.notes.len(), "note", "notes") + ", ");
    format!(
        "{}, {}{}; {} unchanged, {} added, {} removed",
        counted(diff.regressions.len(), "regression", "regressions"),
        notes.unwrap_or_default(),
        counted(diff.improvements.len(), "improvement", "improvements"),
        counted(diff.unchanged, "method", "methods"),
        diff.added,
        diff.removed
    )
}
