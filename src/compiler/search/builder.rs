//! Adds generated terms, patterns, rules and types to the syntax tree.

use super::code::{Aliases, Code, Global, Shape};
use super::rewriter::Rewriter;
use crate::compiler::syntax::{
    Arm, ConstructorDeclaration, DataDeclaration, Identifier, Name, Origin, Pattern, PatternId, Premise, Rule, Subject,
    Term, TermId,
};
use crate::net::Number;
use crate::stack::deeper;

impl Rewriter<'_> {
    pub(super) fn variable(&mut self, hint: &str) -> Name {
        self.program.names.fresh(hint)
    }

    pub(super) fn variable_like(&mut self, written: Name) -> Name {
        let hint = self.program[written].split('$').next().unwrap_or_default().to_owned();
        self.variable(&hint)
    }

    /// A name for a generated definition, type or constructor. Messages show only what precedes its first `$`.
    pub(super) fn top_level_name(&mut self, role: &str) -> Name {
        let hint = format!("{}${role}", &self.program[self.parent]);
        self.program.names.fresh(&hint)
    }

    pub(super) fn add(&mut self, term: Term) -> TermId {
        self.program.add_term(term, self.span)
    }

    pub(super) fn name_of(&mut self, global: Global) -> Name {
        match global {
            Global::Own(name) => name,
            Global::Prelude(spelling) => self.program.names.prelude(spelling),
        }
    }

    fn identifier(&self, name: Name) -> Identifier {
        Identifier { name, span: self.span }
    }

    pub(super) fn term(&mut self, code: &Code) -> TermId {
        let term = match code {
            &Code::Variable(name) => Term::Name(name),
            &Code::Number(number) => Term::Number(Number::unsigned(number)),
            Code::Text(text) => Term::String(text.chars().map(u32::from).collect()),
            &Code::Term(term) => return term,
            Code::Aliased(aliases, code) => {
                let body = self.term(code);
                return self.aliased(aliases, body);
            }
            Code::Call(global, arguments) => {
                let name = self.name_of(*global);
                return self.apply(&Code::Variable(name), arguments);
            }
            Code::Apply(function, arguments) => return self.apply(function, arguments),
            Code::Operate(operator, operands) => {
                Term::Operate { operator: *operator, left: self.term(&operands[0]), right: self.term(&operands[1]) }
            }
            Code::Tuple(items) => return self.tuple(items),
            Code::Delay(code) => Term::Suspend(self.term(code)),
        };
        self.add(term)
    }

    fn apply(&mut self, function: &Code, arguments: &[Code]) -> TermId {
        let function = self.term(function);
        if arguments.is_empty() {
            return function;
        }
        if let Term::Unwrap { callee, outcome } = self.program[function] {
            let outcome = self.apply(&Code::Term(outcome), arguments);
            return self.program.add_term(Term::Unwrap { callee, outcome }, self.program.term_span(function));
        }
        // One application, since a definition that may fail must get all its arguments at once.
        let (function, mut all) = match &self.program[function] {
            Term::Apply { tag: None, function, arguments } => (*function, arguments.clone()),
            _ => (function, Vec::new()),
        };
        all.extend(arguments.iter().map(|argument| deeper(|| self.term(argument))));
        self.add(Term::Apply { tag: None, function, arguments: all })
    }

    fn tuple(&mut self, items: &[Code]) -> TermId {
        let term = match items {
            [] => Term::Number(Number::ZERO),
            [only] => return self.term(only),
            _ => Term::Pair(self.tuple(&items[..items.len() / 2]), self.tuple(&items[items.len() / 2..])),
        };
        self.add(term)
    }

    pub(super) fn pattern(&mut self, shape: &Shape) -> PatternId {
        let pattern = match shape {
            Shape::Any => Pattern::Wildcard,
            &Shape::Variable(name) => Pattern::Name(name),
            &Shape::Number(number) => Pattern::Number(number),
            Shape::Constructor(global, fields) => {
                let name = self.name_of(*global);
                let arguments = fields.iter().map(|field| self.pattern(field)).collect();
                Pattern::Apply { head: self.identifier(name), arguments }
            }
            Shape::Tuple(items) => match &items[..] {
                [] => Pattern::Wildcard,
                [only] => return self.pattern(only),
                _ => {
                    let (left, right) = items.split_at(items.len() / 2);
                    Pattern::Pair(self.pattern(&Shape::Tuple(left.into())), self.pattern(&Shape::Tuple(right.into())))
                }
            },
        };
        self.program.add_pattern(pattern, self.span)
    }

    pub(super) fn bind(&mut self, variable: Name, value: &Code, body: TermId) -> TermId {
        let term = Term::Let { pattern: self.pattern(&Shape::Variable(variable)), value: self.term(value), body };
        self.add(term)
    }

    pub(super) fn aliased(&mut self, aliases: &Aliases, body: TermId) -> TermId {
        aliases.iter().rfold(body, |body, &(written, variable)| self.bind(written, &Code::Variable(variable), body))
    }

    pub(super) fn row(&mut self, shapes: &[Shape], body: TermId) -> Arm {
        let patterns = shapes.iter().map(|shape| self.pattern(shape)).collect();
        Arm { patterns, premises: Vec::new(), body, span: self.span }
    }

    /// `match subject { shape: then; _: otherwise }`
    pub(super) fn branch(&mut self, subject: &Code, shape: Shape, then: TermId, otherwise: TermId) -> TermId {
        let arms = vec![self.row(&[shape], then), self.row(&[Shape::Any], otherwise)];
        self.match_on(std::slice::from_ref(subject), arms)
    }

    /// `then` sees what the premises bind.
    pub(super) fn guard(&mut self, premises: Vec<Premise>, then: TermId, otherwise: TermId) -> TermId {
        let arms = vec![Arm { premises, ..self.row(&[Shape::Any], then) }, self.row(&[Shape::Any], otherwise)];
        self.match_on(&[Code::Number(0)], arms)
    }

    pub(super) fn match_on(&mut self, subjects: &[Code], arms: Vec<Arm>) -> TermId {
        let subjects = subjects.iter().map(|subject| Subject { name: None, value: self.term(subject) }).collect();
        self.add(Term::Match { subjects, arms })
    }

    pub(super) fn add_rule(&mut self, name: Name, shapes: &[Shape], body: TermId) {
        let arm = self.row(shapes, body);
        self.unvisited.push((self.program.rules.len(), self.parameters.clone()));
        let rule = Rule { name: self.identifier(name), arm, origin: Origin::Generated { parent: self.parent } };
        self.program.rules.push(rule);
    }

    /// Each constructor comes with its fields.
    pub(super) fn add_type(&mut self, role: &str, constructors: &[(Name, Vec<Name>)]) {
        let name = self.top_level_name(role);
        let constructors = constructors.iter().map(|(name, fields)| ConstructorDeclaration {
            name: self.identifier(*name),
            fields: fields.iter().map(|&field| self.identifier(field)).collect(),
        });
        let constructors = constructors.collect();
        let origin = Origin::Generated { parent: self.parent };
        self.program.types.push(DataDeclaration { name: self.identifier(name), constructors, origin });
    }
}
