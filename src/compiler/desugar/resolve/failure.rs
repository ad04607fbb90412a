//! Makes failure explicit.
//!
//! A term that may fail leaves a premise pending, and a variable in its place. The premises go to the row that is
//! being tried, or else guard the nearest block, which then gives an `Outcome`:
//!
//! ```text
//! Half? 2+n = (+ 1 (Half? n))
//! Half? 2+n = (Outcome.ok (+ 1 half)) where (Half? n) -> (Outcome.ok half), otherwise Outcome.failed
//! ```

use super::Resolver;
use crate::compiler::desugar::{
    Binder, Match, MatchKind, Meaning, Pattern, Premise, Resolved, Row, Symbol, Term, TermId, Variable,
};
use crate::compiler::search;
use crate::compiler::syntax::{self, Name, Origin};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Number;

/// What becomes of a failure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnFailure {
    Forbidden,
    UnderLambda,
    /// In a premise, or in a `?` definition, where a match may also miss.
    Propagates {
        matches_may_miss: bool,
    },
    /// In the entry point.
    Stops,
}

#[derive(Clone, Copy)]
pub(super) enum Pending {
    Premise(Premise),
    /// `variable` stands for the value in `outcome`.
    Unwrap {
        outcome: TermId,
        variable: Variable,
        call: Option<Call>,
        span: Span,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Definition(Symbol),
    /// A variable that holds a definition which may fail.
    Variable(Name),
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    callee: Callee,
    /// Whether its arguments are free of failure, so that it can run alongside the calls before it.
    is_independent: bool,
}

/// A term that runs only if it is chosen, with what must hold first.
pub(super) struct Block {
    pending: Vec<Pending>,
    value: TermId,
    pub(super) wires: Vec<[Binder; 2]>,
}

impl Resolver<'_> {
    pub(super) fn with_failure<T>(&mut self, failure: OnFailure, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.failure, failure);
        let result = resolve(self);
        self.failure = outer;
        result
    }

    pub(super) fn block(&mut self, resolve: impl FnOnce(&mut Self) -> TermId) -> Block {
        let mark = self.pending.len();
        let value = resolve(self);
        Block { pending: self.pending.split_off(mark), value, wires: Vec::new() }
    }

    /// Whether the block must give an `Outcome`.
    pub(super) fn may_fail(&self, block: &Block) -> bool {
        !block.pending.is_empty() && self.failure != OnFailure::Stops
    }

    /// Resolves `body` as a block, within a form that gives the block's result.
    pub(super) fn around(
        &mut self,
        body: syntax::TermId,
        span: Span,
        form: impl FnOnce(TermId) -> Term<Resolved>,
    ) -> TermId {
        let block = self.block(|resolver| resolver.term(body));
        let gives_outcome = self.may_fail(&block);
        let body = self.close(block, gives_outcome);
        let term = self.body.add(form(body));
        if gives_outcome { self.unwrap(term, None, span) } else { term }
    }

    pub(super) fn close(&mut self, Block { mut pending, value, wires }: Block, gives_outcome: bool) -> TermId {
        let term = if gives_outcome {
            let outcome = match (pending.last(), &self.body[value]) {
                (Some(&Pending::Unwrap { outcome, variable, .. }), &Term::Variable(result)) if variable == result => {
                    pending.pop();
                    outcome
                }
                _ => self.call_prelude("Outcome.ok", vec![value]),
            };
            let premises = self.premises(&pending).into_iter().map(|(premise, _)| premise).collect();
            self.guard(premises, outcome, |resolver| resolver.call_prelude("Outcome.failed", Vec::new()))
        } else {
            self.premises(&pending).into_iter().rfold(value, |body, (premise, callee)| {
                let message = match callee {
                    Some(callee) => self.describe_failure(callee),
                    None => "a value does not match the pattern of its `(? term pattern)`".to_owned(),
                };
                self.guard(vec![premise], body, |resolver| resolver.at(premise.span, |it| it.stop(&message)))
            })
        };
        self.declare_wires(&wires, term)
    }

    /// The `Outcome` of a term.
    pub(super) fn catch(&mut self, term: syntax::TermId) -> TermId {
        self.with_failure(OnFailure::Propagates { matches_may_miss: true }, |resolver| {
            let block = resolver.block(|resolver| resolver.term(term));
            resolver.close(block, true)
        })
    }

    fn callee_name(&self, callee: Callee) -> &str {
        match callee {
            Callee::Definition(symbol) => &self.globals[symbol].name,
            Callee::Variable(name) => &self.program[name],
        }
    }

    fn describe_failure(&self, callee: Callee) -> String {
        if let Callee::Definition(symbol) = callee
            && let (Meaning::Rules(rules), Origin::Generated { .. }) =
                (&self.globals[symbol].meaning, self.globals[symbol].origin)
        {
            return search::describe_failure(self.program, &self.program.rules[rules[0]]);
        }
        format!("`{}` failed", self.callee_name(callee))
    }

    fn guard(&mut self, premises: Vec<Premise>, body: TermId, otherwise: impl FnOnce(&mut Self) -> TermId) -> TermId {
        if premises.is_empty() {
            return body;
        }
        let span = Span::NOWHERE;
        let otherwise = Some(otherwise(self));
        let rows = vec![Row { patterns: Vec::new(), premises, body, span }];
        self.add_match(Match { kind: MatchKind::Generated, span, subjects: Vec::new(), rows, otherwise })
    }

    /// Each premise, with the definition whose failure it tests for. Neighbouring independent calls all start before
    /// the first is tested, so that they can run in parallel.
    pub(super) fn premises(&mut self, pending: &[Pending]) -> Vec<(Premise, Option<Callee>)> {
        let together = |first: &Pending, second: &Pending| {
            matches!(first, Pending::Unwrap { call: Some(_), .. })
                && matches!(second, Pending::Unwrap { call: Some(Call { is_independent: true, .. }), .. })
        };
        let mut premises = Vec::new();
        for group in pending.chunk_by(together) {
            let mut tests = Vec::new();
            for &pending in group {
                tests.push(match pending {
                    Pending::Premise(premise) => (premise, None),
                    Pending::Unwrap { mut outcome, variable, call, span } => {
                        if group.len() > 1 {
                            let (pattern, started) = self.capture(span);
                            premises.push((Premise { value: outcome, pattern: Some(pattern), span }, None));
                            outcome = started;
                        }
                        let field = self.patterns.add(Pattern::Bind(variable), span);
                        let pattern = Some(self.prelude_pattern("Outcome.ok", vec![field], span));
                        (Premise { value: outcome, pattern, span }, call.map(|call| call.callee))
                    }
                });
            }
            premises.append(&mut tests);
        }
        premises
    }

    /// The value in `outcome`.
    pub(super) fn unwrap(&mut self, outcome: TermId, call: Option<Call>, span: Span) -> TermId {
        let variable = self.body.variable(None);
        self.pending.push(Pending::Unwrap { outcome, variable, call, span });
        self.body.add(Term::Variable(variable))
    }

    /// `mark` is how much was pending before the call's arguments.
    pub(super) fn unwrap_call(&mut self, callee: Callee, outcome: TermId, mark: usize, span: Span) -> TermId {
        let is_independent = self.pending.len() == mark;
        if !self.allows_failure(|resolver| format!("`{}`", resolver.callee_name(callee)), span) {
            return outcome;
        }
        self.unwrap(outcome, Some(Call { callee, is_independent }), span)
    }

    /// Reports an error if `what` may not fail here.
    pub(super) fn allows_failure(&mut self, what: impl FnOnce(&Self) -> String, span: Span) -> bool {
        let (fault, advice) = match self.failure {
            OnFailure::Propagates { .. } | OnFailure::Stops => return true,
            OnFailure::Forbidden => {
                ("and nothing handles that", "use it in a premise, or end this definition's name in `?`")
            }
            OnFailure::UnderLambda => ("which is not allowed under a lambda", "use it in a premise within the lambda"),
        };
        self.report(Diagnostic::error(format!("{} may fail, {fault}", what(self))).at(span).note(advice));
        false
    }

    pub(super) fn require(&mut self, value: TermId, span: Span) {
        self.pending.push(Pending::Premise(Premise { value, pattern: None, span }));
    }

    /// Fails where that can be handled, and otherwise stops the run.
    pub(super) fn fail(&mut self, message: &str, span: Span) -> TermId {
        if !matches!(self.failure, OnFailure::Propagates { .. }) {
            return self.stop(message);
        }
        let never = self.body.add(Term::Number(Number::ZERO));
        self.require(never, span);
        self.body.add(Term::Eraser)
    }

    fn stop(&mut self, message: &str) -> TermId {
        let message = self.string(message.chars().map(u32::from));
        self.call_prelude("HVM.fail", vec![message])
    }
}
