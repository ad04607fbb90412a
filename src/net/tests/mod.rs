//! Tests on nets written as text.

mod core_format;
mod export;
mod fixed_labels;
mod hvm2_format;
mod inference;
mod oracle;
mod passes;
mod random_books;
mod reduction;
mod sites;

use super::{Book, Fault, Net, NetBuilder, Node, NodeId, Reducer, hvm_core, show_net};
use crate::net::Number;

/// A book of netc's with `Maybe`, a function tag 4, superposition labels 5 and 6, and duplicators from 7.
fn netc_book(definitions: &str) -> Book {
    let header = "//! netc 1\n//! entry main\n//! duplicators 7\n\
        //! label 2 function Maybe\n//! label 3 function Maybe.Some.value\n//! label 4 function tag\n\
        //! label 5 superposition one\n//! label 6 superposition other\n\
        //! type Maybe scott 2\n//! constructor Some @Some value:3\n//! constructor None @None\n\
        @Some = (a {2 {3 a b} {2 * b}})\n@None = {2 * {2 a a}}\n";
    hvm_core::load(&format!("{header}{definitions}\n//! end\n")).unwrap()
}

/// The named definition's net, on one line.
fn net_of(book: &Book, name: &str) -> String {
    let definition = book.definitions.iter().find(|definition| definition.name == name).unwrap();
    show_net(book, &definition.net).replace("\n ", "")
}

fn normalise(book: &Book) -> String {
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    while reducer.step().is_some() {}
    show_net(book, &reducer.net())
}

/// The text that the first fault points at, and its message.
fn first_fault<T: std::fmt::Debug>(text: &str, load: impl Fn(&str) -> Result<T, Vec<Fault>>) -> (&str, String) {
    let fault = load(text).unwrap_err().remove(0);
    (&text[fault.range], fault.message)
}

/// A net of `size` nodes from `make_node`, wired at random.
fn random_net(
    random: &mut fastrand::Rng,
    size: usize,
    make_node: impl Fn(&mut fastrand::Rng, NodeId, NodeId) -> Node,
) -> Net {
    let mut builder = NetBuilder::default();
    let mut loose = vec![builder.add(Node::Eraser)];
    for _ in 0..size {
        let (start, end) = builder.wire();
        let number = builder.add(Node::Number(Number::unsigned(random.u64(..3))));
        loose.extend([start, end, number]);
        let left = take_any(random, &mut loose);
        let right = take_any(random, &mut loose);
        loose.push(builder.add(make_node(random, left, right)));
    }
    while loose.len() > 1 {
        builder.link(take_any(random, &mut loose), take_any(random, &mut loose));
    }
    builder.finish(loose[0])
}

fn take_any(random: &mut fastrand::Rng, loose: &mut Vec<NodeId>) -> NodeId {
    loose.swap_remove(random.usize(..loose.len()))
}
