//! Shorthands for writing the syntax tree.

use crate::compiler::syntax::{Arm, Identifier, Name, Origin, Pattern, Program, Rule, Subject, Term, TermId};
use crate::diagnostics::Span;
use crate::net::Builtin;

#[derive(Default)]
pub(super) struct Tree {
    pub(super) program: Program,
}

impl Tree {
    pub(super) fn name(&mut self, spelling: &str) -> Name {
        self.program.names.intern(spelling)
    }

    pub(super) fn fresh(&mut self) -> Name {
        self.program.names.fresh("x'")
    }

    pub(super) fn add(&mut self, term: Term) -> TermId {
        self.program.add_term(term, Span::NOWHERE)
    }

    pub(super) fn named(&mut self, name: Name) -> TermId {
        self.add(Term::Name(name))
    }

    pub(super) fn apply(&mut self, function: TermId, arguments: Vec<TermId>, span: Span) -> TermId {
        if arguments.is_empty() {
            return function;
        }
        self.program.add_term(Term::Apply { tag: None, function, arguments }, span)
    }

    /// Applies a top-level name to variables.
    pub(super) fn call(&mut self, callee: Name, variables: &[Name]) -> TermId {
        let function = self.named(callee);
        let arguments = variables.iter().map(|&variable| self.named(variable)).collect();
        self.apply(function, arguments, Span::NOWHERE)
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: Vec<TermId>, span: Span) -> TermId {
        let name = self.program.names.prelude(builtin.name());
        let function = self.named(name);
        self.apply(function, arguments, span)
    }

    /// For a built-in whose one argument means nothing.
    pub(super) fn bare_builtin(&mut self, builtin: Builtin) -> TermId {
        let nothing = self.add(Term::Eraser);
        self.builtin(builtin, vec![nothing], Span::NOWHERE)
    }

    pub(super) fn lambda(&mut self, name: Name, body: TermId) -> TermId {
        let parameter = Some(Identifier { name, span: Span::NOWHERE });
        self.add(Term::Lambda { tag: None, parameter, body })
    }

    pub(super) fn bind(&mut self, name: Name, value: TermId, body: TermId) -> TermId {
        let pattern = self.program.add_pattern(Pattern::Name(name), Span::NOWHERE);
        self.add(Term::Let { pattern, value, body })
    }

    /// `match subject { pattern: matched; _: otherwise }`
    pub(super) fn either(&mut self, subject: TermId, pattern: Pattern, matched: TermId, otherwise: TermId) -> TermId {
        let arms = [(pattern, matched), (Pattern::Wildcard, otherwise)].map(|(pattern, body)| {
            let patterns = vec![self.program.add_pattern(pattern, Span::NOWHERE)];
            Arm { patterns, premises: Vec::new(), body, span: Span::NOWHERE }
        });
        self.add(Term::Match { subjects: vec![Subject { name: None, value: subject }], arms: arms.into() })
    }

    pub(super) fn choose(&mut self, condition: TermId, yes: TermId, no: TermId) -> TermId {
        self.either(condition, Pattern::Number(0), no, yes)
    }

    pub(super) fn define(&mut self, name: Name, origin: Origin, parameters: &[Name], body: TermId, span: Span) {
        let patterns =
            parameters.iter().map(|&it| self.program.add_pattern(Pattern::Name(it), Span::NOWHERE)).collect();
        let arm = Arm { patterns, premises: Vec::new(), body, span };
        self.program.rules.push(Rule { name: Identifier { name, span }, arm, origin });
    }
}
