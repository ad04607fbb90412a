//! Parses matchers and pattern functions. An alias has the form of a rule, and is told from one later.

use super::parser::{Parsed, Parser, nest_pairs};
use super::token::{CARET, Gap, STAR, TokenKind};
use super::{
    Clause, ClauseHead, HeadValue, Identifier, MatcherBody, MatcherDeclaration, PatternFunction, Term, TermId,
    ValueParameter,
};
use crate::stack::deeper;

impl Parser<'_> {
    /// Whether the keyword ahead is followed by a signature and `{`. Otherwise it is the name of a rule.
    pub(super) fn at_declaration(&self) -> bool {
        let in_signature = |&count: &usize| match self.ahead(count).kind {
            TokenKind::Name(_) | TokenKind::Mark('(' | ')') => true,
            CARET => self.ahead(1).kind == TokenKind::Mark('(') && self.at_name(count + 1),
            _ => false,
        };
        (1..).find(|count| !in_signature(count)).is_some_and(|count| self.ahead(count).kind == TokenKind::Mark('{'))
    }

    fn at_name(&self, count: usize) -> bool {
        matches!(self.ahead(count).kind, TokenKind::Name(_))
    }

    pub(super) fn matcher(&mut self) -> Parsed<()> {
        self.advance();
        let (name, parameters) = self.signature()?;
        let body = MatcherBody::Clauses(self.braced(Self::clause)?);
        self.program.matchers.push(MatcherDeclaration { name, parameters, body });
        Ok(())
    }

    fn clause(&mut self) -> Parsed<Clause> {
        let start = self.span();
        let head = if self.eat_kind(CARET) { ClauseHead::Value(self.identifier()?) } else { self.constructor_head()? };
        self.expect(':')?;
        let target = self.pattern()?;
        let span = self.since(start);
        if !self.eat_kind(TokenKind::Arrow) {
            return Err(self.expected("`->`"));
        }
        Ok(Clause { head, arm: self.finish_arm(vec![target], span)? })
    }

    fn constructor_head(&mut self) -> Parsed<ClauseHead> {
        let is_stream = self.word() == "stream" && self.ahead(1).kind != TokenKind::Mark(':');
        if is_stream {
            self.advance();
        }
        let start = self.span();
        let mut values = Vec::new();
        let (name, parts) = if self.eat('(') {
            (self.identifier()?, self.until(')', start, |parser| parser.head_part(&mut values))?)
        } else if self.eat('[') {
            self.close(']', start)?;
            (Identifier { name: self.program.names.intern("[]"), span: self.since(start) }, Vec::new())
        } else {
            (self.identifier().map_err(|_| self.expected("a clause, such as `(pair m m):` or `^v:`"))?, Vec::new())
        };
        Ok(ClauseHead::Constructor { name, parts, values, is_stream })
    }

    /// Reads a term in whose applications, pairs and lists `^name` may stand.
    fn head_part(&mut self, values: &mut Vec<HeadValue>) -> Parsed<TermId> {
        let start = self.span();
        let is_operation = match self.ahead(1).kind {
            CARET => self.ahead(2).gap != Gap::None || self.ahead(3).kind != TokenKind::Mark(','),
            STAR => self.ahead(2).kind != TokenKind::Mark(','),
            kind => matches!(kind, TokenKind::Operator(_)),
        };
        let term = match self.peek() {
            CARET => {
                self.advance();
                let name = self.identifier()?.name;
                let term = self.program.add_term(Term::Name(name), self.since(start));
                values.push(HeadValue { name, term });
                return Ok(term);
            }
            TokenKind::Mark('[') => Term::List(deeper(|| self.bracketed(|parser| parser.head_part(values)))?),
            TokenKind::Mark('(') if !is_operation => return deeper(|| self.parenthesised_head_part(values)),
            _ => return self.term(),
        };
        Ok(self.program.add_term(term, self.since(start)))
    }

    fn parenthesised_head_part(&mut self, values: &mut Vec<HeadValue>) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let mut items = vec![self.head_part(values)?];
        while self.eat(',') {
            items.push(self.head_part(values)?);
        }
        let arguments = if items.len() == 1 {
            self.until(')', start, |parser| parser.head_part(values))?
        } else {
            self.close(')', start).map(|()| Vec::new())?
        };
        let span = self.since(start);
        let function = nest_pairs(&items, &mut |left, right| self.program.add_term(Term::Pair(left, right), span));
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(self.program.add_term(Term::Apply { tag: None, function, arguments }, span))
    }

    pub(super) fn pattern_function(&mut self) -> Parsed<()> {
        self.advance();
        let opener = self.span();
        let is_parenthesised = self.eat('(');
        let name = self.identifier()?;
        let mut parameters = Vec::new();
        let mut values = Vec::new();
        if is_parenthesised {
            self.until(')', opener, |parser| {
                if parser.eat_kind(CARET) {
                    values
                        .push(ValueParameter { name: parser.identifier()?, position: parameters.len() + values.len() });
                } else {
                    parameters.push(parser.identifier()?);
                }
                Ok(())
            })?;
        }
        let opener = self.span();
        self.expect('{')?;
        let body = self.pattern()?;
        self.close('}', opener)?;
        self.program.pattern_functions.push(PatternFunction { name, parameters, values, body });
        Ok(())
    }
}
