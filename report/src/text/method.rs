//! The entry of one method, or of one root cause.

use std::io::{self, Write};

use anstyle::Style;

use super::{Detail, Page, Shape};
use crate::groups::Group;
use crate::notes::{self, Note};
use crate::phrases::{counted, listed};
use crate::terminal::{Escaped, Prefix};
use crate::{MethodReport, Verdict, names};

/// The column at which labels end.
const LABELS: usize = 10;

impl<W: Write> Page<'_, W> {
    /// `others` have the same root cause.
    pub(super) fn method(
        &mut self,
        method: &MethodReport,
        others: &[&MethodReport],
        detail: Detail,
    ) -> io::Result<()> {
        let abridged = !self.options.verbose;
        let mut notes = notes::result(method, self.extended.details(method), abridged);
        if detail == Detail::Full {
            notes.extend(notes::proof(method, &self.callees));
        } else if method.verdict == Verdict::Unknown {
            notes.extend(notes::rankings(method));
        }
        if !others.is_empty() {
            let names = listed(others.iter().map(|other| other.id.as_str()));
            let count = counted(others.len(), "more method", "more methods");
            notes.push(("affects", format!("{count}: {names}")));
        }
        let excerpts = self.options.sources.excerpts(method);
        let is_line = notes.is_empty() && method.configurations.is_empty() && excerpts.is_empty();
        self.start(if is_line { Shape::Line } else { Shape::Paragraph })?;
        self.heading(method, &method.id)?;
        writeln!(self.out)?;
        self.notes(&notes, LABELS)?;
        for group in &method.configurations {
            let (when, notes) = notes::configuration(method, group, abridged);
            self.notes(&[when], LABELS)?;
            self.notes(&notes, 2 * LABELS)?;
        }
        let dim = self.style(Style::new().dimmed());
        for (number, line) in excerpts.iter().flatten() {
            writeln!(self.out, "{dim}{number:>0$} |{dim:#} {1}", LABELS - 1, Escaped(line))?;
        }
        Ok(())
    }

    /// A root cause that is no finding, on one line.
    pub(super) fn line(&mut self, Group { lead, others }: &Group) -> io::Result<()> {
        self.start(Shape::Line)?;
        self.heading(lead, names::short(&lead.id))?;
        let accepted = notes::acceptance(lead).map(|reason| format!("accepted: {reason}"));
        if let Some(remark) = accepted.or_else(|| notes::obstacle(lead)) {
            write!(self.out, ": {}", Escaped(&remark))?;
        }
        match others.len() {
            0 => writeln!(self.out),
            more => writeln!(self.out, " (affects {more} more)"),
        }
    }

    /// Each label ends at column `width`.
    fn notes(&mut self, notes: &[Note], width: usize) -> io::Result<()> {
        let dim = self.style(Style::new().dimmed());
        notes.iter().try_for_each(|(label, text)| {
            writeln!(self.out, "{dim}{label:>width$}:{dim:#} {}", Escaped(text))
        })
    }

    fn heading(&mut self, method: &MethodReport, id: &str) -> io::Result<()> {
        let (colour, bold) = (self.verdict_style(method.verdict), self.style(Style::new().bold()));
        let (name, descriptor) = id.split_at(id.find('(').unwrap_or(id.len()));
        write!(self.out, "{}{colour}{}{colour:#}: ", Prefix(&method.source), method.verdict)?;
        write!(self.out, "{bold}{}{bold:#}{}", Escaped(name), Escaped(descriptor))
    }
}
