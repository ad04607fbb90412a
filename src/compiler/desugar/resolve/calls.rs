//! Resolves names and untagged applications, among them the calls that may fail and those of built-ins.

use super::Resolver;
use super::failure::Callee;
use crate::compiler::desugar::{Deferred, Meaning, Resolved, Symbol, Term, TermId};
use crate::compiler::syntax::{self, Name, Origin};
use crate::diagnostics::{Diagnostic, Span, closest, counted};
use crate::net::{Builtin, Label, Operator};

impl<'a> Resolver<'a> {
    fn head_and_arguments(&self, id: syntax::TermId) -> (syntax::TermId, &'a [syntax::TermId]) {
        match self.program[id] {
            syntax::Term::Apply { tag: None, function, ref arguments } => (function, arguments),
            _ => (id, &[]),
        }
    }

    /// The top-level name that a term is, unless a variable hides it.
    fn as_global(&self, id: syntax::TermId) -> Option<Symbol> {
        let syntax::Term::Name(name) = self.program[id] else { return None };
        self.scope.position(name).is_none().then(|| self.find_global(name))?
    }

    /// The number of arguments, for a definition that may fail.
    fn failing_arity(&self, symbol: Symbol) -> Option<usize> {
        let Meaning::Rules(rules) = &self.globals[symbol].meaning else { return None };
        let rule = &self.program.rules[rules[0]];
        self.program[rule.name.name].ends_with('?').then_some(rule.arm.patterns.len())
    }

    pub(super) fn is_failing_call(&self, id: syntax::TermId) -> bool {
        let (head, _) = self.head_and_arguments(id);
        matches!(self.program[head], syntax::Term::Unwrap { .. })
            || self.as_global(head).is_some_and(|symbol| self.failing_arity(symbol).is_some())
    }

    /// Resolves `id`, applied to `last` as one more argument if there is one.
    pub(super) fn call(&mut self, id: syntax::TermId, last: Option<TermId>) -> TermId {
        let span = self.program.term_span(id);
        if let syntax::Term::Unwrap { callee, outcome } = self.program[id] {
            let mark = self.pending.len();
            let outcome = self.call(outcome, last);
            return self.unwrap_call(Callee::Variable(callee), outcome, mark, span);
        }
        let (head, written) = self.head_and_arguments(id);
        let symbol = self.as_global(head);
        if let Some(call) = symbol.filter(|_| last.is_none()).and_then(|symbol| self.primitive_call(symbol, written)) {
            return call;
        }
        let builtin = symbol.and_then(|symbol| match self.globals[symbol].meaning {
            Meaning::Builtin(builtin) => Some(builtin),
            _ => None,
        });
        let function = match self.program[head] {
            syntax::Term::Name(name) => self.name(name, symbol, self.program.term_span(head)),
            _ => self.term(head),
        };
        let (function, written) = match (builtin, written) {
            (Some(Builtin::Log | Builtin::Print), &[shown, result, ref rest @ ..]) => {
                let shown = self.term(shown);
                let action = Some(self.body.apply(function, vec![shown]));
                (self.around(result, span, |term| Term::Stage(Resolved::Deferred(Deferred { action, term }))), rest)
            }
            (Some(Builtin::Equal), &[left, right, ref rest @ ..]) => {
                let is_numeric = self.is_number(left) || self.is_number(right);
                let left = self.term(left);
                let right = self.term(right);
                (self.equality(left, right, is_numeric), rest)
            }
            _ => (function, written),
        };
        let mark = self.pending.len();
        let mut arguments = self.terms(written);
        arguments.extend(last);
        let Some((symbol, arity)) = symbol.and_then(|symbol| Some((symbol, self.failing_arity(symbol)?))) else {
            return self.apply(function, arguments, last.is_some());
        };
        if arguments.len() < arity {
            let name = &self.globals[symbol].name;
            let wanted = counted(arity, "argument");
            let error = Diagnostic::error(format!("`{name}` may fail, so it must be called with all its arguments"));
            let error = error.label(span, format!("it takes {wanted}, and has {} here", arguments.len()));
            self.report(error.note("only a parameter or a `let` whose name ends in `?` can take it with fewer"));
            return function;
        }
        let further = arguments.split_off(arity);
        let outcome = self.body.apply(function, arguments);
        let value = self.unwrap_call(Callee::Definition(symbol), outcome, mark, span);
        self.body.apply(value, further)
    }

