//! HVM2 prints the net itself, so two differences that change no meaning still show in its results.
//!
//! The runtime joins a parameter to its uses without the book's duplicators. It also takes a reference to a lone number,
//! eraser or reference for that leaf, since a loop that was passed the reference would be many times slower.

use hashbrown::HashSet;

use crate::net::{Book, Node, NormalForm, Shape, replay};

/// The result of a book without effects, spelled by the plain rules if it may differ and the run was short.
pub(super) fn as_hvm2_leaves_it(result: NormalForm, book: &Book) -> NormalForm {
    if !result.is_rewired && !may_have_unfolded_leaf(&result, book) {
        return result;
    }
    replay(book).map_or(result, |reducer| reducer.normal_form())
}

fn may_have_unfolded_leaf(result: &NormalForm, book: &Book) -> bool {
    // A constructor keeps the reference to its own tag.
    let constructors: HashSet<_> = book.constructor_definitions().collect();
    let users = book.reachable_ids().filter(|id| !constructors.contains(id));
    let referenced = users.flat_map(|id| book[id].net.references());
    let named: HashSet<Node> = referenced.filter_map(|id| book[id].net.as_leaf()).collect();
    !named.is_empty()
        && result.shapes.iter().any(|&shape| match shape {
            Shape::Number(number) => named.contains(&Node::Number(number)),
            Shape::Eraser => named.contains(&Node::Eraser),
            Shape::Reference(id) => named.contains(&Node::Reference(id)),
            _ => false,
        })
}
