//! Resolves terms.

use super::Resolver;
use super::failure::OnFailure;
use crate::compiler::desugar::{Deferred, Resolved, Term, TermId};
use crate::compiler::syntax::{self, Identifier, Name};
use crate::net::{Label, TagKind};
use crate::stack::deeper;

impl Resolver<'_> {
    pub(super) fn term(&mut self, id: syntax::TermId) -> TermId {
        deeper(|| self.at(self.program.term_span(id), |resolver| resolver.term_here(id)))
    }

    fn term_here(&mut self, id: syntax::TermId) -> TermId {
        let program = self.program;
        let span = self.program.term_span(id);
        let term = match program[id] {
            syntax::Term::Name(_) | syntax::Term::Apply { tag: None, .. } | syntax::Term::Unwrap { .. } => {
                return self.call(id, None);
            }
            syntax::Term::Scopeless(name) => Term::Variable(self.use_scopeless(name, span)),
            syntax::Term::Number(number) => Term::Number(number),
            syntax::Term::Eraser => Term::Eraser,
            syntax::Term::String(ref codes) => return self.string(codes.iter().copied()),
            syntax::Term::List(ref items) => {
                let cons = self.globals.of_prelude("List.cons");
                let nil = self.globals.of_prelude("List.nil");
                Term::Sequence { cons, nil, items: self.terms(items) }
            }
            syntax::Term::Pair(left, right) => self.combine(Label::PAIR, left, right),
            syntax::Term::Quote(quote) => {
                let (constructor, field) = quote.parts();
                let fields = self.terms(field.as_slice());
                return self.call_prelude(constructor, fields);
            }
            syntax::Term::Lambda { tag, parameter, body } => self.scoped(|resolver| {
                let parameter = parameter.map(|parameter| resolver.bind(parameter));
                Term::Lambda { label: resolver.function_label(tag), parameter, body: resolver.function_body(body) }
            }),
            syntax::Term::ScopelessLambda { tag, parameter, body } => {
                let sink = Term::Variable(self.bind_scopeless(parameter));
                let left = self.body.add(sink);
                let right = self.function_body(body);
                let lambda = self.body.add(Term::Combine { label: self.function_label(tag), left, right });
                self.end_scopeless_lambda(parameter.name, lambda);
                return lambda;
            }
            syntax::Term::Apply { tag, function, ref arguments } => Term::Apply {
                label: self.function_label(tag),
                function: self.term(function),
                arguments: self.terms(arguments),
            },
            syntax::Term::Operate { operator, left, right } => {
                Term::Operate { operator, left: self.term(left), right: self.term(right) }
            }
            syntax::Term::Superposition { tag, left, right } => {
                let untagged = || self.globals.labels.of_untagged_superposition(id);
                self.combine(self.superposition_label(tag).unwrap_or_else(untagged), left, right)
            }
            syntax::Term::Let { pattern, value, body } => return self.binding(pattern, value, body),
            syntax::Term::Duplicate { tag, ref copies, value, body } => {
                return self.duplicate(tag, **copies, value, body);
            }
            syntax::Term::Match { ref subjects, ref arms } => return self.match_term(subjects, arms, span),
            syntax::Term::Matches { term, pattern } => return self.match_function(term, pattern, span),
            syntax::Term::Suspend(term) => {
                Term::Stage(Resolved::Deferred(Deferred { action: None, term: self.function_body(term) }))
            }
            syntax::Term::Catch(term) => return self.catch(term),
            syntax::Term::Fail(ref message) => return self.fail(message, span),
            // The rewrite that leaves one behind has reported why.
            syntax::Term::Search(_) => Term::Eraser,
        };
        self.body.add(term)
    }

    pub(super) fn terms(&mut self, ids: &[syntax::TermId]) -> Vec<TermId> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    pub(super) fn string(&mut self, codes: impl Iterator<Item = u32>) -> TermId {
        let cons = self.globals.of_prelude("String.cons");
        let nil = self.globals.of_prelude("String.nil");
        let items = codes.map(|code| self.body.add(Term::Number(u64::from(code).into()))).collect();
        self.body.add(Term::Sequence { cons, nil, items })
    }

    fn combine(&mut self, label: Label, left: syntax::TermId, right: syntax::TermId) -> Term<Resolved> {
        Term::Combine { label, left: self.term(left), right: self.term(right) }
    }

    fn function_label(&self, tag: Option<Name>) -> Label {
        tag.map_or(Label::FUNCTION, |tag| self.globals.labels.of_tag(self.program, TagKind::Function, tag))
    }

    fn superposition_label(&self, tag: Option<Name>) -> Option<Label> {
        tag.map(|tag| self.globals.labels.of_tag(self.program, TagKind::Superposition, tag))
    }

    fn function_body(&mut self, body: syntax::TermId) -> TermId {
        self.with_failure(OnFailure::UnderLambda, |resolver| resolver.term(body))
    }

    fn duplicate(
        &mut self,
        tag: Option<Name>,
        copies: [Option<Identifier>; 2],
        value: syntax::TermId,
        body: syntax::TermId,
    ) -> TermId {
        let label = self.superposition_label(tag);
        let value = self.term(value);
        self.scoped(|resolver| {
            let parts = copies.map(|copy| copy.map(|copy| resolver.bind(copy)));
            resolver.around(body, resolver.program.term_span(body), |body| Term::Split { label, parts, value, body })
        })
    }
}
