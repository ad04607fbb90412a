//! Reads the small part of the language that generated programs use. A rule takes one line.

use std::collections::HashMap;

pub const PAIR: &str = ",";
pub const LIST: &str = "[";

pub enum Term<'a> {
    Number(u64),
    /// A variable, a definition or a constructor.
    Name(&'a str),
    Operate(&'a str, Box<[Term<'a>; 2]>),
    /// A pair or a list.
    Group(&'a str, Vec<Term<'a>>),
    Lambda(&'a str, Box<Term<'a>>),
    Apply(Box<Term<'a>>, Vec<Term<'a>>),
    /// A `let` is a match with one row.
    Match(Box<Term<'a>>, Vec<Row<'a>>),
}

/// Patterns are read as terms.
pub struct Row<'a> {
    pub patterns: Vec<Term<'a>>,
    pub body: Term<'a>,
}

pub type Rules<'a> = HashMap<&'a str, Vec<Row<'a>>>;

pub fn rules(source: &str) -> Rules<'_> {
    let mut rules = Rules::new();
    for line in source.lines().filter(|line| !line.is_empty() && !line.starts_with("data ")) {
        let mut parser = Parser { rest: line };
        let name = parser.next();
        let patterns = parser.terms_until("=");
        rules.entry(name).or_default().push(Row { patterns, body: parser.term() });
    }
    rules
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        let rest = self.rest.trim_start();
        match rest.char_indices().find(|&(_, letter)| " ()[]{},;:λ".contains(letter)) {
            Some((0, mark)) => &rest[..mark.len_utf8()],
            Some((end, _)) => &rest[..end],
            None => rest,
        }
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        assert!(!token.is_empty(), "a rule ends too early");
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn term_before(&mut self, end: &str) -> Term<'a> {
        let term = self.term();
        assert_eq!(self.next(), end, "before {}", self.rest);
        term
    }

    fn terms_until(&mut self, end: &str) -> Vec<Term<'a>> {
        let mut terms = Vec::new();
        while !self.accept(end) {
            terms.push(self.term());
            self.accept(",");
        }
        terms
    }

    fn term(&mut self) -> Term<'a> {
        match self.next() {
            "λ" => Term::Lambda(self.next(), Box::new(self.term())),
            "[" => Term::Group(LIST, self.terms_until("]")),
            "(" => self.parenthesised(),
            "let" => {
                let patterns = vec![self.term_before("=")];
                let subject = self.term_before(";");
                Term::Match(Box::new(subject), vec![Row { patterns, body: self.term() }])
            }
            "match" => {
                self.term_before("=");
                let subject = self.term_before("{");
                let mut rows = Vec::new();
                while !self.accept("}") {
                    rows.push(Row { patterns: vec![self.term_before(":")], body: self.term() });
                    self.accept(";");
                }
                Term::Match(Box::new(subject), rows)
            }
            word => word.parse().map_or(Term::Name(word), Term::Number),
        }
    }

    fn parenthesised(&mut self) -> Term<'a> {
        if self.peek().starts_with(|letter| "+-*/%<>=&^|!".contains(letter)) || self.peek() == "Data.equal" {
            return Term::Operate(self.next(), Box::new([self.term(), self.term_before(")")]));
        }
        let first = self.term();
        if self.accept(",") {
            return Term::Group(PAIR, vec![first, self.term_before(")")]);
        }
        Term::Apply(Box::new(first), self.terms_until(")"))
    }
}
