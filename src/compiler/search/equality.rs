//! The rules that compare for a matcher.

use hashbrown::HashSet;

use super::code::{Code, Global, Shape};
use super::library;
use super::matchers::{Collection, Matcher, MatcherId};
use super::rewriter::{Checked, Operation, Rewriter, error_at};
use crate::compiler::syntax::{Name, Premise, Term};
use crate::diagnostics::Span;
use crate::net::Number;
use crate::stack::deeper;

impl Rewriter<'_> {
    /// The function that `^v` calls. `span` is the place of that pattern.
    pub(super) fn equality(&mut self, matcher: MatcherId, span: Span) -> Checked<Global> {
        let mut seen = HashSet::new();
        let mut pending = vec![matcher];
        while let Some(part) = pending.pop() {
            if self.known_equality(part).is_some() || !seen.insert(part) {
                continue;
            }
            match &self.matchers[part].matcher {
                &Matcher::Declared(index, _) if !self.value_clauses(index).is_empty() => {}
                &Matcher::Collection(collection, element) if !collection.is_stream() => pending.push(element),
                Matcher::Pair(sides) => pending.extend(sides.iter().rev()),
                Matcher::Constructor(_, fields) => pending.extend(fields.iter().rev()),
                _ => {
                    let spelling = &self.matchers[part].spelling;
                    return Err(error_at(span, format!("the matcher `{spelling}` does not offer value patterns")));
                }
            }
        }
        Ok(self.checked_equality(matcher))
    }

    fn known_equality(&self, matcher: MatcherId) -> Option<Global> {
        if self.matchers[matcher].is_structural {
            return Some(library::EQUAL.into());
        }
        self.operations.get(&(self.parent, matcher, Operation::Equality)).copied().map(Global::Own)
    }

    /// The rules get their name first, since an alias may be among its own parts.
    fn checked_equality(&mut self, matcher: MatcherId) -> Global {
        if let Some(known) = self.known_equality(matcher) {
            return known;
        }
        let name = self.operation_name(matcher, Operation::Equality);
        deeper(|| match self.matchers[matcher].matcher.clone() {
            Matcher::Declared(index, parameters) => self.declared_equality(name, index, parameters),
            Matcher::Collection(collection, element) => self.collection_equality(name, collection, element),
            Matcher::Pair(sides) => self.fieldwise_equality(name, &sides, Shape::Tuple),
            Matcher::Constructor(constructor, fields) => {
                self.fieldwise_equality(name, &fields, |fields| Shape::Constructor(Global::Own(constructor), fields));
            }
            Matcher::Something | Matcher::Integer | Matcher::Eq => unreachable!("it is structural, or was refused"),
        });
        Global::Own(name)
    }

    fn fieldwise_equality(&mut self, name: Name, parts: &[MatcherId], shape: impl Fn(Vec<Shape>) -> Shape) {
        let mut values = Vec::new();
        let mut targets = Vec::new();
        let mut premises = Vec::new();
        for &part in parts {
            let names = ["value", "target"].map(|hint| self.variable(hint));
            let comparison = Code::Call(self.checked_equality(part), Code::variables(names));
            premises.push(Premise { term: self.term(&comparison), pattern: None });
            values.push(Shape::Variable(names[0]));
            targets.push(Shape::Variable(names[1]));
        }
        let [no, yes] = [0, 1].map(|verdict| self.add(Term::Number(Number::unsigned(verdict))));
        let verdict = self.guard(premises, yes, no);
        self.add_rule(name, &[shape(values), shape(targets)], verdict);
        let others = ["value", "target"].map(|hint| self.variable(hint));
        let verdict = self.term(&Code::library(library::EQUAL, others.map(Code::Variable)));
        self.add_rule(name, &Shape::variables(others), verdict);
    }

    fn collection_equality(&mut self, name: Name, collection: Collection, element: MatcherId) {
        let same = Code::Call(self.checked_equality(element), Vec::new());
        let names = ["value", "target"].map(|hint| self.variable(hint));
        let [value, target] = names.map(Code::Variable);
        let verdict = self.term(&match collection {
            Collection::Multiset => Code::library(library::SAME_MULTISET, [same, value, target, Code::nil()]),
            Collection::Set => Code::library(library::SAME_SET, [same, value, target]),
            _ => Code::library(library::SAME_LIST, [same, value, target]),
        });
        self.add_rule(name, &Shape::variables(names), verdict);
    }
}
