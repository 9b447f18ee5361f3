//! A sequence of calls as text, JSON and HTML.

use std::io::{self, Write};

use bytebound_report::{Escaped, SCHEMA};
use serde_json::json;

use super::html::{self, Html};
use super::plot::{self, COLOURS, Series};
use super::text::{omissions, write_table};
use super::{flame, without_descriptor};
use crate::{Ending, Entry, Sequence};

const MOST_ROWS: usize = 40;
const MOST_POINTS: usize = 1_100;
const LONGEST_BAR: u128 = 30;

pub fn text(sequence: &Sequence, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", Escaped(&headline(sequence)))?;
    for (label, value) in facts(sequence) {
        writeln!(out, "{label:>14}: {}", Escaped(&value))?;
    }
    write_table(&table(sequence), out)
}

pub fn json(sequence: &Sequence, out: &mut impl Write) -> io::Result<()> {
    let Sequence { profile, promise, .. } = sequence;
    let amortized = json!({
        "costs": promise.costs,
        "potential": promise.potential,
        "exceeded": sequence.first_excess(),
        "conditions": sequence.standing(),
        "unchecked": sequence.unchecked,
    });
    let mut report = json!({
        "schema": SCHEMA,
        "method": profile.method,
        "metric": sequence.metric.name(),
        "reason": promise.reason,
        "ended": profile.ending.has_ended(),
        "ending": profile.ending,
        "detail": profile.detail,
        "total": profile.total,
        "amortized": promise.reason.is_none().then_some(amortized),
        "sequence": sequence.entries,
        "uncounted": profile.uncounted,
        "abridged": profile.is_abridged,
        "tree": profile.tree,
    });
    report["total"]["stack"] = profile.stack.into();
    bytebound_report::json::write(&report, out)
}

pub fn folded(sequence: &Sequence, out: &mut impl Write) -> io::Result<()> {
    super::write_folded(&sequence.profile, sequence.metric.resource(), out)
}

pub fn html(sequence: &Sequence, out: &mut impl Write) -> io::Result<()> {
    html::open(&sequence.profile.method, &headline(sequence), &facts(sequence), out)?;
    let dashed = |name, points| Series { name, colour: "currentColor", dashes: "6 4", points };
    let solid = |name, points| Series { name, colour: COLOURS[0], dashes: "none", points };
    let each = [
        solid("cost", points(sequence, |entry| Some(entry.cost as f64))),
        dashed("amortized", points(sequence, |entry| entry.amortized)),
    ];
    let running = [
        solid("total", points(sequence, |entry| Some(entry.total as f64))),
        dashed("promised", points(sequence, |entry| entry.promised)),
    ];
    for (title, series) in [("The cost of each call", each), ("The running total", running)] {
        writeln!(out, "<h2>{}</h2>", Html(title))?;
        plot::draw(series.into(), sequence.metric.name(), "call", out)?;
    }
    html::write_table("The calls", &table(sequence), out)?;
    let resource = sequence.metric.resource();
    writeln!(out, "<h2>Flame graph of {}</h2>", resource.name())?;
    flame::write(&sequence.profile, resource, out)?;
    writeln!(out, "</html>")
}

/// Of a long sequence, the least and the greatest in each stretch, so that no peak is lost.
fn points(sequence: &Sequence, value: impl Fn(&Entry) -> Option<f64>) -> Vec<(u32, f64)> {
    let numbered = (0..).zip(&sequence.entries);
    let all: Vec<(u32, f64)> = numbered.filter_map(|(at, own)| Some((at, value(own)?))).collect();
    let mut kept = Vec::new();
    for stretch in all.chunks(all.len().div_ceil(MOST_POINTS).max(1)) {
        let order = |a: &&(u32, f64), b: &&(u32, f64)| a.1.total_cmp(&b.1);
        kept.extend(stretch.iter().min_by(order).into_iter().chain(stretch.iter().max_by(order)));
    }
    kept.sort_by_key(|point: &(u32, f64)| point.0);
    kept.dedup();
    kept
}

