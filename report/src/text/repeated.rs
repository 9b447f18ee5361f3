//! The dear calls that are made in loops.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anstyle::AnsiColor;

use crate::phrases::counted;
use crate::terminal::{Escaped, Prefix, highlight};
use crate::{ExtendedReport, MethodReport, Term, gate, names};

/// Each pair of an outermost loop and a call is listed once, under the method nearest to it.
pub fn write(extended: &ExtendedReport, colour: bool, out: &mut impl Write) -> io::Result<()> {
    // The calls of the metric are what the bounds count.
    let is_dear = |glob: &String| extended.report.metric.strip_prefix("calls:") != Some(glob);
    let mut nearest: BTreeMap<_, (&MethodReport, &Term)> = BTreeMap::new();
    for method in &extended.report.methods {
        for term in extended
            .details(method)
            .repeated_calls
            .iter()
            .filter(|own| own.counts.as_ref().is_some_and(is_dear))
        {
            let Some(outer) = term.steps.iter().position(|step| step.role.is_some()) else {
                continue;
            };
            let site = |step: &crate::Step| {
                (
                    step.source.as_ref().map(|source| (source.file.clone(), source.line)),
                    step.callee.clone(),
                )
            };
            let holder = term.steps[..outer].last().and_then(|step| step.callee.as_ref());
            let key = (
                holder.unwrap_or(&method.id),
                term.steps[outer..].iter().map(site).collect::<Vec<_>>(),
            );
            let known = nearest.entry(key).or_insert((method, term));
            if term.steps.len() < known.1.steps.len() {
                *known = (method, term);
            }
        }
    }
    let style = highlight(AnsiColor::Yellow, colour);
    for (method, term) in nearest.values() {
        let Some(call) = term.steps.last() else { continue };
        let callee = names::short(call.callee.as_deref().unwrap_or_default());
        let what = format!("{}: {} calls of {callee}", method.id, term.order);
        writeln!(
            out,
            "{}{style}call in a loop{style:#}: {}",
            Prefix(&call.source),
            Escaped(&what)
        )?;
        writeln!(out, "{:>10}: {}", "through", Escaped(&gate::path(term)))?;
    }
    if extended.dear.iter().any(is_dear) {
        writeln!(
            out,
            "{} in a loop\n",
            counted(nearest.len(), "dear call is made", "dear calls are made")
        )?;
    }
    Ok(())
}
