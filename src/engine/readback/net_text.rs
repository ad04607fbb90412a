//! Writes a result that is no term as a tree in hvm-core's syntax, so that nothing of it is hidden.

use std::fmt::Write;

use hashbrown::HashMap;

use super::graph::Graph;
use super::names::spell;
use crate::net::Number;
use crate::net::{Book, Label, Operator, Shape, ShapeId};

enum Piece {
    Tree(ShapeId),
    Text(&'static str),
}

pub(super) fn write(graph: &Graph, book: &Book) -> String {
    let labels = graph.result.shapes().filter_map(|id| match graph[id] {
        Shape::Combinator { label, .. } => Some(u64::from(label.0) + 1),
        _ => None,
    });
    let first_unused_label = labels.fold(book.first_free_label().0.into(), u64::max);
    let mut text = String::new();
    let mut wires = HashMap::new();
    let mut pending = vec![Piece::Tree(graph.result.root)];
    while let Some(piece) = pending.pop() {
        let id = match piece {
            Piece::Tree(id) => id,
            Piece::Text(piece) => {
                text.push_str(piece);
                continue;
            }
        };
        let mut node = |closing, children: &[ShapeId]| {
            pending.push(Piece::Text(closing));
            pending.extend(children.iter().rev().flat_map(|&child| [Piece::Text(" "), Piece::Tree(child)]).skip(1));
        };
        // Writing to a string cannot fail.
        let _ = match graph[id] {
            Shape::Eraser => write!(text, "*"),
            Shape::Number(number) => write!(text, "#{number}"),
            Shape::Reference(definition) => write!(text, "@{}", book[definition].name),
            Shape::Wire(wire) => {
                let next = wires.len() as u32;
                write!(text, "{}", spell(*wires.entry(wire).or_insert(next)))
            }
            Shape::Combinator { label: Label::FUNCTION, left, right } => {
                node(")", &[left, right]);
                write!(text, "(")
            }
            Shape::Combinator { label: Label::PAIR, left, right } => {
                node("]", &[left, right]);
                write!(text, "[")
            }
            Shape::Combinator { label, left, right } => {
                node("}", &[left, right]);
                write!(text, "{{{} ", label.0)
            }
            Shape::Fan { label, left, right } => {
                node("}", &[left, right]);
                write!(text, "{{{} ", u64::from(label) + first_unused_label)
            }
            Shape::Operator { operator, operand, result } => {
                node(">", &[operand, result]);
                write!(text, "<{} ", symbol(operator))
            }
            Shape::HeldOperator { operator, first, result } => {
                node(">", &[result]);
                let first = if let Shape::Number(number) = graph[first] { number } else { Number::ZERO };
                write!(text, "<{first}{} ", symbol(operator))
            }
            Shape::Switch { arms, result } => {
                node(">", &[arms, result]);
                write!(text, "?<")
            }
            shape @ Shape::Constructor { constructor, .. } => {
                let fields: Vec<ShapeId> = shape.fields(book).collect();
                node(")", &fields);
                write!(text, "({}{}", book[constructor].name, if fields.is_empty() { "" } else { " " })
            }
            shape @ Shape::Array { .. } => {
                node("|]", &shape.fields(book).collect::<Vec<_>>());
                write!(text, "[|")
            }
        };
    }
    text
}

fn symbol(operator: Operator) -> &'static str {
    if operator == Operator::Complement { "!" } else { operator.symbol() }
}
