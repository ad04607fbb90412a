//! Resolves patterns. One that computes, such as `^x`, becomes a variable and a pending premise.

use super::Resolver;
use super::context::{Context, Place};
use crate::compiler::desugar::{Pattern, PatternId, Term, TermId};
use crate::compiler::syntax::{self, Identifier, Name};
use crate::diagnostics::{Diagnostic, Span, Warning, counted};
use crate::net::ConstructorId;
use crate::stack::deeper;

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, id: syntax::PatternId, context: Context) -> PatternId {
        deeper(|| self.at(self.program.pattern_span(id), |resolver| resolver.pattern_here(id, context)))
    }

    fn pattern_here(&mut self, id: syntax::PatternId, context: Context) -> PatternId {
        let program = self.program;
        let span = self.program.pattern_span(id);
        let inner = context.at(Place::Inner);
        let pattern = match program[id] {
            syntax::Pattern::Wildcard => Pattern::Any,
            syntax::Pattern::Name(name) => match self.find_constructor(name) {
                Some(constructor) => self.constructor(constructor, &[], span, context),
                None if context.compares && self.is_comparable(name) => return self.compare_with(name, span, context),
                None => self.variable(Identifier { name, span }, context),
            },
            syntax::Pattern::Apply { head, ref arguments } => match self.find_constructor(head.name) {
                Some(constructor) => self.constructor(constructor, arguments, span, context),
                None => self.unknown_constructor(head, arguments, inner),
            },
            syntax::Pattern::Number(number) => Pattern::Number(number),
            syntax::Pattern::Successor { least, rest } => {
                let rest = match rest {
                    Some(rest) => self.pattern(rest, context.at(Place::Number)),
                    None => self.implicit(context, Place::Number, span, |subject| format!("{subject}-{least}")),
                };
                Pattern::Successor { least, rest }
            }
            syntax::Pattern::Pair(left, right) => Pattern::Pair([left, right].map(|side| self.pattern(side, inner))),
            syntax::Pattern::List(ref items) => {
                let items = self.all_patterns(items, inner);
                return self.sequence(["List.cons", "List.nil"], items, span);
            }
            syntax::Pattern::String(ref codes) => {
                let items = codes.iter().map(|&code| self.patterns.add(Pattern::Number(code.into()), span)).collect();
                return self.sequence(["String.cons", "String.nil"], items, span);
            }
            syntax::Pattern::Quote(quote) => {
                let (constructor, field) = quote.parts();
                let fields = self.all_patterns(field.as_slice(), inner);
                return self.prelude_pattern(constructor, fields, span);
            }
            syntax::Pattern::As { name, pattern } => self.named(name, pattern, context),
            syntax::Pattern::Value(term) => {
                let is_numeric = self.is_number(term) || context.place == Place::Number;
                let expected = self.term(term);
                return self.compare(expected, is_numeric, span);
            }
            syntax::Pattern::Predicate(function) => {
                let (pattern, value) = self.capture(span);
                let verdict = self.call(function, Some(value));
                self.require(verdict, span);
                return pattern;
            }
            syntax::Pattern::And(ref parts) => Pattern::And(self.all_patterns(parts, context)),
            syntax::Pattern::Or(ref alternatives) => return self.either(alternatives, span, context),
            syntax::Pattern::Not(negated) => return self.negation(negated, span, context),
        };
        self.patterns.add(pattern, span)
    }

    fn all_patterns(&mut self, ids: &[syntax::PatternId], context: Context) -> Vec<PatternId> {
        ids.iter().map(|&id| self.pattern(id, context)).collect()
    }

    fn sequence(&mut self, [cons, nil]: [&str; 2], items: Vec<PatternId>, span: Span) -> PatternId {
        let end = self.prelude_pattern(nil, Vec::new(), span);
        items.into_iter().rfold(end, |tail, head| self.prelude_pattern(cons, vec![head, tail], span))
    }

    /// Actions cannot be taken apart.
    pub(super) fn find_constructor(&self, name: Name) -> Option<ConstructorId> {
        self.globals.constructor(self.find_global(name).filter(|&symbol| self.globals.effect(symbol).is_none())?)
    }

    fn constructor(
        &mut self,
        constructor: ConstructorId,
        written: &[syntax::PatternId],
        span: Span,
        context: Context,
    ) -> Pattern {
        let declared = &self.globals[constructor];
        if written.is_empty() && matches!(context.place, Place::Subject(_)) {
            let fields = declared.fields.iter();
            let fields = fields
                .map(|field| self.implicit(context, Place::Inner, span, |subject| format!("{subject}.{}", field.name)));
            return Pattern::Constructor { constructor, fields: fields.collect() };
        }
        let fields = self.all_patterns(written, context.at(Place::Inner));
        if fields.len() != declared.fields.len() {
            let name = &declared.name;
            let wanted = counted(declared.fields.len(), "field");
            let error = Diagnostic::error(format!("`{name}` has {wanted}, but this pattern gives {}", fields.len()));
            let form: String = declared.fields.iter().flat_map(|field| [" ", &field.name]).collect();
            self.report(error.at(span).note(format!("it is declared as `({name}{form})`")));
            return Pattern::And(fields);
        }
        Pattern::Constructor { constructor, fields }
    }

    fn unknown_constructor(&mut self, head: Identifier, arguments: &[syntax::PatternId], context: Context) -> Pattern {
        let name = &self.program[head.name];
        let constructors =
            self.globals.visible_names().filter(|&(_, symbol)| self.globals.constructor(symbol).is_some());
        let suggestion = self.suggestion(name, constructors.map(|(name, _)| name));
        let error = Diagnostic::error(format!("`{name}` is not a constructor")).at(head.span).suggest(suggestion);
        self.report(self.advise_declaring(error));
        Pattern::And(self.all_patterns(arguments, context))
    }

    /// Binds a name that is made from the subject's, if it has one and the program mentions the result.
    fn implicit(
        &mut self,
        context: Context,
        place: Place,
        span: Span,
        spell: impl FnOnce(&str) -> String,
    ) -> PatternId {
        let name = match context.place {
            Place::Subject(Some(subject)) => self.program.names.get(&spell(&self.program[subject])),
            _ => None,
        };
        let bind = |name| self.variable(Identifier { name, span: Span::NOWHERE }, context.at(place));
        let pattern = name.map_or(Pattern::Any, bind);
        self.patterns.add(pattern, span)
    }

    fn variable(&mut self, identifier: Identifier, context: Context) -> Pattern {
        let Some(earlier) = self.scope.position(identifier.name).filter(|&position| position >= context.row_start)
        else {
            let variable = self.bind(identifier);
            self.scope.locals.last_mut().expect("it was just bound").is_number = context.place == Place::Number;
            return Pattern::Bind(variable);
        };
        let name = &self.program[identifier.name];
        if name != "_" && identifier.span != Span::NOWHERE {
            let warning = Diagnostic::warning(Warning::RepeatedBinding, format!("this row binds `{name}` twice"))
                .label(identifier.span, "this matches anything")
                .label(self.scope.locals[earlier].span, "this binding wins");
            self.report(warning.note(format!("to require an equal value, write `^{name}`")));
        }
        Pattern::Any
    }

    /// `name@pattern`
    fn named(&mut self, name: Identifier, pattern: syntax::PatternId, context: Context) -> Pattern {
        let spelling = &self.program[name.name];
        if self.find_constructor(name.name).is_some() {
            self.report(
                Diagnostic::error(format!("`{spelling}` is a constructor, so `@` cannot bind it")).at(name.span),
            );
        } else if context.compares && self.is_comparable(name.name) {
            let error = Diagnostic::error(format!("`{spelling}` is already in scope, so `@` cannot bind it here"));
            self.report(error.at(name.span).note(format!("choose another name, or compare with `(& {spelling} ...)`")));
            return Pattern::And(vec![self.pattern(pattern, context)]);
        }
        let whole = self.variable(name, context);
        let span = self.program.pattern_span(pattern);
        let rest = match self.program[pattern] {
            syntax::Pattern::Name(other) if &self.program[other] != "_" && self.find_constructor(other).is_none() => {
                self.compare_with(other, span, context)
            }
            _ => self.pattern(pattern, context),
        };
        Pattern::And(vec![self.patterns.add(whole, name.span), rest])
    }

    fn is_comparable(&self, name: Name) -> bool {
        self.scope.position(name).is_some() && &self.program[name] != "_"
    }

    fn compare_with(&mut self, name: Name, span: Span, context: Context) -> PatternId {
        let Some(position) = self.scope.position(name) else {
            let error = Diagnostic::error(format!("unbound name `{}`", &self.program[name])).at(span);
            self.report(error.note("a variable to the right of `@` is compared, so it must already be bound"));
            return self.patterns.add(Pattern::Any, span);
        };
        let is_numeric = self.scope.locals[position].is_number || context.place == Place::Number;
        let expected = self.scope.use_local(name).map_or(Term::Eraser, Term::Variable);
        let expected = self.body.add(expected);
        self.compare(expected, is_numeric, span)
    }

    fn compare(&mut self, expected: TermId, is_numeric: bool, span: Span) -> PatternId {
        let (pattern, value) = self.capture(span);
        let verdict = self.equality(value, expected, is_numeric);
        self.require(verdict, span);
        pattern
    }

    /// A pattern that matches anything, and a term for what it matched.
    pub(super) fn capture(&mut self, span: Span) -> (PatternId, TermId) {
        let variable = self.body.variable(None);
        (self.patterns.add(Pattern::Bind(variable), span), self.body.add(Term::Variable(variable)))
    }
}
