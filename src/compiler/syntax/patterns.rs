//! Parses patterns.

use super::parser::{Literal, Parsed, Parser, nest_pairs};
use super::token::{AMPERSAND, BAR, CARET, Gap, PLUS, STAR, TokenKind};
use super::{Identifier, Pattern, PatternId, Program, Quote, Term};
use crate::diagnostics::{Diagnostic, Span, counted};
use crate::net::Number;
use crate::stack::deeper;

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    Plain,
    /// Other patterns may follow, so that in `1+ x` the `x` is one of those.
    AmongSiblings,
    /// Inside `:[...]`, where literals are dynamic values.
    Dynamic,
}

impl Parser<'_> {
    pub(super) fn at_pattern(&self) -> bool {
        matches!(
            self.peek(),
            TokenKind::Name(_)
                | TokenKind::Number(_)
                | TokenKind::String(_)
                | TokenKind::Mark('(' | '[' | ':')
                | STAR
                | CARET
        )
    }

    pub(super) fn pattern(&mut self) -> Parsed<PatternId> {
        self.pattern_in(Setting::Plain)
    }

    /// Reads one pattern for each subject, and stops at the colon after them.
    pub(super) fn arm_patterns(&mut self, subjects: usize) -> Parsed<Vec<PatternId>> {
        let position = self.position;
        let start = self.span();
        if subjects > 1 && self.at('(') && self.definition.map(TokenKind::Name) == Some(self.ahead(1).kind) {
            self.position += 2;
            let patterns = self.until(')', start, Self::pattern)?;
            return self.end_of_arm_patterns(patterns, subjects, start);
        }
        // `1+ x` is two patterns or one, whichever gives the right number.
        self.row_of_patterns(subjects, Setting::AmongSiblings).or_else(|error| {
            let length = std::mem::replace(&mut self.position, position) - position;
            let ambiguous = (0..length).any(|at| self.ahead(at).kind == PLUS && self.ahead(at + 1).gap != Gap::None);
            let retried = if ambiguous { self.row_of_patterns(subjects, Setting::Plain).ok() } else { None };
            retried.ok_or_else(|| {
                self.position = position + length;
                error
            })
        })
    }

    fn row_of_patterns(&mut self, subjects: usize, setting: Setting) -> Parsed<Vec<PatternId>> {
        let start = self.span();
        let mut patterns = Vec::new();
        // A colon quotes while patterns are still missing, unless it stands apart from what follows.
        let ends_row = |parser: &Self, count: usize| {
            !parser.at_pattern() || (parser.at(':') && (count >= subjects || parser.ahead(1).gap != Gap::None))
        };
        while patterns.is_empty() || !ends_row(self, patterns.len()) {
            let is_last = patterns.len() + 1 >= subjects;
            patterns.push(self.pattern_in(if is_last { Setting::Plain } else { setting })?);
            self.eat(',');
        }
        self.end_of_arm_patterns(patterns, subjects, start)
    }

    fn end_of_arm_patterns(&self, patterns: Vec<PatternId>, subjects: usize, start: Span) -> Parsed<Vec<PatternId>> {
        if !self.at(':') {
            return Err(self.expected("`:` after the arm's patterns"));
        }
        if patterns.len() != subjects {
            let found = counted(patterns.len(), "pattern");
            let wanted = counted(subjects, "subject");
            let error = Diagnostic::error(format!("this arm has {found}, but the match has {wanted}"));
            return Err(Box::new(error.at(self.since(start))));
        }
        Ok(patterns)
    }

    fn pattern_in(&mut self, setting: Setting) -> Parsed<PatternId> {
        let start = self.span();
        deeper(|| {
            let pattern = match (self.peek(), self.ahead(1).kind) {
                (TokenKind::Number(least), PLUS) if let Some(least) = least.as_unsigned() => {
                    return self.successor(least, setting);
                }
                (TokenKind::Mark('('), _) => return self.parenthesised_pattern(setting),
                (TokenKind::Mark(':'), _) => self.dynamic_pattern()?,
                _ if setting == Setting::Dynamic && self.at_bare_value() => self.dynamic_pattern()?,
                (TokenKind::Mark('['), _) => return self.list_pattern(),
                (TokenKind::Name(_), TokenKind::Mark('@')) => {
                    let name = self.identifier()?;
                    self.advance();
                    Pattern::As { name, pattern: self.pattern_in(setting)? }
                }
                (CARET, _) => {
                    self.advance();
                    Pattern::Value(self.term()?)
                }
                _ => self.leaf_pattern()?,
            };
            Ok(self.add_pattern(pattern, start))
        })
    }

    fn add_pattern(&mut self, pattern: Pattern, start: Span) -> PatternId {
        let span = self.since(start);
        self.program.add_pattern(pattern, span)
    }

    fn list_pattern(&mut self) -> Parsed<PatternId> {
        let start = self.span();
        let (items, rest) = self.cells(Self::pattern)?;
        let Some(rest) = rest else { return Ok(self.add_pattern(Pattern::List(items), start)) };
        let cons = Identifier { name: self.program.names.intern("List.cons"), span: start };
        Ok(items.into_iter().rfold(rest, |tail, head| {
            self.add_pattern(Pattern::Apply { head: cons, arguments: vec![head, tail] }, start)
        }))
    }

    fn leaf_pattern(&mut self) -> Parsed<Pattern> {
        let span = self.span();
        let pattern = match self.peek() {
            TokenKind::Name(name) => Pattern::Name(name),
            TokenKind::Number(number) => literal_pattern(self.program, number, span),
            TokenKind::String(index) => Pattern::String(self.string(index)),
            STAR => Pattern::Wildcard,
            _ => return Err(self.expected("a pattern")),
        };
        self.advance();
        Ok(pattern)
    }

    fn successor(&mut self, least: u64, setting: Setting) -> Parsed<PatternId> {
        let start = self.span();
        self.position += 2;
        let is_near = setting != Setting::AmongSiblings || self.ahead(0).gap == Gap::None;
        let rest = if is_near && self.at_pattern() && !self.at(':') { Some(self.pattern()?) } else { None };
        let number = self.add_pattern(Pattern::Successor { least, rest }, start);
        Ok(match setting {
            Setting::Dynamic => self.add_pattern(Pattern::Quote(Quote::Number(number)), start),
            Setting::Plain | Setting::AmongSiblings => number,
        })
    }

    fn parenthesised_pattern(&mut self, outer: Setting) -> Parsed<PatternId> {
        let start = self.span();
        self.advance();
        let setting = if outer == Setting::Dynamic { outer } else { Setting::Plain };
        let operand = |parser: &mut Self| parser.pattern_in(setting);
        let pattern = match (self.peek(), self.ahead(1).kind) {
            (connective @ (AMPERSAND | BAR), _) => {
                self.advance();
                let mut operands = vec![operand(self)?];
                operands.extend(self.until(')', start, operand)?);
                if connective == BAR { Pattern::Or(operands) } else { Pattern::And(operands) }
            }
            (TokenKind::Mark(mark @ ('!' | '?')), _) => {
                self.advance();
                let pattern = if mark == '!' { Pattern::Not(operand(self)?) } else { Pattern::Predicate(self.term()?) };
                self.close(')', start).map(|()| pattern)?
            }
            (TokenKind::Name(_), next) if !matches!(next, TokenKind::Mark(',' | '@')) => {
                Pattern::Apply { head: self.identifier()?, arguments: self.until(')', start, Self::pattern)? }
            }
            _ => {
                let first = operand(self)?;
                let items = self.rest_of_tuple(first, start, Self::pattern)?;
                return Ok(nest_pairs(&items, &mut |left, right| self.add_pattern(Pattern::Pair(left, right), start)));
            }
        };
        Ok(self.add_pattern(pattern, start))
    }

    /// Reads a dynamic value, with or without its colon.
    fn dynamic_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        self.eat(':');
        let quote = match (self.peek(), self.ahead(1).kind) {
            (TokenKind::Mark('['), _) => {
                let items = self.bracketed(|parser| parser.pattern_in(Setting::Dynamic))?;
                Quote::List(self.add_pattern(Pattern::List(items), start))
            }
            (TokenKind::Number(least), PLUS) if let Some(least) = least.as_unsigned() => {
                Quote::Number(self.successor(least, Setting::AmongSiblings)?)
            }
            _ => self.scalar_value(|program, literal| match literal {
                Literal::Number(number) => {
                    let pattern = literal_pattern(program, number, start);
                    program.add_pattern(pattern, start)
                }
                Literal::String(text) => program.add_pattern(Pattern::String(text), start),
            })?,
        };
        Ok(Pattern::Quote(quote))
    }
}

/// Literals compare by value, and only counts are cases of a switch.
fn literal_pattern(program: &mut Program, number: Number, span: Span) -> Pattern {
    number.count().map_or_else(|| Pattern::Value(program.add_term(Term::Number(number), span)), Pattern::Number)
}
