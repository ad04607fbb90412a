//! Which way each wire of a result carries its value. A net that joins two inputs or two outputs is no term.

use super::graph::{Graph, Meaning, Part, Port, Side};
use crate::net::{Book, Label, Shape, ShapeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    In,
    Out,
}

impl Flow {
    fn reversed(self) -> Flow {
        if self == Flow::In { Flow::Out } else { Flow::In }
    }
}

pub(super) struct Directions<'a> {
    graph: &'a Graph,
    book: &'a Book,
    part: Part,
    /// At the principal port of each of the part's nodes. Leaves have none.
    flows: Vec<Option<Flow>>,
    /// The outputs whose value goes to an eraser or leaves the part.
    pub(super) dropped: Vec<Port>,
    /// Nodes whose neighbours are yet to be looked at.
    pending: Vec<ShapeId>,
}

impl<'a> Directions<'a> {
    pub(super) fn infer(graph: &'a Graph, book: &'a Book, part: Part) -> Option<Directions<'a>> {
        let flows = vec![None; part.len()];
        let mut directions = Directions { graph, book, part, flows, dropped: Vec::new(), pending: Vec::new() };
        directions.require(graph.below(part.root), Flow::Out)?;
        // A redex need not be joined to the root.
        for id in part.shapes() {
            match graph[id] {
                Shape::Number(_) | Shape::Reference(_) => directions.require(graph.facing(id), Flow::In)?,
                Shape::Operator { .. } | Shape::HeldOperator { .. } | Shape::Switch { .. } => {
                    directions.assign(id, Flow::In)?;
                }
                _ => {}
            }
        }
        while let Some(node) = directions.pending.pop() {
            directions.visit_neighbours(node)?;
        }
        Some(directions)
    }

    /// Whether the node is one that is joined to anything of known direction.
    pub(super) fn is_directed(&self, node: ShapeId) -> bool {
        self.flow(node).is_some()
    }

    pub(super) fn is_lambda(&self, node: ShapeId) -> bool {
        self.flow(node) == Some(Flow::Out) && self.left_flows_like_principal(node)
    }

    /// The outputs from which a node takes its values.
    pub(super) fn sources(&self, node: ShapeId) -> impl Iterator<Item = Port> {
        self.ports(node).filter(|&(_, flow, _)| flow == Flow::In).map(|(_, _, neighbour)| neighbour)
    }

    fn flow(&self, node: ShapeId) -> Option<Flow> {
        self.flows[self.part.index(node)]
    }

    /// Each port of a directed node, with its flow and the port that it is joined to.
    fn ports(&self, node: ShapeId) -> impl Iterator<Item = (Port, Flow, Port)> + use<'a> {
        let graph = self.graph;
        let principal = self.flow(node).expect("the node is directed");
        let left = if self.left_flows_like_principal(node) { principal } else { principal.reversed() };
        let auxiliary = graph.children(node).into_iter().flat_map(move |[left_child, right_child]| {
            [
                (Port::Auxiliary(node, Side::Left), left, graph.below(left_child)),
                (Port::Auxiliary(node, Side::Right), principal.reversed(), graph.below(right_child)),
            ]
        });
        let fields = graph[node].fields(self.book).map(move |field| (Port::Nowhere, Flow::In, graph.below(field)));
        [(Port::Principal(node), principal, graph.facing(node))].into_iter().chain(auxiliary).chain(fields)
    }

    /// A lambda gives out its variable, and an application, an operator and a switch take in their left port's value.
    fn left_flows_like_principal(&self, node: ShapeId) -> bool {
        match self.graph.meaning(node, self.book) {
            Some(Meaning::Function(label)) => !(label == Label::FUNCTION && self.holds_arms(node)),
            Some(Meaning::Pair | Meaning::Fan(_)) => false,
            None => !matches!(self.graph[node], Shape::Constructor { .. } | Shape::Array { .. }),
        }
    }

    fn holds_arms(&self, node: ShapeId) -> bool {
        let Port::Auxiliary(parent, Side::Left) = self.graph.facing(node) else { return false };
        matches!(self.graph[parent], Shape::Switch { .. })
    }

    fn visit_neighbours(&mut self, node: ShapeId) -> Option<()> {
        for (port, flow, neighbour) in self.ports(node) {
            self.require(neighbour, flow.reversed())?;
            let is_dropped = match neighbour {
                Port::Principal(leaf) => self.graph[leaf] == Shape::Eraser,
                Port::Loose(_) => true,
                Port::Auxiliary(..) | Port::Nowhere => false,
            };
            if flow == Flow::Out && is_dropped {
                self.dropped.push(port);
            }
        }
        Some(())
    }

    /// Gives nothing if the port cannot have that flow.
    fn require(&mut self, port: Port, flow: Flow) -> Option<()> {
        match port {
            Port::Principal(node) => self.assign(node, flow),
            Port::Auxiliary(node, Side::Left) if self.left_flows_like_principal(node) => self.assign(node, flow),
            Port::Auxiliary(node, _) => self.assign(node, flow.reversed()),
            Port::Nowhere if flow == Flow::Out => None,
            Port::Nowhere | Port::Loose(_) => Some(()),
        }
    }

    fn assign(&mut self, node: ShapeId, flow: Flow) -> Option<()> {
        match (self.graph[node], flow) {
            (Shape::Number(_) | Shape::Reference(_) | Shape::Constructor { .. } | Shape::Array { .. }, Flow::In)
            | (Shape::Operator { .. } | Shape::HeldOperator { .. } | Shape::Switch { .. }, Flow::Out) => return None,
            (Shape::Eraser | Shape::Number(_) | Shape::Reference(_), _) => return Some(()),
            _ => {}
        }
        match self.flows[self.part.index(node)].replace(flow) {
            None => self.pending.push(node),
            Some(known) if known != flow => return None,
            Some(_) => {}
        }
        Some(())
    }
}
