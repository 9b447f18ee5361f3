//! What the page says of one method: a row for the lists, and the details that the row opens.

use serde::Serialize;

use super::texts::{Text, Texts};
use super::tree::{self, Branch};
use super::{Context, shown};
use crate::groups::urgency;
use crate::{BoundReport, Escaped, MethodDetails, MethodReport, Verdict, notes};

/// The type `Row` of the script.
#[derive(Serialize)]
pub(super) struct Row {
    id: String,
    file: Text,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    verdict: Verdict,
    /// Its position when the most pressing verdict is first.
    urgency: usize,
    /// The class of its bound.
    growth: Text,
    /// Its order, with a mark in parentheses unless that is a closed bound's.
    order: Text,
    /// What is in the way of a bound, or of a plain `terminates`.
    #[serde(skip_serializing_if = "Text::is_empty")]
    gist: Text,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    generated: bool,
}

/// The type `Detail` of the script.
#[derive(Serialize)]
pub(super) struct Detail {
    #[serde(skip_serializing_if = "String::is_empty")]
    formula: String,
    /// Labels and texts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<(Text, Text)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    code: Vec<Text>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tree: Vec<Branch>,
}

pub(super) fn rows(methods: &[&MethodReport], context: &Context, texts: &mut Texts) -> Vec<Row> {
    let row = |method: &&MethodReport| {
        let details = context.extended.details(method);
        Row {
            id: shown(&method.id),
            file: texts.add_some(method.source.as_ref().map(|source| &source.file)),
            line: method.source.as_ref().and_then(|source| source.line),
            verdict: method.verdict,
            urgency: 0,
            growth: texts.add_some(method.bound.as_ref().map(BoundReport::marked_class)),
            order: texts.add_some(order(method, details)),
            gist: texts.add_some(notes::obstacle(method)),
            generated: details.generated,
        }
    };
    let mut rows: Vec<Row> = methods.iter().map(row).collect();
    let mut pressing: Vec<usize> = (0..methods.len()).collect();
    pressing.sort_by_key(|&row| urgency(methods[row]));
    for (rank, row) in pressing.into_iter().enumerate() {
        rows[row].urgency = rank;
    }
    rows
}

fn order(method: &MethodReport, details: &MethodDetails) -> Option<String> {
    let partial = |bound: &BoundReport| format!("{} (partial)", bound.headline(true));
    let estimate = || Some(format!("{} (unproved)", details.breakdown.first()?.order));
    let full = method.bound.as_ref().map(|bound| bound.headline(true));
    full.or_else(|| details.partial.as_ref().map(partial)).or_else(estimate)
}

pub(super) fn detail(method: &MethodReport, context: &Context, texts: &mut Texts) -> Detail {
    let details = context.extended.details(method);
    let mut all = notes::result(method, details, false);
    // The script shows the bound from `formula`, which it needs for the plot.
    all.retain(|(label, _)| *label != "bound");
    all.extend(notes::proof(method, &context.callees));
    for group in &method.configurations {
        let (when, under) = notes::configuration(method, group, false);
        all.extend([when].into_iter().chain(under));
    }
    let numbered = |(number, line): &(u32, String)| format!("{number:>4}  {}\n", Escaped(line));
    let excerpts = context.sources.excerpts(method);
    let excerpts = excerpts.iter().map(|lines| lines.iter().map(numbered).collect());
    Detail {
        formula: method.bound.as_ref().map(|bound| shown(&bound.expr)).unwrap_or_default(),
        notes: all.iter().map(|(label, text)| (texts.add(label), texts.add(text))).collect(),
        code: excerpts.map(|code| texts.add_escaped(code)).collect(),
        tree: tree::of(details.breakdown.iter().chain(&details.repeated_calls), context, texts),
    }
}
