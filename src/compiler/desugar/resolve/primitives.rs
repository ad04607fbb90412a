//! Resolves the uses of the library that are no plain calls: its functions on numbers, and its actions.

use super::Resolver;
use super::failure::OnFailure;
use crate::compiler::desugar::{Deferred, Resolved, Symbol, Term, TermId};
use crate::compiler::syntax::{self, Origin};
use crate::net::{Builtin, Effect, Label, Number, Operator};

impl Resolver<'_> {
    pub(super) fn primitive_call(&mut self, symbol: Symbol, arguments: &[syntax::TermId]) -> Option<TermId> {
        match self.globals.effect(symbol) {
            Some(Effect::Step) => self.step(symbol, arguments),
            Some(effect) if effect.needs_place() && self.origin != Origin::Prelude => self.located(symbol, arguments),
            _ => self.number_function(symbol, arguments).or_else(|| self.line_reader(symbol, arguments)),
        }
    }

    fn library_name(&self, symbol: Symbol) -> Option<&str> {
        let global = &self.globals[symbol];
        (global.origin == Origin::Prelude).then(|| global.name.trim_end_matches("$builtin"))
    }

    /// These read by themselves, so an error in the input has no other place than their call.
    fn line_reader(&mut self, symbol: Symbol, arguments: &[syntax::TermId]) -> Option<TermId> {
        let reads = matches!((self.library_name(symbol)?, arguments.len()), ("IO.each_line", 1) | ("IO.fold_lines", 2));
        if !reads || self.origin == Origin::Prelude {
            return None;
        }
        let arguments = self.terms(arguments);
        let function = self.body.add(Term::Global(symbol));
        let action = self.body.apply(function, arguments);
        Some(self.call_prelude(Builtin::Locate.name(), vec![action]))
    }

    /// A function of `Num` that has its arguments is an operator.
    fn number_function(&mut self, symbol: Symbol, arguments: &[syntax::TermId]) -> Option<TermId> {
        let operator =
            Operator::named(self.library_name(symbol)?).filter(|operator| operator.arity() == arguments.len())?;
        let operands = self.terms(arguments);
        let right = operands.get(1).copied().unwrap_or_else(|| self.body.add(Term::Number(Number::ZERO)));
        Some(self.body.add(Term::Operate { operator, left: operands[0], right }))
    }

    /// An action that remembers where it was written. One that lacks fields is a function of them.
    fn located(&mut self, symbol: Symbol, arguments: &[syntax::TermId]) -> Option<TermId> {
        let missing = self.globals[self.globals.constructor(symbol)?].fields.len().checked_sub(arguments.len())?;
        let parameters: Vec<_> = (0..missing).map(|_| self.body.variable(None)).collect();
        let mut fields = self.terms(arguments);
        fields.extend(parameters.iter().map(|&parameter| self.body.add(Term::Variable(parameter))));
        let constructor = self.body.add(Term::Global(symbol));
        let action = self.body.apply(constructor, fields);
        let located = self.call_prelude(Builtin::Locate.name(), vec![action]);
        Some(self.body.lambdas(&parameters, located))
    }

    /// A statement of `do`. What follows it is a function, but in the entry point a failure there may stop the run.
    fn step(&mut self, symbol: Symbol, arguments: &[syntax::TermId]) -> Option<TermId> {
        let &[action, next] = arguments else { return None };
        let syntax::Term::Suspend(function) = self.program[next] else { return None };
        let syntax::Term::Lambda { parameter, body, .. } = self.program[function] else { return None };
        let action = self.term(action);
        let failure = if self.failure == OnFailure::Stops { OnFailure::Stops } else { OnFailure::UnderLambda };
        let term = self.scoped(|resolver| {
            let parameter = parameter.map(|parameter| resolver.bind(parameter));
            let span = resolver.program.term_span(body);
            resolver.with_failure(failure, |it| {
                it.around(body, span, |body| Term::Lambda { label: Label::FUNCTION, parameter, body })
            })
        });
        let next = self.body.add(Term::Stage(Resolved::Deferred(Deferred { action: None, term })));
        let constructor = self.body.add(Term::Global(symbol));
        let step = self.body.apply(constructor, vec![action, next]);
        Some(if self.origin == Origin::Prelude { step } else { self.call_prelude(Builtin::Locate.name(), vec![step]) })
    }
}
