//! Reads HVM1's rules, and keeps track of the variables in each.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::globals::Global;
use super::rule::{Patterns, Rule};
use super::symbols::Symbols;
use super::tree::Tree;
use super::words::{Parsed, Words, is_symbol, is_variable};
use crate::compiler::syntax::{Name, TermId};
use crate::diagnostics::{Diagnostic, Source, Span, Warning, closest};

/// How often a variable may be used.
#[derive(Clone, Copy)]
pub(super) enum Uses {
    Any,
    Once,
    /// It was one for a single use, and that was here.
    Spent(Span),
}

pub(super) struct Parser<'text> {
    source: &'text Source,
    pub(super) words: Words<'text>,
    pub(super) tree: Tree,
    pub(super) symbols: Symbols,
    pub(super) patterns: Patterns,
    pub(super) rules: Vec<Rule>,
    pub(super) warnings: Vec<Diagnostic>,
    /// For each name, its binders from the outermost in.
    scope: HashMap<&'text str, Vec<Uses>>,
    pub(super) globals: BTreeMap<&'text str, Global>,
    /// In a rule that HVM1 ignores, nothing is checked but the syntax.
    pub(super) is_skipping: bool,
}

impl<'text> Parser<'text> {
    pub(super) fn new(source: &'text Source, symbols: Symbols) -> Parser<'text> {
        Parser {
            source,
            words: Words::new(source.text(), source.file_around(0)),
            tree: Tree::default(),
            symbols,
            patterns: Patterns::default(),
            rules: Vec::new(),
            warnings: Vec::new(),
            scope: HashMap::new(),
            globals: BTreeMap::new(),
            is_skipping: false,
        }
    }

    pub(super) fn rules(&mut self, file: Span) -> Parsed<()> {
        self.words = Words::new(self.source.text(), file);
        while self.words.peek().is_some() {
            self.rule()?;
        }
        Ok(())
    }

    pub(super) fn lone_term(&mut self, file: Span) -> Parsed<TermId> {
        self.words = Words::new(self.source.text(), file);
        let term = self.body()?;
        if self.words.peek().is_some() { self.words.unexpected("the end of the term") } else { Ok(term) }
    }

    fn rule(&mut self) -> Parsed<()> {
        let opening = self.words.here();
        let has_parentheses = self.words.take("(");
        let span = self.words.here();
        let name = self.words.peek_name();
        if !is_symbol(name) && (has_parentheses || !is_variable(name)) {
            return self.words.unexpected("a rule, whose name starts with a capital");
        }
        self.words.name();
        let (patterns, marked) = if has_parentheses { self.arguments(opening)? } else { Default::default() };
        if is_symbol(name) {
            self.symbols.note(name, patterns.len(), self.words.since(opening))?;
        }
        self.words.expect("=")?;
        self.is_skipping = !is_symbol(name);
        let body = self.body()?;
        if std::mem::take(&mut self.is_skipping) || !self.symbols.define(name) {
            let reason = if is_symbol(name) { "is built in" } else { "starts with no capital" };
            let message = format!("HVM1 ignores this rule, since `{name}` {reason}");
            self.warnings.push(Diagnostic::warning(Warning::UnusedDefinitions, message).at(span));
        } else {
            self.rules.push(Rule { function: self.tree.name(name), patterns, marked, body, span });
        }
        Ok(())
    }

    /// A term that ends all scopes, inside the global variables that it has.
    fn body(&mut self) -> Parsed<TermId> {
        let body = self.term()?;
        self.scope.clear();
        self.end_globals(body)
    }

    /// In the syntax tree, `_` is no variable, `$` is the library's, and a capital may be a constructor's.
    pub(super) fn variable_name(&mut self, name: &str) -> Name {
        if name.starts_with(char::is_lowercase) { self.tree.name(name) } else { self.tree.name(&format!("v'{name}")) }
    }

    pub(super) fn enter(&mut self, name: &'text str, uses: Uses) {
        self.scope.entry(name).or_default().push(uses);
    }

    pub(super) fn leave(&mut self, name: &str) {
        self.scope.get_mut(name).and_then(Vec::pop);
    }

    pub(super) fn use_variable(&mut self, name: &str, span: Span) -> Parsed<TermId> {
        match self.scope.get_mut(name).and_then(|binders| binders.last_mut()) {
            _ if self.is_skipping => {}
            Some(Uses::Any) => {}
            Some(uses @ Uses::Once) => *uses = Uses::Spent(span),
            Some(&mut Uses::Spent(first)) => return used_twice(name, "a copy from `dup`", first, span),
            None => {
                let names = self.scope.iter().filter(|(_, binders)| !binders.is_empty()).map(|(&name, _)| name);
                let mut names: Vec<&str> = names.collect();
                names.sort_unstable();
                let error = Diagnostic::error(format!("unbound variable `{name}`")).at(span);
                return Err(error.suggest(closest(name, names)).into());
            }
        }
        let name = self.variable_name(name);
        Ok(self.tree.named(name))
    }
}

pub(super) fn used_twice<T>(name: &str, what: &str, first: Span, second: Span) -> Parsed<T> {
    let error = Diagnostic::error(format!("`{name}` is {what}, so it may be used only once"));
    Err(error.at(second).label(first, "also used here").into())
}
