//! Reduces a book again, by the plain rules, for what the runtime does not keep of a result.
//!
//! The runtime cannot reach a vicious circle from the root, shares a parameter among its uses without the book's
//! duplicators, and unfolds a reference to a leaf. The plain rules keep all that, but they are slow, so only a short run
//! can be repeated.

use super::{Book, Builtin, Node, Reducer, Rule};

/// Counts interactions and unfolded nodes, and takes some milliseconds.
const BUDGET: usize = 1 << 18;

/// The reducer at the normal form. Nothing if that is far off, or if it might not be the runtime's.
pub(crate) fn replay(book: &Book) -> Option<Reducer<'_>> {
    // One step may make a large array, or fail to.
    let differs = |builtin: Builtin| {
        builtin.array_operands().is_some() || (!builtin.has_plain_rules() && builtin != Builtin::Fail)
    };
    if book.users_of_builtins().iter().any(|&(_, builtin)| differs(builtin)) {
        return None;
    }
    let data_labels = book.data_labels();
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    let mut spent = 0;
    while spent < BUDGET {
        // The runtime copies functions whole where the plain rules would let two duplicators meet.
        match reducer.next_unrelated_redex() {
            Some((Node::Duplicator { .. }, Node::Duplicator { .. })) => return None,
            Some((Node::Combinator { label, .. }, Node::Combinator { label: other, .. }))
                if label == other && !book.tags.contains_key(&label) && !data_labels.contains(&label) =>
            {
                return None;
            }
            _ => {}
        }
        spent += match reducer.step() {
            None => return Some(reducer),
            Some(Rule::Unfold(definition)) => book[definition].net.nodes.len(),
            Some(_) => 1,
        };
    }
    None
}
