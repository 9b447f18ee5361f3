//! Shortens a formula until it can be read at a glance.

use crate::names;
use crate::phrases::counted;

const MOST_CHARACTERS: usize = 150;
const COST: &str = "cost(\"";

/// Names callees without their packages, and then leaves out the terms that say least about growth.
pub(crate) fn formula(expr: &str) -> String {
    if expr.len() <= MOST_CHARACTERS / 2 {
        return expr.to_owned();
    }
    let expr = without_packages(expr);
    let terms = terms(&expr);
    let mut telling: Vec<usize> = (0..terms.len()).collect();
    telling.sort_by_key(|at| (std::cmp::Reverse(sizes(terms[*at])), terms[*at].contains(COST)));
    let mut length = 0;
    let fits = |at: &&usize| {
        length += terms[**at].len() + " + ".len();
        length <= MOST_CHARACTERS
    };
    let kept = telling.iter().take_while(fits).count().max(1);
    telling[..kept].sort_unstable();
    let shown: Vec<&str> = telling[..kept].iter().map(|at| terms[*at]).collect();
    let mut shown = shown.join(" + ");
    if let Some((end, _)) = shown.char_indices().nth(MOST_CHARACTERS) {
        shown.replace_range(end.., "...");
    }
    match terms.len() - kept {
        0 => shown,
        rest => format!("{shown} + ({})", counted(rest, "more term", "more terms")),
    }
}

fn without_packages(expr: &str) -> String {
    let mut parts = expr.split(COST);
    let mut short = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_at(part.find('"').unwrap_or(0));
        short.extend([COST, names::short(name), rest]);
    }
    short
}

/// The operands of the outermost sum.
fn terms(expr: &str) -> Vec<&str> {
    let (mut terms, mut start, mut depth) = (Vec::new(), 0, 0_i32);
    for (at, c) in expr.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth == 0 && at >= start && expr[at..].starts_with(" + ") {
            terms.push(&expr[start..at]);
            start = at + " + ".len();
        }
    }
    terms.push(&expr[start..]);
    terms
}

/// A rough measure of how fast a term grows.
fn sizes(term: &str) -> usize {
    term.matches(['(', '^']).count() - term.matches(COST).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_sum_keeps_the_terms_that_grow() {
        let calls: String = (0..30).map(|i| format!(" + cost(\"java.util.List.m{i}\")")).collect();
        let short = formula(&format!("7{calls} + 3*nat(n + 1)^2"));
        assert!(short.starts_with("7 + cost(\"List.m0\") + "), "{short}");
        assert!(short.ends_with(" + 3*nat(n + 1)^2 + (23 more terms)"), "{short}");
    }
}
