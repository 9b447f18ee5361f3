//! Makes text from a class file safe to show on a terminal.

use std::fmt::{self, Write};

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
