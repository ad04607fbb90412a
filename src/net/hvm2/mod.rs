//! HVM2's numbers and its text format, in and out.

mod export;
mod grammar;
pub(crate) mod number;

pub(crate) use export::export;
pub(super) use grammar::{Hvm2Grammar, show};
pub(crate) use grammar::{show_number, show_result};

use super::infer::infer_types;
use super::text::{Fault, read_book};
use super::{Book, Dialect, Label, Net, Node, NodeId, NormalForm, Shape, ShapeId, Sites};

/// Reads and checks a book, and gives it with its warnings.
pub(crate) fn load(text: &str) -> Result<(Book, Vec<Fault>), Vec<Fault>> {
    let mut grammar = Hvm2Grammar::default();
    let mut read = read_book(text, &mut grammar).map_err(|fault| vec![fault])?;
    let entry = read.entry()?;
    let definitions = read.definitions;
    let mut book = Book::new(Dialect::Hvm2, definitions, entry);
    book.types = infer_types(&book);
    let warn = |(range, number): (std::ops::Range<usize>, u64)| {
        let literal = &text[range.clone()];
        let number = show_number(number);
        Fault::new(range, format!("HVM2 reads `{literal}` as the integer {number}; a float needs a dot"))
    };
    Ok((book, grammar.cut_literals.into_iter().map(warn).collect()))
}

/// Makes a loaded book round its floats as `hvm run-c` does, and not as `hvm run`.
pub(crate) fn use_c_floats(book: &mut Book) {
    for node in book.definitions.iter_mut().flat_map(|definition| &mut definition.net.nodes) {
        if let Node::Number(number) = node {
            *number = number::with_c_floats(number.bits()).into();
        }
    }
}

/// The net that a result of an HVM2 book is.
pub(crate) fn to_net(result: &NormalForm) -> Net {
    let mut shapes = vec![NormalForm::ROOT];
    let mut nodes = Vec::new();
    while let Some(&id) = shapes.get(nodes.len()) {
        let mut child = |shape: ShapeId| {
            shapes.push(shape);
            NodeId(shapes.len() as u32 - 1)
        };
        nodes.push(match result[id] {
            Shape::Eraser => Node::Eraser,
            Shape::Reference(definition) => Node::Reference(definition),
            Shape::Number(number) => Node::Number(number),
            Shape::Wire(wire) => Node::Wire(wire),
            Shape::Combinator { label, left, right } => {
                Node::Combinator { label, left: child(left), right: child(right) }
            }
            Shape::Fan { left, right, .. } => {
                Node::Combinator { label: Label::HVM2_DUPLICATOR, left: child(left), right: child(right) }
            }
            Shape::Operator { operator, operand, result }
            | Shape::HeldOperator { operator, first: operand, result } => {
                Node::Operator { operator, operand: child(operand), result: child(result) }
            }
            Shape::Switch { arms, result } => Node::Switch { arms: child(arms), result: child(result) },
            Shape::Constructor { .. } | Shape::Array { .. } => unreachable!("only a book of netc's gives data whole"),
        });
    }
    // A wire whose other end is caught in a vicious circle occurs once, and ends in nothing that matters.
    let mut ends = vec![0; result.wire_count as usize];
    for node in &nodes {
        if let Node::Wire(wire) = node {
            ends[wire.0 as usize] += 1;
        }
    }
    for node in &mut nodes {
        if matches!(node, Node::Wire(wire) if ends[wire.0 as usize] != 2) {
            *node = Node::Eraser;
        }
    }
    Net { nodes, root: NodeId(0), redexes: Vec::new(), wire_count: result.wire_count, sites: Sites::default() }
        .canonical()
}
