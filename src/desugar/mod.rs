//! From the syntax tree to terms with their names resolved, and with matches as the only sugar left.
//!
//! [`search`] rewrites matches with many results into ordinary rules, [`globals`] collects the top-level names, and
//! [`resolve`] then takes one definition at a time. Failure becomes a value of the prelude's type `Outcome`, and
//! patterns that compute become premises.

mod body;
mod call_graph;
mod globals;
mod labels;
mod prelude;
mod resolve;
mod resolved;
mod search;
mod show;

pub(crate) use body::{Binder, Body, Deferred, Root, Term, TermId, Variable};
pub(crate) use call_graph::CallGraph;
pub(crate) use globals::{Globals, Meaning, Symbol, Type};
pub(crate) use labels::AdtEncoding;
pub(crate) use resolve::resolve;
pub(crate) use resolved::{Match, MatchKind, Pattern, PatternId, Patterns, Premise, Resolved, ResolvedBody, Row};
pub(crate) use show::{Printer, Show, show_constructors, show_declaration};

use crate::diagnostics::{Diagnostic, Source};
use crate::syntax::Program;

/// Adds the prelude, and rewrites what is sugar for whole rules. Searches print their states if `traced` is the
/// program's text. `entry` is the entry point, if it is not `main`.
pub(crate) fn expand(
    program: &mut Program,
    entry: Option<&str>,
    traced: Option<&Source>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    prelude::add(program);
    search::rewrite(program, entry, traced, diagnostics);
}
