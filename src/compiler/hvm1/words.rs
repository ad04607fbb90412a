//! Reads HVM1's text one word at a time.

use std::hash::Hasher;

use siphasher::sip::SipHasher13;

use crate::diagnostics::{Diagnostic, Span};
use crate::net::{NUMBER_MASK, Number, Operator, hvm1};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn error<T>(message: impl Into<String>, span: Span) -> Parsed<T> {
    Err(Diagnostic::error(message).at(span).into())
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_.$".contains(character)
}

pub(super) fn is_symbol(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase()) && name.chars().all(is_letter)
}

pub(super) fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_')
}

#[derive(Clone, Copy)]
pub(super) struct Words<'text> {
    /// Up to the end of the file at hand.
    text: &'text str,
    offset: usize,
    /// Of the last word that was taken.
    end: usize,
}

impl<'text> Words<'text> {
    pub(super) fn new(text: &'text str, file: Span) -> Words<'text> {
        let mut words = Words { text: &text[..file.end as usize], offset: file.start as usize, end: 0 };
        words.advance(0);
        words
    }

    fn rest(&self) -> &'text str {
        &self.text[self.offset..]
    }

    /// Takes so many bytes, and the spaces and comments after them.
    fn advance(&mut self, bytes: usize) -> &'text str {
        let word = &self.rest()[..bytes];
        self.end = self.offset + bytes;
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, next)| next).trim_start();
        }
        self.offset = self.text.len() - rest.len();
        word
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn peek_name(&self) -> &'text str {
        let rest = self.rest();
        &rest[..rest.find(|character| !is_letter(character)).unwrap_or(rest.len())]
    }

    /// Of the next word.
    pub(super) fn here(&self) -> Span {
        Span::from(self.offset..self.offset + self.peek_name().len().max(self.peek().map_or(0, char::len_utf8)))
    }

    /// From an earlier word to the last one that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.end as u32 }
    }

    /// It may be empty.
    pub(super) fn name(&mut self) -> &'text str {
        self.advance(self.peek_name().len())
    }

    pub(super) fn take(&mut self, sign: &str) -> bool {
        self.rest().starts_with(sign) && !self.advance(sign.len()).is_empty()
    }

    pub(super) fn keyword(&mut self, word: &str) -> bool {
        self.rest().strip_prefix(word).is_some_and(|rest| rest.starts_with(' ')) && self.take(word)
    }

    pub(super) fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.take(sign) { Ok(()) } else { self.unexpected(&format!("`{sign}`")) }
    }

    pub(super) fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        let found = match &self.text[self.here().range()] {
            "" => "the end of the input".to_owned(),
            word => format!("`{}`", word.escape_debug()),
        };
        error(format!("expected {wanted}, found {found}"), self.here())
    }

    /// Takes the sign that closes what `opening` began, if it is next.
    pub(super) fn closes(&mut self, sign: &str, opening: Span) -> Parsed<bool> {
        match self.peek() {
            None => error(format!("this is never closed by a `{sign}`"), opening),
            Some(_) => Ok(self.take(sign)),
        }
    }

    pub(super) fn operator(&mut self) -> Option<Operator> {
        let fitting = hvm1::operators().filter(|operator| self.rest().starts_with(operator.symbol()));
        fitting.max_by_key(|operator| operator.symbol().len()).inspect(|operator| _ = self.take(operator.symbol()))
    }

    /// An integer, a float, a character or a hashed name, if one is next.
    pub(super) fn number(&mut self) -> Parsed<Option<Number>> {
        let start = self.here();
        let number = match self.peek() {
            Some('0'..='9') => numeral(self.name()),
            Some('%') => {
                self.take("%");
                let mut hasher = SipHasher13::new();
                hasher.write(self.name().as_bytes());
                Some(Number::unsigned(hasher.finish() & NUMBER_MASK))
            }
            Some('\'') => return self.character().map(Some),
            _ => return Ok(None),
        };
        let refusal =
            || Diagnostic::error("this is no number").at(start).note("HVM1 has `12`, `0xC` and `1.5`, below 2^64");
        number.map(Some).ok_or_else(|| refusal().into())
    }

    fn character(&mut self) -> Parsed<Number> {
        let mut characters = self.rest().chars().skip(1);
        let (Some(character), Some('\'')) = (characters.next(), characters.next()) else {
            return error("a character is one character between two `'`, with no escapes", self.here());
        };
        self.advance(character.len_utf8() + 2);
        Ok(character.into())
    }

    pub(super) fn string(&mut self) -> Parsed<Option<&'text str>> {
        let Some(quote @ ('"' | '`')) = self.peek() else { return Ok(None) };
        let Some(length) = self.rest()[1..].find(quote) else {
            return error("this string is never closed", self.here());
        };
        Ok(Some(&self.advance(length + 2)[1..=length]))
    }
}

fn numeral(word: &str) -> Option<Number> {
    let whole = match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None if word.contains('.') => return word.parse().ok().map(hvm1::float),
        None => word.parse(),
    };
    whole.ok().map(|whole| Number::unsigned(whole & NUMBER_MASK))
}
