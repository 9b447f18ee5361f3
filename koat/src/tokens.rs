//! Splits a transition system into names, numbers and symbols.

use crate::KoatError;

/// Where one symbol begins another, the longer comes first.
const SYMBOLS: [&str; 22] = [
    ":|:", "->", "&&", "||", "/\\", "\\/", "<=", ">=", "==", "!=", "**", "<", ">", "=", "+", "-",
    "*", "^", "(", ")", ",", "[",
];

/// The text that is still to read.
#[derive(Clone, Copy)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    /// Starts at a token, or is empty.
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut tokens = Tokens { text, rest: text };
        tokens.skip_blanks();
        tokens
    }

    /// The next token, which is empty at the end of the text.
    pub fn peek(&self) -> &'a str {
        let Some(first) = self.rest.chars().next() else { return "" };
        let until = |ends: fn(char) -> bool| self.rest.find(ends).unwrap_or(self.rest.len());
        let length = if first.is_ascii_digit() {
            until(|c| !c.is_ascii_digit())
        } else if starts_name(first) {
            until(|c| !(starts_name(c) || c.is_numeric() || c == '.' || c == '\''))
        } else {
            let symbol = SYMBOLS.iter().find(|symbol| self.rest.starts_with(**symbol));
            symbol.map_or(first.len_utf8(), |symbol| symbol.len())
        };
        &self.rest[..length]
    }

    pub fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        self.skip_blanks();
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && !self.advance().is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Result<(), KoatError> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// `what` says what the name is for, should there be none.
    pub fn name(&mut self, what: &str) -> Result<&'a str, KoatError> {
        if self.rest.starts_with(starts_name) {
            Ok(self.advance())
        } else {
            Err(self.expected(what))
        }
    }

    pub fn expected(&self, what: &str) -> KoatError {
        self.error(match self.peek() {
            "" => format!("expected {what}, but the file ends"),
            found => format!("expected {what}, but found `{}`", found.escape_debug()),
        })
    }

    /// An error at the next token.
    pub fn error(&self, sentence: String) -> KoatError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let column = before[line_start..].chars().count() + 1;
        KoatError { line: before.matches('\n').count() + 1, column, sentence }
    }

    /// A comment runs from `#` to the end of its line.
    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_' || c == '$'
}
