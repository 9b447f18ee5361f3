//! The report for people to read, in the manner of a compiler's diagnostics.
//!
//! ```text
//! demo/Sums.java:12: diverges: demo.Sums.stride(II)I
//!   hangs on: Sums.stride(1, 0)
//!         at: demo/Sums.java:13: the loop comes back to the same state
//!    ends if: step >= 1
//!        and: i += step does not overflow (line 13)
//!      bound: O(n)  9 + 9*nat(n)
//!       loop: line 13 is ranked by nat(n - i)
//!
//! 1 method: 1 diverges; 1 has a bound
//! ```

mod method;
mod repeated;
mod summary;
mod verification;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ptr;

use anstyle::{AnsiColor, Style};

use crate::groups::{Group, groups};
use crate::open::Callees;
use crate::terminal::highlight;
use crate::{ExtendedReport, MethodReport, Question, Sources, Verdict};

pub use verification::write as write_verification;

/// The most methods that are all shown in full without being asked: about a screenful.
const FEW_METHODS: usize = 12;
/// The most root causes of one verdict that are listed though they are no findings.
const FEW_CAUSES: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Options<'s> {
    pub question: Question,
    /// Show every method in full, however many there are, and shorten nothing.
    pub verbose: bool,
    pub colour: bool,
    pub sources: &'s Sources,
}

/// How much is said about one method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    /// All but the calls, and with ranking functions only where the verdict is unknown.
    Result,
    Full,
}

pub fn write(extended: &ExtendedReport, options: Options, out: &mut impl Write) -> io::Result<()> {
    repeated::write(extended, options.colour, out)?;
    let report = &extended.report;
    let mut page = Page { out, options, extended, callees: Callees::of(report), last: None };
    let is_short = report.methods.len() <= FEW_METHODS;
    let detail = if options.verbose || is_short { Detail::Full } else { Detail::Result };
    let findings = groups(report, |method| method.fault || options.question.is_finding(method));
    if options.verbose || options.question == Question::Bounds {
        report.methods.iter().try_for_each(|method| page.method(method, &[], detail))?;
    } else {
        let members = findings.iter().flat_map(|group| group.others.iter().chain([&group.lead]));
        let covered: BTreeSet<_> = members.map(|method| ptr::from_ref(*method)).collect();
        let is_left = |method: &MethodReport| !covered.contains(&ptr::from_ref(method));
        if is_short {
            let mut rest = report.methods.iter().filter(|method| is_left(method));
            rest.try_for_each(|method| page.method(method, &[], detail))?;
        } else {
            let is_notable = |method: &MethodReport| {
                method.verdict != Verdict::Terminates || method.exceeds.is_some()
            };
            page.digest(&groups(report, |method| is_left(method) && is_notable(method)))?;
        }
        // The findings come last, where they are still on the screen.
        findings.iter().try_for_each(|group| page.method(group.lead, &group.others, detail))?;
    }
    let is_finding = |group: &&Group| options.question.is_finding(group.lead);
    page.summary(report, findings.iter().filter(is_finding).count())
}

struct Page<'a, W> {
    out: &'a mut W,
    options: Options<'a>,
    extended: &'a ExtendedReport,
    callees: Callees<'a>,
    /// The shape of the entry written last.
    last: Option<Shape>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Line,
    Paragraph,
}

impl<W: Write> Page<'_, W> {
    /// A line for each root cause that was accepted, and for the others that affect most methods.
    fn digest(&mut self, groups: &[Group]) -> io::Result<()> {
        let (accepted, open): (Vec<&Group>, Vec<_>) =
            groups.iter().partition(|group| group.lead.accepted.is_some());
        for verdict in [Verdict::Conditional, Verdict::Unknown] {
            let mut alike = open.iter().filter(|group| group.lead.verdict == verdict);
            alike.by_ref().take(FEW_CAUSES).try_for_each(|group| self.line(group))?;
            if let rest @ 1.. = alike.count() {
                writeln!(self.out, "... and {rest} more, which --deny {verdict} lists")?;
            }
        }
        accepted.into_iter().try_for_each(|group| self.line(group))
    }

    /// Sets a paragraph off from its neighbours, and keeps single lines together.
    fn start(&mut self, shape: Shape) -> io::Result<()> {
        match self.last.replace(shape) {
            Some(last) if last == Shape::Paragraph || shape == Shape::Paragraph => {
                writeln!(self.out)
            }
            _ => Ok(()),
        }
    }

    fn style(&self, style: Style) -> Style {
        if self.options.colour { style } else { Style::new() }
    }

    fn verdict_style(&self, verdict: Verdict) -> Style {
        let hue = match verdict {
            Verdict::Terminates => AnsiColor::Green,
            Verdict::Conditional => AnsiColor::Cyan,
            Verdict::Unknown => AnsiColor::Yellow,
            Verdict::Diverges => AnsiColor::Red,
        };
        highlight(hue, self.options.colour)
    }
}
