//! The entry of one method.

use std::io::{self, Write};

use anstyle::Style;

use super::{Detail, Page, Shape};
use crate::{Condition, Configuration, Escaped, LoopReport, MethodReport, Verdict, Witness};

/// A label, and the text beside it.
type Note = (&'static str, String);

impl<W: Write> Page<'_, W> {
    pub(super) fn method(&mut self, method: &MethodReport, detail: Detail) -> io::Result<()> {
        let notes = if detail == Detail::Line { Vec::new() } else { notes(method, detail) };
        let has_groups = detail != Detail::Line && !method.configurations.is_empty();
        self.start(if notes.is_empty() && !has_groups { Shape::Line } else { Shape::Paragraph })?;
        self.heading(method)?;
        if detail == Detail::Line
            && let Some(obstacle) = obstacle(method)
        {
            write!(self.out, ": {}", Escaped(&obstacle))?;
        }
        writeln!(self.out)?;
        self.notes(&notes, 10)?;
        for group in method.configurations.iter().filter(|_| detail != Detail::Line) {
            self.configuration(method, group)?;
        }
        Ok(())
    }

    /// Each label ends at column `width`.
    fn notes(&mut self, notes: &[Note], width: usize) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        notes.iter().try_for_each(|(label, text)| {
            writeln!(self.out, "{dim}{label:>width$}:{dim:#} {}", Escaped(text))
        })
    }

    fn configuration(&mut self, method: &MethodReport, group: &Configuration) -> io::Result<()> {
        let Configuration { when, verdict, witness, conditions, bound, reason } = group.clone();
        self.notes(&[("when", format!("{when}: {verdict}"))], 10)?;
        let id = method.id.clone();
        let result =
            MethodReport { id, verdict, witness, conditions, bound, reason, ..Default::default() };
        self.notes(&notes(&result, Detail::Result), 20)
    }

    fn heading(&mut self, method: &MethodReport) -> io::Result<()> {
        if let Some(source) = &method.source {
            write!(self.out, "{}: ", Escaped(&source.to_string()))?;
        }
        let (colour, bold) = (self.verdict_style(method.verdict), self.style(Style::new().bold()));
        let (name, descriptor) = method.id.split_at(method.id.find('(').unwrap_or(method.id.len()));
        write!(self.out, "{colour}{}{colour:#}: ", method.verdict)?;
        write!(self.out, "{bold}{}{bold:#}{}", Escaped(name), Escaped(descriptor))
    }
}

fn notes(method: &MethodReport, detail: Detail) -> Vec<Note> {
    let mut notes = Vec::new();
    if let Some(witness) = &method.witness {
        notes.push(("hangs on", witness.call.clone()));
        notes.extend(hang_site(method, witness));
    }
    let first = if method.verdict == Verdict::Unknown { "assumes" } else { "ends if" };
    for (position, condition) in method.conditions.iter().enumerate() {
        notes.push((if position == 0 { first } else { "and" }, describe_condition(condition)));
    }
    if let Some(bound) = &method.bound {
        notes.push(("bound", format!("{}  {}", bound.class, bound.expr)));
        notes.extend(bound.value.clone().map(|value| ("value", value)));
        if !bound.missing.is_empty() {
            notes.push(("no value", format!("--at does not give {}", bound.missing.join(", "))));
        }
    }
    let label = match method.verdict {
        _ if method.fault => "fault",
        Verdict::Unknown => "because",
        _ => "no bound",
    };
    notes.extend(method.reason.clone().map(|reason| (label, reason)));
    if detail == Detail::Full {
        notes.extend(method.loops.iter().filter_map(describe_loop).map(|text| ("loop", text)));
    }
    notes
}

/// Which loop the witness cannot leave, and why.
fn hang_site(method: &MethodReport, witness: &Witness) -> Option<Note> {
    let elsewhere = !witness.method.is_empty() && witness.method != method.id;
    let (label, place) = match (&witness.source, elsewhere) {
        (Some(source), true) => ("at", format!("{source}, in {}", witness.method)),
        (Some(source), false) => ("at", source.to_string()),
        (None, true) => ("in", witness.method.clone()),
        (None, false) => {
            return (!witness.why.is_empty()).then(|| ("because", witness.why.clone()));
        }
    };
    Some((label, if witness.why.is_empty() { place } else { format!("{place}: {}", witness.why) }))
}

fn describe_condition(condition: &Condition) -> String {
    let claim = condition.formula.as_ref().unwrap_or(&condition.text);
    let place = condition.line.map(|line| format!("line {line}"));
    match (place.filter(|place| !claim.contains(place)), &condition.method) {
        (Some(place), Some(method)) => format!("{claim} ({place} of {method})"),
        (Some(place), None) => format!("{claim} ({place})"),
        (None, _) => claim.clone(),
    }
}

fn describe_loop(LoopReport { line, ranking }: &LoopReport) -> Option<String> {
    let ranking = ranking.as_ref()?;
    Some(match line {
        Some(line) => format!("line {line} is ranked by {ranking}"),
        None => format!("ranked by {ranking}"),
    })
}

/// The first thing that stands between the method and a plain `terminates`.
fn obstacle(method: &MethodReport) -> Option<String> {
    match (method.verdict, method.conditions.split_first()) {
        (Verdict::Conditional, Some((only, []))) => {
            Some(format!("ends if {}", describe_condition(only)))
        }
        (Verdict::Conditional, Some((first, rest))) => {
            Some(format!("ends if {}, and {} more", describe_condition(first), rest.len()))
        }
        _ => method.reason.clone(),
    }
}
