//! Local and scopeless variables.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Resolver;
use crate::compiler::desugar::{Binder, Term, TermId, Variable};
use crate::compiler::syntax::{Identifier, Name};
use crate::diagnostics::{Diagnostic, Span, Warning};

#[derive(Default)]
pub(super) struct Scope {
    /// Outermost first.
    pub(super) locals: Vec<Local>,
    innermost: HashMap<Name, usize>,
    scopeless: BTreeMap<Name, Scopeless>,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub(super) name: Name,
    pub(super) variable: Variable,
    /// Nowhere for an implicit binding.
    pub(super) span: Span,
    pub(super) is_number: bool,
    is_used: bool,
    shadowed: Option<usize>,
}

struct Scopeless {
    sink: Variable,
    source: Variable,
    first_use: Option<Span>,
    binder: Option<Span>,
    /// Its lambda, once the body of that is resolved.
    lambda: Option<TermId>,
    is_used_outside: bool,
}

impl Scope {
    /// The index of a name among the locals.
    pub(super) fn position(&self, name: Name) -> Option<usize> {
        self.innermost.get(&name).copied()
    }

    pub(super) fn use_local(&mut self, name: Name) -> Option<Variable> {
        let local = &mut self.locals[*self.innermost.get(&name)?];
        local.is_used = true;
        Some(local.variable)
    }

    pub(super) fn has_scopeless(&self) -> bool {
        !self.scopeless.is_empty()
    }

    /// Ends the scope of all locals from `mark` on, and gives them.
    pub(super) fn take_from(&mut self, mark: usize) -> Vec<Local> {
        let ended = self.locals.split_off(mark);
        for local in ended.iter().rev() {
            match local.shadowed {
                Some(position) => self.innermost.insert(local.name, position),
                None => self.innermost.remove(&local.name),
            };
        }
        ended
    }
}

impl Resolver<'_> {
    pub(super) fn bind(&mut self, Identifier { name, span }: Identifier) -> Variable {
        let variable = self.body.variable(Some(name));
        self.bind_to(Identifier { name, span }, variable);
        variable
    }

    pub(super) fn bind_to(&mut self, Identifier { name, span }: Identifier, variable: Variable) {
        let shadowed = self.scope.innermost.insert(name, self.scope.locals.len());
        self.scope.locals.push(Local { name, variable, span, is_number: false, is_used: false, shadowed });
    }

    /// Ends the scope of the variables that `resolve` binds.
    pub(super) fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.locals.len();
        let result = resolve(self);
        for local in self.scope.take_from(mark) {
            let name = &self.program[local.name];
            if !local.is_used && local.span != Span::NOWHERE && !name.starts_with('_') {
                let warning = Diagnostic::warning(Warning::UnusedVariables, format!("`{name}` is never used"));
                self.report(warning.at(local.span));
            }
        }
        result
    }

    fn scopeless(&mut self, name: Name) -> &mut Scopeless {
        self.scope.scopeless.entry(name).or_insert_with(|| {
            let [sink, source] = [(); 2].map(|()| self.body.variable(Some(name)));
            Scopeless { sink, source, first_use: None, binder: None, lambda: None, is_used_outside: false }
        })
    }

    pub(super) fn use_scopeless(&mut self, name: Name, span: Span) -> Variable {
        let scopeless = self.scopeless(name);
        scopeless.first_use.get_or_insert(span);
        scopeless.is_used_outside |= scopeless.binder.is_none() || scopeless.lambda.is_some();
        scopeless.source
    }

    /// Gives the variable's sink.
    pub(super) fn bind_scopeless(&mut self, Identifier { name, span }: Identifier) -> Variable {
        if let Some(earlier) = self.scopeless(name).binder.replace(span) {
            let error = Diagnostic::error(format!("`${}` is bound twice in one rule", &self.program[name]));
            self.report(error.at(span).label(earlier, "also bound here"));
        }
        self.scopeless(name).sink
    }

    pub(super) fn end_scopeless_lambda(&mut self, name: Name, lambda: TermId) {
        self.scopeless(name).lambda = Some(lambda);
    }

    /// Ends a rule, and gives the ends of its scopeless variables' wires. One that is used only inside its lambda
    /// needs none, and becomes an ordinary parameter.
    pub(super) fn end_scopeless(&mut self) -> Vec<[Binder; 2]> {
        let wire = |(name, scopeless): (Name, Scopeless)| {
            if let (Some(span), None) = (scopeless.first_use, scopeless.binder) {
                let name = &self.program[name];
                let error = Diagnostic::error(format!("unbound scopeless variable `${name}`")).at(span);
                self.diagnostics.push(error.note(format!("the same rule needs a `λ${name}`")));
            }
            if let (Some(lambda), false) = (scopeless.lambda, scopeless.is_used_outside)
                && let Term::Combine { label, right: body, .. } = self.body[lambda]
            {
                self.body[lambda] = Term::Lambda { label, parameter: Some(scopeless.source), body };
                return None;
            }
            Some([Some(scopeless.sink), Some(scopeless.source)])
        };
        std::mem::take(&mut self.scope.scopeless).into_iter().filter_map(wire).collect()
    }

    pub(super) fn declare_wires(&mut self, wires: &[[Binder; 2]], body: TermId) -> TermId {
        wires.iter().rfold(body, |body, &ends| self.body.add(Term::Wire { ends, body }))
    }
}
