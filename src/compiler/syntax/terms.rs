//! Parses terms.

use super::parser::{Literal, Parsed, Parser, nest_pairs};
use super::token::{STAR, TokenKind};
use super::{Arm, Name, Order, Quote, Results, Search, Subject, Term, TermId};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Operator;
use crate::stack::deeper;

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        deeper(|| match self.peek() {
            TokenKind::Mark('(') => self.parenthesised(None),
            TokenKind::Mark('#') => self.tagged(),
            TokenKind::Mark('λ' | '@') => self.lambda(None),
            TokenKind::Mark('{') => self.superposition(None),
            TokenKind::Mark('[') => self.bracketed(Self::term).map(|items| self.add(Term::List(items), start)),
            TokenKind::Mark(':') => self.dynamic_term(),
            TokenKind::Name(_) if self.word() == "let" => self.binding(),
            TokenKind::Name(_) if self.word() == "match" => self.match_term(),
            TokenKind::Name(_) if let Some((results, order)) = search_keyword(self.word()) => {
                self.search(results, order)
            }
            _ => self.leaf(),
        })
    }

    fn add(&mut self, term: Term, start: Span) -> TermId {
        let span = self.since(start);
        self.program.add_term(term, span)
    }

    fn leaf(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let term = match self.peek() {
            TokenKind::Name(name) => Term::Name(name),
            TokenKind::Number(number) => Term::Number(number),
            TokenKind::String(index) => Term::String(self.string(index)),
            STAR => Term::Eraser,
            TokenKind::Mark('$') => {
                self.advance();
                let name = self.identifier()?.name;
                return Ok(self.add(Term::Scopeless(name), start));
            }
            TokenKind::Operator(operator) => {
                let hint = format!("an operator comes first, in parentheses: `({} a b)`", operator.symbol());
                return Err(Box::new(self.expected("a term").note(hint)));
            }
            _ => return Err(self.expected("a term")),
        };
        self.advance();
        Ok(self.add(term, start))
    }

    fn tag(&mut self) -> Parsed<Option<Name>> {
        if !self.eat('#') {
            return Ok(None);
        }
        let name = match self.peek() {
            TokenKind::Name(name) => name,
            TokenKind::Number(number) => self.program.names.intern(&number.to_string()),
            _ => return Err(self.expected("the name of a tag")),
        };
        self.advance();
        Ok(Some(name))
    }

    fn tagged(&mut self) -> Parsed<TermId> {
        let tag = self.tag()?;
        match self.peek() {
            TokenKind::Mark('(') => self.parenthesised(tag),
            TokenKind::Mark('λ' | '@') => self.lambda(tag),
            TokenKind::Mark('{') => self.superposition(tag),
            _ => Err(self.expected("a function, an application or a superposition after the tag")),
        }
    }

    fn lambda(&mut self, tag: Option<Name>) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let term = if self.eat('$') {
            Term::ScopelessLambda { tag, parameter: self.identifier()?, body: self.term()? }
        } else {
            Term::Lambda { tag, parameter: self.binder()?, body: self.term()? }
        };
        Ok(self.add(term, start))
    }

    /// Reads `{a b}`.
    fn two_in_braces<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<[T; 2]> {
        let opener = self.span();
        self.expect('{')?;
        let left = item(self)?;
        self.eat(',');
        let right = item(self)?;
        self.close('}', opener).map(|()| [left, right])
    }

    fn superposition(&mut self, tag: Option<Name>) -> Parsed<TermId> {
        let start = self.span();
        let [left, right] = self.two_in_braces(Self::term)?;
        Ok(self.add(Term::Superposition { tag, left, right }, start))
    }

    fn parenthesised(&mut self, tag: Option<Name>) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        match self.peek() {
            STAR if matches!(self.ahead(1).kind, TokenKind::Mark(',' | ')')) => {}
            TokenKind::Operator(operator) if tag.is_none() => return self.operation(operator, start),
            TokenKind::Mark('?') if tag.is_none() => {
                self.advance();
                let term = Term::Matches { term: self.term()?, pattern: self.pattern()? };
                return self.close(')', start).map(|()| self.add(term, start));
            }
            _ => {}
        }
        let first = self.term()?;
        if self.at(',') && tag.is_none() {
            let items = self.rest_of_tuple(first, start, Self::term)?;
            return Ok(nest_pairs(&items, &mut |left, right| self.add(Term::Pair(left, right), start)));
        }
        let arguments = self.until(')', start, Self::term)?;
        Ok(if arguments.is_empty() { first } else { self.add(Term::Apply { tag, function: first, arguments }, start) })
    }

    pub(super) fn rest_of_tuple<T>(
        &mut self,
        first: T,
        opener: Span,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![first];
        while self.eat(',') {
            items.push(item(self)?);
        }
        self.close(')', opener).map(|()| items)
    }

    fn operation(&mut self, operator: Operator, start: Span) -> Parsed<TermId> {
        self.advance();
        let term = match self.until(')', start, Self::term)?[..] {
            [left, right] => Term::Operate { operator, left, right },
            [argument] if operator == Operator::Multiply => {
                Term::Apply { tag: None, function: self.add(Term::Eraser, start), arguments: vec![argument] }
            }
            ref operands => {
                let message = format!("`{}` takes 2 operands, but has {}", operator.symbol(), operands.len());
                return Err(Box::new(Diagnostic::error(message).at(self.since(start))));
            }
        };
        Ok(self.add(term, start))
    }

    fn binding(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let term = if self.at('#') || self.at('{') {
            let tag = self.tag()?;
            let copies = Box::new(self.two_in_braces(Self::binder)?);
            Term::Duplicate { tag, copies, value: self.bound_value()?, body: self.term()? }
        } else {
            Term::Let { pattern: self.pattern()?, value: self.bound_value()?, body: self.term()? }
        };
        Ok(self.add(term, start))
    }

    fn bound_value(&mut self) -> Parsed<TermId> {
        self.expect('=')?;
        self.term().inspect(|_| _ = self.eat(';'))
    }

    fn match_term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let mut subjects = Vec::new();
        while subjects.is_empty() || self.eat(',') || !self.at('{') {
            let is_named = self.ahead(1).kind == TokenKind::Mark('=');
            let name = if is_named { Some(self.identifier().inspect(|_| self.advance())?) } else { None };
            subjects.push(Subject { name, value: self.term()? });
        }
        let arms = self.arms(subjects.len(), start)?;
        Ok(self.add(Term::Match { subjects, arms }, start))
    }

    fn arms(&mut self, subjects: usize, start: Span) -> Parsed<Vec<Arm>> {
        let arms = self.braced(|parser| {
            let start = parser.span();
            let patterns = parser.arm_patterns(subjects)?;
            let span = parser.since(start);
            parser.advance();
            parser.finish_arm(patterns, span)
        })?;
        if arms.is_empty() {
            return Err(Box::new(Diagnostic::error("a match needs at least one arm").at(self.since(start))));
        }
        Ok(arms)
    }

    fn search(&mut self, results: Results, order: Order) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let target = self.term()?;
        if self.word() != "as" {
            return Err(self.expected("`as` and a matcher"));
        }
        self.advance();
        let search = Search { results, order, target, matcher: self.term()?, arms: self.arms(1, start)? };
        Ok(self.add(Term::Search(Box::new(search)), start))
    }

    /// Reads a dynamic value, with or without its colon.
    fn dynamic_term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.eat(':');
        let quote = if self.at('[') {
            let item = |parser: &mut Self| if parser.at_bare_value() { parser.dynamic_term() } else { parser.term() };
            let items = deeper(|| self.bracketed(item))?;
            Quote::List(self.add(Term::List(items), start))
        } else {
            self.scalar_value(|program, literal| match literal {
                Literal::Number(number) => program.add_term(Term::Number(number), start),
                Literal::String(text) => program.add_term(Term::String(text), start),
            })?
        };
        Ok(self.add(Term::Quote(quote), start))
    }
}

fn search_keyword(word: &str) -> Option<(Results, Order)> {
    let word = word.strip_prefix("match-")?;
    let (word, order) = word.strip_suffix("-dfs").map_or((word, Order::BreadthFirst), |word| (word, Order::DepthFirst));
    match word {
        "all" => Some((Results::All, order)),
        "stream" => Some((Results::Stream, order)),
        "first" => Some((Results::First, order)),
        _ => None,
    }
}
