//! Parses terms.

use super::parser::{Literal, Parsed, Parser, nest_pairs};
use super::run_on::Suspect;
use super::token::{CARET, Gap, STAR, TokenKind};
use super::{Arm, Name, Order, Quote, Results, Search, Subject, Term, TermId, mistakes};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Operator;
use crate::stack::deeper;

/// Where a term stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    /// Nothing more is expected on its line.
    Alone,
    /// It is the value of a `let`.
    Bound,
    /// Other terms may follow.
    AmongSiblings,
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<TermId> {
        let is_in_pattern = self.behind().is_some_and(|token| token.kind == CARET);
        self.term_in(if is_in_pattern { Setting::AmongSiblings } else { Setting::Alone })
    }

    pub(super) fn sibling(&mut self) -> Parsed<TermId> {
        self.term_in(Setting::AmongSiblings)
    }

    fn term_in(&mut self, setting: Setting) -> Parsed<TermId> {
        let first = self.position;
        let term = deeper(|| match self.peek() {
            TokenKind::Mark('(') => self.parenthesised(None),
            TokenKind::Mark('#') => self.tagged(setting),
            TokenKind::Mark('λ' | '@') => self.lambda(None, setting),
            TokenKind::Mark('{') => self.superposition(None),
            TokenKind::Mark('[') => self.list(),
            TokenKind::Mark(':') => self.dynamic_term(),
            TokenKind::Name(_) if self.word() == "let" => self.binding(setting),
            TokenKind::Name(_) if self.word() == "match" => self.match_term(),
            TokenKind::Name(_) if self.at_conditional() => self.conditional(),
            TokenKind::Name(_) if self.at_do_block() => self.do_block(),
            TokenKind::Name(_) if let Some((results, order)) = search_keyword(self.word()) => {
                self.search(results, order)
            }
            _ => self.leaf(),
        })?;
        // A lambda or a `let` ends with its body, which is then the suspect.
        let is_new = self.suspects.terms.last().is_none_or(|suspect| suspect.tokens.end != self.position);
        if setting != Setting::AmongSiblings && is_new && self.ahead(0).gap < Gap::Indent && self.may_continue() {
            self.suspects.terms.push(Suspect { tokens: first..self.position, is_bound: setting == Setting::Bound });
        }
        Ok(term)
    }

    /// Whether the next token could be an argument or an operator.
    fn may_continue(&self) -> bool {
        !matches!(self.peek(), TokenKind::Mark(')' | ']' | '}' | ',' | ';' | '=') | TokenKind::Arrow | TokenKind::End)
    }

    pub(super) fn add(&mut self, term: Term, start: Span) -> TermId {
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

    fn list(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let (items, rest) = self.cells(Self::sibling)?;
        let Some(rest) = rest else { return Ok(self.add(Term::List(items), start)) };
        let cons = self.program.names.intern("List.cons");
        Ok(items.into_iter().rfold(rest, |tail, head| self.call(cons, vec![head, tail], self.since(start))))
    }

    /// A call that sugar stands for.
    pub(super) fn call(&mut self, name: Name, arguments: Vec<TermId>, span: Span) -> TermId {
        let function = self.program.add_term(Term::Name(name), span);
        self.program.add_term(Term::Apply { tag: None, function, arguments }, span)
    }

    fn tag(&mut self) -> Parsed<Option<Name>> {
        if !self.eat('#') {
            return Ok(None);
        }
        let name = match self.peek() {
            TokenKind::Name(name) => name,
            TokenKind::Number(number) if let Some(number) = number.as_unsigned() => {
                self.program.names.intern(&number.to_string())
            }
            _ => return Err(self.expected("the name of a tag")),
        };
        self.advance();
        Ok(Some(name))
    }

    fn tagged(&mut self, setting: Setting) -> Parsed<TermId> {
        let tag = self.tag()?;
        match self.peek() {
            TokenKind::Mark('(') => self.parenthesised(tag),
            TokenKind::Mark('λ' | '@') => self.lambda(tag, setting),
            TokenKind::Mark('{') => self.superposition(tag),
            _ => Err(self.expected("a function, an application or a superposition after the tag")),
        }
    }

    fn lambda(&mut self, tag: Option<Name>, setting: Setting) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let term = if self.eat('$') {
            Term::ScopelessLambda { tag, parameter: self.identifier()?, body: self.term_in(setting)? }
        } else {
            Term::Lambda { tag, parameter: self.binder()?, body: self.term_in(setting)? }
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
        let [left, right] = self.two_in_braces(Self::sibling)?;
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
                let term = Term::Matches { term: self.sibling()?, pattern: self.pattern()? };
                return self.close(')', start).map(|()| self.add(term, start));
            }
            _ => {}
        }
        let first = self.sibling()?;
        if self.at(',') && tag.is_none() {
            let items = self.rest_of_tuple(first, start, Self::term)?;
            return Ok(nest_pairs(&items, &mut |left, right| self.add(Term::Pair(left, right), start)));
        }
        let arguments = self.arguments(self.program.term_span(first), start)?;
        Ok(if arguments.is_empty() { first } else { self.add(Term::Apply { tag, function: first, arguments }, start) })
    }

    /// Reads what follows the function or the operator at `head`, up to and including the `)`.
    fn arguments(&mut self, head: Span, opener: Span) -> Parsed<Vec<TermId>> {
        let mut previous = head;
        self.until(')', opener, |parser| {
            let place = parser.span();
            match parser.peek() {
                TokenKind::Mark(',') => {
                    let call = parser.source.quote(head.to(previous));
                    let error = Diagnostic::error("arguments are separated by spaces, not by commas")
                        .label(place, "remove this")
                        .note(format!("in a tuple, a call has parentheses of its own: `(({call}), ...)`"));
                    Err(Box::new(error))
                }
                operator @ TokenKind::Operator(_) if operator != STAR && !parser.follows_operator() => {
                    parser.advance();
                    let right = parser.sibling().ok().map(|right| parser.program.term_span(right));
                    Err(Box::new(mistakes::infix(parser.source, place, right.map(|right| [previous, right]))))
                }
                _ => parser.sibling().inspect(|&argument| previous = parser.program.term_span(argument)),
            }
        })
    }

    fn follows_operator(&self) -> bool {
        self.behind().is_some_and(|token| matches!(token.kind, TokenKind::Operator(_)))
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
        let head = self.span();
        self.advance();
        let term = match self.arguments(head, start)?[..] {
            [left, right] => Term::Operate { operator, left, right },
            [argument] if operator == Operator::Multiply => {
                Term::Apply { tag: None, function: self.add(Term::Eraser, start), arguments: vec![argument] }
            }
            ref operands => {
                let message = format!("`{}` takes 2 operands, but has {}", operator.symbol(), operands.len());
                let error = Diagnostic::error(message).at(self.since(start));
                return Err(Box::new(match operands.len() {
                    0 | 1 => error,
                    _ => error.note(format!(
                        "a call or a further operation has parentheses of its own: `({0} (F a) ({0} b c))`",
                        operator.symbol()
                    )),
                }));
            }
        };
        Ok(self.add(term, start))
    }

    fn binding(&mut self, setting: Setting) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let term = if self.at('#') || self.at('{') {
            let tag = self.tag()?;
            let copies = Box::new(self.two_in_braces(Self::binder)?);
            Term::Duplicate { tag, copies, value: self.bound_value()?, body: self.term_in(setting)? }
        } else {
            Term::Let { pattern: self.pattern()?, value: self.bound_value()?, body: self.term_in(setting)? }
        };
        Ok(self.add(term, start))
    }

    fn bound_value(&mut self) -> Parsed<TermId> {
        self.expect('=')?;
        let value = self.term_in(Setting::Bound)?;
        self.eat(';');
        let starts_term = |kind| !matches!(kind, TokenKind::Mark(')' | ']' | '}' | ',' | ';') | TokenKind::End);
        if self.word() == "in" && starts_term(self.ahead(1).kind) {
            self.suspects.ins.push(self.position);
        }
        Ok(value)
    }

    fn match_term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.advance();
        let mut subjects = Vec::new();
        while subjects.is_empty() || self.eat(',') || !self.at('{') {
            let is_named = self.ahead(1).kind == TokenKind::Mark('=');
            let name = if is_named { Some(self.identifier().inspect(|_| self.advance())?) } else { None };
            subjects.push(Subject { name, value: self.sibling()? });
        }
        let call = match subjects[..] {
            [Subject { value, .. }, _, ..] if matches!(self.program[value], Term::Name(_)) => {
                Some(self.since(self.program.term_span(value))).filter(|&all| !self.source.quote(all).contains(','))
            }
            _ => None,
        };
        let arms = self.arms(subjects.len(), call, start)?;
        Ok(self.add(Term::Match { subjects, arms }, start))
    }

    /// `call` is the place of the subjects, if they could have been meant as one call.
    fn arms(&mut self, subjects: usize, call: Option<Span>, start: Span) -> Parsed<Vec<Arm>> {
        let arms = self.braced(|parser| {
            let start = parser.span();
            let patterns = parser.arm_patterns(subjects).map_err(|error| match call {
                Some(call) if parser.at(':') => {
                    let text = parser.source.quote(call);
                    Box::new(error.label(call, format!("if this is a call, it needs parentheses: `({text})`")))
                }
                _ => error,
            })?;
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
        let target = self.sibling()?;
        if self.word() != "as" {
            return Err(self.expected("`as` and a matcher"));
        }
        self.advance();
        let search = Search { results, order, target, matcher: self.sibling()?, arms: self.arms(1, None, start)? };
        Ok(self.add(Term::Search(Box::new(search)), start))
    }

    /// Reads a dynamic value, with or without its colon.
    fn dynamic_term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        self.eat(':');
        let quote = if self.at('[') {
            let item =
                |parser: &mut Self| if parser.at_bare_value() { parser.dynamic_term() } else { parser.sibling() };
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
