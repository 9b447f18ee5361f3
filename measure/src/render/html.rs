//! One page that needs no script and no other file.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use bytebound_report::Escaped;

use super::{Measurement, flame, plot, text};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.2rem; overflow-wrap: anywhere }
h2 { font-size: 1.05rem; margin-top: 2rem }
th, td { padding: 0 1rem 0 0; text-align: left; vertical-align: top; overflow-wrap: anywhere }
th { white-space: nowrap }
.runs :is(th, td):not(:last-child) { text-align: right; font-variant-numeric: tabular-nums }
.flame { position: relative }
.flame div { position: absolute; height: 20px; box-sizing: border-box; border: 1px solid Canvas;
  font: 12px/18px ui-monospace, monospace; color: #111; text-indent: 3px; overflow: hidden; white-space: nowrap }
.flame div:hover { border-color: CanvasText }
svg { max-width: 48rem; font-size: 12px }
svg text { fill: CanvasText }
</style>
"#;

/// Displays text so that it is inert inside an element or a quoted attribute.
pub(super) struct Html<'a>(pub &'a str);

impl fmt::Display for Html<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(self.0).to_string().chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}

pub fn html(measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
    let run = measurement.dearest()?;
    open(&run.profile.method, &text::headline(run), &text::facts(measurement, run), out)?;
    if measurement.is_sweep() {
        writeln!(out, "<h2>Counts against the bound</h2>")?;
        plot::write(measurement, out)?;
        write_table("All runs", &text::sweep(measurement), out)?;
    }
    let resource = measurement.resource.additive();
    writeln!(out, "<h2>Flame graph of {}</h2>", resource.name())?;
    flame::write(&run.profile, resource, out)?;
    writeln!(out, "</html>")
}

/// The start of a page, up to its table of facts.
pub(super) fn open(
    title: &str,
    headline: &str,
    facts: &[(&str, String)],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "{HEAD}<title>{}</title>", Html(title))?;
    writeln!(out, "<h1>{}</h1>\n<table>", Html(headline))?;
    for (label, value) in facts {
        writeln!(out, "<tr><th>{label}</th><td>{}</td></tr>", Html(value))?;
    }
    writeln!(out, "</table>")
}

/// A table that is folded away. Its first row is the header.
pub(super) fn write_table(
    summary: &str,
    rows: &[Vec<String>],
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "<details><summary>{summary}</summary><table class=\"runs\">")?;
    for (at, row) in rows.iter().enumerate() {
        let tag = if at == 0 { "th" } else { "td" };
        let cells = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", Html(cell)));
        writeln!(out, "<tr>{}</tr>", cells.collect::<String>())?;
    }
    writeln!(out, "</table></details>")
}
