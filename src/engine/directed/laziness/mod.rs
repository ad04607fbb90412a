//! Call by need, spelt out in the code.
//!
//! ```text
//! From(n):  m = n + 1;  t = From(m);  cons(n, t)        From(n):  t = suspend Rest(n);  cons(n, t)
//!                                                       Rest(n):  m = n + 1;  From(m)
//! ```
//!
//! [`strictness`] finds what is certain to be needed, which stays as it is. [`suspend`] moves all else into lambdas of
//! its own. Whatever looks at a value then *forces* it first, and the engines need no other change of order.

mod speculation;
mod strictness;
mod suspend;
mod templates;

pub(super) use speculation::Harmless;
pub(super) use strictness::Strictness;
pub(super) use templates::waiting_nodes;

use super::call_graph::CallGraph;
use super::kinds::Kinds;
use super::lambda::{Lambda, Meaning};
use crate::net::{Book, Label};

/// Rewrites the lambdas, and adds those of the suspended terms.
pub(super) fn make_lazy(
    book: &Book,
    kinds: &Kinds,
    lambdas: &mut Vec<Lambda>,
    only_copies: &dyn Fn(Label) -> bool,
) -> Strictness {
    let call_graph = CallGraph::new(book, lambdas, kinds, |_| false);
    let mut analysis = strictness::Analysis::new(book, kinds, lambdas, &call_graph.traits, only_copies);
    analysis.solve();
    let mut added = Vec::new();
    let mut rewrite = |lambda: &Lambda| {
        let Meaning::Code(code) = &lambda.meaning else { return None };
        Some(suspend::rewrite(code, lambda, &mut analysis, &mut added))
    };
    let codes: Vec<_> = lambdas.iter().map(&mut rewrite).collect();
    let strictness = analysis.finish();
    for (lambda, code) in lambdas.iter_mut().zip(codes) {
        if let Some(code) = code {
            lambda.meaning = Meaning::Code(code);
        }
    }
    lambdas.append(&mut added);
    strictness
}
