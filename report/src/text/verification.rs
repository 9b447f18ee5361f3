//! The results of `verify`.

use std::io::{self, Write};

use anstyle::AnsiColor;

use crate::amortized::{AmortizedCost, ExtendedVerification};
use crate::phrases::counted;
use crate::terminal::{Escaped, Prefix, highlight};
use crate::verification::{MethodVerification, Objection, Outcome};

/// The most methods without a promise whose amortized costs are listed.
const MOST_INFERRED: usize = 30;

/// The rejections come last, where they stay on the screen.
pub fn write(
    extended: &ExtendedVerification,
    colour: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let report = &extended.verification;
    // These have an amortized cost only because another method of their class has a promise.
    let is_inferred = |method: &MethodVerification| {
        let costs = extended.costs(method);
        method.result == Outcome::Verified
            && (&method.solution, &method.bound) == (&None, &None)
            && !costs.is_empty()
            && costs.iter().all(|own| own.promise.is_none())
    };
    let inferred = report.methods.iter().filter(|own| is_inferred(own)).count();
    let results = [
        (Outcome::Verified, "verified", AnsiColor::Green),
        (Outcome::Rejected, "rejected", AnsiColor::Red),
    ];
    for (result, word, hue) in results {
        let style = highlight(hue, colour);
        for method in report.methods.iter().filter(|method| method.result == result) {
            let (place, id) = (Prefix(&method.source), Escaped(&method.id));
            if is_inferred(method) && inferred > MOST_INFERRED {
                continue;
            }
            if is_inferred(method) {
                let costs = Vec::from_iter(extended.costs(method).iter().map(amount)).join(", ");
                let costs = Escaped(&costs);
                writeln!(out, "{place}inferred: {id}: {costs}")?;
                for condition in &method.conditions {
                    writeln!(out, "   assumes: {}", Escaped(&condition.text))?;
                }
                continue;
            }
            writeln!(out, "{place}{style}{word}{style:#}: {id}")?;
            for (label, text) in notes(method, extended.costs(method)) {
                writeln!(out, "{label:>11} {}", Escaped(&text))?;
            }
        }
    }
    let (all, rejected) = (report.methods.len() - inferred, report.rejected());
    if inferred > MOST_INFERRED {
        writeln!(out, "\n`--format json` has the amortized costs of {inferred} other methods")?;
    }
    if all == 0 {
        return writeln!(
            out,
            "no method has an @Amortized, @Requires, @Ensures, @Invariant or @Bound"
        );
    }
    let methods = counted(all, "annotated method", "annotated methods");
    writeln!(out, "\n{methods}: {} verified, {rejected} rejected", all - rejected)
}

fn amount(own: &AmortizedCost) -> String {
    format!("{} ({})", own.cost.as_deref().unwrap_or("no bound"), own.metric)
}

fn notes(method: &MethodVerification, costs: &[AmortizedCost]) -> Vec<(&'static str, String)> {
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
    for own in costs {
        notes.extend([("amortized:", amount(own)), ("potential:", own.potential.clone())]);
        notes.extend((!own.invariant.is_empty()).then(|| ("invariant:", own.invariant.join(", "))));
    }
    notes.extend(method.conditions.iter().map(|condition| ("assumes:", condition.text.clone())));
    notes
}
