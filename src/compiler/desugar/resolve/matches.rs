//! Resolves rows and their premises, and the terms that have them: `match`, `let` and `(? term pattern)`.

use super::Resolver;
use super::context::{Context, Place};
use super::failure::{Block, OnFailure, Pending};
use crate::compiler::desugar::{Match, MatchKind, Pattern, PatternId, Premise, Resolved, Row, Term, TermId};
use crate::compiler::syntax::{self, Arm, Identifier, Name, Origin, Subject};
use crate::diagnostics::{Diagnostic, Span, Warning};

/// A row of which it is not yet known whether it gives an `Outcome`.
pub(super) struct OpenRow {
    patterns: Vec<PatternId>,
    premises: Vec<Premise>,
    pub(super) block: Block,
    span: Span,
}

impl Resolver<'_> {
    pub(super) fn add_match(&mut self, form: Match) -> TermId {
        self.body.add(Term::Stage(Resolved::Match(Box::new(form))))
    }

    /// Takes what became pending since `mark`, for a row.
    pub(super) fn take_premises(&mut self, mark: usize) -> Vec<Premise> {
        let pending = self.pending.split_off(mark);
        self.premises(&pending).into_iter().map(|(premise, _)| premise).collect()
    }

    /// `places` says where each of the arm's patterns stands.
    pub(super) fn row(&mut self, arm: &Arm, places: &[Place], body: impl FnOnce(&mut Self) -> TermId) -> OpenRow {
        self.scoped(|resolver| {
            let mark = resolver.pending.len();
            let context = Context::binding(resolver.scope.locals.len());
            let patterns = arm.patterns.iter().zip(places);
            let patterns = patterns.map(|(&pattern, &place)| resolver.pattern(pattern, context.at(place))).collect();
            let mut premises = resolver.take_premises(mark);
            let matches_may_miss = resolver.matches_may_miss();
            for &premise in &arm.premises {
                resolver.with_failure(OnFailure::Propagates { matches_may_miss }, |resolver| resolver.premise(premise));
                premises.extend(resolver.take_premises(mark));
            }
            OpenRow { patterns, premises, block: resolver.block(body), span: arm.span }
        })
    }

    fn matches_may_miss(&self) -> bool {
        self.failure == OnFailure::Propagates { matches_may_miss: true }
    }

    fn premise(&mut self, syntax::Premise { term, pattern }: syntax::Premise) {
        let span = self.program.term_span(term);
        match (pattern, &self.program[term]) {
            (Some(pattern), _) => self.require_match(term, pattern, None, span.to(self.program.pattern_span(pattern))),
            (None, &syntax::Term::Matches { term, pattern }) => self.require_match(term, pattern, None, span),
            (None, _) => {
                let value = self.term(term);
                if !self.is_failing_call(term) {
                    self.require(value, span);
                }
            }
        }
    }

    /// Leaves pending that `term` matches both `pattern` and `whole`.
    fn require_match(
        &mut self,
        term: syntax::TermId,
        pattern: syntax::PatternId,
        whole: Option<PatternId>,
        span: Span,
    ) {
        let value = self.term(term);
        // The match itself comes before the tests within its pattern.
        let slot = self.pending.len();
        self.require(value, span);
        let pattern = self.pattern(pattern, Context::comparing(self.scope.locals.len()));
        let pattern = whole.map_or(pattern, |whole| self.patterns.add(Pattern::And(vec![whole, pattern]), span));
        self.pending[slot] = Pending::Premise(Premise { value, pattern: Some(pattern), span });
    }

    pub(super) fn match_function(&mut self, term: syntax::TermId, pattern: syntax::PatternId, span: Span) -> TermId {
        let mark = self.pending.len();
        let (whole, value) = self.capture(span);
        self.scoped(|resolver| resolver.require_match(term, pattern, Some(whole), span));
        if !self.allows_failure(|_| "`(? term pattern)`".to_owned(), span) {
            self.pending.truncate(mark);
        }
        value
    }

    pub(super) fn binding(
        &mut self,
        pattern: syntax::PatternId,
        value: syntax::TermId,
        body: syntax::TermId,
    ) -> TermId {
        let value = self.term(value);
        let span = self.program.pattern_span(pattern);
        let name = match self.program[pattern] {
            syntax::Pattern::Wildcard => None,
            syntax::Pattern::Name(name) if self.find_constructor(name).is_none() => Some(Identifier { name, span }),
            _ => {
                let arm = Arm { patterns: vec![pattern], premises: Vec::new(), body, span };
                let row = self.row(&arm, &[Place::Inner], |resolver| resolver.term(body));
                return self.finish_match(MatchKind::Let, span, vec![value], vec![row]);
            }
        };
        self.scoped(|resolver| {
            // Generated rules give their variables the names that written terms use, which needs no `let`.
            if let (Origin::Generated { .. }, Some(name), &Term::Variable(variable)) =
                (resolver.origin, name, &resolver.body[value])
            {
                resolver.bind_to(name, variable);
                return resolver.term(body);
            }
            let variable = name.map(|name| resolver.bind(name));
            resolver.around(body, span, |body| Term::Let { variable, value, body })
        })
    }

    pub(super) fn match_term(&mut self, subjects: &[Subject], arms: &[Arm], span: Span) -> TermId {
        let values = subjects.iter().map(|subject| self.term(subject.value)).collect();
        let places: Vec<_> = subjects.iter().map(|&subject| Place::Subject(self.subject_name(subject))).collect();
        let mut rows: Vec<_> = Vec::new();
        let wholes = self.scoped(|resolver| {
            let names =
                subjects.iter().map(|subject| subject.name.map(|name| Identifier { span: Span::NOWHERE, ..name }));
            let wholes: Vec<_> = names.map(|name| name.map(|name| resolver.bind(name))).collect();
            rows.extend(arms.iter().map(|arm| resolver.row(arm, &places, |resolver| resolver.term(arm.body))));
            wholes
        });
        let binds_only = |&pattern: &PatternId| matches!(self.patterns[pattern], Pattern::Any | Pattern::Bind(_));
        if rows.iter().all(|row| row.premises.is_empty() && row.patterns.iter().all(binds_only)) {
            let warning =
                Diagnostic::warning(Warning::MatchOnlyVariables, "this match has only variables, so it tests nothing");
            self.report(warning.at(span).note("a `let` says the same"));
        }
        // `match x = value { p: body }` is `match value { x@p: body }`.
        for (pattern, whole) in rows.iter_mut().flat_map(|row| row.patterns.iter_mut().zip(&wholes)) {
            if let Some(whole) = *whole {
                let span = self.patterns.span(*pattern);
                let whole = self.patterns.add(Pattern::Bind(whole), span);
                *pattern = self.patterns.add(Pattern::And(vec![whole, *pattern]), span);
            }
        }
        self.finish_match(MatchKind::Match, span, values, rows)
    }

    fn subject_name(&self, subject: Subject) -> Option<Name> {
        match self.program[subject.value] {
            syntax::Term::Name(name) if subject.name.is_none() => Some(name),
            _ => subject.name.map(|name| name.name),
        }
    }

    fn finish_match(&mut self, kind: MatchKind, span: Span, subjects: Vec<TermId>, rows: Vec<OpenRow>) -> TermId {
        let always_applies =
            |row: &OpenRow| row.premises.is_empty() && row.patterns.iter().all(|&it| self.is_irrefutable(it));
        let gives_outcome = rows.iter().any(|row| self.may_fail(&row.block))
            || (self.matches_may_miss() && !rows.iter().any(always_applies));
        let term = self.build_match(kind, span, subjects, rows, gives_outcome);
        if gives_outcome { self.unwrap(term, None, span) } else { term }
    }

    pub(super) fn build_match(
        &mut self,
        kind: MatchKind,
        span: Span,
        subjects: Vec<TermId>,
        rows: Vec<OpenRow>,
        gives_outcome: bool,
    ) -> TermId {
        let close = |OpenRow { patterns, premises, block, span }| Row {
            patterns,
            premises,
            body: self.close(block, gives_outcome),
            span,
        };
        let rows = rows.into_iter().map(close).collect();
        let may_miss = gives_outcome && self.matches_may_miss();
        let otherwise = may_miss.then(|| self.call_prelude("Outcome.failed", Vec::new()));
        self.add_match(Match { kind, span, subjects, rows, otherwise })
    }

    /// May say no of a pattern that always matches.
    fn is_irrefutable(&self, pattern: PatternId) -> bool {
        self.patterns.descendants(pattern).all(|part| match self.patterns[part] {
            Pattern::Any | Pattern::Bind(_) | Pattern::Pair(_) | Pattern::And(_) => true,
            Pattern::Constructor { constructor, .. } => {
                self.globals.types[constructor.data_type as usize].constructors.len() == 1
            }
            Pattern::Number(_) | Pattern::Successor { .. } | Pattern::Or(_) | Pattern::Not(_) => false,
        })
    }
}
