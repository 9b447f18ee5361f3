//! The words of the text form: names, types, references and numbers. White space only separates.

use std::str::FromStr;
use std::sync::Arc;

use super::{KINDS, Words, is_identifier_char, is_name_char};
use crate::class::{FieldRef, Kind, MethodRef, Name, Signature, Type};
use crate::rules::Operand;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: expected {expected}")]
pub struct SyntaxError {
    pub line: usize,
    pub column: usize,
    pub expected: String,
}

pub(super) type Parsed<T> = Result<T, SyntaxError>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    /// What is left of the text, without white space in front.
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Cursor { text, rest: text.trim_start_matches('\u{feff}').trim_start() }
    }

    pub fn error(&self, expected: &str) -> SyntaxError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        SyntaxError {
            line: before.matches('\n').count() + 1,
            column,
            expected: expected.to_owned(),
        }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    pub fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !accept(c)).unwrap_or(self.rest.len()))
    }

    /// Reads with `read`. If that fails, the error points at where it started.
    pub fn attempt<T>(
        &mut self,
        expected: &str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Parsed<T> {
        let start = *self;
        read(self).ok_or_else(|| start.error(expected))
    }

    /// Skips `word` if it comes next, and is not just the start of a longer word.
    pub fn accept(&mut self, word: &str) -> bool {
        let is_cut = |after: &str| {
            word.ends_with(is_identifier_char) && after.starts_with(is_identifier_char)
        };
        let is_next = self.rest.strip_prefix(word).is_some_and(|after| !is_cut(after));
        if is_next {
            self.advance(word.len());
        }
        is_next
    }

    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.accept(word) { Ok(()) } else { Err(self.error(&format!("`{word}`"))) }
    }

    pub fn one_of<T: Copy>(&mut self, words: &Words<T>, expected: &str) -> Parsed<T> {
        self.attempt(expected, |cursor| Some(words.iter().find(|(_, word)| cursor.accept(word))?.0))
    }

    pub fn accept_kind(&mut self) -> Option<Kind> {
        KINDS.into_iter().find(|kind| self.accept(&kind.to_string()))
    }

    pub fn kind(&mut self) -> Parsed<Kind> {
        self.attempt("a kind", Cursor::accept_kind)
    }

    pub fn integer<T: FromStr>(&mut self) -> Parsed<T> {
        self.attempt("an integer", |cursor| {
            cursor.take_while(|c| c.is_ascii_digit() || c == '-').parse().ok()
        })
    }

    pub fn is_at_number(&self) -> bool {
        self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '-')
    }

    pub fn number(&mut self) -> Parsed<Operand> {
        self.attempt("a number", |cursor| {
            let text = cursor.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-'));
            let (digits, suffix) = text.split_at(text.len().checked_sub(1)?);
            Some(match (suffix, digits.strip_prefix("0x")) {
                ("F", Some(bits)) => Operand::Float(u32::from_str_radix(bits, 16).ok()?),
                ("F", None) => Operand::Float(digits.parse::<f32>().ok()?.to_bits()),
                ("D", Some(bits)) => Operand::Double(u64::from_str_radix(bits, 16).ok()?),
                ("D", None) => Operand::Double(digits.parse::<f64>().ok()?.to_bits()),
                ("L", _) => Operand::Long(digits.parse().ok()?),
                _ => Operand::Int(text.parse().ok()?),
            })
        })
    }

    pub fn is_at_quote(&self) -> bool {
        self.rest.starts_with('"')
    }

    pub fn quoted(&mut self) -> Parsed<Vec<u16>> {
        self.attempt("a well-formed string", |cursor| {
            let mut characters = cursor.rest.strip_prefix('"')?.chars();
            let mut units = Vec::new();
            loop {
                let character = match characters.next()? {
                    '"' => break,
                    '\\' if characters.as_str().starts_with('u') => {
                        let digits: String = characters.by_ref().skip(1).take(4).collect();
                        units.push(u16::from_str_radix(&digits, 16).ok()?);
                        continue;
                    }
                    '\\' => characters.next().filter(|c| matches!(c, '"' | '\\'))?,
                    plain => plain,
                };
                units.extend(&*character.encode_utf16(&mut [0; 2]));
            }
            cursor.rest = characters.as_str().trim_start();
            Some(units)
        })
    }

    /// Text in quotes, or else a run of `plain` characters.
    pub fn word(&mut self, expected: &str, plain: fn(char) -> bool) -> Parsed<Name> {
        self.attempt(expected, |cursor| match cursor.is_at_quote() {
            true => String::from_utf16(&cursor.quoted().ok()?).ok().map(Name::from),
            false => Some(cursor.take_while(plain)).filter(|word| !word.is_empty()).map(Name::from),
        })
    }

    pub fn name(&mut self) -> Parsed<Name> {
        self.word("a name", is_name_char)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.attempt("a type", |cursor| {
            let name = cursor.name().ok()?;
            Type::primitive_named(&name).or_else(|| Type::parse(&name))
        })
    }

    pub fn signature(&mut self) -> Parsed<Arc<Signature>> {
        self.attempt("a method descriptor", |cursor| {
            let descriptor = match cursor.accept("(") {
                true => {
                    let params = cursor.take_while(is_name_char);
                    cursor
                        .accept(")")
                        .then(|| format!("({params}){}", cursor.take_while(is_name_char)))?
                        .into()
                }
                false => cursor.name().ok()?,
            };
            Signature::parse(&descriptor).map(Arc::new)
        })
    }

    /// A class and the name of one of its members.
    fn member(&mut self) -> Parsed<(Name, Name)> {
        let class = self.name()?;
        self.expect(".")?;
        Ok((class, self.name()?))
    }

    pub fn method(&mut self) -> Parsed<MethodRef> {
        let (class, name) = self.member()?;
        Ok(MethodRef { class, name, signature: self.signature()? })
    }

    pub fn field(&mut self) -> Parsed<FieldRef> {
        let (class, name) = self.member()?;
        self.expect(":")?;
        Ok(FieldRef { class, name, ty: self.ty()? })
    }

    /// Items between parentheses, with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.accept(")") {
            if !items.is_empty() && !self.accept(",") {
                return Err(self.error("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
