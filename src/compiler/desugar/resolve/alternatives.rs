//! Resolves `(| P Q)` and `(! P)`.
//!
//! Where they are pure structure, they stay patterns. Where they compute, their tests are not the whole row's, so they
//! become a match of their own in a premise:
//!
//! ```text
//! F (! ^x) = body
//! F v = body where match v { w: 0 where (Data.equal w x); *: 1 }
//! ```

use hashbrown::HashMap;

use super::Resolver;
use super::context::{Context, Place};
use super::failure::Pending;
use super::scope::Local;
use crate::compiler::desugar::{Match, MatchKind, Pattern, PatternId, Premise, Row, Term, TermId, Variable};
use crate::compiler::syntax::{self, Identifier, Name};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Label;
use crate::net::Number;

struct Alternative {
    pattern: PatternId,
    premises: Vec<Premise>,
    locals: Vec<Local>,
    span: Span,
}

impl Alternative {
    fn variables(&self) -> HashMap<Name, Variable> {
        self.locals.iter().map(|local| (local.name, local.variable)).collect()
    }
}

impl Resolver<'_> {
    fn alternative(&mut self, id: syntax::PatternId, context: Context) -> Alternative {
        let first_local = self.scope.locals.len();
        let first_pending = self.pending.len();
        // Alternatives have different implicit fields, so none is bound.
        let place = if let Place::Subject(_) = context.place { Place::Subject(None) } else { context.place };
        let pattern = self.pattern(id, context.at(place));
        let premises = self.take_premises(first_pending);
        let locals = self.scope.take_from(first_local);
        Alternative { pattern, premises, locals, span: self.program.pattern_span(id) }
    }

    pub(super) fn negation(&mut self, negated: syntax::PatternId, span: Span, context: Context) -> PatternId {
        let Alternative { pattern, premises, .. } = self.alternative(negated, context);
        if premises.is_empty() {
            return self.patterns.add(Pattern::Not(pattern), span);
        }
        let [no, yes] = [0, 1].map(|number| self.body.add(Term::Number(Number::unsigned(number))));
        let (whole, verdict) =
            self.match_apart(vec![Row { patterns: vec![pattern], premises, body: no, span }], yes, span);
        self.require(verdict, span);
        whole
    }

    pub(super) fn either(&mut self, written: &[syntax::PatternId], span: Span, context: Context) -> PatternId {
        let alternatives: Vec<_> = written.iter().map(|&id| self.alternative(id, context)).collect();
        let bound = self.common_locals(&alternatives);
        let variables: Vec<_> = bound.iter().map(|&identifier| self.bind(identifier)).collect();
        if alternatives.iter().any(|alternative| !alternative.premises.is_empty()) {
            return self.either_apart(alternatives, &bound, &variables, span);
        }
        for alternative in &alternatives {
            let own = alternative.variables();
            let new_names: HashMap<_, _> =
                bound.iter().zip(&variables).filter_map(|(name, &new)| Some((*own.get(&name.name)?, new))).collect();
            if !new_names.is_empty() {
                self.patterns.rename(alternative.pattern, |old| new_names.get(&old).copied().unwrap_or(old));
            }
        }
        self.patterns.add(Pattern::Or(alternatives.iter().map(|alternative| alternative.pattern).collect()), span)
    }

    /// The names that the alternatives bind, `_` aside. It is an error if they differ.
    fn common_locals(&mut self, alternatives: &[Alternative]) -> Vec<Identifier> {
        let mut seen = hashbrown::HashSet::new();
        let locals = alternatives.iter().flat_map(|alternative| &alternative.locals);
        let locals = locals.filter(|local| &self.program[local.name] != "_" && seen.insert(local.name));
        let bound: Vec<_> = locals.map(|local| Identifier { name: local.name, span: local.span }).collect();
        for alternative in alternatives {
            let own = alternative.variables();
            if let Some(missing) = bound.iter().find(|identifier| !own.contains_key(&identifier.name)) {
                let message = format!("`{}` is not bound in every alternative", &self.program[missing.name]);
                let error = Diagnostic::error(message).label(missing.span, "bound here");
                self.report(error.label(alternative.span, "but not here"));
            }
        }
        bound
    }

    /// The match gives an `Outcome` that holds the bindings in nested pairs, or a condition if there are none.
    fn either_apart(
        &mut self,
        alternatives: Vec<Alternative>,
        bound: &[Identifier],
        variables: &[Variable],
        span: Span,
    ) -> PatternId {
        let row = |alternative: Alternative| {
            let own = alternative.variables();
            let values = bound.iter().map(|name| own.get(&name.name).map_or(Term::Eraser, |&it| Term::Variable(it)));
            let values: Vec<_> = values.map(|value| self.body.add(value)).collect();
            let pair = |left, right| self.body.add(Term::Combine { label: Label::PAIR, left, right });
            let body = match values.into_iter().reduce(pair) {
                Some(bindings) => self.call_prelude("Outcome.ok", vec![bindings]),
                None => self.body.add(Term::Number(Number::unsigned(1))),
            };
            Row { patterns: vec![alternative.pattern], premises: alternative.premises, body, span: alternative.span }
        };
        let rows = alternatives.into_iter().map(row).collect();
        let binders: Vec<_> =
            variables.iter().map(|&variable| self.patterns.add(Pattern::Bind(variable), span)).collect();
        let bindings = binders.into_iter().reduce(|left, right| self.patterns.add(Pattern::Pair([left, right]), span));
        let pattern = bindings.map(|bindings| self.prelude_pattern("Outcome.ok", vec![bindings], span));
        let otherwise = match pattern {
            Some(_) => self.call_prelude("Outcome.failed", Vec::new()),
            None => self.body.add(Term::Number(Number::ZERO)),
        };
        let (whole, value) = self.match_apart(rows, otherwise, span);
        self.pending.push(Pending::Premise(Premise { value, pattern, span }));
        whole
    }

    /// A pattern that takes any value, and a match of that value against `rows`.
    fn match_apart(&mut self, rows: Vec<Row>, otherwise: TermId, span: Span) -> (PatternId, TermId) {
        let (whole, subject) = self.capture(span);
        let form =
            Match { kind: MatchKind::Generated, span, subjects: vec![subject], rows, otherwise: Some(otherwise) };
        (whole, self.add_match(form))
    }
}
