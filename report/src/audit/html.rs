//! An audit as one web page that loads nothing and has no script.

use std::io::{self, Write};

use super::Audit;
use crate::{Escaped, Source};

const STYLE: &str = "
section { margin: .8rem 0; padding: .6rem .9rem; border-left: 3px solid var(--hue); background: var(--panel); }
section h2 { overflow-wrap: anywhere; }
section h2 b { color: var(--hue); }
section dd, section pre { overflow-wrap: anywhere; white-space: pre-wrap; }
";

/// `title` names the inputs.
pub fn write(audit: &Audit, title: &str, out: &mut impl Write) -> io::Result<()> {
    let (title, base) = (escaped(title), include_str!("../html/base.css"));
    writeln!(out, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width\">")?;
    writeln!(out, "<title>Audit of {title}</title>\n<style>{base}{STYLE}</style>")?;
    let (summary, coverage) = (audit.summary(), &audit.coverage);
    writeln!(
        out,
        "<header><h1>Audit of {title}</h1><p>{summary}. The search {coverage}.</p></header>"
    )?;
    for finding in &audit.findings {
        let hue = if finding.accepted.is_some() { "conditional" } else { "diverges" };
        let kind = finding.kind.to_string();
        open_section(hue, &kind, &finding.method, &finding.source, finding.notes(), out)?;
        let lines: Vec<String> = finding.reproducer.lines().map(escaped).collect();
        let reproducer = lines.join("\n");
        writeln!(
            out,
            "<details><summary>Reproducer.java</summary><pre>{reproducer}</pre></details></section>"
        )?;
    }
    for suspect in &audit.suspects {
        let notes = vec![("why", suspect.why.clone())];
        open_section("unknown", "suspect", &suspect.method, &suspect.source, notes, out)?;
        writeln!(out, "</section>")?;
    }
    for error in &audit.errors {
        writeln!(out, "<p>Not read: {}: {}</p>", escaped(&error.input), escaped(&error.message))?;
    }
    writeln!(out, "</html>")
}

fn open_section(
    hue: &str,
    kind: &str,
    method: &str,
    source: &Option<Source>,
    notes: Vec<(&str, String)>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "<section class=\"{hue}\"><h2><b>{kind}</b> {}</h2><dl>", escaped(method))?;
    for (label, note) in source.iter().map(|own| ("at", own.to_string())).chain(notes) {
        writeln!(out, "<dt>{label}</dt><dd>{}</dd>", escaped(&note))?;
    }
    writeln!(out, "</dl>")
}

fn escaped(text: &str) -> String {
    Escaped(text).to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
