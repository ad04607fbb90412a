//! Parses the top level: data types, and rules with their premises.

use super::parser::{Parsed, Parser};
use super::token::{BAR, Gap, TokenKind};
use super::{Arm, ConstructorDeclaration, DataDeclaration, Identifier, Import, PatternId, Premise, Rule};
use crate::diagnostics::{Diagnostic, Span};

const MOST_ERRORS: usize = 20;

impl Parser<'_> {
    /// After an error, goes on from the next line that looks like the start of an item.
    pub(super) fn items(mut self) -> Result<(), Vec<Diagnostic>> {
        let mut errors = Vec::new();
        while self.peek() != TokenKind::End && errors.len() < MOST_ERRORS {
            let start = self.position;
            let Err(error) = self.item() else { continue };
            errors.push(*error);
            self.position = self.position.max(start + 1);
            while self.peek() != TokenKind::End && !(self.ahead(0).gap == Gap::Margin && self.at_rule_head()) {
                self.advance();
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    /// Whether the rest of the line starts with something that could be a name, patterns and `=`.
    fn at_rule_head(&self) -> bool {
        let line = (0..).map(|count| self.ahead(count)).enumerate();
        let mut line = line.take_while(|(count, token)| *count == 0 || token.gap < Gap::Indent).map(|(_, token)| token);
        let ends_head = |kind: TokenKind| match kind {
            TokenKind::Name(name) => matches!(&self.program[name], "let" | "match"),
            _ => matches!(kind, TokenKind::Mark('=' | '{' | '}' | ';') | TokenKind::Arrow),
        };
        matches!(self.peek(), TokenKind::Name(_) | TokenKind::Mark('('))
            && line.find(|token| ends_head(token.kind)).is_some_and(|token| token.kind == TokenKind::Mark('='))
    }

    fn item(&mut self) -> Parsed<()> {
        self.definition = None;
        match self.word() {
            "data" if self.ahead(1).kind != TokenKind::Mark('=') => self.data(),
            "matcher" if self.at_declaration() => self.matcher(),
            "pattern" if self.at_declaration() => self.pattern_function(),
            "import" if self.at_import() => self.import(),
            _ => self.rule(),
        }
    }

    /// `import` is not reserved: it may also start a rule.
    fn at_import(&self) -> bool {
        let is_followed_by_item =
            matches!(self.ahead(2).kind, TokenKind::End | TokenKind::Name(_) | TokenKind::Mark('('));
        matches!(self.ahead(1).kind, TokenKind::String(_)) && is_followed_by_item && !self.at_rule_head()
    }

    fn import(&mut self) -> Parsed<()> {
        let start = self.span();
        self.advance();
        let TokenKind::String(index) = self.peek() else { return Err(self.expected("a path in quotes")) };
        self.advance();
        let path = self
            .string(index)
            .into_iter()
            .map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect();
        self.program.imports.push(Import { path, span: self.since(start) });
        Ok(())
    }

    /// `name` or `(name parameter ...)`.
    pub(super) fn signature(&mut self) -> Parsed<(Identifier, Vec<Identifier>)> {
        let opener = self.span();
        if !self.eat('(') {
            return Ok((self.identifier()?, Vec::new()));
        }
        Ok((self.identifier()?, self.until(')', opener, Self::identifier)?))
    }

    fn data(&mut self) -> Parsed<()> {
        self.advance();
        let name = self.identifier()?;
        self.expect('=')?;
        self.eat_kind(BAR);
        let mut constructors = Vec::new();
        while constructors.is_empty() || self.eat_kind(BAR) {
            let (name, fields) = self.signature()?;
            constructors.push(ConstructorDeclaration { name, fields });
        }
        let may_be_field =
            !matches!(self.word(), "" | "data" | "matcher" | "pattern" | "import") && self.ahead(0).gap == Gap::Space;
        if may_be_field && !self.at_rule_head() {
            let hint = "a constructor with fields stands in parentheses: `(Some value)`";
            return Err(Box::new(self.expected("`|` or the next item").note(hint)));
        }
        self.program.types.push(DataDeclaration { name, constructors, origin: self.origin });
        Ok(())
    }

    fn rule(&mut self) -> Parsed<()> {
        let start = self.span();
        let is_parenthesised = self.eat('(');
        let name = self.identifier().map_err(|_| self.expected("a rule or `data`"))?;
        self.definition = Some(name.name);
        let mut patterns = Vec::new();
        if is_parenthesised {
            patterns = self.until(')', start, Self::pattern)?;
        }
        while !is_parenthesised && self.at_pattern() {
            patterns.push(self.pattern()?);
        }
        let span = self.since(start);
        self.expect('=').map_err(|error| error.label(name.span, "this starts a rule"))?;
        let arm = self.finish_arm(patterns, span)?;
        self.program.rules.push(Rule { name, arm, origin: self.origin });
        Ok(())
    }

    /// Reads a row's body and premises.
    pub(super) fn finish_arm(&mut self, patterns: Vec<PatternId>, span: Span) -> Parsed<Arm> {
        let body = self.term()?;
        let mut premises = Vec::new();
        if self.at_premises() {
            self.advance();
            while premises.is_empty() || self.eat(',') {
                let term = self.term()?;
                let pattern = if self.eat_kind(TokenKind::Arrow) { Some(self.pattern()?) } else { None };
                premises.push(Premise { term, pattern });
            }
        }
        Ok(Arm { patterns, premises, body, span })
    }

    /// `where` is not reserved: it may also start the next rule, or be the variable of the next arm.
    fn at_premises(&self) -> bool {
        self.word() == "where"
            && match self.ahead(1).kind {
                TokenKind::Mark('=') => false,
                TokenKind::Mark(':') => self.ahead(1).gap != Gap::None,
                _ => self.ahead(0).gap < Gap::Indent || !self.at_rule_head(),
            }
    }

    /// Reads `{ row ... }`, where a row may follow a `|` and end in `;` or `,`.
    pub(super) fn braced<T>(&mut self, mut row: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opener = self.span();
        self.expect('{')?;
        self.until('}', opener, |parser| {
            parser.eat_kind(BAR);
            row(parser).inspect(|_| _ = parser.eat(';') || parser.eat(','))
        })
    }
}
