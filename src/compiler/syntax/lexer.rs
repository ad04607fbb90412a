//! Cuts a source into tokens.

use super::token::{Gap, Token, TokenKind};
use super::{Names, literal, mistakes};
use crate::diagnostics::{Diagnostic, Source, Span};
use crate::net::{Number, Operator};

/// A file with more is not source text at all.
const MOST_ERRORS: usize = 10;
/// Keeps every offset and index within 32 bits.
const LARGEST_SOURCE: usize = 1 << 30;

pub(super) struct Lexed {
    /// Ends with [`TokenKind::End`].
    pub(super) tokens: Vec<Token>,
    pub(super) strings: Vec<Vec<u32>>,
}

pub(super) fn lex(source: &Source, file: Span, names: &mut Names) -> Result<Lexed, Vec<Diagnostic>> {
    if source.text().len() > LARGEST_SOURCE {
        return Err(vec![Diagnostic::error("the source is larger than 1 GiB")]);
    }
    let mut lexer = Lexer { source, names, file, offset: file.start as usize, strings: Vec::new() };
    if lexer.rest().starts_with("#!") {
        lexer.skip_line();
    }
    let mut tokens = Vec::new();
    let mut errors = Vec::new();
    while errors.len() < MOST_ERRORS {
        match lexer.token() {
            Ok(token) if token.kind == TokenKind::End => break,
            Ok(token) => tokens.push(token),
            Err(error) => errors.push(error),
        }
    }
    let end = tokens.last().map_or(file.start, |last| last.span.end);
    tokens.push(Token { kind: TokenKind::End, span: Span { start: end, end }, gap: Gap::Margin });
    attach_signs(&mut tokens, source, &mut errors);
    if errors.is_empty() { Ok(Lexed { tokens, strings: lexer.strings }) } else { Err(errors) }
}

/// Makes one token of a sign and its number.
fn attach_signs(tokens: &mut Vec<Token>, source: &Source, errors: &mut Vec<Diagnostic>) {
    let mut kept = 0;
    let mut next = 0;
    while let Some(mut token) = tokens.get(next).copied() {
        if is_sign(tokens[..kept].last(), &tokens[next..], source) {
            next += 1;
            token.span = token.span.to(tokens[next].span);
            match literal::number(source.slice(token.span)) {
                Ok(number) => token.kind = TokenKind::Number(number),
                Err(error) => errors.extend((errors.len() < MOST_ERRORS).then(|| error.at(token.span))),
            }
        }
        tokens[kept] = token;
        kept += 1;
        next += 1;
    }
    tokens.truncate(kept);
}

/// Whether the first of `rest` is a sign. It is none in `1+2`, which is a pattern, nor in `(-3 5)`, which subtracts.
fn is_sign(previous: Option<&Token>, rest: &[Token], source: &Source) -> bool {
    let [
        Token { kind: TokenKind::Operator(Operator::Add | Operator::Subtract), gap, .. },
        Token { kind: TokenKind::Number(_), gap: Gap::None, span },
        following,
        ..,
    ] = *rest
    else {
        return false;
    };
    let stands_free = match previous.map(|token| token.kind) {
        Some(TokenKind::Mark('(')) => matches!(following.kind, TokenKind::Mark(',' | ')')),
        Some(TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::String(_) | TokenKind::Mark(')' | ']' | '}')) => {
            gap != Gap::None
        }
        _ => true,
    };
    stands_free && !source.slice(span).starts_with('\'')
}

