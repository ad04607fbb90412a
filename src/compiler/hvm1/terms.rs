//! Reads HVM1's terms.

use super::parser::{Parser, Uses};
use super::words::{Parsed, error, is_symbol, is_variable};
use crate::compiler::syntax::{Term, TermId};
use crate::diagnostics::Span;
use crate::net::Number;
use crate::stack::deeper;

impl<'text> Parser<'text> {
    pub(super) fn term(&mut self) -> Parsed<TermId> {
        deeper(|| self.term_here())
    }

    fn term_here(&mut self) -> Parsed<TermId> {
        while self.words.take("!") {}
        let start = self.words.here();
        if self.words.keyword("let") {
            self.binding()
        } else if self.words.keyword("dup") {
            self.duplication()
        } else if self.words.keyword("if") {
            self.condition(start)
        } else if self.words.keyword("ask") {
            self.ask(start)
        } else if self.words.take("λ") || self.words.take("@") {
            let span = self.words.here();
            let name = self.words.name();
            self.function(name, span)
        } else if self.words.take("(") {
            self.parenthesised(start)
        } else if self.words.take("[") {
            let items = self.terms_until("]", start)?;
            self.symbols.list(items, self.words.since(start), &mut self.tree)
        } else if self.words.take("{") {
            let superposition = Term::Superposition { tag: None, left: self.term()?, right: self.term()? };
            self.words.expect("}").map(|()| self.tree.add(superposition))
        } else {
            self.word(start)
        }
    }

    fn word(&mut self, span: Span) -> Parsed<TermId> {
        if let Some(number) = self.words.number()? {
            return Ok(self.tree.add(Term::Number(number)));
        }
        if let Some(text) = self.words.string()? {
            return Ok(self.tree.add(Term::String(text.chars().map(u32::from).collect())));
        }
        let name = self.words.peek_name();
        if !is_symbol(name) && !is_variable(name) && !name.starts_with('$') {
            return self.words.unexpected("a term");
        }
        match self.words.name() {
            _ if is_symbol(name) => self.symbol(name, Vec::new(), span),
            _ if is_variable(name) => self.use_variable(name, span),
            _ => self.use_global(name, span),
        }
    }

    fn symbol(&mut self, name: &str, arguments: Vec<TermId>, start: Span) -> Parsed<TermId> {
        if self.is_skipping {
            return Ok(self.tree.add(Term::Eraser));
        }
        self.symbols.mention(name, arguments, self.words.since(start), &mut self.tree)
    }

    fn terms_until(&mut self, sign: &str, opening: Span) -> Parsed<Vec<TermId>> {
        let mut terms = Vec::new();
        while !self.words.closes(sign, opening)? {
            terms.push(self.term()?);
            _ = sign == "]" && self.words.take(",");
        }
        Ok(terms)
    }

    fn parenthesised(&mut self, start: Span) -> Parsed<TermId> {
        if let Some(operator) = self.words.operator() {
            let operation = Term::Operate { operator, left: self.term()?, right: self.term()? };
            self.words.expect(")")?;
            return Ok(self.tree.program.add_term(operation, self.words.since(start)));
        }
        if is_symbol(self.words.peek_name()) {
            let name = self.words.name();
            let arguments = self.terms_until(")", start)?;
            return self.symbol(name, arguments, start);
        }
        let terms = self.terms_until(")", start)?;
        Ok(match terms.split_first() {
            Some((&function, arguments)) => self.tree.apply(function, arguments.to_vec(), self.words.since(start)),
            None => self.tree.add(Term::Number(Number::ZERO)),
        })
    }

    /// The body of a function whose parameter has been read.
    fn function(&mut self, name: &'text str, span: Span) -> Parsed<TermId> {
        let start = self.words.here();
        let is_global = name.starts_with('$');
        let parameter = if is_global || name.is_empty() { self.tree.fresh() } else { self.variable_name(name) };
        let mut body = self.within(&[name], Uses::Any)?;
        if is_global {
            body = self.bind_global(name, span, parameter, body, start)?;
        }
        let body = self.make_globals(body, start.start, Some(parameter));
        Ok(self.tree.lambda(parameter, body))
    }

    fn within(&mut self, names: &[&'text str], uses: Uses) -> Parsed<TermId> {
        names.iter().for_each(|name| self.enter(name, uses));
        let body = self.term();
        names.iter().for_each(|name| self.leave(name));
        body
    }

    fn bound_name(&mut self) -> Parsed<(&'text str, Span)> {
        let span = self.words.here();
        if self.words.peek_name().is_empty() { self.words.unexpected("a name") } else { Ok((self.words.name(), span)) }
    }

    /// `= value;`
    fn bound_value(&mut self) -> Parsed<TermId> {
        self.words.expect("=")?;
        self.term().inspect(|_| _ = self.words.take(";"))
    }

    fn binding(&mut self) -> Parsed<TermId> {
        let (name, span) = self.bound_name()?;
        if name.starts_with('$') {
            return error("only a lambda or a `dup` can bind a global variable", span);
        }
        let value = self.bound_value()?;
        let body = self.within(&[name], Uses::Any)?;
        let name = self.variable_name(name);
        Ok(self.tree.bind(name, value, body))
    }

    fn duplication(&mut self) -> Parsed<TermId> {
        let copies = [self.bound_name()?, self.bound_name()?];
        let value = self.bound_value()?;
        let whole = self.tree.fresh();
        let start = self.words.here();
        let mut body = self.within(&copies.map(|(name, _)| name), Uses::Once)?;
        for (name, span) in copies.into_iter().rev() {
            body = if name.starts_with('$') {
                self.bind_global(name, span, whole, body, start)?
            } else {
                let (name, copy) = (self.variable_name(name), self.tree.named(whole));
                self.tree.bind(name, copy, body)
            };
        }
        Ok(self.tree.bind(whole, value, body))
    }

    fn condition(&mut self, start: Span) -> Parsed<TermId> {
        let mut arguments = vec![self.term()?];
        for opening in [&["{"][..], &["else", "{"]] {
            opening.iter().try_for_each(|sign| self.words.expect(sign))?;
            arguments.push(self.term()?);
            self.words.expect("}")?;
        }
        self.symbol("U60.if", arguments, start)
    }

    fn ask(&mut self, start: Span) -> Parsed<TermId> {
        let (span, mut ahead) = (self.words.here(), self.words);
        let mut name = ahead.name();
        if !name.is_empty() && ahead.take("=") {
            self.words = ahead;
        } else {
            name = "";
        }
        let action = self.term()?;
        let call = self.words.since(start);
        self.words.take(";");
        let next = self.function(name, span)?;
        Ok(self.tree.apply(action, vec![next], call))
    }
}
