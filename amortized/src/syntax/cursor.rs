//! Words, numbers and symbols of an assertion, and mistakes that point at them.

use crate::rejection::{Cause, Rejection};

pub(super) struct Mistake {
    /// In bytes.
    pub at: usize,
    pub problem: String,
}

pub(super) type Parsed<T> = Result<T, Mistake>;

impl Mistake {
    pub fn rejection(self, annotation: &str, text: &str) -> Rejection {
        let column = text[..self.at].chars().count() + 1;
        let message = format!("in {annotation} at column {column}, {}", self.problem);
        Rejection::new(Cause::Syntax { text: text.to_owned(), column }, message)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    at: usize,
}

impl Word<'_> {
    pub fn mistake(&self, problem: impl Into<String>) -> Mistake {
        Mistake { at: self.at, problem: problem.into() }
    }
}

/// It always stands at the start of a token, or at the end.
pub(super) struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Cursor<'a> {
        Cursor { text, rest: text.trim_start() }
    }

    pub fn position(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn end_of_last(&self) -> usize {
        self.text[..self.position()].trim_end().len()
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn fail<T>(&self, problem: impl Into<String>) -> Parsed<T> {
        Err(Mistake { at: self.position(), problem: problem.into() })
    }

    pub fn sees(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}`")) }
    }

    fn next_word(&self) -> &'a str {
        let ends = |c: char| !c.is_alphanumeric() && c != '_' && c != '$';
        &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())]
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.next_word() == word && self.eat(word)
    }

    /// A word with an opening bracket after it.
    pub fn eat_call(&mut self, word: &str) -> bool {
        let is_call =
            self.next_word() == word && self.rest[word.len()..].trim_start().starts_with('(');
        is_call && self.eat(word) && self.eat("(")
    }

    /// The text from `start` to the end of the last token.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.end_of_last()]
    }

    pub fn word(&mut self, expected: &str) -> Parsed<Word<'a>> {
        let word = Word { text: self.next_word(), at: self.position() };
        if word.text.starts_with(|c: char| !c.is_ascii_digit()) && self.eat(word.text) {
            return Ok(word);
        }
        self.fail(format!("expected {expected}"))
    }

    /// A natural number, if one is next.
    pub fn number(&mut self) -> Parsed<Option<i64>> {
        let word = self.next_word();
        if !word.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(None);
        }
        let number =
            word.parse().or_else(|_| self.fail(format!("`{word}` is not a 64-bit integer")))?;
        self.eat(word);
        Ok(Some(number))
    }
}
