//! What all output for a terminal shares: safe text, colours, and the place that starts a line.

use std::fmt::{self, Write};

use anstyle::{AnsiColor, Style};

use crate::Source;

/// The style of a word that should stand out. Without `colour` it writes nothing.
pub fn highlight(hue: AnsiColor, colour: bool) -> Style {
    if colour { hue.on_default().bold() } else { Style::new() }
}

/// Displays `demo/Sums.java:12: `, as a compiler starts a diagnostic, if the place is known.
pub(crate) struct Prefix<'a>(pub &'a Option<Source>);

impl fmt::Display for Prefix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|source| write!(f, "{}: ", Escaped(&source.to_string())))
    }
}

/// Displays its text with each character that could move the cursor, start a line or reorder the
/// text written as a Java escape. A class file may put any of them into a name.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.contains(steers_display) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|c| match steers_display(c) {
            true => write!(f, "\\u{:04x}", u32::from(c)),
            false => f.write_char(c),
        })
    }
}

fn steers_display(c: char) -> bool {
    // Unicode's line separators and its marks of direction.
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
