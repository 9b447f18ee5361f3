//! What the text of a regular expression or a format shows of the work that it takes.

use std::iter::Peekable;
use std::str::Chars;

/// A pattern with more parts that may be left out is not priced.
const MOST_OPTIONAL: u32 = 3;
const HIGHEST_DEGREE: u32 = 3;

/// A factor and a degree such that all the searches in a text of length n take at most
/// `factor * (1 + n)^degree` steps. None unless the pattern is a choice of sequences of characters
/// and classes, each of which may repeat.
///
/// A search tries every start. Each repetition may then give back any number of characters, unless it
/// ends its sequence: there the match is certain, and the next search starts behind it.
pub(crate) fn search_cost(pattern: &str) -> Option<(usize, u32)> {
    let mut rest = pattern.chars().peekable();
    let (mut degree, mut repetitions, mut optional) = (1, 0, 0);
    while let Some(next) = rest.next() {
        match next {
            '|' => {
                repetitions = 0;
                continue;
            }
            '\\' => escape(&mut rest)?,
            '[' => class(&mut rest)?,
            '(' | ')' | '{' | '*' | '+' | '?' => return None,
            _ => {}
        }
        degree = degree.max(1 + repetitions);
        match rest.next_if(|next| "*+?".contains(*next)) {
            Some('?') => optional += 1,
            Some(_) => repetitions += 1,
            None => {}
        }
    }
    (optional <= MOST_OPTIONAL && degree <= HIGHEST_DEGREE)
        .then(|| ((1 + pattern.chars().count()) << optional, degree))
}

/// Reads what follows a backslash, if it stands for one character.
fn escape(rest: &mut Peekable<Chars>) -> Option<()> {
    rest.next().filter(|next| !next.is_alphanumeric() || "dDsSwWhHtnrf".contains(*next)).map(drop)
}

fn class(rest: &mut Peekable<Chars>) -> Option<()> {
    rest.next_if_eq(&'^');
    rest.peek().filter(|first| **first != ']')?;
    loop {
        match rest.next()? {
            ']' => return Some(()),
            '[' => return None,
            '\\' => escape(rest)?,
            _ => {}
        }
    }
}

/// No `double` takes more digits and separators before its point.
const LONGEST_REAL: u64 = 420;

/// The text that a format gives has at most `fixed` characters, and `copies` of that of its values.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Format {
    pub fixed: u64,
    pub copies: u64,
    /// How many specifiers take a value.
    pub values: u64,
    /// Whether one writes its value in another way than `toString` does.
    pub has_numbers: bool,
}

impl Format {
    /// None for dates, conversions to upper case, and what is malformed.
    pub(crate) fn of(text: &str) -> Option<Format> {
        let mut format = Format { fixed: text.encode_utf16().count() as u64, ..Format::default() };
        let (mut rest, mut repeats) = (text, false);
        while let Some((_, specifier)) = rest.split_once('%') {
            let end = specifier.find(|c: char| c.is_alphabetic() || c == '%')?;
            let (options, conversion) = (&specifier[..end], specifier[end..].chars().next()?);
            repeats |= options.contains(['$', '<']);
            for number in options.split(|c: char| !c.is_ascii_digit()).filter(|own| !own.is_empty())
            {
                format.fixed += u64::from(number.parse::<u16>().ok()?);
            }
            // `null` and `false` are longer than their specifiers.
            format.fixed += match conversion {
                '%' | 'n' => 0,
                's' | 'b' | 'c' => 3,
                'd' | 'x' | 'X' | 'o' => 8,
                'f' | 'e' | 'g' => LONGEST_REAL,
                _ => return None,
            };
            format.values += u64::from(!"%n".contains(conversion));
            format.has_numbers |= !"%nsbc".contains(conversion);
            rest = &specifier[end + 1..];
        }
        format.copies = if repeats { format.values } else { format.values.min(1) };
        Some(format)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repetition_counts_unless_it_ends_its_sequence() {
        let degree = |pattern| search_cost(pattern).map(|(_, degree)| degree);
        for linear in [",", r"\s+", "[^a-z0-9]", r"\r?\n", r", *|;", r"[\]]+", ""] {
            assert_eq!(degree(linear), Some(1), "{linear}");
        }
        for quadratic in [r"\s*,\s*", r"\s+$", "a*b|c"] {
            assert_eq!(degree(quadratic), Some(2), "{quadratic}");
        }
        for other in ["(a+)+b", r"a\1", "a{2,}", "a+?b", "[a[b]]", "[]a]", r"\Qa", "a*a*a*a*b", "["]
        {
            assert_eq!(degree(other), None, "{other}");
        }
    }

    #[test]
    fn a_format_counts_its_widths() {
        let format = Format::of("%-20s: %,d%%%n").unwrap();
        assert_eq!(format, Format { fixed: 45, copies: 1, values: 2, has_numbers: true });
        assert_eq!(Format::of("%s %<s %1$s").map(|own| own.copies), Some(3));
        for other in ["%tY", "%S", "%99999999d", "%", "%é"] {
            assert_eq!(Format::of(other), None, "{other}");
        }
    }
}
