//! Measurements as text, JSON, folded stacks and HTML.

mod flame;
mod html;
mod json;
mod plot;
pub mod sequence;
mod text;

use std::io::{self, Write};

use bytebound_report::{Escaped, Verdict};

use crate::{Comparison, Context, Pattern, Profile, Resource};

pub use html::html;
pub use json::json;
pub use text::text;

/// One run, or a sweep of runs, of one method.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub resource: Resource,
    pub verdict: Verdict,
    /// Why the method has no bound.
    pub reason: Option<String>,
    /// At least one. The tree that is shown is that of the dearest.
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug)]
pub struct Run {
    /// In a sweep, the pattern and the size of its arguments.
    pub point: Option<(Pattern, u32)>,
    pub profile: Profile,
    pub bound: Option<Comparison>,
}

impl Measurement {
    fn dearest(&self) -> io::Result<&Run> {
        let dearest = self.runs.iter().max_by_key(|run| run.profile.count(self.resource));
        dearest.ok_or_else(|| io::Error::other("no run was made"))
    }

    fn points(&self) -> impl Iterator<Item = (Pattern, u32, &Run)> + Clone {
        self.runs.iter().filter_map(|run| run.point.map(|(pattern, size)| (pattern, size, run)))
    }

    fn is_sweep(&self) -> bool {
        self.points().next().is_some()
    }
}

/// A line for each context that cost something itself, as flame graph tools read them.
pub fn folded(measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
    write_folded(&measurement.dearest()?.profile, measurement.resource, out)
}

fn write_folded(profile: &Profile, resource: Resource, out: &mut impl Write) -> io::Result<()> {
    let mut stack = Vec::new();
    for context in &profile.tree {
        stack.truncate(context.depth);
        let site = site(context).map_or(String::new(), |site| format!("@{site}"));
        stack.push(format!("{}{site}", Escaped(&name(context).replace([';', ' '], "_"))));
        match resource.weigh(context.own) {
            0 => {}
            weight => writeln!(out, "{} {weight}", stack.join(";"))?,
        }
    }
    Ok(())
}

fn name(context: &Context) -> &str {
    without_descriptor(&context.method)
}

fn without_descriptor(method: &str) -> &str {
    method.rsplit_once('(').map_or(method, |(name, _)| name)
}

/// The line and the offset of the call, as one line may have several: `12+31`.
fn site(context: &Context) -> Option<String> {
    let line = context.line.map_or(String::new(), |line| line.to_string());
    Some(format!("{line}+{}", context.site?))
}
