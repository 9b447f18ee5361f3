//! The results of `verify`.

use std::io::{self, Write};

use anstyle::AnsiColor;

use crate::phrases::counted;
use crate::terminal::{Escaped, Prefix, highlight};
use crate::verification::{MethodVerification, Objection, Outcome, Verification};

/// The rejections come last, where they stay on the screen.
pub fn write(report: &Verification, colour: bool, out: &mut impl Write) -> io::Result<()> {
    let results = [
        (Outcome::Verified, "verified", AnsiColor::Green),
        (Outcome::Rejected, "rejected", AnsiColor::Red),
    ];
    for (result, word, hue) in results {
        let style = highlight(hue, colour);
        for method in report.methods.iter().filter(|method| method.result == result) {
            let (place, id) = (Prefix(&method.source), Escaped(&method.id));
            writeln!(out, "{place}{style}{word}{style:#}: {id}")?;
            for (label, text) in notes(method) {
                writeln!(out, "{label:>11} {}", Escaped(&text))?;
            }
        }
    }
    let (all, rejected) = (report.methods.len(), report.rejected());
    if all == 0 {
        return writeln!(out, "no method has a @Requires, @Ensures, @Invariant or @Bound");
    }
    let methods = counted(all, "annotated method", "annotated methods");
    writeln!(out, "\n{methods}: {} verified, {rejected} rejected", all - rejected)
}

fn notes(method: &MethodVerification) -> Vec<(&'static str, String)> {
    let mut notes = Vec::from_iter(method.reason.clone().map(|reason| ("because:", reason)));
    match &method.objection {
        Some(Objection::Syntax { text, column }) => {
            let text = text.replace(char::is_whitespace, " ");
            let before: String = text.chars().take(column.saturating_sub(1)).collect();
            let indent = " ".repeat(Escaped(&before).to_string().chars().count());
            notes.extend([("", text), ("", indent + "^")]);
        }
        Some(Objection::Shape { needed, known }) => {
            notes.extend([("needed:", needed.clone()), ("known:", known.clone())]);
        }
        Some(Objection::Tokens { enough: Some(enough) }) => notes.push(("enough:", enough.clone())),
        _ => {}
    }
    let values: Vec<String> =
        method.solution.iter().flatten().map(|(name, value)| format!("{name} = {value}")).collect();
    notes.extend((!values.is_empty()).then(|| ("least:", values.join(", "))));
    notes.extend(
        method
            .bound
            .iter()
            .map(|bound| ("bound:", format!("{}  {}", bound.marked_class(), bound.expr))),
    );
    notes.extend(method.conditions.iter().map(|condition| ("assumes:", condition.text.clone())));
    notes
}