    /// A predicate that is written as a function becomes a `let`, so that testing it builds no closure.
    fn apply(&mut self, function: TermId, arguments: Vec<TermId>, is_predicate: bool) -> TermId {
        match (&self.body[function], &arguments[..]) {
            (&Term::Lambda { label: Label::FUNCTION, parameter, body }, &[value]) if is_predicate => {
                self.body[function] = Term::Let { variable: parameter, value, body };
                function
            }
            _ => self.body.apply(function, arguments),
        }
    }

    pub(super) fn is_number(&self, id: syntax::TermId) -> bool {
        match self.program[id] {
            syntax::Term::Number(_) | syntax::Term::Operate { .. } => true,
            syntax::Term::Name(name) => self.scope.position(name).is_some_and(|at| self.scope.locals[at].is_number),
            _ => false,
        }
    }

    pub(super) fn equality(&mut self, left: TermId, right: TermId, is_numeric: bool) -> TermId {
        if is_numeric {
            self.body.add(Term::Operate { operator: Operator::Equal, left, right })
        } else {
            self.call_prelude("Data.equal", vec![left, right])
        }
    }

    fn name(&mut self, name: Name, symbol: Option<Symbol>, span: Span) -> TermId {
        let term = match symbol {
            Some(symbol) => {
                self.check_reference(symbol, span);
                Term::Global(symbol)
            }
            None => self.scope.use_local(name).map(Term::Variable).unwrap_or_else(|| {
                self.report_unbound(name, span);
                Term::Eraser
            }),
        };
        self.body.add(term)
    }

    fn check_reference(&mut self, symbol: Symbol, span: Span) {
        let global = &self.globals[symbol];
        let has_term = self.program.names.get(syntax::TERM).is_some();
        let message = match (&global.meaning, global.name.as_str()) {
            (Meaning::Rules(_), name @ ("main" | "Main")) if global.origin == Origin::User && !has_term => {
                format!("`{name}` is the entry point, so no definition may refer to it")
            }
            (Meaning::Net, name) if name.ends_with('?') => format!("`{name}` may fail, so an argument cannot call it"),
            _ => return,
        };
        self.report(Diagnostic::error(message).at(span));
    }

    pub(super) fn report_unbound(&mut self, name: Name, span: Span) {
        let spelling = &self.program[name];
        let locals = self.scope.locals.iter().map(|local| &self.program[local.name]);
        let suggestion = self.suggestion(spelling, locals.chain(self.globals.visible_names().map(|(name, _)| name)));
        let mut error = Diagnostic::error(format!("unbound name `{spelling}`")).at(span).suggest(suggestion);
        if let Some((number, amount)) = spelling.rsplit_once('-').filter(|(_, amount)| amount.parse::<u64>().is_ok()) {
            error = error.note(format!(
                "the arm `{amount}+` of `match {number}` binds it; to subtract, write `(- {number} {amount})`"
            ));
        } else if spelling.starts_with(char::is_uppercase) && suggestion.is_none_or(|name| self.is_built_in(name)) {
            error = self.advise_declaring(error);
        }
        self.report(error);
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.globals.find(name, self.origin).is_some_and(|symbol| self.globals[symbol].origin == Origin::Prelude)
    }

    pub(super) fn suggestion<'name>(&self, name: &str, names: impl Iterator<Item = &'name str>) -> Option<&'name str> {
        (self.errors < self.most_suggestions).then(|| closest(name, names))?
    }

    /// For an unknown constructor in a file that declares none.
    pub(super) fn advise_declaring(&self, error: Diagnostic) -> Diagnostic {
        if self.program.types.first().is_some_and(|declaration| declaration.origin == Origin::User) {
            return error;
        }
        error.note("constructors are declared, as in `data Maybe = (Some value) | None`")
    }
}
