//! Checks the uses of strategies, and rewrites them in place.

use super::signatures::{Fallibility, Signature, lambda_failures};
use super::uses::{Call, Callee, Position, Slot, Uses};
use crate::compiler::syntax::{Identifier, Pattern, Program, Term, TermId};
use crate::diagnostics::{Diagnostic, Span, counted};

struct Rewriter<'a> {
    program: &'a mut Program,
    uses: &'a Uses,
    signatures: &'a [Option<Signature>],
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn rewrite(
    program: &mut Program,
    uses: &Uses,
    signatures: &[Option<Signature>],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut rewriter = Rewriter { program, uses, signatures, diagnostics };
    let assignments = || uses.assignments.iter().filter_map(|&(slot, term)| Some((slot, signatures[slot.0]?, term)));
    uses.inspections
        .iter()
        .for_each(|&(slot, pattern)| rewriter.check_inspection(slot, rewriter.program.pattern_span(pattern)));
    assignments().for_each(|(slot, signature, term)| rewriter.check_assignment(slot, signature, term));
    for call in &uses.calls {
        match call.callee {
            Callee::Definition => rewriter.check_definition_call(call),
            Callee::Slot(slot) => rewriter.call_slot(slot, call),
        }
    }
    assignments().for_each(|(_, signature, term)| rewriter.make_strategy(term, signature.arity));
}