fn headline(Sequence { profile, entries, .. }: &Sequence) -> String {
    let count = entries.len().saturating_sub(1);
    let calls = format!("{count} call{}", if count == 1 { "" } else { "s" });
    match profile.ending {
        Ending::Returned => format!("{} and {calls} on its object", profile.method),
        _ if count == 0 => format!("{} {}", profile.method, profile.outcome()),
        _ => {
            format!("{} and {calls} on its object; the next {}", profile.method, profile.outcome())
        }
    }
}

fn facts(sequence: &Sequence) -> Vec<(&'static str, String)> {
    let Sequence { entries, promise, profile, .. } = sequence;
    let mut facts =
        vec![(sequence.metric.name(), entries.last().map_or(0, |e| e.total).to_string())];
    if let Some((at, dearest)) = dearest(entries) {
        facts.push(("dearest", format!("{} in call {at}, of {}", dearest.cost, dearest.method)));
    }
    if let Some((at, first)) = entries.iter().enumerate().find(|(_, own)| own.threw.is_some()) {
        let (count, class) = (entries.iter().flat_map(|own| &own.threw).count(), &first.threw);
        let class = class.as_deref().unwrap_or_default();
        facts.push(("exceptions", format!("{count}; the first is {class}, in call {at}")));
    }
    match &promise.reason {
        Some(reason) => facts.push(("no promise", reason.clone())),
        None => {
            facts.extend(promise.potential.iter().map(|own| ("potential", own.clone())));
            let costs = promise.costs.iter();
            facts.extend(costs.map(|(method, cost)| ("amortized", format!("{cost} for {method}"))));
            facts.push(("promised", verdict(sequence)));
            facts.extend(sequence.unchecked.iter().map(|text| ("not checked", text.clone())));
        }
    }
    facts.extend(omissions(profile));
    facts
}

fn verdict(sequence: &Sequence) -> String {
    let entries = &sequence.entries;
    let unpriced = entries.iter().enumerate().find(|(_, entry)| entry.promised.is_none());
    let sum = number(entries.iter().rev().find_map(|entry| entry.promised));
    let extent = match unpriced {
        Some((0, first)) => return format!("nothing, as {} has no amortized cost", first.method),
        Some((at, own)) => format!(" before call {at}, of {}, which has no cost", own.method),
        None => String::new(),
    };
    match sequence.first_excess() {
        Some(at) => format!("{sum}{extent}; exceeded at call {at}"),
        None => format!("{sum}{extent}; never exceeded"),
    }
}

/// The first of the dearest, with its position.
fn dearest(entries: &[Entry]) -> Option<(usize, &Entry)> {
    entries.iter().enumerate().rev().max_by_key(|(_, entry)| entry.cost)
}

fn number(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| ((value * 100.0).round() / 100.0).to_string())
}

/// A header, and a row for each stretch of calls.
fn table(sequence: &Sequence) -> Vec<Vec<String>> {
    let entries = &sequence.entries;
    let length = entries.len().div_ceil(MOST_ROWS).max(1);
    let [calls, cost] = if length == 1 { ["call", "cost"] } else { ["calls", "dearest"] };
    let mut rows =
        vec![[calls, cost, "amortized", "total", "promised", "method"].map(String::from).into()];
    let most = dearest(entries).map_or(1, |(_, entry)| entry.cost.max(1));
    for (first, stretch) in (0..).step_by(length).zip(entries.chunks(length)) {
        let (Some((_, dear)), Some(last)) = (dearest(stretch), stretch.last()) else { continue };
        let bar = "#".repeat((u128::from(dear.cost) * LONGEST_BAR).div_ceil(most.into()) as usize);
        let name = without_descriptor(&dear.method).rsplit('.').next().unwrap_or_default();
        rows.push(vec![
            match stretch.len() {
                1 => first.to_string(),
                count => format!("{first}-{}", first + count - 1),
            },
            dear.cost.to_string(),
            number(dear.amortized),
            last.total.to_string(),
            number(last.promised),
            format!("{name:<8} {bar}").trim_end().to_owned(),
        ]);
    }
    rows
}
