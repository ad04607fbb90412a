//! Lets definitions that may fail be passed to variables whose names end in `?`.
//!
//! ```text
//! Try s? x = y where (s? x) -> y        Try s? x = y where unwrap (Lazy.force s? x) -> y
//! main = (Try (Fold? env) e)            main = (Try (let a = env; Lazy.delay λx catch (Fold? a x)) e)
//! ```
//!
//! A *strategy* is a function that gives an `Outcome`. It is delayed, since evaluation is eager even under a lambda,
//! and a traversal such as `Up? s? x = (Then? (All? (Up? s?)) s? x)` would otherwise unfold for ever.
//!
//! A variable that may hold a strategy is a *slot*. [`uses`] finds the slots, with what is put into them and where they
//! are called. [`signatures`] infers which of them do hold one: any other is an ordinary variable, whatever its name.
//! [`rewriter`] then checks and rewrites each use.

mod rewriter;
mod signatures;
mod uses;

use crate::compiler::syntax::Program;
use crate::diagnostics::Diagnostic;

/// `entry` is the entry point, if it is not `main`.
pub(super) fn rewrite(program: &mut Program, entry: Option<&str>, diagnostics: &mut Vec<Diagnostic>) {
    if !program.pattern_ids().any(|id| uses::names_slot(program, id)) {
        return;
    }
    let uses = uses::find(program, entry);
    let signatures = signatures::infer(program, &uses);
    rewriter::rewrite(program, &uses, &signatures, diagnostics);
}
