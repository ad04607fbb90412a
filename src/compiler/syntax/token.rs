//! The words of the language. Keywords are names: only their place makes them special.

use super::Name;
use crate::diagnostics::Span;
use crate::net::Number;
use crate::net::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Name(Name),
    /// A number or a character.
    Number(Number),
    /// An index into the lexer's strings.
    String(u32),
    Operator(Operator),
    /// One of `()[]{},;:=#$?!@λ`.
    Mark(char),
    Arrow,
    End,
}

/// What separates a token from the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    Space,
    /// A line break, and then some space.
    Indent,
    /// The token is in the first column.
    Margin,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
    pub(super) gap: Gap,
}

pub(super) const STAR: TokenKind = TokenKind::Operator(Operator::Multiply);
pub(super) const PLUS: TokenKind = TokenKind::Operator(Operator::Add);
pub(super) const BAR: TokenKind = TokenKind::Operator(Operator::Or);
pub(super) const AMPERSAND: TokenKind = TokenKind::Operator(Operator::And);
pub(super) const CARET: TokenKind = TokenKind::Operator(Operator::Xor);
