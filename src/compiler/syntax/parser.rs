//! The parser's state, and the steps that all its parts share.

use super::lexer::Lexed;
use super::run_on::Suspects;
use super::token::{BAR, STAR, Token, TokenKind};
use super::{Identifier, Name, Origin, Program, Quote, TermId};
use crate::diagnostics::{Diagnostic, Source, Span};
use crate::net::Number;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    pub(super) program: &'a mut Program,
    pub(super) origin: Origin,
    /// The definition being read, whose call form its arms may repeat.
    pub(super) definition: Option<Name>,
    pub(super) keywords: Keywords,
    pub(super) position: usize,
    pub(super) source: &'a Source,
    pub(super) suspects: &'a mut Suspects,
    tokens: &'a [Token],
    strings: &'a [Vec<u32>],
}

/// Which of the words that a program may use as names start a form of their own.
#[derive(Clone, Copy)]
pub(super) struct Keywords {
    pub(super) has_if: bool,
    pub(super) has_do: bool,
}

impl Keywords {
    /// In order of preference.
    pub(super) const CHOICES: [Keywords; 4] = [
        Keywords { has_if: true, has_do: true },
        Keywords { has_if: false, has_do: true },
        Keywords { has_if: true, has_do: false },
        Keywords { has_if: false, has_do: false },
    ];
}

/// What a term or a pattern can hold inside a dynamic value.
pub(super) enum Literal {
    Number(Number),
    String(Vec<u32>),
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        source: &'a Source,
        Lexed { tokens, strings }: &'a Lexed,
        program: &'a mut Program,
        suspects: &'a mut Suspects,
        origin: Origin,
    ) -> Parser<'a> {
        let keywords = Keywords::CHOICES[0];
        Parser { program, origin, definition: None, keywords, position: 0, source, suspects, tokens, strings }
    }

    pub(super) fn lone_term(mut self) -> Parsed<TermId> {
        let term = self.term()?;
        if self.peek() == TokenKind::End { Ok(term) } else { Err(self.expected("the end of the term")) }
    }

    pub(super) fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    /// The last token read.
    pub(super) fn behind(&self) -> Option<Token> {
        self.tokens[..self.position].last().copied()
    }

    pub(super) fn peek(&self) -> TokenKind {
        self.ahead(0).kind
    }

    pub(super) fn span(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the last token read.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position - 1].span)
    }

    pub(super) fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub(super) fn string(&self, index: u32) -> Vec<u32> {
        self.strings[index as usize].clone()
    }

    /// The spelling of the next token, or nothing if it is not a name.
    pub(super) fn word(&self) -> &str {
        if let TokenKind::Name(name) = self.peek() { &self.program[name] } else { "" }
    }

    pub(super) fn at(&self, mark: char) -> bool {
        self.peek() == TokenKind::Mark(mark)
    }

    pub(super) fn eat_kind(&mut self, kind: TokenKind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn eat(&mut self, mark: char) -> bool {
        self.eat_kind(TokenKind::Mark(mark))
    }

    pub(super) fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        let found = match self.peek() {
            TokenKind::Name(name) => format!("`{}`", &self.program[name]),
            TokenKind::Number(_) => "a number".into(),
            TokenKind::String(_) => "a string".into(),
            TokenKind::Operator(operator) => format!("`{}`", operator.symbol()),
            TokenKind::Mark(mark) => format!("`{mark}`"),
            TokenKind::Arrow => "`->`".into(),
            TokenKind::End => "the end of the input".into(),
        };
        Box::new(Diagnostic::error(format!("expected {what}, found {found}")).at(self.span()))
    }

    pub(super) fn close(&mut self, closer: char, opener: Span) -> Parsed<()> {
        self.expect(closer).map_err(|error| Box::new(error.label(opener, "this is still open")))
    }

    /// Reads items up to and including `closer`.
    pub(super) fn until<T>(
        &mut self,
        closer: char,
        opener: Span,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !matches!(self.peek(), TokenKind::Mark(')' | ']' | '}' | '=') | TokenKind::End) {
            items.push(item(self)?);
        }
        self.close(closer, opener).map(|()| items)
    }

    /// Reads `[a, b c]`, where commas are optional.
    pub(super) fn bracketed<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opener = self.span();
        self.advance();
        self.until(']', opener, |parser| item(parser).inspect(|_| _ = parser.eat(',')))
    }

    /// Reads `[a, b]` or `[a, b | rest]`.
    pub(super) fn cells<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, Option<T>)> {
        let opener = self.span();
        self.advance();
        let mut rest = None;
        let items = self.until(']', opener, |parser| {
            let head = item(parser)?;
            if !parser.eat(',') && parser.eat_kind(BAR) {
                rest = Some(item(parser)?);
                if !parser.at(']') {
                    return Err(parser.expected("`]` after the rest of the list"));
                }
            }
            Ok(head)
        })?;
        Ok((items, rest))
    }

    pub(super) fn identifier(&mut self) -> Parsed<Identifier> {
        let Token { kind: TokenKind::Name(name), span, .. } = self.ahead(0) else {
            return Err(self.expected("a name"));
        };
        self.advance();
        Ok(Identifier { name, span })
    }

    /// A name, or `*`.
    pub(super) fn binder(&mut self) -> Parsed<Option<Identifier>> {
        if self.eat_kind(STAR) { Ok(None) } else { self.identifier().map(Some) }
    }

    /// Whether a dynamic value starts here that, inside `:[...]`, needs no colon.
    pub(super) fn at_bare_value(&self) -> bool {
        matches!(self.peek(), TokenKind::Number(_) | TokenKind::String(_) | TokenKind::Mark('['))
            || matches!(self.word(), "true" | "false" | "nothing")
    }

    /// Reads what follows the colon of a dynamic value other than a list.
    pub(super) fn scalar_value<T>(&mut self, add: impl FnOnce(&mut Program, Literal) -> T) -> Parsed<Quote<T>> {
        let quote = match (self.peek(), self.word()) {
            (TokenKind::Number(number), _) => Quote::Number(add(self.program, Literal::Number(number))),
            (TokenKind::String(index), _) => {
                let text = self.string(index);
                Quote::String(add(self.program, Literal::String(text)))
            }
            (_, "true") => Quote::Boolean(add(self.program, Literal::Number(Number::unsigned(1)))),
            (_, "false") => Quote::Boolean(add(self.program, Literal::Number(Number::ZERO))),
            (_, "nothing") => Quote::Nothing,
            (TokenKind::Name(_), word) => {
                let text = word.chars().map(u32::from).collect();
                Quote::Atom(add(self.program, Literal::String(text)))
            }
            _ => return Err(self.expected("a number, a string, a name or a list after the quoting `:`")),
        };
        self.advance();
        Ok(quote)
    }
}

/// Pairs the items of a tuple up, split in the middle with the shorter half first.
pub(super) fn nest_pairs<T: Copy>(items: &[T], pair: &mut impl FnMut(T, T) -> T) -> T {
    if let [only] = items {
        return *only;
    }
    let (left, right) = items.split_at(items.len() / 2);
    let left = nest_pairs(left, pair);
    let right = nest_pairs(right, pair);
    pair(left, right)
}
