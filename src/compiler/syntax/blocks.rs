//! Parses `if` and `do`, straight into the terms that they stand for.
//!
//! ```text
//! if c { a } else { b }        match c { 0: b; *: a }
//! do { x <- a; rest }          (IO._step a (Lazy.delay λx rest))
//! ```
//!
//! Without the delay, whatever in `rest` does not need `x` would run at once, and a loop would never get to act.

use super::parser::{Parsed, Parser};
use super::token::{Gap, TokenKind};
use super::{Arm, Identifier, Pattern, PatternId, Subject, Term, TermId};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::{Effect, Operator};
use crate::stack::deeper;

enum Statement {
    Perform { pattern: Option<PatternId>, action: TermId },
    Let { pattern: PatternId, value: TermId },
}

impl Parser<'_> {
    pub(super) fn at_conditional(&self) -> bool {
        let ends_term =
            matches!(self.ahead(1).kind, TokenKind::Mark(')' | ']' | '}' | ',' | ';' | '=') | TokenKind::End);
        self.keywords.has_if && self.word() == "if" && !ends_term
    }

    pub(super) fn conditional(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let condition = self.sibling()?;
        let yes = self.branch()?;
        if self.word() != "else" {
            return Err(Box::new(
                self.expected("`else`").label(start, "an `if` gives a value, so it needs both branches"),
            ));
        }
        self.advance();
        let no = if self.word() == "if" { deeper(|| self.conditional())? } else { self.branch()? };
        let arms = [(Pattern::Number(0), no), (Pattern::Wildcard, yes)].map(|(pattern, body)| {
            let span = self.program.term_span(condition);
            Arm { patterns: vec![self.program.add_pattern(pattern, span)], premises: Vec::new(), body, span }
        });
        Ok(self.add(Term::Match { subjects: vec![Subject { name: None, value: condition }], arms: arms.into() }, start))
    }

    fn branch(&mut self) -> Parsed<TermId> {
        let opener = self.span();
        self.expect('{')?;
        let term = self.term()?;
        self.close('}', opener).map(|()| term)
    }

    pub(super) fn at_do_block(&self) -> bool {
        self.keywords.has_do && self.word() == "do" && self.ahead(1).kind == TokenKind::Mark('{')
    }

    pub(super) fn do_block(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let opener = self.span();
        self.advance();
        let mut statements = self.until('}', opener, |parser| {
            let start = parser.span();
            let statement = parser.statement()?;
            let span = parser.since(start);
            if parser.eat(';') || parser.at('}') { Ok((statement, span)) } else { Err(parser.expected("`;` or `}`")) }
        })?;
        match statements.pop() {
            Some((Statement::Perform { pattern: None, action }, _)) => Ok(statements
                .into_iter()
                .rfold(action, |rest, (statement, span)| self.followed_by(statement, rest, span))),
            last => {
                let span = last.map_or(self.since(start), |(_, span)| span);
                let error = Diagnostic::error("a `do` block must end with an action").at(span);
                Err(Box::new(error.note("`(IO.pure value)` is the action that only gives a value")))
            }
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if self.word() == "let" {
            self.advance();
            let pattern = self.pattern()?;
            self.expect('=')?;
            return Ok(Statement::Let { pattern, value: self.term()? });
        }
        let mut pattern = None;
        if self.has_arrow_ahead() {
            pattern = Some(self.pattern()?);
            if !self.is_arrow_at(0) {
                return Err(self.expected("`<-`"));
            }
            self.position += 2;
        }
        Ok(Statement::Perform { pattern, action: self.term()? })
    }

    fn is_arrow_at(&self, count: usize) -> bool {
        let second = self.ahead(count + 1);
        self.ahead(count).kind == TokenKind::Operator(Operator::Less)
            && second.kind == TokenKind::Operator(Operator::Subtract)
            && second.gap == Gap::None
    }

    fn has_arrow_ahead(&self) -> bool {
        let is_in_statement =
            |&count: &usize| !matches!(self.ahead(count).kind, TokenKind::Mark('{' | '}' | ';') | TokenKind::End);
        (0..).take_while(is_in_statement).any(|count| self.is_arrow_at(count))
    }

    fn followed_by(&mut self, statement: Statement, rest: TermId, span: Span) -> TermId {
        match statement {
            Statement::Let { pattern, value } => self.program.add_term(Term::Let { pattern, value, body: rest }, span),
            Statement::Perform { pattern, action } => {
                let parameter =
                    pattern.map(|_| Identifier { name: self.program.names.fresh("outcome"), span: Span::NOWHERE });
                let body = pattern.zip(parameter).map_or(rest, |(pattern, parameter)| {
                    let value = self.program.add_term(Term::Name(parameter.name), span);
                    self.followed_by(Statement::Let { pattern, value }, rest, span)
                });
                let function = self.program.add_term(Term::Lambda { tag: None, parameter, body }, span);
                let next = self.program.add_term(Term::Suspend(function), span);
                let step = self.program.names.prelude(Effect::Step.name());
                self.call(step, vec![action, next], span)
            }
        }
    }
}
