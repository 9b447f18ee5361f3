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
mod summary;

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use crate::{MethodReport, Question, Report, Verdict};

/// The most methods that are all shown in full without being asked: about a screenful.
const FEW_METHODS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub question: Question,
    /// Show every method in full, however many there are.
    pub verbose: bool,
    pub colour: bool,
}

/// How much is said about one method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    /// One line: the verdict, and the first thing that keeps it from being better.
    Line,
    /// All but the ranking functions.
    Result,
    Full,
}

pub fn write(report: &Report, options: Options, out: &mut impl Write) -> io::Result<()> {
    let mut page = Page { out, colour: options.colour, last: None };
    let show_all = options.verbose || report.methods.len() <= FEW_METHODS;
    let methods = report.methods.iter();
    if show_all || options.question == Question::Bounds {
        let detail = if show_all { Detail::Full } else { Detail::Result };
        for method in methods {
            page.method(method, detail)?;
        }
    } else {
        // The findings come last, where they are still on the screen.
        let (findings, others): (Vec<&MethodReport>, _) =
            methods.partition(|method| method.fault || options.question.is_finding(method));
        for method in others.into_iter().filter(|method| method.verdict != Verdict::Terminates) {
            page.method(method, Detail::Line)?;
        }
        for method in findings {
            page.method(method, Detail::Result)?;
        }
    }
    page.summary(report, options.question)
}

struct Page<'a, W> {
    out: &'a mut W,
    colour: bool,
    /// The shape of the entry written last.
    last: Option<Shape>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Line,
    Paragraph,
}

impl<W: Write> Page<'_, W> {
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
        if self.colour { style } else { Style::new() }
    }

    fn verdict_style(&self, verdict: Verdict) -> Style {
        let colour = match verdict {
            Verdict::Terminates => AnsiColor::Green,
            Verdict::Conditional => AnsiColor::Cyan,
            Verdict::Unknown => AnsiColor::Yellow,
            Verdict::Diverges => AnsiColor::Red,
        };
        self.style(colour.on_default().bold())
    }
}
