//! The decision trees and automata of a definition's matches.

use super::diagram::{self, Diagram, Edge, Vertex, VertexKind};
use super::{Language, TooLarge};
use crate::compiler::matching::{DiagramNode, ExplainedMatch, NodeKind};

pub(crate) fn decisions(matches: &[ExplainedMatch], language: Language) -> Result<String, TooLarge> {
    diagram::draw(&matches.iter().map(convert).collect::<Vec<_>>(), language)
}

fn convert(explained: &ExplainedMatch) -> Diagram {
    let nodes = &explained.diagram.nodes;
    // A lone underscore would pass for a piece of its arrow.
    let spell = |label: &str| if label == "_" { "other" } else { label }.to_owned();
    let edges = nodes.iter().enumerate().flat_map(|(from, node)| {
        node.edges.iter().map(move |(label, to)| Edge { from, to: *to, label: spell(label), is_recursive: false })
    });
    Diagram { title: explained.title.clone(), vertices: nodes.iter().map(vertex).collect(), edges: edges.collect() }
}

fn vertex(node: &DiagramNode) -> Vertex {
    let kind = match node.kind {
        NodeKind::Switch => VertexKind::Test,
        NodeKind::Bind => VertexKind::Binding,
        NodeKind::Leaf => VertexKind::Success,
        NodeKind::Failure => VertexKind::Failure,
    };
    Vertex { text: node.lines[0].clone(), details: node.lines[1..].to_vec(), kind }
}
