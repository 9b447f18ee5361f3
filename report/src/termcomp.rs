//! The answer in the format of the Termination Competition.
//!
//! The competition knows no conditions, so a proof that needs one is `MAYBE`. So is an open bound.

use crate::{MethodReport, Question, Report, Verdict};

/// One line, which holds for all the report's methods together.
pub fn answer(report: &Report, question: Question) -> String {
    let methods = &report.methods;
    let worst = methods.iter().map(|method| method.verdict).max();
    // What could not be read may hide anything but a hang that was found without it.
    let all_end = worst == Some(Verdict::Terminates) && report.errors.is_empty();
    match question {
        Question::Termination { .. } if all_end => "YES".to_owned(),
        Question::Termination { .. } if worst == Some(Verdict::Diverges) => "NO".to_owned(),
        Question::Bounds if all_end => match highest_degree(methods) {
            Some(0) => "WORST_CASE(?, O(1))".to_owned(),
            Some(degree) => format!("WORST_CASE(?, O(n^{degree}))"),
            None => "MAYBE".to_owned(),
        },
        _ => "MAYBE".to_owned(),
    }
}

fn highest_degree(methods: &[MethodReport]) -> Option<u32> {
    methods.iter().try_fold(0, |highest, method| {
        let bound =
            method.bound.as_ref().filter(|b| method.conditions.is_empty() && !b.is_open())?;
        Some(highest.max(bound.degree?))
    })
}
