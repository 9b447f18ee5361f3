//! A proof in words, and the ranking function of each loop.

use std::collections::BTreeMap;
use std::fmt;

use bytebound_clauses::ProcId;

use crate::proof::{Argument, Descent, Pace, Proof, Reason, Refinement};

/// Stands for the ranking function of a loop that ends with none.
const NO_FUNCTION: &str = "finitely many cases";

/// What the locations and transitions of a derived system stand for in the original.
#[derive(Clone)]
struct View {
    origins: Vec<ProcId>,
    /// In the derived system.
    ends: Vec<(ProcId, ProcId)>,
}

/// A step of the proof, in reading order.
struct Line<'a> {
    depth: usize,
    transitions: &'a [usize],
    reason: &'a Reason,
    view: &'a View,
}

impl Proof {
    /// A ranking function for each location on a cycle, in the names of its parameters.
    ///
    /// It is for people to read. It has those functions of the proof that decrease in the innermost
    /// loop around the location: a tuple has them in the order of their use, and `cases(..)` stands
    /// where one function has several forms for different states of the location.
    pub fn rankings(&self) -> Vec<(ProcId, String)> {
        let loops = self.outline.loops();
        let innermost = |a, b| loops.iter().rposition(|l| l.contains(a) && l.contains(b));
        let mut components: BTreeMap<ProcId, Vec<String>> =
            loops.iter().flat_map(|l| &l.locations).map(|&l| (l, Vec::new())).collect();
        self.read(&mut |Line { reason, view, .. }| {
            let Reason::Descent(descent) = reason else { return };
            let ranked: Vec<_> = (descent.decreasing.iter().map(|&t| view.original_ends(t)))
                .map(|(source, target)| innermost(source, target))
                .collect();
            for (location, text) in self.functions(descent, view) {
                if let Some(tuple) = components.get_mut(&location)
                    && ranked.contains(&innermost(location, location))
                    && !tuple.contains(&text)
                {
                    tuple.push(text);
                }
            }
        });
        components.into_iter().map(|(location, tuple)| (location, enclosed("", tuple))).collect()
    }

    /// The function of a descent at each original location where it is not constant.
    fn functions(&self, descent: &Descent, view: &View) -> Vec<(ProcId, String)> {
        let mut forms: BTreeMap<ProcId, Vec<String>> = BTreeMap::new();
        for (location, function) in &descent.function {
            let origin = view.origins[location.index()];
            let names = &self.outline.names[origin.index()].1;
            let logarithm = |of: String| format!("log2(nat({of}) + 1)");
            let text = match &descent.pace {
                Pace::Steady => format!("nat({})", function.display(names)),
                Pace::Shrinks(1) => logarithm(function.display(names)),
                Pace::Shrinks(k) => format!("{k}*{}", logarithm(function.display(names))),
                Pace::Doubles { limit } => {
                    let (limit, counter) = (&limit[location], &limit[location] - function);
                    let (above, below) = (limit.display(names), counter.display(names));
                    let above =
                        if limit.as_constant().is_some() { above } else { format!("nat({above})") };
                    match counter.as_var() {
                        Some(_) => format!("log2({above}/{below})"),
                        None => format!("log2({above}/({below}))"),
                    }
                }
            };
            if function.as_constant().is_none() {
                let known = forms.entry(origin).or_default();
                if !known.contains(&text) {
                    known.push(text);
                }
            }
        }
        forms.into_iter().map(|(location, forms)| (location, enclosed("cases", forms))).collect()
    }

    fn read(&self, visit: &mut dyn FnMut(Line)) {
        let origins = (0..).map(ProcId).take(self.outline.names.len()).collect();
        View { origins, ends: self.outline.ends.clone() }.read(&self.argument, 0, visit);
    }

    fn name(&self, location: ProcId) -> &str {
        &self.outline.names[location.index()].0
    }

