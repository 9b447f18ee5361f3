//! The lines of source code that a report points at.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use crate::{ExtendedReport, MethodReport, Report, Source};

/// A longer loop is cut short.
const MOST_LINES: u32 = 12;
const MOST_COLUMNS: usize = 160;

#[derive(Debug, Default)]
pub struct Sources {
    /// By [`Source::file`].
    files: BTreeMap<String, SourceFile>,
}

#[derive(Debug)]
struct SourceFile {
    lines: Vec<String>,
    /// The last line of the loop that starts at each line.
    loops: BTreeMap<u32, u32>,
}

impl SourceFile {
    fn new(text: &str, loops: BTreeMap<u32, u32>) -> SourceFile {
        SourceFile { lines: with_line_feeds(text).lines().map(str::to_owned).collect(), loops }
    }
}

/// Lines with their numbers, without the indentation that they share.
pub(crate) type Excerpt = Vec<(u32, String)>;

impl Sources {
    /// Asks `read` once for the text of each file that has a loop or a cause.
    pub fn gather(report: &Report, mut read: impl FnMut(&str) -> Option<String>) -> Sources {
        let mut wanted: BTreeMap<&str, BTreeMap<u32, u32>> = BTreeMap::new();
        for method in &report.methods {
            if let Some(Source { file, .. }) = cause_of(method) {
                wanted.entry(file).or_default();
            }
            if let Some(Source { file, .. }) = &method.source {
                for one in &method.loops {
                    wanted.entry(file).or_default().extend(one.line.zip(one.last_line));
                }
            }
        }
        let load = |(file, loops): (&str, _)| {
            Some((file.to_owned(), SourceFile::new(&read(file)?, loops)))
        };
        Sources { files: wanted.into_iter().filter_map(load).collect() }
    }

    /// Also asks `read` for the files that the steps of breakdowns are in.
    pub fn add_steps(
        &mut self,
        extended: &ExtendedReport,
        mut read: impl FnMut(&str) -> Option<String>,
    ) {
        let details = extended.report.methods.iter().map(|method| extended.details(method));
        let terms = details.flat_map(|all| all.breakdown.iter().chain(&all.repeated_calls));
        let places = terms.flat_map(|term| &term.steps).flat_map(|step| &step.source);
        for file in places.map(|source| &source.file).collect::<BTreeSet<_>>() {
            if !self.files.contains_key(file)
                && let Some(text) = read(file)
            {
                self.files.insert(file.clone(), SourceFile::new(&text, BTreeMap::new()));
            }
        }
    }

    /// One line, without its indentation.
    pub(crate) fn line(&self, Source { file, line }: &Source) -> Option<String> {
        let text = self.files.get(file)?.lines.get((*line)?.checked_sub(1)? as usize)?;
        Some(text.trim().chars().take(MOST_COLUMNS).collect())
    }

    /// The code that causes a method's verdict, or else its outermost loops.
    pub(crate) fn excerpts(&self, method: &MethodReport) -> Vec<Excerpt> {
        if let Some(Source { file, line }) = cause_of(method) {
            return self.excerpt(file, *line).into_iter().collect();
        }
        let Some(Source { file, .. }) = &method.source else { return Vec::new() };
        let outermost = method.loops.iter().filter(|one| one.depth == Some(1));
        outermost.filter_map(|one| self.excerpt(file, one.line)).collect()
    }

    fn excerpt(&self, file: &str, first: Option<u32>) -> Option<Excerpt> {
        let (SourceFile { lines, loops }, first) = (self.files.get(file)?, first?);
        let last = loops.get(&first).map_or(first, |last| first.max(*last));
        let line = |number: u32| {
            Some((number, lines.get(number.checked_sub(1)? as usize)?.replace('\t', "    ")))
        };
        let numbers = first..=last.min(first.saturating_add(MOST_LINES - 1));
        let mut lines: Excerpt = numbers.clone().map_while(line).collect();
        let head = indent(&lines.first()?.1)?;
        // Line tables know nothing of braces, so the rest of the body is told by its indentation.
        let after = (*numbers.end()..=u32::MAX).skip(1).map_while(line);
        for (number, text) in after.take(MOST_LINES as usize - lines.len()) {
            let closes = indent(&text) == Some(head) && text.trim_start().starts_with('}');
            if !closes && indent(&text) <= Some(head) {
                break;
            }
            lines.push((number, text));
            if closes {
                break;
            }
        }
        let shared = lines.iter().filter_map(|(_, text)| indent(text)).min()?;
        let trim = |text: &str| text.trim_end().chars().skip(shared).take(MOST_COLUMNS).collect();
        Some(lines.iter().map(|(number, text)| (*number, trim(text))).collect())
    }
}

/// None for a blank line.
fn indent(line: &str) -> Option<usize> {
    line.find(|c| c != ' ')
}

fn cause_of(method: &MethodReport) -> Option<&Source> {
    method.cause.as_ref()?.source.as_ref()
}

/// The text with each line end as LF. Java, like old editors, also ends a line at a CR alone.
pub fn with_line_feeds(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}
