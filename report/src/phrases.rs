//! Counts and lists in words.

use crate::names;

/// `3 methods`, or `1 method`.
pub(crate) fn counted(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// The first few of some methods by their short names, and the number of the rest.
pub(crate) fn listed<'a>(ids: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 4;
    let (mut shown, mut rest) = (Vec::new(), 0);
    for name in ids.into_iter().map(names::short) {
        match shown.len() < SHOWN && !shown.contains(&name) {
            true => shown.push(name),
            false => rest += 1,
        }
    }
    if rest == 0 { shown.join(", ") } else { format!("{} and {rest} more", shown.join(", ")) }
}
