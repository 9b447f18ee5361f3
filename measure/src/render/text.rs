//! The report for a terminal.

use std::io::{self, Write};

use bytebound_report::Escaped;

use super::{Measurement, Run, name, site};
use crate::{Comparison, Profile, Standing};

/// A larger tree is cut down to its dearest contexts.
const MOST_CONTEXTS: usize = 200;

pub fn text(measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
    let run = measurement.dearest()?;
    writeln!(out, "{}", Escaped(&headline(run)))?;
    for (label, value) in facts(measurement, run) {
        writeln!(out, "{label:>14}: {}", Escaped(&value))?;
    }
    if measurement.is_sweep() {
        write_table(&sweep(measurement), out)?;
    }
    let (rows, hidden) = tree(measurement, &run.profile);
    write_table(&rows, out)?;
    match hidden {
        0 => Ok(()),
        _ => writeln!(out, "{hidden} cheaper contexts are not shown; try --fold or --format html"),
    }
}

pub(super) fn headline(Run { profile, point, .. }: &Run) -> String {
    let at = point
        .map(|(pattern, size)| format!(" in its dearest run ({}, size {size})", pattern.name()));
    format!("{} {}{}", profile.method, profile.outcome(), at.unwrap_or_default())
}

/// The totals and the bound, each with its label.
pub(super) fn facts(measurement: &Measurement, run: &Run) -> Vec<(&'static str, String)> {
    let profile = &run.profile;
    let mut facts = vec![
        ("instructions", profile.total.instructions.to_string()),
        ("invocations", profile.total.invocations.to_string()),
        ("allocations", profile.total.allocations.to_string()),
        ("stack", profile.stack.to_string()),
    ];
    match &run.bound {
        Some(bound) => {
            facts.push((
                "bound",
                format!(
                    "{}  {}",
                    bytebound_report::marked_class(&bound.class, &bound.expr),
                    bound.expr
                ),
            ));
            facts.push(("value", value(measurement, profile, bound)));
            facts.extend(bound.failed.iter().map(|text| ("not met", text.clone())));
            facts.extend(bound.unchecked.iter().map(|text| ("not checked", text.clone())));
        }
        None => {
            let why = measurement.reason.clone();
            let why = why.unwrap_or_else(|| format!("its verdict is {}", measurement.verdict));
            facts.push(("no bound", why));
        }
    }
    facts.extend(omissions(profile));
    facts
}

/// What the counts and the tree leave out.
pub(super) fn omissions(profile: &Profile) -> Vec<(&'static str, String)> {
    let uncounted = profile.uncounted.iter();
    let mut facts: Vec<_> =
        uncounted.map(|u| ("not counted", format!("{}: {}", u.method, u.reason))).collect();
    if profile.is_abridged {
        facts.push(("abridged", "the tree grew too large, so some contexts are merged".to_owned()));
    }
    facts
}

fn value(measurement: &Measurement, profile: &Profile, bound: &Comparison) -> String {
    let Some(value) = &bound.value else {
        return match bound.missing.is_empty() {
            true => "too large to compute".to_owned(),
            false => format!("none, as {} cannot be read", bound.missing.join(" and ")),
        };
    };
    let mut text = format!("{value} {}", measurement.resource.name());
    let sizes = profile.sizes.iter().filter(|(name, _)| bound.expr.contains(*name));
    for (at, (name, size)) in sizes.enumerate() {
        text += &format!("{} {name}={size}", if at == 0 { " at" } else { "," });
    }
    text.extend(bound.ratio.map(|ratio| format!("; {} times the count", times(ratio))));
    text + if bound.exceeded { "; exceeded" } else { "" }
}

fn times(ratio: f64) -> String {
    if ratio < 1e6 { format!("{ratio:.2}") } else { format!("{ratio:.1e}") }
}

/// A header, and a row for each run.
pub(super) fn sweep(measurement: &Measurement) -> Vec<Vec<String>> {
    let header = ["size", measurement.resource.name(), "bound", "ratio", "pattern"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (pattern, size, Run { profile, bound, .. }) in measurement.points() {
        let bound = bound.as_ref();
        let mut note = pattern.name().to_owned();
        if profile.ending != crate::Ending::Returned {
            note += &format!(", {}", profile.outcome());
        }
        if bound.is_some_and(|bound| bound.conditions == Standing::Failed) {
            note += ", outside the bound's conditions";
        }
        rows.push(vec![
            size.to_string(),
            profile.count(measurement.resource).to_string(),
            bound.and_then(|bound| bound.value.clone()).unwrap_or("-".to_owned()),
            bound.and_then(|bound| bound.ratio).map_or("-".to_owned(), times),
            note,
        ]);
    }
    rows
}

/// A header and the rows, and how many contexts they leave out.
fn tree(measurement: &Measurement, profile: &Profile) -> (Vec<Vec<String>>, usize) {
    let resource = measurement.resource.additive();
    // A parent weighs as much as its child and comes before it, so it is kept if the child is.
    let mut shown: Vec<usize> = (0..profile.tree.len()).collect();
    shown.sort_by_key(|&at| std::cmp::Reverse(resource.weigh(profile.tree[at].total)));
    shown.truncate(MOST_CONTEXTS);
    shown.sort_unstable();
    let header = [resource.name(), "self", "calls", "method, with the line+offset of its call"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for context in shown.iter().map(|&at| &profile.tree[at]) {
        let site = site(context).map_or(String::new(), |site| format!("  at {site}"));
        rows.push(vec![
            resource.weigh(context.total).to_string(),
            resource.weigh(context.own).to_string(),
            context.own.invocations.to_string(),
            format!("{}{}{site}", "  ".repeat(context.depth), name(context)),
        ]);
    }
    (rows, profile.tree.len() - shown.len())
}

/// Numbers to the right of their columns, and then one column of text.
pub(super) fn write_table(rows: &[Vec<String>], out: &mut impl Write) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len() - 1).map(width).collect();
    writeln!(out)?;
    for row in rows {
        row.iter().zip(&widths).try_for_each(|(cell, &width)| write!(out, "{cell:>width$}  "))?;
        writeln!(out, "{}", Escaped(&row[widths.len()]))?;
    }
    Ok(())
}