impl Rewriter<'_> {
    fn slot_name(&self, slot: Slot) -> &str {
        &self.program[self.uses.slots[slot.0].name]
    }

    fn holds_strategy(&self, slot: Slot) -> bool {
        self.signatures[slot.0].is_some()
    }

    /// How many more arguments a call needs, if it needs any, and whether it may fail then.
    fn missing(&self, call: &Call) -> Option<(usize, bool)> {
        let (arity, may_fail) = match call.callee {
            Callee::Slot(slot) => (self.signatures[slot.0]?.arity, true),
            Callee::Definition => {
                let definition = &self.uses.definitions[&call.name.name];
                (definition.parameters.len(), definition.may_fail)
            }
        };
        (call.argument_count() < arity).then(|| (arity - call.argument_count(), may_fail))
    }

    fn check_inspection(&mut self, slot: Slot, span: Span) {
        if self.holds_strategy(slot) {
            let message = format!("`{}` takes a definition, so no pattern can look into it", self.slot_name(slot));
            self.diagnostics.push(Diagnostic::error(message).at(span));
        }
    }

    fn check_assignment(&mut self, slot: Slot, signature: Signature, term: TermId) {
        let name = self.slot_name(slot);
        let span = self.program.term_span(term);
        let missing = self.uses.call_at(term).and_then(|call| self.missing(call));
        let fails = |failure: &Fallibility| match *failure {
            Fallibility::Direct => true,
            Fallibility::Through(called) => self.holds_strategy(called),
        };
        let error = match missing {
            Some((count, true)) if count == signature.arity => return,
            Some((count, may_fail)) if may_fail || count > signature.arity => {
                Diagnostic::error(format!("`{name}` is given definitions that lack different numbers of arguments"))
                    .label(span, format!("this lacks {}", counted(count, "argument")))
                    .label(signature.origin, format!("this lacks {}", signature.arity))
            }
            _ if signature.is_condition && !lambda_failures(self.program, self.uses, term).iter().any(fails) => {
                Diagnostic::error(format!("this cannot fail, so a premise that calls `{name}` would always hold"))
                    .at(span)
                    .label(signature.origin, format!("this makes `{name}` take definitions that may fail"))
                    .note("pass a `?` definition that fails where this gives 0")
            }
            _ => return,
        };
        self.diagnostics.push(error);
    }

    /// Whoever gave the arguments later could not know that they must be strategies.
    fn check_definition_call(&mut self, call: &Call) {
        let parameters = &self.uses.definitions[&call.name.name].parameters;
        let mut not_given = parameters.iter().skip(call.arguments.len()).flatten();
        if let Some(&slot) = not_given.find(|&&slot| self.holds_strategy(slot)) {
            let name = &self.program[call.name.name];
            let message = format!("`{name}` must be given its `{}` where it is named", self.slot_name(slot));
            let error = Diagnostic::error(message).at(self.program.term_span(call.term));
            self.diagnostics.push(error.label(self.uses.slots[slot.0].span, "this takes a definition that may fail"));
        }
    }

    fn call_slot(&mut self, slot: Slot, call: &Call) {
        let Some(Signature { arity, .. }) = self.signatures[slot.0] else { return };
        let span = self.program.term_span(call.term);
        if call.argument_count() >= arity {
            let (arguments, further) = call.arguments.split_at(arity.min(call.arguments.len()));
            let mut term = self.attempt(call, arguments, span);
            // A predicate's last argument goes into a bare `Unwrap`, so one that is complete needs the application.
            if call.argument_count() > arity {
                term =
                    Term::Apply { tag: None, function: self.program.add_term(term, span), arguments: further.to_vec() };
            }
            self.program[call.term] = term;
        } else if !matches!(call.position, Position::Assigned(other) if self.holds_strategy(other)) {
            let name = &self.program[call.name.name];
            let error = Diagnostic::error(format!("`{name}` may fail, so it must be called with all its arguments"))
                .label(span, format!("it takes {}, and has {} here", counted(arity, "argument"), call.argument_count()))
                .note("only a parameter or a `let` whose name ends in `?` can take it with fewer");
            self.diagnostics.push(error);
        }
    }

    /// The callee of `call`, applied to `arguments`.
    fn attempt(&mut self, call: &Call, arguments: &[TermId], span: Span) -> Term {
        let function = self.program.add_term(Term::Name(call.name.name), call.name.span);
        if let Callee::Definition = call.callee {
            return Term::Apply { tag: None, function, arguments: arguments.to_vec() };
        }
        let force = Term::Name(self.program.names.prelude("Lazy.force"));
        let force = self.program.add_term(force, span);
        let outcome = Term::Apply { tag: None, function: force, arguments: [&[function], arguments].concat() };
        Term::Unwrap { callee: call.name.name, outcome: self.program.add_term(outcome, span) }
    }

    fn make_strategy(&mut self, term: TermId, arity: usize) {
        let span = self.program.term_span(term);
        let call = self.uses.call_at(term).filter(|call| self.missing(call).is_some());
        // What is evaluated once, before the strategy is made.
        let mut bindings = Vec::new();
        let mut parameters = Vec::new();
        let body = match call {
            Some(Call { callee: Callee::Slot(_), arguments, .. }) if arguments.is_empty() => return,
            Some(call) => {
                let missing = self.missing(call).map_or(0, |(count, _)| count);
                let mut arguments: Vec<_> =
                    call.arguments.iter().map(|&argument| self.hoist(argument, &mut bindings)).collect();
                arguments.extend(self.add_parameters(arity.max(missing), &mut parameters, span));
                let attempt = self.attempt(call, &arguments, span);
                self.program.add_term(attempt, span)
            }
            None => {
                let mut function = self.program.add_term(self.program[term].clone(), span);
                while let Term::Lambda { tag: None, parameter, body } = self.program[function]
                    && parameters.len() < arity
                {
                    parameters.push(parameter);
                    function = body;
                }
                if parameters.is_empty() {
                    function = self.hoist(function, &mut bindings);
                }
                match self.add_parameters(arity, &mut parameters, span) {
                    arguments if arguments.is_empty() => function,
                    arguments => self.program.add_term(Term::Apply { tag: None, function, arguments }, span),
                }
            }
        };
        let mut strategy = Term::Catch(body);
        for parameter in parameters.into_iter().rev() {
            strategy = Term::Lambda { tag: None, parameter, body: self.program.add_term(strategy, span) };
        }
        strategy = Term::Suspend(self.program.add_term(strategy, span));
        for (variable, value) in bindings.into_iter().rev() {
            let pattern = self.program.add_pattern(Pattern::Name(variable.name), variable.span);
            strategy = Term::Let { pattern, value, body: self.program.add_term(strategy, span) };
        }
        self.program[term] = strategy;
    }

    /// A variable for `value`, which joins `bindings`.
    fn hoist(&mut self, value: TermId, bindings: &mut Vec<(Identifier, TermId)>) -> TermId {
        let variable = Identifier { name: self.program.names.fresh("given"), span: self.program.term_span(value) };
        bindings.push((variable, value));
        self.program.add_term(Term::Name(variable.name), variable.span)
    }

    /// Fills `parameters` up to `count`, and gives the new ones as terms.
    fn add_parameters(&mut self, count: usize, parameters: &mut Vec<Option<Identifier>>, span: Span) -> Vec<TermId> {
        let mut added = Vec::new();
        while parameters.len() < count {
            let name = self.program.names.fresh("argument");
            parameters.push(Some(Identifier { name, span }));
            added.push(self.program.add_term(Term::Name(name), span));
        }
        added
    }
}
