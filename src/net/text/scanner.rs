//! A cursor over a net file.

use std::ops::Range;

/// Starts a comment that says where nodes come from. An earlier netc would refuse an unknown `//!` line.
pub(in crate::net) const SITES_PREFIX: &str = "// sites ";

/// Something wrong at a range of the text's bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) range: Range<usize>,
    pub(crate) message: String,
}

impl Fault {
    pub(in crate::net) fn new(range: Range<usize>, message: impl Into<String>) -> Fault {
        Fault { range, message: message.into() }
    }

    pub(in crate::net) fn unexpected(position: usize, character: char, expected: &str) -> Fault {
        let found = match character {
            '!'..='~' => format!("`{character}`"),
            '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space".to_owned(),
            '‘' | '’' | '“' | '”' => "a curly quote".to_owned(),
            _ => format!("the character U+{:04X}", u32::from(character)),
        };
        Fault::new(position..position + character.len_utf8(), format!("expected {expected}, found {found}"))
    }
}

pub(in crate::net) struct Scanner<'text> {
    text: &'text str,
    position: usize,
    /// The comments passed so far that begin with `//!`.
    pub(super) directives: Vec<Range<usize>>,
    /// Those that begin with [`SITES_PREFIX`].
    pub(super) site_comments: Vec<Range<usize>>,
}

impl<'text> Scanner<'text> {
    pub(in crate::net) fn new(text: &'text str) -> Self {
        Scanner { text, position: 0, directives: Vec::new(), site_comments: Vec::new() }
    }

    pub(in crate::net) fn position(&self) -> usize {
        self.position
    }

    pub(in crate::net) fn rest(&self) -> &'text str {
        &self.text[self.position..]
    }

    /// Skips white space and comments, and gives the byte that follows.
    pub(in crate::net) fn peek(&mut self) -> Option<u8> {
        loop {
            match &self.text.as_bytes()[self.position..] {
                [byte, ..] if byte.is_ascii_whitespace() => self.position += 1,
                [b'/', b'/', ..] => {
                    let start = self.position;
                    let comment = self.take_while(|character| !matches!(character, '\n' | '\r'));
                    if comment.starts_with("//!") {
                        self.directives.push(start..self.position);
                    } else if comment.starts_with(SITES_PREFIX) {
                        self.site_comments.push(start..self.position);
                    }
                }
                rest => return rest.first().copied(),
            }
        }
    }

    /// The `//!` comments before the first token.
    pub(in crate::net) fn leading_directives(mut self) -> Vec<Range<usize>> {
        self.peek();
        self.directives
    }

    /// Passes `expected` if it comes next, with nothing before it.
    pub(in crate::net) fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        if found {
            self.position += expected.len();
        }
        found
    }

    pub(in crate::net) fn expect(&mut self, expected: u8) -> Result<(), Fault> {
        if self.peek() != Some(expected) {
            return Err(self.expected(&format!("`{}`", char::from(expected))));
        }
        self.position += 1;
        Ok(())
    }

    pub(in crate::net) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'text str {
        let rest = self.rest();
        let length = rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Skips white space and comments, then takes at least one character.
    pub(in crate::net) fn word(&mut self, what: &str, wanted: impl Fn(char) -> bool) -> Result<&'text str, Fault> {
        self.peek();
        match self.take_while(wanted) {
            "" => Err(self.expected(what)),
            word => Ok(word),
        }
    }

    /// The range of the word that was just taken.
    pub(in crate::net) fn range_of(&self, word: &str) -> Range<usize> {
        self.position - word.len()..self.position
    }

    pub(in crate::net) fn expected(&self, what: &str) -> Fault {
        let Some(character) = self.rest().chars().next() else {
            let end = self.text.trim_end().len();
            return Fault::new(end..end, format!("expected {what}, but the file ends"));
        };
        Fault::unexpected(self.position, character, what)
    }
}
