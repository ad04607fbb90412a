//! Reads HVM1's patterns.

use hashbrown::HashMap;

use super::parser::{Parser, Uses};
use super::rule::{Head, Pattern, PatternId};
use super::words::{Parsed, is_symbol, is_variable};
use crate::diagnostics::Span;
use crate::stack::deeper;

/// The pattern that binds each variable so far.
type Binders<'text> = HashMap<&'text str, PatternId>;

impl<'text> Parser<'text> {
    /// A rule's patterns, up to the parenthesis that closes `opening`, and the positions that are marked with `!`.
    pub(super) fn arguments(&mut self, opening: Span) -> Parsed<(Vec<PatternId>, Vec<usize>)> {
        let mut binders = Binders::new();
        let mut patterns = Vec::new();
        let mut marked = Vec::new();
        while !self.words.closes(")", opening)? {
            marked.extend(self.words.take("!").then_some(patterns.len()));
            patterns.push(self.pattern(&mut binders)?);
        }
        binders.into_keys().for_each(|name| self.enter(name, Uses::Any));
        Ok((patterns, marked))
    }

    fn pattern(&mut self, binders: &mut Binders<'text>) -> Parsed<PatternId> {
        while self.words.take("!") {}
        let start = self.words.here();
        if let Some(number) = self.words.number()? {
            return Ok(self.patterns.add(Pattern::Test(Head::Number(number), Vec::new())));
        }
        if let Some(text) = self.words.string()? {
            let code = |it: char| self.patterns.add(Pattern::Test(Head::Number(it.into()), Vec::new()));
            let codes = text.chars().map(code).collect();
            return self.cells(["String.cons", "String.nil"], codes, start);
        }
        if self.words.take("[") {
            let items = self.patterns_until("]", start, binders)?;
            return self.cells(["List.cons", "List.nil"], items, start);
        }
        let has_parentheses = self.words.take("(");
        let name = self.words.peek_name();
        if is_symbol(name) {
            self.words.name();
            let fields = if has_parentheses { self.patterns_until(")", start, binders)? } else { Vec::new() };
            return self.symbol_pattern(name, fields, start);
        }
        if has_parentheses || !is_variable(name) {
            return self.words.unexpected(if has_parentheses { "a constructor" } else { "a pattern" });
        }
        self.words.name();
        let variable = self.variable_name(name);
        let pattern = self.patterns.add(Pattern::Variable(Some(variable)));
        // Of a variable that repeats, the last one binds.
        binders.insert(name, pattern).into_iter().for_each(|earlier| self.patterns.forget_name(earlier));
        Ok(pattern)
    }

    fn patterns_until(&mut self, sign: &str, opening: Span, binders: &mut Binders<'text>) -> Parsed<Vec<PatternId>> {
        let mut patterns = Vec::new();
        while !self.words.closes(sign, opening)? {
            patterns.push(deeper(|| self.pattern(binders))?);
            _ = sign == "]" && self.words.take(",");
        }
        Ok(patterns)
    }

    fn symbol_pattern(&mut self, name: &str, fields: Vec<PatternId>, start: Span) -> Parsed<PatternId> {
        self.symbols.note(name, fields.len(), self.words.since(start))?;
        let head = Head::Symbol(self.tree.name(name));
        Ok(self.patterns.add(Pattern::Test(head, fields)))
    }

    fn cells(&mut self, [cons, nil]: [&str; 2], items: Vec<PatternId>, start: Span) -> Parsed<PatternId> {
        let end = self.symbol_pattern(nil, Vec::new(), start)?;
        items.into_iter().try_rfold(end, |tail, head| self.symbol_pattern(cons, vec![head, tail], start))
    }
}
