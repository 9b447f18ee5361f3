//! The report as one web page that loads nothing.
//!
//! The words are chosen here and travel as JSON. The script lays them out, only ever as text nodes.
//! It stays quick on a large report by making elements for the first rows of each list alone, and
//! by parsing a method's details when it is opened.

mod method;
mod sections;
mod texts;
mod tree;

use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::open::Callees;
use crate::phrases::counted;
use crate::{BoundReport, Escaped, ExtendedReport, Ints, MethodReport, Sources};
use method::Row;
use sections::Issue;
use texts::Texts;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = concat!(include_str!("base.css"), include_str!("page.css"));
const SCRIPT: &str = concat!(
    include_str!("data.js"),
    include_str!("elements.js"),
    include_str!("formula.js"),
    include_str!("plot.js"),
    include_str!("method.js"),
    include_str!("page.js"),
);

/// The type `Data` of the script. A method is named by its position in `rows`.
#[derive(Serialize)]
struct Data {
    title: String,
    subtitle: String,
    errors: Vec<String>,
    texts: Texts,
    /// The dearest first.
    rows: Vec<Row>,
    findings: Vec<Issue>,
    /// How many of the first rows cost more than a constant.
    dear: usize,
    unproved: Vec<Issue>,
}

/// What each part of the page is made from.
struct Context<'r> {
    extended: &'r ExtendedReport,
    sources: &'r Sources,
    callees: Callees<'r>,
    /// The row of each method, by its id.
    positions: HashMap<&'r str, usize>,
}

/// `title` names the inputs.
pub fn write(
    extended: &ExtendedReport,
    title: &str,
    sources: &Sources,
    out: &mut impl Write,
) -> io::Result<()> {
    let report = &extended.report;
    let (methods, dear) = sections::dearest_first(extended);
    let positions = methods.iter().enumerate().map(|(row, m)| (m.id.as_str(), row)).collect();
    let context = Context { extended, sources, callees: Callees::of(report), positions };
    let mut texts = Texts::default();
    let rows = method::rows(&methods, &context, &mut texts);
    let details = details(&methods, &context, &mut texts)?;
    let errors = report.errors.iter().map(|e| shown(&format!("{}: {}", e.input, e.message)));
    let data = Data {
        title: shown(title),
        subtitle: subtitle(extended),
        errors: errors.collect(),
        rows,
        findings: sections::findings(&context, &mut texts),
        dear,
        unproved: sections::unproved(&context, &mut texts),
        texts,
    };
    let data = embedded(&data)?;
    // The template is split once, so that no text of the report can be taken for a marker.
    let parts = [STYLE, &data, &details, SCRIPT, ""];
    for (markup, part) in PAGE.split("/*part*/").zip(parts) {
        out.write_all(markup.as_bytes())?;
        out.write_all(part.as_bytes())?;
    }
    Ok(())
}

/// One line of JSON for each method.
fn details(methods: &[&MethodReport], context: &Context, texts: &mut Texts) -> io::Result<String> {
    let lines = methods.iter().map(|one| embedded(&method::detail(one, context, texts)));
    Ok(lines.collect::<io::Result<Vec<_>>>()?.join("\n"))
}

/// With no `<` in it, no name can close the element that holds it.
fn embedded(value: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string(value)?.replace('<', "\\u003c"))
}

fn subtitle(extended: &ExtendedReport) -> String {
    let report = &extended.report;
    let ints = if report.ints == Ints::Jvm { "wrap as on the JVM" } else { "are unbounded" };
    let counts = format!(" Bounds count {}.", report.metric);
    let has_open = report.methods.iter().flat_map(|method| &method.bound).any(BoundReport::is_open);
    format!(
        "{}. Integers {ints}. The world is {}.{}{}",
        counted(report.methods.len(), "method", "methods"),
        extended.world,
        if crate::diff::has_bounds(report) { &counts } else { "" },
        if has_open { " An open bound calls unknown code, and takes it as constant." } else { "" }
    )
}

fn shown(text: &str) -> String {
    Escaped(text).to_string()
}