    fn describe(&self, Line { depth, transitions, reason, view }: Line) -> String {
        let list = |transitions: &[usize]| {
            let names = transitions.iter().map(|&t| {
                let (source, target) = view.original_ends(t);
                format!("#{t} {} -> {}", self.name(source), self.name(target))
            });
            names.collect::<Vec<_>>().join(", ")
        };
        let mut lines = Vec::new();
        match reason {
            Reason::Once | Reason::Divide(_) => {}
            Reason::Descent(descent) => {
                let decreasing = list(&descent.decreasing);
                lines.push(match descent.spent {
                    None => format!("a ranking function ends {decreasing}"),
                    Some(_) => format!("a function falls to 0 for good, or ends {decreasing}"),
                });
                let functions = self.functions(descent, view).into_iter();
                lines.extend(functions.map(|(at, text)| format!("  at {}: {text}", self.name(at))));
            }
            Reason::Compose { length, .. } => {
                lines.push(format!("take {length} steps at a time of {}", list(transitions)));
            }
            Reason::Refine { refinement, .. } => {
                lines.push(format!("tell states apart for {}", list(transitions)));
                lines.extend(self.versions(refinement, view));
            }
        }
        lines.iter().map(|line| format!("{}{line}\n", "  ".repeat(depth))).collect()
    }

    fn versions(&self, refinement: &Refinement, view: &View) -> Vec<String> {
        let described = refinement.versions.iter().filter_map(|version| {
            let (name, params) = &self.outline.names[view.origins[version.origin.index()].index()];
            let strides = (version.strides.iter())
                .map(|s| format!("{} divides {}", s.modulus, s.expr.display(params)));
            let facts: Vec<_> =
                version.facts.iter().map(|fact| fact.display(params)).chain(strides).collect();
            (!facts.is_empty()).then(|| format!("  {name} where {}", facts.join(", ")))
        });
        described.collect()
    }
}

impl View {
    fn original_ends(&self, transition: usize) -> (ProcId, ProcId) {
        let (source, target) = self.ends[transition];
        (self.origins[source.index()], self.origins[target.index()])
    }

    fn with(&self, added: impl Iterator<Item = (ProcId, ProcId)>) -> View {
        let mut view = self.clone();
        view.ends.extend(added);
        view
    }

    fn read(&self, argument: &Argument, depth: usize, visit: &mut dyn FnMut(Line)) {
        for part in argument {
            visit(Line { depth, transitions: &part.transitions, reason: &part.reason, view: self });
            match &part.reason {
                Reason::Once => {}
                Reason::Divide(parts) => self.read(parts, depth, visit),
                Reason::Descent(descent) => {
                    if let Some(spent) = &descent.spent {
                        let left = part.transitions.iter().filter(|t| !descent.bounded.contains(t));
                        self.with(left.map(|&t| self.ends[t])).read(spent, depth + 1, visit);
                    }
                    self.read(&descent.rest, depth + 1, visit);
                }
                Reason::Compose { length, paths, rest } => {
                    let ends = |p: &Vec<usize>| (self.ends[p[0]].0, self.ends[p[length - 1]].1);
                    self.with(paths.iter().map(ends)).read(rest, depth + 1, visit);
                }
                Reason::Refine { refinement, rest } => {
                    let versions = refinement.versions.iter();
                    let origins = versions.map(|version| self.origins[version.origin.index()]);
                    let ends = refinement.transitions().into_iter().map(|(c, to)| (c.from, to[0]));
                    let origins = [self.origins[0]].into_iter().chain(origins).collect();
                    View { origins, ends: ends.collect() }.read(rest, depth + 1, visit);
                }
            }
        }
    }
}

fn enclosed(name: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => NO_FUNCTION.to_owned(),
        1 => parts.remove(0),
        _ => format!("{name}({})", parts.join(", ")),
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.read(&mut |line| text += &self.describe(line));
        f.write_str(if text.is_empty() { "no transition can repeat\n" } else { &text })
    }
}
