//! SVG plots. That of a sweep has a line for each pattern, and a dashed one for the bound.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::Measurement;
use crate::{Pattern, Standing};

pub(super) const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];
const LEFT: f64 = 70.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 330.0;
const TICKS: u32 = 4;
/// A bound this many times the greatest count would flatten the counts on a linear scale.
const LOGARITHMIC_FROM: f64 = 50.0;

/// A line. One without dashes shows counts.
pub(super) struct Series {
    pub name: &'static str,
    pub colour: &'static str,
    pub dashes: &'static str,
    pub points: Vec<(u32, f64)>,
}

fn series(measurement: &Measurement) -> Vec<Series> {
    let mut all = Vec::new();
    for (pattern, colour) in Pattern::ALL.into_iter().chain([Pattern::Worst]).zip(COLOURS) {
        let runs = measurement.points().filter(|point| point.0 == pattern);
        let points =
            runs.map(|(_, size, run)| (size, run.profile.count(measurement.resource) as f64));
        all.push(Series { name: pattern.name(), colour, dashes: "none", points: points.collect() });
    }
    // Patterns of one size may differ in a size such as depth; the line takes the greatest.
    let mut bounds = BTreeMap::<u32, f64>::new();
    for (_, size, run) in measurement.points() {
        let bound = run.bound.as_ref().filter(|bound| bound.conditions != Standing::Failed);
        let value = bound.and_then(|bound| bound.value.as_ref()?.parse::<f64>().ok());
        if let Some(value) = value.filter(|value| value.is_finite()) {
            bounds.entry(size).and_modify(|known| *known = known.max(value)).or_insert(value);
        }
    }
    let points = bounds.into_iter().collect();
    all.push(Series { name: "bound", colour: "currentColor", dashes: "6 4", points });
    all
}

pub(super) fn write(measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
    draw(series(measurement), measurement.resource.name(), "size", out)
}

/// `up` and `across` name the axes.
pub(super) fn draw(
    mut all: Vec<Series>,
    up: &str,
    across: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    all.retain(|series| !series.points.is_empty());
    let points = all.iter().flat_map(|series| &series.points);
    let widest =
        points.clone().map(|point| point.0).max().unwrap_or(0).max(1).next_multiple_of(TICKS);
    let highest = points.fold(1.0, |highest, point| point.1.max(highest));
    let counts = all.iter().filter(|series| series.dashes == "none").flat_map(|own| &own.points);
    let dearest = counts.fold(1.0, |dearest, point| point.1.max(dearest));
    let is_logarithmic = highest > LOGARITHMIC_FROM * dearest;
    let scale = |value: f64| if is_logarithmic { value.max(1.0).log10() } else { value };
    let least_step = scale(highest) / f64::from(TICKS);
    let unit = 10f64.powf((least_step.log10().floor() - 1.0).max(0.0));
    let step = (least_step / unit).ceil() * unit;
    let x = |size: u32| LEFT + (RIGHT - LEFT) * f64::from(size) / f64::from(widest);
    let y = |scaled: f64| BOTTOM - (BOTTOM - TOP) * scaled / step / f64::from(TICKS);

    let axis = format!("{up}{}", if is_logarithmic { " (log)" } else { "" });
    writeln!(out, r#"<svg viewBox="0 0 740 380" role="img" aria-label="{axis} by {across}">"#)?;
    writeln!(
        out,
        r#"<text x="{LEFT}" y="16">{axis}</text><text x="{RIGHT}" y="370" text-anchor="end">{across}</text>"#
    )?;
    for tick in 0..=TICKS {
        let (size, level) = (widest / TICKS * tick, step * f64::from(tick));
        let value = if is_logarithmic { 10f64.powf(level) } else { level };
        let label = if value < 1e7 { format!("{value:.0}") } else { format!("{value:.1e}") };
        let (x, y) = (x(size), y(level));
        writeln!(out, r#"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="gray" stroke-opacity="0.35"/>"#)?;
        writeln!(
            out,
            r#"<text x="{LEFT}" y="{y:.1}" dx="-6" dy="4" text-anchor="end">{label}</text>"#
        )?;
        writeln!(
            out,
            r#"<text x="{x:.1}" y="{BOTTOM}" dy="18" text-anchor="middle">{size}</text>"#
        )?;
    }
    for (row, Series { name, colour, dashes, points }) in (0..).zip(&all) {
        let line =
            points.iter().map(|&(size, value)| format!("{:.1} {:.1}", x(size), y(scale(value))));
        let (line, key) = (line.collect::<Vec<_>>().join("L"), TOP + 20.0 * f64::from(row));
        writeln!(
            out,
            r#"<path d="M{line}M634 {key}h22" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/><text x="662" y="{key}" dy="4">{name}</text>"#
        )?;
    }
    writeln!(out, "</svg>")
}
