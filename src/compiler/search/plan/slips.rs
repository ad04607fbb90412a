//! Warns of a variable that was meant to be one of its matcher's patterns, as `nil` is in `(cons x nil)`.

use super::planner::Planner;
use super::state::{FrameId, Item};
use crate::compiler::search::matchers::Matcher;
use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Name, Term};
use crate::diagnostics::{Diagnostic, Warning};

impl Planner<'_, '_> {
    pub(super) fn warn_of_bare_pattern(&mut self, name: Name, item: Item) {
        if let Some(meant) = self.pattern_called(name, item)
            && !self.is_used(name, item)
        {
            let message = format!("`{}` is a variable here, so it matches anything", &self.rewriter.program[name]);
            let warning = Diagnostic::warning(Warning::MisspeltConstructor, message).at(self.span(item));
            self.rewriter.diagnostics.push(warning.note(format!("for the matcher's pattern, write `{meant}`")));
        }
    }

    /// How the matcher's pattern without holes is written that `name` suggests.
    fn pattern_called(&self, name: Name, item: Item) -> Option<String> {
        if !self.rewriter.declarations.pattern_names.contains(&name) {
            return None;
        }
        let spelling = &self.rewriter.program[name];
        match self.rewriter.matchers[item.matcher].matcher {
            _ if spelling == "nil" && self.offered(item).contains(&"[]") => Some("[]".to_owned()),
            Matcher::Declared(index, _) if self.rewriter.heads(index, name).iter().any(|head| head.arity == 0) => {
                Some(format!("({spelling})"))
            }
            _ => None,
        }
    }

    /// Whether a term of the arm or the pattern function that binds the variable mentions it.
    fn is_used(&self, name: Name, item: Item) -> bool {
        let program = &*self.rewriter.program;
        let arm = self.request.arm;
        let parts: Vec<Part> = if item.frame == FrameId::ARM {
            let premises = arm.premises.iter().map(|premise| Part::Term(premise.term));
            premises.chain([Part::Pattern(arm.patterns[0]), Part::Term(arm.body)]).collect()
        } else {
            let start = self.span(item).start;
            let bodies = program.pattern_functions.iter().map(|function| function.body);
            let around =
                |&body: &_| (program.pattern_span(body).start..program.pattern_span(body).end).contains(&start);
            bodies.filter(around).map(Part::Pattern).collect()
        };
        parts.into_iter().flat_map(|part| part.terms(program)).any(|term| matches!(term, Term::Name(it) if *it == name))
    }
}
