//! The state that the stages of the rewrite share.

use hashbrown::HashMap;

use super::declarations::Declarations;
use super::diagram::Drawing;
use super::matchers::{MatcherId, Matchers, Parameters};
use crate::compiler::syntax::{Name, Program, Results, TermId};
use crate::diagnostics::{Diagnostic, Source, Span};

pub(super) type Checked<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Rewriter<'a> {
    pub(super) program: &'a mut Program,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
    pub(super) declarations: &'a Declarations,
    pub(super) matchers: Matchers,
    /// The rules that compare or take apart for a matcher, by the definition that they were made for.
    pub(super) operations: HashMap<(Name, MatcherId, Operation), Name>,
    /// Rules that may still hold a search, each with the matcher parameters that it sees.
    pub(super) unvisited: Vec<(usize, Parameters)>,
    /// The searches that have been overwritten.
    pub(super) expanded: HashMap<TermId, Results>,
    /// The entry point, if it is not `main`.
    pub(super) entry: Option<&'a str>,
    /// The program's text, if its matches are to print their states.
    pub(super) traced: Option<&'a Source>,
    pub(super) drawing: Option<Drawing<'a>>,
    // The rest describes the match that is being rewritten.
    pub(super) parent: Name,
    pub(super) parameters: Parameters,
    pub(super) span: Span,
}

/// What a rule that is generated for a matcher does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// A function of a value and a target.
    Equality,
    /// A function from values and a target to the ways in which the target fits the head of the clause with this index.
    Ways(usize),
}

pub(super) fn error_at(span: Span, message: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(message).at(span))
}
