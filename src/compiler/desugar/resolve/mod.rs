//! Resolves the names of one definition, and removes its sugar.

mod alternatives;
mod calls;
mod context;
mod failure;
mod matches;
mod patterns;
mod primitives;
mod scope;
mod terms;

use super::{
    Body, Globals, MatchKind, Meaning, Pattern, PatternId, Patterns, Resolved, ResolvedBody, Symbol, Term, TermId,
};
use crate::compiler::syntax::{self, Origin, Program, Rule};
use crate::diagnostics::{Diagnostic, Span, counted};
use context::Place;
use failure::{OnFailure, Pending};
use scope::Scope;

struct Resolver<'a> {
    program: &'a Program,
    globals: &'a Globals,
    origin: Origin,
    body: Body<Resolved>,
    patterns: Patterns,
    scope: Scope,
    failure: OnFailure,
    /// What must hold for the enclosing blocks and rows not to fail, outermost first.
    pending: Vec<Pending>,
    diagnostics: &'a mut Vec<Diagnostic>,
    errors: usize,
    most_suggestions: usize,
}

/// `symbol` must have rules. A failure may reach it only if it `is_entry`, or its name ends in `?`. Only the first
/// errors get a "did you mean", since each takes time in the size of the program.
pub(crate) fn resolve(
    program: &Program,
    globals: &Globals,
    symbol: Symbol,
    is_entry: bool,
    most_suggestions: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> ResolvedBody {
    let Meaning::Rules(indices) = &globals[symbol].meaning else { unreachable!("only rules need resolving") };
    let rules: Vec<&Rule> = indices.iter().map(|&index| &program.rules[index]).collect();
    let failure = match is_entry {
        _ if program[rules[0].name.name].ends_with('?') => OnFailure::Propagates { matches_may_miss: true },
        true => OnFailure::Stops,
        false => OnFailure::Forbidden,
    };
    let mut resolver = Resolver {
        program,
        globals,
        origin: globals[symbol].origin,
        body: Body::default(),
        patterns: Patterns::default(),
        scope: Scope::default(),
        failure,
        pending: Vec::new(),
        diagnostics,
        errors: 0,
        most_suggestions,
    };
    let root = resolver.definition(&rules);
    resolver.body.set_definition(root);
    ResolvedBody { body: resolver.body, patterns: resolver.patterns }
}

impl Resolver<'_> {
    fn definition(&mut self, rules: &[&Rule]) -> TermId {
        let first = rules[0];
        let parameters: Vec<_> = first.arm.patterns.iter().map(|_| self.body.variable(None)).collect();
        let places = vec![Place::Inner; parameters.len()];
        let mut rows = Vec::new();
        let mut outer_wires = Vec::new();
        for rule in rules {
            if rule.arm.patterns.len() != parameters.len() {
                self.report_arity(first, rule);
                continue;
            }
            let mut is_scopeless_in_head = false;
            let mut row = self.row(&rule.arm, &places, |resolver| {
                is_scopeless_in_head = resolver.scope.has_scopeless();
                resolver.term(rule.arm.body)
            });
            let wires = if is_scopeless_in_head { &mut outer_wires } else { &mut row.block.wires };
            wires.extend(self.end_scopeless());
            rows.push(row);
        }
        let subjects = parameters.iter().map(|&parameter| self.body.add(Term::Variable(parameter))).collect();
        let gives_outcome = matches!(self.failure, OnFailure::Propagates { .. });
        let body = self.build_match(MatchKind::Rules, first.name.span, subjects, rows, gives_outcome);
        let body = self.declare_wires(&outer_wires, body);
        self.body.lambdas(&parameters, body)
    }

    fn report_arity(&mut self, first: &Rule, rule: &Rule) {
        let name = &self.program[rule.name.name];
        let patterns = counted(rule.arm.patterns.len(), "pattern");
        let message = format!("this rule of `{name}` has {patterns}, but the first has {}", first.arm.patterns.len());
        self.report(Diagnostic::error(message).at(rule.arm.span).label(first.arm.span, "the first rule"));
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        if diagnostic.is_error() || self.origin == Origin::User {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Gives `span` to the terms that `resolve` adds.
    fn at<T>(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.body.spans.enter(span);
        let resolved = resolve(self);
        self.body.spans.leave(outer);
        resolved
    }

    fn find_global(&self, name: syntax::Name) -> Option<Symbol> {
        self.globals.find(&self.program[name], self.origin)
    }

    fn call_prelude(&mut self, name: &str, arguments: Vec<TermId>) -> TermId {
        let function = self.body.add(Term::Global(self.globals.of_prelude(name)));
        self.body.apply(function, arguments)
    }

    fn prelude_pattern(&mut self, name: &str, fields: Vec<PatternId>, span: Span) -> PatternId {
        let constructor = self.globals.constructor(self.globals.of_prelude(name)).expect("the prelude declares it");
        self.patterns.add(Pattern::Constructor { constructor, fields }, span)
    }
}
