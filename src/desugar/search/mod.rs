//! Rewrites `match-all`, `match-stream` and `match-first` into ordinary rules.

use crate::diagnostics::Diagnostic;
use crate::syntax::{Program, Term};

/// Leaves no [`Term::Search`] in any rule.
pub(super) fn rewrite(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
    for id in program.term_ids() {
        if matches!(program[id], Term::Search(_)) {
            diagnostics
                .push(Diagnostic::error("matching with many results is not supported").at(program.term_span(id)));
            program[id] = Term::Eraser;
        }
    }
}