struct Lexer<'a> {
    source: &'a Source,
    names: &'a mut Names,
    file: Span,
    offset: usize,
    strings: Vec<Vec<u32>>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text()[self.offset..self.file.end as usize]
    }

    fn skip_line(&mut self) {
        self.offset += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    fn token(&mut self) -> Result<Token, Diagnostic> {
        let gap = self.skip_gap()?;
        let start = self.offset;
        let kind = match self.rest().chars().next() {
            None => TokenKind::End,
            Some('a'..='z' | 'A'..='Z' | '_' | '.') => self.name(),
            Some('0'..='9') => self.number()?,
            Some(quote @ ('"' | '`' | '\'')) => self.quoted(quote)?,
            Some(first) => self.symbol(first)?,
        };
        Ok(Token { kind, span: (start..self.offset).into(), gap })
    }

    fn skip_gap(&mut self) -> Result<Gap, Diagnostic> {
        let mut gap = if self.offset == self.file.start as usize { Gap::Margin } else { Gap::None };
        loop {
            match self.rest().as_bytes() {
                [b'\n', ..] => {
                    self.offset += 1;
                    gap = Gap::Margin;
                    continue;
                }
                [b' ' | b'\t' | b'\x0C', ..] => self.offset += 1,
                [b'/', b'/', ..] => self.skip_line(),
                [b'/', b'*', ..] => self.skip_block_comment()?,
                _ => return Ok(gap),
            }
            gap = gap.clamp(Gap::Space, Gap::Indent);
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), Diagnostic> {
        let start = self.offset;
        let mut depth = 0usize;
        loop {
            match self.source.text().as_bytes()[self.offset..self.file.end as usize] {
                [b'/', b'*', ..] => {
                    self.offset += 2;
                    depth += 1;
                }
                [b'*', b'/', ..] => {
                    self.offset += 2;
                    depth -= 1;
                }
                [_, ..] => self.offset += 1,
                [] => return Err(Diagnostic::error("this comment is never closed").at(start..start + 2)),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn name(&mut self) -> TokenKind {
        let rest = self.rest();
        let mut length = rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(byte)).count();
        if rest[length - 1..].starts_with("->") {
            length -= 1;
        } else if rest[length..].starts_with('?') {
            length += 1;
        }
        self.offset += length;
        TokenKind::Name(self.names.intern(&rest[..length]))
    }

    fn number(&mut self) -> Result<TokenKind, Diagnostic> {
        let start = self.offset;
        let rest = self.rest();
        let length = Number::numeral_length(rest);
        self.offset += length;
        literal::number(&rest[..length]).map(TokenKind::Number).map_err(|error| error.at(start..self.offset))
    }

    fn quoted(&mut self, quote: char) -> Result<TokenKind, Diagnostic> {
        let start = self.offset;
        let Some(length) = literal::quoted_length(self.rest(), quote) else {
            self.skip_line();
            let what = if quote == '\'' { "character" } else { "string" };
            let error = Diagnostic::error(format!("this {what} is never closed")).at(start..start + 1);
            return Err(mistakes::blame_curly_quote(error, &self.source.text()[start..self.offset]));
        };
        self.offset += length;
        let content = start + 1..self.offset - 1;
        if quote == '\'' {
            return literal::character(self.source, content)
                .map(|code| TokenKind::Number(Number::unsigned(code.into())));
        }
        self.strings.push(literal::string(self.source, content)?);
        Ok(TokenKind::String(self.strings.len() as u32 - 1))
    }

    fn symbol(&mut self, first: char) -> Result<TokenKind, Diagnostic> {
        let start = self.offset;
        let rest = self.rest();
        let operator = |length: usize| {
            Operator::symbolic()
                .find(|operator| rest.get(..length) == Some(operator.symbol()))
                .map(|operator| (TokenKind::Operator(operator), length))
        };
        let found = match (first, rest.as_bytes().get(1)) {
            ('-', Some(b'>')) => Some((TokenKind::Arrow, 2)),
            ('=' | '!', Some(b'=')) => operator(2),
            ('(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | ':' | '=' | '#' | '$' | '?' | '!' | '@' | 'λ', _) => {
                Some((TokenKind::Mark(first), first.len_utf8()))
            }
            _ => operator(2).or_else(|| operator(1)),
        };
        let Some((kind, length)) = found else {
            let (error, length) = mistakes::stray_character(self.source, start, first);
            self.offset += length;
            return Err(error.at(start..self.offset));
        };
        self.offset += length;
        Ok(kind)
    }
}
