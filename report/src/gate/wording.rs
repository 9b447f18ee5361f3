//! A term in words.

use crate::{Role, Step, StepKind, Term, names};

fn callee(step: &Step) -> &str {
    step.callee.as_deref().map_or("a function", names::short)
}

/// `at Shop.java:12`, with a space before it.
fn place(step: &Step) -> String {
    let Some(source) = &step.source else { return String::new() };
    let file = source.file.rsplit('/').next().unwrap_or(&source.file);
    source.line.map_or(format!(" in {file}"), |line| format!(" at {file}:{line}"))
}

/// One sentence for each step.
pub(crate) fn reasons(term: &Term) -> Vec<String> {
    let mut is_inside = false;
    let sentence = |(at, step): (usize, &Step)| {
        let (place, is_last) = (place(step), at + 1 == term.steps.len());
        let size = step.size.as_deref().filter(|size| *size != "?");
        let times =
            size.map_or("an unknown number of times".to_owned(), |size| format!("{size} times"));
        let size = size.unwrap_or("its data");
        let what = match step.kind {
            StepKind::Call if step.role.is_none() => format!("it calls {}{place}", callee(step)),
            StepKind::Call if is_last => format!("{}{place} walks {size}", callee(step)),
            StepKind::Call => format!("{}{place} repeats {times}", callee(step)),
            StepKind::Concatenation => format!("the concatenation{place} copies {size} pieces"),
            StepKind::Recursion => format!("the recursion{place} repeats {times}"),
            StepKind::Loop => format!("the loop{place} repeats {times}"),
        };
        let was_inside = std::mem::replace(&mut is_inside, step.role.is_some());
        match step.role {
            Some(Role::Multiplies) => format!("{what}, again in each round"),
            _ if was_inside => format!("in each round, {what}"),
            _ => what,
        }
    };
    term.steps.iter().enumerate().map(sentence).collect()
}

/// On one line: `the loop at Shop.java:12 -> Shop.known -> Repo.find`.
pub(crate) fn path(term: &Term) -> String {
    let name = |step: &Step| match step.kind {
        StepKind::Call if step.role.is_none() => callee(step).to_owned(),
        StepKind::Call => format!("{}{}", callee(step), place(step)),
        StepKind::Concatenation => format!("the concatenation{}", place(step)),
        StepKind::Recursion => format!("the recursion{}", place(step)),
        StepKind::Loop => format!("the loop{}", place(step)),
    };
    term.steps.iter().map(name).collect::<Vec<_>>().join(" -> ")
}
