//! From the syntax tree to terms with their names resolved, and with matches as the only sugar left.
//!
//! [`globals`] collects the top-level names, and [`resolve`] then takes one definition at a time. Failure becomes a
//! value of the prelude's type `Outcome`, and patterns that compute become premises.

mod body;
mod call_graph;
mod globals;
mod labels;
mod prelude;
mod resolve;
mod resolved;
mod show;

pub(crate) use body::{Binder, Body, Deferred, Root, Term, TermId, Variable};
pub(crate) use call_graph::CallGraph;
pub(crate) use globals::{Globals, Meaning, Symbol, Type};
pub(crate) use labels::AdtEncoding;
pub(crate) use prelude::add_prelude;
pub(crate) use resolve::resolve;
pub(crate) use resolved::{Match, MatchKind, Pattern, PatternId, Patterns, Premise, Resolved, ResolvedBody, Row};
pub(crate) use show::{Printer, Show, show_constructors, show_declaration};
