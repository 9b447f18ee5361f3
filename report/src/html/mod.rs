//! The report as one web page that loads nothing.
//!
//! The words are chosen here and travel as JSON. The script lays them out, only ever as text nodes,
//! and makes elements for just the rows in view.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::groups::urgency;
use crate::open::Callees;
use crate::phrases::counted;
use crate::{
    BoundReport, Escaped, ExtendedReport, Growth, Ints, MethodDetails, MethodReport, Sources,
    Verdict, names, notes,
};

const PAGE: &str = include_str!("page.html");

/// The types `Data` and `Row` of the script.
#[derive(Serialize)]
struct Data {
    title: String,
    subtitle: String,
    /// Each note's label and text. Thousands of methods share the same conditions.
    notes: Vec<(&'static str, String)>,
    /// The dearest first.
    rows: Vec<Row>,
    errors: Vec<String>,
}

#[derive(Serialize)]
struct Row {
    id: String,
    name: String,
    source: String,
    verdict: Verdict,
    /// Its position when the most pressing verdict is first.
    urgency: usize,
    growth: String,
    formula: String,
    /// The bound, or else what is in the way of one, in a line.
    gist: String,
    notes: Vec<usize>,
    code: Vec<String>,
}

/// `title` names the inputs.
pub fn write(
    extended: &ExtendedReport,
    title: &str,
    sources: &Sources,
    out: &mut impl Write,
) -> io::Result<()> {
    let report = &extended.report;
    let callees = Callees::of(report);
    let mut methods: Vec<&MethodReport> = report.methods.iter().collect();
    methods.sort_by_key(|method| urgency(method));
    let mut methods: Vec<_> = methods.into_iter().enumerate().collect();
    methods.sort_by_cached_key(|(_, method)| {
        Reverse((Growth::of(method), method.bound.as_ref().map(BoundReport::is_open)))
    });
    let (mut notes, mut positions) = (Vec::new(), HashMap::new());
    let mut intern = |(label, text): notes::Note| {
        *positions.entry((label, text)).or_insert_with_key(|(label, text)| {
            notes.push((*label, shown(text)));
            notes.len() - 1
        })
    };
    let rows = methods.into_iter().map(|(urgency, method)| {
        row(method, extended.details(method), urgency, sources, &callees, &mut intern)
    });
    let rows = rows.collect();
    let ints = if report.ints == Ints::Jvm { "wrap as on the JVM" } else { "are unbounded" };
    let counts = format!(" Bounds count {}.", report.metric);
    let has_open = report.methods.iter().flat_map(|method| &method.bound).any(BoundReport::is_open);
    let subtitle = format!(
        "{}. Integers {ints}. The world is {}.{}{}",
        counted(report.methods.len(), "method", "methods"),
        extended.world,
        if crate::diff::has_bounds(report) { &counts } else { "" },
        if has_open { " The class of an open bound takes each cost(..) as constant." } else { "" }
    );
    let errors =
        report.errors.iter().map(|error| shown(&format!("{}: {}", error.input, error.message)));
    let data = Data { title: shown(title), subtitle, notes, rows, errors: errors.collect() };
    // With no `<` in it, no name can close the element that holds the data.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    let script = concat!(include_str!("formula.js"), include_str!("page.js"));
    let page = PAGE.replace("/*style*/", include_str!("page.css")).replace("/*script*/", script);
    out.write_all(page.replace("\"data goes here\"", &data).as_bytes())
}

fn shown(text: &str) -> String {
    Escaped(text).to_string()
}

fn row(
    method: &MethodReport,
    details: &MethodDetails,
    urgency: usize,
    sources: &Sources,
    callees: &Callees,
    intern: &mut impl FnMut(notes::Note) -> usize,
) -> Row {
    let mut all = notes::result(method, details, false);
    // The script shows the bound from `formula`, which it needs for the plot.
    all.retain(|(label, _)| *label != "bound");
    all.extend(notes::proof(method, callees));
    for group in &method.configurations {
        let (when, under) = notes::configuration(method, group, false);
        all.extend([when].into_iter().chain(under));
    }
    let gist = match &method.bound {
        Some(bound) if method.verdict != Verdict::Diverges => Some(bound.headline(true)),
        None if method.verdict < Verdict::Unknown && method.reason.is_some() => {
            method.reason.clone()
        }
        _ => notes::obstacle(method),
    };
    let partial =
        details.partial.as_ref().map(|bound| format!("partial bound {}", bound.headline(true)));
    let gist: Vec<String> = partial.into_iter().chain(gist).collect();
    let numbered = |(number, line): &(u32, String)| format!("{number:>4}  {}\n", Escaped(line));
    let excerpts = sources.excerpts(method);
    Row {
        id: shown(&method.id),
        name: shown(names::short(&method.id)),
        source: method.source.as_ref().map(|source| shown(&source.to_string())).unwrap_or_default(),
        verdict: method.verdict,
        urgency,
        growth: method.bound.as_ref().map(BoundReport::marked_class).unwrap_or_default(),
        formula: method.bound.as_ref().map(|bound| shown(&bound.expr)).unwrap_or_default(),
        gist: shown(&gist.join("; ")),
        notes: all.into_iter().map(intern).collect(),
        code: excerpts.iter().map(|lines| lines.iter().map(numbered).collect()).collect(),
    }
}
