//! What a reducer holds, as a result.

use hashbrown::HashMap;

use super::graph::Graph;
use crate::net::ArrayAgent;
use crate::net::{Node, NodeId, NormalForm, Shape, ShapeId, WireId};

pub(super) fn root_tree(graph: &Graph) -> NormalForm {
    let mut cells = vec![graph.root()];
    let mut shapes = Vec::new();
    let mut wires = HashMap::new();
    while let Some(&id) = cells.get(shapes.len()) {
        let cell = graph[graph.follow(id)];
        let mut place = |child: NodeId| {
            cells.push(child);
            ShapeId(cells.len() as u32 - 1)
        };
        let shape = match cell.node {
            Node::Eraser => Shape::Eraser,
            Node::Reference(definition) => Shape::Reference(definition),
            Node::Number(number) => Shape::Number(number),
            Node::Wire(wire) => {
                let next = WireId(wires.len() as u32);
                Shape::Wire(*wires.entry(wire).or_insert(next))
            }
            Node::Combinator { label, left, right } => {
                Shape::Combinator { label, left: place(left), right: place(right) }
            }
            Node::Duplicator { left, right } => Shape::Fan { label: cell.fan, left: place(left), right: place(right) },
            Node::Operator { operator, operand, result } => {
                Shape::Operator { operator, operand: place(operand), result: place(result) }
            }
            // The held number has no cell, so it is added below, where it cannot disturb the order.
            Node::HeldOperator { operator, result, .. } => {
                Shape::HeldOperator { operator, first: NormalForm::ROOT, result: place(result) }
            }
            Node::Array { agent: ArrayAgent::Value, left, .. } if let Some(row) = graph.row(left) => {
                let elements: Vec<ShapeId> = row.into_iter().map(place).collect();
                Shape::Array {
                    first: elements.first().copied().unwrap_or(NormalForm::ROOT),
                    length: elements.len() as u32,
                }
            }
            // An operation that is stuck has no shape.
            Node::Array { .. } => Shape::Eraser,
            Node::Switch { arms, result } => Shape::Switch { arms: place(arms), result: place(result) },
        };
        shapes.push(shape);
    }
    for (index, &id) in cells.iter().enumerate() {
        let held = ShapeId(shapes.len() as u32);
        if let Node::HeldOperator { first: number, .. } = graph[graph.follow(id)].node
            && let Shape::HeldOperator { first, .. } = &mut shapes[index]
        {
            *first = held;
            shapes.push(Shape::Number(number));
        }
    }
    NormalForm { shapes, wire_count: wires.len() as u32, is_rewired: false }
}
