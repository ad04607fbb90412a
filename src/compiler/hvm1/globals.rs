//! Global variables, which may be used outside their binders.
//!
//! ```text
//! λy (P $x (λ$x 1 y))          λy let x = (variable y); (P x (λv (bind x v 1) y))
//! λ$x (+ $x 1)                 λv let x = v; (+ x 1)
//! ```
//!
//! Each application of the innermost lambda around a binder and its use makes a new variable.

use super::parser::{Parser, used_twice};
use super::words::{Parsed, error};
use crate::compiler::syntax::{Name, Term, TermId};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Builtin;

#[derive(Default)]
pub(super) struct Global {
    binder: Option<Span>,
    used: Option<Span>,
    /// Until the variable has been made: the term that gives it its value, and that term's body.
    binding: Option<(TermId, TermId)>,
}

impl<'text> Parser<'text> {
    pub(super) fn use_global(&mut self, name: &'text str, span: Span) -> Parsed<TermId> {
        if let Some(first) = self.globals.entry(name).or_default().used.replace(span) {
            return used_twice(name, "a global variable", first, span);
        }
        let name = self.variable_name(name);
        Ok(self.tree.named(name))
    }

    /// Gives a global variable its value when `body`, which was read from `start` on, is needed.
    pub(super) fn bind_global(
        &mut self,
        name: &'text str,
        span: Span,
        value: Name,
        body: TermId,
        start: Span,
    ) -> Parsed<TermId> {
        let variable = self.variable_name(name);
        let value = self.tree.named(value);
        let global = self.globals.entry(name).or_default();
        if global.binder.replace(span).is_some() {
            return error(format!("`{name}` is bound twice in one rule"), span);
        }
        if global.used.is_some_and(|used| used.start >= start.start) {
            return Ok(self.tree.bind(variable, value, body));
        }
        let variable = self.tree.named(variable);
        let binding = self.tree.builtin(Builtin::Bind, vec![variable, value, body], span);
        global.binding = Some((binding, body));
        Ok(binding)
    }

    /// Makes the variables that are bound and used in `body`, which was read from `start` on. They depend on `anchor`,
    /// so that they are not made once for all applications of the lambda that binds it.
    pub(super) fn make_globals(&mut self, mut body: TermId, start: u32, anchor: Option<Name>) -> TermId {
        let is_inside = |span: Option<Span>| span.is_some_and(|span| span.start >= start);
        let inside = self.globals.iter_mut().filter(|(_, global)| is_inside(global.binder) && is_inside(global.used));
        let names: Vec<&str> = inside.filter_map(|(&name, global)| global.binding.take().map(|_| name)).collect();
        for name in names {
            let anchor = self.tree.add(anchor.map_or(Term::Eraser, Term::Name));
            let variable = self.tree.builtin(Builtin::Variable, vec![anchor], Span::NOWHERE);
            let name = self.variable_name(name);
            body = self.tree.bind(name, variable, body);
        }
        body
    }

    /// For the whole body of a rule.
    pub(super) fn end_globals(&mut self, body: TermId) -> Parsed<TermId> {
        let body = self.make_globals(body, 0, None);
        for (name, global) in std::mem::take(&mut self.globals) {
            if let (None, Some(span), false) = (global.binder, global.used, self.is_skipping) {
                let error = Diagnostic::error(format!("unbound global variable `{name}`")).at(span);
                return Err(error.note(format!("the same rule needs a `λ{name}`")).into());
            }
            if let Some((unused, scope)) = global.binding {
                let (name, nothing) = (self.variable_name(name), self.tree.add(Term::Eraser));
                let plain = self.tree.bind(name, nothing, scope);
                self.tree.program[unused] = self.tree.program[plain].clone();
            }
        }
        Ok(body)
    }
}
