//! Replaces an entry point that only names another definition by that definition's term.
//!
//! ```text
//! main = Start             main = (Loop 10)
//! Start = (Loop 10)        Start = (Loop 10)
//! ```

use super::Linear;
use crate::compiler::desugar::{Symbol, Term};

/// `bodies` are in order of their symbols.
pub(crate) fn simplify_main(bodies: &mut [(Symbol, Linear)], entry: Symbol) {
    let position = |symbol: Symbol| bodies.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok();
    let named = |&index: &usize| {
        let (_, Linear(body)) = &bodies[index];
        if let Term::Global(target) = body[body.roots[0].term] { position(target) } else { None }
    };
    // Names that go round in a circle have no term at their end.
    let chain = std::iter::successors(position(entry), named).take(bodies.len());
    if let (Some(first), Some(last)) = (position(entry), chain.last()) {
        bodies[first].1 = bodies[last].1.clone();
    }
}
