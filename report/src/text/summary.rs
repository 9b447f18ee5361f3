//! The closing line.

use std::io::{self, Write};

use super::{Page, Shape};
use crate::phrases::counted;
use crate::{MethodReport, Question, Report, Verdict};

/// Each verdict, as it is said of one method and of several.
const VERDICTS: [(Verdict, &str, &str); 4] = [
    (Verdict::Terminates, "terminates", "terminate"),
    (Verdict::Conditional, "conditional", "conditional"),
    (Verdict::Unknown, "unknown", "unknown"),
    (Verdict::Diverges, "diverges", "diverge"),
];

impl<W: Write> Page<'_, W> {
    /// Each root cause is one of the `findings`, however many methods it affects.
    pub(super) fn summary(&mut self, report: &Report, findings: usize) -> io::Result<()> {
        let count = |counts: &dyn Fn(&MethodReport) -> bool| {
            report.methods.iter().filter(|method| counts(method)).count()
        };
        self.start(Shape::Paragraph)?;
        write!(self.out, "{}", counted(report.methods.len(), "method", "methods"))?;
        let mut separator = ":";
        for (verdict, one, many) in VERDICTS {
            let (number, style) = (count(&|m| m.verdict == verdict), self.verdict_style(verdict));
            if number > 0 {
                write!(self.out, "{separator} {style}{}{style:#}", counted(number, one, many))?;
                separator = ",";
            }
        }
        let outcome = match self.options.question {
            Question::Bounds => {
                counted(count(&|m| m.bound.is_some()), "has a bound", "have bounds")
            }
            Question::Termination { .. } => match findings {
                0 => "no findings".to_owned(),
                findings => counted(findings, "finding", "findings"),
            },
        };
        write!(self.out, "; {outcome}")?;
        let is_partial = |m: &MethodReport| self.extended.details(m).partial.is_some();
        let remarks = [
            (count(&is_partial), "has a partial bound", "have partial bounds"),
            (count(&|m| m.accepted.is_some()), "method accepted", "methods accepted"),
            (report.errors.len(), "file could not be read", "files could not be read"),
            (count(&|m| m.fault), "internal fault", "internal faults"),
        ];
        for (number, one, many) in remarks.into_iter().filter(|remark| remark.0 > 0) {
            write!(self.out, "; {}", counted(number, one, many))?;
        }
        writeln!(self.out)
    }
}
