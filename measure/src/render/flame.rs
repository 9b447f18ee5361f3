//! A flame graph: each context is a box as wide as its cost, below that of its caller.

use std::io::{self, Write};

use super::html::Html;
use super::{name, site};
use crate::{Profile, Resource};

const ROW_PIXELS: usize = 20;
/// In percent. A narrower box would be less than a pixel wide.
const NARROWEST: f64 = 0.05;

pub(super) fn write(profile: &Profile, resource: Resource, out: &mut impl Write) -> io::Result<()> {
    let whole = resource.weigh(profile.total).max(1) as f64;
    let percent = |weight: u64| 100.0 * weight as f64 / whole;
    let shown = profile.tree.iter().filter(|c| percent(resource.weigh(c.total)) >= NARROWEST);
    let rows = shown.clone().map(|context| context.depth + 1).max().unwrap_or(0);
    writeln!(out, "<div class=\"flame\" style=\"height:{}px\">", rows * ROW_PIXELS)?;
    // For each depth, where its next box starts.
    let mut edges = vec![0];
    for context in shown {
        let (left, weight) = (edges[context.depth], resource.weigh(context.total));
        edges.truncate(context.depth);
        edges.extend([left + weight, left]);
        let site = site(context).map_or(String::new(), |site| format!(", called at {site}"));
        let title = format!(
            "{}{site}: {weight} {} ({:.1}%), {} of its own, {} calls",
            context.method,
            resource.name(),
            percent(weight),
            resource.weigh(context.own),
            context.own.invocations,
        );
        let hue = context.method.bytes().fold(0, |hash, byte| (hash * 31 + u32::from(byte)) % 53);
        let label = name(context);
        let start = label.rmatch_indices('.').nth(1).map_or(0, |(dot, _)| dot + 1);
        writeln!(
            out,
            "<div style=\"left:{:.3}%;width:{:.3}%;top:{}px;background:hsl({hue} 90% 70%)\" title=\"{}\">{}</div>",
            percent(left),
            percent(weight),
            context.depth * ROW_PIXELS,
            Html(&title),
            Html(&label[start..]),
        )?;
    }
    writeln!(out, "</div>")
}
